//! The log. It has a summary at the start and a line for each monitor that comes, goes or changes.

use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::{env, io};

use edidd_codec::edid::Severity;
use edidd_state::{Change, Connector, Event, Published, in_order};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::debug_fn;
use tracing_subscriber::prelude::*;

/// Logs to the journal with fields if standard error leads there, and else to standard error.
pub fn init() {
    let wanted =
        env::var("RUST_LOG").ok().filter(|it| !it.is_empty()).map(|it| it.parse::<Targets>());
    let filter = match &wanted {
        Some(Ok(targets)) => targets.clone(),
        _ => Targets::new().with_default(Level::INFO),
    };
    let journal = stderr_is_journal().then(tracing_journald::layer).and_then(Result::ok);
    let journal = journal.map(|journal| journal.with_field_prefix(None));
    // The message holds all that the other fields do.
    let message_only = debug_fn(|out, field, value| match field.name() {
        "message" => write!(out, "{value:?}"),
        _ => Ok(()),
    });
    let plain = tracing_subscriber::fmt::layer().with_writer(io::stderr).fmt_fields(message_only);
    let plain = journal.is_none().then(|| plain.with_target(false).log_internal_errors(false));
    tracing_subscriber::registry().with(journal).with(plain).with(filter).init();
    if let Some(Err(error)) = wanted {
        tracing::warn!("RUST_LOG is ignored: {error}");
    }
}

/// Children inherit `JOURNAL_STREAM`, so it counts only if it names standard error (systemd.exec).
fn stderr_is_journal() -> bool {
    env::var("JOURNAL_STREAM").is_ok_and(|named| {
        let stderr =
            io::stderr().as_fd().try_clone_to_owned().and_then(|fd| File::from(fd).metadata());
        stderr.is_ok_and(|stderr| named == format!("{}:{}", stderr.dev(), stderr.ino()))
    })
}

/// The monitors that are there at the start were not just plugged in, so they share one line.
pub(super) fn start(Published { connectors, pending_cards }: &Published) {
    let connectors = in_order(connectors);
    let named = |it: &&Connector| {
        let monitor = it.monitor()?;
        Some(format!("{} ({}) on {}", monitor.display_name, monitor.id, it.name()))
    };
    let monitors: Vec<_> = connectors.iter().filter_map(named).collect();
    let summary = if monitors.is_empty() { "no monitor".into() } else { monitors.join(", ") };
    tracing::info!(event = "started", "started with {summary}");
    for card in pending_cards {
        tracing::warn!("{card} has not answered yet, so its monitors will be added later");
    }
    connectors.into_iter().for_each(|connector| faults(None, connector));
}

pub(super) fn changes(changes: &[Change], was_pending: &[String]) {
    for (event, holder) in edidd_state::events(changes) {
        let is_late = was_pending.iter().any(|card| card == holder.name().card());
        let word = if event == Event::Connected && is_late { "present" } else { event.as_str() };
        let keys = edidd_state::differences(changes, holder).map(|keys| keys.join(", "));
        tell(holder, word, &keys.map(|keys| format!(" now differs in {keys}")).unwrap_or_default());
    }
    for change in changes {
        if let Some((old, new)) = change.kept()
            && new.disconnects.count > old.disconnects.count
        {
            tell(
                new,
                "dropped",
                " is gone; if no \"disconnected\" follows, it came back within the grace time",
            );
        }
        change.new.iter().for_each(|new| faults(change.old.as_ref(), new));
    }
}

fn tell(holder: &Connector, event: &str, rest: &str) {
    let Some(monitor) = holder.monitor() else { return };
    let (connector, port) = (holder.name().as_str(), holder.info.port.as_str());
    let (name, monitor_id) = (&monitor.display_name, monitor.id.as_str());
    tracing::info!(
        connector,
        port,
        monitor_id,
        event,
        "{connector}: {event}: {name} ({monitor_id}){rest}"
    );
}

/// Warns once of an EDID that is missing or damaged.
fn faults(old: Option<&Connector>, new: &Connector) {
    let (connector, port) = (new.name().as_str(), new.info.port.as_str());
    if !new.error.is_empty() && old.is_none_or(|old| old.error != new.error) {
        tracing::warn!(connector, port, "{connector}: {}", new.error);
    }
    if let Some(decoded) = &new.decoded
        && old.is_none_or(|old| old.decoded != new.decoded)
        && let Some(worst) = decoded.warnings.first().filter(|it| it.severity() == Severity::Error)
    {
        let (monitor_id, code) = (decoded.monitor.id.as_str(), worst.code());
        tracing::warn!(
            connector,
            port,
            monitor_id,
            "{connector}: the EDID is damaged: {worst} ({code})"
        );
    }
}

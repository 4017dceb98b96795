//! The log: a line for each monitor that comes, goes or changes, and nothing while idle.

use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::{env, io};

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::debug_fn;
use tracing_subscriber::prelude::*;

use crate::service::{self, Change};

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

pub(super) fn changes(changes: &[Change]) {
    for (event, holder) in service::events(changes) {
        let (connector, event) = (holder.name().as_str(), event.as_str());
        let Some(monitor) = holder.monitor() else { continue };
        let (name, monitor_id) = (&monitor.display_name, monitor.id.as_str());
        tracing::info!(connector, monitor_id, event, "{connector}: {event}: {name} ({monitor_id})");
    }
    for Change { old, new } in changes {
        if let Some(new) = new
            && !new.error.is_empty()
            && old.as_ref().is_none_or(|old| old.error != new.error)
        {
            let connector = new.name().as_str();
            tracing::warn!(connector, "{connector}: {}", new.error);
        }
    }
}

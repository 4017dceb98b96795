//! `edidctl override list`: the temporary, persistent and installed overrides, by port.

use edidd_admin::overrides::System;
use edidd_admin::overrides::boot::{AtBoot, Root};
use edidd_admin::overrides::host::observe;
use edidd_admin::overrides::record::{Active, Override, State};
use edidd_admin::overrides::stored::{self, Stored, Term};
use edidd_admin::overrides::world::World;
use edidd_state::decoded::Decoded;
use serde::Serialize;

use crate::failure::{Exit, Outcome};
use crate::output::{Cell, KEY, Output, PLAIN};

#[derive(Default, Serialize)]
struct Line {
    source: Option<String>,
    port: String,
    active: bool,
    kept: bool,
    /// Whether it is installed for the kernel to load at boot.
    at_boot: bool,
    /// Whether it is set, and the driver will read it only at the next docking.
    pending: bool,
    /// Whether a change was interrupted, or a revert failed.
    unfinished: bool,
    /// Whether it is still waiting for its confirmation.
    unconfirmed: bool,
    enable: bool,
    any_monitor: bool,
    monitor_id: Option<String>,
    display_name: Option<String>,
    sha256: Option<String>,
    /// The file of an override that someone else has set.
    foreign: Option<String>,
    /// Where it is stored.
    file: Option<String>,
}

impl Line {
    fn of(request: &Override) -> Self {
        let decoded = Decoded::new(&request.edid, false).ok();
        Self {
            port: request.port.clone(),
            enable: request.enable,
            any_monitor: request.any_monitor,
            monitor_id: request.monitor.clone(),
            display_name: decoded.as_ref().map(|decoded| decoded.monitor.display_name.clone()),
            sha256: decoded.map(|decoded| decoded.sha256),
            ..Self::default()
        }
    }

    /// An override can be stored for several terms, and the longest one counts.
    fn of_stored(request: &Override, world: &World) -> Self {
        let stored = world.stored.iter().rfind(|it| it.request == *request);
        Self {
            kept: stored.is_some_and(|it| it.term == Term::Persistent),
            unconfirmed: stored.is_some_and(Stored::is_trial),
            file: stored.map(|it| it.path.to_string_lossy().into()),
            ..Self::of(request)
        }
    }

    fn of_record(record: &Active, world: &World) -> Self {
        let seen = world.connectors.get(&record.connector);
        let is_shown = seen.is_some_and(|seen| seen.shows(&record.request.edid));
        let pending = record.state == State::ReadAtDocking && !is_shown;
        Self {
            source: seen.map(|_| record.connector.to_string()),
            active: is_shown || record.is_listed() && !pending,
            pending,
            unfinished: !record.state.is_settled(),
            ..Self::of_stored(&record.request, world)
        }
    }

    /// It is active if this boot has its parameter, and sysfs has its bytes.
    fn at_boot(at_boot: &AtBoot, world: &World) -> Self {
        let edid = at_boot.edid().unwrap_or_default();
        let connector = world.connectors.iter().find(|(name, _)| name.short() == at_boot.connector);
        let port = connector.map_or(&at_boot.connector, |(_, seen)| &seen.port).clone();
        Self {
            source: connector.map(|(name, _)| name.to_string()),
            active: at_boot.is_in_this_boot()
                && connector.is_some_and(|(_, seen)| seen.shows(&edid)),
            at_boot: true,
            ..Self::of(&Override {
                port,
                monitor: None,
                unit: None,
                any_monitor: true,
                enable: false,
                edid,
            })
        }
    }

    fn row(&self) -> Vec<Cell> {
        let state = match (&self.foreign, self.active, self.kept) {
            (Some(_), ..) => "not ours",
            (None, true, _) if self.at_boot => "at boot, active",
            (None, false, _) if self.at_boot => "at boot, not active",
            _ if self.unfinished => "unfinished",
            _ if self.unconfirmed => "unconfirmed",
            (None, _, true) if self.pending => "next docking, persistent",
            (None, _, false) if self.pending => "next docking",
            (None, true, true) => "active, persistent",
            (None, true, false) => "active, temporary",
            (None, false, true) => "persistent",
            (None, false, false) => "temporary",
        };
        let place = self.source.as_ref().unwrap_or(&self.port);
        let edid = self.foreign.as_ref().or(self.display_name.as_ref());
        let monitor =
            if self.any_monitor { Some("any monitor") } else { self.monitor_id.as_deref() };
        let monitor = monitor.into_iter().chain(self.enable.then_some("forced on"));
        let monitor = monitor.collect::<Vec<_>>().join(", ");
        let texts =
            [Some(state), edid.map(String::as_str), Some(&monitor)].map(Option::unwrap_or_default);
        [(KEY, place.clone())].into_iter().chain(texts.map(|text| (PLAIN, text.into()))).collect()
    }
}

pub fn run(out: &mut Output) -> Exit {
    let (world, mut outcome) = (observe(&mut System::default())?, Outcome::Success);
    for (path, why) in &world.damaged {
        out.message(&format_args!("{}: skipped as damaged: {why}", path.display()))?;
        outcome = Outcome::Failed;
    }
    let records = || world.active.keys().filter_map(|name| world.record(name));
    let mut lines: Vec<_> = records().map(|record| Line::of_record(record, &world)).collect();
    for stored @ Stored { request, .. } in &world.stored {
        let is_longest = world.stored.iter().rfind(|it| it.request == *request) == Some(stored);
        if is_longest && !records().any(|record| record.request == *request) {
            // Behind a dock, an override has a connector only while its monitor is there.
            let has_it = |name: &&_| match stored::follows_monitor(request, &world) {
                true => stored::fitting(&world, name).contains(&stored),
                false => stored::candidates(&world, name).contains(&stored),
            };
            let source = world.connectors.keys().find(has_it).map(ToString::to_string);
            lines.push(Line { source, ..Line::of_stored(request, &world) });
        }
    }
    let installed = AtBoot::all(&Root::real());
    lines.extend(installed.iter().map(|at_boot| Line::at_boot(at_boot, &world)));
    let others = world.parameters.others();
    let is_foreign = |file: &&str| installed.iter().all(|at_boot| !at_boot.is_named(file));
    for (name, seen) in &world.connectors {
        let is_covered = world.active.get(name).is_some_and(Active::is_listed);
        if let Some(file) = others.file_for(name).filter(|file| !is_covered && is_foreign(file)) {
            let (source, port) = (Some(name.to_string()), seen.port.clone());
            let line = Line { source, port, active: true, ..Line::default() };
            lines.push(Line { foreign: Some(file.into()), ..line });
        }
    }
    lines.sort_by(|a, b| a.port.cmp(&b.port));

    if out.json {
        lines.iter().try_for_each(|line| out.json_line(line))?;
    } else if lines.is_empty() {
        out.message(&"no overrides")?;
    } else {
        let rows: Vec<_> = lines.iter().map(Line::row).collect();
        out.table(&["CONNECTOR", "STATE", "NAME IN THE OVERRIDE", "MADE FOR"], &rows, &[])?;
    }
    Ok(outcome)
}

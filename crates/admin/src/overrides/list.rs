//! Every override: the temporary, persistent and installed ones, and those that others have set.

use edidd_client::Listed;
use edidd_state::decoded::Decoded;

use super::boot::{AtBoot, Root};
use super::record::{Active, Override, State};
use super::stored::{self, Stored, Term};
use super::world::World;

/// They are sorted by port.
pub fn all(world: &World) -> Vec<Listed> {
    let records = || world.active.keys().filter_map(|name| world.record(name));
    let mut lines: Vec<_> = records().map(|record| of_record(record, world)).collect();
    for stored @ Stored { request, .. } in &world.stored {
        let is_longest = world.stored.iter().rfind(|it| it.request == *request) == Some(stored);
        if is_longest && !records().any(|record| record.request == *request) {
            // Behind a dock, an override has a connector only while its monitor is there.
            let has_it = |name: &&_| match stored::follows_monitor(request, world) {
                true => stored::fitting(world, name).contains(&stored),
                false => stored::candidates(world, name).contains(&stored),
            };
            let source = world.connectors.keys().find(has_it).map(ToString::to_string);
            lines.push(Listed { source, ..of_stored(request, world) });
        }
    }
    let installed = AtBoot::all(&Root::real());
    lines.extend(installed.iter().map(|at_boot| of_installed(at_boot, world)));
    let others = world.parameters.others();
    let is_foreign = |file: &&str| installed.iter().all(|at_boot| !at_boot.is_named(file));
    for (name, seen) in &world.connectors {
        let is_covered = world.active.get(name).is_some_and(Active::is_listed);
        if let Some(file) = others.file_for(name).filter(|file| !is_covered && is_foreign(file)) {
            let (source, port) = (Some(name.to_string()), seen.port.clone());
            let line = Listed { source, port, active: true, ..Listed::default() };
            lines.push(Listed { foreign: Some(file.into()), ..line });
        }
    }
    lines.sort_by(|a, b| a.port.cmp(&b.port));
    lines
}

fn of(request: &Override) -> Listed {
    let decoded = Decoded::new(&request.edid, false).ok();
    Listed {
        port: request.port.clone(),
        enable: request.enable,
        any_monitor: request.any_monitor,
        monitor_id: request.monitor.clone(),
        display_name: decoded.as_ref().map(|decoded| decoded.monitor.display_name.clone()),
        sha256: decoded.map(|decoded| decoded.sha256),
        ..Listed::default()
    }
}

/// An override can be stored for several terms, and the longest one counts.
fn of_stored(request: &Override, world: &World) -> Listed {
    let stored = world.stored.iter().rfind(|it| it.request == *request);
    Listed {
        kept: stored.is_some_and(|it| it.term == Term::Persistent),
        unconfirmed: stored.is_some_and(Stored::is_trial),
        file: stored.map(|it| it.path.to_string_lossy().into()),
        ..of(request)
    }
}

fn of_record(record: &Active, world: &World) -> Listed {
    let seen = world.connectors.get(&record.connector);
    let is_shown = seen.is_some_and(|seen| seen.shows(&record.request.edid));
    let pending = record.state == State::ReadAtDocking && !is_shown;
    Listed {
        source: seen.map(|_| record.connector.to_string()),
        active: is_shown || record.is_listed() && !pending,
        pending,
        unfinished: !record.state.is_settled(),
        ..of_stored(&record.request, world)
    }
}

/// It is active if this boot has its parameter, and sysfs has its bytes.
fn of_installed(at_boot: &AtBoot, world: &World) -> Listed {
    let edid = at_boot.edid().unwrap_or_default();
    let connector = world.connectors.iter().find(|(name, _)| name.short() == at_boot.connector);
    let port = connector.map_or(&at_boot.connector, |(_, seen)| &seen.port).clone();
    Listed {
        source: connector.map(|(name, _)| name.to_string()),
        active: at_boot.is_in_this_boot() && connector.is_some_and(|(_, seen)| seen.shows(&edid)),
        at_boot: true,
        ..of(&Override { port, monitor: None, unit: None, any_monitor: true, enable: false, edid })
    }
}

//! `edidctl override list`: the overrides of this boot and the kept ones, by port.

use serde::Serialize;

use crate::admin::overrides::boot::AtBoot;
use crate::admin::overrides::record::Override;
use crate::admin::overrides::{self, kept, store};
use crate::ctl::failure::{Failure, Outcome};
use crate::ctl::output::{Cell, KEY, Output, PLAIN};
use crate::ctl::targets::file;
use crate::ctl::targets::machine::Machine;
use crate::report::Decoded;
use crate::service::{Connector, State};

#[derive(Serialize)]
struct Line {
    source: Option<String>,
    port: String,
    active: bool,
    kept: bool,
    /// Whether it is installed for the kernel to load at boot.
    at_boot: bool,
    /// Whether it is set, and the driver will read it only at the next docking.
    pending: bool,
    /// Whether a change was cut off, or going back failed.
    unfinished: bool,
    enable: bool,
    monitor_id: Option<String>,
    display_name: Option<String>,
    sha256: Option<String>,
    /// The file of an override that someone else has set.
    foreign: Option<String>,
}

impl Line {
    fn of(request: &Override) -> Self {
        let decoded = Decoded::new(&request.edid, false).ok();
        Self {
            source: None,
            port: request.port.clone(),
            active: false,
            kept: false,
            at_boot: false,
            pending: false,
            unfinished: false,
            enable: request.enable,
            monitor_id: request.monitor.clone(),
            display_name: decoded.as_ref().map(|decoded| decoded.monitor.display_name.clone()),
            sha256: decoded.map(|decoded| decoded.sha256),
            foreign: None,
        }
    }

    /// It is active if this boot has its parameter, and sysfs its bytes.
    fn at_boot(at_boot: &AtBoot, state: &State) -> Self {
        let edid = file::read(at_boot.path().as_os_str()).unwrap_or_default();
        let connector = state.values().find(|one| one.name().short() == at_boot.connector);
        let port = connector.map_or(&at_boot.connector, |one| &one.info.port).clone();
        Self {
            source: connector.map(|one| one.name().to_string()),
            active: at_boot.is_in_this_boot()
                && connector.is_some_and(|one| overrides::shows(one.name(), &edid)),
            at_boot: true,
            ..Self::of(&Override { port, monitor: None, enable: false, edid })
        }
    }

    fn row(&self) -> Vec<Cell> {
        let state = match (&self.foreign, self.active, self.kept) {
            (Some(_), ..) => "not ours",
            (None, true, _) if self.at_boot => "at boot, active",
            (None, false, _) if self.at_boot => "at boot, not this one",
            _ if self.unfinished => "unfinished",
            (None, _, true) if self.pending => "next docking, kept",
            (None, _, false) if self.pending => "next docking",
            (None, true, true) => "active, kept",
            (None, true, false) => "active",
            (None, false, _) => "kept",
        };
        let place = self.source.as_ref().unwrap_or(&self.port);
        let edid = self.foreign.as_ref().or(self.display_name.as_ref());
        let monitor = if self.enable {
            "any, forced on"
        } else {
            self.monitor_id.as_deref().unwrap_or_default()
        };
        vec![
            (KEY, place.clone()),
            (PLAIN, state.into()),
            (PLAIN, edid.cloned().unwrap_or_default()),
            (PLAIN, monitor.into()),
        ]
    }
}

pub fn run(out: &mut Output, machine: &Machine) -> Result<Outcome, Failure> {
    let (active, mut outcome) = (store::active(), Outcome::Success);
    let mut kept = Vec::new();
    for request in store::kept() {
        match request {
            Ok(request) => kept.push(request),
            Err(failure) => outcome = out.message(&failure).map(|()| Outcome::Failed)?,
        }
    }
    let state = &machine.view()?.state;
    let mut lines = Vec::new();
    for record in &active {
        let (name, is_shown) =
            (&record.connector, overrides::shows(&record.connector, &record.request.edid));
        let pending = record.is_loaded && record.reads_at_docking && !is_shown;
        if !record.is_over() {
            lines.push(Line {
                source: state.contains_key(name).then(|| name.to_string()),
                active: is_shown || record.is_loaded && !pending,
                kept: record.is_loaded && kept.contains(&record.request),
                pending,
                unfinished: record.is_unfinished(),
                ..Line::of(&record.request)
            });
        }
    }
    kept.retain(|request| {
        active.iter().all(|active| active.request != *request || !active.is_loaded)
    });
    for request in &kept {
        let is_its_own =
            |connector: &&Connector| kept::is_for(request, connector, connector.id(), state);
        let source = state.values().find(is_its_own).map(|connector| connector.name().to_string());
        lines.push(Line { source, kept: true, ..Line::of(request) });
    }
    let installed = AtBoot::all();
    lines.extend(installed.iter().map(|at_boot| Line::at_boot(at_boot, state)));
    let others = overrides::others();
    let is_foreign = |file: &&str| installed.iter().all(|at_boot| at_boot.file() != *file);
    for (name, connector) in state {
        let port = connector.info.port.clone();
        let blank = Override { port, monitor: None, enable: false, edid: Vec::new() };
        let is_covered = active.iter().any(|active| active.connector == *name && active.is_loaded);
        lines.extend(others.file_for(name).filter(|file| !is_covered && is_foreign(file)).map(
            |file| Line {
                source: Some(name.to_string()),
                active: true,
                foreign: Some(file.into()),
                ..Line::of(&blank)
            },
        ));
    }
    lines.sort_by(|a, b| a.port.cmp(&b.port));

    if out.json {
        lines.iter().try_for_each(|line| out.json_line(line))?;
    } else if lines.is_empty() {
        out.message(&"no overrides")?;
    } else {
        out.table(
            &["CONNECTOR", "STATE", "EDID", "FOR THE MONITOR"],
            &lines.iter().map(Line::row).collect::<Vec<_>>(),
            &[],
        )?;
    }
    Ok(outcome)
}

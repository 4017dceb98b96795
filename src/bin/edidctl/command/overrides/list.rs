//! `edidctl override list`: the overrides of this boot and the kept ones, by port.

use std::collections::BTreeMap;

use edidd::report::Decoded;
use serde::Serialize;

use crate::failure::{Failure, Outcome};
use crate::machine::Machine;
use crate::output::{Cell, KEY, Output, PLAIN};
use crate::overrides::record::Override;
use crate::overrides::{self, store};

#[derive(Serialize)]
struct Line {
    source: Option<String>,
    port: String,
    active: bool,
    kept: bool,
    enable: bool,
    monitor_id: Option<String>,
    display_name: Option<String>,
    sha256: Option<String>,
    /// The file of an override that someone else has set.
    foreign: Option<String>,
}

impl Line {
    fn of(wish: &Override) -> Self {
        let decoded = Decoded::new(&wish.edid, false).ok();
        Self {
            source: None,
            port: wish.port.clone(),
            active: false,
            kept: false,
            enable: wish.enable,
            monitor_id: wish.monitor.clone(),
            display_name: decoded.as_ref().map(|decoded| decoded.monitor.display_name.clone()),
            sha256: decoded.map(|decoded| decoded.sha256),
            foreign: None,
        }
    }

    fn row(&self) -> Vec<Cell> {
        let state = match (&self.foreign, self.active, self.kept) {
            (Some(_), ..) => "not ours",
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
    for wish in store::kept() {
        match wish {
            Ok(wish) => kept.push(wish),
            Err(failure) => outcome = out.message(&failure).map(|()| Outcome::Failed)?,
        }
    }
    let mut lines: Vec<_> = active
        .iter()
        .map(|active| Line {
            active: true,
            kept: kept.contains(&active.wish),
            ..Line::of(&active.wish)
        })
        .collect();
    kept.retain(|wish| active.iter().all(|active| active.wish != *wish));
    lines.extend(kept.iter().map(|wish| Line { kept: true, ..Line::of(wish) }));

    let (state, others) = (&machine.view()?.state, overrides::others());
    let names: BTreeMap<_, _> =
        state.iter().map(|(name, connector)| (&connector.socket.port, name)).collect();
    for (&port, name) in
        names.iter().filter(|(_, name)| active.iter().all(|active| active.connector != ***name))
    {
        let blank = Override { port: port.clone(), monitor: None, enable: false, edid: Vec::new() };
        lines.extend(others.file_for(name).map(|file| Line {
            active: true,
            foreign: Some(file.into()),
            ..Line::of(&blank)
        }));
    }
    lines.iter_mut().for_each(|line| line.source = names.get(&line.port).map(ToString::to_string));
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

//! `edidctl list`: a table of monitors or of connectors.

mod inventory;

use edidd_state::{Connector, Panel, State, in_order};

use crate::commands::line::Line;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::{CAUTION, Cell, DIM, KEY, Output, PLAIN};
use crate::targets::machine::Machine;

pub fn run(out: &mut Output, machine: &Machine, all: bool, csv: bool) -> Exit {
    if csv && out.json {
        return Err(Failure::Message("--csv and --json cannot be used together".into()));
    }
    let view = machine.view()?;
    let state = &view.state;
    if csv {
        inventory::write(out, state, all)?;
        return Ok(Outcome::Success);
    }
    let mut listed = in_order(state);
    listed.retain(|connector| all || connector.has_monitor());
    if out.json {
        listed.iter().try_for_each(|connector| {
            out.json_line(&Line::of(connector, view.is_lit(connector)))
        })?;
        return Ok(Outcome::Success);
    }
    listed.retain(|connector| !Panel::covers(state, connector));
    if !listed.is_empty() {
        let rows: Vec<_> = listed.iter().map(|connector| row(state, connector)).collect();
        out.table(&["CONNECTOR", "MONITOR", "SIZE", "MODE", "SERIAL"], &rows, &[2])?;
    }
    explain_absences(out, state)?;
    Ok(Outcome::Success)
}

/// Says why a monitor that someone expects is not there.
pub fn explain_absences(out: &mut Output, state: &State) -> std::io::Result<()> {
    for connector in in_order(state).into_iter().filter(|connector| !connector.error.is_empty()) {
        out.message(&format_args!("{}: {}", connector.name(), connector.error))?;
    }
    if state.is_empty() {
        out.message(&"no monitors: this machine has no DRM connectors")?;
    } else if state.values().all(|connector| !connector.has_monitor()) {
        out.message(&"no monitors")?;
    }
    Ok(())
}

fn row(state: &State, connector: &Connector) -> Vec<Cell> {
    let has_other_cards = state.keys().any(|other| other.card() != connector.name().card());
    let panel = Panel::of(state, connector);
    let names = panel.as_ref().map_or(vec![connector], |panel| panel.tiles.clone()).into_iter();
    let names = names
        .map(Connector::name)
        .map(|name| if has_other_cards { name.as_str() } else { name.short() });
    let name = (KEY, names.collect::<Vec<_>>().join("+"));
    let Some(monitor) = connector.monitor() else {
        let status = match connector.error.is_empty() {
            true => (DIM, connector.status.as_str().to_owned()),
            false => (CAUTION, format!("{}, no EDID", connector.status.as_str())),
        };
        return [vec![name, status], vec![Cell::default(); 3]].concat();
    };
    let inches = monitor.diagonal_inches.map(|inches| format!("{inches:.1}\""));
    let serial = match connector.relations.has_twin {
        true => (CAUTION, format!("{} (twin)", monitor.serial.as_deref().unwrap_or("none"))),
        false => (PLAIN, monitor.serial.clone().unwrap_or_default()),
    };
    let mode = panel.and_then(|panel| panel.mode_name());
    vec![
        name,
        (PLAIN, monitor.display_name.clone()),
        (PLAIN, inches.unwrap_or_default()),
        (PLAIN, mode.or(monitor.best_mode().map(|mode| format!("{mode:.2}"))).unwrap_or_default()),
        serial,
    ]
}

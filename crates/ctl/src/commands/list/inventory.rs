//! `edidctl list --csv`: a row for each display, for an inventory of many machines.

use std::io;

use edidd_state::{Connector, State, in_order};

use crate::output::Output;

#[rustfmt::skip]
const HEADER: [&str; 10] = [
    "host", "connector", "id", "vendor", "model", "serial", "year", "diagonal_inches", "best_mode", "builtin",
];

/// With `all`, empty connectors get a row too.
pub fn write(out: &mut Output, state: &State, all: bool) -> io::Result<()> {
    let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
    let is_listed =
        |it: &&Connector| it.is_display() || !it.has_monitor() && (all || it.is_occupied());
    let mut rows: Vec<_> = in_order(state).into_iter().filter(is_listed).map(cells).collect();
    if rows.is_empty() {
        rows.push(Default::default());
    }
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(HEADER)?;
    for row in rows {
        writer.write_record([&host].into_iter().chain(&row).map(|cell| inert(cell)))?;
    }
    writer.flush()
}

fn cells(connector: &Connector) -> [String; 9] {
    let monitor = connector.monitor();
    [
        Some(connector.name().short().into()),
        connector.id().map(String::from),
        monitor.and_then(|it| it.vendor).map(String::from),
        monitor.and_then(|it| it.model.clone()),
        monitor.and_then(|it| it.serial.clone()),
        monitor.map(|it| it.year.to_string()),
        monitor.and_then(|it| it.diagonal_inches).map(|inches| format!("{inches:.1}")),
        connector.best_mode().map(|mode| format!("{mode:.2}")),
        Some(connector.name().is_builtin().to_string()),
    ]
    .map(Option::unwrap_or_default)
}

/// Puts an apostrophe before whatever a spreadsheet would take for a formula. In many countries a
/// spreadsheet splits its cells at semicolons, so each semicolon counts as the start of a cell.
fn inert(text: &str) -> String {
    let guarded = |part: &str| {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
        if is_formula { format!("'{part}") } else { part.to_owned() }
    };
    Vec::from_iter(text.split(';').map(guarded)).join(";")
}

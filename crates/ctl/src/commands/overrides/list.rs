//! `edidctl override list`: the temporary, persistent and installed overrides, by port.

use edidd_admin::overrides::host::observe;
use edidd_admin::overrides::{System, list};
use edidd_client::Listed;

use crate::failure::{Exit, Outcome};
use crate::output::{Cell, KEY, Output, PLAIN};

pub fn run(out: &mut Output) -> Exit {
    let (world, mut outcome) = (observe(&mut System::default())?, Outcome::Success);
    for (path, why) in &world.damaged {
        out.message(&format_args!("{}: skipped as damaged: {why}", path.display()))?;
        outcome = Outcome::Failed;
    }
    let lines = list::all(&world);
    if out.json {
        lines.iter().try_for_each(|line| out.json_line(line))?;
    } else if lines.is_empty() {
        out.message(&"no overrides")?;
    } else {
        let rows: Vec<_> = lines.iter().map(row).collect();
        out.table(&["CONNECTOR", "STATE", "NAME IN THE OVERRIDE", "MADE FOR"], &rows, &[])?;
    }
    Ok(outcome)
}

fn row(line: &Listed) -> Vec<Cell> {
    let state = match (&line.foreign, line.active, line.kept) {
        (Some(_), ..) => "not ours",
        (None, true, _) if line.at_boot => "at boot, active",
        (None, false, _) if line.at_boot => "at boot, not active",
        _ if line.unfinished => "unfinished",
        _ if line.unconfirmed => "unconfirmed",
        (None, _, true) if line.pending => "next docking, persistent",
        (None, _, false) if line.pending => "next docking",
        (None, true, true) => "active, persistent",
        (None, true, false) => "active, temporary",
        (None, false, true) => "persistent",
        (None, false, false) => "temporary",
    };
    let place = line.source.as_ref().unwrap_or(&line.port);
    let edid = line.foreign.as_ref().or(line.display_name.as_ref());
    let monitor = if line.any_monitor { Some("any monitor") } else { line.monitor_id.as_deref() };
    let monitor = monitor.into_iter().chain(line.enable.then_some("forced on"));
    let monitor = monitor.collect::<Vec<_>>().join(", ");
    let texts =
        [Some(state), edid.map(String::as_str), Some(&monitor)].map(Option::unwrap_or_default);
    [(KEY, place.clone())].into_iter().chain(texts.map(|text| (PLAIN, text.into()))).collect()
}

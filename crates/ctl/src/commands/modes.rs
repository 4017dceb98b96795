//! `edidctl modes`: every mode with its full timing, and where it was found.

use std::collections::HashSet;
use std::ffi::OsString;
use std::{io, slice};

use edidd_codec::edid::timing::{ListedTiming, Timing, Ycbcr420};
use serde_json::Value;

use crate::failure::{Exit, Outcome};
use crate::output::format::{porches, source};
use crate::output::tree;
use crate::output::{Cell, DIM, GOOD, Output, PLAIN, wrap};
use crate::targets::Targets;

pub fn run(out: &mut Output, targets: &Targets, name: &OsString, modelines: bool) -> Exit {
    let item = targets.one(slice::from_ref(name), 0)?;
    let timings = item.decoded.edid().timings();
    if out.json {
        timings.iter().try_for_each(|listed| out.json_line(&json(listed)))?;
    } else if modelines {
        let mut seen = HashSet::new();
        let lines = timings.iter().map(|listed| modeline(&listed.timing));
        lines.filter(|it| seen.insert(it.clone())).try_for_each(|it| out.line(&[(PLAIN, &it)]))?;
    } else {
        table(out, &timings)?;
    }
    Ok(Outcome::Success)
}

/// The timing's keys, those of its listing, and its modeline.
fn json(listed: &ListedTiming) -> Value {
    let (mut line, listing) = (tree::to_value(&listed.timing), tree::to_value(listed));
    for (key, value) in
        listing.as_object().into_iter().flatten().filter(|(key, _)| *key != "timing")
    {
        line[key] = value.clone();
    }
    line["modeline"] = modeline(&listed.timing).into();
    line
}

fn table(out: &mut Output, timings: &[ListedTiming]) -> io::Result<()> {
    let row = |listed: &ListedTiming| -> Vec<Cell> {
        let timing = &listed.timing;
        let marks =
            [(listed.preferred, "*"), (listed.native, "n"), (listed.ycbcr420 != Ycbcr420::No, "y")];
        let marks: String =
            marks.into_iter().filter_map(|(is_set, mark)| is_set.then_some(mark)).collect();
        vec![
            (if listed.preferred { GOOD } else { PLAIN }, timing.name().resolution()),
            (PLAIN, format!("{:.3}", timing.refresh_hz())),
            (PLAIN, format!("{:.2}", f64::from(timing.pixel_clock_khz) / 1000.0)),
            (PLAIN, porches(timing.horizontal)),
            (PLAIN, porches(timing.vertical)),
            (DIM, format!("{} {marks}", source(listed)).trim_end().to_owned()),
            (DIM, format!("{:04x}", listed.offset)),
        ]
    };
    let rows: Vec<_> = timings.iter().map(row).collect();
    out.table(&["MODE", "Hz", "MHz", "HORIZONTAL", "VERTICAL", "SOURCE", "AT"], &rows, &[1, 2])?;
    let legend = "front/sync/back and polarity; * preferred, n native, y YCbCr 4:2:0";
    wrap(legend, out.width).into_iter().try_for_each(|line| out.line(&[(DIM, &line)]))
}

fn modeline(timing: &Timing) -> String {
    let (size, rate) = (timing.name().resolution(), timing.refresh_hz());
    format!("Modeline \"{size}_{rate:.2}\" {}", timing.modeline())
}

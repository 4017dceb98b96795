//! `edidctl modes --usable`: what each mode can really get.

use std::slice;

use edidd_codec::drivers::Encoding;
use edidd_diagnosis::{Basis, Subject, UsableMode, usable_modes};

use crate::args::Modes;
use crate::failure::{Exit, Outcome};
use crate::output::format::rounded;
use crate::output::{BAD, CAUTION, Cell, DIM, GOOD, Output, PLAIN, wrap};
use crate::targets::{Targets, gather};

const HEADER: [&str; 9] = ["MODE", "Hz", "RGB", "4:4:4", "4:2:2", "4:2:0", "HDR", "VRR", ""];
const ENCODINGS: [Encoding; 4] =
    [Encoding::Rgb, Encoding::Ycbcr444, Encoding::Ycbcr422, Encoding::Ycbcr420];

pub fn run(out: &mut Output, targets: &Targets, args: &Modes) -> Exit {
    let item = targets.one(slice::from_ref(&args.target), 0)?;
    let connector = item.connector.as_ref().filter(|_| !args.port.is_given());
    let report = connector
        .map(|it| gather::report(&targets.machine, &[it]))
        .transpose()?
        .unwrap_or_default();
    let subject = connector.and_then(|it| Subject::on(it.name(), &report));
    let modes = usable_modes(&subject.unwrap_or_else(|| item.as_file(&args.port, &report)));
    if out.json {
        modes.iter().try_for_each(|mode| out.json_line(mode))?;
        return Ok(Outcome::Success);
    }
    out.table(&HEADER, &Vec::from_iter(modes.iter().map(row)), &[1, 2, 3, 4, 5])?;
    let mut legend = "The numbers are the most bits per color in each encoding.".to_owned();
    if modes.iter().any(|mode| mode.basis == Basis::Edid.as_str())
        && connector.is_none()
        && !args.port.is_given()
    {
        legend += " They are the monitor's own limits, and --driver adds those of a driver.";
    } else {
        legend +=
            " They are estimates, since the cable and the monitor's menu cannot be seen from here.";
    }
    if modes.iter().any(|mode| !mode.usable) {
        legend += " `edidctl doctor --want MODE` explains a \"no\".";
    }
    wrap(&legend, out.width).into_iter().try_for_each(|line| out.line(&[(DIM, &line)]))?;
    Ok(Outcome::Success)
}

fn row(mode: &UsableMode) -> Vec<Cell> {
    let nothing = || (DIM, "-".to_owned());
    let depth = |encoding| match mode.encodings.iter().find(|it| it.0 == encoding) {
        Some((_, bits)) => (if *bits >= 10 { GOOD } else { PLAIN }, bits.to_string()),
        None => nothing(),
    };
    let feature = |works| if works { (GOOD, "yes".to_owned()) } else { nothing() };
    let (style, note) = match (mode.reason, &mode.encodings[..]) {
        (Some(reason), _) => (BAD, format!("no: {reason}")),
        (_, [(Encoding::Ycbcr420, _)]) => (CAUTION, "only 4:2:0".into()),
        _ => (PLAIN, if mode.dsc { "may use DSC" } else { "" }.into()),
    };
    let rate = rounded(mode.name.refresh_hz.unwrap_or_default(), 2).to_string();
    let name = [mode.name.resolution(), rate].map(|text| (style, text));
    let features = [feature(mode.hdr), feature(mode.vrr), (style, note)];
    name.into_iter().chain(ENCODINGS.map(depth)).chain(features).collect()
}

//! `edidctl edit`: a changed or repaired copy.

use std::io;
use std::path::Path;

use edidd_admin::overrides::record_of;
use edidd_codec::edit::{self, Edited};
use edidd_state::Connector;
use edidd_state::text::path_argument;

use super::dump;
use crate::args::Edit;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::file;
use crate::output::{GOOD, KEY, Output, PLAIN};
use crate::targets::Targets;

/// Where an EDID is likely to be loaded.
pub enum Destination<'a> {
    Connector(&'a Connector),
    EmptyPort,
    Unknown,
}

pub fn run(out: &mut Output, targets: &Targets, args: Edit) -> Exit {
    let names: Vec<_> =
        [&args.target].into_iter().chain(&args.changes.copy_audio).cloned().collect();
    let item = targets.one(&names, 0)?;
    let audio = (names.len() > 1).then(|| targets.one(&names, 1)).transpose()?;
    let audio = audio.map(|source| source.decoded.bytes.clone());
    let changes = args.changes.in_order(audio);
    let edited = edit::apply_for(&item.decoded.bytes, &changes, item.destination());
    let edited = edited.map_err(|error| {
        let way_out = match error {
            edit::Error::NotFound(_) if args.changes.set.is_empty() => {
                " (`edidctl decode` shows what it has)"
            }
            _ => "",
        };
        Failure::of(&item.origin(), format_args!("{error}{way_out}; nothing was written"))
    })?;
    let destination = item.connector.as_ref().map_or(Destination::Unknown, Destination::Connector);
    deliver(out, &edited, &args.output, args.force, destination)
}

/// Writes the file, and tells what is in it and how to load it.
pub fn deliver(
    out: &mut Output,
    edited: &Edited,
    path: &Path,
    overwrite: bool,
    destination: Destination,
) -> Exit {
    let bytes = dump::format(&edited.bytes, dump::usual_format(out, path));
    file::write(out, path, &bytes, overwrite)?;
    let cautions = &edited.cautions;

    if file::is_stdout(path) {
        edited.done.iter().try_for_each(|done| out.message(done))?;
    } else if out.json {
        let (output, changes) = (path.to_string_lossy(), &edited.done);
        out.json_line(
            &serde_json::json!({ "output": output, "changes": changes, "cautions": cautions }),
        )?;
    } else {
        edited.done.iter().try_for_each(|done| out.hanging((GOOD, "* "), done))?;
        if edited.done.is_empty() {
            out.line(&[(PLAIN, "Nothing needed changing.")])?;
        }
    }
    // The cautions come first, so that the user reads them before the command that loads the file.
    for caution in cautions {
        out.message(&format_args!("warning: {caution}"))?;
    }
    if !out.json && !file::is_stdout(path) {
        how_to_load(out, destination, path, edited.bytes.len())?;
    }
    Ok(Outcome::Success)
}

fn how_to_load(
    out: &mut Output,
    destination: Destination,
    path: &Path,
    len: usize,
) -> io::Result<()> {
    let path = path_argument(&path.to_string_lossy());
    let (connector, flags) = match destination {
        Destination::Connector(connector) => {
            let is_forced =
                record_of(connector.name()).is_some_and(|it| it.is_listed() && it.request.enable);
            (connector.name().as_str(), if is_forced { " --enable" } else { "" })
        }
        Destination::Unknown => ("CONNECTOR", ""),
        Destination::EmptyPort => ("CONNECTOR", " --enable"),
    };
    let hint =
        if connector == "CONNECTOR" { ", with a name from `edidctl list --all`" } else { "" };
    let text =
        format!("Wrote {len} bytes to {path}. To load this EDID now and at each boot{hint}:");
    let command = format!("  edidctl override apply {connector} {path}{flags} --persist");
    out.hanging((PLAIN, ""), &text)?;
    out.line(&[(KEY, &command)])
}

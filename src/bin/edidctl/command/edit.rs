//! `edidctl edit`: a changed or repaired copy.

use std::io;
use std::path::Path;

use edidd::edit::{self, Edited};
use edidd::service::Connector;

use crate::args::Edit;
use crate::failure::{Failure, Outcome};
use crate::output::{DIM, GOOD, Output, PLAIN};
use crate::target::Targets;
use crate::{changes, file};

pub fn run(out: &mut Output, targets: &Targets, args: Edit) -> Result<Outcome, Failure> {
    let names: Vec<_> =
        [&args.target].into_iter().chain(&args.changes.copy_audio).cloned().collect();
    let item = targets.one(&names, 0)?;
    let audio = (names.len() > 1).then(|| targets.one(&names, 1)).transpose()?;
    let audio = audio.map(|source| source.decoded.bytes.clone());
    let edited = edit::apply(&item.decoded.bytes, &changes::in_order(&args.changes, audio));
    let edited = edited.map_err(|error| {
        Failure::of(&item.origin(), format_args!("{error}; nothing was written"))
    })?;
    deliver(out, &edited, &args.output, args.force, item.connector.as_ref())
}

/// Writes the file, and tells what is in it and how to load it.
pub fn deliver(
    out: &mut Output,
    edited: &Edited,
    path: &Path,
    overwrite: bool,
    connector: Option<&Connector>,
) -> Result<Outcome, Failure> {
    file::write(out, path, &edited.bytes, overwrite)?;

    if file::is_stdout(path) {
        edited.done.iter().try_for_each(|done| out.message(done))?;
    } else if out.json {
        let (output, changes, cautions) = (path.to_string_lossy(), &edited.done, &edited.cautions);
        out.json_line(
            &serde_json::json!({ "output": output, "changes": changes, "cautions": cautions }),
        )?;
    } else {
        edited.done.iter().try_for_each(|done| out.hanging((GOOD, "* "), done))?;
        if edited.done.is_empty() {
            out.line(&[(PLAIN, "Nothing needed changing.")])?;
        }
    }
    // Whoever is about to reboot reads these first.
    for caution in &edited.cautions {
        out.message(&format_args!("warning: {caution}"))?;
    }
    if !out.json && !file::is_stdout(path) {
        how_to_load(out, connector, path, edited.bytes.len())?;
    }
    Ok(Outcome::Success)
}

fn how_to_load(
    out: &mut Output,
    connector: Option<&Connector>,
    path: &Path,
    len: usize,
) -> io::Result<()> {
    // The kernel's command line has no quoting.
    let name =
        path.file_name().unwrap_or_default().to_string_lossy().replace(|c| !is_plain(c), "_");
    let path = quoted(&path.to_string_lossy());
    let short = connector.map_or("CONNECTOR", |connector| connector.name().short());
    out.hanging(
        (PLAIN, ""),
        &format!("Wrote {len} bytes to {path}. To have the kernel use them, run"),
    )?;
    out.line(&[(PLAIN, &format!("  sudo install -D -m 644 {path} /lib/firmware/edid/{name}"))])?;
    out.line(&[(PLAIN, "and reboot with this on the kernel's command line:")])?;
    out.line(&[(PLAIN, &format!("  drm.edid_firmware={short}:edid/{name}"))])?;
    if connector.is_none() {
        out.line(&[(DIM, "CONNECTOR is a name from `edidctl list --all`, such as HDMI-A-1.")])?;
    }
    out.line(&[(DIM, "If the graphics driver loads from the initramfs, put the file there too.")])
}

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._-".contains(c)
}

/// A word of a command that people will paste into a shell.
pub fn quoted(word: &str) -> String {
    match word.chars().all(|c| is_plain(c) || "/:@+".contains(c)) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

//! `edidctl dump`: the bytes.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::{fs, slice};

use edidd_codec::edid::{Hex, WarningKind};
use edidd_hardware::drm::ddc;
use edidd_state::decoded::Decoded;

use crate::args::{Dump, Format};
use crate::failure::{Exit, Failure, Outcome};
use crate::output::Output;
use crate::output::file;
use crate::output::format::spaced_hex;
use crate::targets::{Item, Targets};

pub fn run(out: &mut Output, targets: &Targets, args: &Dump) -> Exit {
    let item = if args.i2c {
        from_ddc(targets, args)?
    } else {
        targets.one(slice::from_ref(&args.target), 0)?
    };
    let bytes = &item.decoded.bytes;
    let path = args.output.as_deref().unwrap_or(Path::new("-"));
    if !(out.json && file::is_stdout(path)) {
        write(out, path, &format(bytes, args.format.unwrap_or(usual_format(out, path))), args)?;
    }
    if out.json {
        let (sha256, hex) = (&item.decoded.sha256, Hex::new(bytes));
        out.json_line(&serde_json::json!({ "source": item.source, "label": item.label, "sha256": sha256, "hex": hex }))?;
    }
    // A dump of the bytes would not show that they are wrong, so these warnings are printed too.
    for warning in item.decoded.warnings.iter().filter(|warning| {
        matches!(warning.kind(), WarningKind::BadChecksum | WarningKind::MissingBlocks)
    }) {
        out.message(&format_args!("warning: {}: {warning}", item.origin()))?;
    }
    Ok(Outcome::Success)
}

/// A file that already has these bytes loses nothing, so it needs no `--force`.
fn write(out: &mut Output, path: &Path, bytes: &[u8], args: &Dump) -> Result<(), Failure> {
    let old = fs::symlink_metadata(path).ok().filter(|old| old.is_file() && !file::is_stdout(path));
    let is_same = old.as_ref().is_some_and(|old| old.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|old| old == bytes);
    let input = if args.target == "-" { "/dev/stdin".as_ref() } else { args.target.as_os_str() };
    let identity = |file: fs::Metadata| (file.dev(), file.ino());
    let is_input =
        old.is_some_and(|old| fs::metadata(input).ok().map(identity) == Some(identity(old)));
    if is_input && !is_same {
        let why = "this is the input file, and the rest of its contents would be lost, so name another file";
        return Err(Failure::of(&path.to_string_lossy(), why));
    }
    file::write(out, path, bytes, args.force || is_same)
}

pub fn usual_format(out: &Output, path: &Path) -> Format {
    if out.is_terminal && file::is_stdout(path) { Format::Hex } else { Format::Raw }
}

fn from_ddc(targets: &Targets, args: &Dump) -> Result<Item, Failure> {
    let source = args.target.to_string_lossy().into_owned();
    if crate::targets::is_file(&args.target) {
        return Err(Failure::of(&source, "this is a file, and --i2c reads a monitor"));
    }
    let connector = targets.connector(&source)?;
    let name = connector.name();
    let bytes = ddc::read_connector(name).map_err(|error| Failure::of(name.as_str(), error))?;
    let decoded = Decoded::new(&bytes, false).map_err(|it| Failure::of(name.as_str(), it))?.into();
    let label = Some(name.short().to_owned());
    Ok(Item { source, label, number: None, starts_file: false, decoded, connector: None })
}

pub fn format(bytes: &[u8], format: Format) -> Vec<u8> {
    match format {
        Format::Raw => bytes.to_vec(),
        Format::Hex => {
            let block = |block: &[u8]| {
                block.chunks(16).map(|row| spaced_hex(row) + "\n").collect::<String>()
            };
            bytes.chunks(128).map(block).collect::<Vec<_>>().join("\n").into()
        }
        Format::C => {
            let row = |row: &[u8]| format!("\t0x{},\n", spaced_hex(row).replace(' ', ", 0x"));
            let rows: String = bytes.chunks(8).map(row).collect();
            format!("static const unsigned char edid[{}] = {{\n{rows}}};\n", bytes.len()).into()
        }
    }
}

//! Reads inputs within the limit, and writes outputs whole or not at all.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::ctl::failure::Failure;
use crate::ctl::output::Output;
use crate::dump;

/// The contents of a file or of `-`, which are one byte too long if they pass the limit.
pub fn read(name: &OsStr) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if name == "-" { Box::new(io::stdin()) } else { Box::new(File::open(name)?) };
    let mut bytes = Vec::with_capacity(1024);
    source.take(dump::MAX_LEN as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// Writes beside the file and renames. That cannot reach a device, nor an EEPROM in sysfs.
pub fn write(out: &mut Output, path: &Path, bytes: &[u8], overwrite: bool) -> Result<(), Failure> {
    if is_stdout(path) {
        return Ok(out.write_all(bytes)?);
    }
    if path == Path::new("/dev/null") {
        return Ok(());
    }
    let name = path.to_string_lossy();
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(Failure::of(&name, "not a regular file, so it is not written to"));
    }
    let replace = || {
        let permissions =
            old.as_ref().map_or(Permissions::from_mode(0o666), fs::Metadata::permissions);
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Without this, the error would name the temporary file.
        fs::metadata(folder)?;
        let mut file = tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        if overwrite { file.persist(&path) } else { file.persist_noclobber(&path) }
            .map_err(io::Error::from)
    };
    replace().map(drop).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => {
            Failure::of(&name, "the file exists (use --force to overwrite it)")
        }
        _ => Failure::of(&name, format_args!("cannot write: {error}")),
    })
}

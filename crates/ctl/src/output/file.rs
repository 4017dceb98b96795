//! Writes the file that `-o` names, whole or not at all.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::process::geteuid;

use super::{Output, complain};
use crate::failure::Failure;

pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].map(Path::new).contains(&path)
}

/// Writes a new file beside the old one and renames it, so it can never write to a device, to an
/// EEPROM in sysfs or through a symbolic link.
pub fn write(out: &mut Output, path: &Path, bytes: &[u8], overwrite: bool) -> Result<(), Failure> {
    let written = match path.to_str() {
        _ if is_stdout(path) => return Ok(out.write_all(bytes)?),
        Some("/dev/null") => Ok(()),
        Some("/dev/stderr" | "/dev/fd/2" | "/proc/self/fd/2") => io::stderr().write_all(bytes),
        _ if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") => {
            append_to_descriptor(path, bytes)
        }
        _ => replace(path, bytes, overwrite),
    };
    let name = path.to_string_lossy();
    written.map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => {
            Failure::of(&name, "the file exists (use --force to overwrite it)")
        }
        _ => Failure::of(&name, format_args!("cannot write: {error}")),
    })
}

fn not_a_file() -> io::Error {
    io::Error::other("it is not a regular file")
}

/// The shell has opened this descriptor, perhaps on a log file.
fn append_to_descriptor(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::options().append(true).open(path)?;
    let kind = file.metadata()?.file_type();
    if kind.is_file() || kind.is_fifo() { file.write_all(bytes) } else { Err(not_a_file()) }
}

fn replace(path: &Path, bytes: &[u8], overwrite: bool) -> io::Result<()> {
    let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
    // Every link in /dev stands for a device, and is not ours to replace.
    let is_link = |old: &Metadata| {
        old.is_symlink() && !fs::canonicalize(folder).is_ok_and(|it| it == Path::new("/dev"))
    };
    let old = fs::symlink_metadata(path).ok().filter(|old| !is_link(old));
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(not_a_file());
    }
    let mode = Permissions::from_mode(old.as_ref().map_or(0o666, |old| old.mode() & 0o777));
    let mut file = tempfile::Builder::new().permissions(mode.clone()).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    if let Some(old) = old.filter(|_| overwrite) {
        check_owner(&old, &folder.metadata()?)?;
        // File systems such as FAT have neither owners nor modes, so a failure does not stop the write.
        file.as_file().set_permissions(mode).ok();
        fchown(&file, None, Some(old.gid())).ok();
        if fchown(&file, Some(old.uid()), None).is_err() && old.uid() != geteuid().as_raw() {
            complain(
                &"note: the file is now yours, because only root can keep another user as its owner",
            );
        }
    }
    if overwrite {
        file.persist(path)?
    } else {
        file.persist_noclobber(path)?
    };
    Ok(())
}

/// A replaced file keeps its owner, who could then change it before root loads it. So in a folder
/// such as `/tmp`, it must belong to this user or to the one who ran sudo.
fn check_owner(file: &Metadata, folder: &Metadata) -> io::Result<()> {
    let sudo_user = std::env::var("SUDO_UID").ok().and_then(|uid| uid.parse().ok());
    let is_own = [Some(geteuid().as_raw()), sudo_user].contains(&Some(file.uid()));
    match folder.mode() & 0o002 == 0 || is_own {
        true => Ok(()),
        false => Err(io::Error::other("it is in a shared folder, and belongs to another user")),
    }
}

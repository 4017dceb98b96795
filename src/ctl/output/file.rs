//! Writes the file that `-o` names, whole or not at all.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::time::SystemTime;

use rustix::fs::{
    AtFlags, Mode, OFlags, RenameFlags, fstat, linkat, openat, renameat, renameat_with, statat,
    unlinkat,
};
use rustix::io::Errno;

use super::place::Place;
use super::{Output, complain};
use crate::ctl::failure::Failure;

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// Writes a new file beside the old one and renames it, so it can never write to a device or to an
/// EEPROM in sysfs.
pub fn write(out: &mut Output, path: &Path, bytes: &[u8], overwrite: bool) -> Result<(), Failure> {
    if is_stdout(path) {
        return Ok(out.write_all(bytes)?);
    }
    if path == Path::new("/dev/null") {
        return Ok(());
    }
    let written = Place::of(path).and_then(|place| match &place.old {
        Some(old) if old.is_symlink() => append_to_descriptor(&place, bytes),
        Some(old) if !old.is_file() => Err(not_a_file()),
        _ => replace(&place, bytes, overwrite),
    });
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

/// A name such as `/dev/stderr` means a stream that the shell has opened, perhaps on a log file.
fn append_to_descriptor(Place { folder, name, .. }: &Place, bytes: &[u8]) -> io::Result<()> {
    let target = statat(folder, name, AtFlags::empty())?;
    let is_target = |stream: &BorrowedFd| {
        fstat(stream).is_ok_and(|own| (own.st_dev, own.st_ino) == (target.st_dev, target.st_ino))
    };
    let (stdout, stderr) = (io::stdout(), io::stderr());
    if let Some(stream) = [stdout.as_fd(), stderr.as_fd()].into_iter().find(is_target) {
        return File::from(stream.try_clone_to_owned()?).write_all(bytes);
    }
    let flags = OFlags::WRONLY | OFlags::APPEND | OFlags::NOCTTY | OFlags::CLOEXEC;
    let mut file = File::from(openat(folder, name, flags, Mode::empty())?);
    let kind = file.metadata()?.file_type();
    if kind.is_file() || kind.is_fifo() { file.write_all(bytes) } else { Err(not_a_file()) }
}

fn replace(Place { folder, name, old }: &Place, bytes: &[u8], overwrite: bool) -> io::Result<()> {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
    let partial = format!(".edidctl-{}-{now}", std::process::id());
    let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
    let mode = Mode::from_raw_mode(old.as_ref().map_or(0o666, |old| old.mode() & 0o777));
    let mut file = File::from(openat(folder, &partial, flags, mode)?);
    let result = file.write_all(bytes).and_then(|()| file.sync_all()).and_then(|()| {
        if overwrite {
            old.iter().for_each(|old| copy_owner_and_mode(old, &file));
            return Ok(renameat(folder, &partial, folder, name)?);
        }
        match renameat_with(folder, &partial, folder, name, RenameFlags::NOREPLACE) {
            // NFS lacks that flag, but a hard link also refuses to replace a file.
            Err(Errno::INVAL) => Ok(linkat(folder, &partial, folder, name, AtFlags::empty())?),
            renamed => Ok(renamed?),
        }
    });
    unlinkat(folder, &partial, AtFlags::empty()).ok();
    result
}

/// File systems such as FAT have neither owners nor modes, so a failure does not stop the write.
fn copy_owner_and_mode(old: &Metadata, file: &File) {
    file.set_permissions(Permissions::from_mode(old.mode() & 0o777)).ok();
    fchown(file, None, Some(old.gid())).ok();
    fchown(file, Some(old.uid()), None).ok();
    if file.metadata().is_ok_and(|new| new.uid() != old.uid()) {
        complain(
            &"note: the file is now yours, because only root can keep another user as its owner",
        );
    }
}

//! Writes and deletes files as root, in folders that no other user can have prepared.
//!
//! Each operation opens the folder once, checks who owns it, and then works relative to that
//! descriptor. A folder that is swapped for a link in the meantime therefore redirects nothing.

use std::ffi::OsStr;
use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::Path;

use rustix::fs::{AtFlags, Mode, OFlags, open, openat, renameat, unlinkat};
use rustix::io::Errno;
use rustix::process::geteuid;

use crate::Error;
use crate::kernel::cannot_write;

/// A file has this name until it is complete. One name is enough, because every writer holds the
/// overrides' lock, and the next writer deletes what a killed one has left.
const PARTIAL: &str = ".edidd-partial";

/// Writes a file whole or not at all, even if the power fails. Anyone may read the file, just as
/// anyone may read an EDID in sysfs.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let replace = || {
        let (folder, name) = split(path)?;
        make_folder(folder)?;
        let folder = open_folder(folder)?;
        unlink(&folder, PARTIAL.as_ref())?;
        let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        let mut file = File::from(openat(&folder, PARTIAL, flags, Mode::RUSR | Mode::WUSR)?);
        file.write_all(bytes)?;
        file.set_permissions(Permissions::from_mode(0o644))?;
        file.sync_all()?;
        renameat(&folder, PARTIAL, &folder, name)?;
        folder.sync_all()
    };
    replace().map_err(|error| cannot_write(path, error))
}

/// Deletes one file, and returns whether it was there. It stays deleted even if the power fails.
pub fn delete(path: &Path) -> Result<bool, Error> {
    let remove = || {
        let (folder, name) = split(path)?;
        if fs::symlink_metadata(path).is_err() {
            return Ok(false);
        }
        let folder = open_folder(folder)?;
        unlink(&folder, name)?;
        folder.sync_all().map(|()| true)
    };
    remove().map_err(|error| cannot_write(path, error))
}

/// Removes a folder of ours if it is empty. A failure is ignored, since an empty folder is harmless.
pub fn remove_folder_if_empty(folder: &Path) {
    if folder.is_absolute() && open_folder(folder).is_ok() {
        delete(&folder.join(PARTIAL)).ok();
        fs::remove_dir(folder).ok();
    }
}

pub fn make_folder(folder: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o755).create(folder)
}

/// A relative path would depend on the directory in which the administrator happens to be.
fn split(path: &Path) -> io::Result<(&Path, &OsStr)> {
    let parts = path.parent().zip(path.file_name()).filter(|_| path.is_absolute());
    parts.ok_or_else(|| io::Error::other("the path is not absolute"))
}

/// The folder may be a symbolic link, but only one that belongs to us or to root.
fn open_folder(path: &Path) -> io::Result<File> {
    let is_ours = |metadata: &fs::Metadata| [0, geteuid().as_raw()].contains(&metadata.uid());
    let entry = fs::symlink_metadata(path)?;
    let mut flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
    flags.set(OFlags::NOFOLLOW, !entry.is_symlink());
    let folder = File::from(open(path, flags, Mode::empty())?);
    match is_ours(&entry) && is_ours(&folder.metadata()?) {
        true => Ok(folder),
        false => Err(io::Error::other("its folder belongs to another user")),
    }
}

fn unlink(folder: &File, name: &OsStr) -> io::Result<()> {
    match unlinkat(folder, name, AtFlags::empty()) {
        Ok(()) | Err(Errno::NOENT) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

//! Finds the folder and the name that an output path stands for, without trusting other users' links.
//!
//! An atomic write replaces the file that a link points to, so we have to resolve links ourselves.
//! That bypasses the kernel's `fs.protected_symlinks`, and this module makes up for it. It walks
//! the path by descriptors, so nobody can swap a part of the path after it has been checked.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::fs::{CWD, Mode, OFlags, PROC_SUPER_MAGIC, fstatfs, openat, readlinkat};
use rustix::io::Errno;
use rustix::process::geteuid;

/// This is the kernel's own limit.
const MAX_LINKS: usize = 40;

pub struct Place {
    pub folder: File,
    pub name: OsString,
    /// What is there now. It is a link only if it stands for a descriptor, as `/proc/self/fd/2` does.
    pub old: Option<Metadata>,
}

impl Place {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut folder = open_path(CWD, ".".as_ref(), OFlags::empty())?;
        let (mut names, mut links) = (names_backward(path), 0);
        while let Some(name) = names.pop() {
            let is_last = names.is_empty();
            let entry = match open_path(&folder, &name, OFlags::NOFOLLOW) {
                Err(error) if is_last && error.kind() == io::ErrorKind::NotFound => {
                    return Ok(Self { folder, name, old: None });
                }
                entry => entry?,
            };
            let metadata = entry.metadata()?;
            // Only the kernel can follow the links in /proc, and no user can plant one there.
            if metadata.is_symlink() && fstatfs(&entry)?.f_type != PROC_SUPER_MAGIC {
                check_link(&name, &metadata, &folder.metadata()?)?;
                links += 1;
                if links > MAX_LINKS {
                    return Err(Errno::LOOP.into());
                }
                let target = readlinkat(&entry, "", Vec::new())?;
                names.extend(names_backward(OsStr::from_bytes(target.as_bytes()).as_ref()));
            } else if is_last {
                check_file(&metadata, &folder.metadata()?)?;
                return Ok(Self { folder, name, old: Some(metadata) });
            } else if metadata.is_symlink() {
                folder = open_path(&folder, &name, OFlags::empty())?;
            } else {
                folder = entry;
            }
        }
        Err(Errno::NOENT.into())
    }
}

/// The parts of a path, last first. A final slash becomes `.`, so that the path must be a folder.
fn names_backward(path: &Path) -> Vec<OsString> {
    let dot = path.as_os_str().as_bytes().ends_with(b"/").then(|| ".".into());
    dot.into_iter().chain(path.iter().rev().map(OsStr::to_owned)).collect()
}

fn open_path(folder: impl std::os::fd::AsFd, name: &OsStr, flags: OFlags) -> io::Result<File> {
    Ok(openat(folder, name, flags | OFlags::PATH | OFlags::CLOEXEC, Mode::empty())?.into())
}

/// Root never follows a link whose owner we do not trust, as `is_strangers` decides. Other users
/// refuse such a link only in a shared folder such as `/tmp`.
fn check_link(name: &OsStr, link: &Metadata, folder: &Metadata) -> io::Result<()> {
    if is_strangers(link) && (geteuid().is_root() || is_shared(folder)) {
        let name = name.to_string_lossy();
        return Err(io::Error::other(format!("the link {name} belongs to another user")));
    }
    Ok(())
}

/// A replaced file keeps its owner, who could then change it before root loads it. The kernel's
/// `fs.protected_regular` refuses the same case.
fn check_file(file: &Metadata, folder: &Metadata) -> io::Result<()> {
    if file.is_file() && is_strangers(file) && is_shared(folder) {
        return Err(io::Error::other("it is in a shared folder, and belongs to another user"));
    }
    Ok(())
}

fn is_shared(folder: &Metadata) -> bool {
    Mode::from_raw_mode(folder.mode()).contains(Mode::WOTH)
}

/// We trust the current user, the user who ran sudo, and the owner of `/`. That owner is root,
/// whose uid is not 0 inside some containers.
fn is_strangers(entry: &Metadata) -> bool {
    let sudo_user = std::env::var("SUDO_UID").ok().and_then(|uid| uid.parse().ok());
    let root = Path::new("/").metadata().ok().map(|root| root.uid());
    ![Some(geteuid().as_raw()), sudo_user, root].contains(&Some(entry.uid()))
}

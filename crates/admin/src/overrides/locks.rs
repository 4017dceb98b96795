//! The lock files by which the programs that change overrides know of each other.

use std::fs::{File, OpenOptions, TryLockError};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use edidd_hardware::drm::firmware;
use edidd_state::ConnectorName;

use super::files::{self, RUNTIME};
use crate::kernel::cannot_write;
use crate::{Error, own_files};

/// A process for whose lifetime overrides can be kept. However it ends, the kernel then drops its
/// lock, and the service withdraws them.
pub struct Holder {
    pub id: u32,
    _lock: File,
}

impl Holder {
    /// The caller must hold the lock, and must have cleared away any earlier holder with its id.
    pub fn new() -> Result<Self, Error> {
        let id = std::process::id();
        Ok(Self { id, _lock: take_lock(files::holder_path(id), || ())? })
    }

    pub(super) fn wait_for_end(id: u32) {
        File::open(files::holder_path(id)).and_then(|file| file.lock_shared()).ok();
    }
}

/// A user who may not open the file has to assume that it is locked.
pub(super) fn is_locked(path: &Path) -> bool {
    match File::open(path) {
        Ok(file) => matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)),
        Err(error) => error.kind() == io::ErrorKind::PermissionDenied,
    }
}

/// Only the holder of this lock may change overrides. `before_waiting` runs if another process
/// holds it. Nobody holds it while waiting for an answer.
pub fn lock(before_waiting: impl FnOnce()) -> Result<File, Error> {
    take_lock("lock", before_waiting)
}

/// The holder of this lock has an override on trial on this connector. Take it before [`lock`].
pub fn lock_connector(name: &ConnectorName, before_waiting: impl FnOnce()) -> Result<File, Error> {
    take_lock(firmware::replug_mark(name), before_waiting)
}

/// Takes the same lock without waiting.
pub fn try_lock_connector(name: &ConnectorName) -> Result<Option<File>, Error> {
    Ok(Some(open_lock(firmware::replug_mark(name))?).filter(|file| file.try_lock().is_ok()))
}

/// Waits for any change of an override to end, and keeps the next from starting. It creates nothing.
pub fn lock_against_changes() -> Option<File> {
    File::open(Path::new(RUNTIME).join("lock")).ok().filter(|file| file.lock_shared().is_ok())
}

fn take_lock(name: impl AsRef<Path>, before_waiting: impl FnOnce()) -> Result<File, Error> {
    let file = open_lock(name)?;
    if file.try_lock().is_err() {
        before_waiting();
        file.lock().map_err(|error| Error::of("cannot wait for another command", error))?;
    }
    Ok(file)
}

pub(super) fn open_lock(name: impl AsRef<Path>) -> Result<File, Error> {
    let path = Path::new(RUNTIME).join(name);
    let open = || {
        own_files::make_folder(Path::new(RUNTIME))?;
        // Anyone who could open the file could hold the lock.
        OpenOptions::new().create(true).append(true).mode(0o600).open(&path)
    };
    open().map_err(|error| cannot_write(&path, error))
}

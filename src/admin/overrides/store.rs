//! Where overrides are written down: the active ones until the next boot, the kept ones for good.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use inotify::{Inotify, WatchMask};
use tokio::sync::Notify;

use super::record::{Active, Override};
use crate::admin::Error;
use crate::admin::kernel::cannot_write;
use crate::admin::own_files::{delete, make_folder, write};
use crate::drm::ConnectorName;

const KEPT: &str = "/etc/edidd/overrides";
pub const RUNTIME: &str = "/run/edidd";
/// The largest EDID takes half of this.
const MAX_FILE_LEN: u64 = 128 << 10;

/// Whoever holds it may change overrides. `before_waiting` runs if another has it, as during a trial.
pub fn lock(before_waiting: impl FnOnce()) -> Result<File, Error> {
    let path = Path::new(RUNTIME).join("lock");
    let open = || {
        make_folder(Path::new(RUNTIME))?;
        // Anyone who could open it could hold it.
        let file = OpenOptions::new().create(true).append(true).mode(0o600).open(&path)?;
        if file.try_lock().is_err() {
            before_waiting();
            file.lock()?;
        }
        Ok(file)
    };
    open().map_err(|error| cannot_write(&path, error))
}

pub fn active() -> Vec<Active> {
    read_all(RUNTIME).filter_map(|(_, text)| Active::parse(&text.ok()?).ok()).collect()
}

pub fn active_on(connector: &ConnectorName) -> Option<Active> {
    active().into_iter().find(|active| active.connector == *connector)
}

pub fn note_active(active: &Active) -> Result<(), Error> {
    write(&path_of(RUNTIME, active.connector.as_str()), active.to_text().as_bytes())
}

pub fn forget_active(connector: &ConnectorName) -> Result<bool, Error> {
    delete(&path_of(RUNTIME, connector.as_str()))
}

/// Each kept override, or what is wrong with its file.
pub fn kept() -> Vec<Result<Override, Error>> {
    let parse = |(path, text): (PathBuf, io::Result<String>)| {
        let request =
            text.map_err(|error| error.to_string()).and_then(|text| Override::parse(&text));
        request.map_err(|why| {
            Error::of(&path.to_string_lossy(), format_args!("skipped as damaged: {why}"))
        })
    };
    read_all(KEPT).map(parse).collect()
}

/// It is notified whenever a kept override is deleted, by `remove` or by hand.
pub fn watch_deletions() -> Arc<Notify> {
    let notify = Arc::new(Notify::new());
    let watched = Inotify::init().and_then(|inotify| {
        inotify.watches().add(KEPT, WatchMask::DELETE | WatchMask::MOVED_FROM).map(|_| inotify)
    });
    // With no folder nothing is kept. With no inotify, the next hotplug shows a deletion.
    if let Ok(mut inotify) = watched {
        let notify = Arc::clone(&notify);
        std::thread::spawn(move || {
            while inotify.read_events_blocking(&mut [0; 1024]).is_ok() {
                notify.notify_one();
            }
        });
    }
    notify
}

/// Writes it to a file of this name, and deletes those that it replaces.
pub fn keep(
    name: &str,
    request: &Override,
    is_replaced: impl Fn(&Override) -> bool,
) -> Result<PathBuf, Error> {
    let own = path_of(KEPT, name);
    write(&own, request.to_text().as_bytes())?;
    delete_kept(|path, other| path != own && other.is_some_and(&is_replaced))?;
    Ok(own)
}

/// Deletes those that are meant, and a damaged file of this port. Says whether there was one.
pub fn discard(port: &str, is_meant: impl Fn(&Override) -> bool) -> Result<bool, Error> {
    let is_of_port = |path: &Path| port.contains('/') && path == path_of(KEPT, port);
    delete_kept(|path, request| request.map_or(is_of_port(path), &is_meant))
}

/// It goes by the contents, since a file that was copied from another machine may have any name.
fn delete_kept(goes: impl Fn(&Path, Option<&Override>) -> bool) -> Result<bool, Error> {
    read_all(KEPT).try_fold(false, |any, (path, text)| {
        let request = text.ok().and_then(|text| Override::parse(&text).ok());
        Ok(goes(&path, request.as_ref()) && delete(&path)? || any)
    })
}

fn path_of(folder: &str, name: &str) -> PathBuf {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || ".-".contains(c);
    Path::new(folder).join(name.replace(|c| !is_plain(c), "_") + ".conf")
}

fn read_all(folder: &str) -> impl Iterator<Item = (PathBuf, io::Result<String>)> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        path.extension().is_some_and(|extension| extension == "conf") && path.is_file()
    });
    paths.sort();
    paths.into_iter().map(|path| {
        let text = File::open(&path).and_then(|file| io::read_to_string(file.take(MAX_FILE_LEN)));
        (path, text)
    })
}

//! Watches for writes to the connectors' `status` files. Such a write makes the kernel probe, and
//! often no udev event follows.

use std::collections::{BTreeSet, HashMap};
use std::io;

use inotify::{EventMask, Inotify, WatchDescriptor, WatchMask};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::{Scope, sysfs};
use crate::model::ConnectorName;

pub struct StatusWrites {
    inotify: AsyncFd<Inotify>,
    watched: HashMap<WatchDescriptor, ConnectorName>,
}

impl StatusWrites {
    #[allow(unsafe_code)]
    pub fn open() -> io::Result<Self> {
        // SAFETY: it owns its descriptor, and closes it only when it is dropped.
        let inotify =
            unsafe { AsyncFd::register_with_interest(Inotify::init()?, Interest::READABLE) }?;
        let mut writes = Self { inotify, watched: HashMap::new() };
        writes.watch_connectors();
        Ok(writes)
    }

    /// Call this when connectors have appeared or disappeared. Sysfs does not end the watch on a
    /// folder that it removes.
    pub fn watch_connectors(&mut self) {
        let mut watches = self.inotify.get_ref().watches();
        let old = std::mem::take(&mut self.watched);
        for name in super::connectors().unwrap_or_default() {
            // A write that the kernel refuses can still probe, and only its close is reported.
            match watches.add(sysfs::path(&name, ""), WatchMask::MODIFY | WatchMask::CLOSE_WRITE) {
                Ok(watch) => drop(self.watched.insert(watch, name)),
                Err(error) => tracing::debug!("{name}: cannot watch its status: {error}"),
            }
        }
        for gone in old.into_keys().filter(|watch| !self.watched.contains_key(watch)) {
            watches.remove(gone).ok();
        }
    }

    /// Waits for a write. Safe to cancel.
    pub async fn next(&mut self) -> io::Result<Scope> {
        let mut buffer = [0; 1024];
        loop {
            let mut ready = self.inotify.readable_mut().await?;
            let Ok(events) = ready.try_io(|inotify| inotify.get_mut().read_events(&mut buffer))
            else {
                continue;
            };
            let mut cards = BTreeSet::new();
            for event in events? {
                if event.mask.contains(EventMask::Q_OVERFLOW) {
                    return Ok(Scope::Everything);
                }
                if event.name.is_some_and(|name| name == "status") {
                    cards.extend(self.watched.get(&event.wd).map(|name| name.card().to_owned()));
                }
            }
            if !cards.is_empty() {
                return Ok(Scope::Cards(cards));
            }
        }
    }
}

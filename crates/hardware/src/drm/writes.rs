//! Watches for writes to the connectors' `status` files. Such a write makes the kernel probe, and
//! often no udev event follows.

use std::collections::{BTreeSet, HashMap};
use std::io;

use edidd_state::ConnectorName;
use futures_util::{FutureExt, StreamExt};
use inotify::{EventMask, EventStream, Inotify, WatchDescriptor, WatchMask};

use super::{Scope, sysfs};

pub struct StatusWrites {
    events: EventStream<[u8; 1024]>,
    watched: HashMap<WatchDescriptor, ConnectorName>,
}

impl StatusWrites {
    pub fn open() -> io::Result<Self> {
        let events = Inotify::init()?.into_event_stream([0; 1024])?;
        let mut writes = Self { events, watched: HashMap::new() };
        writes.watch_connectors();
        Ok(writes)
    }

    /// Call this when connectors have appeared or disappeared. Sysfs does not end the watch on a
    /// folder that it removes.
    pub fn watch_connectors(&mut self) {
        let mut watches = self.events.watches();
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
        let mut cards = BTreeSet::new();
        loop {
            // One write gives several events, which are taken together.
            let next = self.events.next();
            let event = if cards.is_empty() { next.await } else { next.now_or_never().flatten() };
            let Some(event) = event.transpose()? else { return Ok(Scope::Cards(cards)) };
            if event.mask.contains(EventMask::Q_OVERFLOW) {
                return Ok(Scope::Everything);
            }
            if event.name.is_some_and(|name| name == "status") {
                cards.extend(self.watched.get(&event.wd).map(|name| name.card().to_owned()));
            }
        }
    }
}

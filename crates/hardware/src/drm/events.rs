//! Hotplug events. We treat each one only as a request to scan a card.
//!
//! We listen to both udevd and the kernel. The kernel's events arrive even when udevd is absent or
//! restarting. udevd's events arrive in containers that get no others, and they come after its
//! rules have given us access to a new I²C node. A duplicate event costs only a second scan.

use std::collections::{BTreeSet, VecDeque};
use std::io;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use udev::{MonitorBuilder, MonitorSocket};

/// A storm is taken in batches of this size, between which bus calls are served.
const BATCH: usize = 256;

/// The cards to scan.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Scope {
    Cards(BTreeSet<String>),
    Everything,
}

impl Scope {
    pub fn covers(&self, card: &str) -> bool {
        match self {
            Self::Cards(cards) => cards.contains(card),
            Self::Everything => true,
        }
    }
}

/// What a batch of events said.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct EventBatch {
    /// The cards that sent an event.
    pub cards: BTreeSet<String>,
    /// The cards for which an event has arrived a second time, from the other source.
    pub duplicates: BTreeSet<String>,
    /// The cards whose event had `HOTPLUG=1`. `udevadm trigger` and the end of a lease lack that, and
    /// the announcement of an override does not count.
    pub hotplugged: BTreeSet<String>,
    /// A card or a connector came or went.
    pub added_or_removed: bool,
    /// A bus that could not be opened may open now.
    pub new_bus: bool,
    /// Events were lost.
    pub overflow: bool,
}

impl EventBatch {
    pub fn scope(&self) -> Scope {
        match self.new_bus || self.overflow {
            true => Scope::Everything,
            false => Scope::Cards(self.cards.clone()),
        }
    }

    fn add(&mut self, event: &udev::Event, is_duplicate: bool) {
        let name = event.sysname().to_string_lossy();
        match event.subsystem().and_then(|name| name.to_str()) {
            Some("drm") if name.starts_with("card") => {
                self.added_or_removed |= event.event_type() != udev::EventType::Change;
                // A connector's name starts with its card's.
                let card = name.split('-').next().unwrap_or_default().to_owned();
                let has = |key| event.property_value(key).is_some_and(|value| value == "1");
                if !is_duplicate && has("HOTPLUG") && !has("SYNTH_ARG_EDIDD") {
                    self.hotplugged.insert(card.clone());
                }
                if is_duplicate { &mut self.duplicates } else { &mut self.cards }.insert(card);
            }
            Some("i2c-dev") => self.new_bus |= event.event_type() != udev::EventType::Remove,
            _ => {}
        }
    }
}

/// The two event sockets. Open them before the first scan, or an event in between is lost.
pub struct Events {
    sockets: [AsyncFd<MonitorSocket>; 2],
    /// The sequence numbers of the latest events, which udevd passes on unchanged.
    recent: VecDeque<u64>,
}

impl Events {
    pub fn open() -> io::Result<Self> {
        let udev = MonitorBuilder::new()?.match_subsystem("drm")?.match_subsystem("i2c-dev")?;
        let udev = udev.listen()?;
        // libudev would filter the kernel's events only after waking us, and then they would look
        // like lost ones.
        let kernel = MonitorBuilder::new_kernel()?.listen()?;
        if let Err(error) = super::filter::attach(&kernel) {
            tracing::warn!(
                "the events of all devices will wake the daemon, because no socket filter could be attached: {error}"
            );
        }
        let sockets = [register(udev)?, register(kernel)?];
        Ok(Self { sockets, recent: VecDeque::new() })
    }

    /// Waits for events. Safe to cancel.
    pub async fn next(&mut self) -> io::Result<EventBatch> {
        loop {
            let mut ready = tokio::select! {
                ready = self.sockets[0].readable() => ready?,
                ready = self.sockets[1].readable() => ready?,
            };
            if !is_readable(ready.get_inner()) {
                ready.clear_ready();
                continue;
            }
            let batch = self.waiting();
            if batch != EventBatch::default() {
                return Ok(batch);
            }
            // A storm of events from another subsystem must not block the other tasks either.
            tokio::task::yield_now().await;
        }
    }

    /// Takes the events that have arrived already.
    pub fn waiting(&mut self) -> EventBatch {
        let mut batch = EventBatch::default();
        for socket in self.sockets.iter().map(AsyncFd::get_ref) {
            for _ in (0..BATCH).take_while(|_| is_readable(socket)) {
                let Some(event) = socket.iter().next() else {
                    // The udev crate reports an overflow (ENOBUFS) only as a readable socket with
                    // no event.
                    batch.overflow = true;
                    continue;
                };
                batch.add(&event, self.recent.contains(&event.sequence_number()));
                self.recent.truncate(BATCH - 1);
                self.recent.push_front(event.sequence_number());
            }
        }
        batch
    }
}

#[allow(unsafe_code)]
fn register(socket: MonitorSocket) -> io::Result<AsyncFd<MonitorSocket>> {
    // SAFETY: the socket owns its descriptor, and libudev closes it only when the socket is dropped.
    Ok(unsafe { AsyncFd::register_with_interest(socket, Interest::READABLE) }?)
}

/// libudev gives the same result for an empty socket and for a message that it dropped, so we ask
/// the kernel. A pending error counts as readable.
fn is_readable(socket: &MonitorSocket) -> bool {
    let mut sockets = [PollFd::new(socket, PollFlags::IN)];
    rustix::io::retry_on_intr(|| poll(&mut sockets, Some(&Timespec::default()))) == Ok(1)
}

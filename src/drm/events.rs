//! Hotplug events. Each says no more than "look at this card".
//!
//! Both udevd and the kernel are heard. The kernel's events arrive with no udevd and while it
//! restarts. udevd's arrive in containers that get no others, and after its rules have opened a
//! new I²C node to us. Hearing one twice costs a second look.

use std::collections::BTreeSet;
use std::io;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use udev::{MonitorBuilder, MonitorSocket};

/// A storm is taken in batches of this size, between which bus calls are served.
const BATCH: usize = 256;

/// The cards to look at.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Scope {
    Cards(BTreeSet<String>),
    Everything,
}

impl Scope {
    pub const NOTHING: Self = Self::Cards(BTreeSet::new());

    pub fn covers(&self, card: &str) -> bool {
        match self {
            Self::Cards(cards) => cards.contains(card),
            Self::Everything => true,
        }
    }

    fn widen(&mut self, event: &udev::Event) {
        let name = event.sysname().to_string_lossy();
        match (event.subsystem().and_then(|name| name.to_str()), &mut *self) {
            // A connector's name starts with its card's.
            (Some("drm"), Self::Cards(cards)) if name.starts_with("card") => {
                cards.extend(name.split('-').next().map(str::to_owned));
            }
            // A bus that could not be opened may open now.
            (Some("i2c-dev"), _) if event.event_type() != udev::EventType::Remove => {
                *self = Self::Everything
            }
            _ => {}
        }
    }
}

/// The two event sockets. Open them before the first scan, or an event in between is lost.
pub struct Events([AsyncFd<MonitorSocket>; 2]);

impl Events {
    pub fn open() -> io::Result<Self> {
        let udev = MonitorBuilder::new()?.match_subsystem("drm")?.match_subsystem("i2c-dev")?;
        // libudev would filter the kernel's events only after waking us, and then they would look
        // like lost ones.
        let kernel = MonitorBuilder::new_kernel()?;
        Ok(Self([register(udev.listen()?)?, register(kernel.listen()?)?]))
    }

    /// Waits for events. Safe to cancel.
    pub async fn next(&self) -> io::Result<Scope> {
        loop {
            let mut ready = tokio::select! {
                ready = self.0[0].readable() => ready?,
                ready = self.0[1].readable() => ready?,
            };
            if !is_readable(ready.get_inner()) {
                ready.clear_ready();
                continue;
            }
            let scope = self.waiting();
            if scope != Scope::NOTHING {
                return Ok(scope);
            }
            // A storm from another subsystem must not keep the thread either.
            tokio::task::yield_now().await;
        }
    }

    /// Takes the events that have arrived already.
    pub fn waiting(&self) -> Scope {
        let mut scope = Scope::NOTHING;
        for socket in self.0.iter().map(AsyncFd::get_ref) {
            for _ in (0..BATCH).take_while(|_| is_readable(socket)) {
                match socket.iter().next() {
                    Some(event) => scope.widen(&event),
                    // This is all that the crate shows of an overflow (ENOBUFS).
                    None => scope = Scope::Everything,
                }
            }
        }
        scope
    }
}

#[allow(unsafe_code)]
fn register(socket: MonitorSocket) -> io::Result<AsyncFd<MonitorSocket>> {
    // SAFETY: the socket owns its descriptor, and libudev closes it only when the socket is dropped.
    Ok(unsafe { AsyncFd::register_with_interest(socket, Interest::READABLE) }?)
}

/// libudev reports an empty socket and a message that it dropped alike, so the kernel is asked. A
/// pending error counts as readable.
fn is_readable(socket: &MonitorSocket) -> bool {
    let mut sockets = [PollFd::new(socket, PollFlags::IN)];
    rustix::io::retry_on_intr(|| poll(&mut sockets, Some(&Timespec::default()))) == Ok(1)
}

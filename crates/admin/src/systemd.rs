//! What the root services need from the system, without a connection to systemd or the bus.
//!
//! A process with uid 0 that can reach either of them can have systemd run anything, whatever its
//! own sandbox is. So the units forbid the system call `connect`, and this module does without it.

use std::io;
use std::os::fd::OwnedFd;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::sync::Arc;

use rustix::io::Errno;
use rustix::time::{
    ClockId, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, clock_gettime,
    timerfd_create, timerfd_settime,
};
use tokio::sync::Notify;

use crate::Error;

pub fn is_supervising() -> bool {
    std::env::var_os("NOTIFY_SOCKET").is_some()
}

/// Tells systemd of a state such as `READY=1`. The crate `sd-notify` would call `connect`.
pub fn notify(state: &str) {
    let Some(name) = std::env::var_os("NOTIFY_SOCKET") else { return };
    let address = match name.as_bytes().strip_prefix(b"@") {
        Some(name) => SocketAddr::from_abstract_name(name),
        None => SocketAddr::from_pathname(&name),
    };
    address.and_then(|to| UnixDatagram::unbound()?.send_to_addr(state.as_bytes(), &to)).ok();
}

/// The result is notified at the end of each suspend, during which monitors are swapped with no
/// event. The kernel cancels a timer whenever the wall clock jumps, and a resume is such a jump.
pub fn watch_resumes() -> Result<Arc<Notify>, Error> {
    let timer = timerfd_create(TimerfdClockId::Realtime, TimerfdFlags::CLOEXEC)
        .map_err(|error| Error::of("cannot watch for a resume", error))?;
    let resumed = Arc::new(Notify::new());
    let notify = Arc::clone(&resumed);
    std::thread::spawn(move || {
        let mut asleep = time_asleep();
        while wait_for_clock_jump(&timer).is_ok() {
            // If the time asleep has not grown, then someone has only set the clock.
            let before = std::mem::replace(&mut asleep, time_asleep());
            if asleep - before > (Timespec { tv_sec: 0, tv_nsec: 100_000_000 }) {
                notify.notify_one();
            }
        }
    });
    Ok(resumed)
}

fn wait_for_clock_jump(timer: &OwnedFd) -> io::Result<()> {
    let never = Itimerspec {
        it_value: Timespec { tv_sec: i64::MAX, tv_nsec: 0 },
        it_interval: Timespec::default(),
    };
    let flags = TimerfdTimerFlags::ABSTIME | TimerfdTimerFlags::CANCEL_ON_SET;
    let waited =
        timerfd_settime(timer, flags, &never).and_then(|_| rustix::io::read(timer, &mut [0; 8]));
    match waited {
        Ok(_) | Err(Errno::CANCELED | Errno::INTR) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

fn time_asleep() -> Timespec {
    clock_gettime(ClockId::Boottime) - clock_gettime(ClockId::Monotonic)
}

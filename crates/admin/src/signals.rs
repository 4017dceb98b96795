//! The signals that would end or stop the program while a connector is half changed.

use std::io;

use nix::sys::signal::{SIGTTIN, SIGTTOU, SigSet};
use rustix::process::Signal as Number;
use tokio::runtime::Runtime;
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::Error;

/// Once this exists, only SIGKILL and SIGSTOP can end or stop the program.
pub struct Signals(Vec<Signal>);

impl Signals {
    pub fn catch(runtime: &Runtime) -> Result<Self, Error> {
        // A background job is stopped when it uses its terminal, unless it blocks these two.
        // Threads that start later inherit the block.
        let blocked = SigSet::from_iter([SIGTTIN, SIGTTOU]).thread_block();
        blocked.map_err(|error| Error::of("cannot block signals", error))?;
        let _context = runtime.enter();
        let numbers = [Number::INT, Number::TERM, Number::HUP, Number::QUIT, Number::TSTP];
        let listen = |number: Number| signal(SignalKind::from_raw(number.as_raw()));
        let signals: io::Result<_> = numbers.into_iter().map(listen).collect();
        signals.map(Self).map_err(|error| Error::of("cannot catch signals", error))
    }

    /// Waits for one of the signals, which may have arrived before this call. It is safe to cancel.
    pub async fn next(&mut self) {
        futures_util::future::select_all(self.0.iter_mut().map(|one| Box::pin(one.recv()))).await;
    }
}

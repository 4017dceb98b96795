//! The signals that would end or stop the program while a connector is half changed.

use std::io;

use rustix::process::Signal as Number;
use tokio::runtime::Runtime;
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::admin::Error;

/// From its making on, no signal but SIGKILL ends or stops the program.
pub struct Signals(Vec<Signal>);

impl Signals {
    pub fn catch(runtime: &Runtime) -> Result<Self, Error> {
        let _context = runtime.enter();
        let numbers = [Number::INT, Number::TERM, Number::HUP, Number::QUIT, Number::TSTP];
        let listen = |number: Number| signal(SignalKind::from_raw(number.as_raw()));
        let signals: io::Result<_> = numbers.into_iter().map(listen).collect();
        signals.map(Self).map_err(|error| Error::of("cannot catch signals", error))
    }

    /// Waits for one, which may have come earlier. Safe to cancel.
    pub async fn next(&mut self) {
        futures_util::future::select_all(self.0.iter_mut().map(|one| Box::pin(one.recv()))).await;
    }
}

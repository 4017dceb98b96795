//! "Keep this?", for someone whose screen may have just gone black.

use std::io::{self, Write};
use std::time::Duration;

use rustix::process::Signal as Number;
use tokio::runtime::Runtime;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::oneshot;

use crate::failure::Failure;
use crate::runtime;

const PATIENCE: Duration = Duration::from_secs(20);

/// From its making on, no signal but SIGKILL ends or stops the program. Each means "no".
pub struct Question {
    signals: Vec<Signal>,
    runtime: Runtime,
}

impl Question {
    pub fn prepare() -> Result<Self, Failure> {
        let runtime = runtime::start()?;
        let numbers = [Number::INT, Number::TERM, Number::HUP, Number::QUIT, Number::TSTP];
        let listen = |number: Number| signal(SignalKind::from_raw(number.as_raw()));
        let signals =
            runtime.block_on(async { numbers.into_iter().map(listen).collect::<io::Result<_>>() });
        Ok(Self {
            signals: signals.map_err(|error| Failure::of("cannot catch signals", error))?,
            runtime,
        })
    }

    /// A terminal that is gone is no reason to stay, so nothing here fails.
    pub fn is_confirmed(&mut self, warnings: &[String]) -> bool {
        let warnings: String =
            warnings.iter().map(|warning| format!("edidctl: {warning}\n")).collect();
        let (sender, answer) = oneshot::channel();
        // Output can be held up, as by Ctrl-S, and the time must run all the same.
        std::thread::spawn(move || {
            write!(
                io::stderr(),
                "{warnings}Keep this? It goes back in {} seconds. [y/N] ",
                PATIENCE.as_secs()
            )
            .ok();
            let mut line = String::new();
            io::stdin().read_line(&mut line).ok();
            sender.send(matches!(line.trim().to_lowercase().as_str(), "y" | "yes"))
        });
        let signals = futures_util::future::select_all(
            self.signals.iter_mut().map(|signal| Box::pin(signal.recv())),
        );
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                _ = signals => false,
                answer = tokio::time::timeout(PATIENCE, answer) => answer == Ok(Ok(true)),
            }
        })
    }
}

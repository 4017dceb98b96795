//! Asks whether to keep an override. The user's screen may just have gone black, so silence means no.

use std::io::{self, Write};
use std::time::Duration;

use edidd_admin::overrides::apply::TRIAL;
use edidd_admin::signals::Signals;
use edidd_client::runtime;
use rustix::process::getpgrp;
use rustix::termios::tcgetpgrp;
use tokio::runtime::Runtime;
use tokio::sync::oneshot;

use crate::failure::Failure;

/// Once this exists, each signal means "no".
pub struct Question {
    signals: Signals,
    runtime: Runtime,
}

impl Question {
    pub fn prepare() -> Result<Self, Failure> {
        let runtime = runtime::start()?;
        Ok(Self { signals: Signals::catch(&runtime)?, runtime })
    }

    /// If the terminal has gone, the override must still be reverted, so nothing here returns an
    /// error.
    pub fn is_confirmed(&mut self, warnings: &[String]) -> bool {
        let warnings: String =
            warnings.iter().map(|warning| format!("edidctl: warning: {warning}\n")).collect();
        let (sender, answer) = oneshot::channel();
        // Output can block, for example after Ctrl-S, and the countdown must continue anyway.
        std::thread::spawn(move || {
            let question =
                format!("Keep this override? It will be reverted in {} seconds.", TRIAL.as_secs());
            write!(io::stderr(), "{warnings}{question} [y/N] ").ok();
            wait_for_foreground();
            let mut line = String::new();
            io::stdin().read_line(&mut line).ok();
            sender.send(matches!(line.trim().to_lowercase().as_str(), "y" | "yes"))
        });
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                () = self.signals.next() => false,
                answer = tokio::time::timeout(TRIAL, answer) => answer == Ok(Ok(true)),
            }
        })
    }
}

/// A background job cannot read its terminal, and no signal tells it reliably when `fg` is typed.
fn wait_for_foreground() {
    while tcgetpgrp(io::stdin()).is_ok_and(|foreground| foreground != getpgrp()) {
        std::thread::sleep(Duration::from_millis(100));
    }
}

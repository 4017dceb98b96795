//! The waits of `override apply`, which are for an answer or for a command. The user's screen may just have gone black, so silence means no.

use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use edidd_admin::overrides::apply::TRIAL;
use edidd_admin::signals::Signals;
use edidd_client::runtime;
use rustix::process::{Pid, Signal, getpgrp, kill_process};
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

    /// Runs a shell command, and returns its exit status. A signal to us ends the command too.
    pub fn run(&mut self, command: &str) -> Result<u8, Failure> {
        let failure = |error| Failure::of("cannot run the command", error);
        let mut child = Command::new("/bin/sh").args(["-c", command]).spawn().map_err(failure)?;
        let (pid, mut ended) =
            (Pid::from_child(&child), self.runtime.spawn_blocking(move || child.wait()));
        let status = self.runtime.block_on(async {
            loop {
                tokio::select! {
                    biased;
                    status = &mut ended => break status?,
                    () = self.signals.next() => [Signal::TERM, Signal::CONT].map(|it| kill_process(pid, it).ok()),
                };
            }
        });
        let status = status.map_err(failure)?;
        Ok(status.code().or(status.signal().map(|number| 128 + number)).unwrap_or_default() as u8)
    }
}

/// A background job cannot read its terminal, and no signal tells it reliably when `fg` is typed.
fn wait_for_foreground() {
    while tcgetpgrp(io::stdin()).is_ok_and(|foreground| foreground != getpgrp()) {
        std::thread::sleep(Duration::from_millis(100));
    }
}

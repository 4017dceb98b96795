//! A count on the terminal, for a batch that runs longer than a second.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::output::Output;

const QUIET: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

pub struct Progress {
    total: usize,
    /// When to draw next, if standard error is a terminal.
    due: Option<Instant>,
    drawn: bool,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        Self {
            total,
            due: io::stderr().is_terminal().then(|| Instant::now() + QUIET),
            drawn: false,
        }
    }

    pub fn show(&mut self, done: usize, out: &mut Output) -> io::Result<()> {
        if self.due.is_some_and(|due| due <= Instant::now()) {
            out.flush()?;
            write!(io::stderr(), "\r{done} of {} read", self.total).ok();
            (self.due, self.drawn) = (Some(Instant::now() + REDRAW), true);
        }
        Ok(())
    }

    /// Erases the count, so that other text can be printed.
    pub fn clear(&mut self) {
        if std::mem::take(&mut self.drawn) {
            write!(io::stderr(), "\r\x1b[K").ok();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

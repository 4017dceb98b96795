//! Keeps the counts of disconnects for connectors that have disappeared, and provides the clock for
//! their times.

use std::collections::VecDeque;
use std::time::{SystemTime, UNIX_EPOCH};

use edidd_state::Disconnects;

const MAX_GONE: usize = 64;

pub fn now_us() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros() as u64
}

/// The counts of connectors that are gone, by port. A dock's connector goes with its monitor, and
/// comes back under another name.
#[derive(Default)]
pub(super) struct GonePorts(VecDeque<(String, Disconnects)>);

impl GonePorts {
    pub fn keep(&mut self, port: String, disconnects: Disconnects) {
        self.0.truncate(MAX_GONE - 1);
        self.0.push_front((port, disconnects));
    }

    pub fn take(&mut self, port: &str) -> Disconnects {
        let index = self.0.iter().position(|(gone, _)| gone == port);
        index.and_then(|index| self.0.remove(index)).unwrap_or_default().1
    }
}

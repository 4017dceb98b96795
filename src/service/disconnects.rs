//! How often a connector has lost its monitor, and when.

use std::collections::VecDeque;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

const MAX_TIMES: usize = 8;
const MAX_GONE: usize = 64;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Disconnects {
    pub count: u32,
    /// The latest ones, oldest first, in microseconds since 1970.
    pub times_us: Vec<u64>,
}

impl Disconnects {
    pub(super) fn add_one(&mut self) {
        self.count = self.count.saturating_add(1);
        if self.times_us.len() == MAX_TIMES {
            self.times_us.remove(0);
        }
        self.times_us.push(now_us());
    }

    /// How many of the latest ones are no older than this.
    pub fn within(&self, age: Duration) -> usize {
        let since = now_us().saturating_sub(age.as_micros() as u64);
        self.times_us.iter().filter(|&&time| time >= since).count()
    }
}

fn now_us() -> u64 {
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

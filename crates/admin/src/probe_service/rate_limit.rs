//! Decides when one card is probed.
//!
//! A probe that changes a status causes an event, which looks like any other event and so leads to
//! another probe. If a status flipped at every probe, that would never end, so the length of such a
//! chain is limited.

use std::time::{Duration, Instant};

/// The least time between two probes. It doubles while events keep coming, as on a loose cable.
const SHORTEST_GAP: Duration = Duration::from_secs(1);
const LONGEST_GAP: Duration = Duration::from_secs(8);
/// An event that comes this soon after a probe may have been caused by it.
const FEEDBACK_WINDOW: Duration = Duration::from_millis(500);
/// At most this many probes in a row may be made only for such events.
const MAX_CHAIN: u8 = 2;

#[derive(Default)]
pub struct RateLimit {
    /// When the last probe ended, and how long the next probe must wait after it.
    last: Option<(Instant, Duration)>,
    /// The number of probes in a row that may each have been caused by the previous one.
    chain: u8,
    due: Option<Instant>,
}

impl RateLimit {
    pub fn event(&mut self, now: Instant) {
        if self.last.is_none_or(|(ended, _)| now > ended + FEEDBACK_WINDOW) {
            self.ask(now);
        } else if self.due.is_none() && self.chain < MAX_CHAIN {
            self.chain += 1;
            self.schedule(now);
        }
    }

    /// Requests a probe for a reason that an earlier probe cannot have caused.
    pub fn ask(&mut self, now: Instant) {
        self.chain = 0;
        self.schedule(now);
    }

    fn schedule(&mut self, now: Instant) {
        if self.due.is_none() {
            self.last.take_if(|(ended, gap)| *ended + *gap <= now);
            self.due = Some(self.last.map_or(now, |(ended, gap)| ended + gap));
        }
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Returns whether a probe was due. It no longer is.
    pub fn take_due(&mut self) -> bool {
        self.due.take().is_some()
    }

    pub fn probed(&mut self, now: Instant) {
        let gap = self.last.map_or(SHORTEST_GAP, |(_, gap)| LONGEST_GAP.min(2 * gap));
        (self.last, self.due) = (Some((now, gap)), None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The times of the probes in a minute, in milliseconds, with events at the times given.
    fn probes(is_event: impl Fn(u64, &[u64]) -> bool) -> Vec<u64> {
        let (start, mut rate_limit, mut probes) =
            (Instant::now(), RateLimit::default(), Vec::new());
        for ms in 0..60_000 {
            let now = start + Duration::from_millis(ms);
            if is_event(ms, &probes) {
                rate_limit.event(now);
            }
            if rate_limit.due().is_some_and(|due| due <= now) {
                rate_limit.probed(now);
                probes.push(ms);
            }
        }
        assert_eq!(rate_limit.due(), None);
        probes
    }

    #[test]
    fn events_far_apart_are_probed_at_once() {
        assert_eq!(probes(|ms, _| [0, 1500, 3000].contains(&ms)), [0, 1500, 3000]);
    }

    #[test]
    fn a_status_that_flips_at_every_probe_is_given_up_until_a_real_event() {
        let events =
            |ms, probes: &[u64]| ms % 30_000 == 0 || probes.iter().any(|probe| probe + 10 == ms);
        assert_eq!(probes(events), [0, 1000, 3000, 30_000, 31_000, 33_000]);
    }

    #[test]
    fn a_loose_cable_is_probed_less_and_less_often_and_once_after_its_last_event() {
        let events = |ms, _: &[u64]| ms < 30_000 && ms % 70 == 0;
        assert_eq!(probes(events), [0, 1000, 3000, 7000, 15_000, 23_000, 31_000]);
    }
}

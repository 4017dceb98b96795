//! The extra scans that follow an event. Sysfs is updated only when a compositor or the console
//! probes, and no second event announces that.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use crate::drm::Scope;

/// The gaps add up to about ten seconds. After the last scan, no timer is left running.
const GAPS_MS: [u64; 9] = [25, 50, 100, 200, 400, 800, 1600, 2800, 4000];

/// For each card, when to scan next and how many scans came before.
#[derive(Default)]
pub(super) struct FollowUps(BTreeMap<String, (Instant, usize)>);

impl FollowUps {
    pub fn start(&mut self, card: String, now: Instant) {
        self.0.insert(card, (now + Duration::from_millis(GAPS_MS[0]), 0));
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.values().map(|&(due, _)| due).min()
    }

    pub fn take_due(&mut self, now: Instant) -> Scope {
        let due: Vec<_> = self.0.extract_if(.., |_, (due, _)| *due <= now).collect();
        let mut cards = BTreeSet::new();
        for (card, (_, scans)) in due {
            if let Some(&gap) = GAPS_MS.get(scans + 1) {
                self.0.insert(card.clone(), (now + Duration::from_millis(gap), scans + 1));
            }
            cards.insert(card);
        }
        Scope::Cards(cards)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scans_grow_further_apart_and_end_after_ten_seconds() {
        let (start, mut follow_ups, mut times) = (Instant::now(), FollowUps::default(), vec![0]);
        follow_ups.start("card0".into(), start);
        while let Some(due) = follow_ups.deadline() {
            assert!(follow_ups.take_due(due).covers("card0"));
            times.push((due - start).as_millis());
        }
        assert!(times.windows(2).map(|pair| pair[1] - pair[0]).is_sorted());
        assert_eq!(times.last(), Some(&9975));
    }
}

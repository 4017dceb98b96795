//! Lists of modes in messages.

use std::cmp::Reverse;
use std::fmt;

use crate::edid::timing::{ModeName, Timing};

const MAX_NAMED: usize = 6;

/// It displays as the first few names, and the number of the rest.
#[derive(Clone, serde::Serialize)]
pub struct Modes(pub Vec<ModeName>);

/// Sorts these modes, largest and fastest first, or returns `None` if there are none.
pub fn named(timings: impl IntoIterator<Item = Timing>) -> Option<Modes> {
    let key = |it: &ModeName| {
        let centihertz = it.refresh_hz.map(|hz| (hz * 100.0).round() as u64);
        Reverse((it.width, it.height, centihertz, it.interlaced))
    };
    let mut names = Vec::from_iter(timings.into_iter().map(|timing| timing.name()));
    names.sort_by_key(key);
    names.dedup_by_key(|it| key(it));
    (!names.is_empty()).then_some(Modes(names))
}

impl fmt::Display for Modes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.0.iter().take(MAX_NAMED).map(|name| format!("{name:.2}"));
        f.write_str(&Vec::from_iter(names).join(", "))?;
        match self.0.len().saturating_sub(MAX_NAMED) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}

//! One mode, and its place in the order of modes.

use std::cmp::Reverse;
use std::fmt;

use serde::Serialize;

use crate::edid::implausible;
use crate::edid::timing::{ListedTiming, ModeName, Source, Ycbcr420};

/// A size and a rate that the monitor can show.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mode {
    /// Pixels in a line.
    pub width: u32,
    /// Lines in a frame.
    pub height: u32,
    /// The exact field rate.
    pub refresh_hz: f64,
    /// Whether a frame has two fields.
    pub interlaced: bool,
    /// Whether it can or must be sent as YCbCr 4:2:0.
    pub ycbcr420: Ycbcr420,
}

impl Mode {
    pub(crate) fn of(listed: &ListedTiming) -> Self {
        let timing = &listed.timing;
        Self {
            width: timing.width,
            height: timing.height,
            refresh_hz: timing.refresh_hz(),
            interlaced: timing.interlaced(),
            ycbcr420: listed.ycbcr420,
        }
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    #[doc(hidden)]
    pub fn name(&self) -> ModeName {
        let Self { width, height, interlaced, refresh_hz, .. } = *self;
        ModeName { width, height, interlaced, refresh_hz: Some(refresh_hz) }
    }

    /// The rank is greater for a larger mode, then for a faster one, and then for a progressive
    /// one. Modes with equal ranks are duplicates, whose rates agree to a thousandth of a hertz.
    pub(crate) fn rank(&self) -> u128 {
        let area = u64::from(self.width) * u64::from(self.height);
        let millihertz = ((self.refresh_hz * 1000.0 + 0.5) as i64).min(1 << 38) as u64;
        u128::from(area << 20 | u64::from(self.width)) << 40
            | u128::from(millihertz << 1 | u64::from(!self.interlaced))
    }
}

/// As `1920x1080i@59.94`. The rate has up to three decimals, or as many as the format's precision.
impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ranked {
    pub rank: u128,
    pub mode: Mode,
    is_detailed: bool,
    pub is_preferred: bool,
}

impl Ranked {
    /// Returns `None` for a mode that no real display could show.
    pub fn of(listed: &ListedTiming) -> Option<Self> {
        let mode = Mode::of(listed);
        let is_bad = implausible::is_bad_size_or_rate(mode.width, mode.height, mode.refresh_hz);
        (!is_bad).then(|| Self {
            rank: mode.rank(),
            mode,
            is_detailed: listed.source == Source::Detailed,
            is_preferred: listed.preferred,
        })
    }

    /// Repeats keep their order.
    pub fn sort(modes: &mut [Self]) {
        modes.sort_by_key(|it| Reverse(it.rank));
    }

    /// Between two duplicates, a detailed timing gives the exact rate. Otherwise the table's rate
    /// is used.
    pub fn goes_before(&self, tabled: &Self) -> bool {
        self.rank + u128::from(self.is_detailed) > tabled.rank
    }
}

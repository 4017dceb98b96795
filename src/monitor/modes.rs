//! The modes, from every source in every block.

use std::fmt;

use serde::Serialize;

use crate::edid::timing::{ListedTiming, ModeName, Ycbcr420};
use crate::edid::{Edid, implausible};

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

    pub(crate) fn name(&self) -> ModeName {
        let Self { width, height, interlaced, refresh_hz, .. } = *self;
        ModeName { width, height, interlaced, refresh_hz: Some(refresh_hz) }
    }

    /// Greater for a larger mode, then a faster one, then a progressive one. Modes of one rank are
    /// repeats: their rates agree to a thousandth of a hertz.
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

pub(super) fn all_and_preferred(edid: &Edid) -> (Vec<Mode>, Option<Mode>) {
    // Sorting plain numbers is faster than sorting modes: each is a rank above an index.
    const INDEX_BITS: u32 = 24;
    let (mut listed_modes, mut keys) = (Vec::with_capacity(40), Vec::with_capacity(40));
    let mut preferred_rank = None;
    edid.for_each_timing(&mut |listed| {
        let mode = Mode::of(&listed);
        if implausible::is_bad_size_or_rate(mode.width, mode.height, mode.refresh_hz) {
            return;
        }
        let rank = mode.rank();
        keys.push(!rank << INDEX_BITS | listed_modes.len() as u128);
        listed_modes.push(mode);
        if listed.preferred {
            preferred_rank = preferred_rank.max(Some(rank));
        }
    });
    keys.sort_unstable();

    let mode_of = |key: u128| listed_modes[key as usize & ((1 << INDEX_BITS) - 1)];
    let (mut modes, mut preferred) = (Vec::with_capacity(keys.len()), None);
    for repeats in keys.chunk_by(|a, b| a >> INDEX_BITS == b >> INDEX_BITS) {
        let mut mode = mode_of(repeats[0]);
        if repeats[1..].iter().any(|&key| mode_of(key).ycbcr420 != mode.ycbcr420) {
            mode.ycbcr420 = Ycbcr420::Also;
        }
        if Some(!repeats[0] >> INDEX_BITS) == preferred_rank {
            preferred = Some(mode);
        }
        modes.push(mode);
    }
    (modes, preferred)
}

/// `modes` has the fastest of each size first.
pub(super) fn fastest(modes: &[Mode], like: &Mode) -> Option<Mode> {
    let shape = |mode: &Mode| (mode.width, mode.height, mode.interlaced);
    modes.iter().find(|mode| shape(mode) == shape(like)).copied()
}

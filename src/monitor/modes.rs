//! The modes, from every source in every block.

use std::cmp::Reverse;

use serde::Serialize;

use crate::edid::Edid;
use crate::edid::timing::{ListedTiming, Ycbcr420};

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

    /// Greater for a larger mode, then a faster one, then a progressive one. Modes of one rank are
    /// repeats: their rates agree to a thousandth of a hertz.
    pub(crate) fn rank(&self) -> u128 {
        let area = u64::from(self.width) * u64::from(self.height);
        let millihertz = (self.refresh_hz * 1000.0 + 0.5) as i64 as u64;
        u128::from(area << 20 | u64::from(self.width)) << 64
            | u128::from(millihertz << 1 | u64::from(!self.interlaced))
    }
}

pub(super) fn all_and_preferred(edid: &Edid) -> (Vec<Mode>, Option<Mode>) {
    let mut ranked = Vec::with_capacity(32);
    let mut preferred = None;
    edid.for_each_timing(&mut |listed| {
        let mode = Mode::of(&listed);
        ranked.push((mode.rank(), mode));
        if listed.preferred {
            preferred = preferred.max(Some(mode.rank()));
        }
    });
    ranked.sort_by_key(|&(rank, _)| Reverse(rank));
    ranked.dedup_by(|(rank, repeat), (kept_rank, kept)| {
        if rank == kept_rank && repeat.ycbcr420 != kept.ycbcr420 {
            kept.ycbcr420 = Ycbcr420::Also;
        }
        rank == kept_rank
    });
    let preferred = ranked.iter().find(|(rank, _)| Some(*rank) == preferred).map(|&(_, mode)| mode);
    (ranked.iter().map(|&(_, mode)| mode).collect(), preferred)
}

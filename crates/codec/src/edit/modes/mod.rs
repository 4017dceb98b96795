//! Adds, removes and prefers modes.

mod add;
pub(super) mod codes;
mod prefer;
mod remove;

pub(super) use add::{add, resolved, spell_out, spell_out_all};
pub(super) use prefer::{mark_in_displayid, prefer, prefer_timing, preferred};
pub(super) use remove::{clear_standard, fill_first_slot, remove, remove_above};

use super::encode::{self, DescriptorBytes};
use super::{Error, ModePattern};
use crate::edid::Edid;
use crate::edid::base::Descriptor;
use crate::edid::timing::{ListedTiming, Timing};
use crate::monitor::Mode;

/// A descriptor rounds the clock to 10 kHz.
pub(super) fn is_stored_as(timing: &Timing, stored: &Timing) -> bool {
    timing.pixel_clock_khz.abs_diff(stored.pixel_clock_khz) <= 5
        && Timing { pixel_clock_khz: stored.pixel_clock_khz, ..*timing } == *stored
}

/// Encodes a detailed timing with the same physical size as the EDID's other timings.
fn detailed(edid: &Edid, timing: &Timing) -> Option<DescriptorBytes> {
    let first = edid.descriptors().find_map(|part| match &part.content {
        Descriptor::DetailedTiming(detailed) if detailed.is_mode() => detailed.size_mm,
        _ => None,
    });
    encode::detailed(timing, first.or(edid.base().size_mm()).unwrap_or_default())
}

fn matching(edid: &Edid, pattern: &ModePattern) -> Result<Vec<ListedTiming>, Error> {
    let mut found = edid.timings();
    found.retain(|listed| pattern.matches(&listed.timing));
    if found.is_empty() {
        return Err(Error::NotFound(format!("there is no mode {pattern}")));
    }
    Ok(found)
}

fn rank(listed: &ListedTiming) -> u128 {
    Mode::of(listed).rank()
}

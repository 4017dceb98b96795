//! Looks a mode up in the tables of CTA-861 and of VESA's DMT.

use super::ModePattern;
use crate::edid::timing::{Timing, dmt, vic};

/// If the DMT has the mode with both blankings, this takes the reduced one, which has the lower
/// clock.
pub(super) fn any(pattern: &ModePattern) -> Option<Timing> {
    by_cta(pattern).or_else(|| by_vesa(pattern).min_by_key(|timing| timing.pixel_clock_khz))
}

pub(super) fn for_crt(pattern: &ModePattern) -> Option<Timing> {
    const REDUCED_BLANKING_PIXELS: i32 = 160;
    let is_full = |timing: &Timing| {
        timing.horizontal.total() > REDUCED_BLANKING_PIXELS || timing.width <= 640
    };
    by_vesa(pattern).find(is_full).or_else(|| by_cta(pattern))
}

/// Each timing whose rate is a multiple of 6 Hz has a twin whose clock is divided by 1.001.
pub(super) fn by_cta(pattern: &ModePattern) -> Option<Timing> {
    let exact = || vic::all().map(|(_, timing)| *timing);
    let slowed = exact().filter(|timing| timing.refresh_hz() % 6.0 == 0.0).map(|timing| Timing {
        pixel_clock_khz: (f64::from(timing.pixel_clock_khz) / 1.001).round() as u32,
        ..timing
    });
    exact().chain(slowed).find(|timing| pattern.matches(timing))
}

fn by_vesa(pattern: &ModePattern) -> impl Iterator<Item = Timing> {
    dmt::all().iter().copied().filter(|timing| pattern.matches(timing))
}

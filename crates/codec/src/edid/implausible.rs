//! Tests for values that no display can have. The decoded blocks keep such values, but `Monitor`
//! leaves them out.

use super::base::Base;
use super::timing::Timing;
use super::{Primaries, cta, displayid};

/// The end of the perceptual quantizer's curve.
const MAX_NITS: f64 = 10_000.0;

/// The triangle of sRGB has an area of 0.112. A negative one has its corners mixed up.
pub(crate) fn is_bad_gamut(&Primaries { red, green, blue, .. }: &Primaries) -> bool {
    let area =
        ((green[0] - red[0]) * (blue[1] - red[1]) - (blue[0] - red[0]) * (green[1] - red[1])) / 2.0;
    area < 0.03
}

/// This is the gamma that results if the byte was left at zero.
pub(crate) fn is_unset_gamma(gamma: f64) -> bool {
    gamma == 1.0
}

/// The decoder reads no clock, so that the same bytes always give the same warnings.
pub(crate) fn is_bad_year(year: u32) -> bool {
    year > 2040
}

pub fn is_bad_mode(timing: &Timing) -> bool {
    is_bad_size_or_rate(timing.width, timing.height, timing.refresh_hz())
}

pub(crate) fn is_bad_size_or_rate(width: u32, height: u32, refresh_hz: f64) -> bool {
    width < 200 || height < 160 || !(12.0..=1000.0).contains(&refresh_hz)
}

/// Samsung stores a model or batch code in the serial number, as text, and hundreds of units share
/// it.
pub fn is_shared_serial(base: &Base) -> bool {
    let is_text = |byte: &u8| byte.is_ascii_uppercase() || byte.is_ascii_digit();
    base.pnp_id.letters() == b"SAM" && base.serial_number.to_le_bytes().iter().all(is_text)
}

/// The peak, the brightest whole frame and black, as a data block states them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Nits(pub [Option<f64>; 3]);

impl Nits {
    pub fn of_cta(hdr: &cta::HdrStatic) -> Self {
        Self([hdr.max_nits, hdr.max_average_nits, hdr.min_nits])
    }

    pub fn of_displayid(panel: &displayid::Parameters2) -> Self {
        Self(
            [panel.max_nits, panel.max_full_frame_nits, panel.min_nits]
                .map(|nits| nits.filter(|&nits| nits > 0.0)),
        )
    }

    /// Returns the values with the impossible ones removed.
    pub fn plausible(self) -> Self {
        let [peak, average, black] = self.0.map(|nits| nits.filter(|&nits| nits <= MAX_NITS));
        Self([peak, average.filter(|&average| peak.is_none_or(|peak| average <= peak)), black])
    }
}

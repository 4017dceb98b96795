//! The encodings of chromaticity, gamma and luminance.

// With `f64::powf` the daemon would map the C math library, and hold 360 kB more.
use libm::{exp2, pow};
use serde::Serialize;

use super::bytes::Bytes;

/// A point `[x, y]` in the CIE diagram.
pub type Chromaticity = [f64; 2];

/// The corners of a display's gamut, and its white.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Primaries {
    /// The red primary.
    pub red: Chromaticity,
    /// The green primary.
    pub green: Chromaticity,
    /// The blue primary.
    pub blue: Chromaticity,
    /// The white point.
    pub white: Chromaticity,
}

impl Primaries {
    /// From the point at each index: red, green, blue, white.
    pub(crate) fn from_fn(point: impl FnMut(usize) -> Chromaticity) -> Self {
        let [red, green, blue, white] = std::array::from_fn(point);
        Self { red, green, blue, white }
    }
}

/// A point of two 10-bit fractions: their high bytes, and a nibble with the low bits of x then y.
pub(crate) fn point_10_bit(high: Bytes, low: u32) -> Chromaticity {
    let x = u32::from(high.get(0)) << 2 | low >> 2 & 3;
    let y = u32::from(high.get(1)) << 2 | low & 3;
    [x, y].map(|value| f64::from(value) / 1024.0)
}

/// A point of two 12-bit fractions in three bytes, as in DisplayID.
pub(crate) fn point_12_bit(b: Bytes) -> Chromaticity {
    [b.bits(11, 0), b.bits(23, 12)].map(|value| f64::from(value) / 4096.0)
}

/// A gamma or an aspect ratio, stored in hundredths above 1.
pub(crate) fn above_one(b: Bytes) -> f64 {
    f64::from(b.num() + 100) / 100.0
}

/// `FF` says that the gamma is given elsewhere, or nowhere.
pub(crate) fn gamma(b: Bytes) -> Option<f64> {
    (b.u8() != 0xff).then(|| above_one(b))
}

/// CTA-861's code for a maximum luminance. Zero is "not given", not the formula's 50 nits.
pub(crate) fn max_nits(code: u8) -> Option<f64> {
    (code != 0).then(|| 50.0 * exp2(f64::from(code) / 32.0))
}

/// CTA-861's code for a minimum luminance, which is relative to the maximum.
pub(crate) fn min_nits(code: u8, max_code: u8) -> Option<f64> {
    let max = max_nits(max_code).filter(|_| code != 0)?;
    Some(max * (f64::from(code) / 255.0).powi(2) / 100.0)
}

/// A luminance as an IEEE 754 half float. A negative or non-finite one is "not given".
pub(crate) fn half_float_nits(b: Bytes) -> Option<f64> {
    let fraction = f64::from(b.bits(9, 0)) / 1024.0;
    match b.bits(15, 10) {
        0 => Some(fraction * 2f64.powi(-14)),
        exponent @ 1..31 => Some((1.0 + fraction) * 2f64.powi(exponent as i32 - 15)),
        _ => None,
    }
}

/// The luminance of a 12-bit code on the perceptual quantizer's curve (SMPTE ST 2084).
pub(crate) fn pq_nits(code: u32) -> f64 {
    const M1: f64 = 2610.0 / 16384.0;
    const M2: f64 = 2523.0 / 32.0;
    const C1: f64 = 3424.0 / 4096.0;
    const C2: f64 = 2413.0 / 128.0;
    const C3: f64 = 2392.0 / 128.0;
    let signal = pow(f64::from(code.min(4095)) / 4095.0, M2.recip());
    10_000.0 * pow((signal - C1).max(0.0) / (C2 - C3 * signal), M1.recip())
}

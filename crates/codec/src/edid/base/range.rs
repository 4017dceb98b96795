//! The Display Range Limits descriptor (E-EDID 1.4, section 3.10.3.3).

use super::tag;
use crate::edid::Version;
use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::layout::{codes, flags, layout};
use crate::edid::timing::Timing;

layout! {
    /// The rates that the display can follow.
    pub struct RangeLimits from b in all with (version: Version) {
        /// The lowest and highest field rate.
        vertical_hz[5..7]: [u32; 2] = rates(b, all.at(4).bits(1, 0), version),
        /// The lowest and highest line rate.
        horizontal_khz[7..9]: [u32; 2] = rates(b, all.at(4).bits(3, 2), version),
        /// The highest pixel clock, rounded up to 10 MHz.
        max_pixel_clock_mhz[9]: Option<u32> = nonzero(b.num() * 10),
        /// The formula for timings that are not listed.
        formula[10]: Formula = Formula(b.num()),
        /// The curve for high line rates.
        secondary_gtf[11..18]: Option<Box<SecondaryGtf>> =
            (Formula(all.at(10).num()) == Formula::SECONDARY_GTF).then(|| SecondaryGtf::read(b).into()),
        /// The limits of CVT timings.
        cvt[11..18]: Option<Box<CvtSupport>> =
            (Formula(all.at(10).num()) == Formula::CVT).then(|| CvtSupport::read(b, all.at(9).num() * 10).into()),
    }

    /// The parameters of a second GTF curve.
    pub struct SecondaryGtf from b {
        /// The line rate from which it holds.
        start_khz[1]: u32 = b.num() * 2,
        /// The offset, in percent.
        c[2]: f64 = b.fraction(2),
        /// The gradient, in percent per kHz.
        m[3..5]: u32 = b.le(),
        /// The scaling factor.
        k[5]: u32 = b.num(),
        /// The weight of the scaling factor, in percent.
        j[6]: f64 = b.fraction(2),
    }

    /// Which CVT timings the display takes.
    pub struct CvtSupport from b with (rounded_clock_mhz: u32) {
        /// The version of CVT.
        version[0]: Version = Version::from_nibbles(b),
        /// The highest pixel clock, to a quarter of a MHz.
        max_pixel_clock_mhz[1]: f64 = (f64::from(rounded_clock_mhz) - f64::from(b.bits(7, 2)) / 4.0).max(0.0),
        /// The longest line.
        max_width[1..3]: Option<u32> = nonzero((b.bits(1, 0) << 8 | b.bits(15, 8)) * 8),
        /// The shapes of picture.
        aspect_ratios[3]: AspectRatios = AspectRatios(b.num()),
        /// The best of them.
        preferred_aspect_ratio[4]: AspectRatio = AspectRatio(b.bits(7, 5)),
        /// Whether it takes reduced blanking.
        reduced_blanking[4]: bool = b.bit(4),
        /// Whether it takes standard blanking.
        standard_blanking[4]: bool = b.bit(3),
        /// How it can scale a picture.
        scaling[5]: Scaling = Scaling(b.num()),
        /// The best rate.
        preferred_refresh_hz[6]: Option<u32> = nonzero(b.num()),
    }
}

codes! {
    /// A formula for timings.
    pub struct Formula { 0 GTF: "gtf", 1 NONE: "range-limits-only", 2 SECONDARY_GTF: "secondary-gtf", 4 CVT: "cvt" }

    /// A shape of picture.
    pub struct AspectRatio { 0: "4:3", 1: "16:9", 2: "16:10", 3: "5:4", 4: "15:9" }
}

flags! {
    /// Shapes of picture.
    pub struct AspectRatios { 7: "4:3", 6: "16:9", 5: "16:10", 4: "5:4", 3: "15:9" }

    /// Ways to scale a picture.
    pub struct Scaling {
        7: "horizontal-shrink", 6: "horizontal-stretch", 5: "vertical-shrink", 4: "vertical-stretch",
    }
}

impl RangeLimits {
    pub(crate) fn is_ordered(&self) -> bool {
        self.vertical_hz.is_sorted() && self.horizontal_khz.is_sorted()
    }

    /// As `48-75 Hz, 30-83 kHz, up to 170 MHz`.
    pub(crate) fn summary(&self) -> String {
        let ([min_hz, max_hz], [min_khz, max_khz]) = (self.vertical_hz, self.horizontal_khz);
        let clock =
            self.max_pixel_clock_mhz.map_or_else(String::new, |mhz| format!(", up to {mhz} MHz"));
        format!("{min_hz}-{max_hz} Hz, {min_khz}-{max_khz} kHz{clock}")
    }

    /// The name of a rate of `timing` that lies outside these limits. The limits are whole
    /// numbers, so a rate may pass them by less than one.
    #[doc(hidden)]
    pub fn excess(&self, timing: &Timing) -> Option<&'static str> {
        // Before EDID 1.4, a limit cannot exceed 255. Adaptive-Sync displays give their highest
        // line rate as both limits, or give no limits.
        let outside = |rate: f64, [min, max]: [u32; 2]| {
            min != max && rate <= f64::from(min) - 1.0
                || !matches!(max, 0 | 255) && rate >= f64::from(max) + 1.0
        };
        let too_fast = |max_mhz: u32| max_mhz < 2550 && timing.pixel_clock_khz > max_mhz * 1000;
        if outside(timing.refresh_hz(), self.vertical_hz) {
            Some("refresh rate")
        } else if outside(timing.line_rate_khz(), self.horizontal_khz) {
            Some("line rate")
        } else {
            self.max_pixel_clock_mhz.is_some_and(too_fast).then_some("pixel clock")
        }
    }
}

/// From EDID 1.4 on, two bits add 255 to the maximum, or to both.
fn rates(b: Bytes, offsets: u32, version: Version) -> [u32; 2] {
    let (min, max) = (b.bits(7, 0), b.bits(15, 8));
    match offsets {
        0b10 if version >= Version::EDID_1_4 => [min, max + 255],
        0b11 if version >= Version::EDID_1_4 => [min + 255, max + 255],
        _ => [min, max],
    }
}

pub(super) fn announces_cvt(descriptor: Bytes) -> bool {
    descriptor.bits(15, 0) == 0
        && descriptor.get(3) == tag::RANGE_LIMITS
        && Formula(descriptor.at(10).num()) == Formula::CVT
}

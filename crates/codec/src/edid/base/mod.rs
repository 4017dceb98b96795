//! The first 128 bytes: EDID 1.0 to 1.4 (E-EDID 1.4, section 3).

mod descriptor;
mod input;
mod panel;
mod range;

pub use descriptor::*;
pub use input::*;
pub use panel::*;
pub use range::*;

use super::bytes::{Bytes, nonzero};
use super::color::{self, Primaries};
use super::layout::layout;
use super::timing::{Format, StandardRules, Timings};
use super::{Part, PnpId, Version};

layout! {
    /// The block that every EDID starts with.
    pub struct Base<'a> from b in all with (context: Context) {
        /// The vendor.
        pnp_id[8..10]: PnpId = PnpId::read(b),
        /// The vendor's number for the product.
        product_code[10..12]: u32 = b.le(),
        /// The serial number, or a placeholder.
        serial_number[12..16]: u32 = b.le(),
        /// The week of manufacture.
        week[16]: Option<u32> = week(b),
        /// Whether `year` is that of the model rather than of manufacture.
        is_model_year[16]: bool = b.u8() == 0xff,
        /// The year.
        year[17]: u32 = 1990 + b.num(),
        /// The version of EDID.
        version[18..20]: Version = Version::from_bytes(b),
        /// The video input.
        input[20]: Input = Input::read(b, context.version),
        /// Width and height of the picture.
        size_cm[21..23]: Option<[u32; 2]> = nonzero(b.bits(7, 0)).zip(nonzero(b.bits(15, 8))).map(Into::into),
        /// Width over height, which EDID 1.4 may give in place of a size.
        aspect_ratio[21..23]: Option<f64> = aspect_ratio(b).filter(|_| context.version >= Version::EDID_1_4),
        /// The exponent of the transfer curve.
        gamma[23]: Option<f64> = color::gamma(b),
        /// Power states, colour encodings and the meaning of the timings.
        features[24]: Features = Features::read(b, context.version, all.at(20).bit(7)),
        /// The gamut.
        primaries[25..35]: Option<Primaries> = primaries(b),
        /// Established timings I and II.
        established_timings[35..38]: Timings<'a> = Timings::new(b, Format::Established),
        /// Seven bits that stand for timings of the vendor's own.
        vendor_timings[37]: u32 = b.bits(6, 0),
        /// Up to eight standard timings.
        standard_timings[38..54]: Timings<'a> = Timings::new(b, Format::Standard(context.standard)),
        /// The four 18-byte descriptors.
        descriptors[DESCRIPTORS]: Vec<Part<'a, Descriptor<'a>>> = descriptors(b, context),
        /// How many blocks follow, unless an HDMI Forum override says otherwise.
        extension_count[126]: u32 = b.num(),
        /// The byte that makes the block's sum zero.
        checksum[127]: u32 = b.num(),
    }
}

const DESCRIPTORS: std::ops::Range<usize> = 54..126;

impl Base<'_> {
    /// The first range limits, and their offset.
    #[doc(hidden)]
    pub fn range_limits(&self) -> Option<(usize, &RangeLimits)> {
        self.descriptors.iter().find_map(|part| match &part.content {
            Descriptor::RangeLimits(limits) => Some((part.offset, limits)),
            _ => None,
        })
    }

    pub(crate) fn size_mm(&self) -> Option<[u32; 2]> {
        Some(self.size_cm?.map(|cm| cm * 10))
    }
}

/// What the base block says about how descriptors are read, in any block.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Context {
    pub version: Version,
    pub standard: StandardRules,
}

impl Context {
    pub fn of(base: Bytes) -> Self {
        let version = Version::from_bytes(base.at(18..20));
        let mut descriptors = base.at(DESCRIPTORS).records(DESCRIPTOR_LEN);
        let cvt = version >= Version::EDID_1_4 && descriptors.any(range::announces_cvt);
        Self { version, standard: StandardRules { square: version < Version::EDID_1_3, cvt } }
    }
}

/// A week of the year. Zero, `FF` and the reserved values are none.
pub(crate) fn week(b: Bytes) -> Option<u32> {
    Some(b.num()).filter(|week| (1..=54).contains(week))
}

fn aspect_ratio(b: Bytes) -> Option<f64> {
    match (b.get(0), b.get(1)) {
        (landscape @ 1.., 0) => Some((f64::from(landscape) + 99.0) / 100.0),
        (0, portrait @ 1..) => Some(100.0 / (f64::from(portrait) + 99.0)),
        _ => None,
    }
}

fn primaries(b: Bytes) -> Option<Primaries> {
    let low_bits = u32::from(u16::from_be_bytes([b.get(0), b.get(1)]));
    let point =
        |index: usize| color::point_10_bit(b.at(2 + 2 * index..), low_bits >> (12 - 4 * index));
    (!b.is_zero()).then(|| Primaries::from_fn(point))
}

fn descriptors(b: Bytes<'_>, context: Context) -> Vec<Part<'_, Descriptor<'_>>> {
    let read = |b| Part::new(b, Descriptor::read(b, context));
    let mut descriptors: Vec<_> = b.records(DESCRIPTOR_LEN).map(read).collect();
    panel::reread_as_spwg(&mut descriptors);
    descriptors
}

//! The 18-byte descriptors (E-EDID 1.4, section 3.10).

use super::{Context, EmbeddedPanel, RangeLimits, SpwgPanel, SpwgPart};
use crate::edid::bytes::Bytes;
use crate::edid::color::{self, Chromaticity};
use crate::edid::layout::{kinds, layout};
use crate::edid::timing::{DetailedTiming, Format, Timings};
use crate::edid::{Hex, text};

pub(crate) const DESCRIPTOR_LEN: usize = 18;

/// A descriptor that is not a timing has one of these tags in byte 3.
pub(crate) mod tag {
    pub const SERIAL: u8 = 0xff;
    pub const TEXT: u8 = 0xfe;
    pub const RANGE_LIMITS: u8 = 0xfd;
    pub const NAME: u8 = 0xfc;
    pub const DUMMY: u8 = 0x10;
}

kinds! {
    /// An 18-byte descriptor.
    pub enum Descriptor<'a> {
        "detailed-timing" => DetailedTiming(DetailedTiming),
        "serial" => Serial(Text),
        "text" => Text(Text),
        "range-limits" => RangeLimits(RangeLimits),
        "name" => Name(Text),
        "white-points" => WhitePoints(WhitePoints),
        "standard-timings" => StandardTimings(TimingDescriptor<'a>),
        "color-management" => ColorManagement(ColorManagement),
        "cvt-codes" => CvtCodes(TimingDescriptor<'a>),
        "established-timings-3" => EstablishedTimings3(TimingDescriptor<'a>),
        "embedded-panel" => EmbeddedPanel(EmbeddedPanel),
        "spwg-part" => SpwgPart(SpwgPart),
        "spwg-panel" => SpwgPanel(SpwgPanel),
        "vendor" => Vendor(RawDescriptor<'a>),
        "unknown" => Unknown(RawDescriptor<'a>),
        ;
        /// An unused slot: the dummy descriptor, or all zeros.
        "unused" => Unused,
    }
}

impl<'a> Descriptor<'a> {
    #[inline]
    pub(crate) fn read(b: Bytes<'a>, context: Context) -> Self {
        if b.bits(15, 0) != 0 {
            // With the length known, the compiler drops a bounds check for each field.
            return Self::DetailedTiming(DetailedTiming::read(Bytes::new(&b.padded::<18>())));
        }
        let timings = |start, format| TimingDescriptor::read(b, start, format);
        match b.get(3) {
            tag::SERIAL => Self::Serial(Text::read(b)),
            tag::TEXT => Self::Text(Text::read(b)),
            tag::RANGE_LIMITS => Self::RangeLimits(RangeLimits::read(b, context.version)),
            tag::NAME => Self::Name(Text::read(b)),
            0xfb => Self::WhitePoints(WhitePoints::read(b)),
            0xfa => Self::StandardTimings(timings(0, Format::Standard(context.standard))),
            0xf9 => Self::ColorManagement(ColorManagement::read(b)),
            0xf8 if b.get(5) == 1 => Self::CvtCodes(timings(1, Format::CvtCodes)),
            0xf7 => Self::EstablishedTimings3(timings(1, Format::Established3)),
            tag::DUMMY => Self::Unused,
            0x00 if b.is_zero() => Self::Unused,
            0x0e => Self::EmbeddedPanel(EmbeddedPanel::read(b)),
            0x00..=0x0f => Self::Vendor(RawDescriptor::read(b)),
            _ => Self::Unknown(RawDescriptor::read(b)),
        }
    }
}

layout! {
    /// A name, a serial or a free text.
    pub struct Text from b {
        /// Up to 13 characters, trimmed and without control characters.
        text[5..18]: String = text::cp437(b),
    }

    /// More timings, after a version byte in some formats.
    pub struct TimingDescriptor<'a> from b with (start: usize, format: Format) {
        /// The timings.
        timings[5..18]: Timings<'a> = Timings::new(b.at(start..), format),
    }

    /// White points beside that of the base block.
    pub struct WhitePoints from b {
        /// One or two points.
        points[5..15]: Vec<WhitePoint> = b.records(5).filter(|b| b.u8() != 0).map(WhitePoint::read).collect(),
    }

    /// A white that the display can be set to.
    pub struct WhitePoint from b {
        /// Its number, from 1.
        index[0]: u32 = b.num(),
        /// Its colour.
        white[1..4]: Chromaticity = color::point_10_bit(b.at(1..), b.num()),
        /// Its gamma.
        gamma[4]: Option<f64> = color::gamma(b),
    }

    /// The cubic and square coefficients of each colour's response (VESA DCM 1).
    pub struct ColorManagement from b {
        /// The version of the descriptor.
        version[5]: u32 = b.num(),
        /// a3 and a2 of red.
        red[6..10]: [f64; 2] = coefficients(b),
        /// a3 and a2 of green.
        green[10..14]: [f64; 2] = coefficients(b),
        /// a3 and a2 of blue.
        blue[14..18]: [f64; 2] = coefficients(b),
    }

    /// A descriptor whose meaning is not public.
    pub struct RawDescriptor<'a> from b {
        /// Its tag.
        tag[3]: u32 = b.num(),
        /// Its 13 bytes of data.
        data[5..18]: Hex<'a> = Hex(b.data),
    }
}

fn coefficients(b: Bytes) -> [f64; 2] {
    b.le_pair().map(|hundredths| f64::from(hundredths as i16) / 100.0)
}

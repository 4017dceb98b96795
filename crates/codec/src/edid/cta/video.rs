//! The data blocks that list and describe video formats (CTA-861-I, section 7.5).

use serde::Serialize;

use crate::edid::bytes::{Bytes, set_bits};
use crate::edid::layout::{codes, flags, later, layout};
use crate::edid::timing::{Format, Timings, Ycbcr420};

layout! {
    /// Video formats by their codes.
    pub struct Video<'a> from b with (ycbcr420: Ycbcr420) {
        /// The formats, best first.
        timings[0..]: Timings<'a> = Timings::new(b, Format::VideoDescriptors(ycbcr420)),
    }

    /// Video formats by resolution and frame rates.
    pub struct VideoFormat<'a> from b in all needs 1 {
        /// Whether rates of 1000/1001 are preferred to whole ones.
        prefers_fractional_rates[0]: bool = b.bit(6),
        /// The formats.
        timings[1..]: Timings<'a> = Timings::new(
            b,
            Format::VideoFormats { size: all.bits(1, 0) as u8 + 1, ycbcr420: Ycbcr420::also_if(all.bit(7)) },
        ),
    }

    /// Timings in one of DisplayID's encodings.
    pub struct EmbeddedTimings<'a> from b with (format: Format) needs 2 {
        /// The revision of the encoding.
        revision[0]: u32 = b.bits(2, 0),
        /// The timings.
        timings[1..]: Timings<'a> = Timings::new(b, format),
    }

    /// Which formats of the video data blocks may also be sent as 4:2:0.
    pub struct Ycbcr420Map from b {
        /// Their places in those blocks, from 0. Absent when all may.
        indexes[0..]: Option<Vec<u32>> = b.present().map(bit_indexes),
        /// Whether all may.
        all_formats[0..]: bool = b.present().is_none(),
        /// Their VICs.
        vics[0..]: Vec<u32> = later(b),
    }

    /// Overscan and the range of pixel values.
    pub struct VideoCapability from b needs 1 {
        /// Whether the source may choose the range of YCbCr.
        ycbcr_range_selectable[0]: bool = b.bit(7),
        /// Whether the source may choose the range of RGB.
        rgb_range_selectable[0]: bool = b.bit(6),
        /// How the preferred format is shown.
        preferred_scan[0]: Overscan = Overscan(b.bits(5, 4)),
        /// How computer formats are shown.
        it_scan[0]: Overscan = scan_of_kind(b.bits(3, 2)),
        /// How television formats are shown.
        ce_scan[0]: Overscan = scan_of_kind(b.bits(1, 0)),
    }

    /// The colour spaces that may be signalled.
    pub struct ColorimetrySupport from b needs 2 {
        /// The colour spaces.
        colorimetry[0..2]: Colorimetry = Colorimetry(b.le() & 0xe0ff),
        /// Whether RGB with the display's own primaries may be signalled.
        default_rgb[1]: bool = b.bit(4),
        /// The profiles of gamut metadata, from 0.
        metadata_profiles[1]: Vec<u32> = set_bits(b.bits(3, 0)).collect(),
    }

    /// The formats that the display likes best.
    pub struct FormatPreference from b needs 1 {
        /// The formats, best first.
        formats[0..]: Vec<VideoReference> = b.records(1).map(VideoReference::read).collect(),
    }

    /// The panel's own format.
    pub struct NativeResolution from b in all needs 1 {
        /// The format.
        format[0]: VideoReference = VideoReference::read(b),
        /// Width and height of the picture.
        size_mm[2..6]: Option<[f64; 2]> = (all.bit(8) && b.len() == 4).then(|| size_mm(b, all.bit(15))),
    }

    /// A measured response curve (VESA DTCDB 1).
    pub struct TransferCharacteristic from b needs 7 {
        /// The colour that was measured.
        channel[0]: Channel = Channel(b.bits(7, 6)),
        /// The light at evenly spaced inputs, where 1023 is full.
        curve[0..]: Vec<u32> = curve(b.bits(5, 0), b.at(1..)),
    }
}

/// Names a format that is described elsewhere in the EDID.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(tag = "refers_to", content = "number", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum VideoReference {
    /// A video code.
    Vic(u8),
    /// The nth detailed timing, from 1.
    DetailedTiming(u8),
    /// The nth timing of type VII or X, from 1.
    EmbeddedTiming(u8),
    /// The nth frame rate of the first video format descriptor, from 1.
    VideoFormatRate(u8),
    /// The nth code of the first block of type VIII, from 1.
    EmbeddedCode(u8),
    /// A value with no meaning yet.
    Reserved(u8),
}

impl VideoReference {
    pub(crate) fn read(b: Bytes) -> Self {
        match b.u8() {
            vic @ (1..=127 | 193..=253) => Self::Vic(vic),
            code @ 129..=144 => Self::DetailedTiming(code - 128),
            code @ 145..=160 => Self::EmbeddedTiming(code - 144),
            code @ 161..=175 => Self::VideoFormatRate(code - 160),
            254 => Self::EmbeddedCode(1),
            code => Self::Reserved(code),
        }
    }
}

codes! {
    /// Whether the edges of a picture are cut off. Of a kind of format, a stored 0 is `not-supported`.
    pub struct Overscan { 0: "not-given", 1: "overscan", 2: "underscan", 3: "selectable", 4: "not-supported" }

    /// A colour channel.
    pub struct Channel { 0: "white", 1: "red", 2: "green", 3: "blue" }
}

flags! {
    /// Colour spaces.
    pub struct Colorimetry {
        0 XVYCC_601: "xvycc-601", 1 XVYCC_709: "xvycc-709", 2 SYCC_601: "sycc-601",
        3 OPYCC_601: "opycc-601", 4 OPRGB: "oprgb", 5 BT2020_CYCC: "bt2020-cycc",
        6 BT2020_YCC: "bt2020-ycc", 7 BT2020_RGB: "bt2020-rgb", 15 DCI_P3: "dci-p3",
        14 ICTCP: "ictcp", 13 SRGB: "srgb",
    }
}

fn scan_of_kind(code: u32) -> Overscan {
    Overscan(if code == 0 { 4 } else { code })
}

fn bit_indexes(b: Bytes) -> Vec<u32> {
    let bytes = (0..).step_by(8).zip(b.data);
    bytes.flat_map(|(first, &byte)| set_bits(byte.into()).map(move |bit| first + bit)).collect()
}

/// Two 16-bit lengths, in whole millimetres or in tenths.
pub(crate) fn size_mm(b: Bytes, whole: bool) -> [f64; 2] {
    b.le_pair().map(|length| f64::from(length) / if whole { 1.0 } else { 10.0 })
}

/// A curve that is stored as steps from its first point, without its last.
pub(crate) fn curve(first: u32, steps: Bytes) -> Vec<u32> {
    let later = steps.data.iter().scan(first, |level, &step| {
        *level += u32::from(step);
        Some(*level)
    });
    [first].into_iter().chain(later).chain([1023]).collect()
}

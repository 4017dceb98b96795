//! Dolby's vendor data blocks.

use serde::Serialize;

use crate::edid::Version;
use crate::edid::bytes::Bytes;
use crate::edid::color::{self, Chromaticity, Primaries};
use crate::edid::layout::{Fields, Layout, Typed, codes, flags, layout};

/// Support for Dolby Vision. Each version has a layout of its own.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum DolbyVision {
    /// Version 0.
    V0(DolbyVision0),
    /// Version 1.
    V1(DolbyVision1),
    /// Version 2.
    V2(DolbyVision2),
    /// A later one.
    Later(DolbyVisionLater),
}

impl DolbyVision {
    pub(crate) fn read(b: Bytes) -> Self {
        match b.bits(7, 5) {
            0 => Self::V0(DolbyVision0::read(b)),
            1 => Self::V1(DolbyVision1::read(b)),
            2 => Self::V2(DolbyVision2::read(b)),
            _ => Self::Later(DolbyVisionLater::read(b)),
        }
    }
}

/// This macro dispatches without `dyn Layout`, whose vtables would link code into the daemon that
/// only the editor calls.
macro_rules! of_its_version {
    ($vision:ident.$method:ident($($argument:ident)?)) => {
        match $vision {
            DolbyVision::V0(version) => version.$method($($argument)?),
            DolbyVision::V1(version) => version.$method($($argument)?),
            DolbyVision::V2(version) => version.$method($($argument)?),
            DolbyVision::Later(version) => version.$method($($argument)?),
        }
    };
}

impl Layout for DolbyVision {
    fn layout_name(&self) -> &'static str {
        of_its_version!(self.layout_name())
    }

    fn value(&self, field: &str) -> Option<serde_json::Value> {
        of_its_version!(self.value(field))
    }

    fn typed(&self, field: &str) -> Option<Typed<'_>> {
        of_its_version!(self.typed(field))
    }

    fn min_len(&self) -> usize {
        of_its_version!(self.min_len())
    }

    fn fields(&self) -> Fields {
        of_its_version!(self.fields())
    }
}

layout! {
    /// Version 0 of Dolby Vision's data block.
    pub struct DolbyVision0 from b needs 17 {
        /// 0.
        version[0]: u32 = b.bits(7, 5),
        /// Its abilities.
        features[0]: VisionFeatures = VisionFeatures(b.bits(2, 0)),
        /// Its gamut.
        primaries[1..13]: Primaries = Primaries::from_fn(|index| {
            split_pair(b.at(3 * index..)).map(|code| f64::from(code) / 4096.0)
        }),
        /// Its darkest black.
        min_nits[13..16]: f64 = color::pq_nits(split_pair(b)[0]),
        /// Its brightest white.
        max_nits[13..16]: f64 = color::pq_nits(split_pair(b)[1]),
        /// The version of its display management.
        management_version[16]: Version = Version::from_nibbles(b),
    }

    /// Version 1 of Dolby Vision's data block, in its long or short form.
    pub struct DolbyVision1 from b needs 7 {
        /// 1.
        version[0]: u32 = b.bits(7, 5),
        /// The version of its display management.
        management_version[0]: Version = management_version(b),
        /// Its abilities.
        features[0..4]: VisionFeatures =
            VisionFeatures(b.bits(1, 0) | b.bits(8, 8) << 2 | b.bits(16, 16) << 4 | b.bits(24, 24) << 5),
        /// Its brightest white.
        max_nits[1]: f64 = f64::from(100 + 50 * b.bits(7, 1)),
        /// Its darkest black.
        min_nits[2]: f64 = (f64::from(b.bits(7, 1)) / 127.0).powi(2),
        /// Its red, green and blue.
        rgb[3..10]: [Chromaticity; 3] = rgb_1(b),
    }

    /// Version 2 of Dolby Vision's data block.
    pub struct DolbyVision2 from b needs 7 {
        /// 2.
        version[0]: u32 = b.bits(7, 5),
        /// The version of its display management.
        management_version[0]: Version = management_version(b),
        /// Its abilities.
        features[0..2]: VisionFeatures = VisionFeatures(b.bits(0, 0) | b.bits(1, 1) << 3 | b.bits(10, 10) << 2),
        /// The lowest level of its backlight.
        backlight_min_nits[1]: u32 = 25 + 25 * b.bits(1, 0),
        /// Its darkest black.
        min_nits[1]: f64 = color::pq_nits(20 * b.bits(7, 3)),
        /// Its brightest white.
        max_nits[2]: f64 = color::pq_nits(2055 + 65 * b.bits(7, 3)),
        /// How it takes the picture.
        interface[2]: VisionInterface = VisionInterface(b.bits(1, 0)),
        /// The depth at which it takes 4:4:4.
        ycbcr444_bits[3..5]: Option<u32> = [None, Some(10), Some(12), None][(b.bits(0, 0) << 1 | b.bits(8, 8)) as usize],
        /// Its red, green and blue.
        rgb[3..7]: [Chromaticity; 3] =
            short_rgb([b.bits(23, 19), b.bits(31, 27)], [b.bits(7, 1), b.bits(15, 9)], [b.bits(18, 16), b.bits(26, 24)]),
    }

    /// A version of Dolby Vision's data block whose layout is not public.
    pub struct DolbyVisionLater from b {
        /// 3 or more.
        version[0]: u32 = b.bits(7, 5),
    }

    /// Support for Dolby Atmos.
    pub struct DolbyAudio from b needs 1 {
        /// The version of this data block.
        version[0]: u32 = b.bits(2, 0) + 1,
        /// The zones of speakers that are present.
        zones[0]: SpeakerZones = SpeakerZones(b.bits(6, 4)),
        /// Whether it plays through headphones alone.
        headphones_only[0]: bool = b.bit(7),
        /// Whether it takes MAT only as PCM at 48 kHz, without TrueHD.
        mat_pcm_only[1]: bool = b.bit(0),
    }
}

flags! {
    /// Abilities of a Dolby Vision display.
    pub struct VisionFeatures {
        0: "ycbcr422-12-bit", 1: "2160p60", 2: "global-dimming", 3: "backlight-control", 4: "p3-d65",
        5: "low-latency",
    }

    /// Zones of speakers.
    pub struct SpeakerZones { 0: "center", 1: "surround", 2: "height" }
}

codes! {
    /// The forms of Dolby Vision that a display takes.
    pub struct VisionInterface {
        0: "low-latency", 1: "low-latency-and-hdmi", 2: "standard-and-low-latency",
        3: "standard-low-latency-and-hdmi",
    }
}

/// Two 12-bit numbers: their low nibbles in one byte, then their high bytes.
fn split_pair(b: Bytes) -> [u32; 2] {
    [b.bits(15, 8) << 4 | b.bits(7, 4), b.bits(23, 16) << 4 | b.bits(3, 0)]
}

fn management_version(b: Bytes) -> Version {
    Version { major: b.bits(4, 2) as u8 + 2, minor: 0 }
}

fn rgb_1(b: Bytes) -> [Chromaticity; 3] {
    if b.len() == 7 {
        return [1, 3, 5].map(|x: usize| [b.at(x).fraction(256), b.at(x + 1).fraction(256)]);
    }
    let red_y = b.bits(26, 24) << 2 | b.bits(16, 16) << 1 | b.bits(8, 8);
    short_rgb(
        [b.bits(31, 27), red_y],
        [b.bits(15, 9), b.bits(23, 17)],
        [b.bits(7, 5), b.bits(4, 2)],
    )
}

/// The short forms store only the low bits of each coordinate, in 256ths, since all real primaries
/// share the high bits.
fn short_rgb(red: [u32; 2], green: [u32; 2], blue: [u32; 2]) -> [Chromaticity; 3] {
    let points =
        [[160 + red[0], 64 + red[1]], [green[0], 128 + green[1]], [32 + blue[0], 8 + blue[1]]];
    points.map(|point| point.map(|code| f64::from(code) / 256.0))
}

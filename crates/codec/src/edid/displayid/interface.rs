//! What can be sent over the link: depths, encodings, colour spaces and stereo.

use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::device::ContentProtection;
use crate::edid::layout::{codes, flags, layout};
use crate::edid::timing::{Format, ListedTiming, Timings};
use crate::edid::{Numbers, Version};

const FULL_CHROMA_BITS: &[u32] = &[6, 8, 10, 12, 14, 16];
const HALF_CHROMA_BITS: &[u32] = &[8, 10, 12, 14, 16];

layout! {
    /// The Display Interface data block of version 1.
    pub struct DisplayInterface from b in all needs 13 {
        /// The interface.
        interface[3]: LinkType = LinkType(b.bits(7, 4)),
        /// The number of links, or the kind of analog connector.
        links[3]: u32 = b.bits(3, 0),
        /// The version of the interface.
        interface_version[4]: Version = Version::from_nibbles(b),
        /// The depths of RGB.
        rgb_bits[5]: Numbers = Numbers::new(b.num(), FULL_CHROMA_BITS),
        /// The depths of YCbCr 4:4:4.
        ycbcr444_bits[6]: Numbers = Numbers::new(b.num(), FULL_CHROMA_BITS),
        /// The depths of YCbCr 4:2:2.
        ycbcr422_bits[7]: Numbers = Numbers::new(b.num(), HALF_CHROMA_BITS),
        /// The protection of content.
        content_protection[8]: ContentProtection = ContentProtection(b.bits(3, 0)),
        /// Its version.
        content_protection_version[9]: Version = Version::from_nibbles(b),
        /// How the clock is spread.
        spread_spectrum[10]: Spread = Spread(b.bits(7, 6)),
        /// By how much.
        spread_percent[10]: f64 = f64::from(b.bits(3, 0)) / 10.0,
        /// The supply and colour mapping of LVDS.
        lvds[11]: LvdsOptions = LvdsOptions(if LinkType(all.bits(31, 28)) == LinkType::LVDS { b.num() } else { 0 }),
        /// The control signals of LVDS or of a proprietary interface.
        signals[11..13]: Signals = Signals(match LinkType(all.bits(31, 28)) {
            LinkType::LVDS => b.bits(10, 8),
            LinkType::PROPRIETARY => b.bits(2, 0),
            _ => 0,
        }),
    }

    /// The Display Interface Features data block of version 2.
    pub struct InterfaceFeatures from b needs 12 {
        /// The depths of RGB.
        rgb_bits[3]: Numbers = Numbers::new(b.num(), FULL_CHROMA_BITS),
        /// The depths of YCbCr 4:4:4.
        ycbcr444_bits[4]: Numbers = Numbers::new(b.num(), FULL_CHROMA_BITS),
        /// The depths of YCbCr 4:2:2.
        ycbcr422_bits[5]: Numbers = Numbers::new(b.num(), HALF_CHROMA_BITS),
        /// The depths of YCbCr 4:2:0.
        ycbcr420_bits[6]: Numbers = Numbers::new(b.num(), HALF_CHROMA_BITS),
        /// The pixel clock from which 4:2:0 may be used.
        ycbcr420_min_khz[7]: Option<u32> = nonzero(b.num() * 74_250),
        /// The sample rates of audio.
        audio_rates_hz[8]: Numbers = Numbers::new(b.u8().reverse_bits().into(), &[32_000, 44_100, 48_000]),
        /// Colour spaces with their usual transfer functions.
        color_spaces[9]: ColorSpaces = ColorSpaces(b.num()),
        /// Further pairs of a colour space and a transfer function.
        more_color_spaces[11..]: Vec<ColorPair> = b.at(1..).records(1).take(b.bits(2, 0) as usize).map(ColorPair::read).collect(),
    }

    /// A colour space with a transfer function.
    pub struct ColorPair from b {
        /// The colour space.
        color_space[0]: ColorSpace = ColorSpace(b.bits(7, 4)),
        /// The transfer function.
        eotf[0]: Eotf = Eotf(b.bits(3, 0)),
    }

    /// How pictures for two eyes are sent.
    pub struct StereoInterface from b in all needs 5 {
        /// The timings that it holds for.
        applies_to[1]: StereoScope = StereoScope(b.bits(7, 6)),
        /// The method.
        method[4]: StereoMethod = StereoMethod(b.num()),
        /// The method's bytes: which eye comes first, the 8×8 pattern, or the number of views.
        parameters[5..]: Vec<u8> = b.at(0..(all.at(3).num() as usize).saturating_sub(1)).data.to_vec(),
        /// The timings that it names.
        timings[4..]: Vec<ListedTiming> = if all.bit(14) { stereo_timings(b.at(all.at(3).num() as usize..)) } else { Vec::new() },
    }
}

codes! {
    /// The interface of a display.
    pub struct LinkType {
        0: "analog", 1 LVDS: "lvds", 2: "tmds", 3: "rsds", 4: "dvi-d", 5: "dvi-i-analog",
        6: "dvi-i-digital", 7: "hdmi-a", 8: "hdmi-b", 9: "mddi", 10: "displayport",
        11 PROPRIETARY: "proprietary",
    }

    /// A way to spread a clock.
    pub struct Spread { 0: "none", 1: "down", 2: "center" }

    /// A colour space.
    pub struct ColorSpace {
        0: "not-given", 1 SRGB: "srgb", 2: "bt601", 3: "bt709", 4 ADOBE_RGB: "adobe-rgb",
        5 DCI_P3: "dci-p3", 6 BT2020: "bt2020", 7: "custom",
    }

    /// A transfer function.
    pub struct Eotf {
        0: "not-given", 1: "srgb", 2: "bt601", 3: "bt1886", 4: "adobe-rgb", 5: "dci-p3", 6: "bt2020",
        7: "gamma", 8 PQ: "pq", 9 HLG: "hlg", 10: "custom",
    }

    /// The timings that a stereo method holds for.
    pub struct StereoScope { 0: "marked", 1: "marked-and-named", 2: "all", 3: "named" }

    /// A way to send pictures for two eyes.
    pub struct StereoMethod {
        0: "field-sequential", 1: "side-by-side", 2: "pixel-interleaved", 3: "dual-interface",
        4: "multi-view", 5: "stacked-frame", 255: "proprietary",
    }
}

flags! {
    /// The supply and colour mapping of LVDS.
    pub struct LvdsOptions { 4: "6-bit-compatible", 3: "2.8-v", 2: "12-v", 1: "5-v", 0: "3.3-v" }

    /// How a panel's control signals differ from data enable high, strobed on the falling edge.
    pub struct Signals { 2: "fixed-mode", 1: "active-low", 0: "rising-edge" }

    /// Colour spaces with their usual transfer functions.
    pub struct ColorSpaces {
        0 SRGB: "srgb", 1: "bt601", 2: "bt709", 3 ADOBE_RGB: "adobe-rgb", 4 DCI_P3: "dci-p3",
        5 BT2020: "bt2020", 6 BT2020_PQ: "bt2020-pq",
    }
}

/// Lists of codes, each after a byte with their table and their count.
fn stereo_timings(b: Bytes) -> Vec<ListedTiming> {
    let lists = b.sized_records(|list| 1 + list.bits(4, 0) as usize);
    let timings = |list: Bytes| {
        let format = Format::displayid_codes(Bytes::new(&[list.u8() & 0xc0]));
        Timings::new(list.at(1..), format).to_vec()
    };
    lists.flat_map(timings).collect()
}

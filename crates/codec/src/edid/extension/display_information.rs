//! The Display Information extension (DI-EXT release A).

use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::device::{Corner, ScanDirection, pitch_mm};
use crate::edid::layout::{codes, flags, layout};

layout! {
    /// The details of a DVI-era display.
    pub struct DisplayInformation from b {
        /// The version.
        version[1]: u32 = b.num(),
        /// The digital interface, unless the input is analog.
        interface[2..14]: Option<DigitalLink> = (b.u8() != 0).then(|| DigitalLink::read(b)),
        /// The order of colours in a pixel.
        subpixel_layout[14]: SubpixelLayout = SubpixelLayout(b.num()),
        /// Their arrangement.
        subpixel_configuration[15]: SubpixelConfiguration = SubpixelConfiguration(b.num()),
        /// Their shape.
        subpixel_shape[16]: SubpixelShape = SubpixelShape(b.num()),
        /// The distance between pixels, across and down, or zeros.
        pitch_mm[17..19]: [f64; 2] = pitch_mm(b),
        /// Whether it is looked at directly or by reflection.
        view[19]: View = View(b.bits(6, 5)),
        /// Whom it is built for.
        audience[19]: Audience = Audience(b.bits(3, 2)),
        /// Its abilities.
        features[19..22]: DisplayFeatures = DisplayFeatures(b.le()),
        /// How it shows stereo.
        stereo[20]: StereoDisplay = StereoDisplay(b.bits(6, 4)),
        /// The rates that it converts to fixed ones.
        rate_conversion[21]: ConvertedRates = ConvertedRates(b.bits(6, 5)),
        /// The field rate that it converts to.
        converted_vertical_hz[22..24]: Option<f64> = hundredths(b),
        /// The line rate that it converts to.
        converted_horizontal_khz[24..26]: Option<f64> = hundredths(b),
        /// Whether it turns.
        pivot[26]: Pivot = Pivot(b.bits(7, 6)),
        /// Whether it stands upright.
        portrait[26]: bool = b.bit(5),
        /// Where its first pixel is.
        zero_pixel[26]: Corner = Corner(b.bits(4, 3)),
        /// The side along which its lines run.
        scan_direction[26]: ScanDirection = ScanDirection(b.bits(2, 1)),
        /// Whether it is a projector with no screen of its own.
        projector[26]: bool = b.bit(0),
        /// The encoding of colour that it starts with.
        default_decoding[27]: Decoding = Decoding(b.num()),
        /// The family of encodings that it likes best.
        preferred_decoding[28]: DecodingFamily = DecodingFamily(b.num()),
        /// All the encodings that it takes.
        decodings[29..31]: Decodings = Decodings(b.le()),
        /// Whether it dithers.
        dithering[31]: bool = b.bit(7),
        /// The depths of blue, green and red, or zeros.
        bgr_bits[32..35]: Vec<u8> = b.data.to_vec(),
        /// The depths of Cb, Y and Cr, or zeros.
        ycbcr_bits[35..38]: Vec<u8> = b.data.to_vec(),
        /// How it fits a picture of another shape.
        aspect_conversion[38]: AspectConversion = AspectConversion(b.num()),
        /// The response of white, or those of blue, green and red.
        curves[81..127]: Vec<Vec<u8>> = curves(b),
    }

    /// A digital interface.
    pub struct DigitalLink from b {
        /// The standard.
        standard[0]: LinkStandard = LinkStandard(b.num()),
        /// Its version and release, letter, or date.
        revision[1..5]: Option<String> = revision(b),
        /// Its signals.
        signals[5]: LinkSignals = LinkSignals(b.num()),
        /// The format of a pixel.
        data_format[6]: DataFormat = DataFormat(b.num()),
        /// The lowest clock of a link.
        min_clock_mhz[7]: Option<u32> = nonzero(b.num()),
        /// The highest clock of a link.
        max_clock_mhz[8..10]: Option<u32> = nonzero(b.le()),
        /// The clock from which the second link is used.
        crossover_mhz[10..12]: Option<u32> = nonzero(b.le()).filter(|&mhz| mhz != 0xffff),
    }
}

codes! {
    /// A standard of digital interface.
    pub struct LinkStandard {
        1: "dvi", 2: "dvi-single-link", 3: "dvi-dual-link-resolution", 4: "dvi-dual-link-color",
        5: "dvi-consumer", 6: "plug-and-display", 7: "dfp", 8: "openldi-single-link",
        9: "openldi-dual-link", 10: "openldi-consumer",
    }

    /// The format of a pixel on the link.
    pub struct DataFormat {
        0x15: "8-over-8-bit", 0x19: "12-over-12-bit", 0x24: "24-bit", 0x48: "48-bit-resolution",
        0x49: "48-bit-color",
    }

    /// The order of colours in a pixel.
    pub struct SubpixelLayout {
        0: "not-given", 1: "rgb", 2: "bgr", 3: "quad-green-bottom-left", 4: "quad-green-bottom-right",
    }

    /// The arrangement of colours in a pixel.
    pub struct SubpixelConfiguration { 0: "not-given", 1: "delta", 2: "stripe", 3: "offset-stripe", 4: "quad" }

    /// The shape of a colour in a pixel.
    pub struct SubpixelShape { 0: "not-given", 1: "round", 2: "square", 3: "rectangular", 4: "oval", 5: "elliptical" }

    /// Whom a display is built for.
    pub struct Audience { 0: "not-given", 1: "group", 2: "desktop", 3: "eyepiece" }

    /// A way to show stereo.
    pub struct StereoDisplay { 0: "none", 1: "field-sequential", 2: "column-interleaved", 3: "line-interleaved" }

    /// Whether a display turns, and which position the extension describes.
    pub struct Pivot { 0: "not-given", 1: "fixed", 2: "default-position", 3: "current-position" }

    /// An encoding of colour.
    pub struct Decoding {
        0: "not-given", 1: "bgr", 2: "ntsc", 3: "pal", 4: "secam", 5: "ycbcr-444", 6: "ycbcr-422",
        7: "ycbcr-420", 8: "ycbcr-260m", 9: "ypbpr-240m", 10: "ycbcr-274m", 11: "ypbpr-274m",
        12: "betacam", 13: "m-2", 14: "monochrome",
    }

    /// A family of encodings of colour.
    pub struct DecodingFamily { 0: "default", 1: "bgr", 2: "s-video", 3: "component", 4: "monochrome" }
}

flags! {
    /// The signals of a digital interface.
    pub struct LinkSignals {
        7: "data-enable", 6: "data-enable-high", 4: "rising-edge", 5: "falling-edge", 3: "hdcp",
        2: "double-clocking", 1: "packetized-video",
    }

    /// Ways to look at a display.
    pub struct View { 0: "direct", 1: "reflected" }

    /// Abilities of a display.
    pub struct DisplayFeatures {
        7: "fixed-pixel-format", 4: "transparent", 1: "ddc-ci", 15: "legacy-modes", 11: "scaler",
        10: "centering", 9: "conditional-update", 8: "interlaced", 23: "frame-lock",
    }

    /// The rates that a display converts.
    pub struct ConvertedRates { 0: "vertical", 1: "horizontal" }

    /// Encodings of colour.
    pub struct Decodings {
        7: "bgr", 6: "ntsc", 5: "pal", 4: "secam", 3: "ycbcr-444", 2: "ycbcr-422", 1: "ycbcr-420",
        0: "ycbcr-260m", 15: "ypbpr-240m", 14: "ycbcr-274m", 13: "ypbpr-274m", 12: "betacam",
        11: "m-2", 10: "monochrome",
    }

    /// Ways to fit a picture of another shape.
    pub struct AspectConversion { 7: "full", 6: "zoom", 5: "squeeze", 4: "variable" }
}

fn hundredths(b: Bytes) -> Option<f64> {
    nonzero(b.le()).filter(|&code| code != 0xffff).map(|code| f64::from(code) / 100.0)
}

fn revision(b: Bytes) -> Option<String> {
    let [first, second, third, fourth] = [b.u8() & 0x3f, b.get(1), b.get(2), b.get(3)];
    match b.bits(7, 6) {
        1 => Some(format!("{first}.{second} release {third}.{fourth}")),
        2 => Some(second.escape_ascii().to_string()),
        3 => Some(format!("{}-{third:02}-{fourth:02}", 1990 + u32::from(second))),
        _ => None,
    }
}

fn curves(b: Bytes) -> Vec<Vec<u8>> {
    let room = match b.bits(7, 6) {
        1 => 45,
        2 => 15,
        _ => return Vec::new(),
    };
    b.at(1..).records(room).map(|curve| curve.at(0..b.bits(5, 0) as usize).data.to_vec()).collect()
}

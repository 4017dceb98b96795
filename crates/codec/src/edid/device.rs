//! VESA's description of the physical device (DDDB 1). CTA-861 carries it as a data block, and
//! DisplayID 1 and DI-EXT reuse its codes.

use super::Version;
use super::bytes::{Bytes, nonzero};
use super::color::{self, Chromaticity};
use super::layout::{codes, flags, layout};

layout! {
    /// The VESA Display Device Data Block.
    pub struct DisplayDevice from b needs 30 {
        /// The interface.
        interface[0]: DeviceInterface = DeviceInterface(b.bits(7, 4)),
        /// The number of lanes or channels, or the kind of analog connector.
        channels[0]: u32 = b.bits(3, 0),
        /// The version of the interface.
        interface_version[1]: Version = Version::from_nibbles(b),
        /// The protection of content.
        content_protection[2]: ContentProtection = ContentProtection(b.num()),
        /// The lowest and highest clock of a link.
        clock_mhz[3..5]: [u32; 2] = [b.bits(7, 2), b.bits(1, 0) << 8 | b.bits(15, 8)],
        /// The panel's own width and height.
        native_pixels[5..9]: [u32; 2] = b.le_pair(),
        /// The shape and arrangement of its pixels.
        geometry[9..14]: Geometry = Geometry::read(b),
        /// How it dithers.
        dithering[14]: Dithering = Dithering(b.bits(7, 6)),
        /// Whether it has no scaler.
        direct_drive[14]: bool = b.bit(5),
        /// Whether the source should overdrive it.
        overdrive_recommended[14]: bool = !b.bit(4),
        /// Whether it deinterlaces.
        deinterlacing[14]: bool = b.bit(3),
        /// How it takes audio.
        audio[15]: AudioInputs = AudioInputs(b.bits(7, 5)),
        /// How far its sound lags its picture.
        audio_delay_ms[16]: Option<i32> =
            nonzero(b.num()).map(|_| b.bits(6, 0) as i32 * if b.bit(7) { 2 } else { -2 }),
        /// How it converts frame rates.
        frame_rate_conversion[17]: RateConversion = RateConversion(b.bits(7, 6)),
        /// How far from its own rate it can follow.
        frame_rate_tolerance_hz[17]: u32 = b.bits(5, 0),
        /// Its own frame rate.
        frame_rate_hz[18]: u32 = b.num(),
        /// The depth at the interface.
        interface_bits_per_color[19]: u32 = b.bits(7, 4) + 1,
        /// The depth of the panel.
        panel_bits_per_color[19]: u32 = b.bits(3, 0) + 1,
        /// Primaries beyond the first three.
        extra_primaries[20..28]: Vec<Chromaticity> = extra_primaries(b),
        /// How fast a pixel changes.
        response[28]: Response = Response::read(b),
        /// How much of the width and of the height is cut off.
        overscan_percent[29]: [u32; 2] = [b.bits(7, 4), b.bits(3, 0)],
    }

    /// The shape of a panel and of its pixels.
    pub struct Geometry from b {
        /// The long side over the short one.
        aspect_ratio[0]: f64 = color::above_one(b),
        /// How it stands.
        orientation[1]: Orientation = Orientation(b.bits(7, 6)),
        /// Which ways it turns by a quarter.
        rotation[1]: Rotation = Rotation(b.bits(5, 4)),
        /// Where its first pixel is.
        zero_pixel[1]: Corner = Corner(b.bits(3, 2)),
        /// The side along which its lines run.
        scan_direction[1]: ScanDirection = ScanDirection(b.bits(1, 0)),
        /// The arrangement of colours in a pixel.
        subpixels[2]: Subpixels = Subpixels(b.num()),
        /// The distance between pixels, across and down.
        pitch_mm[3..5]: [f64; 2] = pitch_mm(b),
    }

    /// How fast a pixel changes.
    pub struct Response from b {
        /// The time.
        time_ms[0]: u32 = b.bits(6, 0),
        /// Whether that is from white to black, rather than from black to white.
        white_to_black[0]: bool = b.bit(7),
    }
}

codes! {
    /// The interface of a device.
    pub struct DeviceInterface {
        0: "analog", 1: "lvds", 2: "rsds", 3: "dvi-d", 4: "dvi-i-analog", 5: "dvi-i-digital",
        6: "hdmi-a", 7: "hdmi-b", 8: "mddi", 9: "displayport", 10: "ieee-1394", 11: "m1-analog",
        12: "m1-digital",
    }

    /// A protection of content.
    pub struct ContentProtection { 0: "none", 1: "hdcp", 2: "dtcp", 3: "dpcp" }

    /// How a panel stands.
    pub struct Orientation { 0: "landscape", 1: "portrait", 2: "not-fixed", 3: "not-given" }

    /// A corner of a panel.
    pub struct Corner { 0: "top-left", 1: "top-right", 2: "bottom-left", 3: "bottom-right" }

    /// The side along which lines run.
    pub struct ScanDirection { 0: "not-given", 1: "long-side", 2: "short-side" }

    /// An arrangement of colours in a pixel.
    pub struct Subpixels {
        0: "not-given", 1: "rgb-vertical-stripes", 2: "rgb-horizontal-stripes", 3: "vertical-stripes",
        4: "horizontal-stripes", 5: "quad-red-top-left", 6: "quad-red-bottom-left", 7: "delta",
        8: "mosaic", 9: "four-colors", 10: "five-colors", 11: "six-colors", 12: "pentile",
    }

    /// A way to convert frame rates.
    pub struct RateConversion { 0: "none", 1: "single-buffer", 2: "double-buffer", 3: "advanced" }
}

flags! {
    /// Kinds of dithering.
    pub struct Dithering { 0: "spatial", 1: "temporal" }

    /// Quarter turns.
    pub struct Rotation { 0: "clockwise", 1: "counterclockwise" }

    /// Ways to take audio.
    pub struct AudioInputs { 2: "video-interface", 1: "separate-input", 0: "input-override" }
}

pub(crate) fn pitch_mm(b: Bytes) -> [f64; 2] {
    [b.at(0).fraction(100), b.at(1).fraction(100)]
}

fn extra_primaries(b: Bytes) -> Vec<Chromaticity> {
    let low_bits = [b.bits(7, 4), b.bits(3, 0), b.bits(15, 12)];
    let points =
        b.at(2..).records(2).zip(low_bits).map(|(high, low)| color::point_10_bit(high, low));
    points.take(b.bits(9, 8) as usize).collect()
}

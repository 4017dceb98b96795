//! The panel itself: its size, technology and light.

use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::color::{self, Primaries};
use crate::edid::cta::size_mm;
use crate::edid::device::{Geometry, Response};
use crate::edid::layout::{codes, flags, layout};

layout! {
    /// The Display Parameters data block of version 1.
    pub struct Parameters from b needs 15 {
        /// Width and height of the picture, or zeros.
        size_mm[3..7]: [f64; 2] = size_mm(b, false),
        /// The panel's own width and height.
        native_pixels[7..11]: [u32; 2] = b.le_pair(),
        /// Its abilities.
        features[11]: PanelFeatures = PanelFeatures(b.num()),
        /// The exponent of the transfer curve.
        gamma[12]: Option<f64> = color::gamma(b),
        /// The long side over the short one.
        aspect_ratio[13]: f64 = color::above_one(b),
        /// The depth with dithering.
        overall_bits_per_color[14]: u32 = b.bits(7, 4) + 1,
        /// The depth of the panel.
        native_bits_per_color[14]: u32 = b.bits(3, 0) + 1,
    }

    /// The Display Parameters data block of version 2.
    pub struct Parameters2 from b in all needs 32 {
        /// Width and height of the picture, or zeros.
        size_mm[3..7]: [f64; 2] = size_mm(b, all.bit(15)),
        /// The panel's own width and height.
        native_pixels[7..11]: [u32; 2] = b.le_pair(),
        /// The direction of a line, then that in which lines follow.
        scan_orientation[11]: ScanOrientation = ScanOrientation(b.bits(2, 0)),
        /// Whether the luminances are advice to the source rather than guarantees.
        luminance_is_guidance[11]: bool = b.bits(4, 3) == 1,
        /// Whether the primaries are CIE 1976 u' and v' rather than CIE 1931 x and y.
        cie_1976[11]: bool = b.bit(6),
        /// Whether its speakers are built in.
        integrated_speakers[11]: bool = !b.bit(7),
        /// The gamut.
        primaries[12..24]: Primaries = Primaries::from_fn(|index| color::point_12_bit(b.at(3 * index..))),
        /// The brightest whole frame.
        max_full_frame_nits[24..26]: Option<f64> = color::half_float_nits(b),
        /// The brightest tenth of a frame.
        max_nits[26..28]: Option<f64> = color::half_float_nits(b),
        /// The darkest black.
        min_nits[28..30]: Option<f64> = color::half_float_nits(b),
        /// The depth of the panel.
        native_bits_per_color[30]: Option<u32> =
            [0, 6, 8, 10, 12, 16].get(b.bits(2, 0) as usize).copied().and_then(nonzero),
        /// The kind of panel.
        technology[30]: PanelTechnology = PanelTechnology(b.bits(6, 4)),
        /// Whether a dark theme suits it.
        prefers_dark_theme[30]: bool = all.bits(10, 8) >= 1 && b.bit(7),
        /// The exponent of the transfer curve.
        gamma[31]: Option<f64> = color::gamma(b),
    }

    /// The range of the brightness slider.
    pub struct BrightnessRange from b needs 9 {
        /// The dimmest white.
        min_sdr_nits[3..5]: Option<f64> = color::half_float_nits(b),
        /// The brightest white for ordinary use.
        max_sdr_nits[5..7]: Option<f64> = color::half_float_nits(b),
        /// The brightest white with a boost.
        max_boost_nits[7..9]: Option<f64> = color::half_float_nits(b),
    }

    /// The Display Device data block.
    pub struct Device from b needs 16 {
        /// The kind of display.
        technology[3]: Technology = Technology(if b.u8() < 0x30 { b.num() } else { b.num() & 0xf0 }),
        /// Where its light comes from.
        operating_mode[4]: OperatingMode = OperatingMode(b.bits(7, 4)),
        /// Whether the backlight can be switched.
        backlight_switchable[4]: bool = b.bit(3),
        /// Whether the backlight can be dimmed.
        backlight_dimmable[4]: bool = b.bit(2),
        /// The panel's own width and height.
        native_pixels[5..9]: Option<[u32; 2]> = (!b.is_zero()).then(|| b.le_pair().map(|less| less + 1)),
        /// The shape and arrangement of its pixels.
        geometry[9..14]: Geometry = Geometry::read(b),
        /// The depth of the panel.
        native_bits_per_color[14]: u32 = b.bits(3, 0) + 1,
        /// How fast a pixel changes.
        response[15]: Response = Response::read(b),
    }

    /// The delays when a panel is powered up and down.
    pub struct PowerSequence from b needs 9 {
        /// The least and most time for the supply to rise.
        t1_ms[3]: [f64; 2] = [f64::from(b.bits(7, 4)) / 10.0, f64::from(b.bits(3, 0) * 2)],
        /// The most from power to valid signals.
        t2_max_ms[4]: u32 = steps(b, 2),
        /// The most from the end of signals to power off.
        t3_max_ms[5]: u32 = steps(b, 2),
        /// The least time without power.
        t4_min_ms[6]: u32 = b.bits(6, 0) * 10,
        /// The least from valid signals to the backlight.
        t5_min_ms[7]: u32 = steps(b, 10),
        /// The least from backlight off to the end of signals.
        t6_min_ms[8]: u32 = steps(b, 10),
    }
}

flags! {
    /// Abilities of a display.
    pub struct PanelFeatures {
        7: "audio", 6: "separate-audio-input", 5: "audio-input-override", 4: "power-management",
        3: "fixed-timing", 2: "fixed-pixel-format", 1: "audio-info-packets", 0: "deinterlacing",
    }
}

codes! {
    /// The direction of a line, then that in which lines follow.
    pub struct ScanOrientation {
        0: "right-down", 1: "left-down", 2: "down-left", 3: "up-left", 4: "left-up", 5: "right-up",
        6: "up-right", 7: "down-right",
    }

    /// A kind of panel.
    pub struct PanelTechnology { 0: "not-given", 1: "lcd", 2: "oled" }

    /// A kind of display.
    pub struct Technology {
        0x00: "monochrome-crt", 0x01: "color-crt", 0x02: "other-crt", 0x10: "passive-tn-lcd",
        0x11: "passive-cholesteric-lcd", 0x12: "passive-ferroelectric-lcd", 0x13: "other-passive-lcd",
        0x14: "tn-lcd", 0x15: "ips-lcd", 0x16: "va-lcd", 0x17: "ocb-lcd", 0x18: "ferroelectric-lcd",
        0x1f: "other-lcd", 0x20: "dc-plasma", 0x21: "ac-plasma", 0x30: "electroluminescent",
        0x40: "led", 0x50: "oled", 0x60: "field-emission", 0x70: "electrophoretic",
        0x80: "electrochromic", 0x90: "electromechanical", 0xa0: "electrowetting", 0xf0: "other",
    }

    /// Where a display's light comes from.
    pub struct OperatingMode {
        0: "reflective-ambient", 1: "reflective-ambient-or-lit", 2: "reflective-lit",
        3: "transmissive-ambient", 4: "transmissive-ambient-or-lit", 5: "transmissive-lit",
        6: "emissive", 7: "transflective-unlit", 8: "transflective-lit", 9: "transparent-ambient",
        10: "transparent-emissive", 11: "projector-reflective", 12: "projector-transmissive",
        13: "projector-emissive",
    }
}

fn steps(b: Bytes, step_ms: u32) -> u32 {
    b.bits(5, 0) * step_ms
}

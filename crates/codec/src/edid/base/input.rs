//! The video input and feature bytes (E-EDID 1.4, sections 3.6.1 and 3.6.4).

use serde::Serialize;

use crate::edid::Version;
use crate::edid::bytes::Bytes;
use crate::edid::layout::{codes, flags, layout};

/// The signal that the display takes.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "signal", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Input {
    /// VGA and its kin.
    Analog(AnalogInput),
    /// Everything else.
    Digital(DigitalInput),
}

impl Input {
    pub(crate) fn read(b: Bytes, version: Version) -> Self {
        match b.bit(7) {
            true => Self::Digital(DigitalInput::read(
                b,
                version >= Version::EDID_1_2,
                version >= Version::EDID_1_4,
            )),
            false => Self::Analog(AnalogInput::read(b)),
        }
    }
}

layout! {
    /// An analog input.
    pub struct AnalogInput from b {
        /// White above blank, and sync below it.
        levels_v[0]: [f64; 2] = [[0.7, 0.3], [0.714, 0.286], [1.0, 0.4], [0.7, 0.0]][b.bits(6, 5) as usize],
        /// Whether black lies on a pedestal above blank.
        blank_to_black_setup[0]: bool = b.bit(4),
        /// The kinds of sync that it takes.
        sync[0]: AnalogSync = AnalogSync(b.bits(3, 0)),
    }

    /// A digital input.
    pub struct DigitalInput from b with (is_1_2: bool, is_1_4: bool) {
        /// The interface, from EDID 1.4 on.
        interface[0]: Interface = Interface(if is_1_4 && b.bits(3, 0) <= 5 { b.bits(3, 0) } else { 0 }),
        /// The depth, from EDID 1.4 on.
        bits_per_color[0]: Option<u32> = (is_1_4 && (1..=6).contains(&b.bits(6, 4))).then(|| 4 + 2 * b.bits(6, 4)),
        /// Whether it takes VESA DFP 1.x signals, in EDID 1.2 and 1.3.
        dfp_compatible[0]: bool = is_1_2 && !is_1_4 && b.bit(0),
    }

    /// What the display can do, and how its timings are meant.
    pub struct Features from b with (version: Version, digital: bool) {
        /// The DPMS states.
        power_states[0]: PowerStates = PowerStates(b.bits(7, 5)),
        /// The kind of colour, but for a digital input of EDID 1.4.
        color_type[0]: Option<ColorType> = (!digital || version < Version::EDID_1_4).then_some(ColorType(b.bits(4, 3))),
        /// The encodings beside RGB, for a digital input of EDID 1.4.
        ycbcr[0]: Ycbcr = Ycbcr(if digital && version >= Version::EDID_1_4 { b.bits(4, 3) } else { 0 }),
        /// Whether sRGB is the default colour space.
        srgb[0]: bool = b.bit(2),
        /// Whether the first detailed timing is the preferred one, which from EDID 1.4 on it always is.
        first_timing_preferred[0]: bool = b.bit(1) || version >= Version::EDID_1_4,
        /// Whether the preferred timing is the panel's own format and rate, from EDID 1.4 on.
        preferred_timing_native[0]: bool = b.bit(1) && version >= Version::EDID_1_4,
        /// Whether it takes any timing within its range limits: by GTF, before EDID 1.4.
        continuous_frequency[0]: bool = b.bit(0),
    }
}

codes! {
    /// The interface of an input. `digital` is one that is not named.
    pub struct Interface {
        0 DIGITAL: "digital", 1 DVI: "dvi", 2 HDMI_A: "hdmi-a", 3 HDMI_B: "hdmi-b", 4 MDDI: "mddi",
        5 DISPLAYPORT: "displayport", 16 ANALOG: "analog",
    }

    /// How a display makes colour.
    pub struct ColorType { 0: "monochrome", 1: "rgb", 2: "non-rgb", 3: "undefined" }
}

flags! {
    /// Kinds of analog sync.
    pub struct AnalogSync { 3: "separate", 2: "composite", 1: "on-green", 0: "serrated" }

    /// DPMS power states.
    pub struct PowerStates { 2: "standby", 1: "suspend", 0: "off" }

    /// YCbCr encodings.
    pub struct Ycbcr { 0 FULL: "4:4:4", 1 HALF: "4:2:2" }
}

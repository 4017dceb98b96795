//! What the HDMI ports of each Raspberry Pi can send. It follows `vc4_hdmi.c` and `vc4_hvs.c`.

use crate::edid::timing::Timing;

/// Every HDMI port of a Pi 4 reaches this clock with the default settings.
const PI_4_MHZ: u32 = 340;
const OLDER_MHZ: u32 = 162;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Model {
    Older,
    Pi4,
    Pi5,
}

/// Why a Pi drops a mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    /// The width, an edge of the sync pulse or the length of a line is an odd number.
    OddTiming,
    /// The port cannot go beyond this many MHz.
    Clock(u32),
    /// The first port reaches 600 MHz once `hdmi_enable_4kp60=1` has raised the core clock.
    Needs4kp60,
    /// A width of 4096 at 50 Hz or more needs a core clock of 600 MHz too.
    NeedsFasterCore,
}

impl Model {
    /// `compatible` is the card's name in the device tree, such as `brcm,bcm2711-vc5`.
    pub fn of(compatible: &str) -> Option<Self> {
        let chips = [("bcm2712", Self::Pi5), ("bcm2711", Self::Pi4), ("bcm283", Self::Older)];
        chips.into_iter().find(|(chip, _)| compatible.contains(chip)).map(|(_, model)| model)
    }

    pub fn limit(self, timing: &Timing, is_second_port: bool, has_4kp60: bool) -> Option<Limit> {
        let is_above = |mhz: u32| timing.pixel_clock_khz > mhz * 1000;
        match self {
            Self::Older if is_above(OLDER_MHZ) => Some(Limit::Clock(OLDER_MHZ)),
            Self::Older | Self::Pi5 => None,
            Self::Pi4 if evened(timing) != *timing => Some(Limit::OddTiming),
            Self::Pi4 if !is_above(PI_4_MHZ) => None,
            Self::Pi4 if is_second_port => Some(Limit::Clock(PI_4_MHZ)),
            Self::Pi4 if !has_4kp60 => Some(Limit::Needs4kp60),
            Self::Pi4 => (timing.width >= 4096).then_some(Limit::NeedsFasterCore),
        }
    }
}

/// The nearest timing whose horizontal numbers are all even. Its refresh rate stays the same.
pub fn evened(timing: &Timing) -> Timing {
    let mut even = Timing { width: timing.width & !1, ..*timing };
    let line = &mut even.horizontal;
    for part in [&mut line.front, &mut line.sync, &mut line.back] {
        *part += *part & 1;
    }
    let clock_khz = f64::from(timing.pixel_clock_khz) * timing.refresh_hz() / even.refresh_hz();
    Timing { pixel_clock_khz: clock_khz.round() as u32, ..even }
}

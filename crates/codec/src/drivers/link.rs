//! The kinds of link, and what a monitor's HDMI input can carry.

use std::fmt;

use super::kernel;
use crate::edid::cta::DataBlock;
use crate::edid::timing::Timing;
use crate::edid::{Edid, Numbers};
pub use crate::port_kind::Link;

/// The fastest TMDS clock of HDMI 2.0. Beyond it there is only the fixed-rate link, FRL.
pub const MAX_TMDS_MHZ: u32 = 600;
pub const DVI_MHZ: u32 = 165;
/// The grades of the fixed-rate link, in Gbit/s.
const FRL_GRADES: [u32; 9] = [9, 18, 24, 32, 40, 48, 64, 80, 96];

/// How the pixels are sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Encoding {
    Rgb,
    Ycbcr444,
    Ycbcr422,
    Ycbcr420,
}

impl Encoding {
    /// HDMI sends 4:2:2 in 24 bits, whatever its depth.
    fn bits_per_pixel(self, bits: u32) -> u32 {
        match self {
            Self::Rgb | Self::Ycbcr444 => 3 * bits,
            Self::Ycbcr422 => 24,
            Self::Ycbcr420 => 3 * bits / 2,
        }
    }

    /// Returns the TMDS clock that a pixel clock needs at this colour depth.
    pub fn tmds_khz(self, pixel_clock_khz: u32, bits: u32) -> u32 {
        let khz = u64::from(pixel_clock_khz) * u64::from(self.bits_per_pixel(bits)) / 24;
        khz.min(u32::MAX.into()) as u32
    }

    /// The data rate on DisplayPort.
    pub fn gbps(self, pixel_clock_khz: u32, bits: u32) -> f64 {
        f64::from(self.tmds_khz(pixel_clock_khz, bits)) * 24.0 / 1e6
    }

    /// The data rate on HDMI's fixed-rate link. That link spreads the active pixels into the
    /// blanking, but by no more than 400 units of 24 bits in a line.
    pub fn frl_gbps(self, timing: &Timing, bits: u32) -> f64 {
        let bits_per_pixel = f64::from(self.bits_per_pixel(bits));
        let width = f64::from(timing.width);
        let blanking = f64::from(timing.horizontal.total().max(0)).min(9600.0 / bits_per_pixel);
        self.gbps(timing.pixel_clock_khz, bits) * width / (width + blanking)
    }

    /// The lowest grade of the fixed-rate link that carries a timing without compression.
    pub fn frl_grade(self, timing: &Timing, bits: u32) -> Option<u32> {
        FRL_GRADES.into_iter().find(|&grade| self.frl_gbps(timing, bits) <= frl_capacity(grade))
    }
}

/// Of every 18 bits, 16 are data, and about 3 % of those go to packets and error correction.
pub fn frl_capacity(grade_gbps: u32) -> f64 {
    f64::from(grade_gbps) * 16.0 / 18.0 * 0.97
}

/// A set of depths, in bits per colour.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Depths(u32);

impl Depths {
    /// Every HDMI input has 8 bits, and states only its deeper ones, in bits per pixel.
    fn of(deep_color_bits: Numbers) -> Self {
        deep_color_bits.iter().fold(Self::default().with(8), |all, bits| all.with(bits / 3))
    }

    pub fn with(self, bits: u32) -> Self {
        Self(self.0 | 1 << bits)
    }

    pub fn without(self, bits: u32) -> Self {
        Self(self.0 & !(1 << bits))
    }

    pub fn has(self, bits: u32) -> bool {
        self.0 >> bits & 1 == 1
    }

    /// The first depth beyond 8 bits.
    pub fn least_deep(self) -> Option<u32> {
        [10, 12, 16].into_iter().find(|&bits| self.has(bits))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rgb => "RGB",
            Self::Ycbcr444 => "YCbCr 4:4:4",
            Self::Ycbcr422 => "YCbCr 4:2:2",
            Self::Ycbcr420 => "YCbCr 4:2:0",
        })
    }
}

/// A monitor's HDMI input, as the kernel reads it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sink {
    /// Without an HDMI block, an HDMI port runs as DVI.
    pub has_hdmi_block: bool,
    /// The kernel treats an absent limit as unlimited.
    pub stated_tmds_mhz: Option<u32>,
    pub frl_gbps: Option<u32>,
    pub has_dsc: bool,
    pub rgb_depths: Depths,
    pub has_deep_444: bool,
    pub ycbcr420_depths: Depths,
}

impl Sink {
    pub fn of(edid: &Edid) -> Self {
        let eight = Depths::default().with(8);
        let mut sink = Self { rgb_depths: eight, ycbcr420_depths: eight, ..Self::default() };
        let mut forum_mhz = None;
        for part in edid
            .cta_data_blocks()
            .filter(|part| kernel::reads_capabilities(edid) && part.is_whole())
        {
            match &part.content {
                DataBlock::Hdmi(hdmi) => {
                    sink.has_hdmi_block = true;
                    sink.stated_tmds_mhz = hdmi.max_tmds_mhz.or(sink.stated_tmds_mhz);
                    sink.rgb_depths = Depths::of(hdmi.deep_color_bits);
                    sink.has_deep_444 = hdmi.deep_color_ycbcr444;
                }
                DataBlock::HdmiForum(forum) | DataBlock::HdmiForumSink(forum) => {
                    forum_mhz = forum.max_tmds_mhz.filter(|&mhz| mhz > 340);
                    sink.frl_gbps = forum.max_frl_gbps;
                    sink.has_dsc = forum.dsc.as_ref().is_some_and(|dsc| dsc.supported);
                    sink.ycbcr420_depths = Depths::of(forum.deep_color_420_bits);
                }
                _ => {}
            }
        }
        Self { stated_tmds_mhz: forum_mhz.or(sink.stated_tmds_mhz), ..sink }
    }

    pub fn depths(&self, encoding: Encoding) -> Depths {
        match encoding {
            Encoding::Ycbcr444 if !self.has_deep_444 => Depths::default().with(8),
            Encoding::Rgb | Encoding::Ycbcr444 => self.rgb_depths,
            Encoding::Ycbcr422 => self.rgb_depths.without(16),
            Encoding::Ycbcr420 => self.ycbcr420_depths,
        }
    }

    pub fn tmds_mhz(&self) -> u32 {
        let most = if self.has_hdmi_block { MAX_TMDS_MHZ } else { DVI_MHZ };
        self.stated_tmds_mhz.map_or(most, |mhz| mhz.min(most))
    }

    /// The first depth beyond 8 bits that it offers in any encoding.
    pub fn least_deep(&self) -> Option<u32> {
        self.rgb_depths.least_deep().into_iter().chain(self.ycbcr420_depths.least_deep()).min()
    }

    pub fn carries_over_tmds(&self, pixel_clock_khz: u32, encoding: Encoding, bits: u32) -> bool {
        (self.has_hdmi_block || encoding == Encoding::Rgb)
            && encoding.tmds_khz(pixel_clock_khz, bits) <= self.tmds_mhz() * 1000
    }

    /// Whether the input has the bandwidth for this timing. If it supports compression, we assume
    /// that anything fits, because the result depends on the source.
    pub fn carries(&self, timing: &Timing, encoding: Encoding, bits: u32) -> bool {
        let fits = |most: u32| encoding.frl_grade(timing, bits).is_some_and(|grade| grade <= most);
        self.carries_over_tmds(timing.pixel_clock_khz, encoding, bits)
            || self.frl_gbps.is_some_and(|most| self.has_dsc || fits(most))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edid::timing::vic;

    /// The grades are those that amdgpu's own calculation gives.
    #[test]
    fn the_fixed_rate_link_spends_little_on_blanking() {
        let [uhd_60, uhd_100, uhd_120] = [97, 117, 118].map(|code| *vic::by_code(code).unwrap());
        let mut uhd_144 = Timing { pixel_clock_khz: 1_282_170, ..uhd_120 };
        uhd_144.horizontal.back -= 400;
        let needs = |timing: Timing| {
            [8, 10, 12].map(|bits| {
                let grade = Encoding::Rgb.frl_grade(&timing, bits).unwrap();
                format!("{:.1} {grade}", Encoding::Rgb.frl_gbps(&timing, bits))
            })
        };
        assert_eq!(needs(uhd_60), ["12.9 18", "16.4 24", "20.0 24"]);
        assert_eq!(needs(uhd_120), ["25.8 32", "32.9 40", "40.0 48"]);
        assert_eq!(needs(uhd_100), needs(uhd_120));
        assert_eq!(needs(uhd_144), ["29.5 40", "36.9 48", "44.3 64"]);
    }
}

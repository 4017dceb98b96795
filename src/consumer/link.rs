//! The kinds of link, and what a monitor's HDMI input can carry.

use std::fmt;

use super::kernel;
use crate::edid::Edid;
use crate::edid::base::{Input, Interface};
use crate::edid::cta::DataBlock;

/// The fastest TMDS clock of HDMI 2.0. Beyond it there is only the fixed-rate link, FRL.
pub const MAX_TMDS_MHZ: u32 = 600;
pub const DVI_MHZ: u32 = 165;

/// The kind of port that a new EDID is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// EDID 1.4. An HDMI port takes it for DVI, with no audio and a low clock.
    DisplayPort,
    /// EDID 1.3 with an HDMI block.
    Hdmi,
    /// EDID 1.3 for VGA, with the blanking that a CRT needs.
    Analog,
}

impl Link {
    /// It goes by the input where that is named, since many DisplayPort EDIDs have an HDMI block.
    pub(crate) fn of(edid: &Edid) -> Option<Self> {
        let Input::Digital(input) = &edid.base().input else { return Some(Self::Analog) };
        let has_hdmi_block =
            || edid.cta_data_blocks().any(|part| matches!(part.content, DataBlock::Hdmi(_)));
        match input.interface {
            Interface::DISPLAYPORT => Some(Self::DisplayPort),
            Interface::HDMI_A | Interface::HDMI_B => Some(Self::Hdmi),
            _ => has_hdmi_block().then_some(Self::Hdmi),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::DisplayPort => "DisplayPort",
            Self::Hdmi => "HDMI",
            Self::Analog => "VGA",
        }
    }
}

/// How the pixels are sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Rgb,
    Ycbcr420,
}

impl Encoding {
    /// The TMDS clock that a pixel clock needs at so many bits per colour.
    pub fn tmds_khz(self, pixel_clock_khz: u32, bits: u32) -> u32 {
        let bits_per_clock = if self == Self::Rgb { 8 } else { 16 };
        (u64::from(pixel_clock_khz) * u64::from(bits) / bits_per_clock).min(u32::MAX.into()) as u32
    }

    /// The data rate on DisplayPort, and on HDMI's fixed-rate link.
    pub fn gbps(self, pixel_clock_khz: u32, bits: u32) -> f64 {
        f64::from(self.tmds_khz(pixel_clock_khz, bits)) * 24.0 / 1e6
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Rgb { "RGB" } else { "YCbCr 4:2:0" })
    }
}

/// A monitor's HDMI input, as the kernel reads it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sink {
    /// With none, an HDMI port runs as DVI.
    pub has_hdmi_block: bool,
    /// An absent limit is no limit.
    pub stated_tmds_mhz: Option<u32>,
    pub frl_gbps: Option<u32>,
    pub has_dsc: bool,
    pub has_10_bits: bool,
    pub has_10_bits_420: bool,
}

impl Sink {
    pub fn of(edid: &Edid) -> Self {
        let (mut sink, mut forum_mhz) = (Self::default(), None);
        for part in edid
            .cta_data_blocks()
            .filter(|part| kernel::reads_capabilities(edid) && part.is_whole())
        {
            match &part.content {
                DataBlock::Hdmi(hdmi) => {
                    sink.has_hdmi_block = true;
                    sink.stated_tmds_mhz = hdmi.max_tmds_mhz.or(sink.stated_tmds_mhz);
                    sink.has_10_bits = hdmi.deep_color_bits.iter().next().is_some();
                }
                DataBlock::HdmiForum(forum) | DataBlock::HdmiForumSink(forum) => {
                    forum_mhz = forum.max_tmds_mhz.filter(|&mhz| mhz > 340);
                    sink.frl_gbps = forum.max_frl_gbps;
                    sink.has_dsc = forum.dsc.as_ref().is_some_and(|dsc| dsc.supported);
                    sink.has_10_bits_420 = forum.deep_color_420_bits.iter().next().is_some();
                }
                _ => {}
            }
        }
        Self { stated_tmds_mhz: forum_mhz.or(sink.stated_tmds_mhz), ..sink }
    }

    /// As a source sees it that has no fixed-rate link.
    pub fn without_frl(self) -> Self {
        Self { frl_gbps: None, ..self }
    }

    pub fn has_10_bits_as(&self, encoding: Encoding) -> bool {
        if encoding == Encoding::Rgb { self.has_10_bits } else { self.has_10_bits_420 }
    }

    pub fn tmds_mhz(&self) -> u32 {
        let most = if self.has_hdmi_block { MAX_TMDS_MHZ } else { DVI_MHZ };
        self.stated_tmds_mhz.map_or(most, |mhz| mhz.min(most))
    }

    pub fn carries_over_tmds(&self, pixel_clock_khz: u32, encoding: Encoding, bits: u32) -> bool {
        (self.has_hdmi_block || encoding == Encoding::Rgb)
            && encoding.tmds_khz(pixel_clock_khz, bits) <= self.tmds_mhz() * 1000
    }

    /// What compression achieves depends on the source, so with that anything may fit.
    pub fn carries(&self, pixel_clock_khz: u32, encoding: Encoding, bits: u32) -> bool {
        let fits =
            |gbps: u32| encoding.gbps(pixel_clock_khz, bits) <= f64::from(gbps) * 16.0 / 18.0;
        self.carries_over_tmds(pixel_clock_khz, encoding, bits)
            || self.frl_gbps.is_some_and(|gbps| self.has_dsc || fits(gbps))
    }
}

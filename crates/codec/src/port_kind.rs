//! The kinds of link, which the editor and the model of drivers share.

use crate::edid::Edid;
use crate::edid::base::{Input, Interface};
use crate::edid::cta::DataBlock;

/// The kind of port that a new EDID is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// This gives EDID 1.4. An HDMI port treats such a display as DVI, with no audio and a low
    /// clock.
    DisplayPort,
    /// EDID 1.3 with an HDMI block.
    Hdmi,
    /// EDID 1.3 for VGA, with the blanking that a CRT needs.
    Analog,
}

impl Link {
    /// Guesses the link from an EDID. The base block's input decides if it names one, since many
    /// DisplayPort EDIDs also have an HDMI block.
    #[doc(hidden)]
    pub fn of(edid: &Edid) -> Option<Self> {
        let Input::Digital(input) = &edid.base().input else { return Some(Self::Analog) };
        let has_hdmi_block =
            || edid.cta_data_blocks().any(|part| matches!(part.content, DataBlock::Hdmi(_)));
        match input.interface {
            Interface::DISPLAYPORT => Some(Self::DisplayPort),
            Interface::HDMI_A | Interface::HDMI_B => Some(Self::Hdmi),
            _ => has_hdmi_block().then_some(Self::Hdmi),
        }
    }

    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::DisplayPort => "DisplayPort",
            Self::Hdmi => "HDMI",
            Self::Analog => "VGA",
        }
    }
}

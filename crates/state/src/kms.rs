//! What the kernel's mode-setting interface, KMS, says about a connector.

use edidd_codec::edid::timing::ModeName;
use serde::{Deserialize, Serialize};

/// `None` always means "not known". Reports store these fields under their names, so keep those.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Kms {
    /// The modes that survived the last probe.
    pub modes: Option<Vec<ModeName>>,
    /// This is also `None` while no picture is being sent.
    pub current_mode: Option<ModeName>,
    pub vrr_capable: Option<bool>,
    pub vrr_active: Option<bool>,
    /// Whether the connector has the property through which a desktop turns HDR on.
    pub hdr_capable: Option<bool>,
    pub hdr_active: Option<bool>,
    /// The kernel's own words, such as `BT2020_RGB` and `Limited 16:235`.
    pub colorspace: Option<String>,
    pub broadcast_rgb: Option<String>,
    /// What a DisplayPort connector is converted to, such as `HDMI`, or else `none`.
    pub converter: Option<String>,
}

impl Kms {
    pub const NO_CONVERTER: &str = "none";

    pub fn has_converter(&self) -> Option<bool> {
        self.converter.as_ref().map(|converter| converter != Self::NO_CONVERTER)
    }
}

/// The major and the minor number of a release of Linux, such as `7.3.0-1-amd64`.
pub fn kernel_version(release: &str) -> Option<[u32; 2]> {
    let mut numbers = release.trim().split(['.', '-']).map(|number| number.parse().ok());
    Some([numbers.next()??, numbers.next()??])
}

//! Detects a connector status that is out of date. amdgpu and virtio_gpu store a monitor's EDID at
//! the hotplug event, but change `status` only when something probes.

use std::time::Duration;

use edidd_codec::drivers::Quirks;
use edidd_state::Status;

/// The time that a compositor gets to probe, after which the EDID is read over DDC.
pub(super) const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) enum Lag {
    #[default]
    None,
    /// The status is `disconnected`, but these bytes have appeared in `edid`. virtio_gpu also has
    /// bytes there on an empty head.
    Arrived(Vec<u8>),
    /// The status is `connected`, but these bytes have disappeared from `edid`. DDC may still
    /// return them, since a monitor that drops its hotplug pin can keep its EEPROM powered.
    Left(Vec<u8>),
}

impl Lag {
    /// The lag after a scan that found `status`, and `edid` changed from `was`.
    pub fn next(&self, quirks: Quirks, status: Status, was: &[u8], edid: &[u8]) -> Self {
        match (status, self) {
            _ if !quirks.status_lags || quirks.edid_lags => Self::None,
            (Status::Disconnected, Self::Arrived(_)) | (Status::Connected, Self::Left(_))
                if edid == was =>
            {
                self.clone()
            }
            _ if edid == was => Self::None,
            (Status::Disconnected, _) if !edid.is_empty() => Self::Arrived(edid.to_vec()),
            (Status::Connected, _) if edid.is_empty() => Self::Left(was.to_vec()),
            _ => Self::None,
        }
    }

    pub fn has_arrived(&self) -> bool {
        matches!(self, Self::Arrived(_))
    }
}

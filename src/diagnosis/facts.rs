//! What a diagnosis goes by. The caller gathers all of it beforehand.

use super::fix::Target;
use crate::edit::Destination;
use crate::model::{Connector, DdcError, Force};
use crate::report::Decoded;

#[derive(Default)]
pub struct Machine {
    /// The major and minor version of Linux, if it is known.
    pub kernel: Option<[u32; 2]>,
    /// Why the daemon could not be asked.
    pub no_daemon: Option<String>,
    pub has_probe_service: bool,
    /// The time, in microseconds since 1970.
    pub now_us: u64,
}

impl Machine {
    /// A kernel whose version is not known counts as new.
    pub(super) fn has_kernel(&self, version: [u32; 2]) -> bool {
        self.kernel.is_none_or(|own| own >= version)
    }
}

/// A connector, with what the daemon does not publish about it.
pub struct Port {
    pub connector: Connector,
    pub is_on_dock: bool,
    pub force: Option<Force>,
    /// Whether there is an override. Root also sees one that was made through debugfs.
    pub is_overridden: bool,
    /// The id of the monitor that an override of ours was made for. The inner `None` is an empty port.
    pub override_is_for: Option<Option<String>>,
    /// The contents of `edid` and `modes` in sysfs.
    pub sysfs_edid: Vec<u8>,
    pub sysfs_modes: String,
    /// What the monitor said over DDC, if it was asked.
    pub ddc: Option<Result<Vec<u8>, DdcError>>,
}

/// One EDID, from a file or from a connector.
pub struct Subject<'a> {
    pub decoded: &'a Decoded,
    /// Where it came from, for people.
    pub origin: String,
    pub target: Target,
    pub port: Option<&'a Port>,
}

impl<'a> Subject<'a> {
    pub(super) fn of(port: &'a Port) -> Option<Self> {
        let (name, decoded) = (port.connector.name(), port.connector.decoded.as_ref()?);
        Some(Self {
            decoded,
            origin: name.to_string(),
            target: Target::Connector(name.clone()),
            port: Some(port),
        })
    }

    pub(super) fn destination(&self) -> Destination {
        self.port.map(|port| port.connector.info.destination()).unwrap_or_default()
    }
}

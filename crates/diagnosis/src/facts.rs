//! The facts on which a diagnosis is based. The caller gathers all of them beforehand.

use edidd_codec::drivers::Destination;
use edidd_codec::edid::framing::{BLOCK_LEN, EXTENSION_COUNT_AT, announced_blocks};
use edidd_state::decoded::Decoded;
use edidd_state::{Connector, DdcError, Force, Kms, State, kernel_version};
use serde::{Deserialize, Serialize};

use super::fix::Target;

/// The facts about one machine.
#[derive(Default)]
pub struct Report {
    pub machine: MachineFacts,
    /// They are sorted by card.
    pub ports: Vec<ConnectorFacts>,
}

impl Report {
    pub fn state(&self) -> State {
        self.ports.iter().map(|it| (it.connector.name().clone(), it.connector.clone())).collect()
    }
}

/// `None` always means "not known". Reports store these fields under their names, so keep those.
#[derive(Default, Serialize, Deserialize)]
pub struct MachineFacts {
    /// The release of Linux.
    pub kernel: Option<String>,
    /// Why the daemon could not be asked.
    pub no_daemon: Option<String>,
    /// Whether one of our probe services runs.
    pub probe_service: Option<bool>,
    /// The cards that have not answered the daemon, and whose connectors are therefore missing.
    #[serde(default, deserialize_with = "or_none")]
    pub pending_cards: Vec<String>,
    /// The time, in microseconds since 1970.
    pub now_us: Option<u64>,
    pub amdgpu_dcfeaturemask: Option<u32>,
    /// The setting in the `config.txt` of a Raspberry Pi.
    pub hdmi_enable_4kp60: Option<bool>,
}

fn or_none<'de, D: serde::Deserializer<'de>>(list: D) -> Result<Vec<String>, D::Error> {
    Ok(Option::deserialize(list)?.unwrap_or_default())
}

impl MachineFacts {
    /// Whether it has this version of Linux or a later one.
    pub(super) fn has_kernel(&self, version: [u32; 2]) -> Option<bool> {
        Some(kernel_version(self.kernel.as_ref()?)? >= version)
    }
}

/// A connector, with what the daemon does not publish about it.
pub struct ConnectorFacts {
    pub connector: Connector,
    pub is_on_dock: bool,
    /// Whether a dock is plugged into it, so that what answers on its bus is the dock's monitor.
    pub is_dock_root: bool,
    pub is_lit: Option<bool>,
    /// Its card's names in the device tree.
    pub compatible: Option<String>,
    pub force: Option<Force>,
    /// Whether there is an override. Root also sees one that was made through debugfs.
    pub is_overridden: bool,
    /// The id of the monitor that an override of ours was made for. The inner `None` is an empty port.
    pub override_is_for: Option<Option<String>>,
    /// The contents of `edid` and `modes` in sysfs.
    pub sysfs_edid: Vec<u8>,
    pub sysfs_modes: Option<String>,
    pub kms: Kms,
    /// Why KMS was not read.
    pub no_kms: Option<String>,
    /// What the monitor said over DDC, if it was asked.
    pub ddc: Option<Result<Vec<u8>, DdcError>>,
}

impl ConnectorFacts {
    /// The monitor's own bytes, if the driver has ignored HDMI's count of blocks and kept too few.
    pub(super) fn uncut_edid(&self) -> Option<&[u8]> {
        let (own, kept) = (self.ddc.as_ref()?.as_deref().ok()?, &self.sysfs_edid);
        let counted = BLOCK_LEN * (1 + usize::from(*kept.get(EXTENSION_COUNT_AT)?));
        let is_cut = kept.len() == counted && own.len() > counted && own.starts_with(kept);
        (is_cut && announced_blocks(own) * BLOCK_LEN > counted && !self.is_overridden)
            .then_some(own)
    }
}

/// One EDID, from a file or from a connector.
#[derive(Clone)]
pub struct Subject<'a> {
    pub(super) decoded: &'a Decoded,
    /// Where it came from, for people.
    pub(super) origin: String,
    pub(super) target: Target,
    pub(super) destination: Destination,
    pub(super) port: Option<&'a ConnectorFacts>,
    pub(super) report: &'a Report,
    /// Whether it stands in for the connector's EDID, so that the kernel has not seen it.
    pub(super) is_copy: bool,
}

impl<'a> Subject<'a> {
    /// `destination` is the machine that the user asks about.
    pub fn of_file(
        decoded: &'a Decoded,
        origin: String,
        target: Target,
        destination: Destination,
        report: &'a Report,
    ) -> Self {
        Self { decoded, origin, target, destination, port: None, report, is_copy: false }
    }

    /// Returns `None` if the connector has no monitor.
    pub fn of(port: &'a ConnectorFacts, report: &'a Report) -> Option<Self> {
        let (info, decoded) = (&port.connector.info, port.connector.decoded.as_ref()?);
        let (origin, target) = (info.name.to_string(), Target::Connector(info.name.clone()));
        Some(Self {
            port: Some(port),
            ..Self::of_file(decoded, origin, target, info.destination(), report)
        })
    }

    /// The monitor on this connector of the report.
    pub fn on(name: &edidd_state::ConnectorName, report: &'a Report) -> Option<Self> {
        Self::of(report.ports.iter().find(|port| port.connector.name() == name)?, report)
    }

    pub(super) fn edited<'b>(&self, decoded: &'b Decoded) -> Subject<'b>
    where
        'a: 'b,
    {
        Subject { decoded, is_copy: true, ..self.clone() }
    }

    /// The bytes that an edit starts from.
    pub(super) fn own_bytes(&self) -> &[u8] {
        let uncut = self.port.and_then(ConnectorFacts::uncut_edid).filter(|_| !self.is_copy);
        uncut.unwrap_or(&self.decoded.bytes)
    }

    /// A built-in panel has no cable, no other input and no menu, so it needs other advice.
    pub(super) fn is_builtin(&self) -> bool {
        self.port.is_some_and(|port| port.connector.name().is_builtin())
    }
}

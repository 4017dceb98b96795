//! Everything that a decision about an override depends on, as plain values.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::parameters::Parameters;
use super::record::{Active, Override, Shown, State};
use crate::drm::firmware;
use crate::model::{ConnectorName, Force};
use crate::report::Decoded;

pub struct World {
    pub connectors: BTreeMap<ConnectorName, Seen>,
    /// The records of this boot's overrides.
    pub active: BTreeMap<ConnectorName, Active>,
    /// Each file of a persistent override, with its contents or the reason why it is damaged.
    pub persistent: Vec<(PathBuf, Result<Override, String>)>,
    pub parameters: Parameters,
    /// Every file in the folders from which the kernel loads our EDIDs, whoever made it.
    pub files: Vec<PathBuf>,
}

/// What was observed of one connector.
#[derive(Debug, Clone, Default)]
pub struct Seen {
    pub port: String,
    pub driver: String,
    /// The inode of its folder in sysfs, which differs for a later connector of the same name.
    pub inode: Option<u64>,
    pub is_on_dock: bool,
    pub method: Method,
    pub is_connected: bool,
    /// The bytes in sysfs. Many drivers leave them there after an unplug.
    pub edid: Vec<u8>,
    pub force_in_debugfs: Option<Force>,
    pub force_at_boot: Option<Force>,
    pub has_override_in_debugfs: bool,
    pub has_bus: bool,
    /// Whether the driver updates the status only when something probes.
    pub status_lags: bool,
    pub is_asleep: bool,
    /// Whether a desktop or the text console drives this connector. It is `None` if sysfs does not
    /// say.
    pub is_enabled: Option<bool>,
    /// Whether a program has its card open, if we can tell.
    pub is_card_open: Option<bool>,
    pub ddc: Ddc,
}

/// How a driver can be made to read an EDID again. A probe is not enough for amdgpu, which answers
/// from its cache.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Probe,
    /// amdgpu reads after a write to `trigger_hotplug` in debugfs.
    Hotplug,
    /// Under lockdown, and on a built-in panel, amdgpu reads only when the connector is forced on.
    Force,
    /// Behind a dock, amdgpu reads once for each docking. A force there can crash the kernel.
    Docking,
}

/// What the monitor itself said over DDC, which no override affects.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Ddc {
    /// It was not asked, or there is no bus that we may use.
    #[default]
    Unknown,
    NoAnswer,
    Edid(Vec<u8>),
}

/// The monitor that is really on a connector, as far as we know it.
#[derive(Debug, Clone, Default)]
pub struct OwnMonitor {
    pub id: Option<String>,
    pub edid: Option<Vec<u8>>,
}

impl OwnMonitor {
    fn of(edid: &[u8]) -> Option<Self> {
        let id = Decoded::new(edid, false).ok()?.monitor.id;
        Some(Self { id: Some(id), edid: Some(edid.to_vec()) })
    }
}

impl Seen {
    pub fn shown(&self) -> Shown {
        Shown::of(self.is_connected, &self.edid)
    }

    /// Whether the connector is connected and has this EDID. Some drivers keep only the EDID's
    /// first blocks.
    pub fn shows(&self, edid: &[u8]) -> bool {
        self.is_connected && self.holds(edid)
    }

    fn holds(&self, edid: &[u8]) -> bool {
        self.edid == edid || self.edid == firmware::by_base_count(edid)
    }

    /// Whether the record was made for an earlier connector of this name, whose force went with it.
    pub fn is_newer_than(&self, record: &Active) -> bool {
        record.inode.is_some() && record.inode != self.inode
    }

    /// Returns `None` if nothing shows the force, and while a change is under way.
    pub fn force(&self, record: Option<&Active>) -> Option<Force> {
        let record = record.filter(|record| !self.is_newer_than(record));
        if record.is_some_and(|record| record.state.is_changing()) {
            return None;
        }
        let by_override = record.and_then(|record| record.force).filter(|&it| it != Force::None);
        self.force_in_debugfs.or(by_override).or(self.force_at_boot)
    }
}

impl World {
    /// The connector's record, unless that is left from an override that has ended by itself.
    pub fn record(&self, name: &ConnectorName) -> Option<&Active> {
        self.active.get(name).filter(|record| !self.has_ended(record))
    }

    /// If reverting an override failed, replugging the monitor clears it. This returns true once
    /// that has happened.
    pub fn has_ended(&self, record: &Active) -> bool {
        let is_back = |seen: &Seen| match seen.shown() {
            shown if record.original.as_ref() == Some(&shown) => true,
            _ if seen.is_on_dock => seen.is_newer_than(record),
            Shown::Edid(_) => !seen.shows(&record.request.edid),
            Shown::Disconnected | Shown::NoEdid => false,
        };
        record.state == State::Lingering
            && self.connectors.get(&record.connector).is_none_or(is_back)
    }

    pub fn force(&self, name: &ConnectorName) -> Option<Force> {
        self.connectors.get(name)?.force(self.record(name))
    }

    /// The persistent overrides whose files are not damaged.
    pub fn persistent_requests(&self) -> impl Iterator<Item = &Override> {
        self.persistent.iter().filter_map(|(_, request)| request.as_ref().ok())
    }

    pub fn is_persistent(&self, request: &Override) -> bool {
        self.persistent_requests().any(|other| other == request)
    }

    /// Whether sysfs may show an override, ours or not, in place of the monitor's own EDID.
    pub fn is_overridden(&self, name: &ConnectorName) -> bool {
        self.record(name).is_some() || self.is_overridden_by_others(name)
    }

    fn is_overridden_by_others(&self, name: &ConnectorName) -> bool {
        self.parameters.others().file_for(name).is_some()
            || self.connectors.get(name).is_some_and(|seen| seen.has_override_in_debugfs)
    }

    /// Under an override only DDC can tell which monitor is there. If DDC gives no answer, we
    /// assume that the monitor has not changed since the override was loaded.
    pub fn own_monitor(&self, name: &ConnectorName) -> OwnMonitor {
        let Some(seen) = self.connectors.get(name) else { return OwnMonitor::default() };
        let over_ddc = match &seen.ddc {
            Ddc::Edid(bytes) => OwnMonitor::of(bytes),
            Ddc::Unknown | Ddc::NoAnswer => None,
        };
        let hides_monitor = |record: &&Active| {
            record.state.is_changing()
                || seen.holds(&record.request.edid) && (seen.is_connected || record.request.enable)
        };
        let recorded = || {
            let record = self.record(name).filter(hides_monitor)?;
            Some(OwnMonitor { id: record.request.monitor.clone(), edid: record.own_edid.clone() })
        };
        let in_sysfs = || {
            let OwnMonitor { id, edid } =
                OwnMonitor::of(&seen.edid).filter(|_| seen.is_connected)?;
            Some(OwnMonitor { id, edid: edid.filter(|_| !self.is_overridden_by_others(name)) })
        };
        over_ddc.or_else(recorded).or_else(in_sysfs).unwrap_or_default()
    }
}

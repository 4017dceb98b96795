//! Everything that a decision about an override depends on, as plain values.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::PathBuf;

use edidd_codec::monitor::Unit;
use edidd_hardware::drm::firmware;
use edidd_state::{ConnectorName, Force};

use super::parameters::Parameters;
use super::record::{Active, Override, Shown, State};
use super::stored::{Stored, Term};

pub struct World {
    pub connectors: BTreeMap<ConnectorName, Seen>,
    /// The records of the overrides that are loaded.
    pub active: BTreeMap<ConnectorName, Active>,
    /// The overrides, whether loaded or not. The one that takes precedence comes first.
    pub stored: Vec<Stored>,
    /// The files that should hold an override, each with the reason why it does not.
    pub damaged: BTreeMap<PathBuf, String>,
    /// Whether the kernel's command line has `edidd.override=0`.
    pub skips_persistent: bool,
    /// The time since the boot.
    pub now_ms: u64,
    /// The ids of the holders that live.
    pub holders: BTreeSet<u32>,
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
    /// What sysfs showed while our override was lifted for a moment, where DDC could not tell.
    pub behind_override: Option<Vec<u8>>,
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
    /// Something answers, but not with an EDID.
    Blank,
    Edid(Vec<u8>),
}

/// What is really plugged into a connector, as far as we can tell.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Occupant {
    /// The port is empty, or it is forced on and nothing answers.
    Nobody,
    NoEdid,
    Monitor(OwnMonitor),
}

/// The last two fields are `None` where a record or someone else's override hides them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OwnMonitor {
    pub id: String,
    pub unit: Option<Unit>,
    pub edid: Option<Vec<u8>>,
}

impl Occupant {
    pub const NO_EDID: &str = "a monitor with no EDID";

    fn of(edid: &[u8]) -> Self {
        let own =
            |unit: Unit| OwnMonitor { id: unit.id(), unit: Some(unit), edid: Some(edid.into()) };
        Unit::of(edid).map(own).map_or(Self::NoEdid, Self::Monitor)
    }

    /// The monitor that was there when this record was written.
    pub fn of_record(Active { request, own_edid, .. }: &Active) -> Self {
        match (own_edid, &request.monitor) {
            (Some(edid), _) => Self::of(edid),
            (None, _) if request.enable => Self::Nobody,
            (None, Some(id)) => {
                Self::Monitor(OwnMonitor { id: id.clone(), unit: request.unit.clone(), edid: None })
            }
            (None, None) => Self::NoEdid,
        }
    }

    pub fn monitor(&self) -> Option<&OwnMonitor> {
        if let Self::Monitor(own) = self { Some(own) } else { None }
    }

    pub fn edid(&self) -> Option<Vec<u8>> {
        self.monitor()?.edid.clone()
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        match (self.monitor(), other.monitor()) {
            (Some(OwnMonitor { unit: Some(a), .. }), Some(OwnMonitor { unit: Some(b), .. })) => {
                a.is(b)
            }
            (a, b) => a.map(|it| &it.id) == b.map(|it| &it.id),
        }
    }
}

impl fmt::Display for Occupant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.monitor().map_or(Self::NO_EDID, |own| &own.id))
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

    /// Whether a stored override may be loaded at all.
    pub fn counts(&self, stored: &Stored) -> bool {
        match stored.term {
            Term::Persistent => !self.skips_persistent,
            Term::Temporary => true,
            Term::Held(holder) => self.holders.contains(&holder),
            Term::Trial(until_ms) => self.now_ms < until_ms,
        }
    }

    pub fn is_persistent(&self, request: &Override) -> bool {
        self.stored.iter().any(|it| it.term == Term::Persistent && it.request == *request)
    }

    /// `apply --persist` also stores a temporary override, which the user need not hear of.
    pub fn is_copy_of_persistent(&self, stored: &Stored) -> bool {
        stored.term == Term::Temporary && self.is_persistent(&stored.request)
    }

    /// Whether sysfs may show an override, ours or not, in place of the monitor's own EDID.
    pub fn is_overridden(&self, name: &ConnectorName) -> bool {
        self.record(name).is_some() || self.is_overridden_by_others(name)
    }

    fn is_overridden_by_others(&self, name: &ConnectorName) -> bool {
        self.parameters.others().file_for(name).is_some()
            || self.connectors.get(name).is_some_and(|seen| seen.has_override_in_debugfs)
    }

    /// The connector's record, if sysfs may show its override in place of the monitor's own EDID.
    pub fn hiding_record(&self, name: &ConnectorName) -> Option<&Active> {
        let seen = self.connectors.get(name)?;
        self.record(name).filter(|record| {
            record.state.is_changing()
                || seen.holds(&record.request.edid) && (seen.is_connected || record.request.enable)
        })
    }

    /// This needs a world that comes from `host::look` for this connector. If an override hides the
    /// monitor and nothing else can tell, we have to assume that the monitor has not changed.
    pub fn occupant(&self, name: &ConnectorName) -> Occupant {
        let Some(seen) = self.connectors.get(name) else { return Occupant::Nobody };
        match (&seen.ddc, self.hiding_record(name), &seen.behind_override) {
            (Ddc::Edid(bytes), ..) | (_, _, Some(bytes)) => Occupant::of(bytes),
            (Ddc::Blank, Some(record), _) if record.request.enable => Occupant::NoEdid,
            (Ddc::NoAnswer, Some(record), _) if record.request.enable => Occupant::Nobody,
            (Ddc::NoAnswer | Ddc::Blank, Some(record), _)
                if record.answers_ddc && !name.is_builtin() =>
            {
                if seen.is_connected {
                    Occupant::NoEdid
                } else {
                    Occupant::Nobody
                }
            }
            (_, Some(record), _) => Occupant::of_record(record),
            _ if !seen.is_connected => Occupant::Nobody,
            _ => match Occupant::of(&seen.edid) {
                Occupant::Monitor(own) if self.is_overridden_by_others(name) => {
                    Occupant::Monitor(OwnMonitor { edid: None, ..own })
                }
                occupant => occupant,
            },
        }
    }
}

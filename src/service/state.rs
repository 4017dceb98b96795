//! What is published about each connector.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Disconnects;
use crate::drm::{Adapter, ConnectorName, DriverQuirks, Status};
use crate::monitor::{Monitor, Tile};
use crate::report::Decoded;

pub type State = BTreeMap<ConnectorName, Connector>;

/// What stays fixed while a connector exists.
#[derive(Debug, PartialEq, Eq)]
pub struct ConnectorInfo {
    pub name: ConnectorName,
    pub driver: String,
    pub port: String,
}

impl ConnectorInfo {
    pub fn quirks(&self) -> DriverQuirks {
        DriverQuirks::of(&self.driver, &self.name)
    }

    /// Whether it is a dock's, and so comes and goes. A kernel can be built with no sign of MST in
    /// sysfs, but amdgpu gives each port of its own a bus.
    pub fn is_on_dock(&self) -> bool {
        let lacks_bus = || self.driver == "amdgpu" && Adapter::all_of(&self.name).is_empty();
        self.name.kind() == "DP" && (self.name.is_mst() || lacks_bus())
    }

    /// On its card. The number in its name runs across all cards.
    pub(super) fn is_first_of_its_kind(&self) -> bool {
        self.port.ends_with("-1")
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Connector {
    pub info: Arc<ConnectorInfo>,
    /// Its number in the KMS API, or 0.
    pub connector_id: u32,
    pub status: Status,
    pub source: EdidSource,
    /// The node of its bus, or empty.
    pub i2c_bus: String,
    /// Why it has no EDID, or empty.
    pub error: String,
    /// Whether `drm.edid_firmware` covers it.
    pub overridden: bool,
    pub disconnects: Disconnects,
    pub decoded: Option<Arc<Decoded>>,
    /// Whether another monitor has the same id.
    pub ambiguous: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EdidSource {
    None,
    Sysfs,
    I2c,
}

impl EdidSource {
    pub fn parse(text: &str) -> Self {
        [Self::Sysfs, Self::I2c]
            .into_iter()
            .find(|source| source.as_str() == text)
            .unwrap_or(Self::None)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Sysfs => "sysfs",
            Self::I2c => "i2c",
        }
    }
}

impl Connector {
    pub fn name(&self) -> &ConnectorName {
        &self.info.name
    }

    pub fn monitor(&self) -> Option<&Monitor> {
        Some(&self.decoded.as_ref()?.monitor)
    }

    pub fn id(&self) -> Option<&str> {
        Some(&self.monitor()?.id)
    }

    pub fn tile(&self) -> Option<&Tile> {
        self.monitor()?.tile.as_ref()
    }

    /// Only a serial can say so.
    pub(super) fn is_same_unit_as(&self, other: &Self) -> bool {
        self.monitor().is_some_and(|monitor| monitor.serial.is_some())
            && self.id() == other.id()
            && !self.is_other_tile_of(other)
    }

    /// Two panels with no serial share a group too, but then two tiles claim one place.
    pub(super) fn is_other_tile_of(&self, other: &Self) -> bool {
        let tiles = self.tile().zip(other.tile());
        tiles.is_some_and(|(a, b)| a.group == b.group && (a.column, a.row) != (b.column, b.row))
    }
}

pub(super) fn mark_twins(state: &mut State) {
    let mut monitors: Vec<_> =
        state.values_mut().filter(|connector| connector.decoded.is_some()).collect();
    monitors.sort_by(|a, b| a.id().cmp(&b.id()));
    for same_id in monitors.chunk_by_mut(|a, b| a.id() == b.id()) {
        for this in 0..same_id.len() {
            let mut others = (0..same_id.len()).filter(|&other| other != this);
            same_id[this].ambiguous =
                others.any(|other| !same_id[this].is_other_tile_of(same_id[other]));
        }
    }
}

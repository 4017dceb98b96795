//! What is published about each connector.

use std::collections::BTreeMap;
use std::sync::Arc;

use edidd_codec::drivers::Destination;
use edidd_codec::drivers::Link;
use edidd_codec::drivers::{Abilities, Quirks};
use edidd_codec::monitor::{Mode, Monitor, Tile};

use super::{ConnectorName, Relations, Status};
use crate::decoded::{Decoded, Summary};

pub type State = BTreeMap<ConnectorName, Connector>;

/// All that the daemon publishes.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Published {
    pub connectors: State,
    /// The cards that have not answered since the daemon started, sorted.
    pub pending_cards: Vec<String>,
}

/// What stays fixed while a connector exists.
#[derive(Debug, PartialEq, Eq)]
pub struct ConnectorInfo {
    pub name: ConnectorName,
    pub driver: String,
    pub port: String,
}

impl ConnectorInfo {
    pub fn quirks(&self) -> Quirks {
        self.name.quirks(&self.driver)
    }

    /// The link and the driver that an EDID on this connector will meet.
    pub fn destination(&self) -> Destination {
        let link = match self.name.kind() {
            "HDMI-A" | "HDMI-B" => Some(Link::Hdmi),
            "DP" | "eDP" => Some(Link::DisplayPort),
            "VGA" | "DVI-A" => Some(Link::Analog),
            _ => None,
        };
        Destination { link, driver: Abilities::of(&self.driver) }
    }

    /// Whether this is the first connector of its type on its card. The number in its name would
    /// not tell, because that runs across all cards.
    pub fn is_first_of_its_kind(&self) -> bool {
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
    pub relations: Relations,
    /// The `modes` file in sysfs. The daemon keeps it only to notice that the findings may have changed.
    pub sysfs_modes: Option<Arc<str>>,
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

    pub fn has_monitor(&self) -> bool {
        self.decoded.is_some()
    }

    /// Whether something is plugged in, even if it has no EDID.
    pub fn is_occupied(&self) -> bool {
        self.has_monitor() || self.status == Status::Connected
    }

    /// Whether it stands for a physical display. Of a tiled panel, only the first tile does.
    pub fn is_display(&self) -> bool {
        self.has_monitor() && self.relations.tiles.first().is_none_or(|first| first == self.name())
    }

    pub fn best_mode(&self) -> Option<Mode> {
        self.relations.panel_mode.or(self.monitor()?.best_mode())
    }

    pub fn id(&self) -> Option<&str> {
        Some(&self.monitor()?.id)
    }

    pub fn summary(&self) -> Summary<'_> {
        Summary::new(Some(self.name().as_str()), Some(self.name().short()), self.decoded.as_deref())
    }

    pub fn tile(&self) -> Option<&Tile> {
        self.monitor()?.tile.as_ref()
    }
}

/// How often a connector has lost its monitor, and when.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Disconnects {
    pub count: u32,
    /// The latest ones, oldest first, in microseconds since 1970.
    pub times_us: Vec<u64>,
}

impl Disconnects {
    const MAX_TIMES: usize = 8;

    pub fn add_one(&mut self, now_us: u64) {
        self.count = self.count.saturating_add(1);
        if self.times_us.len() == Self::MAX_TIMES {
            self.times_us.remove(0);
        }
        self.times_us.push(now_us);
    }
}

/// The connectors in the order in which people count them.
pub fn in_order(state: &State) -> Vec<&Connector> {
    let mut connectors: Vec<_> = state.values().collect();
    connectors.sort_by_key(|connector| connector.name().natural_key());
    connectors
}

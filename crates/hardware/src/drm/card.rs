//! One reading of all the connectors of a card.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use edidd_state::{ConnectorName, Status};

use super::firmware::LIFTED_MARK;
use super::{Adapter, Device, EdidFirmware, is_dock_root, sysfs};

/// After this time, the mark of a lifted override must be left from a program that was killed.
const MAX_LIFT: Duration = Duration::from_secs(5);

/// What sysfs held for a connector.
pub struct Reading {
    pub name: ConnectorName,
    pub status: Status,
    /// This is empty for a `disconnected` connector, unless the driver's status may be out of date.
    pub edid: io::Result<Vec<u8>>,
    /// Whether `drm.edid_firmware` names a file for it.
    pub is_overridden: bool,
    pub wiring: Arc<Wiring>,
}

/// The facts about a connector that the signal of a hotplug does not wait for.
#[derive(Default)]
pub struct Wiring {
    pub adapters: Vec<Adapter>,
    pub connector_id: u32,
    pub is_mst: bool,
    pub modes: Option<Arc<str>>,
}

pub struct CardReading {
    pub device: Device,
    pub connectors: Vec<Reading>,
}

/// Reads one card, again and again.
pub struct CardReader {
    card: String,
    /// The device is looked up again whenever a connector comes or goes.
    device: Device,
    wirings: BTreeMap<ConnectorName, Arc<Wiring>>,
}

impl CardReader {
    pub fn new(card: &str) -> Self {
        Self { card: card.to_owned(), device: Device::default(), wirings: BTreeMap::new() }
    }

    /// Blocks while the card is probed, since a read of `edid` needs the lock that a probe holds.
    /// With `is_urgent`, a signal is waiting for the result, so the known wirings are reused.
    pub fn read(&mut self, is_urgent: bool) -> io::Result<CardReading> {
        let (is_lifted, mut end) = (|| Path::new(LIFTED_MARK).exists(), None);
        loop {
            let reading = self.read_once(is_urgent);
            // A probe may have blocked the first read for any time, so that does not count.
            let deadline = *end.get_or_insert_with(|| Instant::now() + MAX_LIFT);
            if !is_lifted() || Instant::now() >= deadline {
                return reading;
            }
            while is_lifted() && Instant::now() < deadline {
                std::thread::sleep(Duration::from_millis(20));
            }
        }
    }

    fn read_once(&mut self, is_urgent: bool) -> io::Result<CardReading> {
        let mut names = sysfs::connectors()?;
        names.retain(|name| name.card() == self.card);
        names.sort();
        if !names.iter().eq(self.wirings.keys()) {
            self.device = Device::of_card(&self.card);
            self.wirings.clear();
        } else if !is_urgent {
            self.wirings.clear();
        }
        let firmware = EdidFirmware::read();
        let connectors =
            names.into_iter().filter_map(|name| self.read_connector(name, &firmware)).collect();
        Ok(CardReading { device: self.device.clone(), connectors })
    }

    /// Returns `None` once the connector is gone.
    fn read_connector(&mut self, name: ConnectorName, firmware: &EdidFirmware) -> Option<Reading> {
        let mut status = sysfs::read_status(&name).ok()?;
        // At a hotplug on any port, some drivers mark a forced port that is empty as disconnected.
        // It keeps its force and its EDID, and the next probe shows it as connected again.
        if status == Status::Disconnected
            && firmware.forces_on(&name)
            && sysfs::read_edid(&name).is_ok_and(|edid| !edid.is_empty())
        {
            status = Status::Connected;
        }
        // i915 keeps the old EDID after an unplug.
        let is_empty =
            status == Status::Disconnected && !name.quirks(&self.device.driver).status_lags;
        let mut edid = if is_empty { Ok(Vec::new()) } else { sysfs::read_edid(&name) };
        if let (Status::Disconnected, Ok(bytes)) = (status, &mut edid)
            && is_dock_root(&name, &self.device.driver, bytes)
        {
            bytes.clear();
        }
        // A connector's link to its bus can appear after the connector does.
        let needs_bus = !is_empty && edid.as_ref().is_ok_and(Vec::is_empty);
        let known =
            self.wirings.get(&name).filter(|wiring| !needs_bus || !wiring.adapters.is_empty());
        let wiring = known.cloned().unwrap_or_else(|| {
            let (adapters, connector_id) = (Adapter::all_of(&name), sysfs::read_id(&name));
            let modes = (!is_empty).then(|| sysfs::read_modes(&name)).flatten().map(Arc::from);
            Arc::new(Wiring { adapters, connector_id, is_mst: sysfs::is_mst(&name), modes })
        });
        self.wirings.insert(name.clone(), Arc::clone(&wiring));
        let is_overridden = firmware.file_for(&name).is_some();
        Some(Reading { name, status, edid, is_overridden, wiring })
    }
}

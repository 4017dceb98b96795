//! One reading of all the connectors of a card.

use std::io;

use super::{ConnectorName, Device, DriverQuirks, EdidFirmware, Status};

/// What sysfs held for a connector.
pub struct Reading {
    pub name: ConnectorName,
    pub status: Status,
    /// Empty for a `disconnected` connector, unless the driver lets that status lag.
    pub edid: io::Result<Vec<u8>>,
    /// Whether `drm.edid_firmware` names a file for it.
    pub is_overridden: bool,
}

pub struct CardReading {
    pub device: Device,
    pub connectors: Vec<Reading>,
}

/// Reads one card, again and again.
pub struct CardReader {
    card: String,
    /// Its device is looked up again when these change.
    names: Vec<ConnectorName>,
    device: Device,
}

impl CardReader {
    pub fn new(card: &str) -> Self {
        Self { card: card.to_owned(), names: Vec::new(), device: Device::default() }
    }

    /// Blocks while the card is probed, since a read of `edid` needs the lock that a probe holds.
    pub fn read(&mut self) -> io::Result<CardReading> {
        let mut names = super::connectors()?;
        names.retain(|name| name.card() == self.card);
        if names != self.names {
            (self.device, self.names) = (Device::of_card(&self.card), names.clone());
        }
        let firmware = EdidFirmware::read();
        let connectors =
            names.into_iter().filter_map(|name| self.read_connector(name, &firmware)).collect();
        Ok(CardReading { device: self.device.clone(), connectors })
    }

    /// Gives nothing once the connector is gone.
    fn read_connector(&self, name: ConnectorName, firmware: &EdidFirmware) -> Option<Reading> {
        let mut status = name.read_status().ok()?;
        // At a hotplug on any port, some drivers mark a forced port that is empty as disconnected.
        // It keeps its force and its EDID, and the next probe shows it as connected again.
        if status == Status::Disconnected
            && firmware.forces_on(&name)
            && name.read_edid().is_ok_and(|edid| !edid.is_empty())
        {
            status = Status::Connected;
        }
        // i915 keeps the old EDID after an unplug.
        let is_empty = status == Status::Disconnected
            && !DriverQuirks::of(&self.device.driver, &name).status_lags;
        let edid = if is_empty { Ok(Vec::new()) } else { name.read_edid() };
        Some(Reading { is_overridden: firmware.file_for(&name).is_some(), name, status, edid })
    }
}

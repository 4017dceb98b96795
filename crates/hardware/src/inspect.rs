//! The facts for a diagnosis that any user can read, with no I²C transfer and without opening a card.

use edidd_diagnosis::{ConnectorFacts, MachineFacts};
use edidd_state::{Connector, EdidSource, Force, Kms, Status};

use crate::drm::{self, EdidFirmware, sysfs, system};
use crate::tracking::now_us;

/// These are the `RuntimeDirectory=` of the two probe services, which each keeps locked. The folder
/// alone proves nothing, since systemd leaves it behind when a unit is masked before it is stopped.
const PROBE_SERVICES: [&str; 2] = ["/run/edidd-probe", "/run/edidd-autoprobe"];

fn is_locked(folder: &&str) -> bool {
    std::fs::File::open(folder).is_ok_and(|folder| folder.try_lock_shared().is_err())
}

pub fn machine() -> MachineFacts {
    MachineFacts {
        kernel: Some(system::kernel_release()),
        no_daemon: None,
        probe_service: Some(PROBE_SERVICES.iter().any(is_locked)),
        pending_cards: Vec::new(),
        now_us: Some(now_us()),
        amdgpu_dcfeaturemask: system::amdgpu_dcfeaturemask(),
        hdmi_enable_4kp60: system::hdmi_enable_4kp60(),
    }
}

/// This blocks while the connector's card is probed.
pub fn port(connector: &Connector) -> ConnectorFacts {
    let name = connector.name();
    let bytes_from = |source| {
        connector.decoded.as_ref().filter(|_| connector.source == source).map(|it| it.bytes.clone())
    };
    let in_sysfs = || sysfs::read_edid(name).unwrap_or_default();
    ConnectorFacts {
        connector: connector.clone(),
        is_on_dock: drm::is_on_dock(name, &connector.info.driver),
        is_dock_root: false,
        is_lit: is_lit(connector),
        compatible: system::compatible(name.card()),
        force: EdidFirmware::read().forces_on(name).then_some(Force::On),
        is_overridden: connector.has_monitor() && connector.overridden,
        override_is_for: None,
        sysfs_edid: bytes_from(EdidSource::Sysfs).unwrap_or_else(in_sysfs),
        sysfs_modes: sysfs::read_modes(name),
        kms: Kms::default(),
        no_kms: None,
        ddc: bytes_from(EdidSource::I2c).map(Ok),
    }
}

/// Whether the computer sends this connector a picture, if that is known. An empty one gets none.
pub fn is_lit(connector: &Connector) -> Option<bool> {
    let is_empty = connector.status == Status::Disconnected && !connector.has_monitor();
    sysfs::is_lit(connector.name(), &connector.info.driver).or(is_empty.then_some(false))
}

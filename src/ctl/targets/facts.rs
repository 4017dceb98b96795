//! Gathers what `doctor` and `report` go by on this machine.

use std::fs;
use std::path::Path;

use super::kms::Readings;
use super::machine::View;
use crate::admin::{kernel, overrides};
use crate::diagnosis::{Machine, Port};
use crate::drm::{self, ddc, sysfs, system};
use crate::model::{Connector, EdidSource, Force, Status};
use crate::service::now_us;

/// This is the `RuntimeDirectory=` of the probe service.
const PROBE_SERVICE: &str = "/run/edidd-probe";

pub fn machine(view: &View) -> Machine {
    Machine {
        kernel: system::kernel_release(),
        no_daemon: view.no_daemon.as_ref().map(ToString::to_string),
        probe_service: Some(Path::new(PROBE_SERVICE).exists()),
        now_us: Some(now_us()),
        amdgpu_dcfeaturemask: system::amdgpu_dcfeaturemask(),
        hdmi_enable_4kp60: system::hdmi_enable_4kp60(),
    }
}

/// An empty bus can take seconds to time out, so it is read only with `reads_empty_buses`.
pub fn ports(connectors: &[&Connector], reads_empty_buses: bool) -> Vec<Port> {
    let is_occupied = |it: &&Connector| it.status != Status::Disconnected || it.decoded.is_some();
    let kms = Readings::of(connectors.iter().copied().filter(is_occupied));
    connectors.iter().map(|connector| port(connector, &kms, reads_empty_buses)).collect()
}

fn port(connector: &Connector, kms: &Readings, reads_empty_bus: bool) -> Port {
    let (name, force) = (connector.name(), overrides::force_of(connector.name()));
    let in_debugfs =
        fs::read(kernel::debug_file(name, "edid_override")).is_ok_and(|it| !it.is_empty());
    let is_empty = connector.status == Status::Disconnected;
    Port {
        connector: connector.clone(),
        is_on_dock: drm::is_on_dock(&connector.info),
        compatible: system::compatible(name.card()),
        force,
        is_overridden: connector.decoded.is_some() && (connector.overridden || in_debugfs),
        override_is_for: overrides::record_of(name).map(|record| record.request.monitor),
        sysfs_edid: sysfs::read_edid(name).unwrap_or_default(),
        sysfs_modes: sysfs::read_modes(name),
        kms: kms.get(name),
        no_kms: kms.failure(name),
        ddc: match &connector.decoded {
            Some(decoded) if connector.source == EdidSource::I2c => Some(Ok(decoded.bytes.clone())),
            _ if is_empty && (!reads_empty_bus || force == Some(Force::Off)) => None,
            _ => Some(ddc::read_connector(name)),
        },
    }
}

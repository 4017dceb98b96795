//! Gathers the facts for `doctor` and `report`. Beside those that the daemon also has, they come
//! from KMS, DDC and files that only root can read.

use std::fs;

use edidd_admin::{kernel, overrides};
use edidd_diagnosis::{ConnectorFacts, MachineFacts, Report};
use edidd_hardware::drm::{self, ddc, sysfs};
use edidd_hardware::inspect;
use edidd_state::{Connector, Force, Status, in_order};

use super::kms::Readings;
use super::machine::{Machine, View};
use crate::failure::Failure;

/// The facts about the named connectors and the other tiles of their panels, or else about all.
pub fn report(from: &Machine, named: &[&Connector]) -> Result<Report, Failure> {
    let view = from.view()?;
    let mut connectors = in_order(&view.state);
    let is_meant = |it: &&Connector| named.iter().any(|one| one.is_of_one_panel_with(it));
    connectors.retain(|connector| named.is_empty() || is_meant(connector));
    Ok(Report { machine: machine(view), ports: ports(&connectors, !named.is_empty()) })
}

pub fn machine(view: &View) -> MachineFacts {
    let no_daemon = view.no_daemon.as_ref().map(ToString::to_string);
    MachineFacts { no_daemon, pending_cards: view.pending_cards.clone(), ..inspect::machine() }
}

/// An empty bus can take seconds to time out, so it is read only with `reads_empty_buses`.
pub fn ports(connectors: &[&Connector], reads_empty_buses: bool) -> Vec<ConnectorFacts> {
    let may_have_monitor = |it: &&Connector| it.status != Status::Disconnected || it.has_monitor();
    let kms = Readings::of(connectors.iter().copied().filter(may_have_monitor));
    connectors.iter().map(|connector| port(connector, &kms, reads_empty_buses)).collect()
}

fn port(connector: &Connector, kms: &Readings, reads_empty_bus: bool) -> ConnectorFacts {
    let (name, force) = (connector.name(), overrides::force_of(connector.name()));
    let in_debugfs =
        fs::read(kernel::debug_file(name, "edid_override")).is_ok_and(|it| !it.is_empty());
    let is_empty = connector.status == Status::Disconnected;
    let skips_bus = is_empty && (!reads_empty_bus || force == Some(Force::Off));
    let known = inspect::port(connector);
    let ddc = known.ddc.or_else(|| (!skips_bus).then(|| ddc::read_connector(name)));
    let is_root = |own: &Vec<u8>| is_empty && drm::is_dock_root(name, &connector.info.driver, own);
    ConnectorFacts {
        force,
        is_dock_root: ddc.iter().flatten().any(is_root),
        is_overridden: known.is_overridden || connector.has_monitor() && in_debugfs,
        override_is_for: overrides::record_of(name).map(|record| record.request.monitor),
        // The daemon's copy may be out of date, which is one of the things that `doctor` looks for.
        sysfs_edid: sysfs::read_edid(name).unwrap_or_default(),
        kms: kms.get(name),
        no_kms: kms.failure(name),
        ddc,
        ..known
    }
}

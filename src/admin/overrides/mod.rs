//! EDIDs that the kernel takes in place of monitors' own.

pub mod boot;
pub mod checks;
pub mod desktop;
mod files;
pub mod kept;
mod load;
mod parameters;
pub mod record;
pub mod restore;
mod round;
pub mod store;
mod transaction;
mod unload;

use crate::admin::Error;
use crate::admin::kernel::force::Force;
use crate::drm::ddc;
use crate::drm::{ConnectorName, Status, firmware};
use crate::report::Decoded;
use crate::runtime::block_on;
use crate::service::{Connector, I2cMode, Service, State};

pub use load::load;
pub use parameters::{check_access, others};
pub use unload::{Restored, forget, unload};

/// The connectors as they are now. The daemon may lag, or be away at boot.
pub fn scan() -> Result<State, Error> {
    Ok(block_on(Service::snapshot(I2cMode::Fallback))?)
}

/// A connector's force, which one of our overrides may have set. During a change it is unknown.
pub fn force_of(name: &ConnectorName) -> Option<Force> {
    match store::active_on(name) {
        Some(active) if active.changing_from.is_some() => None,
        active => Force::of(name, active.and_then(|active| active.force)),
    }
}

/// The id of the monitor that is really there. Under an override only DDC can tell, and if
/// that gives no answer, it is taken to be the one that was there before.
pub fn own_id(connector: &Connector) -> Option<String> {
    let name = connector.name();
    let ours = store::active_on(name).filter(|active| shows(name, &active.request.edid));
    let over_ddc =
        || Some(Decoded::new(&ddc::read_connector(connector.name()).ok()?, false).ok()?.monitor.id);
    let shown = || connector.id().map(str::to_owned);
    match (connector.overridden || ours.is_some()) && connector.status != Status::Disconnected {
        true => over_ddc().or_else(|| ours.map_or_else(shown, |active| active.request.monitor)),
        false => shown(),
    }
}

/// Whether sysfs has these bytes on a connector that is not disconnected.
pub fn shows(connector: &ConnectorName, edid: &[u8]) -> bool {
    let is_same = |shown: Vec<u8>| shown == edid || shown == firmware::by_base_count(edid);
    connector.read_status().is_ok_and(|status| status != Status::Disconnected)
        && connector.read_edid().is_ok_and(is_same)
}

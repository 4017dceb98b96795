//! Recognises the connectors of a dock or another MST hub.

use edidd_codec::drivers::Driver;
use edidd_codec::edid::framing::BLOCK_LEN;
use edidd_state::{ConnectorName, Status};

use super::{Adapter, sysfs};

/// Whether the connector belongs to a dock, and so comes and goes. A kernel can be built with no
/// sign of MST in sysfs, but some drivers give each port of the card itself a bus.
pub fn is_on_dock(name: &ConnectorName, driver: &str) -> bool {
    let lacks_bus = || Driver::of(driver).own_ports_have_a_bus && Adapter::all_of(name).is_empty();
    sysfs::is_mst(name) || name.kind() == "DP" && lacks_bus()
}

/// Whether a `disconnected` connector that has this EDID is the port into which a dock is plugged.
/// That port answers with one of the dock's monitors. Sysfs does not link the two, so we look for
/// that monitor on the card's dock ports, or for a port whose monitor has not been read yet.
pub fn is_dock_root(name: &ConnectorName, driver: &str, edid: &[u8]) -> bool {
    let Some(base) = edid.get(..BLOCK_LEN).filter(|_| name.kind() == "DP") else { return false };
    let may_have_it = |port: &ConnectorName| {
        sysfs::read_status(port).is_ok_and(|status| status == Status::Unknown)
            || sysfs::read_edid(port).is_ok_and(|bytes| bytes.starts_with(base))
    };
    let mut ports = sysfs::connectors().unwrap_or_default().into_iter();
    ports.any(|it| {
        it != *name && it.card() == name.card() && is_on_dock(&it, driver) && may_have_it(&it)
    })
}

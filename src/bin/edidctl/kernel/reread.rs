//! Has a driver read a connector's EDID again. Each needs its own push.

use edidd::drm::{ConnectorName, Status};

use super::force::Force;
use super::{cannot_write, debug_file, probe, write_sysfs};
use crate::failure::Failure;

/// amdgpu answers a probe from memory. It reads at a hotplug, and when it is forced on.
pub fn needs_force(driver: &str) -> bool {
    driver == "amdgpu"
}

/// Tries the gentlest means first, and says whether one has worked. It leaves the connector with
/// `force`. If that is unknown, it uses only means that keep it.
pub fn until(
    connector: &ConnectorName,
    driver: &str,
    force: Option<Force>,
    is_done: impl Fn() -> bool,
) -> Result<bool, Failure> {
    let settle = || {
        force.map_or_else(|| probe::unless_forced(connector), |force| probe_under(connector, force))
    };
    settle()?;
    if !is_done() && trigger_hotplug(connector).is_ok() {
        settle()?;
    }
    let detour = match force {
        Some(Force::None) if needs_force(driver) && is_connected(connector) => Force::On,
        // radeon drops its copy only when it detects.
        Some(Force::On | Force::OnDigital) => Force::None,
        _ => return Ok(is_done()),
    };
    if !is_done() {
        set(connector, detour)?;
        settle()?;
    }
    Ok(is_done())
}

/// Finds out a force that nothing shows, and leaves it set. A monitor that goes when the kernel
/// detects was forced on. A force that changes nothing cannot be found, and is lost.
pub fn find_force(connector: &ConnectorName) -> Result<Force, Failure> {
    probe::unless_forced(connector)?;
    let was_connected = is_connected(connector);
    set(connector, Force::None)?;
    let force = match (was_connected, is_connected(connector)) {
        (true, false) => Force::On,
        (false, true) => Force::Off,
        _ => return Ok(Force::None),
    };
    set(connector, force).map(|()| force)
}

/// amdgpu copies 42 bytes whatever the length of the write. If they do not start with a number and
/// its end, it takes them for 0, which unplugs the monitor.
fn trigger_hotplug(connector: &ConnectorName) -> std::io::Result<()> {
    let mut request = [0; 42];
    request[..2].copy_from_slice(b"1\n");
    write_sysfs(&debug_file(connector, "trigger_hotplug"), &request)
}

/// The kernel probes a forced connector only when its force changes.
fn probe_under(connector: &ConnectorName, force: Force) -> Result<(), Failure> {
    match force {
        Force::On => set(connector, Force::OnDigital)?,
        Force::OnDigital => set(connector, Force::On)?,
        Force::None | Force::Off => {}
    }
    set(connector, force)
}

fn set(connector: &ConnectorName, force: Force) -> Result<(), Failure> {
    let path = connector.path("status");
    write_sysfs(&path, force.word().as_bytes()).map_err(|error| cannot_write(&path, error))
}

fn is_connected(connector: &ConnectorName) -> bool {
    connector.read_status().is_ok_and(|status| status == Status::Connected)
}

//! Decides what `override restore` and the service should do about one connector.

use super::Goal;
use crate::admin::overrides::persistent::{self, is_same_card};
use crate::admin::overrides::record::{Active, State};
use crate::admin::overrides::world::World;
use crate::model::ConnectorName;

/// Returns the change that the connector needs, if any. If [`depends_on_monitor`] is true, `world`
/// must come from `host::look` for this connector.
pub fn goal(world: &World, name: &ConnectorName) -> Option<Goal> {
    let record = world.active.get(name);
    if record.is_some_and(|record| is_obsolete(world, record)) {
        return Some(Goal::Unload);
    }
    if !is_managed(world, name) {
        return None;
    }
    let seen = world.connectors.get(name)?;
    match (persistent::wanted(world, name), record) {
        (Some(request), Some(record)) if record.request == *request => None,
        (Some(request), _) => Some(Goal::Load(request.clone())),
        (None, None) => None,
        // The override can wait on an empty port, as long as DDC can identify the next monitor.
        (None, Some(record))
            if !seen.is_connected && (seen.has_bus || record.state == State::ReadAtDocking) =>
        {
            None
        }
        (None, Some(_)) => Some(Goal::Unload),
    }
}

/// Whether the decision needs to know which monitor is there.
pub fn depends_on_monitor(world: &World, name: &ConnectorName) -> bool {
    is_managed(world, name) && persistent::candidates(world, name).iter().all(|it| !it.enable)
}

/// Whether the persistent overrides decide what this connector has. A temporary override wins over
/// them until it is removed or the machine boots.
fn is_managed(world: &World, name: &ConnectorName) -> bool {
    let candidates = persistent::candidates(world, name);
    !candidates.is_empty()
        && world.active.get(name).is_none_or(|record| candidates.contains(&&record.request))
}

/// Whether the record's change was interrupted, or the connector is not the one that the record was
/// made for.
///
/// The status plays no part here. At a hotplug on any port of the card, the kernel marks a forced
/// connector that is empty as `disconnected` until the next probe, although the force remains.
fn is_obsolete(world: &World, record: &Active) -> bool {
    let is_current = |record: &Active| {
        world.connectors.get(&record.connector).is_some_and(|seen| !seen.is_newer_than(record))
    };
    let seen = world.connectors.get(&record.connector);
    match (record.state, seen) {
        (State::Loading { .. } | State::Removing { .. } | State::Lingering, _) => true,
        (_, Some(seen)) if !is_same_card(&seen.port, &record.request.port) => true,
        // This override has to be set before the dock is plugged in, so it stays until its monitor
        // appears on a connector with another name.
        (State::ReadAtDocking, _) => {
            let has_moved = |other: &Active| other.request == record.request && is_current(other);
            !is_current(record) && world.active.values().any(has_moved)
        }
        (State::InForce, None) => true,
        (State::InForce, Some(seen)) if seen.is_on_dock => seen.is_newer_than(record),
        (State::InForce, Some(seen)) => {
            seen.port != record.request.port || record.request.enable && seen.is_newer_than(record)
        }
    }
}

/// The journal's lines about overrides that were skipped because they are for another monitor.
pub fn skipped(world: &World, name: &ConnectorName) -> Vec<String> {
    let is_connected = world.connectors.get(name).is_some_and(|seen| seen.is_connected);
    if !is_connected || !is_managed(world, name) || persistent::wanted(world, name).is_some() {
        return Vec::new();
    }
    let describe = |id: &Option<String>| id.clone().unwrap_or("a monitor with no EDID".into());
    let found = describe(&world.own_monitor(name).id);
    let mut candidates = persistent::candidates(world, name);
    candidates.retain(|request| !persistent::follows_monitor(request, world));
    let explain = |wanted: String| {
        format!(
            "{name}: skipped the persistent override: it is for {wanted}, and this monitor is {found}"
        )
    };
    candidates.iter().map(|request| explain(describe(&request.monitor))).collect()
}

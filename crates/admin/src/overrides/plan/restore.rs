//! Decides what one connector needs in order to have the override that is stored for its monitor.
//!
//! The service, `remove` and a revert all ask this. They differ only in what they have stored or
//! deleted first.

use edidd_state::ConnectorName;

use super::Goal;
use crate::overrides::record::{Active, State};
use crate::overrides::stored::{self, Stored, Term, is_same_card};
use crate::overrides::world::{Ddc, Method, Occupant, World};

/// Returns the next change that the connector needs, if any. `world` must come from `host::look` for
/// this connector.
pub fn goal(world: &World, name: &ConnectorName) -> Option<Goal> {
    let wanted = stored::wanted(world, name).map(|it| &it.request);
    let Some(record) = world.active.get(name) else { return wanted.cloned().map(Goal::Load) };
    let seen = world.connectors.get(name);
    let is_answering = seen.is_some_and(|seen| matches!(seen.ddc, Ddc::Edid(_)));
    match wanted {
        _ if is_obsolete(world, record) => Some(Goal::Unload),
        Some(request) if *request == record.request => None,
        // A force hides whether a monitor is there, so it is lifted first.
        Some(request) if request.enable || !record.request.enable || is_answering => {
            Some(Goal::Load(request.clone()))
        }
        None if record.request.any_monitor
            && seen.is_none_or(|seen| !seen.is_connected)
            && world.stored.iter().any(|it| it.request == record.request && world.counts(it))
            && is_only_one_for_its_port(world, record) =>
        {
            None
        }
        _ => Some(Goal::Unload),
    }
}

/// An override for any monitor can wait on an empty port, unless the next monitor may have its own.
fn is_only_one_for_its_port(world: &World, record: &Active) -> bool {
    let is_docked = record.state == State::ReadAtDocking;
    is_docked
        || stored::candidates(world, &record.connector).iter().all(|it| it.request.any_monitor)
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
        // This override has to be set before the dock is plugged in, so it stays until its port
        // appears under another name.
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

/// The journal's lines about the overrides that a connector does not get, although it has a monitor.
pub fn skipped(world: &World, name: &ConnectorName) -> Vec<String> {
    let occupant = world.occupant(name);
    if occupant == Occupant::Nobody || stored::wanted(world, name).is_some() {
        return Vec::new();
    }
    let is_docking = world.connectors.get(name).is_some_and(|seen| seen.method == Method::Docking);
    let explain = |Stored { request, term, .. }: &Stored| {
        let why = match request.fits(&occupant) {
            true if is_docking => "behind a dock, the driver would give it to any monitor (if you want that, apply it again with --any-monitor)".into(),
            false if !stored::follows_monitor(request, world) => {
                let (owner, found) = (request.owner(), occupant.to_string());
                let another = if owner == found { "another " } else { "" };
                format!("it is for {owner}, and this monitor is {another}{found}")
            }
            _ => return None,
        };
        let term = if *term == Term::Persistent { "persistent" } else { "temporary" };
        Some(format!("{name}: skipped the {term} override: {why}"))
    };
    let mut candidates = stored::candidates(world, name);
    candidates.retain(|it| world.counts(it) && !world.is_copy_of_persistent(it));
    candidates.into_iter().filter_map(explain).collect()
}

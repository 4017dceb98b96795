//! Decides which connector a persistent override belongs to.
//!
//! A port of the card itself is identified by its `Port`. The number of a dock's port depends on
//! what else is docked, so there an override follows its monitor's id to any dock port of the card.

use std::path::PathBuf;

use super::files;
use super::record::Override;
use super::step::Step;
use super::world::{Seen, World};
use crate::model::ConnectorName;

/// An override's file does not record that it was made behind a dock. We can tell because the card
/// itself has no such port.
pub fn follows_monitor(request: &Override, world: &World) -> bool {
    let is_own_port = |seen: &Seen| seen.port == request.port && !seen.is_on_dock;
    request.monitor.is_some()
        && !request.enable
        && request.port.contains("/DP-")
        && !world.connectors.values().any(is_own_port)
}

/// The overrides that this connector would get if the right monitor were plugged into it.
pub fn candidates<'a>(world: &'a World, name: &ConnectorName) -> Vec<&'a Override> {
    let Some(seen) = world.connectors.get(name) else { return Vec::new() };
    let fits = |request: &&Override| match follows_monitor(request, world) {
        true => seen.is_on_dock && is_same_card(&seen.port, &request.port),
        false => seen.port == request.port,
    };
    world.persistent_requests().filter(fits).collect()
}

/// The override that this connector should have, given the monitor that is there now.
pub fn wanted<'a>(world: &'a World, name: &ConnectorName) -> Option<&'a Override> {
    let is_connected = world.connectors.get(name)?.is_connected;
    let monitor = world.own_monitor(name).id;
    let applies =
        |request: &&Override| request.enable || is_connected && request.monitor == monitor;
    candidates(world, name).into_iter().find(applies)
}

/// The overrides that `remove` deletes for this connector, and that `--persist` replaces.
pub fn belonging_to<'a>(world: &'a World, name: &ConnectorName) -> Vec<&'a Override> {
    let monitor = world.own_monitor(name).id;
    let mut requests = candidates(world, name);
    requests.retain(|request| !follows_monitor(request, world) || request.monitor == monitor);
    requests
}

/// Whether the override's port is there, or else the card whose docks it waits for.
pub fn has_place(request: &Override, world: &World) -> bool {
    let is_docked = follows_monitor(request, world);
    let mut ports = world.connectors.values().map(|seen| &seen.port);
    ports.any(|port| *port == request.port || is_docked && is_same_card(port, &request.port))
}

/// Whether one override would replace the other.
pub fn is_same_place(request: &Override, other: &Override, world: &World) -> bool {
    match follows_monitor(request, world) && follows_monitor(other, world) {
        true => request.monitor == other.monitor && is_same_card(&request.port, &other.port),
        false => request.port == other.port,
    }
}

pub fn is_same_card(port: &str, other: &str) -> bool {
    card_of(port) == card_of(other)
}

fn card_of(port: &str) -> &str {
    port.rsplit_once('/').unwrap_or_default().0
}

/// Returns the override's file, and the steps that store it in place of any that it replaces.
pub fn store(world: &World, name: &ConnectorName, request: &Override) -> (PathBuf, Vec<Step>) {
    let path = match request.monitor.as_ref().filter(|_| follows_monitor(request, world)) {
        Some(id) => {
            let hash = files::short_hash(id.as_bytes());
            files::persistent_path(&format!("{}/dock-{hash}", card_of(&request.port)))
        }
        None => files::persistent_path(&request.port),
    };
    let mut steps = delete(world, &belonging_to(world, name), None);
    steps.retain(|step| *step != Step::Delete(path.clone()));
    steps.insert(0, Step::Write(path.clone(), request.to_text().into_bytes()));
    (path, steps)
}

/// The steps that delete these overrides, and a damaged file that is named after `port`. They go
/// by a file's contents, since one that was copied from another machine may have any name.
pub fn delete(world: &World, requests: &[&Override], port: Option<&str>) -> Vec<Step> {
    let of_port = port.filter(|port| port.contains('/')).map(files::persistent_path);
    let files = world.persistent.iter().filter(|(path, request)| match request {
        Ok(request) => requests.contains(&request),
        Err(_) => Some(path) == of_port.as_ref(),
    });
    files.map(|(path, _)| Step::Delete(path.clone())).collect()
}

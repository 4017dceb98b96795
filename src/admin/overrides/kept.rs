//! Which connector a kept override is for.
//!
//! A port of the card itself is known by its `Port`. The rank of a dock's port depends on what else
//! is docked, so there an override follows its monitor's id over the card's dock ports.

use std::path::PathBuf;

use sha2::{Digest, Sha256};

use super::record::Override;
use super::store;
use crate::admin::Error;
use crate::edid::Hex;
use crate::service::{Connector, State};

/// A file does not say that it was made behind a dock, but then the card itself has no such port.
pub fn follows_monitor(request: &Override, state: &State) -> bool {
    let is_own_port =
        |connector: &Connector| connector.info.port == request.port && !connector.info.is_on_dock();
    request.monitor.is_some()
        && !request.enable
        && request.port.contains("/DP-")
        && !state.values().any(is_own_port)
}

/// Whether it is for this connector, if the right monitor is there.
pub fn may_be_for(request: &Override, connector: &Connector, state: &State) -> bool {
    let info = &connector.info;
    match follows_monitor(request, state) {
        true => info.is_on_dock() && is_same_card(&info.port, &request.port),
        false => info.port == request.port,
    }
}

/// Whether its port is there, or the card whose docks it waits for.
pub fn has_place(request: &Override, state: &State) -> bool {
    let is_docked = follows_monitor(request, state);
    let mut ports = state.values().map(|connector| &connector.info.port);
    ports.any(|port| *port == request.port || is_docked && is_same_card(port, &request.port))
}

/// Whether one would replace the other.
pub fn is_same_place(request: &Override, other: &Override, state: &State) -> bool {
    match follows_monitor(request, state) && follows_monitor(other, state) {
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

/// Keeps it in place of any other for that port, or behind a dock for that monitor.
pub fn keep(request: &Override, connector: &Connector, state: &State) -> Result<PathBuf, Error> {
    let name = match request.monitor.as_ref().filter(|_| follows_monitor(request, state)) {
        Some(id) => {
            format!("{}/dock-{}", card_of(&request.port), Hex::new(&Sha256::digest(id)[..4]))
        }
        None => request.port.clone(),
    };
    store::keep(&name, request, |other| is_for(other, connector, request.monitor.as_deref(), state))
}

/// Deletes those of a connector, and says whether there was one.
pub fn discard(connector: &Connector, state: &State) -> Result<bool, Error> {
    let (monitor, active) = (super::own_id(connector), store::active_on(connector.name()));
    store::discard(&connector.info.port, |request| {
        is_for(request, connector, monitor.as_deref(), state)
            || active.as_ref().is_some_and(|active| active.request == *request)
    })
}

/// `monitor` is the own id of the one that the connector has.
pub fn is_for(
    request: &Override,
    connector: &Connector,
    monitor: Option<&str>,
    state: &State,
) -> bool {
    may_be_for(request, connector, state)
        && (!follows_monitor(request, state) || request.monitor.as_deref() == monitor)
}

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
pub fn follows_monitor(wish: &Override, state: &State) -> bool {
    let is_own_port = |connector: &Connector| {
        connector.socket.port == wish.port && !connector.socket.is_on_dock()
    };
    wish.monitor.is_some()
        && !wish.enable
        && wish.port.contains("/DP-")
        && !state.values().any(is_own_port)
}

/// Whether it is for this connector, if the right monitor is there.
pub fn may_be_for(wish: &Override, connector: &Connector, state: &State) -> bool {
    let socket = &connector.socket;
    match follows_monitor(wish, state) {
        true => socket.is_on_dock() && is_same_card(&socket.port, &wish.port),
        false => socket.port == wish.port,
    }
}

/// Whether its port is there, or the card whose docks it waits for.
pub fn has_place(wish: &Override, state: &State) -> bool {
    let is_docked = follows_monitor(wish, state);
    let mut ports = state.values().map(|connector| &connector.socket.port);
    ports.any(|port| *port == wish.port || is_docked && is_same_card(port, &wish.port))
}

/// Whether one would replace the other.
pub fn is_same_place(wish: &Override, other: &Override, state: &State) -> bool {
    match follows_monitor(wish, state) && follows_monitor(other, state) {
        true => wish.monitor == other.monitor && is_same_card(&wish.port, &other.port),
        false => wish.port == other.port,
    }
}

pub fn is_same_card(port: &str, other: &str) -> bool {
    card_of(port) == card_of(other)
}

fn card_of(port: &str) -> &str {
    port.rsplit_once('/').unwrap_or_default().0
}

/// Keeps it in place of any other for that port, or behind a dock for that monitor.
pub fn keep(wish: &Override, connector: &Connector, state: &State) -> Result<PathBuf, Error> {
    let name = match wish.monitor.as_ref().filter(|_| follows_monitor(wish, state)) {
        Some(id) => format!("{}/dock-{}", card_of(&wish.port), Hex::new(&Sha256::digest(id)[..4])),
        None => wish.port.clone(),
    };
    store::keep(&name, wish, |other| is_for(other, connector, wish.monitor.as_deref(), state))
}

/// Deletes those of a connector, and says whether there was one.
pub fn discard(connector: &Connector, state: &State) -> Result<bool, Error> {
    let (monitor, active) = (super::own_id(connector), store::active_on(connector.name()));
    store::discard(&connector.socket.port, |wish| {
        is_for(wish, connector, monitor.as_deref(), state)
            || active.as_ref().is_some_and(|active| active.wish == *wish)
    })
}

/// `monitor` is the own id of the one that the connector has.
pub fn is_for(
    wish: &Override,
    connector: &Connector,
    monitor: Option<&str>,
    state: &State,
) -> bool {
    may_be_for(wish, connector, state)
        && (!follows_monitor(wish, state) || wish.monitor.as_deref() == monitor)
}

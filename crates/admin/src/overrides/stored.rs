//! The overrides that are stored, and which of them a connector should have.
//!
//! Each is for one monitor on one port. A port of the card itself is identified by its `Port`. The
//! number of a dock's port depends on what else is docked, so there an override follows its monitor
//! to any dock port of the card.

use std::mem::discriminant;
use std::path::PathBuf;

use edidd_state::ConnectorName;

use super::files;
use super::record::{Active, Override};
use super::step::Step;
use super::world::{Method, Occupant, Seen, World};

/// How long an override lasts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Term {
    Persistent,
    /// It lasts until the next boot.
    Temporary,
    /// It lasts while the [`Holder`](super::Holder) with this id lives.
    Held(u32),
    /// It waits for its confirmation until this many milliseconds after the boot.
    Trial(u64),
}

impl Term {
    /// A higher rank takes precedence.
    pub fn rank(self) -> u8 {
        match self {
            Self::Persistent => 0,
            Self::Temporary | Self::Held(_) => 1,
            Self::Trial(_) => 2,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stored {
    pub path: PathBuf,
    pub request: Override,
    pub term: Term,
    /// If several overrides of one rank fit, the newest wins. It has the highest number.
    pub order: u64,
}

impl Stored {
    pub fn is_trial(&self) -> bool {
        matches!(self.term, Term::Trial(_))
    }
}

/// An override's file does not record that it was made behind a dock. We can tell because the card
/// itself has no such port.
pub fn follows_monitor(request: &Override, world: &World) -> bool {
    let is_own_port = |seen: &Seen| seen.port == request.port && !seen.is_on_dock;
    request.monitor.is_some()
        && !(request.enable || request.any_monitor)
        && request.port.contains("/DP-")
        && !world.connectors.values().any(is_own_port)
}

/// The overrides that this connector could get, depending on what is plugged into it. The one that
/// takes precedence comes first.
pub fn candidates<'a>(world: &'a World, name: &ConnectorName) -> Vec<&'a Stored> {
    let Some(seen) = world.connectors.get(name) else { return Vec::new() };
    let is_here = |Stored { request, .. }: &&Stored| match follows_monitor(request, world) {
        true => seen.is_on_dock && is_same_card(&seen.port, &request.port),
        false => seen.port == request.port,
    };
    world.stored.iter().filter(is_here).collect()
}

/// Those candidates that are for what is plugged in now. `world` must come from `host::look` for
/// this connector.
pub fn fitting<'a>(world: &'a World, name: &ConnectorName) -> Vec<&'a Stored> {
    let occupant = world.occupant(name);
    let mut stored = candidates(world, name);
    stored.retain(|it| it.request.fits(&occupant));
    stored
}

/// The override that this connector should have now.
pub fn wanted<'a>(world: &'a World, name: &ConnectorName) -> Option<&'a Stored> {
    let seen = world.connectors.get(name)?;
    let mut stored = fitting(world, name);
    stored.retain(|it @ Stored { request, .. }| {
        world.counts(it)
            && (seen.is_connected || request.enable)
            && (seen.method != Method::Docking || request.any_monitor)
    });
    // A monitor that has only fallen silent keeps the override that it had.
    let is_silent = !matches!(world.occupant(name), Occupant::Monitor(_));
    let loaded =
        world.record(name).map(|record| &record.request).filter(|it| it.enable && is_silent);
    stored.iter().find(|it| Some(&it.request) == loaded).or(stored.first()).copied()
}

/// Whether the override's port is there, or else the card whose docks it waits for.
pub fn has_place(request: &Override, world: &World) -> bool {
    let is_docked = follows_monitor(request, world);
    let mut ports = world.connectors.values().map(|seen| &seen.port);
    ports.any(|port| *port == request.port || is_docked && is_same_card(port, &request.port))
}

/// Whether both are for one monitor in one place, so that one would replace the other.
pub fn is_same_slot(request: &Override, other: &Override, world: &World) -> bool {
    request.is_for_same_monitor_as(other)
        && match follows_monitor(request, world) && follows_monitor(other, world) {
            true => is_same_card(&request.port, &other.port),
            false => request.port == other.port,
        }
}

pub fn is_same_card(port: &str, other: &str) -> bool {
    port.rsplit_once('/').unwrap_or_default().0 == other.rsplit_once('/').unwrap_or_default().0
}

/// Returns the override's file, and the steps that store it in place of the one that its monitor had
/// for this term. No other file is overwritten.
pub fn store(world: &World, request: &Override, term: Term) -> (PathBuf, Vec<Step>) {
    let is_replaced = |it: &&Stored| {
        discriminant(&it.term) == discriminant(&term) && is_same_slot(&it.request, request, world)
    };
    let mut replaced = world.stored.iter().filter(is_replaced).map(|it| it.path.clone());
    let is_free = |path: &PathBuf| {
        world.stored.iter().map(|it| &it.path).chain(world.damaged.keys()).all(|it| it != path)
    };
    let mut names = (1..).map(|number| files::stored_path(&request.port, number, term));
    let path = replaced.next().or_else(|| names.find(is_free)).unwrap_or_default();
    let order = world.stored.iter().map(|it| it.order.saturating_add(1)).max().unwrap_or(0);
    let stored = Stored { path: path.clone(), request: request.clone(), term, order };
    let write = Step::Write(path.clone(), stored.to_text().into_bytes());
    (path, [write].into_iter().chain(replaced.map(Step::Delete)).collect())
}

/// The steps that bring the stored overrides up to date. They end the trials whose time has run out,
/// and the overrides whose holder has gone. They also store the temporary overrides of release 0.4.0, which had only a record.
pub fn upkeep(world: &World) -> Vec<Step> {
    let expired = world.stored.iter().filter(|it| it.term != Term::Persistent && !world.counts(it));
    let mut steps: Vec<_> = expired.map(|it| Step::Delete(it.path.clone())).collect();
    for record in world.active.values().filter(|record| !record.is_stored) {
        if record.state.is_settled() && !world.is_persistent(&record.request) {
            steps.extend(store(world, &record.request, Term::Temporary).1);
        }
        steps.push(Active { is_stored: true, ..record.clone() }.save());
    }
    steps
}

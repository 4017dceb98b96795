//! The state: what to read and when, and what has changed.
//!
//! Start-up, hotplug, lost events, resume and `Rescan` are one path. Each causes a scan of
//! the hardware, and [`Service::settle`] compares what is with what was published.

mod cache;
mod change;
mod ddc_buses;
mod ddc_read;
mod follow_up;
mod lag;
mod select;
mod state;
mod tracker;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use change::{Change, Event, compare, events};
pub use ddc_buses::Finished;
pub use select::{SelectError, select};
pub use state::{Connector, ConnectorInfo, EdidSource, State};

use crate::drm::{self, ConnectorName, Device, EdidFirmware, Scope};
use cache::Cache;
use ddc_buses::DdcBuses;
use ddc_read::Cause;
use follow_up::FollowUps;
use tracker::Tracker;

/// When to read over I²C.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum I2cMode {
    /// When sysfs has no EDID, an invalid one or too few blocks, or the driver lets it lag
    #[default]
    Fallback,
    /// First; shows the monitor's own EDID under a kernel override
    Prefer,
    /// Never
    Off,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub i2c: I2cMode,
    pub disconnect_grace: Duration,
}

/// Names a call of [`Service::rescan`]. Later calls have greater tickets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

pub struct Service {
    options: Options,
    trackers: BTreeMap<ConnectorName, Tracker>,
    follow_ups: FollowUps,
    buses: DdcBuses,
    cache: Cache,
    last_ticket: Ticket,
    published: State,
}

impl Service {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            trackers: BTreeMap::new(),
            follow_ups: FollowUps::default(),
            buses: DdcBuses::new(),
            cache: Cache::default(),
            last_ticket: Ticket(0),
            published: State::new(),
        }
    }

    /// Reads every connector once and waits for the I²C reads, for a program that then ends.
    pub async fn snapshot(i2c: I2cMode) -> State {
        let mut service = Self::new(Options { i2c, ..Options::default() });
        let ticket = service.rescan();
        service.settle();
        while !service.is_done(ticket) {
            let finished = service.wait().await;
            service.wake(finished);
            service.settle();
        }
        service.published
    }

    pub fn state(&self) -> &State {
        &self.published
    }

    /// The hardware may have changed. Sysfs often lags behind the event, so more scans follow.
    pub fn hotplug(&mut self, scope: &Scope) {
        self.buses.reset_attempts(scope);
        self.repeat_hotplug(scope);
    }

    /// An event has come again, from the other source. udevd's rules may have granted us a bus
    /// meanwhile, but one that gave no answer gets no more attempts for that.
    pub fn repeat_hotplug(&mut self, scope: &Scope) {
        self.scan(scope, Cause::Event);
        let cards = self.trackers.keys().map(ConnectorName::card).filter(|card| scope.covers(card));
        self.follow_ups.start(cards, Instant::now());
    }

    /// A caller wants everything read again.
    pub fn rescan(&mut self) -> Ticket {
        self.last_ticket.0 += 1;
        self.scan(&Scope::Everything, Cause::Rescan(self.last_ticket));
        self.last_ticket
    }

    /// Whether all the reads of a rescan have ended.
    pub fn is_done(&self, ticket: Ticket) -> bool {
        self.trackers.values().all(|tracker| !tracker.ddc.is_pending_for(ticket))
    }

    /// Whether a connector is held back for an I²C read, which lasts less than a second.
    pub fn is_holding(&self) -> bool {
        self.trackers.values().any(|tracker| tracker.ddc.held_until().is_some())
    }

    /// Waits for an I²C read or a timer, and for ever if there is neither. Safe to cancel.
    pub async fn wait(&mut self) -> Option<Finished> {
        let trackers = self.trackers.values().filter_map(Tracker::deadline);
        match trackers.chain(self.follow_ups.deadline()).chain(self.buses.deadline()).min() {
            Some(deadline) => {
                tokio::time::timeout_at(deadline.into(), self.buses.next()).await.ok()
            }
            None => Some(self.buses.next().await),
        }
    }

    /// Takes what [`Service::wait`] gave.
    pub fn wake(&mut self, finished: Option<Finished>) {
        let now = Instant::now();
        for ended in self.buses.ended(finished, now) {
            // The monitor may have left during the read, with the event still to come.
            self.scan(&Scope::Cards([ended.connector.card().to_owned()].into()), Cause::Check);
            if let Some(tracker) = self.trackers.get_mut(&ended.connector) {
                tracker.ddc.read_ended(ended.node, ended.result);
            }
        }
        let due = self.follow_ups.take_due(now);
        self.scan(&due, Cause::FollowUp);
    }

    /// Starts the I²C reads that are due, and publishes what differs.
    pub fn settle(&mut self) -> Vec<Change> {
        let now = Instant::now();
        self.cache.trim();
        let mut state = self.decide(now);
        if self.end_grace_of_moved(&state, now) {
            state = self.decide(now);
        }
        state::mark_twins(&mut state);
        let changes = compare(&self.published, &state);
        self.published = state;
        changes
    }

    /// A monitor that has turned up on another connector is not coming back to the old one.
    fn end_grace_of_moved(&mut self, state: &State, now: Instant) -> bool {
        let mut any = false;
        for (name, tracker) in self.trackers.iter_mut().filter(|(_, tracker)| tracker.is_in_grace())
        {
            let is_new = |other: &&Connector| {
                self.published.get(other.name()).and_then(Connector::id) != other.id()
            };
            let has_moved = |old: &Connector| {
                state.values().filter(is_new).any(|other| other.is_same_unit_as(old))
            };
            if state.get(name).is_some_and(has_moved) {
                tracker.end_grace(now);
                any = true;
            }
        }
        any
    }

    fn decide(&mut self, now: Instant) -> State {
        let mut state = State::new();
        for (name, tracker) in &mut self.trackers {
            tracker.ddc.start_read(name, &mut self.buses, now);
            let old = self.published.get(name);
            if let Some(connector) = tracker.decide(old, self.options, &mut self.cache, now) {
                state.insert(name.clone(), connector);
            }
        }
        state
    }

    fn scan(&mut self, scope: &Scope, cause: Cause) {
        if *scope == Scope::NOTHING {
            return;
        }
        let mut names = match drm::connectors() {
            Ok(names) => names,
            Err(error) => return tracing::warn!("cannot list /sys/class/drm: {error}"),
        };
        names.retain(|name| scope.covers(name.card()));
        self.trackers.retain(|name, _| !scope.covers(name.card()) || names.contains(name));
        names.retain(|name| !self.trackers.contains_key(name));
        self.add(names);
        let (firmware, i2c, now) = (EdidFirmware::read(), self.options.i2c, Instant::now());
        self.trackers.retain(|name, tracker| {
            !scope.covers(name.card()) || tracker.scan(cause, &firmware, i2c, now).is_ok()
        });
    }

    /// Each new connector takes the lowest rank that is free among those of its place and type.
    fn add(&mut self, mut names: Vec<ConnectorName>) {
        names.sort_unstable_by(|a, b| a.natural_key().cmp(&b.natural_key()));
        for card in names.chunk_by(|a, b| a.card() == b.card()) {
            let Device { driver, location } = Device::of_card(card[0].card());
            // A dock's port can get a lower number than one of the card's own, whose rank must hold.
            let (docked, own): (Vec<_>, Vec<_>) =
                card.iter().partition(|name| name.kind() == "DP" && name.is_mst());
            for name in own.into_iter().chain(docked) {
                let mut ports = (1..).map(|rank| format!("{location}/{}-{rank}", name.kind()));
                let free = ports
                    .find(|port| self.trackers.values().all(|tracker| tracker.info.port != *port));
                let info = ConnectorInfo {
                    name: name.clone(),
                    driver: driver.clone(),
                    port: free.unwrap_or_default(),
                };
                self.trackers.insert(name.clone(), Tracker::new(Arc::new(info)));
            }
        }
    }
}

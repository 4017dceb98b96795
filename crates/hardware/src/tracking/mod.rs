//! Tracks the connectors. It decides what to read and when, and works out what has changed.
//!
//! Start-up, hotplug, lost events, resume and `Rescan` all take the same path. Each causes a scan
//! of the hardware, and [`Watcher::settle`] compares the result with what was published.

mod cache;
mod ddc_buses;
mod ddc_read;
mod disconnects;
mod follow_up;
mod lag;
mod scanner;
mod tracker;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use cache::Cache;
use ddc_buses::DdcBuses;
use disconnects::GonePorts;
pub use disconnects::now_us;
use edidd_state::{Change, Connector, ConnectorName, Published, State, compare, relate};
use follow_up::FollowUps;
use scanner::{Causes, Scan, Scanner};
use tracker::Tracker;

use crate::drm::{self, CardReading, Device, Reading, Scope, ports};

/// udev gets this long to give us access to a new bus before we complain. A follow-up scan comes later.
const UDEV_PATIENCE: Duration = Duration::from_secs(5);

/// When to read over I²C.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum I2cMode {
    /// Only if the EDID in sysfs is missing, invalid or incomplete, or may be out of date
    #[default]
    Fallback,
    /// Before sysfs, which shows the monitor's own EDID even under an override
    Prefer,
    /// Never
    Off,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub i2c: I2cMode,
    pub disconnect_grace: Duration,
}

/// Names a call of [`Watcher::rescan`]. Later calls have greater tickets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

/// What [`Watcher::wait`] waited for. If both fields are `None`, a timer has expired.
#[derive(Default)]
pub struct Finished {
    scan: Option<Scan>,
    read: Option<ddc_buses::Finished>,
}

pub struct Watcher {
    options: Options,
    trackers: BTreeMap<ConnectorName, Tracker>,
    gone: GonePorts,
    scanner: Scanner,
    follow_ups: FollowUps,
    buses: DdcBuses,
    cache: Cache,
    last_ticket: Ticket,
    /// The cards whose first scan has not ended.
    unread: BTreeSet<String>,
    published: Published,
}

impl Watcher {
    pub fn new(options: Options) -> Self {
        Self {
            options,
            trackers: BTreeMap::new(),
            gone: GonePorts::default(),
            scanner: Scanner::new(),
            follow_ups: FollowUps::default(),
            buses: DdcBuses::new(),
            cache: Cache::default(),
            last_ticket: Ticket(0),
            unread: BTreeSet::new(),
            published: Published::default(),
        }
    }

    /// Reads every connector once and waits for the I²C reads, for a program that then ends.
    pub async fn snapshot(i2c: I2cMode) -> State {
        let mut service = Self::new(Options { i2c, ..Options::default() });
        let ticket = service.rescan();
        while !service.is_done(ticket) {
            let finished = service.wait().await;
            service.wake(finished);
            service.settle();
        }
        service.published.connectors
    }

    /// Starts the first scan. Each card is pending until all its connectors have been published.
    pub fn start(options: Options) -> Self {
        let mut service = Self::new(options);
        service.unread = service.all_cards();
        service.published.pending_cards = service.unread.iter().cloned().collect();
        service.hotplug(&Scope::Cards(service.unread.clone()));
        service
    }

    pub fn published(&self) -> &Published {
        &self.published
    }

    /// The hardware may have changed. Sysfs often lags behind the event, so more scans follow.
    pub fn hotplug(&mut self, scope: &Scope) {
        self.buses.reset_attempts(scope);
        self.repeat_hotplug(scope);
    }

    /// Handles an event that has arrived again from the other source. udevd's rules may have given
    /// us access to a bus in between. Unlike `hotplug`, this does not reset the count of attempts
    /// on a bus that gave no answer.
    pub fn repeat_hotplug(&mut self, scope: &Scope) {
        self.scan(scope, Causes::EVENT);
    }

    /// A caller wants everything read again.
    pub fn rescan(&mut self) -> Ticket {
        self.last_ticket.0 += 1;
        let causes = Causes { rescan: Some(self.last_ticket), ..Causes::default() };
        self.scan(&Scope::Everything, causes);
        self.last_ticket
    }

    /// Whether all the reads of a rescan have ended.
    pub fn is_done(&self, ticket: Ticket) -> bool {
        self.scanner.pending().all(|causes| causes.rescan.is_none_or(|oldest| oldest > ticket))
            && self.trackers.values().all(|tracker| !tracker.ddc.is_pending_for(ticket))
    }

    /// Waits for a scan, an I²C read or a timer, and for ever if there is none. Safe to cancel.
    pub async fn wait(&mut self) -> Finished {
        let own = [self.follow_ups.deadline(), self.buses.deadline(), self.scanner.deadline()];
        let deadline = self.trackers.values().map(Tracker::deadline).chain(own).flatten().min();
        let finished = async {
            tokio::select! {
                scan = self.scanner.next() => Finished { scan: Some(scan), read: None },
                read = self.buses.next() => Finished { scan: None, read: Some(read) },
            }
        };
        match deadline {
            Some(deadline) => {
                tokio::time::timeout_at(deadline.into(), finished).await.unwrap_or_default()
            }
            None => finished.await,
        }
    }

    /// Takes what [`Watcher::wait`] gave.
    pub fn wake(&mut self, finished: Finished) {
        let now = Instant::now();
        for (Scan { card, reading }, causes) in self.scanner.ended(finished.scan, now) {
            let is_late = !self.unread.remove(&card) && causes.event;
            match reading {
                Ok(reading) => self.update(card, reading, causes, is_late, now),
                Err(error) => tracing::warn!("cannot list /sys/class/drm: {error}"),
            }
        }
        for ended in self.buses.ended(finished.read, now) {
            if let Some(tracker) = self.trackers.get_mut(&ended.connector) {
                tracker.ddc.read_ended(ended.node, ended.result);
                self.scan(&Scope::Cards([ended.connector.card().to_owned()].into()), Causes::CHECK);
            }
        }
        let due = self.follow_ups.take_due(now);
        self.scan(&due, Causes::FOLLOW_UP);
    }

    /// Starts the I²C reads that are due, and publishes what differs.
    pub fn settle(&mut self) -> Vec<Change> {
        let now = Instant::now();
        self.cache.trim();
        for (name, tracker) in &mut self.trackers {
            if tracker.is_in_grace() && self.scanner.has_event_pending(name.card()) {
                tracker.prolong_grace(now);
            }
        }
        let mut state = self.decide(now);
        if self.end_grace_of_moved(&state, now) {
            state = self.decide(now);
        }
        relate(&mut state);
        self.published.pending_cards.retain(|card| {
            let is_held = |name: &ConnectorName| name.card() == card && !state.contains_key(name);
            self.unread.contains(card) || self.trackers.keys().any(is_held)
        });
        let changes = compare(&self.published.connectors, &state);
        self.published.connectors = state;
        changes
    }

    /// A monitor that has turned up on another connector is not coming back to the old one.
    fn end_grace_of_moved(&mut self, state: &State, now: Instant) -> bool {
        let mut any = false;
        for (name, tracker) in self.trackers.iter_mut().filter(|(_, tracker)| tracker.is_in_grace())
        {
            let is_new = |other: &&Connector| {
                self.published.connectors.get(other.name()).and_then(Connector::id) != other.id()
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
            tracker.start_ddc_read(&mut self.buses, now);
            let old = self.published.connectors.get(name);
            if let Some(connector) = tracker.decide(old, self.options, &mut self.cache, now) {
                state.insert(name.clone(), connector);
            }
        }
        state
    }

    fn scan(&mut self, scope: &Scope, causes: Causes) {
        let cards = match scope {
            Scope::Cards(cards) => cards.clone(),
            Scope::Everything => self.all_cards(),
        };
        self.scanner.request(cards.into_iter(), causes);
    }

    /// Returns the cards that exist now, and those that existed at the last scan.
    fn all_cards(&self) -> BTreeSet<String> {
        let names = drm::connectors()
            .inspect_err(|error| tracing::warn!("cannot list /sys/class/drm: {error}"))
            .unwrap_or_default();
        names.iter().map(|it| it.card()).chain(self.scanner.cards()).map(String::from).collect()
    }

    fn update(
        &mut self,
        card: String,
        reading: CardReading,
        causes: Causes,
        is_late: bool,
        now: Instant,
    ) {
        let names = || reading.connectors.iter().map(|connector| &connector.name);
        let is_gone =
            |name: &ConnectorName| name.card() == card && names().all(|read| read != name);
        for (_, tracker) in self.trackers.extract_if(.., |name, _| is_gone(name)) {
            self.gone.keep(tracker.info.port.clone(), tracker.end());
        }
        let new =
            reading.connectors.iter().filter(|it| !self.trackers.contains_key(&it.name)).collect();
        self.add(new, &reading.device, is_late.then(|| now + UDEV_PATIENCE));
        if causes.event && !reading.connectors.is_empty() {
            self.follow_ups.start(card, now);
        }
        for connector in reading.connectors {
            if let Some(tracker) = self.trackers.get_mut(&connector.name) {
                tracker.update(connector, causes, self.options.i2c, now);
            }
        }
    }

    fn add(&mut self, new: Vec<&Reading>, device: &Device, access_due: Option<Instant>) {
        let taken = self.trackers.values().map(|tracker| tracker.info.port.clone()).collect();
        let new = new.iter().map(|it| (it.name.clone(), it.wiring.is_mst)).collect();
        for info in ports::assign(new, device, taken) {
            let (name, disconnects) = (info.name.clone(), self.gone.take(&info.port));
            self.trackers.insert(name, Tracker::new(Arc::new(info), disconnects, access_due));
        }
    }
}

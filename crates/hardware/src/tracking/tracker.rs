//! Tracks one connector. It holds what was last read from sysfs and over DDC, and decides what to
//! publish.

use std::sync::Arc;
use std::time::{Duration, Instant};

use edidd_codec::drivers::Quirks;
use edidd_codec::edid::framing;
use edidd_state::{Connector, ConnectorInfo, Disconnects, EdidSource, Relations, Status};

use super::cache::Cache;
use super::ddc_buses::DdcBuses;
use super::ddc_read::DdcRead;
use super::disconnects::now_us;
use super::lag::{self, Lag};
use super::scanner::Causes;
use super::{I2cMode, Options};
use crate::drm::{Adapter, Reading, Wiring, ddc, firmware};

pub(super) struct Tracker {
    pub info: Arc<ConnectorInfo>,
    quirks: Quirks,
    status: Status,
    sysfs: Result<Vec<u8>, String>,
    lag: Lag,
    overridden: bool,
    /// This is `None` until the first scan.
    wiring: Option<Arc<Wiring>>,
    pub ddc: DdcRead,
    grace_until: Option<Instant>,
    /// udev may still be giving us access to a new connector's bus until this time.
    access_due: Option<Instant>,
    /// The id of the monitor that is really there, whatever the grace time keeps published, and
    /// whether it has that id from an override.
    monitor: Option<(String, bool)>,
    disconnects: Disconnects,
}

impl Tracker {
    pub fn new(
        info: Arc<ConnectorInfo>,
        disconnects: Disconnects,
        access_due: Option<Instant>,
    ) -> Self {
        Self {
            quirks: info.quirks(),
            info,
            status: Status::Disconnected,
            sysfs: Ok(Vec::new()),
            lag: Lag::None,
            overridden: false,
            wiring: None,
            ddc: DdcRead::default(),
            grace_until: None,
            access_due,
            monitor: None,
            disconnects,
        }
    }

    /// The connector is gone, and any monitor with it.
    pub fn end(mut self) -> Disconnects {
        self.note_monitor(None);
        self.disconnects
    }

    /// What an override causes is no loss: another id, or an unplug in software.
    fn note_monitor(&mut self, id: Option<&str>) {
        let now = id.map(|id| (id.to_owned(), self.overridden));
        let Some((last, was_overridden)) = std::mem::replace(&mut self.monitor, now) else {
            return;
        };
        let is_lost = match id {
            Some(id) => id != last && !(was_overridden || self.overridden),
            None => !firmware::is_being_replugged(&self.info.name),
        };
        if is_lost {
            self.disconnects.add_one(now_us());
        }
    }

    /// Takes what sysfs held, and schedules the DDC read.
    pub fn update(
        &mut self,
        Reading { status, edid, is_overridden, wiring, .. }: Reading,
        causes: Causes,
        i2c: I2cMode,
        now: Instant,
    ) {
        let sysfs = match status {
            Status::Unknown
                if self.quirks.fills_empty_heads && !self.info.is_first_of_its_kind() =>
            {
                Ok(Vec::new())
            }
            _ => edid.map_err(|error| error.to_string()),
        };
        let is_first = self.wiring.replace(wiring).is_none();
        let was = std::mem::replace(&mut self.sysfs, sysfs);
        self.status = status;
        self.overridden = is_overridden;

        let bytes_before = was.as_deref().unwrap_or_default();
        let lag = self.lag.next(self.quirks, status, bytes_before, self.sysfs_bytes());
        if lag != self.lag {
            // At the first scan we do not wait for a compositor, since any that was going to probe
            // has already had time to.
            let must_wait = lag != Lag::None && !is_first;
            self.ddc =
                if must_wait { DdcRead::at(now + lag::PATIENCE) } else { DdcRead::default() };
            self.lag = lag;
        }
        if !self.needs_ddc(i2c) {
            self.ddc = DdcRead::default();
            return;
        }
        if !self.ddc.has_begun() || was != self.sysfs && self.sysfs_contradicts_ddc() {
            self.ddc.start_over(now);
        }
        self.ddc.is_occupied = self.may_be_stale() || self.lag.has_arrived();
        self.ddc.plan(causes, now);
    }

    fn adapters(&self) -> &[Adapter] {
        self.wiring.as_ref().map_or(&[], |wiring| &wiring.adapters)
    }

    pub fn start_ddc_read(&mut self, buses: &mut DdcBuses, now: Instant) {
        if let Some(wiring) = &self.wiring {
            self.ddc.start_read(&self.info.name, &wiring.adapters, buses, now);
        }
    }

    fn sysfs_bytes(&self) -> &[u8] {
        self.sysfs.as_deref().unwrap_or_default()
    }

    /// Some drivers cut an override short, which is no reason to show the monitor behind it.
    fn shows_override(&self) -> bool {
        self.overridden && quality(self.sysfs_bytes()).0 > 0
    }

    /// Whether sysfs has bytes that only DDC can confirm.
    fn may_be_stale(&self) -> bool {
        (self.quirks.edid_lags || self.lag.has_arrived())
            && !self.sysfs_bytes().is_empty()
            && !self.shows_override()
    }

    fn needs_ddc(&self, i2c: I2cMode) -> bool {
        let sysfs = self.sysfs_bytes();
        let is_whole = || quality(sysfs).0 == framing::announced_blocks(sysfs);
        match i2c {
            I2cMode::Off => false,
            _ if self.status == Status::Disconnected => self.lag.has_arrived(),
            I2cMode::Prefer => true,
            I2cMode::Fallback => self.may_be_stale() || !is_whole() && !self.shows_override(),
        }
    }

    /// If sysfs has only caught up with the DDC read, no new read is needed.
    fn sysfs_contradicts_ddc(&self) -> bool {
        let (sysfs, ddc) = (self.sysfs_bytes(), self.ddc.bytes());
        match self.may_be_stale() {
            true => ddc.is_none_or(|ddc| !sysfs.starts_with(ddc)),
            false => identity(sysfs).is_some() && identity(sysfs) != ddc.and_then(identity),
        }
    }

    pub fn is_in_grace(&self) -> bool {
        self.grace_until.is_some()
    }

    /// Extends the grace time while a probe keeps us from seeing whether the monitor is back.
    pub fn prolong_grace(&mut self, now: Instant) {
        const STEP: Duration = Duration::from_millis(100);
        self.grace_until =
            self.grace_until.map(|until| if until <= now { now + STEP } else { until });
    }

    pub fn end_grace(&mut self, now: Instant) {
        self.grace_until = Some(now);
    }

    pub fn deadline(&self) -> Option<Instant> {
        // The grace time cannot end while the connector is held.
        self.ddc.deadline().into_iter().chain(self.ddc.held_until().or(self.grace_until)).min()
    }

    /// Decides what to publish, given what was published before. A new connector that is waiting
    /// for a DDC read has nothing to publish yet.
    pub fn decide(
        &mut self,
        old: Option<&Connector>,
        options: Options,
        cache: &mut Cache,
        now: Instant,
    ) -> Option<Connector> {
        self.ddc.end_overdue_hold(now);
        if self.ddc.held_until().is_some() {
            return old.cloned();
        }
        let (source, bytes) = self.best_edid(options.i2c);
        let unchanged = old.and_then(|old| old.decoded.clone()).filter(|old| old.bytes == bytes);
        let decoded = unchanged.or_else(|| cache.get(bytes, self.info.name.is_builtin()).ok());
        self.note_monitor(decoded.as_ref().map(|decoded| &*decoded.monitor.id));
        let node = self.ddc.node().or(self.adapters().first().map(|it| &it.node));
        let new = Connector {
            info: Arc::clone(&self.info),
            connector_id: self.wiring.as_ref().map_or(0, |wiring| wiring.connector_id),
            status: self.status,
            source: if decoded.is_some() { source } else { EdidSource::None },
            i2c_bus: node.cloned().unwrap_or_default(),
            error: if decoded.is_some() { String::new() } else { self.error(options.i2c, now) },
            overridden: self.overridden,
            disconnects: self.disconnects.clone(),
            decoded,
            relations: Relations::default(),
            sysfs_modes: self.wiring.as_ref().and_then(|wiring| wiring.modes.clone()),
        };
        if let Some(old) = old.filter(|old| old.has_monitor() && !new.has_monitor())
            && now < *self.grace_until.get_or_insert(now + options.disconnect_grace)
        {
            let Connector { status, overridden, disconnects, .. } = new;
            return Some(Connector { status, overridden, disconnects, ..old.clone() });
        }
        self.grace_until = None;
        Some(new)
    }

    /// A DDC read may add or correct a monitor. A failed one never removes one that sysfs reports.
    fn best_edid(&self, i2c: I2cMode) -> (EdidSource, &[u8]) {
        let sysfs = self.sysfs_bytes();
        let is_better = |ddc| {
            i2c == I2cMode::Prefer
                || quality(ddc) > quality(sysfs) && !self.shows_override()
                || self.may_be_stale() && !sysfs.starts_with(ddc)
        };
        let has_left = |ddc: &[u8]| matches!(&self.lag, Lag::Left(last) if identity(last) == identity(ddc) || self.overridden);
        match self.ddc.bytes().filter(|ddc| !has_left(ddc)) {
            Some(ddc) if is_better(ddc) => (EdidSource::I2c, ddc),
            None if self.status == Status::Disconnected => (EdidSource::None, &[]),
            None if self.may_be_stale() && self.ddc.has_begun() && !self.ddc.has_result() => {
                (EdidSource::None, &[])
            }
            _ => (EdidSource::Sysfs, sysfs),
        }
    }

    fn error(&self, i2c: I2cMode, now: Instant) -> String {
        let ddc = self.ddc.error();
        let lacks_access = matches!(ddc, Some(ddc::Error::Permission(_) | ddc::Error::NoNode(_)));
        if lacks_access && self.access_due.is_some_and(|due| now < due) {
            return String::new();
        }
        // With `unknown`, most often nothing is plugged in.
        let is_silent = ddc.is_none_or(|error| {
            error.is_no_answer() || matches!(error, ddc::Error::NoBus | ddc::Error::Asleep)
        });
        let may_be_empty =
            self.status == Status::Unknown || self.quirks.may_lack_edid || self.lag != Lag::None;
        let sysfs = match (self.status, &self.sysfs) {
            (Status::Disconnected, _) => return String::new(),
            (_, Ok(bytes)) if bytes.is_empty() && may_be_empty && is_silent => {
                return String::new();
            }
            (_, Ok(bytes)) if bytes.is_empty() => "sysfs has no EDID".to_owned(),
            (_, Ok(bytes)) => match framing::check(bytes) {
                Ok(()) => "sysfs may hold the last monitor's EDID".to_owned(),
                Err(why) => format!("in sysfs, {why}"),
            },
            (_, Err(why)) => format!("cannot read the EDID in sysfs: {why}"),
        };
        match ddc {
            Some(error) => format!("{sysfs}; {error}"),
            None if i2c == I2cMode::Off => format!("{sysfs}; I²C is off (try --i2c fallback)"),
            None => format!("{sysfs}; the I²C bus has not answered yet"),
        }
    }
}

/// Returns the number of blocks with a valid checksum, and then the number of all blocks. A greater
/// pair is better.
fn quality(bytes: &[u8]) -> (usize, usize) {
    match framing::check(bytes) {
        Ok(()) => (framing::good_blocks(bytes), framing::blocks(bytes).len()),
        Err(_) => (0, 0),
    }
}

/// Returns the base block without its count and checksum, which the kernel rewrites when it drops a
/// block.
fn identity(bytes: &[u8]) -> Option<&[u8]> {
    bytes.get(..framing::EXTENSION_COUNT_AT)
}

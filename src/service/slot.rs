//! One connector: what sysfs and the wire last said, and what to publish from that.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use super::cache::Cache;
use super::inquiry::{Cause, Inquiry};
use super::lag::{self, Lag};
use super::{Connector, EdidSource, I2cMode, Options, Socket};
use crate::drm::{Adapter, EdidFirmware, Habits, Status, ddc};
use crate::edid::framing;

pub(super) struct Slot {
    pub socket: Arc<Socket>,
    habits: Habits,
    status: Status,
    sysfs: Result<Vec<u8>, String>,
    lag: Lag,
    overridden: bool,
    /// Looked up at the first look, and again at each that is in no hurry.
    i2c_bus: Option<String>,
    pub wire: Inquiry,
    grace_until: Option<Instant>,
}

impl Slot {
    pub fn new(socket: Arc<Socket>) -> Self {
        Self {
            habits: socket.habits(),
            socket,
            status: Status::Disconnected,
            sysfs: Ok(Vec::new()),
            lag: Lag::None,
            overridden: false,
            i2c_bus: None,
            wire: Inquiry::default(),
            grace_until: None,
        }
    }

    /// Reads sysfs and plans the read of the wire. Fails once the connector is gone.
    pub fn look(
        &mut self,
        cause: Cause,
        firmware: &EdidFirmware,
        i2c: I2cMode,
        now: Instant,
    ) -> io::Result<()> {
        let name = &self.socket.name;
        let status = name.read_status()?;
        let sysfs = match status {
            // i915 keeps the old EDID after an unplug.
            Status::Disconnected if !self.habits.status_lags => Ok(Vec::new()),
            Status::Unknown
                if self.habits.fills_empty_heads && !self.socket.is_first_of_its_kind() =>
            {
                Ok(Vec::new())
            }
            _ => name.read_edid().map_err(|error| error.to_string()),
        };
        let is_first = self.i2c_bus.is_none();
        // A connector's `add` event can come before its link to the bus.
        if is_first || cause != Cause::Event {
            let first = Adapter::all_of(name).into_iter().next();
            self.i2c_bus = Some(first.map(|adapter| adapter.node).unwrap_or_default());
        }
        let was = std::mem::replace(&mut self.sysfs, sysfs);
        self.status = status;
        self.overridden = firmware.file_for(name).is_some();

        let lag = self.lag.next(
            self.habits,
            status,
            was.as_deref().unwrap_or_default(),
            self.sysfs_bytes(),
        );
        if lag != self.lag {
            // At the first look, whoever was going to probe has had the time.
            let must_wait = lag != Lag::None && !is_first;
            self.wire =
                if must_wait { Inquiry::at(now + lag::PATIENCE) } else { Inquiry::default() };
            self.lag = lag;
        }
        if !self.wants_wire(i2c) {
            self.wire = Inquiry::default();
            return Ok(());
        }
        if !self.wire.has_begun() || was != self.sysfs && self.sysfs_contradicts_wire() {
            self.wire.start_over(now);
        }
        self.wire.is_occupied = self.is_in_doubt() || self.lag.has_arrived();
        self.wire.plan(cause, now);
        Ok(())
    }

    fn sysfs_bytes(&self) -> &[u8] {
        self.sysfs.as_deref().unwrap_or_default()
    }

    /// Some drivers cut an override short, which is no reason to show the monitor behind it.
    fn shows_override(&self) -> bool {
        self.overridden && quality(self.sysfs_bytes()).0 > 0
    }

    /// Whether sysfs has bytes that only the wire can confirm.
    fn is_in_doubt(&self) -> bool {
        (self.habits.edid_lags || self.lag.has_arrived())
            && !self.sysfs_bytes().is_empty()
            && !self.shows_override()
    }

    fn wants_wire(&self, i2c: I2cMode) -> bool {
        let sysfs = self.sysfs_bytes();
        let is_whole = || quality(sysfs).0 == framing::announced_blocks(sysfs);
        match i2c {
            I2cMode::Off => false,
            _ if self.status == Status::Disconnected => self.lag.has_arrived(),
            I2cMode::Prefer => true,
            I2cMode::Fallback => self.is_in_doubt() || !is_whole() && !self.shows_override(),
        }
    }

    /// Sysfs that merely catches up with the wire is no news.
    fn sysfs_contradicts_wire(&self) -> bool {
        let (sysfs, wire) = (self.sysfs_bytes(), self.wire.bytes());
        match self.is_in_doubt() {
            true => wire.is_none_or(|wire| !sysfs.starts_with(wire)),
            false => identity(sysfs).is_some() && identity(sysfs) != wire.and_then(identity),
        }
    }

    pub fn is_in_grace(&self) -> bool {
        self.grace_until.is_some()
    }

    pub fn end_grace(&mut self, now: Instant) {
        self.grace_until = Some(now);
    }

    pub fn deadline(&self) -> Option<Instant> {
        // The grace time cannot end while the connector is held.
        [self.wire.deadline(), self.wire.held_until().or(self.grace_until)]
            .into_iter()
            .flatten()
            .min()
    }

    /// What to publish, given what was. A new connector that is held has nothing yet.
    pub fn decide(
        &mut self,
        old: Option<&Connector>,
        options: Options,
        cache: &mut Cache,
        now: Instant,
    ) -> Option<Connector> {
        self.wire.end_overdue_hold(now);
        if self.wire.held_until().is_some() {
            return old.cloned();
        }
        let (source, bytes) = self.best_edid(options.i2c);
        let unchanged = old.and_then(|old| old.decoded.clone()).filter(|old| old.bytes == bytes);
        let decoded = unchanged.or_else(|| cache.get(bytes, self.socket.name.is_builtin()).ok());
        let new = Connector {
            socket: Arc::clone(&self.socket),
            status: self.status,
            source: if decoded.is_some() { source } else { EdidSource::None },
            i2c_bus: self.wire.node().or(self.i2c_bus.as_ref()).cloned().unwrap_or_default(),
            error: if decoded.is_some() { String::new() } else { self.error(options.i2c) },
            overridden: self.overridden,
            decoded,
            ambiguous: false,
        };
        if let Some(old) = old.filter(|old| old.decoded.is_some() && new.decoded.is_none())
            && now < *self.grace_until.get_or_insert(now + options.disconnect_grace)
        {
            return Some(Connector {
                status: self.status,
                overridden: self.overridden,
                ..old.clone()
            });
        }
        self.grace_until = None;
        Some(new)
    }

    /// The wire may add or correct a monitor. Its silence never removes one that sysfs reports.
    fn best_edid(&self, i2c: I2cMode) -> (EdidSource, &[u8]) {
        let sysfs = self.sysfs_bytes();
        let is_better = |wire| {
            i2c == I2cMode::Prefer
                || quality(wire) > quality(sysfs) && !self.shows_override()
                || self.is_in_doubt() && !sysfs.starts_with(wire)
        };
        let has_left = |wire: &[u8]| matches!(&self.lag, Lag::Left(last) if identity(last) == identity(wire) || self.overridden);
        match self.wire.bytes().filter(|wire| !has_left(wire)) {
            Some(wire) if is_better(wire) => (EdidSource::I2c, wire),
            None if self.status == Status::Disconnected => (EdidSource::None, &[]),
            None if self.is_in_doubt() && self.wire.has_begun() && !self.wire.has_result() => {
                (EdidSource::None, &[])
            }
            _ => (EdidSource::Sysfs, sysfs),
        }
    }

    fn error(&self, i2c: I2cMode) -> String {
        let wire = self.wire.error();
        // With `unknown`, most often nothing is plugged in.
        let is_silent = wire.is_none_or(|error| {
            error.is_silence() || matches!(error, ddc::Error::NoBus | ddc::Error::Asleep)
        });
        let may_be_empty =
            self.status == Status::Unknown || self.habits.may_be_bare || self.lag != Lag::None;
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
        match wire {
            Some(error) => format!("{sysfs}; {error}"),
            None if i2c == I2cMode::Off => format!("{sysfs}; I²C is off (try --i2c fallback)"),
            None => format!("{sysfs}; the I²C bus has not answered yet"),
        }
    }
}

/// The blocks with a right sum, then all blocks. Greater is better.
fn quality(bytes: &[u8]) -> (usize, usize) {
    match framing::check(bytes) {
        Ok(()) => (framing::good_blocks(bytes), framing::blocks(bytes).len()),
        Err(_) => (0, 0),
    }
}

/// The base block, but for the count and the sum, which the kernel rewrites when it drops a block.
fn identity(bytes: &[u8]) -> Option<&[u8]> {
    bytes.get(..framing::EXTENSION_COUNT_AT)
}

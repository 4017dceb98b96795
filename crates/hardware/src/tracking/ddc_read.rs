//! The result of one connector's last DDC read, and when the next is due.

use std::time::{Duration, Instant};

use edidd_state::ConnectorName;

use super::Ticket;
use super::ddc_buses::DdcBuses;
use super::scanner::Causes;
use crate::drm::{Adapter, ddc};

/// A change is held back this long for a DDC read, so that clients get one complete signal.
const HOLD: Duration = Duration::from_millis(900);
/// A monitor that has been read before stays published through this many inconclusive reads.
const MAX_FAILED_READS: u8 = 3;

/// Where the next I²C read stands.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    /// A client has asked for a read, which may not start before this time.
    Asked(Instant),
    /// The read starts as soon as the bus is free. The result of a read that is still in progress
    /// will be discarded.
    Due,
    Reading(String),
    /// The read has ended. The monitor may have been unplugged during it, with the event still to
    /// come, so a scan must confirm the result.
    Unconfirmed(String, Result<Vec<u8>, ddc::Error>),
}

#[derive(Default)]
pub(super) struct DdcRead {
    phase: Phase,
    result: Option<Result<Vec<u8>, ddc::Error>>,
    /// The bus that gave the bytes in `result`.
    node: Option<String>,
    /// The failures of the connector's buses so far in this read. Their number selects the next bus
    /// to try.
    failures: Vec<ddc::Error>,
    /// Whether the last read failed.
    has_failed: bool,
    /// Failed reads in a row since the last good one.
    failed_reads: u8,
    /// The oldest rescan that waits for a read.
    pending_rescan: Option<Ticket>,
    held_until: Option<Instant>,
    /// No read starts before this time, and nothing waits for one.
    delayed_until: Option<Instant>,
    /// Sysfs shows that a monitor is there, so a failed read does not discard the bytes of an
    /// earlier one.
    pub is_occupied: bool,
}

impl DdcRead {
    /// Creates the state for a connector whose first read is due at this later time.
    pub fn at(time: Instant) -> Self {
        Self { phase: Phase::Due, delayed_until: Some(time), ..Self::default() }
    }

    pub fn bytes(&self) -> Option<&[u8]> {
        self.result.as_ref()?.as_deref().ok()
    }

    pub fn node(&self) -> Option<&String> {
        self.bytes().and(self.node.as_ref())
    }

    pub fn error(&self) -> Option<&ddc::Error> {
        self.result.as_ref()?.as_ref().err()
    }

    pub fn has_result(&self) -> bool {
        self.result.is_some()
    }

    pub fn has_begun(&self) -> bool {
        self.has_result() || self.phase != Phase::Idle
    }

    /// Drops the last result, and reads again.
    pub fn start_over(&mut self, now: Instant) {
        self.result = None;
        self.plan(Causes::EVENT, now);
    }

    pub fn plan(&mut self, causes: Causes, now: Instant) {
        if causes.event && self.delayed_until.is_none() {
            self.phase = Phase::Due;
            self.failures.clear();
            self.held_until.get_or_insert(now + HOLD);
        }
        if causes.follow_up && self.has_failed && self.phase == Phase::Idle {
            self.phase = Phase::Due;
        }
        if causes.check {
            self.confirm();
        }
        if let Some(ticket) = causes.rescan {
            self.pending_rescan.get_or_insert(ticket);
            if self.phase == Phase::Idle {
                self.phase = Phase::Asked(now);
            }
        }
    }

    pub fn start_read(
        &mut self,
        name: &ConnectorName,
        adapters: &[Adapter],
        buses: &mut DdcBuses,
        now: Instant,
    ) {
        self.delayed_until.take_if(|until| *until <= now);
        let by_caller = match self.phase {
            _ if self.delayed_until.is_some() => return,
            Phase::Asked(from) if from <= now => true,
            Phase::Due => false,
            _ => return,
        };
        let nodes = match ddc::nodes(adapters) {
            Ok(nodes) => nodes,
            Err(error) => return self.keep(Err(error)),
        };
        if by_caller && let Err(later) = buses.admit_caller(&nodes[0], now) {
            return self.phase = Phase::Asked(later);
        }
        for node in nodes.into_iter().skip(self.failures.len()) {
            match buses.start(name, &node, self.pending_rescan.is_some(), now) {
                Ok(true) => return self.phase = Phase::Reading(node),
                Ok(false) => return self.phase = Phase::Due,
                Err(failure) => self.failures.push(failure),
            }
        }
        let failures = std::mem::take(&mut self.failures);
        self.keep(Err(ddc::Error::most_informative(failures)));
    }

    pub fn read_ended(&mut self, node: String, result: Result<Vec<u8>, ddc::Error>) {
        if matches!(&self.phase, Phase::Reading(reading) if *reading == node) {
            self.phase = Phase::Unconfirmed(node, result);
        }
    }

    fn confirm(&mut self) {
        match std::mem::take(&mut self.phase) {
            Phase::Unconfirmed(node, Ok(bytes)) => {
                self.node = Some(node);
                self.keep(Ok(bytes));
            }
            Phase::Unconfirmed(_, Err(failure)) => {
                self.failures.push(failure);
                self.phase = Phase::Due;
            }
            other => self.phase = other,
        }
    }

    /// Stores the result of a read, unless it has less information than the previous result and
    /// does not contradict it.
    fn keep(&mut self, result: Result<Vec<u8>, ddc::Error>) {
        let Self { result: earlier, node, mut failed_reads, is_occupied, .. } =
            std::mem::take(self);
        let earlier = earlier.and_then(Result::ok).filter(|earlier| match &result {
            Ok(bytes) => {
                failed_reads = 0;
                earlier.starts_with(bytes)
            }
            Err(_) if is_occupied => true,
            Err(ddc::Error::Asleep | ddc::Error::Locked(_)) => true,
            Err(ddc::Error::Noise(_) | ddc::Error::Timeout(_) | ddc::Error::Io(..)) => {
                failed_reads += 1;
                failed_reads <= MAX_FAILED_READS
            }
            Err(_) => false,
        });
        (self.node, self.is_occupied) = (node, is_occupied);
        self.has_failed = result.is_err();
        self.failed_reads = if earlier.is_some() { failed_reads } else { 0 };
        self.result = Some(earlier.map_or(result, Ok));
    }

    pub fn is_pending_for(&self, ticket: Ticket) -> bool {
        self.pending_rescan.is_some_and(|pending_rescan| pending_rescan <= ticket)
    }

    /// Until when the connector's changes wait for the read.
    pub fn held_until(&self) -> Option<Instant> {
        self.held_until
    }

    pub fn end_overdue_hold(&mut self, now: Instant) {
        self.held_until.take_if(|until| *until <= now);
    }

    /// When a read that has been put off is due.
    pub fn deadline(&self) -> Option<Instant> {
        match self.phase {
            Phase::Asked(until) => Some(until),
            _ => self.delayed_until,
        }
    }
}

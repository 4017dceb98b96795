//! What one connector's wire last said, and when to ask it next.

use std::time::{Duration, Instant};

use super::Ticket;
use super::wires::Wires;
use crate::drm::{ConnectorName, ddc};

/// How long a change waits for the wire, so that it is told once and whole.
const HOLD: Duration = Duration::from_millis(900);
/// A monitor that was read before stays through this many reads that prove nothing.
const MAX_DOUBTS: u8 = 3;

/// Why a connector is looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// Anything may have changed, even if sysfs has not.
    Event,
    FollowUp,
    Rescan(Ticket),
    /// Only to see that sysfs is as it was.
    Check,
}

/// Where the next I²C read stands.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    /// Callers want it, but not before this time.
    Asked(Instant),
    /// It starts as soon as the bus is free. A read that is still under way will be dropped.
    Due,
    Reading(String),
}

#[derive(Default)]
pub(super) struct Inquiry {
    phase: Phase,
    result: Option<Result<Vec<u8>, ddc::Error>>,
    /// The bus that gave the bytes in `result`.
    node: Option<String>,
    /// How the connector's buses have failed so far in this read. The next one is tried then.
    failures: Vec<ddc::Error>,
    /// Whether the last read failed.
    has_failed: bool,
    /// Failed reads in a row that cast doubt on the monitor that was read before.
    doubts: u8,
    /// The oldest rescan that waits for a read.
    owed: Option<Ticket>,
    held_until: Option<Instant>,
    /// No read starts before this time, and nothing waits for one.
    put_off_until: Option<Instant>,
    /// Sysfs shows that some monitor is there, so no failure outweighs the bytes that were read.
    pub is_occupied: bool,
}

impl Inquiry {
    /// One whose first read is due at a later time.
    pub fn at(time: Instant) -> Self {
        Self { phase: Phase::Due, put_off_until: Some(time), ..Self::default() }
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

    /// Forgets what the wire said, and asks again.
    pub fn start_over(&mut self, now: Instant) {
        self.result = None;
        self.plan(Cause::Event, now);
    }

    pub fn plan(&mut self, cause: Cause, now: Instant) {
        match cause {
            Cause::Event if self.put_off_until.is_some() => {}
            Cause::Event => {
                self.phase = Phase::Due;
                self.failures.clear();
                self.held_until.get_or_insert(now + HOLD);
            }
            Cause::FollowUp if self.has_failed && self.phase == Phase::Idle => {
                self.phase = Phase::Due
            }
            Cause::Rescan(ticket) => {
                self.owed.get_or_insert(ticket);
                if self.phase == Phase::Idle {
                    self.phase = Phase::Asked(now);
                }
            }
            Cause::FollowUp | Cause::Check => {}
        }
    }

    pub fn start_read(&mut self, name: &ConnectorName, wires: &mut Wires, now: Instant) {
        self.put_off_until.take_if(|until| *until <= now);
        let by_caller = match self.phase {
            _ if self.put_off_until.is_some() => return,
            Phase::Asked(from) if from <= now => true,
            Phase::Due => false,
            _ => return,
        };
        let nodes = match ddc::nodes(name) {
            Ok(nodes) => nodes,
            Err(error) => return self.keep(Err(error)),
        };
        if by_caller && let Err(later) = wires.admit_caller(&nodes[0], now) {
            return self.phase = Phase::Asked(later);
        }
        for node in nodes.into_iter().skip(self.failures.len()) {
            match wires.start(name, &node, self.owed.is_some(), now) {
                Ok(true) => return self.phase = Phase::Reading(node),
                Ok(false) => return self.phase = Phase::Due,
                Err(failure) => self.failures.push(failure),
            }
        }
        let failures = std::mem::take(&mut self.failures);
        self.keep(Err(ddc::Error::most_telling(failures)));
    }

    pub fn read_ended(&mut self, node: String, result: Result<Vec<u8>, ddc::Error>) {
        match result {
            _ if !matches!(&self.phase, Phase::Reading(reading) if *reading == node) => {}
            Ok(bytes) => {
                self.node = Some(node);
                self.keep(Ok(bytes));
            }
            Err(failure) => {
                self.failures.push(failure);
                self.phase = Phase::Due;
            }
        }
    }

    /// Takes the result of a read, unless it says less than the one before without contradicting it.
    fn keep(&mut self, result: Result<Vec<u8>, ddc::Error>) {
        let Self { result: earlier, node, mut doubts, is_occupied, .. } = std::mem::take(self);
        let earlier = earlier.and_then(Result::ok).filter(|earlier| match &result {
            Ok(bytes) => {
                doubts = 0;
                earlier.starts_with(bytes)
            }
            Err(_) if is_occupied => true,
            Err(ddc::Error::Asleep | ddc::Error::Locked(_)) => true,
            Err(ddc::Error::Noise(_) | ddc::Error::Timeout(_) | ddc::Error::Io(..)) => {
                doubts += 1;
                doubts <= MAX_DOUBTS
            }
            Err(_) => false,
        });
        (self.node, self.is_occupied) = (node, is_occupied);
        self.has_failed = result.is_err();
        self.doubts = if earlier.is_some() { doubts } else { 0 };
        self.result = Some(earlier.map_or(result, Ok));
    }

    pub fn owes(&self, ticket: Ticket) -> bool {
        self.owed.is_some_and(|owed| owed <= ticket)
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
            _ => self.put_off_until,
        }
    }
}

//! The I²C reads in progress. Each has its own thread, since a read can hang forever. A bus has at
//! most one read at a time.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use edidd_state::ConnectorName;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::drm::{Scope, ddc};

/// Calls from clients can cause at most one read of a bus in this time.
const CALLER_GAP: Duration = Duration::from_secs(1);
/// One event causes at most this many transfers on a bus with no monitor. Each transfer can keep
/// the driver busy until it times out.
const MAX_ATTEMPTS: usize = 15;

/// What a thread hands back.
pub(super) struct Finished {
    node: String,
    attempts: usize,
    result: Result<Vec<u8>, ddc::Error>,
}

/// A read that has finished or has run out of time.
pub(super) struct Ended {
    pub connector: ConnectorName,
    pub node: String,
    pub result: Result<Vec<u8>, ddc::Error>,
}

enum Transfer {
    Reading {
        connector: ConnectorName,
        deadline: Instant,
    },
    /// Its read is past the deadline and still has not returned.
    Hung,
}

/// A bus on which no monitor has answered since the last event.
struct Unanswered {
    connector: ConnectorName,
    attempts: usize,
    error: ddc::Error,
}

pub(super) struct DdcBuses {
    busy: BTreeMap<String, Transfer>,
    unanswered: BTreeMap<String, Unanswered>,
    /// When callers may next have each bus read.
    next_caller_read: BTreeMap<String, Instant>,
    sender: UnboundedSender<Finished>,
    receiver: UnboundedReceiver<Finished>,
}

impl DdcBuses {
    pub fn new() -> Self {
        let (sender, receiver) = unbounded_channel();
        let (busy, unanswered, next_caller_read) = Default::default();
        Self { busy, unanswered, next_caller_read, sender, receiver }
    }

    /// Allows a read for a client now, or returns the time at which one will be allowed.
    pub fn admit_caller(&mut self, node: &str, now: Instant) -> Result<(), Instant> {
        self.next_caller_read.retain(|_, turn| *turn > now);
        if let Some(&turn) = self.next_caller_read.get(node) {
            return Err(turn);
        }
        self.next_caller_read.insert(node.to_owned(), now + CALLER_GAP);
        Ok(())
    }

    /// After a hotplug, the buses of these cards that gave no answer get all their attempts again.
    pub fn reset_attempts(&mut self, scope: &Scope) {
        self.unanswered.retain(|_, unanswered| !scope.covers(unanswered.connector.card()));
    }

    /// Starts a read and returns true, or returns false while the bus is in use.
    pub fn start(
        &mut self,
        connector: &ConnectorName,
        node: &str,
        for_caller: bool,
        now: Instant,
    ) -> Result<bool, ddc::Error> {
        match self.busy.get(node) {
            Some(Transfer::Reading { .. }) => return Ok(false),
            Some(Transfer::Hung) => return Err(ddc::Error::Timeout(node.to_owned())),
            None => {}
        }
        let attempts = match self.unanswered.get(node) {
            None => ddc::ATTEMPTS,
            Some(unanswered) if unanswered.attempts < MAX_ATTEMPTS || for_caller => 1,
            Some(unanswered) => return Err(unanswered.error.clone()),
        };
        let (sender, name, thread_node) = (self.sender.clone(), connector.clone(), node.to_owned());
        let read = move || {
            let result = ddc::read(&name, &thread_node, attempts);
            // Nobody listens once the program is ending.
            sender.send(Finished { node: thread_node, attempts, result }).ok();
        };
        let spawned = thread::Builder::new().name("ddc".into()).spawn(read);
        spawned.map_err(|error| ddc::Error::Io(node.to_owned(), error.to_string()))?;
        let reading =
            Transfer::Reading { connector: connector.clone(), deadline: now + ddc::DEADLINE };
        self.busy.insert(node.to_owned(), reading);
        Ok(true)
    }

    pub async fn next(&mut self) -> Finished {
        self.receiver.recv().await.expect("this holds a sender")
    }

    pub fn deadline(&self) -> Option<Instant> {
        let deadlines = self.busy.values().filter_map(|bus| match bus {
            Transfer::Reading { deadline, .. } => Some(*deadline),
            Transfer::Hung => None,
        });
        deadlines.min()
    }

    /// The read that finished, unless it is too late, and those whose time has run out.
    pub fn ended(&mut self, finished: Option<Finished>, now: Instant) -> Vec<Ended> {
        let mut ended = Vec::new();
        if let Some(Finished { node, attempts, result }) = finished
            && let Some(Transfer::Reading { connector, .. }) = self.busy.remove(&node)
        {
            let before = self.unanswered.remove(&node).map_or(0, |unanswered| unanswered.attempts);
            if let Some(error) = result.as_ref().err().filter(|error| error.is_no_answer()) {
                let (connector, attempts, error) =
                    (connector.clone(), before + attempts, error.clone());
                self.unanswered.insert(node.clone(), Unanswered { connector, attempts, error });
            }
            ended.push(Ended { connector, node, result });
        }
        for (node, bus) in &mut self.busy {
            if let Transfer::Reading { connector, deadline } = bus
                && *deadline <= now
            {
                let result = Err(ddc::Error::Timeout(node.clone()));
                ended.push(Ended { connector: connector.clone(), node: node.clone(), result });
                *bus = Transfer::Hung;
            }
        }
        ended
    }
}

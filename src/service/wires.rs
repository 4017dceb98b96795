//! The I²C reads under way. Each has a thread of its own, since one can hang for good, and a bus
//! has at most one.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::drm::{ConnectorName, Scope, ddc};

/// The least time between two reads of a bus that callers cause.
const CALLER_GAP: Duration = Duration::from_secs(1);
/// The most transfers that one event causes on a bus with nobody on it. Each can keep the driver
/// busy for a time-out.
const MAX_KNOCKS: usize = 15;

/// What a thread hands back.
pub struct Finished {
    node: String,
    knocks: usize,
    result: Result<Vec<u8>, ddc::Error>,
}

/// A read that has finished or has run out of time.
pub(super) struct Ended {
    pub connector: ConnectorName,
    pub node: String,
    pub result: Result<Vec<u8>, ddc::Error>,
}

enum Bus {
    Reading {
        connector: ConnectorName,
        deadline: Instant,
    },
    /// Its read is past the deadline and still has not returned.
    Hung,
}

/// A bus on which nobody has answered since the last event.
struct Silence {
    connector: ConnectorName,
    knocks: usize,
    error: ddc::Error,
}

pub(super) struct Wires {
    busy: BTreeMap<String, Bus>,
    silent: BTreeMap<String, Silence>,
    /// When callers may next have each bus read.
    caller_turns: BTreeMap<String, Instant>,
    sender: UnboundedSender<Finished>,
    receiver: UnboundedReceiver<Finished>,
}

impl Wires {
    pub fn new() -> Self {
        let (sender, receiver) = unbounded_channel();
        Self {
            busy: BTreeMap::new(),
            silent: BTreeMap::new(),
            caller_turns: BTreeMap::new(),
            sender,
            receiver,
        }
    }

    /// Lets callers have a bus read now, or says when they can.
    pub fn admit_caller(&mut self, node: &str, now: Instant) -> Result<(), Instant> {
        self.caller_turns.retain(|_, turn| *turn > now);
        if let Some(&turn) = self.caller_turns.get(node) {
            return Err(turn);
        }
        self.caller_turns.insert(node.to_owned(), now + CALLER_GAP);
        Ok(())
    }

    /// Somebody may have come to the silent buses of these cards.
    pub fn forget_silence(&mut self, scope: &Scope) {
        self.silent.retain(|_, silence| !scope.covers(silence.connector.card()));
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
            Some(Bus::Reading { .. }) => return Ok(false),
            Some(Bus::Hung) => return Err(ddc::Error::Timeout(node.to_owned())),
            None => {}
        }
        let knocks = match self.silent.get(node) {
            None => ddc::KNOCKS,
            Some(silence) if silence.knocks < MAX_KNOCKS || for_caller => 1,
            Some(silence) => return Err(silence.error.clone()),
        };
        let (sender, thread_node) = (self.sender.clone(), node.to_owned());
        let read = move || {
            let result = ddc::read(&thread_node, knocks);
            // Nobody listens once the program is ending.
            sender.send(Finished { node: thread_node, knocks, result }).ok();
        };
        let spawned = thread::Builder::new().name("ddc".into()).spawn(read);
        spawned.map_err(|error| ddc::Error::Io(node.to_owned(), error.to_string()))?;
        let reading = Bus::Reading { connector: connector.clone(), deadline: now + ddc::DEADLINE };
        self.busy.insert(node.to_owned(), reading);
        Ok(true)
    }

    pub async fn next(&mut self) -> Finished {
        self.receiver.recv().await.expect("this holds a sender")
    }

    pub fn deadline(&self) -> Option<Instant> {
        let deadlines = self.busy.values().filter_map(|bus| match bus {
            Bus::Reading { deadline, .. } => Some(*deadline),
            Bus::Hung => None,
        });
        deadlines.min()
    }

    /// The read that finished, unless it is too late, and those whose time has run out.
    pub fn ended(&mut self, finished: Option<Finished>, now: Instant) -> Vec<Ended> {
        let mut ended = Vec::new();
        if let Some(Finished { node, knocks, result }) = finished
            && let Some(Bus::Reading { connector, .. }) = self.busy.remove(&node)
        {
            let before = self.silent.remove(&node).map_or(0, |silence| silence.knocks);
            if let Some(error) = result.as_ref().err().filter(|error| error.is_silence()) {
                let (connector, knocks, error) =
                    (connector.clone(), before + knocks, error.clone());
                self.silent.insert(node.clone(), Silence { connector, knocks, error });
            }
            ended.push(Ended { connector, node, result });
        }
        for (node, bus) in &mut self.busy {
            if let Bus::Reading { connector, deadline } = bus
                && *deadline <= now
            {
                let result = Err(ddc::Error::Timeout(node.clone()));
                ended.push(Ended { connector: connector.clone(), node: node.clone(), result });
                *bus = Bus::Hung;
            }
        }
        ended
    }
}

//! The I²C reads under way. Each has a thread of its own, since one can hang for good, and a bus
//! has at most one.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::drm::{ConnectorName, ddc};

/// The least time between two reads of a bus that callers cause.
const CALLER_GAP: Duration = Duration::from_secs(1);

/// What a thread hands back.
pub struct Finished {
    node: String,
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

pub(super) struct Wires {
    busy: BTreeMap<String, Bus>,
    /// When callers may next have each bus read.
    caller_turns: BTreeMap<String, Instant>,
    sender: UnboundedSender<Finished>,
    receiver: UnboundedReceiver<Finished>,
}

impl Wires {
    pub fn new() -> Self {
        let (sender, receiver) = unbounded_channel();
        Self { busy: BTreeMap::new(), caller_turns: BTreeMap::new(), sender, receiver }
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

    /// Starts a read and returns true, or returns false while the bus is in use.
    pub fn start(
        &mut self,
        connector: &ConnectorName,
        node: &str,
        now: Instant,
    ) -> Result<bool, ddc::Error> {
        match self.busy.get(node) {
            Some(Bus::Reading { .. }) => return Ok(false),
            Some(Bus::Hung) => return Err(ddc::Error::Timeout(node.to_owned())),
            None => {}
        }
        let (sender, thread_node) = (self.sender.clone(), node.to_owned());
        let read = move || {
            let result = ddc::read(&thread_node);
            // Nobody listens once the program is ending.
            sender.send(Finished { node: thread_node, result }).ok();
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
        if let Some(Finished { node, result }) = finished
            && let Some(Bus::Reading { connector, .. }) = self.busy.remove(&node)
        {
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

//! The scans of sysfs in progress. A probe blocks a scan for as long as it lasts, so each card has
//! its own thread, which sleeps between scans and ends when the card disappears.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};
use std::{io, thread};

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use super::Ticket;
use crate::drm::{CardReader, CardReading};

/// How long cards that are scanned together wait for each other, so that a monitor that has moved
/// between them leaves before it arrives.
const GATHERING: Duration = Duration::from_millis(50);

/// The reasons for scanning a card. All the reasons that arise during one scan are served by the
/// next scan.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Causes {
    /// An event has arrived, so the monitor may have changed even if sysfs has not.
    pub event: bool,
    pub follow_up: bool,
    /// A DDC read has ended. Its result counts only if this scan finds sysfs unchanged.
    pub check: bool,
    /// The oldest `Rescan` call that is waiting.
    pub rescan: Option<Ticket>,
}

impl Causes {
    const NONE: Self = Self { event: false, follow_up: false, check: false, rescan: None };
    pub const EVENT: Self = Self { event: true, ..Self::NONE };
    pub const FOLLOW_UP: Self = Self { follow_up: true, ..Self::NONE };
    pub const CHECK: Self = Self { check: true, ..Self::NONE };

    fn add(&mut self, later: Self) {
        self.event |= later.event;
        self.follow_up |= later.follow_up;
        self.check |= later.check;
        self.rescan = self.rescan.or(later.rescan);
    }
}

/// What a thread hands back.
pub(super) struct Scan {
    pub card: String,
    pub reading: io::Result<CardReading>,
}

#[derive(Default)]
struct Card {
    /// Each message makes the thread scan once, and says whether that scan is urgent.
    thread: Option<UnboundedSender<bool>>,
    running: Option<Causes>,
    /// The result of the running scan, while it waits for other cards.
    finished: Option<Scan>,
    next: Option<Causes>,
}

impl Card {
    fn causes(&self) -> impl Iterator<Item = Causes> {
        self.running.into_iter().chain(self.next)
    }

    fn start_next(&mut self, name: &str, results: &UnboundedSender<Scan>) {
        self.running = self.next.take();
        if self.running.is_none() {
            return;
        }
        self.thread = self.thread.take().or_else(|| spawn(name, results.clone()).ok());
        let is_urgent = self.running == Some(Causes::EVENT);
        // If no thread can be started, we scan on this one, which may block the daemon but still
        // works.
        if self.thread.as_ref().is_none_or(|thread| thread.send(is_urgent).is_err()) {
            results
                .send(Scan { card: name.to_owned(), reading: CardReader::new(name).read(false) })
                .ok();
        }
    }
}

fn spawn(card: &str, results: UnboundedSender<Scan>) -> io::Result<UnboundedSender<bool>> {
    let ((sender, mut requests), card) = (unbounded_channel(), card.to_owned());
    thread::Builder::new().name(card.clone()).spawn(move || {
        let mut reader = CardReader::new(&card);
        while let Some(is_urgent) = requests.blocking_recv() {
            // Nobody listens once the program is ending.
            results.send(Scan { card: card.clone(), reading: reader.read(is_urgent) }).ok();
        }
    })?;
    Ok(sender)
}

pub(super) struct Scanner {
    cards: BTreeMap<String, Card>,
    gathering_until: Option<Instant>,
    sender: UnboundedSender<Scan>,
    receiver: UnboundedReceiver<Scan>,
}

impl Scanner {
    pub fn new() -> Self {
        let (sender, receiver) = unbounded_channel();
        Self { cards: BTreeMap::new(), gathering_until: None, sender, receiver }
    }

    pub fn cards(&self) -> impl Iterator<Item = &str> {
        self.cards.keys().map(String::as_str)
    }

    pub fn request(&mut self, cards: impl ExactSizeIterator<Item = String>, causes: Causes) {
        if cards.len() > 1 {
            self.gathering_until.get_or_insert(Instant::now() + GATHERING);
        }
        for name in cards {
            let card = self.cards.entry(name.clone()).or_default();
            card.next.get_or_insert_default().add(causes);
            match &mut card.running {
                // An event makes the DDC read that this scan was to confirm out of date.
                Some(running) => running.check &= !causes.event,
                None => card.start_next(&name, &self.sender),
            }
        }
    }

    /// The causes of every scan that has not ended.
    pub fn pending(&self) -> impl Iterator<Item = Causes> {
        self.cards.values().flat_map(Card::causes)
    }

    pub fn has_event_pending(&self, card: &str) -> bool {
        self.cards.get(card).is_some_and(|card| card.causes().any(|causes| causes.event))
    }

    pub async fn next(&mut self) -> Scan {
        self.receiver.recv().await.expect("this holds a sender")
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.gathering_until
    }

    /// The scans that have ended, with this one if there is one.
    pub fn ended(&mut self, scan: Option<Scan>, now: Instant) -> Vec<(Scan, Causes)> {
        if let Some(scan) = scan
            && let Some(card) = self.cards.get_mut(&scan.card)
        {
            card.finished = Some(scan);
        }
        let is_reading = |card: &Card| card.running.is_some() && card.finished.is_none();
        self.gathering_until.take_if(|until| *until <= now || !self.cards.values().any(is_reading));
        if self.gathering_until.is_some() {
            return Vec::new();
        }
        let mut ended = Vec::new();
        self.cards.retain(|name, card| {
            let Some((scan, causes)) = card.finished.take().zip(card.running) else { return true };
            let is_gone = scan.reading.as_ref().is_ok_and(|card| card.connectors.is_empty());
            ended.push((scan, causes));
            card.start_next(name, &self.sender);
            !is_gone || card.running.is_some()
        });
        ended
    }
}

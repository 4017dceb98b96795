//! The `Diagnose` calls under way. A diagnosis can take seconds, and it reads files that a probe
//! blocks, so it runs on a thread. Each card has one call running at a time, and the rest wait.

use std::collections::{BTreeMap, VecDeque};
use std::thread;

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use zbus::Message;

use crate::bus::server;
use crate::diagnosis::{Diagnosis, Report, Want};
use crate::model::{Connector, ConnectorName, State};
use crate::service::facts;

/// These limits are for each card. The second one keeps a single caller from filling the queue.
const MAX_WAITING: usize = 64;
const MAX_WAITING_PER_CALLER: usize = 32;

struct Question {
    call: Message,
    name: ConnectorName,
    wants: Vec<Want>,
    /// The connector and the other tiles of its panel, as they were when the call came.
    connectors: Vec<Connector>,
}

/// The card whose call has ended, and the reply if the caller wants one.
type Ended = (String, Option<Message>);

pub(super) struct Diagnoses {
    /// A card has an entry while one of its calls is running.
    waiting: BTreeMap<String, VecDeque<Question>>,
    sender: UnboundedSender<Ended>,
    receiver: UnboundedReceiver<Ended>,
}

impl Diagnoses {
    pub fn new() -> Self {
        let (sender, receiver) = unbounded_channel();
        Self { waiting: BTreeMap::new(), sender, receiver }
    }

    /// Returns the refusal if too many calls are waiting.
    pub fn ask(
        &mut self,
        call: &Message,
        (name, wants): (ConnectorName, Vec<Want>),
        state: &State,
    ) -> Option<Message> {
        let own = state.get(&name)?;
        let panel = state.values().filter(|it| it.is_of_one_panel_with(own));
        let (card, connectors) = (name.card().to_owned(), panel.cloned().collect());
        let question = Question { call: call.clone(), name, wants, connectors };
        let Some(queue) = self.waiting.get_mut(&card) else {
            self.waiting.insert(card, VecDeque::new());
            self.start(question);
            return None;
        };
        let is_same_caller = |it: &&Question| it.call.header().sender() == call.header().sender();
        if queue.len() >= MAX_WAITING
            || queue.iter().filter(is_same_caller).count() >= MAX_WAITING_PER_CALLER
        {
            return server::refuse_waiting(call, "Diagnose");
        }
        queue.push_back(question);
        None
    }

    /// Waits for a call to end, and returns its reply. Safe to cancel.
    pub async fn next(&mut self) -> Option<Message> {
        let (card, reply) = self.receiver.recv().await.expect("this holds a sender");
        match self.waiting.get_mut(&card).and_then(VecDeque::pop_front) {
            Some(question) => self.start(question),
            None => drop(self.waiting.remove(&card)),
        }
        reply
    }

    fn start(&self, question: Question) {
        let (call, card) = (question.call.clone(), question.name.card().to_owned());
        let (sender, own_card) = (self.sender.clone(), card.clone());
        let work = move || sender.send((own_card, question.answer())).ok();
        if thread::Builder::new().name("diagnose".into()).spawn(work).is_err() {
            self.sender.send((card, server::refuse_waiting(&call, "Diagnose"))).ok();
        }
    }
}

impl Question {
    fn answer(self) -> Option<Message> {
        let ports = self.connectors.iter().map(facts::port).collect();
        let report = Report { machine: facts::machine(), ports };
        let mut diagnosis = Diagnosis::new(&report, &self.wants);
        diagnosis.named_connector(&self.name);
        diagnosis.end();
        server::reply_with_findings(&self.call, &diagnosis.records(|_| false))
    }
}

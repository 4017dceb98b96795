//! The calls that can take long, which run on threads so that they delay no other call.
//!
//! A diagnosis reads files that a probe blocks, so each card has a lane, and decoding has another.
//! A lane runs one call at a time, and serves its callers in turn.

use std::collections::{BTreeMap, VecDeque};
use std::thread;

use edidd_client::bus::{DRIVER, driver_call, is_from, is_reply};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use zbus::Message;

use crate::server::{self, Job};

/// The total weight of the calls that may wait in one lane, and of those from one caller.
const MAX_WEIGHT: usize = 4 << 20;
const MAX_WEIGHT_PER_CALLER: usize = MAX_WEIGHT / 2;

struct Caller {
    name: String,
    /// This is never empty.
    waiting: VecDeque<Job>,
    weight: usize,
}

#[derive(Default)]
struct Lane {
    /// The first one is served next.
    callers: VecDeque<Caller>,
    /// Our question to the bus whether that caller is still there. While there is none, a call runs.
    check: Option<(Message, String)>,
}

/// The lane whose call has ended, and the reply.
pub(super) type Ended = (String, Option<Message>);

/// Each method returns the messages that have to be sent.
pub(super) struct Jobs {
    /// A lane has an entry while it is busy.
    lanes: BTreeMap<String, Lane>,
    sender: UnboundedSender<Ended>,
    receiver: UnboundedReceiver<Ended>,
}

impl Jobs {
    pub fn new() -> Self {
        let (sender, receiver) = unbounded_channel();
        Self { lanes: BTreeMap::new(), sender, receiver }
    }

    pub fn add(&mut self, job: Job) -> Vec<Message> {
        let Some(lane) = self.lanes.get_mut(&job.lane) else {
            self.lanes.insert(job.lane.clone(), Lane::default());
            self.start(job);
            return Vec::new();
        };
        lane.add(job).iter().filter_map(|job| server::refuse_waiting(&job.call)).collect()
    }

    /// Waits for a call to end. Safe to cancel.
    pub async fn next(&mut self) -> Ended {
        self.receiver.recv().await.expect("this holds a sender")
    }

    pub fn finish(&mut self, (lane, reply): Ended) -> Vec<Message> {
        // The question goes first, so that the next call can run while the bus passes a long reply on.
        self.check_next_caller(&lane).into_iter().chain(reply).collect()
    }

    /// Returns `None` unless this message is the bus's answer to one of our questions.
    pub fn take_answer(&mut self, message: &Message) -> Option<Vec<Message>> {
        let is_answered =
            |(check, _): &(Message, String)| is_reply(check, message) && is_from(message, DRIVER);
        let (name, lane) =
            self.lanes.iter_mut().find(|it| it.1.check.as_ref().is_some_and(is_answered))?;
        let (name, (_, asked)) = (name.clone(), lane.check.take()?);
        // That caller may have lost its place in a full lane since we asked.
        let caller = lane
            .callers
            .iter()
            .position(|it| it.name == asked)
            .and_then(|at| lane.callers.remove(at));
        match caller.filter(|_| message.body().deserialize() == Ok(true)) {
            Some(mut caller) => {
                let job = caller.waiting.pop_front()?;
                caller.weight -= job.weight;
                lane.callers.extend((!caller.waiting.is_empty()).then_some(caller));
                self.start(job);
                Some(Vec::new())
            }
            None => Some(Vec::from_iter(self.check_next_caller(&name))),
        }
    }

    /// After a reconnection, nobody expects the replies any more.
    pub fn forget_waiting(&mut self) {
        self.lanes.retain(|_, lane| {
            lane.callers.clear();
            lane.check.is_none()
        });
    }

    fn check_next_caller(&mut self, name: &str) -> Option<Message> {
        let lane = self.lanes.get_mut(name)?;
        let ask = |it: &Caller| {
            Some((driver_call("NameHasOwner").build(&it.name).ok()?, it.name.clone()))
        };
        lane.check = lane.callers.front().and_then(ask);
        let question = lane.check.as_ref().map(|(question, _)| question.clone());
        if question.is_none() {
            self.lanes.remove(name);
        }
        question
    }

    fn start(&self, Job { lane, call, work, .. }: Job) {
        let (sender, own_lane, own_call) = (self.sender.clone(), lane.clone(), call.clone());
        let work = move || sender.send((own_lane, work(&own_call))).ok();
        if thread::Builder::new().name("call".into()).spawn(work).is_err() {
            self.sender.send((lane, server::refuse_waiting(&call))).ok();
        }
    }
}

impl Lane {
    /// Returns the calls that have no room. In a full lane they are the newest of the callers that
    /// have the most, so a few busy callers cannot keep another out.
    fn add(&mut self, job: Job) -> Vec<Job> {
        let name = job.call.header().sender().map(ToString::to_string).unwrap_or_default();
        let at = self.callers.iter().position(|it| it.name == name).unwrap_or_else(|| {
            self.callers.push_back(Caller { name, waiting: VecDeque::new(), weight: 0 });
            self.callers.len() - 1
        });
        self.callers[at].weight += job.weight;
        self.callers[at].waiting.push_back(job);

        let mut refused = Vec::new();
        loop {
            let total: usize = self.callers.iter().map(|it| it.weight).sum();
            let heaviest = self.callers.iter_mut().max_by_key(|it| it.weight);
            let Some(caller) =
                heaviest.filter(|it| total > MAX_WEIGHT || it.weight > MAX_WEIGHT_PER_CALLER)
            else {
                break;
            };
            refused.extend(caller.waiting.pop_back().inspect(|job| caller.weight -= job.weight));
        }
        self.callers.retain(|it| !it.waiting.is_empty());
        refused
    }
}

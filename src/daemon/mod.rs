//! The daemon's one task, which joins events, the service and the bus.

pub mod args;
mod jobs;
mod log;
pub mod process;

use std::collections::VecDeque;
use std::io;
use std::ops::ControlFlow;
use std::time::Duration;

use edidd_client::bus::{self, Bus, Endpoint};
use edidd_hardware::drm::{EventBatch, Events, Scope, StatusWrites};
use edidd_hardware::tracking::{Finished, Options, Ticket, Watcher};
use jobs::Jobs;
use sd_notify::NotifyState;
use zbus::Message;

use crate::server::{self, Answer, Connection, Incoming, logind};

const MAX_WAITING_RESCANS: usize = 64;
/// We wait at most this long for the cards before we take the bus name. That leaves time for their
/// I²C reads.
const FIRST_SCAN: Duration = Duration::from_millis(1500);

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Bus(#[from] bus::Error),
    #[error("cannot listen to udev: {0}")]
    Udev(#[from] io::Error),
}

struct Daemon {
    events: Events,
    /// This is `None` if the system has run out of inotify instances.
    writes: Option<StatusWrites>,
    watcher: Watcher,
    connection: Connection,
    /// A second connection, to hear logind while serving on the session bus.
    system: Option<Endpoint>,
    /// Each waiting `Rescan`, with its reply if its caller wants one.
    rescans: VecDeque<(Ticket, Option<Message>)>,
    jobs: Jobs,
}

/// Serves until something fails.
async fn run(bus: Bus, options: Options) -> Result<std::convert::Infallible, Error> {
    let (events, connection) = (Events::open()?, Connection::open(bus).await?);
    let system = if bus == Bus::Session { Endpoint::open(Bus::System).await.ok() } else { None };
    if let Some(system) = &system {
        logind::subscribe(system).await?;
    }
    let writes = StatusWrites::open()
        .inspect_err(|error| {
            tracing::warn!("manual probes will go unnoticed, because inotify failed: {error}")
        })
        .ok();
    let (watcher, rescans, jobs) = (Watcher::start(options), VecDeque::new(), Jobs::new());
    let mut daemon = Daemon { events, writes, watcher, connection, system, rescans, jobs };
    tokio::time::timeout(FIRST_SCAN, daemon.first_scan()).await.ok();
    log::start(daemon.watcher.published());
    daemon.connection.request_name().await?;
    loop {
        match daemon.step().await {
            Err(Error::Bus(stalled @ bus::Error::Stalled)) => {
                tracing::warn!("{stalled}; connecting again");
                daemon.rescans.clear();
                daemon.jobs.forget_waiting();
                daemon.connection.reconnect().await?;
            }
            result => result?,
        }
    }
}

impl Daemon {
    /// This scan sends no signals, since no client can have seen the state before it.
    async fn first_scan(&mut self) {
        while !self.watcher.published().pending_cards.is_empty() {
            let finished = self.watcher.wait().await;
            self.wake(finished);
            self.watcher.settle();
        }
    }

    /// Handles one source that is ready. It is chosen at random, so that a flood from one source
    /// cannot starve the others.
    async fn step(&mut self) -> Result<(), Error> {
        let system = async { self.system.as_mut()?.receive().await.ok() };
        let written = async { self.writes.as_mut()?.next().await.ok() };
        tokio::select! {
            batch = self.events.next() => {
                self.handle_events(batch?);
                // There is nothing to publish until the scan that this event starts has ended.
                return Ok(());
            }
            Some(scope) = written => self.watcher.hotplug(&scope),
            finished = self.watcher.wait() => self.wake(finished),
            ended = self.jobs.next() => return Ok(self.connection.send(self.jobs.finish(ended)).await?),
            incoming = self.connection.receive() => match incoming? {
                Incoming::NameOwned => self.notify(&[NotifyState::Ready]),
                Incoming::Message(message) if logind::News::of(&message).is_some() => self.watcher.hotplug(&Scope::Everything),
                Incoming::Message(message) => {
                    if let ControlFlow::Break(messages) = self.take(&message) {
                        return Ok(self.connection.send(messages).await?);
                    }
                }
            },
            Some(message) = system => {
                if logind::News::of(&message).is_some() {
                    self.watcher.hotplug(&Scope::Everything);
                }
            }
        }
        self.publish().await
    }

    fn handle_events(&mut self, mut batch: EventBatch) {
        if let Some(writes) =
            self.writes.as_mut().filter(|_| batch.added_or_removed || batch.overflow)
        {
            writes.watch_connectors();
        }
        let scope = batch.scope();
        self.watcher.hotplug(&scope);
        batch.duplicates.retain(|card| !scope.covers(card));
        self.watcher.repeat_hotplug(&Scope::Cards(batch.duplicates));
    }

    fn wake(&mut self, finished: Finished) {
        // An event that has arrived during the read makes its result out of date, so events are
        // handled first.
        let batch = self.events.waiting();
        self.handle_events(batch);
        self.watcher.wake(finished);
    }

    /// Returns what to send in answer to a message. If the message has started a scan of the
    /// hardware, it returns `Continue` instead.
    fn take(&mut self, message: &Message) -> ControlFlow<Vec<Message>> {
        ControlFlow::Break(match server::answer(self.watcher.published(), message) {
            Answer::Nothing => self.jobs.take_answer(message).unwrap_or_default(),
            Answer::Reply(reply) => vec![reply],
            Answer::Job(job) => self.jobs.add(job),
            Answer::Rescan if self.rescans.len() >= MAX_WAITING_RESCANS => {
                Vec::from_iter(server::refuse_waiting(message))
            }
            Answer::Rescan => {
                self.rescans.push_back((self.watcher.rescan(), server::reply(message)));
                return ControlFlow::Continue(());
            }
        })
    }

    async fn publish(&mut self) -> Result<(), Error> {
        let was_pending = self.watcher.published().pending_cards.clone();
        let changes = self.watcher.settle();
        // The signals are sent before the log is written, and the log is written even if sending
        // fails.
        let now = self.watcher.published();
        let sent = server::announce(&mut self.connection, &changes, &was_pending, now).await;
        if !changes.is_empty() {
            log::changes(&changes, &was_pending);
            self.notify(&[]);
        }
        sent?;
        let done = self.rescans.partition_point(|&(ticket, _)| self.watcher.is_done(ticket));
        let replies = self.rescans.drain(..done).filter_map(|(_, reply)| reply);
        Ok(self.connection.send(replies.collect()).await?)
    }

    /// Sends systemd the number of monitors, together with the states in `also`.
    fn notify(&self, also: &[NotifyState]) {
        let count =
            self.watcher.published().connectors.values().filter(|it| it.has_monitor()).count();
        let status = format!("{count} monitor{} connected", if count == 1 { "" } else { "s" });
        if let Err(error) = sd_notify::notify(&[also, &[NotifyState::Status(&status)]].concat()) {
            tracing::debug!("cannot notify systemd: {error}");
        }
    }
}

//! Follows the monitors that the daemon publishes on D-Bus. The crate `edidd` re-exports this one as
//! `edidd::client`.

#![deny(missing_docs)]

mod answers;
#[doc(hidden)]
pub mod bus;
mod connector;
mod overrides;
#[doc(hidden)]
pub mod runtime;
mod update;

use std::pin::Pin;
use std::task::{Context, Poll};
use std::{fmt, future, thread};

pub use answers::{Edited, Finding, Fix, UsableMode};
pub use connector::Connector;
use edidd_state::Published;
pub use overrides::{Lasting, Listed, Overrides, Trial, TryOptions};
use tokio::sync::mpsc;
pub use update::{Event, EventKind, Update};

use crate::bus::mirror::{self, Mirror};

/// The bus on which the daemon serves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// The installed daemon is on the system bus.
    System,
    /// A daemon that was started with `--session` is on the session bus.
    Session,
}

impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::System { "system" } else { "session" })
    }
}

/// Why the bus or the daemon could not be used. Its message names the cause.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    message: String,
    name: Option<String>,
}

impl Error {
    fn of(cause: impl fmt::Display) -> Self {
        Self { message: cause.to_string(), name: None }
    }

    /// The name of the D-Bus error with which a method of [`Overrides`] was refused.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }
}

/// Gives the current state at once, and then an update for each change.
///
/// The stream outlives the daemon. When the daemon is back, the next update has the events for
/// whatever has changed meanwhile. The stream ends with an error only if the bus itself is lost.
pub fn watch(bus: Bus) -> Updates {
    Updates(spawn(move |sender| async move {
        if let Err(error) = follow(bus, &sender).await {
            sender.send(Err(Error::of(error))).await.ok();
        }
    }))
}

/// The stream that [`watch`] returns. Dropping it closes its connection.
#[derive(Debug)]
#[non_exhaustive]
pub struct Updates(mpsc::Receiver<Result<Update, Error>>);

impl Updates {
    /// Waits for the next update. It is safe to cancel.
    pub async fn next(&mut self) -> Option<Result<Update, Error>> {
        future::poll_fn(|context| self.0.poll_recv(context)).await
    }
}

impl futures_core::Stream for Updates {
    type Item = Result<Update, Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Self::Item>> {
        self.0.poll_recv(context)
    }
}

type Sender<T> = mpsc::Sender<Result<T, Error>>;

async fn follow(bus: Bus, sender: &Sender<Update>) -> Result<(), crate::bus::Error> {
    let mut mirror = Mirror::subscribe(bus).await?;
    let mut told = match mirror.state().await {
        Ok(published) => Some(published),
        Err(error) if error.is_about_the_daemon() => None,
        Err(error) => return Err(error),
    };
    let mut last = match &told {
        Some(published) => Update::first(bus, published),
        None => Update::first(bus, &Published::default()).without_daemon(),
    };
    sender.send(Ok(last.clone())).await.ok();
    loop {
        let update = match mirror.next().await? {
            mirror::Update::DaemonLeft => last.clone().without_daemon(),
            mirror::Update::State(now, doubted) => {
                let update = match &told {
                    Some(before) => Update::between(bus, before, &now, &doubted),
                    None => Update::first(bus, &now),
                };
                told = Some(now);
                update
            }
        };
        if update.is_news_after(&last) {
            last = update.clone();
            sender.send(Ok(update)).await.ok();
        }
    }
}

/// Runs a task on a thread of its own, until it ends or nobody waits for its results any more.
fn spawn<T: Send + 'static, F: Future<Output = ()>>(
    task: impl FnOnce(Sender<T>) -> F + Send + 'static,
) -> mpsc::Receiver<Result<T, Error>> {
    let (sender, receiver) = mpsc::channel(1);
    let own = sender.clone();
    let run = move || match crate::runtime::start() {
        Ok(runtime) => runtime.block_on(async {
            tokio::select! {
                () = task(own.clone()) => {}
                () = own.closed() => {}
            }
        }),
        Err(error) => drop(own.try_send(Err(Error::of(error)))),
    };
    if let Err(error) = thread::Builder::new().name("edidd-client".into()).spawn(run) {
        sender.try_send(Err(Error::of(error))).ok();
    }
    receiver
}

/// Makes a call on a thread of its own, which has the runtime that the call needs.
async fn ask<T: Send + 'static>(
    call: impl AsyncFnOnce() -> Result<T, bus::Error> + Send + 'static,
) -> Result<T, Error> {
    let mut answers = spawn(move |sender| async move {
        sender.send(call().await.map_err(Error::of)).await.ok();
    });
    answers.recv().await.unwrap_or_else(|| Err(Error::of("the client's thread has ended")))
}

fn parsed<T: serde::de::DeserializeOwned>(list: &[mirror::Properties]) -> Result<Vec<T>, Error> {
    list.iter().map(|keys| bus::json::from_dictionary(keys).map_err(Error::of)).collect()
}

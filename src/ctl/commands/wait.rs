//! `edidctl wait`: until a monitor is there, or gone.

use std::time::Duration;

use tokio::time::Instant;

use crate::bus::client::{Client, Update};
use crate::bus::{self, Bus};
use crate::ctl::args::Wait;
use crate::ctl::failure::{Exit, Failure, Outcome};
use crate::ctl::output::{self, Output};
use crate::ctl::targets::machine::{self};
use crate::drm::{Events, Scope};
use crate::model::State;
use crate::runtime::block_on;
use crate::service::{self, Names, Options, SelectError, Service};

pub fn run(out: &mut Output, bus: Bus, args: &Wait) -> Exit {
    let has_come = block_on(async {
        let deadline = args.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        match subscribe(bus).await {
            Ok((client, state)) => through_daemon(client, state, args, deadline).await,
            Err(error) => {
                machine::explain_direct_read(&error);
                directly(args, deadline).await
            }
        }
    })??;
    if !has_come {
        let time = humantime::format_duration(args.timeout.unwrap_or(Duration::ZERO));
        let monitor = args.selector.as_deref().unwrap_or("a monitor");
        let verb = if args.gone { "leave" } else { "come" };
        out.message(&format_args!("waited {time} for {monitor} to {verb}"))?;
    }
    Ok(Outcome::found_if(!has_come))
}

fn is_over(args: &Wait, state: &State) -> bool {
    let is_there = match args.selector.as_ref().map(|it| service::select(state, it, Names::Any)) {
        Some(found) => matches!(found, Ok(_) | Err(SelectError::Ambiguous(..))),
        None => state.values().any(|connector| connector.decoded.is_some()),
    };
    is_there != args.gone
}

/// A mistyped name would be waited for in silence, or be gone at once.
fn note_unknown_name(args: &Wait, state: &State) {
    let Some(selector) = &args.selector else { return };
    if let Err(error @ (SelectError::NotFound(_) | SelectError::NoConnector(..))) =
        service::select(state, selector, Names::Any)
    {
        output::complain(&format_args!("note: so far, {error}"));
    }
}

async fn passing(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => tokio::time::sleep_until(deadline).await,
        None => std::future::pending().await,
    }
}

async fn subscribe(bus: Bus) -> Result<(Client, State), bus::Error> {
    let mut client = Client::connect(bus).await?;
    client.subscribe().await?;
    let state = client.state().await?;
    Ok((client, state))
}

async fn through_daemon(
    mut client: Client,
    mut state: State,
    args: &Wait,
    deadline: Option<Instant>,
) -> Result<bool, Failure> {
    note_unknown_name(args, &state);
    while !is_over(args, &state) {
        tokio::select! {
            update = client.next() => if let Update::Monitors(new) = update? {
                state = new;
            },
            () = passing(deadline) => return Ok(false),
        }
    }
    Ok(true)
}

async fn directly(args: &Wait, deadline: Option<Instant>) -> Result<bool, Failure> {
    let unheard = |error| Failure::of("cannot hear hotplug events", error);
    let mut events = Events::open().map_err(unheard)?;
    let mut service = Service::new(Options::default());
    service.hotplug(&Scope::Everything);
    // The first scan counts, however short the time.
    let mut has_scanned = false;
    loop {
        service.settle();
        if !has_scanned && !service.is_scanning() && !service.is_holding() {
            has_scanned = true;
            note_unknown_name(args, service.state());
        }
        if has_scanned && is_over(args, service.state()) {
            return Ok(true);
        }
        tokio::select! {
            batch = events.next() => {
                let batch = batch.map_err(unheard)?;
                service.hotplug(&batch.scope());
                service.repeat_hotplug(&Scope::Cards(batch.duplicates));
            }
            finished = service.wait() => service.wake(finished),
            () = passing(deadline), if has_scanned => return Ok(false),
        }
    }
}

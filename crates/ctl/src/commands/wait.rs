//! `edidctl wait`: waits until a monitor is connected, or until it is gone.

use std::time::Duration;

use edidd_client::bus::mirror::{Mirror, Update};
use edidd_client::bus::{self, Bus};
use edidd_client::runtime::block_on;
use edidd_hardware::drm::{Events, Scope};
use edidd_hardware::tracking::{Options, Watcher};
use edidd_state::select::{self, Names, SelectError};
use edidd_state::{Connector, Published};
use tokio::time::Instant;

use crate::args::Wait;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::{self, Output};
use crate::targets::machine;

/// However short the timeout is, the first answer gets this long.
const FIRST_ANSWER: Duration = Duration::from_secs(1);

pub fn run(out: &mut Output, bus: Bus, args: &Wait) -> Exit {
    let has_come = block_on(async {
        let deadlines = Deadlines::of(args.timeout);
        let first = tokio::select! {
            first = subscribe(bus) => first,
            () = passing(deadlines.first_answer) => {
                output::complain(&"the daemon has not answered");
                return Ok(false);
            }
        };
        match first {
            Ok((mirror, published)) => through_daemon(mirror, published, args, deadlines).await,
            Err(error) => {
                machine::explain_direct_read(&error);
                directly(args, deadlines).await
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

#[derive(Clone, Copy)]
struct Deadlines {
    first_answer: Option<Instant>,
    end: Option<Instant>,
}

impl Deadlines {
    fn of(timeout: Option<Duration>) -> Self {
        let after = |least| Instant::now().checked_add(timeout?.max(least));
        Self { first_answer: after(FIRST_ANSWER), end: after(Duration::ZERO) }
    }
}

async fn passing(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => tokio::time::sleep_until(deadline).await,
        None => std::future::pending().await,
    }
}

fn is_over(args: &Wait, Published { connectors, pending_cards }: &Published) -> bool {
    let candidates = match &args.selector {
        Some(selector) => select::candidates(connectors, selector, Names::Any),
        None => connectors.values().collect(),
    };
    let counts = if args.connector { Connector::is_occupied } else { Connector::has_monitor };
    let is_there = candidates.iter().any(|connector| counts(connector));
    // A card that has not answered may have the monitor, unless we know its connector to be empty.
    let is_certain = pending_cards.is_empty() || args.selector.is_some() && !candidates.is_empty();
    if args.gone { !is_there && is_certain } else { is_there }
}

/// Without this note, we would wait silently for a mistyped name, or report at once that it is
/// gone.
fn note_unknown_name(args: &Wait, published: &Published) {
    let Some(selector) = &args.selector else { return };
    if let Err(error @ (SelectError::NotFound(_) | SelectError::NoConnector(..))) =
        select::select(&published.connectors, selector, Names::Any)
    {
        output::complain(&format_args!("note: so far, {error}"));
    }
}

async fn subscribe(bus: Bus) -> Result<(Mirror, Published), bus::Error> {
    let mut mirror = Mirror::subscribe(bus).await?;
    let published = mirror.state().await?;
    Ok((mirror, published))
}

async fn through_daemon(
    mut mirror: Mirror,
    mut published: Published,
    args: &Wait,
    deadlines: Deadlines,
) -> Result<bool, Failure> {
    note_unknown_name(args, &published);
    while !is_over(args, &published) {
        tokio::select! {
            update = mirror.next() => if let Update::State(now, _) = update? {
                published = now;
            },
            () = passing(deadlines.end) => return Ok(false),
        }
    }
    Ok(true)
}

async fn directly(args: &Wait, deadlines: Deadlines) -> Result<bool, Failure> {
    let unheard = |error| Failure::of("cannot listen for hotplug events", error);
    let mut events = Events::open().map_err(unheard)?;
    let (mut service, mut has_scanned) = (Watcher::start(Options::default()), false);
    loop {
        service.settle();
        if !has_scanned && service.published().pending_cards.is_empty() {
            has_scanned = true;
            note_unknown_name(args, service.published());
        }
        if is_over(args, service.published()) {
            return Ok(true);
        }
        tokio::select! {
            batch = events.next() => {
                let batch = batch.map_err(unheard)?;
                service.hotplug(&batch.scope());
                service.repeat_hotplug(&Scope::Cards(batch.duplicates));
            }
            finished = service.wait() => service.wake(finished),
            () = passing(if has_scanned { deadlines.end } else { deadlines.first_answer }) => return Ok(false),
        }
    }
}

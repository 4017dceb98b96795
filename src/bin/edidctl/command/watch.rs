//! `edidctl watch`: the monitors now, then a line for each change.

use std::io::{self, Write};

use edidd::bus::Bus;
use edidd::bus::client::{Client, Update};
use edidd::drm::Status;
use edidd::service::{self, Connector, EdidSource, Event, State};

use crate::failure::{Failure, Outcome};
use crate::machine::{block_on, in_order};
use crate::output::{BAD, CAUTION, DIM, GOOD, KEY, Output, PLAIN};
use crate::target::Line;

pub fn run(out: &mut Output, bus: Bus) -> Result<Outcome, Failure> {
    block_on(async {
        let mut client = Client::connect(bus).await?;
        client.subscribe().await?;
        let mut told = client.state().await?;
        in_order(&told).into_iter().try_for_each(|connector| print(out, None, connector))?;
        loop {
            out.flush()?;
            match client.next().await? {
                // After a restart too, so that what happened meanwhile is told.
                Update::Monitors(state) => {
                    for (event, connector) in service::events(&service::compare(&told, &state)) {
                        print(out, Some(event), &as_it_is(connector, &state))?;
                    }
                    told = state;
                }
                Update::DaemonLeft => {
                    out.message(&"the daemon has left the bus; waiting for it to return")?
                }
            }
        }
    })?
}

/// The connector as it is now, with the monitor that the event is about, even if that has left.
fn as_it_is(then: &Connector, state: &State) -> Connector {
    let gone =
        || Connector { status: Status::Disconnected, source: EdidSource::None, ..then.clone() };
    Connector {
        decoded: then.decoded.clone(),
        ..state.get(then.name()).cloned().unwrap_or_else(gone)
    }
}

fn print(out: &mut Output, event: Option<Event>, connector: &Connector) -> io::Result<()> {
    let Some(monitor) = connector.monitor() else { return Ok(()) };
    let word = event.map_or("present", Event::as_str);
    if out.json {
        return out.json_line(&Line::of(connector, Some(word)));
    }
    let style = match event {
        None => PLAIN,
        Some(Event::Connected) => GOOD,
        Some(Event::Disconnected) => BAD,
        Some(Event::Changed) => CAUTION,
    };
    out.line(&[
        (style, &format!("{word:13}")),
        (KEY, &format!("{:14} ", connector.name())),
        (PLAIN, &format!("{:16} ", monitor.display_name)),
        (DIM, &monitor.id),
    ])
}

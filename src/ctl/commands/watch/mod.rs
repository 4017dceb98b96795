//! `edidctl watch`: the monitors now, then a line for each change.

mod hook;

use std::io::{self, Write};

use crate::bus::Bus;
use crate::bus::client::{Client, Update};
use crate::ctl::commands::line::Line;
use crate::ctl::failure::{Exit, Outcome};
use crate::ctl::output::{self, BAD, CAUTION, DIM, GOOD, KEY, Output, PLAIN};
use crate::model::{Connector, EdidSource, State, Status, in_order};
use crate::runtime::block_on;
use crate::service::{self, Event};

pub fn run(out: &mut Output, bus: Bus, exec: Option<&str>) -> Exit {
    block_on(async {
        tokio::select! {
            failure = follow(out, bus, exec) => failure,
            () = output::closed() => Ok(Outcome::Success),
        }
    })?
}

async fn follow(out: &mut Output, bus: Bus, exec: Option<&str>) -> Exit {
    let (mut client, mut asker) = (Client::connect(bus).await?, Client::connect(bus).await?);
    client.subscribe().await?;
    let mut told = client.state().await?;
    for connector in in_order(&told) {
        tell(out, &mut asker, None, connector, exec).await?;
    }
    loop {
        match client.next().await? {
            // After a restart too, so that what happened meanwhile is told.
            Update::Monitors(state) => {
                for (event, connector) in service::events(&service::compare(&told, &state)) {
                    tell(out, &mut asker, Some(event), &as_it_is(connector, &state), exec).await?;
                }
                told = state;
            }
            Update::DaemonLeft => {
                out.message(&"the daemon has left the bus; waiting for it to return")?
            }
        }
    }
}

async fn tell(
    out: &mut Output,
    asker: &mut Client,
    event: Option<Event>,
    connector: &Connector,
    exec: Option<&str>,
) -> io::Result<()> {
    let Some(monitor) = connector.monitor() else { return Ok(()) };
    let word = event.map_or("present", Event::as_str);
    let line = Line::of(connector, asker.is_lit(connector.name()).await, Some(word));
    let style = match event {
        None => PLAIN,
        Some(Event::Connected) => GOOD,
        Some(Event::Disconnected) => BAD,
        Some(Event::Changed) => CAUTION,
    };
    match out.json {
        true => out.json_line(&line)?,
        false => out.line(&[
            (style, &format!("{word:13}")),
            (KEY, &format!("{:14} ", connector.name())),
            (PLAIN, &format!("{:16} ", monitor.display_name)),
            (DIM, &monitor.id),
        ])?,
    }
    out.flush()?;
    match exec.map(|command| hook::run(command, &line, word, connector)) {
        Some(Err(why)) => out
            .message(&format_args!("the command failed for {word} on {}: {why}", connector.name())),
        _ => Ok(()),
    }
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

//! `edidctl watch`: the monitors now, then a line for each change.

mod hook;
mod settled;

use std::io::{self, Write};

use edidd_client::bus::Bus;
use edidd_client::bus::mirror::{Mirror, Update};
use edidd_client::runtime::block_on;
use edidd_hardware::inspect::is_lit;
use edidd_state::{Connector, EdidSource, Event, State, Status, in_order};

use crate::args::Watch;
use crate::commands::line::Line;
use crate::failure::{Exit, Outcome};
use crate::output::{self, BAD, CAUTION, DIM, GOOD, KEY, Output, PLAIN};

const DAEMON_LEFT: &str = "the daemon has left the bus; waiting for it to return";

pub fn run(out: &mut Output, bus: Bus, args: &Watch) -> Exit {
    let following = async {
        match (args.settle, args.exec.as_deref()) {
            (Some(quiet_time), Some(command)) => settled::follow(bus, quiet_time, command).await,
            (_, exec) => follow(out, bus, exec).await,
        }
    };
    block_on(async {
        tokio::select! {
            failure = following => failure,
            () = output::closed() => Ok(Outcome::Success),
        }
    })?
}

async fn follow(out: &mut Output, bus: Bus, exec: Option<&str>) -> Exit {
    let mut mirror = Mirror::subscribe(bus).await?;
    let mut told = mirror.state().await?.connectors;
    for connector in in_order(&told) {
        tell(out, None, connector, None, exec)?;
    }
    loop {
        match mirror.next().await? {
            // This also follows a restart of the daemon, so changes during the restart are
            // reported.
            Update::State(now, _) => {
                let changes = edidd_state::compare(&told, &now.connectors);
                for (event, then) in edidd_state::events(&changes) {
                    let differences = edidd_state::differences(&changes, then);
                    let connector = as_it_is(then, &now.connectors);
                    tell(out, Some(event), &connector, differences, exec)?;
                }
                told = now.connectors;
            }
            Update::DaemonLeft => out.message(&DAEMON_LEFT)?,
        }
    }
}

fn tell(
    out: &mut Output,
    event: Option<Event>,
    connector: &Connector,
    differences: Option<Vec<String>>,
    exec: Option<&str>,
) -> io::Result<()> {
    let Some(monitor) = connector.monitor() else { return Ok(()) };
    let (name, word) = (connector.name(), event.map_or("present", Event::as_str));
    let remark = differences.as_ref().map(|keys| format!(" differs in {}", keys.join(", ")));
    let line = Line::of(connector, is_lit(connector)).for_event(word, differences);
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
            (KEY, &format!("{name:14} ")),
            (PLAIN, &format!("{:16} ", monitor.display_name)),
            (DIM, &monitor.id),
            (PLAIN, &remark.unwrap_or_default()),
        ])?,
    }
    out.flush()?;
    let environment = [
        ("EDIDD_EVENT", word),
        ("EDIDD_CONNECTOR", name.short()),
        ("EDIDD_ID", &monitor.id),
        ("EDIDD_NAME", &monitor.display_name),
    ];
    match exec.map(|command| hook::run(command, &[line], &environment)) {
        Some(Err(why)) => {
            out.message(&format_args!("the command failed for {word} on {name}: {why}"))
        }
        _ => Ok(()),
    }
}

/// The connector as it is now, with the monitor that the event is about, even if that has left.
fn as_it_is(then: &Connector, state: &State) -> Connector {
    let gone =
        || Connector { status: Status::Disconnected, source: EdidSource::None, ..then.clone() };
    Connector {
        decoded: then.decoded.clone(),
        relations: then.relations.clone(),
        ..state.get(then.name()).cloned().unwrap_or_else(gone)
    }
}

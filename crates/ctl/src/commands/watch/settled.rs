//! `edidctl watch --settle`: runs a command once after each burst of changes.

use std::pin::pin;
use std::time::Duration;

use edidd_client::bus::Bus;
use edidd_client::bus::mirror::{Mirror, Update};
use edidd_hardware::inspect::is_lit;
use edidd_state::{State, in_order};
use tokio::time::{Instant, timeout_at};

use super::{DAEMON_LEFT, hook};
use crate::commands::line::Line;
use crate::failure::Exit;
use crate::output;

pub async fn follow(bus: Bus, quiet_time: Duration, command: &str) -> Exit {
    let mut mirror = Mirror::subscribe(bus).await?;
    let mut state = mirror.state().await?.connectors;
    run(&state, command);
    let mut due = None;
    loop {
        // The wait for an update goes on across the timeout, since it is not safe to cancel.
        let mut next = pin!(mirror.next());
        let update = loop {
            let Some(deadline) = due else { break next.await };
            match timeout_at(deadline, &mut next).await {
                Ok(update) => break update,
                Err(_) => due = None,
            }
            run(&state, command);
        };
        match update? {
            Update::State(now, _) => {
                if !edidd_state::events(&edidd_state::compare(&state, &now.connectors)).is_empty() {
                    due = Instant::now().checked_add(quiet_time);
                }
                state = now.connectors;
            }
            Update::DaemonLeft => output::complain(&DAEMON_LEFT),
        }
    }
}

fn run(state: &State, command: &str) {
    let monitors = in_order(state).into_iter().filter(|it| it.has_monitor());
    let lines: Vec<_> = monitors.map(|connector| Line::of(connector, is_lit(connector))).collect();
    if let Err(why) = hook::run(command, &lines, &[]) {
        output::complain(&format_args!("the command failed: {why}"));
    }
}

//! Prints a line for each monitor, and then for each one that comes, goes or changes. It keeps
//! running when the daemon is restarted.

use edidd::client::{self, Bus, Event, EventKind};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), client::Error> {
    let (mut updates, mut is_first) = (client::watch(Bus::System), true);
    while let Some(update) = updates.next().await {
        let events = update?.events;
        if std::mem::take(&mut is_first) {
            println!("listening");
        }
        for Event { kind, connector, .. } in events {
            let Some(monitor) = connector.monitor else { continue };
            let (id, name) = (monitor.id, monitor.display_name);
            match kind {
                EventKind::Present => println!("present {id} {name}"),
                EventKind::Connected => println!("connected {id} {name}"),
                EventKind::Changed => println!("changed {id} {name}"),
                EventKind::Disconnected => println!("disconnected {id}"),
                _ => {}
            }
        }
    }
    Ok(())
}

//! Prints a line for each monitor that comes, goes or changes.

use futures_util::TryStreamExt;
use zbus::{Connection, MessageStream, OwnedObjectPath, Variant};

const RULE: &str = "type='signal',sender='org.edidd.Edid1',member='MonitorChanged'";

async fn display_name(bus: &Connection, path: &OwnedObjectPath) -> zbus::Result<String> {
    let (service, properties) = (Some("org.edidd.Edid1"), Some("org.freedesktop.DBus.Properties"));
    let wanted = ("org.edidd.Edid1.Monitor", "DisplayName");
    let reply = bus.call_method(service, path, properties, "Get", &wanted).await?;
    String::try_from(reply.body().deserialize::<Variant>()?)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> zbus::Result<()> {
    let bus = Connection::system().await?;
    let mut signals = MessageStream::for_match_rule(RULE, &bus, None).await?;
    println!("listening");
    while let Some(signal) = signals.try_next().await? {
        let (path, event, id): (OwnedObjectPath, String, String) = signal.body().deserialize()?;
        if event == "disconnected" {
            println!("{event} {id}");
        } else {
            // The monitor may be gone again by now.
            println!("{event} {id} {}", display_name(&bus, &path).await.unwrap_or_default());
        }
    }
    Ok(())
}

//! The least that any such daemon does: take an event, read the card's connectors, send a signal.

use std::error::Error;
use std::fs;

use edidd_rig::{NAME, ROOT};
use rustix::event::{PollFd, PollFlags, poll};
use zbus::ObjectPath;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let socket = udev::MonitorBuilder::new()?.match_subsystem("drm")?.listen()?;
    let bus = zbus::Connection::system().await?;
    bus.request_name(NAME).await?;
    loop {
        poll(&mut [PollFd::new(&socket, PollFlags::IN)], None)?;
        let Some(event) = socket.iter().next() else { continue };
        for entry in fs::read_dir(event.syspath())? {
            let entry = entry?;
            if entry.file_name().as_encoded_bytes().starts_with(b"card") {
                fs::read(entry.path().join("status"))?;
                fs::read(entry.path().join("edid"))?;
            }
        }
        let body = (ObjectPath::try_from(ROOT)?, "connected", "id");
        bus.emit_signal(None::<&str>, ROOT, "org.edidd.Edid1.Manager", "MonitorChanged", &body)
            .await?;
    }
}

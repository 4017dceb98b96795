//! The user's command for an event. A monitor's text reaches it only as data.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::process::Command;

use rustix::fs::{MemfdFlags, memfd_create};

use crate::ctl::commands::line::Line;
use crate::model::Connector;

/// Returns when the command has ended.
pub fn run(command: &str, line: &Line, event: &str, connector: &Connector) -> io::Result<()> {
    // Unlike a pipe, this cannot hold us up when the command does not read it.
    let mut input = File::from(memfd_create("event", MemfdFlags::CLOEXEC)?);
    writeln!(input, "{}", serde_json::to_string(line)?)?;
    input.rewind()?;
    let status = Command::new("/bin/sh")
        .args(["-c", "--", command])
        .env("EDIDD_EVENT", event)
        .env("EDIDD_CONNECTOR", connector.name().short())
        .env("EDIDD_ID", connector.id().unwrap_or_default())
        .env("EDIDD_NAME", connector.monitor().map_or("", |monitor| &monitor.display_name))
        .stdin(input)
        .status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(status.to_string())) }
}

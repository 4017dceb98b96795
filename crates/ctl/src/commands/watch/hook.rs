//! The user's command. A monitor's text reaches it only as data.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::process::Command;

use rustix::fs::{MemfdFlags, memfd_create};

use crate::commands::line::Line;

/// Gives the command these lines on its input, and returns when it has ended.
pub fn run(command: &str, lines: &[Line], environment: &[(&str, &str)]) -> io::Result<()> {
    // Unlike a pipe, a memory file cannot block us if the command does not read its input.
    let mut input = File::from(memfd_create("lines", MemfdFlags::CLOEXEC)?);
    for line in lines {
        writeln!(input, "{}", serde_json::to_string(line)?)?;
    }
    input.rewind()?;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "--", command]).envs(environment.iter().copied()).stdin(input);
    let status = shell.status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(status.to_string())) }
}

//! A `dbus-daemon` of our own.

use std::fs;
use std::process::Command;

use crate::Process;

pub struct PrivateBus {
    pub address: String,
    pub process: Process,
    _folder: tempfile::TempDir,
}

impl PrivateBus {
    /// It lets anyone do anything. It stops reading from a sender at 40 MB of waiting messages,
    /// where the system bus does at 133, so that a test gets there soon.
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let config = folder.path().join("bus.conf");
        let text = format!(
            r#"<busconfig>
              <listen>unix:path={}/socket</listen>
              <policy context="default">
                <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
              </policy>
              <limit name="max_replies_per_connection">100000</limit>
              <limit name="max_incoming_bytes">40000000</limit>
            </busconfig>"#,
            folder.path().display()
        );
        fs::write(&config, text).unwrap();
        let mut command = Command::new("dbus-daemon");
        let process = Process::start(
            command.args(["--nofork", "--print-address", "--config-file"]).arg(config),
        );
        Self { address: process.line(), process, _folder: folder }
    }

    /// Makes it the command's system bus, and keeps the command off this machine's own services.
    pub fn attach(&self, command: &mut Command) {
        command
            .env("DBUS_SYSTEM_BUS_ADDRESS", &self.address)
            .env("DBUS_SESSION_BUS_ADDRESS", "unix:path=/nonexistent");
        for variable in ["NOTIFY_SOCKET", "JOURNAL_STREAM", "RUST_LOG", "CLICOLOR_FORCE"] {
            command.env_remove(variable);
        }
    }
}

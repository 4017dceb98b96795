//! A `dbus-daemon` of our own.

use std::ffi::OsStr;
use std::fs;
use std::process::Command;

use crate::Process;

pub struct PrivateBus {
    pub address: String,
    pub process: Process,
    folder: tempfile::TempDir,
}

impl PrivateBus {
    /// It lets anyone do anything. It stops reading from a sender at 40 MB of waiting messages,
    /// where the system bus does at 133, so that a test gets there soon.
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let config = folder.path().join("bus.conf");
        let text = format!(
            r#"<busconfig>
              <listen>unix:path={0}/socket</listen>
              <servicedir>{0}</servicedir>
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
        Self { address: process.line(), process, folder }
    }

    /// The address for a program in a user namespace.
    pub fn relay(&self) -> String {
        let socket = self.folder.path().join("relay");
        if !socket.exists() {
            crate::relay::start(&socket, self.folder.path().join("socket"));
        }
        format!("unix:path={}", socket.display())
    }

    /// Has the bus run this command at the first call to a name.
    pub fn offer(&self, name: &str, command: &Command) {
        let quoted = |word: &OsStr| format!("'{}' ", word.to_str().unwrap().replace('\'', r"'\''"));
        let variables = command.get_envs().map(|(key, value)| match value {
            Some(value) => format!("export {}={}\n", key.display(), quoted(value)),
            None => format!("unset {}\n", key.display()),
        });
        let words = String::from_iter(
            [command.get_program()].into_iter().chain(command.get_args()).map(quoted),
        );
        let script = self.folder.path().join(name);
        fs::write(&script, format!("{}exec {words}", String::from_iter(variables))).unwrap();
        let entry = format!("[D-BUS Service]\nName={name}\nExec=/bin/sh {}\n", script.display());
        fs::write(script.with_added_extension("service"), entry).unwrap();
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

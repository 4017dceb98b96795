//! Runs the shipped programs, unchanged, on simulated hardware and a private bus.
//!
//! umockdev redirects their `/sys`, `/dev` and udev socket to a temporary folder, under the real
//! libudev. A test then reads as a story: plug, wait for the signals, look.

mod bus;
mod client;
pub mod conformance;
pub mod edid;
mod eeprom;
mod hardware;
mod live_port;
mod loader;
mod polkit;
mod probe;
mod process;
mod relay;
mod terminal;
pub mod trials;
mod umockdev;

use std::fs;
use std::ops::Deref;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

pub use bus::PrivateBus;
pub use client::{Client, NAME, ROOT, Refusal, interface, path};
pub use eeprom::{Eeprom, Segments};
pub use hardware::{Hardware, Source};
pub use live_port::LivePort;
pub use loader::Loader;
pub use polkit::{Consent, Polkit};
pub use probe::Probe;
pub use process::{Finished, Process, finish};
pub use terminal::Terminal;

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(30);

/// Waits for a state that no event tells of, such as an empty socket.
#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_micros(200));
    }
}

/// A machine with a bus, on which the daemon has not been started yet.
pub struct Rig {
    pub hardware: Hardware,
    pub bus: PrivateBus,
    programs: PathBuf,
}

impl Rig {
    /// `edidd` is the built daemon, with `edidctl` beside it.
    pub fn new(edidd: impl AsRef<Path>) -> Self {
        let programs = edidd.as_ref().parent().expect("a path to a file").to_owned();
        Self { hardware: Hardware::new(), bus: PrivateBus::start(), programs }
    }

    /// Any program, on this machine's bus and hardware.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new("umockdev-wrapper");
        command.arg(program.as_ref()).env("UMOCKDEV_DIR", self.hardware.root());
        self.bus.attach(&mut command);
        command
    }

    /// One of our programs, for which the modes of files hold even if the test runs as root.
    pub fn unprivileged(&self, name: &str) -> Command {
        let mut command = self.command("setpriv");
        if fs::metadata(self.root()).unwrap().uid() == 0 {
            command.args(["--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"]);
        }
        command.arg("--no-new-privs").arg(self.program(name));
        command
    }

    /// `edidctl` as root of a machine whose `/etc`, `/run` and `/lib/firmware` are those below
    /// `system` in the simulated hardware. umockdev leaves these alone.
    pub fn administrator(&self) -> Command {
        self.as_root("edidctl")
    }

    pub fn as_root(&self, program: &str) -> Command {
        self.mirror_lib();
        let mounts = r#"
            for folder in etc run; do mkdir -p "$0/$folder"; mount --no-mtab --bind "$0/$folder" "/$folder" || exit; done
            mkdir -p /run/host-lib; mount --no-mtab --rbind /lib/ /run/host-lib || exit
            mount --no-mtab --bind "$0/lib" /lib/ && exec "$@""#;
        let mut command = Command::new("unshare");
        command
            .args(["--map-root-user", "--mount", "sh", "-c", mounts])
            .arg(self.root().join("system"));
        command.arg("umockdev-wrapper").arg(self.program(program)).env("UMOCKDEV_DIR", self.root());
        // With a systemctl that does nothing, the service runs only where a test starts it.
        let stubs = self.root().join("stubs");
        if fs::create_dir(&stubs).is_ok() {
            symlink("/bin/true", stubs.join("systemctl")).unwrap();
        }
        command.env("PATH", format!("{}:{}", stubs.display(), std::env::var("PATH").unwrap()));
        self.bus.attach(&mut command);
        command.env("DBUS_SYSTEM_BUS_ADDRESS", self.bus.relay());
        command
    }

    /// Lets the bus start the service for overrides, on a kernel that can load them.
    pub fn offer_admin_service(&self) {
        self.set_edid_firmware("");
        self.put("sys/module/firmware_class/parameters/path", "\n");
        self.bus.offer("org.edidd.Admin1", self.administrator().args(["override", "serve"]));
    }

    /// A machine may have no `/lib/firmware` to mount over, so all of `/lib` is replaced, by links
    /// to where the real one is mounted.
    fn mirror_lib(&self) {
        let lib = self.root().join("system/lib");
        if !lib.exists() {
            fs::create_dir_all(lib.join("firmware")).unwrap();
            let names = fs::read_dir("/lib").unwrap().map(|entry| entry.unwrap().file_name());
            for name in names.filter(|name| name != "firmware") {
                symlink(Path::new("/run/host-lib").join(&name), lib.join(name)).unwrap();
            }
        }
    }

    pub fn program(&self, name: &str) -> PathBuf {
        self.programs.join(name)
    }

    pub fn edidctl(&self, args: &[&str]) -> Finished {
        finish(self.command(self.program("edidctl")).args(args), b"")
    }

    /// Starts the daemon and waits until it owns its name.
    pub fn start(&self, args: &[&str]) -> Daemon<'_> {
        self.start_with(self.command(self.program("edidd")).args(args))
    }

    pub fn start_with(&self, command: &mut Command) -> Daemon<'_> {
        self.hardware.forget_listeners();
        let client = Client::connect(&self.bus);
        let process = Process::start(command);
        client.wait_for_owner(NAME);
        Daemon { rig: self, client, process }
    }
}

/// A service that the bus has started ends with the bus, and must do so before its files go.
impl Drop for Rig {
    fn drop(&mut self) {
        self.bus.process.signal(SIGKILL);
        for entry in
            fs::read_dir(self.root().join("system/run/edidd")).into_iter().flatten().flatten()
        {
            if entry.file_name().to_string_lossy().starts_with("holder-") {
                fs::File::open(entry.path()).and_then(|file| file.lock_shared()).ok();
            }
        }
    }
}

impl Deref for Rig {
    type Target = Hardware;

    fn deref(&self) -> &Hardware {
        &self.hardware
    }
}

/// The running daemon, and a client that has heard all its signals.
pub struct Daemon<'a> {
    rig: &'a Rig,
    pub client: Client,
    pub process: Process,
}

impl Daemon<'_> {
    /// The next signals are exactly these, and no other follows from the events so far.
    #[track_caller]
    pub fn expect(&self, wanted: &[&str]) {
        let mut heard: Vec<String> =
            wanted.iter().map_while(|_| self.client.next_signal()).collect();
        heard.extend(self.settled_signals());
        assert_eq!(heard, wanted);
    }

    /// The signals up to the moment when the daemon has dealt with every event so far. One task
    /// sends them all, so its reply comes after them.
    pub fn settled_signals(&self) -> Vec<String> {
        self.rig.hardware.wait_until_heard();
        self.client.ping();
        until("every scan has ended", || self.process.is_asleep());
        self.client.ping();
        self.client.take_signals()
    }

    /// Waits for the end of the follow-up scans. Nothing tells of that but the daemon's sleeping for
    /// longer than any gap between them.
    pub fn wait_until_idle(&self) {
        const LONGEST_GAP: Duration = Duration::from_millis(4500);
        let mut last = (self.process.wake_ups(), Instant::now());
        until("the daemon is idle", || {
            std::thread::sleep(Duration::from_millis(20));
            let wake_ups = self.process.wake_ups();
            if wake_ups != last.0 {
                last = (wake_ups, Instant::now());
            }
            last.1.elapsed() > LONGEST_GAP
        });
    }

    /// Ends the daemon, and gives the messages of its log, without the summary at the start.
    pub fn stop(self) -> Vec<String> {
        self.process.signal(libc::SIGTERM);
        let Finished { status, stderr, .. } = self.process.wait();
        assert_eq!(status, Some(0), "{stderr}");
        stderr
            .lines()
            .map(|line| line.split_once(' ').map_or(line, |(_time, rest)| rest).trim().to_owned())
            .filter(|line| !line.starts_with("INFO started with "))
            .collect()
    }
}

impl Deref for Daemon<'_> {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

pub use libc::{
    EIO, ENXIO, EREMOTEIO, ETIMEDOUT, SIGCONT, SIGHUP, SIGINT, SIGKILL, SIGSTOP, SIGTERM,
};

//! The real machine behind [`Host`]: sysfs, debugfs, DDC and the file system.

use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use edidd_codec::drivers::Driver;
use edidd_codec::edid::framing;
use edidd_hardware::drm::{self, Adapter, ddc, firmware, sysfs};
use edidd_state::{ConnectorInfo, ConnectorName, Force, Status};
use rustix::time::{ClockId, clock_gettime};

use super::files::{self, PERSISTENT};
use super::host::Host;
use super::locks::{self, open_lock};
use super::parameters::LIST;
use super::record::Active;
use super::step::Step;
use super::world::{Ddc, Method, Seen};
use crate::kernel::{self, cannot_write, debug_file, force, probe, users, write_sysfs};
use crate::{Error, own_files};

/// The largest EDID fills half of this limit in a persistent override. A record holds two EDIDs.
const MAX_PERSISTENT_LEN: u64 = 128 << 10;
/// A desktop gets this long to turn an output on, and off. KWin leaves its only output on.
const ON_PATIENCE: Duration = Duration::from_secs(10);
const OFF_PATIENCE: Duration = Duration::from_secs(5);
/// An output that is turned off stays unplugged for this long, since nothing tells us when the
/// desktop has noticed.
const PAUSE: Duration = Duration::from_secs(2);
/// The kernel sends no event when `enabled` changes, so we have to poll it.
const POLL_GAP: Duration = Duration::from_millis(25);

#[derive(Default)]
pub struct System {
    /// The ports are looked up again only when connectors come or go.
    scanned: Vec<(ConnectorName, Option<u64>)>,
    infos: Vec<ConnectorInfo>,
}

impl Host for System {
    fn connectors(&mut self) -> Result<BTreeMap<ConnectorName, Seen>, Error> {
        let names = drm::connectors().map_err(|error| Error::of("/sys/class/drm", error))?;
        let present: Vec<_> = names.iter().map(|name| (name.clone(), inode(name))).collect();
        if present != self.scanned {
            (self.infos, self.scanned) = (drm::ports::of(&names), present);
        }
        let (mut connectors, mut open_cards) = (BTreeMap::new(), BTreeMap::new());
        for info in &self.infos {
            let card = info.name.card();
            let is_card_open = *open_cards.entry(card).or_insert_with(|| users::is_card_open(card));
            connectors.extend(see(info, is_card_open).map(|seen| (info.name.clone(), seen)));
        }
        Ok(connectors)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|it| it.path()).filter(|path| path.is_file()).collect();
        paths.sort();
        paths
    }

    fn read(&self, path: &Path) -> io::Result<String> {
        let limit = MAX_PERSISTENT_LEN * if path.starts_with(PERSISTENT) { 1 } else { 2 };
        io::read_to_string(File::open(path)?.take(limit))
    }

    fn is_locked(&self, path: &Path) -> bool {
        locks::is_locked(path)
    }

    fn probe(&mut self, name: &ConnectorName, force: Option<Force>) -> Result<(), Error> {
        probe::probe(name, force).map(drop)
    }

    fn read_ddc(&mut self, name: &ConnectorName) -> Ddc {
        match ddc::read_connector(name) {
            Ok(bytes) if framing::failed_read(&bytes).is_some() => Ddc::Blank,
            Ok(bytes) => Ddc::Edid(bytes),
            Err(error) if error.is_no_answer() => Ddc::NoAnswer,
            Err(ddc::Error::NoEdid(..)) => Ddc::Blank,
            Err(_) => Ddc::Unknown,
        }
    }

    fn now_ms(&self) -> u64 {
        let now = clock_gettime(ClockId::Boottime);
        Duration::try_from(now).unwrap_or_default().as_millis() as u64
    }

    fn skips_persistent(&self) -> bool {
        kernel::boot_options("edidd.override=").last().is_some_and(|value| value == "0")
    }

    fn perform(&mut self, step: &Step) -> Result<(), Error> {
        let set = |path: &Path, value: &[u8]| {
            write_sysfs(path, value).map_err(|error| cannot_write(path, error))
        };
        if let Step::Force(name, _) | Step::Hotplug(name, _) = step {
            mark_replug(name);
        }
        match step {
            Step::Write(path, bytes) => own_files::write(path, bytes)?,
            Step::Delete(path) => _ = own_files::delete(path)?,
            // A file that is left on a file system that has become read-only harms nobody.
            Step::Discard(path) => _ = own_files::delete(path),
            Step::RemoveFolderIfEmpty(folder) => own_files::remove_folder_if_empty(folder),
            // Clearing a parameter needs a NUL. An empty write never reaches the kernel, and a
            // newline would be stored.
            Step::Set(parameter, value) if value.is_empty() => set(parameter.as_ref(), b"\0")?,
            Step::Set(parameter, value) => set(parameter.as_ref(), value.as_bytes())?,
            Step::Force(name, force) => set(&sysfs::path(name, "status"), force.word().as_bytes())?,
            Step::ProbeUnlessForced(name) => probe::unless_forced(name)?,
            Step::Hotplug(name, is_plugged) => {
                // amdgpu copies 42 bytes whatever the length of the write. If they do not start
                // with a whole number, it takes them for 0, which unplugs the monitor.
                let mut request = [0; 42];
                request[..2].copy_from_slice(if *is_plugged { b"1\n" } else { b"0\n" });
                set(&debug_file(name, "trigger_hotplug"), &request)?;
            }
            Step::Announce(name) => kernel::announce(name)?,
            Step::Pause => std::thread::sleep(PAUSE),
            Step::AwaitEnabled(name, enabled) => {
                let deadline = Instant::now() + if *enabled { ON_PATIENCE } else { OFF_PATIENCE };
                while sysfs::is_enabled(name) == Some(!enabled) && Instant::now() < deadline {
                    std::thread::sleep(POLL_GAP);
                }
            }
        }
        Ok(())
    }
}

/// Keeps the daemon from counting our own unplug as a loss. A failure costs only that.
fn mark_replug(name: &ConnectorName) {
    if sysfs::read_status(name).is_ok_and(|status| status == Status::Connected) {
        open_lock(firmware::replug_mark(name))
            .map(|file| file.set_modified(SystemTime::now()))
            .ok();
    }
}

/// Returns `None` if the connector has just gone.
fn see(info: &ConnectorInfo, is_card_open: Option<bool>) -> Option<Seen> {
    let (name, is_on_dock) = (&info.name, drm::is_on_dock(&info.name, &info.driver));
    let can_hotplug =
        || OpenOptions::new().write(true).open(debug_file(name, "trigger_hotplug")).is_ok();
    Some(Seen {
        port: info.port.clone(),
        driver: info.driver.clone(),
        is_on_dock,
        method: match Driver::of(&info.driver).remembers_edid {
            false => Method::Probe,
            true if is_on_dock => Method::Docking,
            true if !name.is_builtin() && can_hotplug() => Method::Hotplug,
            true => Method::Force,
        },
        is_connected: sysfs::read_status(name).ok()? != Status::Disconnected,
        edid: sysfs::read_edid(name).unwrap_or_default(),
        has_override_in_debugfs: fs::read(debug_file(name, "edid_override"))
            .is_ok_and(|bytes| !bytes.is_empty()),
        has_bus: !Adapter::all_of(name).is_empty(),
        status_lags: info.quirks().status_lags,
        is_asleep: sysfs::is_gpu_asleep(name),
        is_enabled: sysfs::is_enabled(name),
        is_card_open,
        ..see_force(name)
    })
}

fn see_force(name: &ConnectorName) -> Seen {
    Seen {
        inode: inode(name),
        force_in_debugfs: force::in_debugfs(name),
        force_at_boot: force::at_boot(name),
        ..Seen::default()
    }
}

fn inode(name: &ConnectorName) -> Option<u64> {
    Some(sysfs::path(name, "").metadata().ok()?.ino())
}

/// The record of this boot's override on a connector. Any user may read it.
pub fn record_of(name: &ConnectorName) -> Option<Active> {
    Active::parse(&System::default().read(&files::record_path(name)).ok()?).ok()
}

/// A connector's force, if anything shows it. One of our overrides may have set it.
pub fn force_of(name: &ConnectorName) -> Option<Force> {
    see_force(name).force(record_of(name).as_ref())
}

/// Fails unless this kernel can load an EDID and we may tell it to.
pub fn check_access() -> Result<(), Error> {
    let path = Path::new(LIST);
    if !path.exists() {
        let why = "this kernel cannot load an EDID: it was built without DRM_LOAD_EDID_FIRMWARE";
        return Err(Error::Message(why.into()));
    }
    OpenOptions::new().write(true).open(path).map(drop).map_err(|error| cannot_write(path, error))
}

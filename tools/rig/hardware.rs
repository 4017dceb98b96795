//! Graphics cards as the kernel shows them in sysfs, and the events that it sends of them.

use std::cell::{Cell, RefCell};
use std::fs;
use std::os::fd::AsRawFd;
use std::os::unix::fs::symlink;
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};

use crate::umockdev::Testbed;
use crate::{Eeprom, Loader, Probe, until};

/// umockdev lets a node that the testbed lacks through to the real `/dev`. No machine has these.
const FIRST_ADAPTER: usize = 9000;

/// Who tells of an event. A listener opens udevd's socket first, and the kernel's second.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Both,
    Udevd,
    Kernel,
}

pub struct Hardware {
    testbed: Testbed,
    sender: UnixDatagram,
    sequence: Cell<u64>,
    pub source: Cell<Source>,
    eeproms: RefCell<Vec<Eeprom>>,
}

impl Default for Hardware {
    fn default() -> Self {
        Self::new()
    }
}

impl Hardware {
    /// A machine with no card. It has a memory bus, which nothing may touch.
    pub fn new() -> Self {
        let hardware = Self {
            testbed: Testbed::new(),
            sender: UnixDatagram::unbound().unwrap(),
            sequence: Cell::new(0),
            source: Cell::new(Source::Both),
            eeproms: RefCell::default(),
        };
        // umockdev lets a path that the testbed lacks through to the real `/proc`.
        hardware.put("proc/cmdline", "quiet\n");
        hardware.put("proc/sys/kernel/osrelease", "6.12.0\n");
        let controller = hardware.device("pci0000:00/0000:00:1f.4", "bus/pci");
        hardware.adapter(&controller, "SMBus I801 adapter at efa0").0.state().forbidden = true;
        hardware
    }

    pub fn root(&self) -> &Path {
        &self.testbed.root
    }

    /// The folder of a card or a connector.
    pub fn folder(&self, name: &str) -> PathBuf {
        fs::canonicalize(self.root().join("sys/class/drm").join(name)).unwrap()
    }

    /// Makes a device at a path below `/sys/devices`.
    pub fn device(&self, path: impl AsRef<Path>, subsystem: &str) -> PathBuf {
        let (folder, subsystem) =
            (self.root().join("sys/devices").join(path), self.root().join("sys").join(subsystem));
        [&folder, &subsystem].into_iter().for_each(|folder| fs::create_dir_all(folder).unwrap());
        fs::write(folder.join("uevent"), "").unwrap();
        self.link(&folder.join("subsystem"), &subsystem);
        folder
    }

    /// Links are relative, as in sysfs.
    fn link(&self, at: &Path, to: &Path) {
        let depth = at.strip_prefix(self.root()).unwrap().components().count() - 1;
        fs::remove_file(at).ok();
        symlink(Path::new(&"../".repeat(depth)).join(to.strip_prefix(self.root()).unwrap()), at)
            .unwrap();
    }

    pub fn bind(&self, device: &Path, driver: &str) {
        let folder = self.root().join("sys/bus/drivers").join(driver);
        fs::create_dir_all(&folder).unwrap();
        self.link(&device.join("driver"), &folder);
    }

    /// Adds `cardN` with empty connectors such as `DP-1`, at PCI address `00:(2+N).0`.
    pub fn add_card(&self, number: usize, connectors: &[&str]) {
        self.add_card_of("i915", number, connectors);
    }

    pub fn add_card_of(&self, driver: &str, number: usize, connectors: &[&str]) {
        let device = self.device(format!("pci0000:00/0000:00:{:02x}.0", 2 + number), "bus/pci");
        self.bind(&device, driver);
        self.add_card_on(&device, number, connectors);
    }

    pub fn add_card_on(&self, device: &Path, number: usize, connectors: &[&str]) {
        let name = format!("card{number}");
        let card = self.device(device.join("drm").join(&name), "class/drm");
        self.link(&card.join("device"), device);
        // umockdev passes a path that it lacks on to the real machine, whose card must stay closed.
        self.put(&format!("dev/dri/{name}"), "");
        self.link(&self.root().join("sys/class/drm").join(&name), &card);
        connectors.iter().for_each(|connector| self.add_connector(&format!("{name}-{connector}")));
    }

    pub fn add_connector(&self, name: &str) {
        let folder = self.device(self.folder(card_of(name)).join(name), "class/drm");
        fs::write(folder.join("status"), "disconnected\n").unwrap();
        fs::write(folder.join("edid"), "").unwrap();
        self.link(&self.root().join("sys/class/drm").join(name), &folder);
    }

    /// A port of an MST hub, with a monitor on it. It sends no event.
    pub fn dock(&self, name: &str, edid: &[u8]) {
        self.add_connector(name);
        self.write(name, "drm_dp_aux7/name", "DPMST\n");
        self.set(name, "connected", edid);
    }

    /// Removes a connector, or a card whose connectors are gone, and sends the event.
    pub fn remove(&self, name: &str) {
        let folder = self.folder(name);
        fs::remove_file(self.root().join("sys/class/drm").join(name)).unwrap();
        fs::remove_dir_all(&folder).unwrap();
        self.event("remove", &folder, "drm");
    }

    /// Changes an attribute in one step, and sends no event.
    pub fn write(&self, name: &str, attribute: &str, value: impl AsRef<[u8]>) {
        let (path, next) = (self.folder(name).join(attribute), self.root().join("next"));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&next, value).unwrap();
        fs::rename(next, path).unwrap();
    }

    pub fn read(&self, name: &str, attribute: &str) -> Vec<u8> {
        fs::read(self.folder(name).join(attribute)).unwrap()
    }

    /// Writes any file of the machine, such as `proc/cmdline`.
    pub fn put(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.root().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Sets `drm.edid_firmware`.
    pub fn set_edid_firmware(&self, list: &str) {
        self.put("sys/module/drm/parameters/edid_firmware", format!("{list}\n"));
    }

    /// What a probe stores, with no event.
    pub fn set(&self, connector: &str, status: &str, edid: &[u8]) {
        // A reader in between sees the state before or after, but for an unplug in either order.
        let mut steps = [("edid", edid.to_vec()), ("status", format!("{status}\n").into_bytes())];
        steps.rotate_left((status == "disconnected").into());
        steps.into_iter().for_each(|(attribute, value)| self.write(connector, attribute, value));
    }

    /// What a compositor does when it drives an output.
    pub fn light(&self, connector: &str) {
        self.write(connector, "enabled", "enabled\n");
        self.write(connector, "dpms", "On\n");
    }

    pub fn plug(&self, connector: &str, edid: &[u8]) {
        self.set(connector, "connected", edid);
        self.hotplug(connector);
    }

    pub fn unplug(&self, connector: &str) {
        self.set(connector, "disconnected", &[]);
        self.hotplug(connector);
    }

    /// The event that a hotplug causes, which is one of the card.
    pub fn hotplug(&self, connector: &str) {
        self.event("change", &self.folder(card_of(connector)), "drm");
    }

    /// Has each read of a connector's `edid` block until the probe is dropped, as the kernel does.
    pub fn start_probe(&self, connector: &str) -> Probe {
        Probe::start(self.folder(connector).join("edid"))
    }

    /// Plugs in a monitor, with no event, whose EDID an override replaces as it would in the kernel.
    pub fn plug_with_loader(&self, connector: &str, edid: &[u8]) -> Loader {
        self.write(connector, "status", "connected\n");
        let short = connector.split_once('-').unwrap().1;
        Loader::start(self.root().into(), self.folder(connector), short.into(), edid)
    }

    /// Makes a connector follow probes, forces and overrides, also while the daemon runs.
    pub fn bring_to_life(&self, connector: &str) -> std::io::Result<crate::LivePort> {
        let short = connector.split_once('-').unwrap().1;
        crate::LivePort::start(self.root().into(), self.folder(connector), short.into())
    }

    pub fn announce(&self, name: &str) {
        self.event("add", &self.folder(name), "drm");
    }

    pub fn event(&self, action: &str, device: &Path, subsystem: &str) {
        self.event_with("HOTPLUG=1", action, device, subsystem);
    }

    pub fn event_with(&self, field: &str, action: &str, device: &Path, subsystem: &str) {
        let path = Path::new("/").join(device.strip_prefix(self.root().join("sys")).unwrap());
        let (path, number) = (path.display(), self.sequence.replace(self.sequence.get() + 1) + 1);
        let fields = format!(
            "ACTION={action}\0DEVPATH={path}\0SUBSYSTEM={subsystem}\0{field}\0SEQNUM={number}\0"
        );
        self.send(format!("{action}@{path}\0{fields}").as_bytes());
    }

    /// libudev shows an overflow as it shows a message that it cannot read. This one is long enough
    /// to pass its socket filter.
    pub fn overflow(&self) {
        self.send(b"events have been lost");
    }

    /// Sends any bytes to the listeners. Unlike umockdev's own sender, it waits for room.
    pub fn send(&self, datagram: &[u8]) {
        for (index, socket) in self.listeners().iter().enumerate() {
            if [Source::Both, if index == 0 { Source::Udevd } else { Source::Kernel }]
                .contains(&self.source.get())
            {
                self.sender.send_to(datagram, socket).ok();
            }
        }
    }

    /// umockdev replaces each netlink socket with a Unix socket named `eventFD`. Two programs that
    /// start to listen at the same time would compete for those names, so a test must not do that.
    fn listeners(&self) -> Vec<PathBuf> {
        let names = fs::read_dir(self.root()).unwrap().map(|entry| entry.unwrap().file_name());
        let mut numbers: Vec<u32> =
            names.filter_map(|name| name.to_str()?.strip_prefix("event")?.parse().ok()).collect();
        numbers.sort();
        numbers.iter().map(|number| self.root().join(format!("event{number}"))).collect()
    }

    pub(crate) fn forget_listeners(&self) {
        self.listeners().iter().for_each(|socket| fs::remove_file(socket).unwrap());
    }

    pub fn wait_until_heard(&self) {
        until("all events are read", || {
            let mut unread: libc::c_int = 0;
            // SAFETY: this ioctl writes one int.
            unsafe { libc::ioctl(self.sender.as_raw_fd(), libc::TIOCOUTQ, &mut unread) };
            unread == 0
        });
    }

    /// Gives a connector a bus through its `ddc` link.
    pub fn add_ddc(&self, connector: &str, adapter_name: &str) -> Eeprom {
        let device = fs::canonicalize(self.folder(card_of(connector)).join("device")).unwrap();
        let (eeprom, folder) = self.adapter(&device, adapter_name);
        self.link(&self.folder(connector).join("ddc"), &folder);
        eeprom
    }

    /// Links a connector to another's bus, as a DVI and a VGA port may be.
    pub fn share_ddc(&self, connector: &str, other: &str) {
        let bus = fs::canonicalize(self.folder(other).join("ddc")).unwrap();
        self.link(&self.folder(connector).join("ddc"), &bus);
    }

    /// Gives a connector a bus of its own, as DisplayPort's AUX channel is.
    pub fn add_aux(&self, connector: &str) -> Eeprom {
        self.adapter(&self.folder(connector), "AUX B/DDI B/PHY B").0
    }

    /// The file behind an adapter's node.
    pub fn node(&self, eeprom: &Eeprom) -> PathBuf {
        self.root().join(&eeprom.node[1..])
    }

    fn adapter(&self, parent: &Path, name: &str) -> (Eeprom, PathBuf) {
        let adapter = format!("i2c-{}", FIRST_ADAPTER + self.eeproms.borrow().len());
        let folder = self.device(parent.join(&adapter), "bus/i2c");
        fs::write(folder.join("name"), format!("{name}\n")).unwrap();
        fs::create_dir_all(self.root().join("sys/class/i2c-dev").join(&adapter)).unwrap();
        let eeprom = Eeprom::new(format!("/dev/{adapter}"));
        fs::create_dir_all(self.root().join("dev")).unwrap();
        fs::write(self.node(&eeprom), "").unwrap();
        let handler = eeprom.clone();
        self.testbed.attach(&eeprom.node, move |call| handler.take(call));
        self.eeproms.borrow_mut().push(eeprom.clone());
        (eeprom, folder)
    }
}

/// Fails any test in which a program did on a bus what it must not.
impl Drop for Hardware {
    fn drop(&mut self) {
        for eeprom in self.eeproms.borrow().iter().filter(|_| !std::thread::panicking()) {
            assert_eq!(eeprom.state().offences, [""; 0], "on {}", eeprom.node);
        }
    }
}

fn card_of(connector: &str) -> &str {
    connector.split('-').next().unwrap()
}

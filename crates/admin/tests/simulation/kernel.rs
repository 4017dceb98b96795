//! A fake kernel with one card. It follows `drm_probe_helper.c` and the guest's test card, and the
//! guest replays some of its sequences to hold it to them.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use edidd_admin::Error;
use edidd_admin::overrides::host::Host;
use edidd_admin::overrides::parameters::{LIST, SEARCH_PATH};
use edidd_admin::overrides::step::Step;
use edidd_admin::overrides::world::{Ddc, Method, Seen};
use edidd_hardware::drm::EdidFirmware;
use edidd_state::{ConnectorName, Force};

pub const OWN_PORTS: [&str; 3] = ["HDMI-A-1", "DP-1", "DP-2"];
pub const DOCK_PORTS: [&str; 2] = ["dock-1", "dock-2"];

#[derive(Debug, Clone, Copy, Default)]
pub struct Setup {
    pub is_amdgpu: bool,
    pub has_debugfs: bool,
    /// The card's own ports have no I²C bus, as with NVIDIA's driver.
    pub lacks_ddc: bool,
    pub user: User,
    /// A security module keeps the kernel from loading firmware from `/run`.
    pub refuses_run: bool,
    /// Someone else has set `firmware_class.path`, and has an entry in `drm.edid_firmware`.
    pub shares_parameters: bool,
}

/// The program that has the card open.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum User {
    #[default]
    Nobody,
    /// It ignores events, as many kiosk programs do.
    Kiosk,
    /// Like sway, it probes at each event, and reads only a connector whose status has changed.
    Desktop,
}

#[derive(Clone)]
pub struct Connector {
    pub name: ConnectorName,
    inode: u64,
    pub force: Force,
    pub is_connected: bool,
    pub edid: Vec<u8>,
    /// The driver's own copy of the EDID.
    remembered: Option<Vec<u8>>,
    has_sink: bool,
    has_emulated_sink: bool,
    /// The EDID with which the desktop has turned the output on.
    pub on_desktop: Option<Vec<u8>>,
}

#[derive(Clone, Default)]
pub struct Kernel {
    pub setup: Setup,
    /// The two module parameters are files here too.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    /// The key is the port. A dock's port has a connector only while a monitor is plugged into it.
    pub connectors: BTreeMap<&'static str, Connector>,
    pub monitors: BTreeMap<&'static str, Vec<u8>>,
    /// The file of the holder that lives.
    pub locked: Option<PathBuf>,
    pub has_event: bool,
    /// Whether one of the events came from the driver, and not from our announcement.
    pub has_hotplug: bool,
    pub now_ms: u64,
    pub steps: Vec<Step>,
    /// After this many more steps the program is dead, and nothing that it tries has any effect.
    pub steps_to_live: Option<usize>,
    last_inode: u64,
}

impl Kernel {
    pub fn new(setup: Setup) -> Self {
        let mut kernel = Self { setup, ..Self::default() };
        kernel.boot();
        kernel
    }

    pub fn boot(&mut self) {
        self.files.retain(|path, _| !path.starts_with("/run"));
        // This is the rule of `systemd/edidd.tmpfiles`.
        let is_ours = edidd_admin::overrides::files::is_our_edid;
        self.files.retain(|path, _| !(path.starts_with("/lib/firmware/edidd") && is_ours(path)));
        let (list, search_path) =
            if self.setup.shares_parameters { ("DP-10:ten.bin", "/opt/fw") } else { ("", "") };
        self.files.extend([(LIST.into(), list.into()), (SEARCH_PATH.into(), search_path.into())]);
        self.reload_driver();
    }

    /// The connectors come back under their old names, with no force.
    pub fn reload_driver(&mut self) {
        self.connectors.clear();
        OWN_PORTS.into_iter().for_each(|port| self.add_connector(port, port.into()));
        for (port, edid) in self.monitors.clone() {
            self.plug(port, Some(edid));
        }
        self.event();
    }

    fn add_connector(&mut self, port: &'static str, short: String) {
        self.last_inode += 1;
        let connector = Connector {
            name: ConnectorName::new(format!("card0-{short}")).unwrap(),
            inode: self.last_inode,
            force: Force::None,
            is_connected: false,
            edid: Vec::new(),
            remembered: None,
            has_sink: DOCK_PORTS.contains(&port),
            has_emulated_sink: false,
            on_desktop: None,
        };
        self.connectors.insert(port, connector);
    }

    pub fn plug(&mut self, port: &'static str, monitor: Option<Vec<u8>>) {
        let is_plugged = monitor.is_some();
        self.monitors.remove(port);
        self.monitors.extend(monitor.map(|edid| (port, edid)));
        if DOCK_PORTS.contains(&port) {
            self.connectors.remove(port);
            let is_free =
                |short: &String| self.connectors.values().all(|it| it.name.short() != short);
            if let Some(short) =
                (3..).map(|n| format!("DP-{n}")).find(is_free).filter(|_| is_plugged)
            {
                self.add_connector(port, short);
                // The status is `unknown` until a probe, and we count that as connected.
                self.at(port).is_connected = true;
            }
            self.event();
        } else if self.setup.is_amdgpu {
            self.amdgpu_hotplug(port, is_plugged);
        } else {
            // `drm_helper_hpd_irq_event` detects on every port, and pays no heed to a force.
            let mut has_changed = false;
            for port in OWN_PORTS {
                let is_there = self.monitors.contains_key(port);
                has_changed |=
                    std::mem::replace(&mut self.at(port).is_connected, is_there) != is_there;
            }
            if has_changed {
                self.event();
            }
        }
    }

    fn amdgpu_hotplug(&mut self, port: &'static str, is_plugged: bool) {
        let connector = self.at(port);
        let is_emulated = connector.force != Force::None && connector.has_emulated_sink;
        connector.has_sink = is_plugged || is_emulated;
        if !is_emulated {
            connector.edid.clear();
        }
        if is_plugged && !is_emulated {
            self.read_edid(port);
        }
        self.event();
    }

    pub fn event(&mut self) {
        self.has_hotplug = true;
        self.announce();
    }

    fn announce(&mut self) {
        self.has_event = true;
        if self.setup.user != User::Desktop {
            return;
        }
        for port in self.ports() {
            self.fill_modes(port);
            let connector = self.at(port);
            let kept = connector.on_desktop.take().unwrap_or(connector.edid.clone());
            connector.on_desktop = connector.is_connected.then_some(kept);
        }
    }

    pub fn ports(&self) -> Vec<&'static str> {
        self.connectors.keys().copied().collect()
    }

    fn at(&mut self, port: &str) -> &mut Connector {
        self.connectors.get_mut(port).unwrap()
    }

    pub fn parameter(&self, path: &str) -> String {
        self.read(path.as_ref()).unwrap()
    }

    fn firmware_edid(&self, port: &str) -> Option<Vec<u8>> {
        let list = EdidFirmware::new(self.parameter(LIST));
        let file = list.file_for(&self.connectors[port].name)?;
        let folders = [self.parameter(SEARCH_PATH), "/lib/firmware".into()];
        let mut paths = folders.iter().map(|folder| Path::new(folder).join(file));
        let is_allowed = |path: &Path| !(self.setup.refuses_run && path.starts_with("/run"));
        paths.find_map(|path| self.files.get(&path).filter(|_| is_allowed(&path))).cloned()
    }

    /// This follows the kernel's `drm_edid_read_ddc`.
    fn read_edid(&mut self, port: &str) {
        let own = self.monitors.get(port).cloned();
        let read = match self.connectors[port].force {
            Force::Off => None,
            Force::None if own.is_none() => None,
            _ => self.firmware_edid(port).or(own.filter(|own| !is_blank(own))),
        };
        let connector = self.at(port);
        connector.edid = read.clone().unwrap_or(connector.edid.clone());
        connector.remembered = read;
    }

    /// This follows the kernel's `drm_helper_probe_single_connector_modes`.
    pub fn fill_modes(&mut self, port: &str) {
        let (is_amdgpu, is_docked) = (self.setup.is_amdgpu, DOCK_PORTS.contains(&port));
        let (force, is_there) = (self.connectors[port].force, self.monitors.contains_key(port));
        if force != Force::None && is_amdgpu {
            assert!(!is_docked, "a force behind a dock crashes amdgpu");
            self.read_edid(port);
            let connector = self.at(port);
            if connector.remembered.is_some() && !connector.has_emulated_sink {
                connector.has_emulated_sink = true;
                connector.has_sink |= force == Force::On;
            }
        }
        let connector = self.at(port);
        connector.is_connected = match force {
            Force::None if is_amdgpu => connector.has_sink,
            Force::None => is_there,
            force => force != Force::Off,
        };
        if !connector.is_connected {
            return connector.edid.clear();
        }
        if !is_amdgpu || is_docked && connector.remembered.is_none() {
            self.read_edid(port);
        }
        // If the driver finds no modes, the kernel's core tries the override by itself.
        let edid = self.connectors[port].remembered.clone().or_else(|| self.firmware_edid(port));
        self.at(port).edid = edid.unwrap_or_default();
    }

    /// This follows the kernel's `status_store`. `None` stands for a word that the kernel does not
    /// know.
    pub fn write_status(&mut self, port: &str, force: Option<Force>) {
        let connector = self.at(port);
        let old = connector.force;
        connector.force = force.unwrap_or(old);
        if connector.force != old || old == Force::None {
            self.fill_modes(port);
        }
    }

    fn port_of(&self, name: &ConnectorName) -> Result<&'static str, Error> {
        let found = self.connectors.iter().find(|(_, connector)| connector.name == *name);
        found.map(|(port, _)| *port).ok_or_else(|| Error::of(name.as_str(), "it has gone"))
    }

    fn check_alive(&self) -> Result<(), Error> {
        if self.steps_to_live == Some(0) { Err(Error::Message("killed".into())) } else { Ok(()) }
    }

    fn see(&self, port: &str, connector: &Connector) -> Seen {
        let Setup { is_amdgpu, has_debugfs, lacks_ddc, user, .. } = self.setup;
        let is_on_dock = DOCK_PORTS.contains(&port);
        let docked = DOCK_PORTS.iter().filter_map(|port| self.connectors.get(port));
        let rank = 3 + docked.filter(|other| other.name < connector.name).count();
        Seen {
            port: if is_on_dock {
                format!("platform/DP-{rank}")
            } else {
                format!("platform/{port}")
            },
            driver: if is_amdgpu { "amdgpu" } else { "testcard" }.into(),
            inode: Some(connector.inode),
            is_on_dock,
            method: match is_amdgpu {
                false => Method::Probe,
                true if is_on_dock => Method::Docking,
                true if has_debugfs => Method::Hotplug,
                true => Method::Force,
            },
            is_connected: connector.is_connected,
            edid: connector.edid.clone(),
            force_in_debugfs: has_debugfs.then_some(connector.force),
            has_bus: !is_on_dock && !lacks_ddc,
            status_lags: is_amdgpu,
            is_enabled: Some(connector.on_desktop.is_some()),
            is_card_open: Some(user != User::Nobody),
            ..Seen::default()
        }
    }
}

fn is_blank(eeprom: &[u8]) -> bool {
    eeprom.iter().all(|&byte| byte == 0xff)
}

impl Host for Kernel {
    fn connectors(&mut self) -> Result<BTreeMap<ConnectorName, Seen>, Error> {
        Ok(self.connectors.iter().map(|(port, it)| (it.name.clone(), self.see(port, it))).collect())
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        // The administrator's working directory is /root.
        let folder = Path::new("/root").join(folder);
        self.files.keys().filter(|path| path.parent() == Some(&folder)).cloned().collect()
    }

    fn read(&self, path: &Path) -> io::Result<String> {
        let bytes = self.files.get(path).ok_or(io::ErrorKind::NotFound)?;
        Ok(String::from_utf8_lossy(bytes).into())
    }

    fn is_locked(&self, path: &Path) -> bool {
        self.locked.as_deref() == Some(path)
    }

    fn probe(&mut self, name: &ConnectorName, force: Option<Force>) -> Result<(), Error> {
        self.check_alive()?;
        if force.is_none_or(|force| force == Force::None) {
            self.write_status(self.port_of(name)?, force);
        }
        Ok(())
    }

    fn read_ddc(&mut self, name: &ConnectorName) -> Ddc {
        match self.monitors.get(self.port_of(name).unwrap()) {
            Some(bytes) if is_blank(bytes) => Ddc::Blank,
            Some(bytes) => Ddc::Edid(bytes.clone()),
            None => Ddc::NoAnswer,
        }
    }

    fn now_ms(&self) -> u64 {
        self.now_ms
    }

    fn skips_persistent(&self) -> bool {
        false
    }

    fn perform(&mut self, step: &Step) -> Result<(), Error> {
        self.check_alive()?;
        self.steps_to_live = self.steps_to_live.map(|steps| steps - 1);
        self.steps.push(step.clone());
        match step {
            Step::Write(path, bytes) => {
                _ = self.files.insert(Path::new("/root").join(path), bytes.clone())
            }
            Step::Delete(path) | Step::Discard(path) => _ = self.files.remove(path),
            Step::Set(parameter, value) => {
                _ = self.files.insert(parameter.into(), value.clone().into())
            }
            Step::Force(name, force) => self.write_status(self.port_of(name)?, Some(*force)),
            Step::ProbeUnlessForced(name) => self.write_status(self.port_of(name)?, None),
            Step::Hotplug(name, is_plugged) => {
                let port = self.port_of(name)?;
                self.amdgpu_hotplug(port, *is_plugged && self.monitors.contains_key(port));
            }
            Step::Announce(_) => self.announce(),
            Step::AwaitEnabled(..) => {
                assert!(self.setup.user != User::Nobody, "a wait for no desktop")
            }
            Step::RemoveFolderIfEmpty(_) | Step::Pause => {}
        }
        Ok(())
    }
}

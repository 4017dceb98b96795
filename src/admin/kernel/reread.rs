//! Has a driver read a connector's EDID again, and unplugs and plugs a connector in software.

use std::fs::OpenOptions;

use super::force::Force;
use super::{cannot_write, debug_file, probe, write_sysfs};
use crate::admin::Error;
use crate::drm::{ConnectorName, Status};
use crate::service::ConnectorInfo;

/// What makes a driver read an EDID. amdgpu answers a probe from memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Probe,
    /// amdgpu's `trigger_hotplug` in debugfs.
    Hotplug,
    /// amdgpu under lockdown, and on a built-in panel: forcing the connector on.
    Force,
    /// amdgpu behind a dock reads once for each docking. A force there can crash the kernel.
    Docking,
}

/// Every write that an override makes to a connector goes through here.
pub struct Reader {
    pub name: ConnectorName,
    pub method: Method,
    /// Whether it has forced the connector on, if only for a moment.
    pub has_forced: bool,
}

impl Reader {
    pub fn new(info: &ConnectorInfo) -> Self {
        let name = info.name.clone();
        let trigger = debug_file(&name, "trigger_hotplug");
        let method = if info.driver != "amdgpu" {
            Method::Probe
        } else if info.is_on_dock() {
            Method::Docking
        } else if !name.is_builtin() && OpenOptions::new().write(true).open(trigger).is_ok() {
            Method::Hotplug
        } else {
            Method::Force
        };
        Self { name, method, has_forced: false }
    }

    /// Tries the gentlest means first, until `is_done`. It leaves the connector with `force`. If
    /// that is unknown, it uses only means that keep it.
    pub fn reread(
        &mut self,
        force: Option<Force>,
        is_done: &impl Fn() -> bool,
    ) -> Result<(), Error> {
        match force.filter(|_| self.method != Method::Docking) {
            None => probe::unless_forced(&self.name),
            Some(Force::Off) => self.set(Force::Off),
            Some(Force::None) => self.reread_unforced(is_done),
            Some(on) => self.reread_forced(on, is_done),
        }
    }

    fn reread_unforced(&mut self, is_done: &impl Fn() -> bool) -> Result<(), Error> {
        self.set(Force::None)?;
        match self.method {
            _ if is_done() => return Ok(()),
            Method::Hotplug => self.trigger_hotplug(true)?,
            Method::Force if self.is_connected() => self.set(Force::On)?,
            _ => return Ok(()),
        }
        self.set(Force::None)
    }

    fn reread_forced(&mut self, on: Force, is_done: &impl Fn() -> bool) -> Result<(), Error> {
        if self.method == Method::Hotplug {
            // A monitor that is there gets its audio formats from this read, and not from a force.
            self.trigger_hotplug(true)?;
        }
        if self.method != Method::Probe {
            // amdgpu gives an empty port a sink only if its first force is this one.
            self.set(Force::On)?;
        }
        self.set(on)?;
        // The kernel probes a forced connector only when its force changes, and radeon drops its
        // copy of the EDID only when it detects.
        for detour in [if on == Force::On { Force::OnDigital } else { Force::On }, Force::None] {
            if !is_done() {
                self.set(detour)?;
                self.set(on)?;
            }
        }
        if self.method == Method::Hotplug {
            // It measures the link that the force has capped, or brings back the sink of an empty
            // port that was forced before.
            self.trigger_hotplug(true)?;
        }
        Ok(())
    }

    /// Makes a connector that has `force` look unplugged.
    pub fn unplug(&mut self, force: Force) -> Result<(), Error> {
        if (self.method, force) != (Method::Hotplug, Force::None) {
            return self.set(Force::Off);
        }
        self.trigger_hotplug(false)?;
        self.set(Force::None)
    }

    /// Undoes [`Self::unplug`].
    pub fn plug(&mut self, force: Force) -> Result<(), Error> {
        match (self.method, force) {
            (Method::Hotplug, Force::None) => self.trigger_hotplug(true)?,
            // Straight from `off`, amdgpu would show no EDID.
            (Method::Force, _) => self.set(Force::On)?,
            _ => {}
        }
        self.set(force)
    }

    /// Finds out a force that nothing shows, and leaves it set. A monitor that goes when the kernel
    /// detects was forced on. A force that changes nothing cannot be found, and is lost.
    pub fn find_force(&mut self, was_connected: bool) -> Result<Force, Error> {
        self.set(Force::None)?;
        let force = match (was_connected, self.is_connected()) {
            (true, false) => Force::On,
            (false, true) => Force::Off,
            _ => return Ok(Force::None),
        };
        self.set(force).map(|()| force)
    }

    fn set(&mut self, force: Force) -> Result<(), Error> {
        if self.method == Method::Docking && force != Force::None {
            let why = "forcing a dock's port can crash amdgpu, so that is never done";
            return Err(Error::of(self.name.as_str(), why));
        }
        self.has_forced |= matches!(force, Force::On | Force::OnDigital);
        let path = self.name.path("status");
        write_sysfs(&path, force.word().as_bytes()).map_err(|error| cannot_write(&path, error))
    }

    /// amdgpu copies 42 bytes whatever the length of the write. If they do not start with a number
    /// and its end, it takes them for 0, which unplugs the monitor.
    fn trigger_hotplug(&self, plugged: bool) -> Result<(), Error> {
        let mut request = [0; 42];
        request[..2].copy_from_slice(if plugged { b"1\n" } else { b"0\n" });
        let path = debug_file(&self.name, "trigger_hotplug");
        write_sysfs(&path, &request).map_err(|error| cannot_write(&path, error))
    }

    fn is_connected(&self) -> bool {
        self.name.read_status().is_ok_and(|status| status != Status::Disconnected)
    }
}

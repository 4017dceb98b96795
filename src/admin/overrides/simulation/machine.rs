//! What an administrator and the hardware do to the fake kernel, and how the service follows.

use std::fmt;
use std::sync::LazyLock;

use fastrand::Rng;

use super::kernel::{DOCK_PORTS, Kernel, OWN_PORTS, Setup};
use crate::admin::Error;
use crate::admin::overrides::apply;
use crate::admin::overrides::host::{Looker, look, observe};
use crate::admin::overrides::plan::Desktop;
use crate::admin::overrides::remove::Removal;
use crate::admin::overrides::round::Rounds;
use crate::drm::Scope;

pub type Port = &'static str;
pub const MONITORS: [&str; 2] = ["own", "other"];
/// An override can be a copy of a monitor's own EDID, as it is for a TV that is off at boot.
pub const OVERRIDES: [&str; 3] = ["fixed", "fixed", "other"];

/// The name is the monitor's model, and so is part of its id.
pub fn edid(name: &str) -> Vec<u8> {
    static EDIDS: LazyLock<[(&str, Vec<u8>); 3]> = LazyLock::new(|| {
        ["own", "other", "fixed"].map(|name| (name, edidd_rig::edid::monitor(name, "A7")))
    });
    EDIDS.iter().find(|(known, _)| *known == name).unwrap().1.clone()
}

pub fn name_of(bytes: &[u8]) -> &'static str {
    MONITORS.into_iter().chain(OVERRIDES).find(|name| edid(name) == bytes).unwrap_or("none")
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Keep,
    Persist,
    /// The administrator answers no.
    Revert,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Plug(Port, &'static str),
    Unplug(Port),
    Apply { port: Port, edid: &'static str, enable: bool, ending: Ending },
    Remove(Port),
    RemoveTemporary(Port),
    RemoveAll,
    ReloadDriver,
    Reboot,
}

impl Action {
    /// Picks an action that makes sense on this machine.
    pub fn random(random: &mut Rng, kernel: &Kernel) -> Self {
        let any_port = random.choice([&OWN_PORTS[..], &DOCK_PORTS].concat()).unwrap();
        let port = random.choice(kernel.ports()).unwrap();
        match random.u8(..100) {
            ..35 if kernel.monitors.contains_key(any_port) => Self::Unplug(any_port),
            ..45 if !kernel.monitors.contains_key(any_port) => {
                Self::Plug(any_port, random.choice(MONITORS).unwrap())
            }
            0..78 => Self::Apply {
                port,
                // A copy of a monitor's own EDID cannot show that the kernel has refused its file.
                // Behind a dock, where there is no DDC, it cannot be told from that monitor either.
                edid: random
                    .choice(OVERRIDES)
                    .filter(|_| !kernel.setup.refuses_run && OWN_PORTS.contains(&port))
                    .unwrap_or("fixed"),
                enable: random.u8(..10) < if kernel.monitors.contains_key(port) { 3 } else { 9 },
                ending: random
                    .choice([
                        Ending::Keep,
                        Ending::Keep,
                        Ending::Persist,
                        Ending::Persist,
                        Ending::Revert,
                    ])
                    .unwrap(),
            },
            78..87 => Self::Remove(port),
            87..94 => Self::RemoveTemporary(port),
            94..96 => Self::RemoveAll,
            96..98 => Self::ReloadDriver,
            _ => Self::Reboot,
        }
    }

    pub fn is_possible(self, kernel: &Kernel) -> bool {
        match self {
            Self::Plug(port, _) => !kernel.monitors.contains_key(port),
            Self::Unplug(port) => kernel.monitors.contains_key(port),
            _ => self.port().is_none_or(|port| kernel.connectors.contains_key(port)),
        }
    }

    pub fn port(self) -> Option<Port> {
        match self {
            Self::Plug(port, _) | Self::Unplug(port) | Self::Apply { port, .. } => Some(port),
            Self::Remove(port) | Self::RemoveTemporary(port) => Some(port),
            Self::RemoveAll | Self::ReloadDriver | Self::Reboot => None,
        }
    }
}

/// This is the form that the guest reads.
impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Plug(port, monitor) => write!(f, "plug {port} {monitor}"),
            Self::Unplug(port) => write!(f, "unplug {port}"),
            Self::Apply { port, edid, enable, ending } => {
                let enable = if enable { " --enable" } else { "" };
                let ending = match ending {
                    Ending::Keep => " --yes",
                    Ending::Persist => " --yes --persist",
                    Ending::Revert => "",
                };
                write!(f, "apply {port} {edid}.bin{enable}{ending}")
            }
            Self::Remove(port) => write!(f, "remove {port}"),
            Self::RemoveTemporary(port) => write!(f, "remove {port} --temporary"),
            Self::RemoveAll => f.write_str("remove --all"),
            Self::ReloadDriver => f.write_str("reload"),
            Self::Reboot => f.write_str("reboot"),
        }
    }
}

pub struct Machine {
    pub kernel: Kernel,
    /// The service runs only while there is a persistent override.
    service: Option<Rounds>,
}

impl Machine {
    pub fn new(setup: Setup) -> Self {
        Self { kernel: Kernel::new(setup), service: None }
    }

    pub fn act(&mut self, action: Action) -> Result<(), Error> {
        let kernel = &mut self.kernel;
        let name = action.port().and_then(|port| Some(kernel.connectors.get(port)?.name.clone()));
        let mut removal = Removal::default();
        match action {
            Action::Plug(port, monitor) => kernel.plug(port, Some(edid(monitor))),
            Action::Unplug(port) => kernel.plug(port, None),
            Action::Apply { edid: file, enable, ending, .. } => {
                let name = &name.unwrap();
                let world = look(kernel, name, Looker::Administrator)?;
                let request = apply::request(&world, name, &edid(file), enable)?;
                let loaded = apply::load(kernel, &world, name, &request)?;
                match ending {
                    // `apply` asks nothing about an EDID that is not in force yet.
                    Ending::Revert if !loaded.awaits_docking => {
                        _ = apply::revert(kernel, name, &loaded)?
                    }
                    Ending::Persist => _ = apply::persist(kernel, name, &request)?,
                    Ending::Keep | Ending::Revert => {}
                }
            }
            Action::Remove(_) => removal.of_connector(kernel, &name.unwrap())?,
            Action::RemoveTemporary(_) => removal.temporary(kernel, &name.unwrap())?,
            Action::RemoveAll => return removal.all(kernel).pop().map_or(Ok(()), Err),
            Action::ReloadDriver => kernel.reload_driver(),
            Action::Reboot => {
                kernel.boot();
                self.service = None;
            }
        }
        Ok(())
    }

    /// Lets the service handle every event, including those that it causes itself.
    pub fn settle(&mut self) {
        let has_persistent = observe(&mut self.kernel).unwrap().persistent_requests().count() > 0;
        self.kernel.has_event |= self.service.is_none();
        self.service = has_persistent.then(|| self.service.take().unwrap_or_default());
        let Some(service) = &mut self.service else { return };
        for _ in 0..5 {
            if !std::mem::take(&mut self.kernel.has_event) {
                return;
            }
            service.run(&mut self.kernel, &Scope::Everything, Desktop::MayBeReacting).unwrap();
        }
        panic!("the service keeps answering its own events");
    }

    /// systemd starts a service again after it has been killed.
    pub fn restart_service(&mut self) {
        self.service = None;
    }
}

//! What an administrator and the hardware do to the fake kernel, and how the service follows.

use std::sync::LazyLock;
use std::time::Duration;

use edidd_admin::Error;
use edidd_admin::overrides::apply;
use edidd_admin::overrides::host::{Looker, look};
use edidd_admin::overrides::plan::Desktop;
use edidd_admin::overrides::remove::Removal;
use edidd_admin::overrides::round::Rounds;
use edidd_hardware::drm::Scope;
use edidd_rig::edid::{Builder, monitor};
use edidd_state::ConnectorName;
use fastrand::Rng;

use crate::kernel::{DOCK_PORTS, Kernel, OWN_PORTS, Setup};

pub type Socket = &'static str;
/// `twin` has the id of `other`, and was made in another year. `blank` has an empty EEPROM.
pub const MONITORS: [&str; 4] = ["own", "other", "twin", "blank"];
const OWNERS: [&str; 6] = ["own", "other", "twin", "blank", "empty", "any"];

/// Each monitor's own EDID, and two overrides such as `own-1` that were made for each owner.
pub static EDIDS: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let named = |name: &str| Builder::new().text(1, 0xfc, name.as_bytes());
    let overrides =
        OWNERS.iter().flat_map(|owner| [1, 2].map(|number| format!("{owner}-{number}")));
    let mut edids: Vec<_> = overrides.map(|name| (name.clone(), named(&name).build())).collect();
    let monitors = [
        monitor("own", "A7"),
        named("other").build(),
        named("other").set(17, "14").build(),
        vec![0xff; 128],
    ];
    edids.extend(MONITORS.map(String::from).into_iter().zip(monitors));
    edids
});

pub fn edid(name: &str) -> Vec<u8> {
    EDIDS.iter().find(|(known, _)| known == name).unwrap().1.clone()
}

pub fn name_of(bytes: &[u8]) -> &'static str {
    EDIDS.iter().find(|(_, known)| known == bytes).map_or("none", |(name, _)| name)
}

/// What an administrator applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Apply {
    pub port: Socket,
    /// 1 and 2 choose an EDID that is made for the monitor that is there. 0 is an exact copy of that
    /// monitor's EDID, as for a TV that is off at boot, or of `other` on an empty port.
    pub variant: u8,
    pub enable: bool,
    pub any_monitor: bool,
    pub ending: Ending,
}

impl Apply {
    pub fn file(self, kernel: &Kernel) -> &'static str {
        let monitor = kernel.monitor_on(self.port);
        let owner = if self.any_monitor { "any" } else { monitor.unwrap_or("empty") };
        name_of(&edid(&match (self.variant, owner) {
            (0, "empty") => "other".into(),
            (0, "own" | "other" | "twin") => owner.into(),
            (number, _) => format!("{owner}-{}", number.max(1)),
        }))
    }
}

impl Kernel {
    pub fn monitor_on(&self, port: Socket) -> Option<&'static str> {
        self.monitors.get(port).map(|bytes| name_of(bytes))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Keep,
    Persist,
    /// The administrator answers no.
    Revert,
    /// The program is killed at its question.
    Abandon,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Plug(Socket, &'static str),
    Unplug(Socket),
    /// An unplug and a plug, with no time for the service in between.
    Swap(Socket, &'static str),
    /// The same with no unplug, for which many drivers send no event.
    QuietSwap(Socket, &'static str),
    Apply(Apply),
    Remove(Socket),
    RemoveTemporary(Socket),
    RemoveAll,
    ReloadDriver,
    Reboot,
}

impl Action {
    /// Picks an action that makes sense on this machine.
    pub fn random(random: &mut Rng, kernel: &Kernel) -> Self {
        use Ending::*;
        let any_port = random.choice([&OWN_PORTS[..], &DOCK_PORTS].concat()).unwrap();
        let port = random.choice(kernel.ports()).unwrap();
        let (is_occupied, monitor) =
            (kernel.monitors.contains_key(any_port), random.choice(MONITORS).unwrap());
        match random.u8(..100) {
            ..10 if is_occupied => Self::Swap(any_port, monitor),
            ..15 if is_occupied => Self::QuietSwap(any_port, monitor),
            ..35 if is_occupied => Self::Unplug(any_port),
            ..48 if !is_occupied => Self::Plug(any_port, monitor),
            0..78 => Self::Apply(Apply {
                port,
                // A copy of a monitor's own EDID cannot show that the kernel has refused its file.
                variant: random.u8(u8::from(kernel.setup.refuses_run)..3),
                enable: random.u8(..10) < if kernel.monitors.contains_key(port) { 3 } else { 9 },
                any_monitor: random.u8(..6) == 0,
                ending: random.choice([Keep, Keep, Persist, Persist, Revert, Abandon]).unwrap(),
            }),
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
            Self::Unplug(port) | Self::Swap(port, _) | Self::QuietSwap(port, _) => {
                kernel.monitors.contains_key(port)
            }
            _ => self.port().is_none_or(|port| kernel.connectors.contains_key(port)),
        }
    }

    pub fn is_by_hardware(self) -> bool {
        matches!(self, Self::Plug(..) | Self::Unplug(_) | Self::Swap(..) | Self::QuietSwap(..))
    }

    pub fn port(self) -> Option<Socket> {
        match self {
            Self::Plug(port, _) | Self::Unplug(port) | Self::Apply(Apply { port, .. }) => {
                Some(port)
            }
            Self::Swap(port, _) | Self::QuietSwap(port, _) => Some(port),
            Self::Remove(port) | Self::RemoveTemporary(port) => Some(port),
            Self::RemoveAll | Self::ReloadDriver | Self::Reboot => None,
        }
    }

    /// This is the form that the guest reads.
    pub fn describe(self, kernel: &Kernel) -> String {
        match self {
            Self::Plug(port, monitor) | Self::QuietSwap(port, monitor) => {
                format!("plug {port} {monitor}")
            }
            Self::Unplug(port) => format!("unplug {port}"),
            Self::Swap(port, monitor) => format!("swap {port} {monitor}"),
            Self::Apply(apply @ Apply { port, enable, any_monitor, ending, .. }) => {
                let enable = if enable { " --enable" } else { "" };
                let any_monitor = if any_monitor { " --any-monitor" } else { "" };
                let ending = match ending {
                    Ending::Keep => " --yes",
                    Ending::Persist => " --yes --persist",
                    Ending::Revert => "",
                    Ending::Abandon => " (abandoned)",
                };
                format!("apply {port} {}.bin{enable}{any_monitor}{ending}", apply.file(kernel))
            }
            Self::Remove(port) => format!("remove {port}"),
            Self::RemoveTemporary(port) => format!("remove {port} --temporary"),
            Self::RemoveAll => "remove --all".into(),
            Self::ReloadDriver => "reload".into(),
            Self::Reboot => "reboot".into(),
        }
    }
}

pub struct Scenario {
    pub kernel: Kernel,
    /// The service runs only while there is an override.
    service: Option<Rounds>,
    pub is_service_masked: bool,
    pub journal: Vec<String>,
}

impl Scenario {
    pub fn new(setup: Setup) -> Self {
        Self {
            kernel: Kernel::new(setup),
            service: None,
            is_service_masked: false,
            journal: Vec::new(),
        }
    }

    pub fn act(&mut self, action: Action) -> Result<(), Error> {
        let kernel = &mut self.kernel;
        let name = action.port().and_then(|port| Some(kernel.connectors.get(port)?.name.clone()));
        let mut removal = Removal::default();
        match action {
            Action::Plug(port, monitor) | Action::QuietSwap(port, monitor) => {
                kernel.plug(port, Some(edid(monitor)))
            }
            Action::Unplug(port) => kernel.plug(port, None),
            Action::Swap(port, monitor) => {
                kernel.plug(port, None);
                kernel.plug(port, Some(edid(monitor)));
            }
            Action::Apply(apply) => return self.apply(&name.unwrap(), apply),
            Action::Remove(_) => removal.of_connector(kernel, &name.unwrap(), false)?,
            Action::RemoveTemporary(_) => removal.of_connector(kernel, &name.unwrap(), true)?,
            Action::RemoveAll => return removal.all(kernel).pop().map_or(Ok(()), Err),
            Action::ReloadDriver => kernel.reload_driver(),
            Action::Reboot => {
                kernel.boot();
                self.restart_service();
            }
        }
        Ok(())
    }

    fn apply(&mut self, name: &ConnectorName, apply: Apply) -> Result<(), Error> {
        let (kernel, Apply { enable, any_monitor, ending, .. }) = (&mut self.kernel, apply);
        let (world, bytes) = (look(kernel, name, Looker::Administrator)?, edid(apply.file(kernel)));
        let request =
            apply::request(&world, name, &bytes, apply::Options { enable, any_monitor }, None)?;
        self.service.get_or_insert_default();
        let loaded = apply::load(kernel, &world, name, &request)?;
        // `apply` asks nothing about an EDID that is not in force yet.
        if matches!(ending, Ending::Revert | Ending::Abandon) && !loaded.awaits_docking {
            self.settle();
            if ending == Ending::Revert {
                apply::revert(&mut self.kernel, name, &request)?;
            }
            return Ok(());
        }
        assert!(apply::keep(kernel, &request, None)?);
        if ending == Ending::Persist {
            apply::persist(kernel, &request)?;
        }
        Ok(())
    }

    /// Lets the service handle every event and every change of its files, including those that it
    /// causes itself. Returns how long it then waits for a trial to end.
    pub fn settle(&mut self) -> Option<Duration> {
        let mut service = self.service.take().filter(|_| !self.is_service_masked)?;
        for _ in 0..6 {
            let kernel = &mut self.kernel;
            let no_card = Scope::Cards(Default::default());
            let hotplugged =
                if std::mem::take(&mut kernel.has_hotplug) { Scope::Everything } else { no_card };
            let steps_before = kernel.steps.len();
            kernel.has_event = false;
            let round = service
                .run(kernel, &Scope::Everything, &hotplugged, Desktop::MayBeReacting)
                .ok()?;
            self.journal.extend(round.news);
            if !round.has_overrides && round.holders.is_empty() {
                return None;
            }
            if !kernel.has_event && kernel.steps.len() == steps_before {
                self.service = Some(service);
                return round.trial_ends_in;
            }
        }
        panic!("the service keeps answering its own events");
    }

    /// Lets time pass until the service has nothing to wait for.
    pub fn rest(&mut self) {
        while let Some(time) = self.settle() {
            assert!(time <= Duration::from_secs(21));
            self.kernel.now_ms += time.as_millis() as u64;
        }
    }

    /// systemd starts a service at boot, and again after it has been killed.
    pub fn restart_service(&mut self) {
        self.service = Some(Rounds::default());
        self.kernel.has_hotplug = true;
    }
}

//! What the manual promises after each action. It knows nothing of records or plans.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use edidd_admin::Error;
use edidd_admin::overrides::host::observe;
use edidd_admin::overrides::parameters::ENTRIES;
use edidd_admin::overrides::step::Step;
use edidd_admin::overrides::stored::Term;
use edidd_state::Force;

use crate::kernel::{DOCK_PORTS, Kernel, OWN_PORTS, User};
use crate::scenario::{Action, Ending, MONITORS, Socket, edid, name_of};

/// Other people's files, in each folder that we use or might take for ours.
const FOREIGN: [&str; 6] = [
    "/root/edidd/card0-DP-1-0123abcd.bin",
    "/lib/firmware/edidd/notes.txt",
    "/opt/fw/edidd/tv.bin",
    "/opt/fw/ten.bin",
    "/etc/edidd/overrides/notes.conf",
    "/etc/edidd/overrides/README",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Wish {
    port: Socket,
    edid: &'static str,
    enable: bool,
    /// One of [`MONITORS`], `any`, or `blank` for an empty port too, since neither has an EDID.
    owner: &'static str,
    is_persistent: bool,
}

impl Wish {
    fn fits(&self, monitor: Option<&str>) -> bool {
        match monitor {
            None => self.enable,
            Some("blank") if self.enable => true,
            Some(monitor) => {
                ["any", monitor].contains(&self.owner) || self.enable && self.edid == monitor
            }
        }
    }
}

pub struct Expected {
    /// The overrides on the card's own ports, oldest first.
    wishes: Vec<Wish>,
    /// The ports on which a change was killed, or on which a command has reported a failure.
    uncertain: BTreeSet<Socket>,
    /// The ports on which amdgpu may have shown a monitor that was not there. If a real monitor is
    /// plugged in then, the status does not change, so the desktop keeps its old modes.
    haunted: BTreeSet<Socket>,
    at_start: BTreeMap<PathBuf, Vec<u8>>,
}

impl Expected {
    pub fn new(kernel: &mut Kernel) -> Self {
        kernel.files.extend(FOREIGN.map(|path| (path.into(), b"theirs".to_vec())));
        let (wishes, uncertain, haunted) = Default::default();
        Self { wishes, uncertain, haunted, at_start: kernel.files.clone() }
    }

    pub fn is_certain(&self) -> bool {
        self.uncertain.is_empty()
    }

    pub fn after(
        &mut self,
        action: Action,
        result: Result<(), Error>,
        before: &Kernel,
        kernel: &Kernel,
    ) {
        if kernel.setup.is_amdgpu && !kernel.setup.has_debugfs {
            self.haunted.extend(&self.uncertain);
        }
        if let Some(port) = action.port().filter(|_| action.is_by_hardware()) {
            self.check_others_are_left_alone(port, kernel);
            // A desktop like sway keeps the last monitor's modes if the status does not change.
            if matches!(action, Action::QuietSwap(..))
                || kernel.setup.is_amdgpu && matches!(action, Action::Swap(..))
            {
                self.haunted.insert(port);
            }
            // With no bus, nothing shows what happens behind a force.
            if !has_bus(port, kernel) && shown(before, port).1 {
                self.uncertain.insert(port);
            }
        }
        match action {
            Action::Apply(apply) if result.is_ok() => {
                let monitor = kernel.monitor_on(apply.port).unwrap_or("blank");
                let owner = if apply.any_monitor { "any" } else { monitor };
                let terms: &[bool] = match apply.ending {
                    Ending::Revert | Ending::Abandon => &[],
                    Ending::Keep => &[false],
                    Ending::Persist => &[false, true],
                };
                for &is_persistent in terms {
                    let (port, edid, enable) = (apply.port, apply.file(kernel), apply.enable);
                    self.wishes.retain(|it| {
                        (it.port, it.owner, it.is_persistent) != (port, owner, is_persistent)
                    });
                    self.wishes.push(Wish { port, edid, enable, owner, is_persistent });
                }
            }
            Action::Remove(port) | Action::RemoveTemporary(port) => {
                self.remove(port, action == Action::RemoveTemporary(port), &result, before)
            }
            Action::RemoveAll => (self.wishes, self.uncertain) = Default::default(),
            Action::Reboot => {
                self.wishes.retain(|wish| wish.is_persistent);
                self.uncertain.clear();
            }
            _ => {}
        }
        if let Err(failure) = result {
            self.check_failure(action, &failure.to_string(), kernel);
        }
        if !self.is_certain() {
            self.wishes =
                self.read_wishes(&mut kernel.clone(), |port| self.uncertain.contains(port));
        }
    }

    /// `remove` is for the monitor that is there. On an empty port it is for the override that is in
    /// force, or else for the only one.
    fn remove(
        &mut self,
        port: Socket,
        only_temporary: bool,
        result: &Result<(), Error>,
        before: &Kernel,
    ) {
        let is_stored = |wish: Wish| self.wishes.contains(&Wish { is_persistent: true, ..wish });
        let mut meant: Vec<_> = self.wishes.iter().copied().filter(|it| it.port == port).collect();
        meant.retain(|&wish| !only_temporary || !is_stored(wish));
        match (before.monitor_on(port), shown(before, port)) {
            (monitor @ Some(_), _) => meant.retain(|wish| wish.fits(monitor)),
            (None, (edid, true)) => {
                let in_force =
                    self.wishes.iter().filter(|it| it.port == port && Some(it.edid) == edid);
                let owners: BTreeSet<_> = in_force.map(|wish| wish.owner).collect();
                meant.retain(|wish| owners.contains(wish.owner));
                self.uncertain.extend((owners.len() > 1).then_some(port));
            }
            (None, _) if meant.iter().any(|wish| wish.owner != meant[0].owner) => {
                let is_refused =
                    result.as_ref().is_err_and(|it| it.to_string().contains("several"));
                return assert!(
                    is_refused || self.uncertain.contains(port) || DOCK_PORTS.contains(&port)
                );
            }
            (None, _) => {}
        }
        self.wishes.retain(|wish| !meant.contains(wish));
    }

    /// The service may fail only where a command may.
    pub fn read_journal(&mut self, action: Action, journal: &[String], kernel: &Kernel) {
        for line in
            journal.iter().filter(|line| line.contains("failed") || line.contains("did not take"))
        {
            self.check_failure(action, line, kernel);
        }
    }

    fn check_failure(&mut self, action: Action, why: &str, kernel: &Kernel) {
        let is_refusal =
            ["--enable forces it on", "can crash", "was interrupted", "--any-monitor", "several"]
                .iter()
                .any(|it| why.contains(it));
        if is_refusal {
            let port = action.port().unwrap();
            let has_cause = kernel.monitor_on(port).is_none_or(|it| it == "blank")
                || DOCK_PORTS.contains(&port);
            return assert!(has_cause || self.uncertain.contains(port), "{why}");
        }
        let named = |port: &Socket| why.contains(kernel.connectors[port].name.as_str());
        for port in kernel.ports().into_iter().filter(named) {
            // amdgpu cannot revert behind a dock, and it cannot drop an emulated sink without
            // debugfs.
            let is_stuck =
                kernel.setup.is_amdgpu && (DOCK_PORTS.contains(&port) || !kernel.setup.has_debugfs);
            assert!(is_stuck, "{why}");
            self.uncertain.insert(port);
        }
        if action == Action::RemoveAll {
            self.uncertain.extend(kernel.ports());
        }
    }

    /// The program may have died on either side of storing or deleting an override.
    pub fn after_kill(&mut self, action: Action, kernel: &mut Kernel) {
        self.uncertain.extend(action.port().map_or(kernel.ports(), |port| vec![port]));
        self.wishes = self.read_wishes(kernel, |port| self.uncertain.contains(port));
    }

    /// Takes the wishes for some ports from the files, where we cannot predict them.
    fn read_wishes(&self, kernel: &mut Kernel, is_read: impl Fn(Socket) -> bool) -> Vec<Wish> {
        let world = observe(kernel).unwrap();
        let read = world.stored.iter().rev().filter_map(|it| {
            let request = &it.request;
            let port =
                OWN_PORTS.into_iter().find(|port| request.port.ends_with(port) && is_read(port))?;
            let monitor = request.unit.as_ref().map_or("blank", |unit| name_of(unit.bytes()));
            let owner = if request.any_monitor { "any" } else { monitor };
            let is_persistent = it.term == Term::Persistent;
            Some(Wish {
                port,
                edid: name_of(&request.edid),
                enable: request.enable,
                owner,
                is_persistent,
            })
        });
        self.wishes.iter().copied().filter(|wish| !is_read(wish.port)).chain(read).collect()
    }

    /// The ports of a dock share their overrides, so they count as one.
    fn check_others_are_left_alone(&self, port: Socket, kernel: &Kernel) {
        // Where DDC cannot tell the monitor, each hotplug makes the service look behind the override.
        let is_told = |port| has_bus(port, kernel) && kernel.monitor_on(port) != Some("blank");
        let others = OWN_PORTS
            .into_iter()
            .filter(|&it| it != port && is_told(it) && !self.uncertain.contains(it));
        for other in others {
            let is_about = |step: &&Step| format!("{step:?}").contains(&format!("card0-{other}"));
            // The list of firmware files is shared, and any change may clear away an earlier boot's file.
            let is_own = |step: &&Step| !matches!(step, Step::Set(..) | Step::Discard(_));
            assert_eq!(kernel.steps.iter().filter(is_own).find(is_about), None, "on {other}");
        }
        let is_unrelated =
            OWN_PORTS.contains(&port) && self.wishes.iter().all(|it| it.port != port);
        let has_docks = kernel.ports().len() > OWN_PORTS.len();
        if is_unrelated && self.is_certain() && !has_docks && OWN_PORTS.into_iter().all(is_told) {
            assert_eq!(kernel.steps, [], "an unrelated event caused steps");
        }
    }

    pub fn check(&self, kernel: &mut Kernel) {
        assert!(
            observe(kernel).unwrap().stored.iter().all(|it| !it.is_trial()),
            "a trial has not ended"
        );
        for path in FOREIGN {
            assert_eq!(kernel.files.get(&PathBuf::from(path)), Some(&b"theirs".to_vec()), "{path}");
        }
        let mut made = kernel.files.keys().filter(|path| !self.at_start.contains_key(*path));
        assert_eq!(made.find(|path| path.starts_with("/root")), None);
        for port in kernel.ports() {
            self.check_owner(port, kernel);
            if !self.uncertain.contains(port) {
                self.check_picture(port, kernel);
            }
        }
    }

    /// A monitor that is plugged into an empty port sees no other's override even for a moment. Only
    /// a port that is forced on has to keep one until the service has seen the monitor.
    pub fn check_first_picture(&self, port: Socket, kernel: &Kernel) {
        if !shown(kernel, port).1 {
            self.check_owner(port, kernel);
        }
    }

    /// Each override's name says who it was made for, so this does not depend on the wishes.
    fn check_owner(&self, port: Socket, kernel: &Kernel) {
        let (Some(monitor), (Some(edid), is_forced)) =
            (kernel.monitor_on(port), shown(kernel, port))
        else {
            return;
        };
        let owner = edid.split('-').next().unwrap();
        let is_hidden = is_forced && (monitor == "blank" || !has_bus(port, kernel));
        // amdgpu cannot be made to read behind a dock, and a force is its only way without debugfs.
        let is_stuck =
            kernel.setup.is_amdgpu && !kernel.setup.has_debugfs && self.uncertain.contains(port);
        assert!(
            ["any", "none", monitor].contains(&owner) || is_hidden || is_stuck,
            "{monitor} on {port} is shown {edid}"
        );
    }

    fn check_picture(&self, port: Socket, kernel: &Kernel) {
        let (monitor, (edid, is_forced)) = (kernel.monitor_on(port), shown(kernel, port));
        if DOCK_PORTS.contains(&port) {
            let has_picture = edid.is_some_and(|it| it != "none" || monitor == Some("blank"));
            return assert!(has_picture, "{port} has lost its picture");
        }
        let mut fitting: Vec<_> =
            self.wishes.iter().filter(|it| it.port == port && it.fits(monitor)).collect();
        fitting.sort_by_key(|wish| !wish.is_persistent);
        // A port that has fallen silent keeps the forced override that it had.
        let is_silent = monitor.is_none_or(|it| it == "blank");
        let kept =
            fitting.iter().find(|it| is_silent && is_forced && it.enable && Some(it.edid) == edid);
        let wish = kept.or(fitting.last());
        let own = monitor.map(|it| if it == "blank" { "none" } else { it });
        assert_eq!(edid, wish.map(|wish| wish.edid).or(own), "the picture on {port}");
        assert_eq!(is_forced, wish.is_some_and(|wish| wish.enable), "the force on {port}");
        if kernel.setup.user == User::Desktop && !self.haunted.contains(port) {
            let on_desktop = kernel.connectors[port].on_desktop.as_deref().map(name_of);
            assert_eq!(on_desktop, edid, "the desktop on {port}");
        }
    }

    pub fn check_no_trace(&self, kernel: &Kernel) {
        assert!(self.is_certain(), "`remove --all` has failed");
        let mut files = kernel.files.clone();
        files.retain(|path, bytes| !(path.as_os_str() == ENTRIES && bytes.is_empty()));
        assert_eq!(files.keys().collect::<Vec<_>>(), self.at_start.keys().collect::<Vec<_>>());
        assert!(files == self.at_start, "a parameter has changed");
        for (port, connector) in &kernel.connectors {
            let mut probed = kernel.clone();
            probed.fill_modes(port);
            let own = kernel
                .monitors
                .get(port)
                .cloned()
                .filter(|it| *it != edid(MONITORS[3]))
                .unwrap_or_default();
            let found = (connector.force, name_of(&probed.connectors[port].edid));
            assert_eq!(found, (Force::None, name_of(&own)), "{port}");
        }
    }
}

/// What a desktop would find if it started now, and whether the port is forced on.
pub fn shown(kernel: &Kernel, port: Socket) -> (Option<&'static str>, bool) {
    if !kernel.connectors.contains_key(port) {
        return (None, false);
    }
    let mut probed = kernel.clone();
    probed.fill_modes(port);
    let connector = &probed.connectors[port];
    (connector.is_connected.then(|| name_of(&connector.edid)), connector.force != Force::None)
}

fn has_bus(port: Socket, kernel: &Kernel) -> bool {
    OWN_PORTS.contains(&port) && !kernel.setup.lacks_ddc
}

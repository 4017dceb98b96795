//! What the manual promises after each action. It knows nothing of records or plans.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::kernel::{DOCK_PORTS, Kernel, OWN_PORTS, User};
use super::machine::{Action, Ending, Port, name_of};
use crate::admin::Error;
use crate::admin::overrides::host::observe;
use crate::admin::overrides::parameters::ENTRIES;
use crate::admin::overrides::step::Step;
use crate::model::Force;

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
    edid: &'static str,
    enable: bool,
    monitor: Option<&'static str>,
}

pub struct Expected {
    temporary: BTreeMap<Port, Wish>,
    persistent: BTreeMap<Port, Wish>,
    /// The ports on which a change was killed, or on which a command has reported a failure.
    uncertain: BTreeSet<Port>,
    /// The ports on which amdgpu may have shown a monitor that was not there. If a real monitor is
    /// plugged in then, the status does not change, so the desktop keeps its old modes.
    haunted: BTreeSet<Port>,
    at_start: BTreeMap<PathBuf, Vec<u8>>,
}

impl Expected {
    pub fn new(kernel: &mut Kernel) -> Self {
        kernel.files.extend(FOREIGN.map(|path| (path.into(), b"theirs".to_vec())));
        let (temporary, persistent, uncertain, haunted) = Default::default();
        Self { temporary, persistent, uncertain, haunted, at_start: kernel.files.clone() }
    }

    pub fn is_certain(&self) -> bool {
        self.uncertain.is_empty()
    }

    pub fn after(&mut self, action: Action, result: Result<(), Error>, kernel: &Kernel) {
        if kernel.setup.is_amdgpu && !kernel.setup.has_debugfs {
            self.haunted.extend(&self.uncertain);
        }
        if let Action::Plug(port, _) | Action::Unplug(port) = action {
            self.check_others_are_left_alone(port, kernel);
        }
        match action {
            Action::Apply { port, edid, enable, ending } if result.is_ok() => {
                let monitor = kernel.monitors.get(port).map(|bytes| name_of(bytes));
                let wish = Wish { edid, enable, monitor };
                match ending {
                    Ending::Revert => {}
                    Ending::Keep if self.persistent.get(port) != Some(&wish) => {
                        self.temporary.insert(port, wish);
                    }
                    Ending::Keep | Ending::Persist => {
                        self.temporary.remove(port);
                        self.persistent.insert(port, wish);
                    }
                }
            }
            Action::Remove(port) => {
                self.persistent.remove(port);
                self.temporary.remove(port);
                self.uncertain.remove(port);
            }
            Action::RemoveTemporary(port) => _ = self.temporary.remove(port),
            Action::RemoveAll => {
                (self.temporary, self.persistent, self.uncertain) = Default::default()
            }
            // A force ends with its connector. Without the service, nothing then clears the record.
            Action::ReloadDriver => {
                let forced = self.temporary.extract_if(.., |_, wish| wish.enable);
                self.uncertain.extend(forced.map(|(port, _)| port));
            }
            Action::Reboot => (self.temporary, self.uncertain) = Default::default(),
            Action::Apply { .. } | Action::Plug(..) | Action::Unplug(_) => {}
        }
        if let Err(failure) = result {
            self.check_failure(action, &failure.to_string(), kernel);
        }
    }

    fn check_failure(&mut self, action: Action, why: &str, kernel: &Kernel) {
        let is_refusal = ["--enable forces it on", "can crash", "was interrupted"]
            .iter()
            .any(|it| why.contains(it));
        if is_refusal {
            let port = action.port().unwrap();
            let has_cause = !kernel.monitors.contains_key(port) || DOCK_PORTS.contains(&port);
            return assert!(has_cause || self.uncertain.contains(port), "{why}");
        }
        let named = |port: &Port| why.contains(kernel.connectors[port].name.as_str());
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

    /// The program may have died on either side of storing or deleting a persistent override.
    pub fn after_kill(&mut self, action: Action, kernel: &mut Kernel) {
        self.uncertain.extend(action.port().map_or(kernel.ports(), |port| vec![port]));
        let world = observe(kernel).unwrap();
        let wish_of = |port: Port| {
            let request = world.persistent_requests().find(|it| it.port.ends_with(port))?;
            let monitor =
                request.monitor.as_ref().map(|id| if id.contains("own") { "own" } else { "other" });
            Some((port, Wish { edid: name_of(&request.edid), enable: request.enable, monitor }))
        };
        self.persistent = OWN_PORTS.into_iter().filter_map(wish_of).collect();
    }

    /// The ports of a dock share their overrides, so they count as one.
    fn check_others_are_left_alone(&self, port: Port, kernel: &Kernel) {
        let others =
            OWN_PORTS.into_iter().filter(|other| *other != port && !self.uncertain.contains(other));
        for other in others {
            let is_about = |step: &&Step| format!("{step:?}").contains(&format!("card0-{other}"));
            // The list of firmware files is shared, and any change may clear away an earlier boot's file.
            let is_own = |step: &&Step| !matches!(step, Step::Set(..) | Step::Discard(_));
            assert_eq!(kernel.steps.iter().filter(is_own).find(is_about), None, "on {other}");
        }
        let is_unrelated = OWN_PORTS.contains(&port) && !self.persistent.contains_key(port);
        let has_docks = kernel.ports().len() > OWN_PORTS.len();
        if is_unrelated && self.is_certain() && !has_docks {
            assert_eq!(kernel.steps, [], "an unrelated event caused steps");
        }
    }

    pub fn check(&self, kernel: &Kernel) {
        for path in FOREIGN {
            assert_eq!(kernel.files.get(&PathBuf::from(path)), Some(&b"theirs".to_vec()), "{path}");
        }
        let mut made = kernel.files.keys().filter(|path| !self.at_start.contains_key(*path));
        assert_eq!(made.find(|path| path.starts_with("/root")), None);
        for port in kernel.ports().into_iter().filter(|port| !self.uncertain.contains(port)) {
            self.check_picture(port, kernel);
        }
    }

    fn check_picture(&self, port: Port, kernel: &Kernel) {
        let monitor = kernel.monitors.get(port).map(|bytes| name_of(bytes));
        let applies = |wish: &&Wish| wish.enable || wish.monitor == monitor;
        let wish = self.temporary.get(port).or(self.persistent.get(port).filter(applies));
        let is_forced = wish.is_some_and(|wish| wish.enable);

        // This is what a desktop would find if it started now.
        let mut probed = kernel.clone();
        probed.fill_modes(port);
        let connector = &probed.connectors[port];
        let shown = connector.is_connected.then(|| name_of(&connector.edid));
        if DOCK_PORTS.contains(&port) {
            return assert!(shown.is_some_and(|it| it != "none"), "{port} has lost its picture");
        }
        let wanted =
            wish.filter(|_| is_forced || monitor.is_some()).map(|wish| wish.edid).or(monitor);
        assert_eq!(shown, wanted, "the picture on {port}");
        assert_eq!(connector.force != Force::None, is_forced, "the force on {port}");
        if kernel.setup.user == User::Desktop && !self.haunted.contains(port) {
            let on_desktop = connector.on_desktop.as_deref().map(name_of);
            assert_eq!(on_desktop, wanted, "the desktop on {port}");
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
            let own = kernel.monitors.get(port).cloned().unwrap_or_default();
            let found = (connector.force, name_of(&probed.connectors[port].edid));
            assert_eq!(found, (Force::None, name_of(&own)), "{port}");
        }
    }
}

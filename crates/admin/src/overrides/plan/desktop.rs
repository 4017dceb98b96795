//! The stages that make the desktop use a connector's new EDID.
//!
//! An event is enough for mutter. wlroots reads a connector only if its status has changed, and
//! KWin keeps the mode that it is using. All three react to an unplug followed by a plug, so we
//! simulate those.

use edidd_state::Force;

use super::{Job, Stage, Step};
use crate::overrides::world::{Method, Seen, World};

/// What a desktop may be doing with a connector.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Desktop {
    /// The machine is booting, so there is no desktop yet.
    NotStarted,
    /// The desktop has just heard of the monitor, and may be about to turn it on.
    MayBeReacting,
    Settled,
}

impl Job {
    pub(super) fn tell_desktop(&mut self, world: &World, seen: &Seen) -> Result<Vec<Step>, String> {
        let name = self.name().clone();
        self.is_desktop_stale |= self.start.is_connected() && self.start != seen.shown();
        self.has_told_desktop = true;
        let mut siblings = world.connectors.iter().filter(|(other, _)| other.card() == name.card());
        let is_in_use = siblings.any(|(_, other)| other.is_enabled == Some(true))
            || seen.is_card_open == Some(true);
        let is_watched = seen.is_connected
            && match self.desktop {
                Desktop::NotStarted => false,
                Desktop::MayBeReacting => is_in_use || seen.is_card_open.is_none(),
                Desktop::Settled => is_in_use,
            };
        let (announce, wait) =
            (Step::Announce(name.clone()), Step::AwaitEnabled(name.clone(), true));
        let advice = match seen.method {
            _ if !is_watched => None,
            _ if !self.is_desktop_stale => {
                let is_new = is_in_use && !self.start.is_connected();
                let steps = if is_new { vec![announce, wait] } else { vec![announce] };
                return self.then(Stage::Confirm, steps);
            }
            // A built-in panel would not come back after a simulated unplug, and amdgpu can crash
            // behind a dock.
            _ if name.is_builtin() => Some(
                "a built-in panel has no hotplug, so if the desktop keeps its old modes, log out and log in again",
            ),
            Method::Docking => {
                Some("if the desktop keeps the old modes, plug the monitor in again")
            }
            _ => {
                let may_light_it = is_in_use && self.desktop == Desktop::MayBeReacting;
                return self
                    .then(Stage::Unplug, may_light_it.then_some(wait).into_iter().collect());
            }
        };
        self.warnings.extend(advice.map(|advice| format!("{name}: {advice}")));
        self.then(Stage::Confirm, vec![announce])
    }

    pub(super) fn unplug(&mut self, seen: &Seen) -> Result<Vec<Step>, String> {
        let Some(force) = self.record.force else { return self.lift_force(Stage::Unplug) };
        let (name, was_enabled) = (self.name().clone(), seen.is_enabled == Some(true));
        let mut steps = match (seen.method, force) {
            (Method::Hotplug, Force::None) => {
                vec![Step::Hotplug(name.clone(), false), Step::Force(name.clone(), Force::None)]
            }
            _ => vec![Step::Force(name.clone(), Force::Off)],
        };
        steps.push(Step::Announce(name.clone()));
        steps.push(if was_enabled { Step::AwaitEnabled(name, false) } else { Step::Pause });
        self.then(Stage::Plug { was_enabled }, steps)
    }

    /// This runs even if the unplug has failed halfway, because the picture must come back first.
    pub(super) fn plug(&mut self, seen: &Seen, was_enabled: bool) -> Result<Vec<Step>, String> {
        let (name, force) = (self.name().clone(), self.record.force.unwrap_or(Force::None));
        let mut steps = match (seen.method, force) {
            (Method::Hotplug, Force::None) => vec![Step::Hotplug(name.clone(), true)],
            // If the force went directly from `off` to none, amdgpu would show no EDID.
            (Method::Force, _) => vec![Step::Force(name.clone(), Force::On)],
            _ => Vec::new(),
        };
        steps.extend([Step::Force(name.clone(), force), Step::Announce(name.clone())]);
        if seen.is_enabled == Some(true) {
            self.warnings.push(format!(
                "{name}: the output stayed on during the simulated unplug, so if the desktop \
                 keeps the old modes, plug the monitor in again"
            ));
            return self.then(Stage::Confirm, steps);
        }
        steps.extend(was_enabled.then_some(Step::AwaitEnabled(name, true)));
        self.then(Stage::Replugged { was_enabled }, steps)
    }

    pub(super) fn check_replug(
        &mut self,
        seen: &Seen,
        was_enabled: bool,
    ) -> Result<Vec<Step>, String> {
        if was_enabled && seen.is_enabled != Some(true) {
            self.warnings
                .push(format!("{}: the desktop has not turned this output on again", self.name()));
        }
        self.then(Stage::Confirm, Vec::new())
    }
}

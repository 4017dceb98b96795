//! The stages that have a driver read an EDID again, and that find out a hidden force.

use super::{Goal, Job, Stage, Step};
use crate::admin::overrides::world::{Ddc, Method, Seen};
use crate::edid::base::Input;
use crate::model::{ConnectorName, Force};

impl Job {
    pub(super) fn reread(&mut self, seen: &Seen, attempts: usize) -> Result<Vec<Step>, String> {
        let is_done = attempts > 0 && self.is_done(seen);
        if !is_done || self.goal == Goal::Unload && self.may_only_seem_back(seen) {
            // A failed attempt can cause an event, on which the desktop reads what is there.
            self.is_desktop_stale |=
                attempts > 0 && seen.is_connected && seen.shown() != self.start;
            if let Some(steps) = attempt(self.name(), seen, self.record.force, attempts) {
                return self.then(Stage::Reread(attempts + 1), steps);
            }
            if self.record.force.is_none() && seen.method != Method::Docking {
                return self.lift_force(Stage::Reread(0));
            }
        }
        match (is_done, self.has_told_desktop) {
            (true, false) => self.then(Stage::Tell, Vec::new()),
            (true, true) => self.then(Stage::End, vec![Step::Announce(self.name().clone())]),
            (false, _) if self.goal == Goal::Unload => self.then(Stage::End, Vec::new()),
            (false, false) => self.then(Stage::WriteFile, Vec::new()),
            (false, true) => Err(format!(
                "{}: the driver dropped the new EDID while the desktop was being notified",
                self.name()
            )),
        }
    }

    /// Whether an unload should make every attempt, although the connector looks right already.
    fn may_only_seem_back(&self, seen: &Seen) -> bool {
        // A change that was cut off may have left the bytes of the override before it, or may have
        // unplugged the monitor in software.
        let is_not_original = self.record.original.as_ref() != Some(&seen.shown());
        let may_be_half_done = self.found.state.is_changing()
            && (is_not_original || self.was_connected && !seen.is_connected);
        // amdgpu goes on showing a monitor that was unplugged while its port was forced on.
        let may_be_ghost =
            seen.method != Method::Probe && seen.is_connected && self.ddc == Ddc::NoAnswer;
        may_be_half_done || may_be_ghost
    }

    /// Sysfs does not show a force. Without debugfs, the only way to learn it is to lift it and see
    /// whether the status changes. A force that changes nothing cannot be found, and is lost.
    pub(super) fn lift_force(&mut self, next: Stage) -> Result<Vec<Step>, String> {
        let lift = Step::Force(self.name().clone(), Force::None);
        self.then(Stage::ForceLifted(Box::new(next)), vec![lift])
    }

    pub(super) fn put_force_back(&mut self, seen: &Seen, next: Stage) -> Result<Vec<Step>, String> {
        // If a killed program saw a real monitor here, then that has been unplugged since.
        let was_empty = self.found.request.monitor.is_none();
        let was_connected = self.start.is_connected() || self.was_connected && was_empty;
        let former = match (was_connected, seen.is_connected) {
            (true, false) => Force::On,
            (false, true) => Force::Off,
            _ => Force::None,
        };
        self.record.former = Some(former);
        self.record.force.get_or_insert(former);
        let set = (former != Force::None).then(|| Step::Force(self.name().clone(), former));
        self.then(next, [self.save()].into_iter().chain(set).collect())
    }
}

/// The steps of one attempt, counting from 0, or `None` if there are no more. The gentlest comes
/// first. Each leaves the connector with `force`, and keeps a force that is unknown.
fn attempt(
    name: &ConnectorName,
    seen: &Seen,
    force: Option<Force>,
    number: usize,
) -> Option<Vec<Step>> {
    let set = |force| Step::Force(name.clone(), force);
    let hotplug = || Step::Hotplug(name.clone(), true);
    match (force.filter(|_| seen.method != Method::Docking), number, seen.method) {
        (None, 0, _) => Some(vec![Step::ProbeUnlessForced(name.clone())]),
        (Some(force @ (Force::None | Force::Off)), 0, _) => Some(vec![set(force)]),
        (Some(Force::None), 1, Method::Hotplug) => Some(vec![hotplug(), set(Force::None)]),
        (Some(Force::None), 1, Method::Force) if seen.is_connected => {
            Some(vec![set(Force::On), set(Force::None)])
        }
        (Some(on @ (Force::On | Force::OnDigital)), 0..=2, method) => {
            let mut steps = match (number, method) {
                (0, Method::Probe) => Vec::new(),
                // A monitor that is there gets its audio formats from a hotplug and not from a
                // force. amdgpu gives an empty port a sink only if its first force is `on`.
                (0, Method::Hotplug) => vec![hotplug(), set(Force::On)],
                (0, _) => vec![set(Force::On)],
                // The kernel probes a forced connector only when its force changes.
                (1, _) => vec![set(if on == Force::On { Force::OnDigital } else { Force::On })],
                // radeon drops its copy of the EDID only when it detects.
                _ => vec![set(Force::None)],
            };
            steps.push(set(on));
            // This hotplug measures the link that the force has capped, or brings back the sink of
            // an empty port that was forced before.
            steps.extend((method == Method::Hotplug).then(hotplug));
            Some(steps)
        }
        _ => None,
    }
}

/// A DVI-I port has to be told which of its halves to drive.
pub(super) fn force_for(name: &ConnectorName, edid: &[u8]) -> Force {
    let is_digital =
        crate::Edid::parse(edid).is_ok_and(|edid| matches!(edid.base().input, Input::Digital(_)));
    if is_digital && name.kind() == "DVI-I" { Force::OnDigital } else { Force::On }
}

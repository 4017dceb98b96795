//! The stages that make a driver read an EDID again, and that find out whether a connector is
//! forced.

use edidd_codec::edid::base::Input;
use edidd_state::{ConnectorName, Force};

use super::{Goal, Job, Stage, Step};
use crate::overrides::world::{Ddc, Method, Seen};

impl Job {
    pub(super) fn reread(&mut self, seen: &Seen, attempts: usize) -> Result<Vec<Step>, String> {
        let is_done = attempts > 0 && self.is_done(seen);
        // The kernel would not have probed a forced connector at the first attempt.
        if is_done
            && self.record.force.is_none()
            && seen.method == Method::Probe
            && seen.shown() != self.start
        {
            (self.record.former, self.record.force) = (Some(Force::None), Some(Force::None));
            return Ok(vec![self.record.save()]);
        }
        if !is_done || self.goal == Goal::Unload && self.may_only_seem_back(seen) {
            // Even a failed attempt can cause an event, at which the desktop reads whatever EDID is
            // there.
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

    /// Whether removing an override should go through every attempt, although the connector already
    /// looks right.
    fn may_only_seem_back(&self, seen: &Seen) -> bool {
        // An interrupted change may have left the bytes of the previous override, or may have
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
        // If a killed program saw a real monitor here, then that monitor has since been unplugged.
        let was_empty = self.found.request.monitor.is_none();
        let was_connected = self.start.is_connected() || self.was_connected && was_empty;
        let former = match (was_connected, seen.is_connected) {
            (true, false) => Force::On,
            (false, true) => Force::Off,
            _ => Force::None,
        };
        self.record.former = Some(former);
        self.record.may_have_lost_force = former == Force::None;
        self.record.force.get_or_insert(former);
        let set = (former != Force::None).then(|| Step::Force(self.name().clone(), former));
        self.then(next, [self.record.save()].into_iter().chain(set).collect())
    }
}

/// Returns the steps of one attempt, counting from 0, or `None` if there are no more attempts. The
/// least disruptive attempt comes first. Each leaves the connector with `force`, and does not touch
/// a force that is unknown.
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
                // amdgpu reads a real monitor's audio formats at a hotplug, but not at a force. It
                // creates a sink for an empty port only if the port's first force is `on`.
                (0, Method::Hotplug) => vec![hotplug(), set(Force::On)],
                (0, _) => vec![set(Force::On)],
                // The kernel probes a forced connector only when its force changes.
                (1, _) => vec![set(if on == Force::On { Force::OnDigital } else { Force::On })],
                // radeon discards its copy of the EDID only when it runs its detection, which it
                // skips under a force.
                _ => vec![set(Force::None)],
            };
            steps.push(set(on));
            // This hotplug makes amdgpu measure the link again, whose speed the force has capped.
            // On an empty port that was forced before, it brings back the sink.
            steps.extend((method == Method::Hotplug).then(hotplug));
            Some(steps)
        }
        _ => None,
    }
}

/// A DVI-I port has an analog and a digital half, and the force has to say which one to drive.
pub(super) fn force_for(name: &ConnectorName, edid: &[u8]) -> Force {
    let is_digital = edidd_codec::edid::Edid::parse(edid)
        .is_ok_and(|edid| matches!(edid.base().input, Input::Digital(_)));
    if is_digital && name.kind() == "DVI-I" { Force::OnDigital } else { Force::On }
}

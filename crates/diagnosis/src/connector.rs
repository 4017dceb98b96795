//! Why one connector has no monitor, or what is wrong with the one that it has.

use edidd_codec::edid::{Severity, framing};
use edidd_state::{Connector, ConnectorName, DdcError, Disconnects, Force, Status};

use super::fix::probe_first;
use super::{Basis, Code, ConnectorFacts, Diagnosis, Edit, Finding, Fix, Reason, Repair, Subject};

/// This many disconnects within this many minutes point to a fault, and not to someone who is
/// replugging a cable.
const FLAPPING: (usize, u64) = (4, 5);
const CHECK_CABLE: &str =
    "Check the cable, and that the monitor is switched on and set to this input.";

impl Diagnosis<'_> {
    /// The user asks about this connector, and so expects a monitor on it.
    pub fn named_connector(&mut self, name: &ConnectorName) {
        let Some(port) = self.report.ports.iter().find(|it| it.connector.name() == name) else {
            return;
        };
        let connector = &port.connector;
        if !connector.has_monitor()
            && !self.answer_without_edid(port)
            && !port.lacks_edid_normally()
        {
            let finding =
                if connector.error.is_empty() { why_empty(port) } else { no_edid(connector) };
            self.add_for_each_want(finding.on(name));
        }
        self.staleness(std::slice::from_ref(port));
        self.connector(port, true);
        if connector.has_monitor() && port.is_lit == Some(false) {
            let advice =
                "If you expect a picture there, turn it on in the desktop's display settings.";
            self.add(Finding::remark(Code::NotInUse, Reason::OutputOff).on(name).advise(advice));
        }
    }

    /// With `gets_answers`, the wants are judged for this connector's monitor.
    pub(super) fn connector(&mut self, port: &ConnectorFacts, gets_answers: bool) {
        let (connector, name) = (&port.connector, port.connector.name());
        // If a port needs no EDID, its error can only be about its I²C bus, which is checked below.
        if !connector.error.is_empty() && !port.lacks_edid_normally() {
            self.add(no_edid(connector).on(name));
        }
        if let Some(finding) = self.report.machine.now_us.and_then(|now| flapping(connector, now)) {
            self.add(finding.on(name));
        }
        if let Some(subject) = Subject::of(port, self.report) {
            self.examine(&subject, |diagnosis, case| {
                if gets_answers {
                    diagnosis.answer_all(case);
                }
                diagnosis.twins(&subject, port);
                diagnosis.cut_short(case);
                diagnosis.edid(case);
                diagnosis.modes(case, port, gets_answers);
            });
        } else if port.lacks_edid_normally() && connector.status == Status::Connected {
            self.monitors += 1;
            self.no_modes(port, None);
        }
        self.ddc(port);
    }

    fn twins(&mut self, subject: &Subject, port: &ConnectorFacts) {
        if !port.connector.relations.has_twin || subject.decoded.failed_read().is_some() {
            return;
        }
        let id = subject.decoded.monitor.id.clone();
        let finding =
            Finding::new(Severity::Warning, Code::Twins, Reason::Twins { id: id.clone() });
        let serial = Edit::Serial(port.connector.name().short().replace('-', ""));
        let finding = self.repairs.offer(
            subject,
            finding.on(&subject.origin).advise("Tell the two monitors apart by their ports."),
            (
                "Tell the two monitors apart by their ports, or give one of them a serial number:",
                &[serial],
            ),
            move |case| case.monitor.id != id,
        );
        self.add(if port.is_overridden { finding.excused() } else { finding });
    }
}

impl ConnectorFacts {
    /// Whether it has no EDID, and needs none.
    pub(super) fn lacks_edid_normally(&self) -> bool {
        self.connector.info.quirks().may_lack_edid
            && self.connector.status != Status::Disconnected
            && !self.connector.has_monitor()
            && self.sysfs_edid.is_empty()
    }
}

/// Explains why a connector is empty. The kernel also reports `disconnected` for some monitors that
/// do answer over DDC.
fn why_empty(port: &ConnectorFacts) -> Finding {
    let (name, status) = (port.connector.name(), port.connector.status);
    let finding = |reason| Finding::new(Severity::Error, Code::NoMonitor, reason);
    let answering = |reason| finding(reason).based_on(Basis::Ddc);
    let empty = Reason::Empty { status: status.as_str() };
    match port.ddc.as_ref().filter(|_| status == Status::Disconnected) {
        _ if port.force == Some(Force::Off) => finding(Reason::ForcedOff)
            .advise("Remove the connector's video= option from the kernel's command line, if it has one. To lift the force now:")
            .fix(Fix::LiftForce(name.clone())),
        _ if port.is_dock_root => finding(Reason::DockRoot)
            .advise("The dock's monitors have connectors of their own, which `edidctl list` shows."),
        Some(Ok(bytes)) if framing::failed_read(bytes).is_some() => {
            answering(Reason::Unreadable)
                .advise("Switch the monitor on and plug it in again. If that does not help, try another cable.")
        }
        Some(Ok(bytes)) if bytes.get(..framing::BLOCK_LEN).is_some_and(|base| framing::sum(base) != 0) => {
            Finding { repair: Repair::of_own(bytes, name, true), ..answering(Reason::RefusedChecksum) }
                .advise("Make the kernel use a repaired copy of the EDID:")
                .fix(Fix::RepairAndEnable(name.clone()))
        }
        Some(Ok(_)) => answering(Reason::Unnoticed { parameter: format!("video={}:e", name.short()) })
        .advise("First make the kernel probe the connector:")
        .fix(Fix::Probe(Some(name.clone()))),
        _ if name.is_builtin() => finding(empty).advise(
            "On a laptop with two GPUs, the other one may drive the panel. `edidctl list --all` shows both.",
        ),
        Some(Err(DdcError::Permission(_))) => finding(empty)
            .advise("Check the cable, and that the monitor is switched on and set to this input. As root, you can also read the EDID over DDC:")
            .fix(Fix::AskAsRoot(Some(name.clone()))),
        _ => finding(empty).advise(CHECK_CABLE),
    }
}

/// A probe or a replug often brings the EDID back, so an override is the last resort.
fn no_edid(connector: &Connector) -> Finding {
    let name = connector.name().clone();
    let reason =
        Reason::NoEdid { status: connector.status.as_str(), error: connector.error.clone() };
    let finding = Finding::new(Severity::Error, Code::NoEdid, reason);
    if name.is_builtin() {
        let advice = "Shut the computer down fully, and start it again. If the EDID is still missing, \
                      make one with the panel's resolution, and load that at boot:";
        return finding.advise(advice).fix(Fix::MakeEdid(name));
    }
    let then = match connector.i2c_bus.is_empty() {
        true => "make an EDID with `edidctl new`, and load it with `edidctl override apply`".into(),
        false => format!("ask the monitor directly with `sudo edidctl dump --i2c {name}`"),
    };
    finding.advise(probe_first(&then)).fix(Fix::Probe(Some(name)))
}

fn flapping(connector: &Connector, now_us: u64) -> Option<Finding> {
    let (Disconnects { count, times_us }, (least, minutes)) = (&connector.disconnects, FLAPPING);
    let since = now_us.saturating_sub(minutes * 60_000_000);
    let recent = times_us.iter().filter(|&&time| time >= since).count();
    let reason = Reason::Flapping {
        recent_losses: recent as u32,
        is_lower_bound: recent == times_us.len() && *count as usize > recent,
        period_minutes: minutes,
        losses: *count,
    };
    let advice = match connector.name().is_builtin() {
        true => {
            "On a laptop, this points to a switch between two GPUs, or to a fault in the hinge."
        }
        false => {
            "The usual cause is the monitor's automatic input search, so turn that off in its \
             menu. Then try another cable, and try without any switch or dock."
        }
    };
    (recent >= least).then(|| Finding::remark(Code::Flapping, reason).advise(advice))
}

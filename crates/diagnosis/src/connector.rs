//! Why one connector has no monitor, or what is wrong with the one that it has.

use edidd_codec::edid::{Severity, framing};
use edidd_codec::monitor::Monitor;
use edidd_state::{Connector, ConnectorName, DdcError, Disconnects, Force, Status};

use super::fix::probe_first;
use super::{Basis, Code, ConnectorFacts, Diagnosis, Edit, Finding, Fix, Subject};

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
            self.add_answer(finding.on(name));
        }
        self.staleness(std::slice::from_ref(port));
        self.connector(port, true);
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
            if gets_answers {
                self.answer_all(&subject);
            }
            self.twins(&subject, port);
            self.edid(&subject);
            self.modes(&subject, port, gets_answers);
            self.finish_monitor(&subject);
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
        let id = &subject.decoded.monitor.id;
        let message =
            format!("another monitor has the same id, {id}, so their settings may be mixed up");
        let finding = Finding::new(Severity::Warning, Code::Twins, message).on(&subject.origin);
        let serial = Edit::Serial(port.connector.name().short().replace('-', ""));
        let finding = self.repairs.offer(
            subject,
            finding.advise("Tell the two monitors apart by their ports."),
            (
                "Tell the two monitors apart by their ports, or give one of them a serial number:",
                serial,
            ),
            |subject, edid| Monitor::from(edid).id != subject.decoded.monitor.id,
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
    let finding = |why: &str| {
        let message =
            format!("the kernel sees no monitor here: the status is {}{why}", status.as_str());
        Finding::new(Severity::Error, Code::NoMonitor, message)
    };
    let answering =
        |why: &str| finding(&format!(". A monitor does answer, {why}")).based_on(Basis::Ddc);
    match port.ddc.as_ref().filter(|_| status == Status::Disconnected) {
        _ if port.force == Some(Force::Off) => finding(", since it is forced off")
            .advise("Remove the connector's video= option from the kernel's command line, if it has one. To lift the force now:")
            .fix(Fix::LiftForce(name.clone())),
        _ if port.is_dock_root => finding(", since a dock is plugged into this port")
            .advise("The dock's monitors have connectors of their own, which `edidctl list` shows."),
        Some(Ok(bytes)) if framing::failed_read(bytes).is_some() => {
            answering("but the read of its EDID fails after the header")
                .advise("Switch the monitor on and plug it in again. If that does not help, try another cable.")
        }
        Some(Ok(bytes)) if bytes.get(..framing::BLOCK_LEN).is_some_and(|base| framing::sum(base) != 0) => {
            answering("but the driver refuses it for the bad checksum of its EDID")
                .advise("Make the kernel use a repaired copy of the EDID:")
                .fix(Fix::RepairAndEnable(name.clone()))
        }
        Some(Ok(_)) => answering(&format!(
            "so nothing has probed yet, or the hotplug pin is missing. \
             For a missing pin, boot with video={}:e",
            name.short()
        ))
        .advise("First make the kernel probe the connector:")
        .fix(Fix::Probe(Some(name.clone()))),
        _ if name.is_builtin() => finding("").advise(
            "On a laptop with two GPUs, the other one may drive the panel. `edidctl list --all` shows both.",
        ),
        Some(Err(DdcError::Permission(_))) => finding("")
            .advise("Check the cable, and that the monitor is switched on and set to this input. As root, you can also read the EDID over DDC:")
            .fix(Fix::AskAsRoot(Some(name.clone()))),
        _ => finding("").advise(CHECK_CABLE),
    }
}

/// A probe or a replug often brings the EDID back, so an override is the last resort.
fn no_edid(connector: &Connector) -> Finding {
    let name = connector.name().clone();
    let message = format!("{}, but {}", connector.status.as_str(), connector.error);
    let finding = Finding::new(Severity::Error, Code::NoEdid, message);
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
    let at_least =
        if recent == times_us.len() && *count as usize > recent { "at least " } else { "" };
    let message = format!(
        "it has lost its monitor {at_least}{recent} times in {minutes} minutes, out of {count} losses since the daemon started"
    );
    let advice = match connector.name().is_builtin() {
        true => {
            "On a laptop, this points to a switch between two GPUs, or to a fault in the hinge."
        }
        false => {
            "The usual cause is the monitor's automatic input search, so turn that off in its \
             menu. Then try another cable, and try without any switch or dock."
        }
    };
    (recent >= least).then(|| Finding::remark(Code::Flapping, message).advise(advice))
}

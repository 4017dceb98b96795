//! Why one connector has no monitor, or what is wrong with the one that it has.

use super::{Code, Diagnosis, Edit, Finding, Fix, Port, Subject, Target};
use crate::edid::{Severity, framing};
use crate::model::{Connector, DdcError, Disconnects, Force, Status};

/// So many disconnects within so many minutes are no longer someone's hand on the cable.
const FLAPPING: (usize, u64) = (4, 5);
const CHECK_CABLE: &str = "Check the cable, the monitor's power and its choice of input.";

impl Diagnosis {
    /// The user asks about this connector, and so expects a monitor on it.
    pub fn named_connector(&mut self, port: &Port) {
        let connector = &port.connector;
        if connector.decoded.is_none() && !port.lacks_edid_normally() {
            let finding =
                if connector.error.is_empty() { why_empty(port) } else { no_edid(connector) };
            self.add_answer(finding.on(connector.name()));
        }
        self.staleness(&[connector]);
        self.connector(port);
    }

    pub(super) fn connector(&mut self, port: &Port) {
        let (connector, name) = (&port.connector, port.connector.name());
        // The error of a port that needs no EDID can only be about its bus, which is judged below.
        if !connector.error.is_empty() && !port.lacks_edid_normally() {
            self.add(no_edid(connector).on(name));
        }
        if let Some(finding) = flapping(&connector.disconnects, self.machine.now_us) {
            self.add(finding.on(name));
        }
        if let Some(subject) = Subject::of(port) {
            if connector.ambiguous && subject.decoded.failed_read().is_none() {
                let twins = twins(connector).on(name);
                self.add(if port.is_overridden { twins.excused() } else { twins });
            }
            self.edid(&subject);
            self.dropped_modes(&subject);
        }
        self.ddc(port);
    }
}

impl Port {
    /// Whether it has no EDID, and needs none.
    pub(super) fn lacks_edid_normally(&self) -> bool {
        self.connector.info.quirks().may_lack_edid
            && self.connector.status != Status::Disconnected
            && self.connector.decoded.is_none()
            && self.sysfs_edid.is_empty()
    }
}

/// The kernel also says `disconnected` of some monitors that answer over DDC.
fn why_empty(port: &Port) -> Finding {
    let (name, status) = (port.connector.name(), port.connector.status);
    let finding = |why: &str| {
        let message =
            format!("the kernel sees no monitor here: the status is {}{why}", status.as_str());
        Finding::new(Severity::Error, Code::NoMonitor, message)
    };
    match port.ddc.as_ref().filter(|_| status == Status::Disconnected) {
        _ if port.force == Some(Force::Off) => finding(", since it is forced off")
            .advise("Remove its video= option, if it has one. To lift the force now:")
            .fix(Fix::LiftForce(name.clone())),
        Some(Ok(bytes)) if framing::failed_read(bytes).is_some() => {
            finding(". A monitor does answer, but the read of its EDID fails after the header")
                .advise("Switch it on, plug it in again, and then try another cable.")
        }
        Some(Ok(bytes)) if bytes.get(..framing::BLOCK_LEN).is_some_and(|base| framing::sum(base) != 0) => {
            finding(". A monitor does answer, but the driver refuses it for the bad checksum of its EDID")
                .advise("Have the kernel use a repaired copy:")
                .fix(Fix::RepairAndEnable(name.clone()))
        }
        Some(Ok(_)) => finding(&format!(
            ". A monitor does answer, so nothing has probed yet, or the hotplug pin is missing. \
             For a missing pin, boot with video={}:e",
            name.short()
        ))
        .advise("Have the kernel probe first:")
        .fix(Fix::Probe(Some(name.clone()))),
        Some(Err(DdcError::Permission(_))) => finding("")
            .advise("Check the cable, the monitor's power and its choice of input. Root can also read it over DDC:")
            .fix(Fix::AskAsRoot(Some(name.clone()))),
        _ => finding("").advise(CHECK_CABLE),
    }
}

fn no_edid(connector: &Connector) -> Finding {
    let name = connector.name().clone();
    let message = format!("{}, but {}", connector.status.as_str(), connector.error);
    let finding = Finding::new(Severity::Error, Code::NoEdid, message);
    match connector.i2c_bus.is_empty() {
        false => {
            finding.advise("Replug it, or ask the monitor directly:").fix(Fix::ReadOverDdc(name))
        }
        true => finding
            .advise("Replug it. If that fails, make an EDID with its size, and load that:")
            .fix(Fix::MakeEdid(name)),
    }
}

fn flapping(Disconnects { count, times_us }: &Disconnects, now_us: u64) -> Option<Finding> {
    let (least, minutes) = FLAPPING;
    let since = now_us.saturating_sub(minutes * 60_000_000);
    let recent = times_us.iter().filter(|&&time| time >= since).count();
    let at_least =
        if recent == times_us.len() && *count as usize > recent { "at least " } else { "" };
    let message = format!(
        "it has lost its monitor {at_least}{recent} times in {minutes} minutes, and {count} times since the daemon started"
    );
    (recent >= least).then(|| {
        Finding::remark(Code::Flapping, message).advise(
            "The usual cause is the monitor's automatic input search: turn that off in its menu. \
             Then try another cable, and try without any switch or dock.",
        )
    })
}

fn twins(connector: &Connector) -> Finding {
    let (name, id) = (connector.name(), connector.id().unwrap_or_default());
    let message =
        format!("another monitor has the same id, {id}, so their settings may be mixed up");
    Finding::new(Severity::Warning, Code::Twins, message)
        .advise("Tell them apart by port, or give one a serial:")
        .fix(Fix::Edit(
            Target::Connector(name.clone()),
            Edit::Serial(name.short().replace('-', "")),
        ))
}

//! Compares the monitor's own bytes with the kernel's.

use edidd_codec::edid::{Severity, framing};
use edidd_state::decoded::Decoded;
use edidd_state::{DdcError, Status};

use super::fix::probe_first;
use super::{Case, Code, ConnectorFacts, Diagnosis, Edit, Finding, Fix, Reason, Repair};

impl Diagnosis<'_> {
    pub(super) fn cut_short(&mut self, case: &Case) {
        if let Some(finding) = cut_short(case, Severity::Warning) {
            let is_whole = |case: &Case| {
                usize::from(case.edid.bytes()[framing::EXTENSION_COUNT_AT]) + 1
                    == case.edid.blocks().len()
            };
            let finding = self.repairs.offer(case.subject, finding, FULL_COUNT, is_whole);
            self.add(finding);
        }
    }

    pub(super) fn ddc(&mut self, port: &ConnectorFacts) {
        let connector = &port.connector;
        let finding = match &port.ddc {
            _ if connector.status == Status::Disconnected => None,
            None => None,
            Some(Err(DdcError::Permission(_)))
                if self.report.machine.no_daemon.is_none() || port.is_overridden =>
            {
                return self.lacks_root = true;
            }
            Some(result) if port.is_overridden => {
                result.as_ref().ok().and_then(|own| other_monitor(port, own))
            }
            Some(Ok(own)) if framing::failed_read(own).is_some() => {
                let is_told =
                    connector.decoded.as_ref().is_some_and(|it| it.failed_read().is_some());
                (!is_told).then(|| bad_cable(port, Reason::DdcCutOff))
            }
            Some(Ok(_)) if port.uncut_edid().is_some() && connector.has_monitor() => None,
            Some(Ok(own)) => mismatch(port, own),
            Some(Err(error)) => trouble(port, error),
        };
        if let Some(finding) = finding {
            // A port that needs no monitor needs no bus either.
            self.add(if port.lacks_edid_normally() { finding.excused() } else { finding });
        }
    }
}

/// Without HDMI's own count, the editor puts the whole count into the base block.
pub(super) const BLOCK_COUNT: &str = "hdmi-forum-extension-override";
pub(super) const FULL_COUNT: (&str, &[Edit]) = (
    "Use a copy of the EDID whose byte 126 counts every block:",
    &[Edit::RemoveBlock(BLOCK_COUNT)],
);

pub(super) fn cut_short(case: &Case, severity: Severity) -> Option<Finding> {
    let port = case.port.filter(|_| !case.subject.is_copy)?;
    let [kernel_blocks, blocks] =
        [&port.sysfs_edid, port.uncut_edid()?].map(|it| it.len() / framing::BLOCK_LEN);
    let finding =
        Finding::new(severity, Code::SysfsI2cMismatch, Reason::CutShort { kernel_blocks, blocks });
    Some(finding.on(&case.subject.origin).advise("Try a newer kernel."))
}

/// An override hides a swap of monitors. If it also forces the port on, it hides the swap
/// permanently.
fn other_monitor(port: &ConnectorFacts, own: &[u8]) -> Option<Finding> {
    let own = Decoded::new(own, false).ok().filter(|own| own.failed_read().is_none())?.monitor;
    let expected = port.override_is_for.as_ref().map_or(port.connector.id(), Option::as_deref);
    let reason = Reason::OtherMonitor {
        override_for: expected.map(Into::into),
        display_name: own.display_name,
        id: own.id.clone(),
    };
    let name = port.connector.name();
    let finding = Finding::remark(Code::OtherMonitor, reason)
        .on(name)
        .advise("To see how the two EDIDs differ:");
    (expected != Some(&own.id)).then(|| finding.fix(Fix::CompareWithOverride(name.clone())))
}

fn trouble(port: &ConnectorFacts, error: &DdcError) -> Option<Finding> {
    let no_i2c = |reason| Finding::new(Severity::Note, Code::NoI2c, reason);
    Some(match error {
        DdcError::NoNode(_) => {
            no_i2c(Reason::NoI2cModule).advise("Load the module:").fix(Fix::LoadI2cModule)
        }
        DdcError::Permission(_) => {
            no_i2c(Reason::NoI2cPermission).advise("Ask as root:").fix(Fix::AskAsRoot(None))
        }
        DdcError::Noise(bus) if port.connector.error.is_empty() || port.lacks_edid_normally() => {
            bad_cable(port, Reason::DdcNoise { bus: bus.clone() })
        }
        // An empty AUX channel times out too.
        DdcError::Timeout(bus) if port.connector.has_monitor() => {
            bad_cable(port, Reason::DdcTimeout { bus: bus.clone() })
        }
        _ => return None,
    })
}

fn bad_cable(port: &ConnectorFacts, reason: Reason) -> Finding {
    let name = port.connector.name();
    let advice = match name.is_builtin() {
        true => {
            "A panel often stops answering while it is dark. Try again while it shows a picture."
        }
        false => "The EDID may fail to load at the next plug. Try another cable.",
    };
    Finding::new(Severity::Warning, Code::BadCable, reason).on(name).advise(advice)
}

fn mismatch(
    ConnectorFacts { connector, sysfs_edid, .. }: &ConnectorFacts,
    own: &[u8],
) -> Option<Finding> {
    if sysfs_edid == own || connector.status != Status::Connected && sysfs_edid.is_empty() {
        return None;
    }
    let reason =
        Reason::Mismatch { kernel_length_bytes: sysfs_edid.len(), length_bytes: own.len() };
    let name = connector.name().clone();
    let finding = Finding::new(Severity::Warning, Code::SysfsI2cMismatch, reason).on(&name);
    // The kernel would again discard a base block with a bad checksum, and it reads a built-in
    // panel only once.
    let is_sound = own.get(..framing::BLOCK_LEN).is_some_and(|base| framing::sum(base) == 0);
    Some(match connector.info.quirks().edid_lags {
        true => {
            finding.advise("This driver reads an EDID only at a probe:").fix(Fix::Probe(Some(name)))
        }
        false if is_sound && !name.is_builtin() => {
            let then = format!(
                "save the monitor's own EDID with `sudo edidctl dump --i2c {name} -o FILE`, and load that with `edidctl override apply`"
            );
            finding.advise(probe_first(&then)).fix(Fix::Probe(Some(name)))
        }
        false => Finding { repair: Repair::of_own(own, &name, false), ..finding }
            .advise("To make the kernel use the monitor's own EDID:")
            .fix(Fix::LoadFromDdc(name)),
    })
}

//! Compares the monitor's own bytes with the kernel's.

use edidd_codec::edid::{Severity, framing};
use edidd_state::decoded::Decoded;
use edidd_state::{DdcError, Status};

use super::fix::probe_first;
use super::{Code, ConnectorFacts, Diagnosis, Finding, Fix};

impl Diagnosis<'_> {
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
                (!is_told).then(|| bad_cable(port, "the read over DDC fails after the header"))
            }
            Some(Ok(own)) => mismatch(port, own),
            Some(Err(error)) => trouble(port, error),
        };
        if let Some(finding) = finding {
            // A port that needs no monitor needs no bus either.
            self.add(if port.lacks_edid_normally() { finding.excused() } else { finding });
        }
    }
}

/// An override hides a swap of monitors. If it also forces the port on, it hides the swap
/// permanently.
fn other_monitor(port: &ConnectorFacts, own: &[u8]) -> Option<Finding> {
    let own = Decoded::new(own, false).ok().filter(|own| own.failed_read().is_none())?.monitor;
    let expected = port.override_is_for.as_ref().map_or(port.connector.id(), Option::as_deref);
    let message = format!(
        "the override in force is for {}, but the monitor that is really there is {} ({})",
        expected.unwrap_or("an empty port"),
        own.display_name,
        own.id
    );
    let name = port.connector.name();
    let finding = Finding::remark(Code::OtherMonitor, message)
        .on(name)
        .advise("To see how the two EDIDs differ:");
    (expected != Some(&own.id)).then(|| finding.fix(Fix::CompareWithOverride(name.clone())))
}

fn trouble(port: &ConnectorFacts, error: &DdcError) -> Option<Finding> {
    let no_i2c = |message| Finding::new(Severity::Note, Code::NoI2c, message);
    Some(match error {
        DdcError::NoNode(_) => {
            no_i2c("there is no I²C access, so an EDID that the kernel misses cannot be read")
                .advise("Load the module:")
                .fix(Fix::LoadI2cModule)
        }
        DdcError::Permission(_) => {
            no_i2c("this user has no I²C access, so the monitors' own EDIDs were not read")
                .advise("Ask as root:")
                .fix(Fix::AskAsRoot(None))
        }
        DdcError::Noise(_) if port.connector.error.is_empty() || port.lacks_edid_normally() => {
            bad_cable(port, error)
        }
        // An empty AUX channel times out too.
        DdcError::Timeout(_) if port.connector.has_monitor() => bad_cable(port, error),
        _ => return None,
    })
}

fn bad_cable(port: &ConnectorFacts, why: impl ToString) -> Finding {
    let name = port.connector.name();
    let advice = match name.is_builtin() {
        true => {
            "A panel often stops answering while it is dark. Try again while it shows a picture."
        }
        false => "The EDID may fail to load at the next plug. Try another cable.",
    };
    Finding::new(Severity::Warning, Code::BadCable, why.to_string()).on(name).advise(advice)
}

fn mismatch(
    ConnectorFacts { connector, sysfs_edid, .. }: &ConnectorFacts,
    own: &[u8],
) -> Option<Finding> {
    if sysfs_edid == own || connector.status != Status::Connected && sysfs_edid.is_empty() {
        return None;
    }
    let message = format!(
        "sysfs and I²C disagree: the kernel's EDID ({} bytes) is not the monitor's ({} bytes)",
        sysfs_edid.len(),
        own.len()
    );
    let name = connector.name().clone();
    let finding = Finding::new(Severity::Warning, Code::SysfsI2cMismatch, message).on(&name);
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
        false => finding
            .advise("To make the kernel use the monitor's own EDID:")
            .fix(Fix::LoadFromDdc(name)),
    })
}

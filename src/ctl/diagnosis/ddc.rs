//! Holds the monitor's own bytes against the kernel's.

use super::connector::lacks_edid_normally;
use super::{Diagnosis, FileNames, Finding};
use crate::admin::overrides;
use crate::ctl::targets::machine::View;
use crate::drm::{Status, ddc};
use crate::edid::{Severity, framing};
use crate::report::Decoded;
use crate::service::{Connector, EdidSource};

impl Diagnosis {
    pub(super) fn ddc(&mut self, connector: &Connector, view: &View) {
        let published = connector.decoded.as_ref().filter(|_| connector.source == EdidSource::I2c);
        let over_ddc = published.map_or_else(
            || ddc::read_connector(connector.name()),
            |decoded| Ok(decoded.bytes.clone()),
        );
        let finding = match over_ddc {
            Ok(over_ddc) if framing::failed_read(&over_ddc).is_some() => {
                let is_told = connector
                    .decoded
                    .as_ref()
                    .is_some_and(|own| framing::failed_read(&own.bytes).is_some());
                (!is_told).then(|| bad_cable(connector, "the read over DDC fails after the header"))
            }
            Ok(over_ddc) => mismatch(connector, &over_ddc, &self.files),
            Err(ddc::Error::Permission(_)) if view.no_daemon.is_none() => {
                return self.lacks_root = true;
            }
            Err(error) => trouble(connector, &error),
        };
        if let Some(finding) = finding {
            // A port that needs no monitor needs no bus either.
            self.add(if lacks_edid_normally(connector) { finding.excused() } else { finding });
        }
    }

    /// An override hides a swap, and one that forces its port on does so for good.
    pub(super) fn monitor_behind_override(&mut self, connector: &Connector) {
        let name = connector.name();
        let own = match ddc::read_connector(name).map(|bytes| Decoded::new(&bytes, false)) {
            Ok(Ok(own)) if own.failed_read().is_none() => own.monitor,
            Err(ddc::Error::Permission(_)) => return self.lacks_root = true,
            _ => return,
        };
        let expected = match overrides::record_of(name) {
            Some(record) => record.request.monitor,
            None => connector.id().map(str::to_owned),
        };
        if expected.as_ref() != Some(&own.id) {
            let made_for = expected.unwrap_or("an empty port".into());
            let message = format!(
                "the override in force is for {made_for}, but the monitor that is really there is {} ({})",
                own.display_name, own.id
            );
            let finding = Finding::remark("other-monitor", message).on(name);
            self.add(
                finding
                    .advise("To see how the two EDIDs differ:")
                    .run(format!("sudo edidctl diff {name}")),
            );
        }
    }
}

fn trouble(connector: &Connector, error: &ddc::Error) -> Option<Finding> {
    let no_i2c = |message| Finding::new(Severity::Note, "no-i2c", message);
    let is_cable = match error {
        ddc::Error::Noise(_) => connector.error.is_empty() || lacks_edid_normally(connector),
        // An empty AUX channel times out too.
        ddc::Error::Timeout(_) => connector.decoded.is_some(),
        _ => false,
    };
    Some(match error {
        ddc::Error::NoNode(_) => {
            no_i2c("there is no I²C access, so an EDID that the kernel misses cannot be read")
                .advise("Load the module:")
                .run("sudo modprobe i2c-dev")
        }
        ddc::Error::Permission(_) => {
            no_i2c("this user has no I²C access, so the monitors' own EDIDs were not read")
                .advise("Ask as root:")
                .run("sudo edidctl doctor")
        }
        _ if is_cable => bad_cable(connector, error),
        _ => return None,
    })
}

fn bad_cable(connector: &Connector, why: impl ToString) -> Finding {
    Finding::new(Severity::Warning, "bad-cable", why.to_string())
        .on(connector.name())
        .advise("The EDID may fail to load at the next plug. Try another cable.")
}

fn mismatch(connector: &Connector, over_ddc: &[u8], files: &FileNames) -> Option<Finding> {
    let name = connector.name();
    let sysfs = name.read_edid().unwrap_or_default();
    if sysfs == over_ddc || connector.status != Status::Connected && sysfs.is_empty() {
        return None;
    }
    let message = format!(
        "sysfs and I²C disagree: the kernel's EDID ({} bytes) is not the monitor's ({} bytes)",
        sysfs.len(),
        over_ddc.len()
    );
    let finding = Finding::new(Severity::Warning, "sysfs-i2c-mismatch", message).on(name);
    Some(match connector.info.quirks().edid_lags {
        true => finding
            .advise("This driver reads an EDID only at a probe:")
            .run(format!("sudo edidctl probe {name}")),
        false => finding
            .advise("To have the kernel use the monitor's own:")
            .run(files.load_from_ddc(name)),
    })
}

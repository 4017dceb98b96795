//! One connector: why it has no monitor, or what is amiss with the one that it has.

use std::fs;
use std::time::Duration;

use super::file_names::apply_command;
use super::{Diagnosis, FileNames, Finding};
use crate::admin::kernel::{self, force::Force};
use crate::admin::overrides;
use crate::ctl::targets::Item;
use crate::ctl::targets::machine::View;
use crate::drm::Status;
use crate::drm::ddc;
use crate::edid::{Severity, framing};
use crate::service::{Connector, Disconnects};

/// So many disconnects within so many minutes are no longer someone's hand on the cable.
const FLAPPING: (usize, u64) = (4, 5);

impl Diagnosis {
    /// One that the user asks about, and so expects a monitor on.
    pub fn named_connector(&mut self, connector: &Connector, view: &View) {
        if connector.decoded.is_none()
            && connector.error.is_empty()
            && !lacks_edid_normally(connector)
        {
            self.add_answer(why_empty(connector).on(connector.name()));
        }
        if !connector.error.is_empty() && !lacks_edid_normally(connector) {
            self.add_answer(no_edid(connector, &self.files).on(connector.name()));
        }
        self.staleness(&[connector]);
        self.connector(connector, view);
    }

    pub(super) fn connector(&mut self, connector: &Connector, view: &View) {
        let name = connector.name();
        // The error of a port that needs no EDID can only be about its bus, which is looked at below.
        if !connector.error.is_empty() && !lacks_edid_normally(connector) {
            self.add(no_edid(connector, &self.files).on(name));
        }
        if let Some(finding) = flapping(connector) {
            self.add(finding.on(name));
        }
        let is_overridden = is_overridden(connector);
        let item = Item::of_connector(connector);
        let is_read = item.as_ref().is_some_and(|item| item.decoded.failed_read().is_none());
        if connector.ambiguous && is_read {
            let twins = twins(connector).on(name);
            self.add(if is_overridden { twins.excused() } else { twins });
        }
        if let Some(item) = item {
            self.edid(&item);
            self.dropped_modes(connector);
        }
        if connector.status != Status::Disconnected && !name.is_gpu_asleep() {
            if is_overridden {
                self.monitor_behind_override(connector)
            } else {
                self.ddc(connector, view)
            }
        }
    }
}

/// Whether it has no EDID, and needs none.
pub(super) fn lacks_edid_normally(connector: &Connector) -> bool {
    connector.info.quirks().may_lack_edid
        && connector.status != Status::Disconnected
        && connector.decoded.is_none()
        && connector.name().read_edid().is_ok_and(|bytes| bytes.is_empty())
}

/// The daemon cannot see an override that was made through debugfs, but root can.
fn is_overridden(connector: &Connector) -> bool {
    let in_debugfs = || fs::read(kernel::debug_file(connector.name(), "edid_override"));
    connector.decoded.is_some()
        && (connector.overridden || in_debugfs().is_ok_and(|bytes| !bytes.is_empty()))
}

/// Reads over DDC, since the kernel also says `disconnected` of monitors that are there.
fn why_empty(connector: &Connector) -> Finding {
    let (name, status) = (connector.name(), connector.status.as_str());
    let finding = |why: &str| {
        let message = format!("the kernel sees no monitor here: the status is {status}{why}");
        Finding::new(Severity::Error, "no-monitor", message)
    };
    if overrides::force_of(name) == Some(Force::Off) {
        return finding(", since it is forced off")
            .advise("Remove its video= option, if it has one. To lift the force now:")
            .run(format!("echo detect | sudo tee {}", name.path("status").display()));
    }
    let over_ddc =
        (connector.status == Status::Disconnected).then(|| ddc::read_connector(connector.name()));
    match over_ddc {
        Some(Ok(bytes)) if framing::failed_read(&bytes).is_some() => {
            finding(". A monitor does answer, but the read of its EDID fails after the header")
                .advise("Switch it on, plug it in again, and then try another cable.")
        }
        Some(Ok(bytes)) if has_bad_base_sum(&bytes) => finding(
            ". A monitor does answer, but the driver refuses it for the bad checksum of its EDID",
        )
        .advise("Have the kernel use a repaired copy:")
        .run(format!("sudo edidctl override apply {name} --repair --enable --persist")),
        Some(Ok(_)) => finding(&format!(
            ". A monitor does answer, so nothing has probed yet, or the hotplug pin is missing. \
             For a missing pin, boot with video={}:e",
            name.short()
        ))
        .advise("Have the kernel probe first:")
        .run(format!("sudo edidctl probe {name}")),
        Some(Err(crate::drm::ddc::Error::Permission(_))) => finding("")
            .advise("Check the cable, the monitor's power and its choice of input. Root can also read it over DDC:")
            .run(format!("sudo edidctl doctor {name}")),
        _ => finding("").advise("Check the cable, the monitor's power and its choice of input."),
    }
}

fn has_bad_base_sum(bytes: &[u8]) -> bool {
    bytes.iter().take(128).fold(0, |sum: u8, &byte| sum.wrapping_add(byte)) != 0
}

fn no_edid(connector: &Connector, files: &FileNames) -> Finding {
    let name = connector.name();
    let message = format!("{}, but {}", connector.status.as_str(), connector.error);
    let finding = Finding::new(Severity::Error, "no-edid", message);
    if !connector.i2c_bus.is_empty() {
        return finding
            .advise("Replug it, or ask the monitor directly:")
            .run(format!("sudo edidctl dump --i2c {name}"));
    }
    let ([file, _], input) =
        (files.next(), if name.kind().starts_with("HDMI") { " --input hdmi" } else { "" });
    finding.advise("Replug it. If that fails, make an EDID with its size, and load that:").run(
        format!(
            "edidctl new -o {file} --mode 1920x1080@60{input} \
         && sudo edidctl override apply {name} {file} --persist"
        ),
    )
}

fn flapping(connector: &Connector) -> Option<Finding> {
    let (least, minutes) = FLAPPING;
    let recent = connector.disconnects.within(Duration::from_secs(minutes * 60));
    let Disconnects { count, times_us } = &connector.disconnects;
    let at_least =
        if recent == times_us.len() && *count as usize > recent { "at least " } else { "" };
    let message = format!(
        "it has lost its monitor {at_least}{recent} times in {minutes} minutes, and {count} times since the daemon started"
    );
    (recent >= least).then(|| {
        Finding::remark("flapping", message).advise(
            "The usual cause is the monitor's automatic input search: turn that off in its menu. \
             Then try another cable, and try without any switch or dock.",
        )
    })
}

fn twins(connector: &Connector) -> Finding {
    let (name, id) = (connector.name(), connector.id().unwrap_or_default());
    let message =
        format!("another monitor has the same id, {id}, so their settings may be mixed up");
    Finding::new(Severity::Warning, "twins", message)
        .advise("Tell them apart by port, or give one a serial:")
        .run(apply_command(name, &format!(" --serial {}", name.short().replace('-', ""))))
}

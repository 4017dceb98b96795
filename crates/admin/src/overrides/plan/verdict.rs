//! Judges whether an override has really gone, and explains why a change did not work.

use edidd_codec::drivers::Driver;
use edidd_state::{ConnectorName, Force};

use super::Job;
use crate::overrides::record::{Active, Shown};
use crate::overrides::world::{Ddc, Method, Seen};

const OWN_EDID: &str = "has its monitor's own EDID again";

pub(super) const FORCE_WARNING: &str = "debugfs is closed, as it is under Secure Boot, so the port \
    was forced on to make amdgpu read the EDID. Until you plug the monitor in again, DisplayPort \
    is limited to four lanes of HBR2, and the audio formats and the choice of HDMI or DVI stay as \
    they were";

pub(super) const LOST_FORCE_WARNING: &str = "without debugfs, edidctl cannot see whether you had \
    forced this port through its `status` file. It is not forced now";

impl Job {
    /// Returns what the connector shows without the override, or what is wrong with that. The
    /// monitor may have been unplugged or swapped since the override was loaded.
    pub(super) fn verdict(&self, seen: &Seen) -> Result<&'static str, &'static str> {
        let Active { request, original, former, own_edid, .. } = &self.record;
        let should_be_connected = self.was_connected
            && *former != Some(Force::Off)
            && match self.ddc {
                Ddc::Edid(_) | Ddc::Blank => true,
                Ddc::NoAnswer => false,
                Ddc::Unknown => !request.enable,
            };
        // After a swap, the original EDID belongs to the previous monitor, and amdgpu may still
        // remember it.
        let is_last_monitors = self.is_swapped
            && [own_edid.as_ref(), Some(&request.edid)]
                .into_iter()
                .flatten()
                .any(|it| seen.shows(it));
        // A probe of the card's own port reads the monitor, so with no bus we go by its result.
        let has_only_probe = self.ddc == Ddc::Unknown
            && seen.method == Method::Probe
            && !(seen.is_on_dock || self.name().is_builtin());
        match seen.shown() {
            shown if original.as_ref() == Some(&shown) && !is_last_monitors => Ok(match shown {
                _ if !self.record.may_have_lost_force => "is as it was before the override",
                Shown::Edid(_) => OWN_EDID,
                Shown::Disconnected | Shown::NoEdid => "has no override now",
            }),
            Shown::Disconnected if should_be_connected => {
                Err("the driver says that the monitor is disconnected")
            }
            Shown::Disconnected => Ok("has no override now, and no monitor"),
            Shown::NoEdid if seen.method == Method::Force && self.ddc == Ddc::NoAnswer => {
                Err("the driver still shows a monitor on the empty port")
            }
            Shown::NoEdid if self.lacks_edid || has_only_probe && request.enable => {
                Ok("has no override now, and no EDID")
            }
            Shown::NoEdid if self.start != Shown::NoEdid || self.found.state.is_changing() => {
                Err("the driver shows a monitor with no EDID")
            }
            Shown::NoEdid => Ok("has no override now, and no EDID"),
            Shown::Edid(_) if has_only_probe || self.ddc == Ddc::Edid(seen.edid.clone()) => {
                Ok(OWN_EDID)
            }
            // A dock's port may still show an override from before this one.
            Shown::Edid(_) if seen.method == Method::Docking && original.is_some() => {
                Err("the driver still shows an override")
            }
            Shown::Edid(_) if seen.shows(&request.edid) => {
                Err("the driver still shows the override")
            }
            Shown::Edid(_) if is_last_monitors => Err("the driver still shows the last monitor"),
            Shown::Edid(_) => Ok(OWN_EDID),
        }
    }
}

/// What the administrator can do when the driver keeps an override that is no longer set.
pub(super) fn way_out(record: &Active, seen: &Seen) -> String {
    let action = if seen.is_on_dock {
        "plug the dock in again"
    } else if record.connector.is_builtin() {
        "reboot"
    } else if record.original == Some(Shown::Disconnected) {
        "plug a monitor in, suspend and resume, or reboot"
    } else {
        "plug the monitor in again, or reboot"
    };
    format!("The override is no longer set, so {action}")
}

pub(super) fn not_taken(name: &ConnectorName, seen: &Seen) -> String {
    let why = match Driver::of(&seen.driver).why_override_is_ignored(name.kind()) {
        _ if name.is_builtin() => {
            "the driver reads a built-in panel only when it loads, so use --at-boot"
        }
        Some(why) => why,
        None if seen.is_on_dock => {
            "the driver may read this monitor only when it is plugged in, before edidctl can see which one it is (--any-monitor accepts that)"
        }
        None => {
            "the driver did not read the EDID again, or the kernel refused the file (see `sudo dmesg`)"
        }
    };
    format!("{name}: the kernel did not take the EDID: {why}")
}

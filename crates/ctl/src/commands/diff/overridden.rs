//! The two EDIDs of a connector that has an override.

use std::ffi::OsStr;

use edidd_admin::overrides::boot::AtBoot;
use edidd_admin::overrides::record_of;
use edidd_hardware::drm::{ddc, sysfs};
use edidd_state::decoded::Decoded;

use crate::failure::Failure;
use crate::targets::{self, Targets};

/// Returns the monitor's own EDID, and then the override.
pub fn both_edids(targets: &Targets, target: &OsStr) -> Result<[Decoded; 2], Failure> {
    let selector = target.to_string_lossy();
    if targets::is_file(target) {
        let why = "this is a file, so name a second EDID to compare it with";
        return Err(Failure::of(&selector, why));
    }
    let connector = targets.connector(&selector)?;
    let name = connector.name();
    let fail = |why: &dyn std::fmt::Display| Failure::of(name.as_str(), why);
    let record = record_of(name).filter(|record| record.is_listed());
    let (recorded, edid, why_unknown) = match (record, AtBoot::of(name)) {
        (Some(record), _) if record.request.monitor.is_none() => {
            (None, record.request.edid, "the port had no EDID when the override was loaded")
        }
        (Some(record), _) => {
            (record.own_edid, record.request.edid, "it was not recorded with the override")
        }
        (None, Some(installed)) => {
            let edid = installed.edid().unwrap_or_default();
            (installed.own_edid(), edid, "it was not recorded when the override was installed")
        }
        (None, None) if connector.overridden => {
            let edid = sysfs::read_edid(name).map_err(|error| fail(&error))?;
            (None, edid, "the override was not made by edidctl")
        }
        (None, None) => {
            return Err(fail(&"it has no override, so name a second EDID to compare it with"));
        }
    };
    // The monitor may have been swapped since the override was loaded, so we prefer its answer over
    // DDC to the record.
    let own = ddc::read_connector(name).or_else(|error| {
        recorded.ok_or_else(|| {
            fail(&format_args!("the monitor's own EDID is not known, because {why_unknown}, and it cannot be read now: {error}"))
        })
    })?;
    let decode = |bytes: &[u8]| Decoded::new(bytes, false).map_err(|error| fail(&error));
    Ok([decode(&own)?, decode(&edid)?])
}

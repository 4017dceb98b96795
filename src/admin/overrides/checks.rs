//! What speaks against an override on a connector.

use std::fs;

use super::record::Active;
use crate::admin::Error;
use crate::admin::kernel::{self, force::Force};
use crate::consumer::drivers::Driver;
use crate::drm::Status;
use crate::service::{Connector, ConnectorInfo};

/// What would harm amdgpu.
pub fn driver(info: &ConnectorInfo, edid: &[u8], enable: bool) -> Result<(), Error> {
    let why = match Driver::of(&info.driver).and_then(|driver| driver.max_edid_len) {
        Some(most) if edid.len() > most => {
            format!(
                "the EDID has {} bytes, and more than {most} overrun a buffer in {}",
                edid.len(),
                info.driver
            )
        }
        _ if info.driver == "amdgpu" && enable && info.is_on_dock() => {
            "forcing a dock's port on can crash amdgpu (use a port of the computer itself)".into()
        }
        _ => return Ok(()),
    };
    Err(Error::of(info.name.as_str(), why))
}

pub fn connector(
    connector: &Connector,
    before: Option<&Active>,
    enable: bool,
) -> Result<(), Error> {
    let name = connector.name();
    let in_debugfs = kernel::debug_file(name, "edid_override");
    let why = if fs::read(&in_debugfs).is_ok_and(|bytes| !bytes.is_empty()) {
        format!(
            "it has an override in debugfs, which would win (write `reset` to {})",
            in_debugfs.display()
        )
    } else if enable {
        return Ok(());
    } else if before.is_some_and(|before| before.changing_from.is_some()) {
        format!("a change of its override was cut off (run `sudo edidctl override remove {name}`)")
    } else if super::force_of(name) == Some(Force::Off) {
        "it is forced off (--enable forces it on)".into()
    } else if connector.status == Status::Disconnected
        || before.is_some_and(|before| before.request.enable && before.request.monitor.is_none())
    {
        "the kernel sees no monitor here (--enable forces it on)".into()
    } else {
        return Ok(());
    };
    Err(Error::of(name.as_str(), why))
}

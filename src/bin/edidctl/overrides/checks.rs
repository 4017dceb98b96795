//! What speaks against an override, before it is loaded and after.

use std::fs;

use edidd::drm::{ConnectorName, Status, firmware};
use edidd::service::{Connector, Socket};

use super::record::Active;
use crate::failure::Failure;
use crate::kernel::{self, force::Force};
use crate::shell::quoted;
use crate::target::Item;

pub fn file(item: &Item) -> Result<(), Failure> {
    let bytes = &item.decoded.bytes;
    let why = match firmware::refusal(bytes) {
        Some(why) => {
            format!("{why} (repair it with `edidctl edit {} -o fixed.bin`)", quoted(&item.source))
        }
        None if firmware::by_base_count(bytes) != bytes && kernel::is_before([6, 2]) => {
            "before Linux 6.2 it does not follow HDMI's count of blocks (edit it with \
             --remove-block hdmi-forum-extension-override)"
                .into()
        }
        None => return Ok(()),
    };
    Err(Failure::of(&item.origin(), format_args!("the kernel would refuse it: {why}")))
}

/// What would harm amdgpu.
pub fn driver(socket: &Socket, edid: &[u8], enable: bool) -> Result<(), Failure> {
    const AMDGPU_BUFFER_LEN: usize = 2048;
    let why = match socket.driver == "amdgpu" {
        true if edid.len() > AMDGPU_BUFFER_LEN => format!(
            "the EDID has {} bytes, and more than {AMDGPU_BUFFER_LEN} overrun a buffer in amdgpu",
            edid.len()
        ),
        true if enable && socket.is_on_dock() => {
            "forcing a dock's port on can crash amdgpu (use a port of the computer itself)".into()
        }
        _ => return Ok(()),
    };
    Err(Failure::of(socket.name.as_str(), why))
}

pub fn connector(
    connector: &Connector,
    before: Option<&Active>,
    enable: bool,
) -> Result<(), Failure> {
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
        || before.is_some_and(|before| before.wish.enable && before.wish.monitor.is_none())
    {
        "the kernel sees no monitor here (--enable forces it on)".into()
    } else {
        return Ok(());
    };
    Err(Failure::of(name.as_str(), why))
}

/// `dropped` are the sizes that the driver does not list.
pub fn warnings(item: &Item, name: &ConnectorName, dropped: &[String]) -> Vec<String> {
    let monitor = &item.decoded.monitor;
    let dropped = dropped.join(", ");
    let is_taken_for_dvi = name.kind().starts_with("HDMI") && monitor.hdmi.is_none();
    let warnings = [
        (!dropped.is_empty(), format!("the driver does not offer {dropped} on this port")),
        (is_taken_for_dvi && (!dropped.is_empty() || !monitor.audio.is_empty()), "with no HDMI block the port runs as DVI, with no audio and a low clock (see `new --input hdmi`)".into()),
        (name.read_edid().is_ok_and(|shown| shown != item.decoded.bytes), "the driver has cut the EDID short".into()),
    ];
    warnings.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect()
}

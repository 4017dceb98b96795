//! What speaks against an override, before it is loaded and after.

use std::fs;

use edidd::drm::{Status, firmware};
use edidd::service::Connector;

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
pub fn warnings(item: &Item, active: &Active, dropped: &[String]) -> Vec<String> {
    let (name, monitor) = (&active.connector, &item.decoded.monitor);
    let dropped = dropped.join(", ");
    let is_taken_for_dvi = name.kind().starts_with("HDMI") && monitor.hdmi.is_none();
    let warnings = [
        (!dropped.is_empty(), format!("the driver does not offer {dropped} on this port")),
        (is_taken_for_dvi && (!dropped.is_empty() || !monitor.audio.is_empty()), "with no HDMI block the port runs as DVI, with no audio and a low clock (see `new --input hdmi`)".into()),
        (name.read_edid().is_ok_and(|shown| shown != active.wish.edid), "the driver has cut the EDID short".into()),
        (!active.wish.enable && active.force != active.former, "the port is forced on, since the driver took the EDID no other way".into()),
    ];
    warnings
        .into_iter()
        .filter(|(holds, _)| *holds)
        .map(|(_, text)| format!("warning: {text}"))
        .collect()
}

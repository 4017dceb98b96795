//! What speaks against a file, before it is loaded and after.

use crate::admin::kernel;
use crate::ctl::failure::Failure;
use crate::ctl::targets::Item;
use crate::drm::{ConnectorName, firmware};
use crate::text::quoted;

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

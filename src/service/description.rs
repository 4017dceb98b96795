//! The description by which sway, kanshi, niri and Hyprland know a monitor: its make, model and
//! serial as libdisplay-info gives them, joined by spaces.

use std::fmt::Write;

use super::Connector;
use crate::edid::Edid;

const NAME: u8 = 0xfc;
const SERIAL: u8 = 0xff;

/// How well a description fits. Greater is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fit {
    /// Of the model and the serial, since one model's name can end in another's.
    length: usize,
    has_make: bool,
}

/// The make depends on the machine's hwdata, so it only decides between equals.
pub(super) fn fit(connector: &Connector, description: &str) -> Option<Fit> {
    let decoded = connector.decoded.as_ref()?;
    let description = normalized(description);
    let description = description.strip_prefix("desc:").unwrap_or(&description);
    // wlroots appends the output's name.
    let suffix = normalized(&format!("({})", connector.name().short()));
    let description = description.strip_suffix(&suffix).unwrap_or(description).trim();

    let make_before = |tail: &String| {
        description.strip_suffix(tail).filter(|make| make.ends_with(' ')).map(str::trim)
    };
    let make =
        tails(&decoded.edid()).iter().filter_map(make_before).min_by_key(|make| make.len())?;
    let vendor = decoded.monitor.vendor.and_then(|vendor| vendor.split(' ').next());
    let mut makes = vendor.into_iter().chain([decoded.monitor.pnp_id.as_str()]);
    let has_make = makes.any(|known| make.contains(&normalized(known)));
    Some(Fit { length: description.len() - make.len(), has_make })
}

/// What may follow the make.
fn tails(edid: &Edid) -> Vec<String> {
    let base = edid.base();
    let model = text(edid, NAME).unwrap_or_else(|| format!("0x{:04x}", base.product_code));
    let serials = match (text(edid, SERIAL), base.serial_number) {
        (Some(text), _) => vec![text],
        // As sway, Hyprland and mutter have it.
        (None, 0) => ["Unknown", "", "0x00000000"].map(String::from).into(),
        (None, number) => vec![format!("0x{number:08x}")],
    };
    let tails = serials.iter().map(|serial| normalized(&format!("{model} {serial}")));
    tails.filter(|tail| !tail.is_empty()).collect()
}

/// The first text with this tag, untrimmed, and with an escape for what is not printable ASCII.
fn text(edid: &Edid, tag: u8) -> Option<String> {
    let descriptors = edid.base().descriptors.iter().map(|part| &edid.bytes()[part.range()]);
    let texts = descriptors.filter(|bytes| bytes[..2] == [0, 0] && bytes[3] == tag);
    let mut texts =
        texts.filter_map(|bytes| bytes[5..].split(|byte| matches!(byte, b'\n' | 0)).next());
    let mut escaped = String::new();
    for &byte in texts.find(|text| !text.is_empty())? {
        match byte {
            b' '..=b'~' => escaped.push(byte.into()),
            _ => write!(escaped, "\\x{byte:02x}").ok()?,
        }
    }
    Some(escaped)
}

/// Hyprland drops commas, and a shell or a configuration file loses spaces.
fn normalized(text: &str) -> String {
    Vec::from_iter(text.replace(',', "").split_whitespace()).join(" ").to_lowercase()
}

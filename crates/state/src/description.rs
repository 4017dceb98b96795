//! The description by which sway, kanshi, niri and Hyprland know a monitor: its make, model and
//! serial as libdisplay-info gives them, joined by spaces.

use edidd_codec::edid::Edid;

use crate::Connector;

const NAME: u8 = 0xfc;
const SERIAL: u8 = 0xff;

/// How well a description fits. Greater is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fit {
    /// Of the model and the serial, since one model's name can end in another's.
    length: usize,
    has_make: bool,
    /// Whether it is libdisplay-info's own form.
    is_usual: bool,
}

/// The make's spelling depends on the machine's hwdata, so it only breaks a tie.
pub(super) fn fit(connector: &Connector, description: &str) -> Option<Fit> {
    let decoded = connector.decoded.as_ref()?;
    let description = normalized(description);
    // Hyprland compares only the start of such a description, so people leave the serial out.
    let may_lack_serial = description.starts_with("desc:");
    let description = description.strip_prefix("desc:").unwrap_or(&description);
    // wlroots appends the output's name.
    let suffix = normalized(&format!("({})", connector.name().short()));
    let description = description.strip_suffix(&suffix).unwrap_or(description).trim();

    let make_before = |(tail, is_usual): &(String, bool)| {
        Some((description.strip_suffix(tail).filter(|make| make.ends_with(' '))?.trim(), *is_usual))
    };
    let tails = tails(&decoded.edid(), may_lack_serial);
    let (make, is_usual) =
        tails.iter().filter_map(make_before).min_by_key(|(make, _)| make.len())?;
    let vendor = decoded.monitor.vendor.and_then(|vendor| vendor.split(' ').next());
    let mut makes = vendor.into_iter().chain([decoded.monitor.pnp_id.as_str()]);
    let has_make = makes.any(|known| make.contains(&normalized(known)));
    Some(Fit { length: description.len() - make.len(), has_make, is_usual })
}

/// Returns the texts that may follow the make, and whether each is the usual form. Where mutter
/// uses its own parser, it takes the last text instead of the first, or the number if it cannot
/// read the text.
fn tails(edid: &Edid, may_lack_serial: bool) -> Vec<(String, bool)> {
    let base = edid.base();
    let (mut models, mut serials) = (texts(edid, NAME), texts(edid, SERIAL));
    models.push(format!("0x{:04x}", base.product_code));
    let lacks_serial = serials.is_empty() && base.serial_number == 0;
    serials.push(format!("0x{:08x}", base.serial_number));
    if lacks_serial {
        // sway and Hyprland use these for a missing serial.
        serials.extend(["Unknown", ""].map(String::from));
    } else if may_lack_serial {
        serials.push(String::new());
    }
    let mut tails = Vec::new();
    for model in &models {
        for serial in &serials {
            let is_usual =
                *model == models[0] && (*serial == serials[0] || lacks_serial || serial.is_empty());
            tails.push((normalized(&format!("{model} {serial}")), is_usual));
        }
    }
    tails.retain(|(tail, _)| !tail.is_empty());
    tails
}

/// The texts with this tag, untrimmed, and with an escape for what is not printable ASCII.
fn texts(edid: &Edid, tag: u8) -> Vec<String> {
    let escaped = |&byte: &u8| match byte {
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    };
    let descriptors = edid.base().descriptors.iter().map(|part| part.bytes);
    let own = descriptors.filter(|bytes| bytes[..2] == [0, 0] && bytes[3] == tag);
    let texts = own.filter_map(|bytes| bytes[5..].split(|byte| matches!(byte, b'\n' | 0)).next());
    texts.filter(|text| !text.is_empty()).map(|text| text.iter().map(escaped).collect()).collect()
}

/// Hyprland drops commas, and a shell or a configuration file loses spaces.
fn normalized(text: &str) -> String {
    Vec::from_iter(text.replace(',', "").split_whitespace()).join(" ").to_lowercase()
}

//! What kind of display it is. No EDID says so, and silence is better than a wrong answer.

use super::{AudioSupport, Mode};
use crate::edid::base::{Base, Interface};
use crate::edid::cta::AudioFormat;
use crate::edid::layout::codes;

codes! {
    /// A kind of display. A `panel` is a laptop's or a handheld's, and a `receiver` is an amplifier
    /// or a sound bar that passes the picture on.
    pub struct Category {
        0 MONITOR: "monitor", 1 TV: "tv", 2 PROJECTOR: "projector", 3 RECEIVER: "receiver",
        4 PANEL: "panel", 5 HEADSET: "headset",
    }
}

/// What a brand or a word in the model's name says.
#[derive(Clone, Copy, PartialEq)]
enum Hint {
    Is(Category),
    /// The brand is known for televisions, but it also makes other displays.
    MayBeTv,
    /// It stands between the computer and a display, or in place of one.
    NoDisplay,
}

/// The answers that tell something of the kind.
pub(super) struct Signs<'a> {
    pub vendor: Option<&'a str>,
    pub model: Option<&'a str>,
    pub input: Interface,
    pub modes: &'a [Mode],
    pub preferred_mode: Option<Mode>,
    pub audio: &'a [AudioSupport],
    pub has_hdmi: bool,
    pub non_desktop: bool,
}

pub(super) fn of(base: &Base, monitor: &Signs) -> Option<Category> {
    // These centimetres are too rough for a size, but even a placeholder tells the class.
    let [width_cm, height_cm] = base.size_cm.unwrap_or_default();
    if monitor.non_desktop {
        return Some(Category::HEADSET);
    }
    if is_panel(base, monitor, width_cm) {
        return Some(Category::PANEL);
    }
    let by_name = monitor.model.and_then(name_hint);
    match (monitor.vendor.and_then(brand_hint), by_name) {
        (Some(Hint::NoDisplay), _) | (_, Some(Hint::NoDisplay)) => None,
        (Some(Hint::Is(category)), _) | (_, Some(Hint::Is(category))) => Some(category),
        (Some(Hint::MayBeTv), _) | (_, Some(Hint::MayBeTv)) => {
            let is_desk_sized = (28..69).contains(&width_cm);
            (monitor.has_hdmi && !is_desk_sized).then_some(Category::TV)
        }
        (None, None) => {
            let is_ultrawide = width_cm > 2 * height_cm && width_cm <= 130;
            let decodes_broadcasts = monitor.audio.iter().any(|it| it.format != AudioFormat::LPCM);
            (width_cm >= 28 && (width_cm < 85 || is_ultrawide) && !decodes_broadcasts)
                .then_some(Category::MONITOR)
        }
    }
}

/// A bare panel has no scaler, so it lists none of the old modes. A handheld's stands upright.
fn is_panel(base: &Base, monitor: &Signs, width_cm: u32) -> bool {
    let is_upright = || monitor.preferred_mode.is_some_and(|mode| mode.height > mode.width);
    let has_no_scaler = || {
        monitor.modes.len() <= 6
            && base.established_timings.bytes().data.iter().take(2).all(|&it| it == 0)
    };
    (1..=41).contains(&width_cm)
        && monitor.input != Interface::ANALOG
        && !monitor.has_hdmi
        && (has_no_scaler() || width_cm <= 20 && is_upright())
}

#[rustfmt::skip]
fn brand_hint(brand: &str) -> Option<Hint> {
    Some(match brand {
        "Bose" | "Denon" | "Marantz" | "Onkyo" | "Yamaha" => Hint::Is(Category::RECEIVER),
        "Christie" | "Epson" | "Optoma" | "SIM2" | "XGIMI" => Hint::Is(Category::PROJECTOR),
        "Changhong" | "Element" | "Funai" | "Grundig" | "Haier" | "Hisense" | "Insignia" | "JVC"
        | "Konka" | "Panasonic" | "Philco" | "Roku" | "Sanyo" | "Seiki" | "Sharp" | "Skyworth" | "TCL"
        | "Thomson" | "Toshiba" | "Vestel" | "Vizio" | "Westinghouse" => Hint::MayBeTv,
        "Analogix" | "AVerMedia" | "Chrontel" | "DisplayLink" | "Elgato" | "Extron" | "Invecas"
        | "Kramer" | "Linux" | "Lontium" | "MacroSilicon" | "Raritan" | "Red Hat" | "VirtualBox" => Hint::NoDisplay,
        _ => return None,
    })
}

fn name_hint(model: &str) -> Option<Hint> {
    // Samsung's televisions have no other name than this.
    if model == "SAMSUNG" {
        return Some(Hint::MayBeTv);
    }
    let mut words = model.as_bytes().split(|byte| !byte.is_ascii_alphabetic());
    words.find_map(|word| {
        let mut upper = [0; 10];
        let upper = upper.get_mut(..word.len()).filter(|it| it.len() > 1)?;
        upper.copy_from_slice(word);
        upper.make_ascii_uppercase();
        Some(match &*upper {
            b"AVAMP" | b"AVR" | b"AVSYSTEM" | b"RECEIVER" | b"SOUNDBAR" | b"VSX" => {
                Hint::Is(Category::RECEIVER)
            }
            b"PJ" | b"PROJECTOR" | b"PROJECTORS" => Hint::Is(Category::PROJECTOR),
            b"TV" | b"DTV" | b"FTV" | b"HDTV" | b"LCDTV" | b"LEDTV" | b"PFL" => {
                Hint::Is(Category::TV)
            }
            b"CAPTURE" | b"DEMO" | b"KVM" | b"SPLITTER" | b"TO" => Hint::NoDisplay,
            _ => return None,
        })
    })
}

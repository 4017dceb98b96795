//! The name of the output that a dump belongs to.

/// How the kernel, X11 and NVIDIA's driver start the names of outputs.
#[rustfmt::skip]
const OUTPUTS: [&str; 17] = [
    "Composite", "CRT", "DFP", "DisplayPort", "DP", "DPI", "DSI", "DVI", "eDP", "HDMI", "LVDS",
    "None", "TMDS", "Unknown", "USB-C", "VGA", "Virtual",
];
const MAX_LEN: usize = 40;

/// The last name of an output in `text`, or of a monitor in a path of the Windows registry. It has
/// only letters, digits and dashes.
pub(super) fn last_in(text: &[u8]) -> Option<String> {
    let words = text.rsplit(|&byte| !byte.is_ascii_alphanumeric() && !b"-\\".contains(&byte));
    let name = words.filter_map(|word| str::from_utf8(word).ok()).find_map(|word| {
        let mut keys = word.split('\\');
        let monitor = keys.find(|key| key.eq_ignore_ascii_case("DISPLAY")).and(keys.next());
        monitor
            .or(word.rsplit('\\').find(|name| is_output(name)))
            .filter(|name| (1..=MAX_LEN).contains(&name.len()))
    });
    name.map(str::to_owned)
}

/// `DP-1`, `HDMI1`, `DVI-I-2`, `DP-1-3`, `card0-eDP-1`
fn is_output(word: &str) -> bool {
    let on_card = word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("card"));
    let word = if on_card { word.split_once('-').unwrap_or_default().1 } else { word };
    let kind = word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    let family = kind
        .strip_suffix(['A', 'B', 'D', 'I', 'a', 'b', 'd', 'i'])
        .and_then(|rest| rest.strip_suffix('-'));
    word.ends_with(|c: char| c.is_ascii_digit())
        && OUTPUTS.iter().any(|known| known.eq_ignore_ascii_case(family.unwrap_or(kind)))
}

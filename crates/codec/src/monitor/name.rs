//! What a monitor's owner would call it.

use std::borrow::Cow;

use super::identity::{hex_digits, without_dell_prefix};
use crate::edid::base::Base;

/// These are firmware defaults, which say nothing about the product.
#[rustfmt::skip]
const GENERIC: &[&str] = &[
    "aaa", "analog", "color", "default", "digital", "display", "dp", "dvi", "generic", "hdmi",
    "lcd", "led", "model", "monitor", "name", "panel", "pnp", "tft", "vga",
];

/// A manufacturer uses each of these words for a whole range of products.
#[rustfmt::skip]
const FAMILIES: &[&str] = &[
    "2k", "3d", "4k", "5k", "8k", "aio", "all", "cinema", "dis", "displa", "dqhd", "fhd", "full",
    "fullhd", "hd", "hdr", "imac", "in", "ips", "odyssey", "one", "pc", "plus", "qhd", "sdqhd",
    "series", "signage", "syncmaster", "thunderbolt", "uhd", "ultra", "ultrafine", "ultragear",
    "ultrawide", "wfhd", "wide", "wqhd", "wsxga", "wuxga", "wxga", "xga",
];

/// The vendor and the model, without the vendor twice. With no useful model, the vendor and the
/// diagonal, or else the product code. The name of a family gets the diagonal too.
pub(super) fn display_name(
    base: &Base,
    vendor: Option<&str>,
    model: Option<&str>,
    diagonal_inches: Option<f64>,
) -> String {
    let pnp_id = base.pnp_id.as_str();
    // A few of Dell's panels have its part number and byte of revision, and no model after them.
    let model = model.filter(|model| model.is_ascii() || model.chars().count() != 6);
    let model = plain(without_dell_prefix(model.unwrap_or_default()));
    let model = without_word(without_word(&model, vendor.unwrap_or(pnp_id)), pnp_id);
    let diagonal = || diagonal_inches.map(|inches| ((inches + 0.5) as u32).to_string() + "\"");

    let is_unspecific = has_only(model, &[GENERIC, FAMILIES]);
    if is_unspecific && has_only(model, &[GENERIC]) {
        let code =
            || (base.product_code != 0).then(|| String::from_iter(hex_digits(base.product_code)));
        let mark = diagonal().or_else(code);
        return match (vendor, &mark) {
            (None, None) => "Display".into(),
            _ => [vendor.unwrap_or("Display"), mark.as_deref().unwrap_or("display")].join(" "),
        };
    }
    let mut name = match vendor.filter(|vendor| !model.starts_with(vendor)) {
        Some(vendor) => {
            String::with_capacity(vendor.len() + 1 + model.len()) + vendor + " " + model
        }
        None => model.to_owned(),
    };
    if let Some(diagonal) = is_unspecific.then(diagonal).flatten() {
        name.extend([" ", &diagonal]);
    }
    name
}

/// ASCII words with single spaces, and without the marks that only firmware cares about.
fn plain(text: &str) -> Cow<'_, str> {
    let (mut is_plain, mut last_four) = (true, u32::from(b' '));
    for byte in text.bytes() {
        last_four = last_four << 8 | u32::from(byte);
        is_plain &= matches!(byte, b' '..=b'~')
            & !matches!(byte, b'_' | b'*' | b'\'')
            & (last_four as u16 != u16::from_be_bytes(*b"  "))
            & (last_four != u32::from_be_bytes(*b"0000"));
    }
    if is_plain && !text.ends_with(' ') {
        return text.into();
    }
    // Sony ends a name with the number of the input, as in `*00`.
    let words = text.split([' ', '_']).filter(|word| !word.starts_with('*')).map(|word| {
        let is_size = word.split('*').all(|side| side.parse::<u32>().is_ok());
        let word = word.replace(|c: char| !c.is_ascii_graphic(), "").replace("''", "\"");
        word.replace('*', if is_size { "x" } else { "" })
    });
    Vec::from_iter(words.filter(|word| !word.is_empty() && !is_filler(word))).join(" ").into()
}

/// A field that firmware left unfilled.
fn is_filler(word: &str) -> bool {
    word.contains("0000") && word.bytes().all(|byte| byte == b'0' || !byte.is_ascii_alphanumeric())
}

/// `text` without `word` at its start or its end, in any letter case.
fn without_word<'t>(text: &'t str, word: &str) -> &'t str {
    const SEPARATORS: [char; 2] = [' ', '-'];
    if let Some((head, rest)) = text.split_at_checked(word.len())
        && head.eq_ignore_ascii_case(word)
        // A short brand may be the start of a part number, as in `HSD101PFW2`.
        && (rest.is_empty() || rest.starts_with(SEPARATORS) || word.len() > 3 && !rest.starts_with(char::is_lowercase))
    {
        return rest.trim_start_matches(SEPARATORS);
    }
    match text.split_at_checked(text.len().saturating_sub(word.len())) {
        Some((rest, tail)) if tail.eq_ignore_ascii_case(word) && rest.ends_with(SEPARATORS) => {
            rest.trim_end_matches(SEPARATORS)
        }
        _ => text,
    }
}

/// Whether each word of `model` is on one of the lists, or a single character.
fn has_only(model: &str, lists: &[&[&str]]) -> bool {
    // Most models contain a part number, which is quicker to detect than to search the lists.
    let has_number = model.as_bytes().windows(2).any(|two| two.iter().all(u8::is_ascii_digit));
    let mut words = model.split(|c: char| !c.is_ascii_alphanumeric());
    !has_number
        && words.all(|word| word.len() <= 1 || lists.iter().any(|list| is_listed(word, list)))
}

fn is_listed(word: &str, list: &[&str]) -> bool {
    list.iter().any(|listed| listed.eq_ignore_ascii_case(word))
}

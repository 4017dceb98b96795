//! What a monitor's owner would call it.

use super::identity::hex_digits;
use crate::edid::base::Base;

/// Names that say nothing about the product: what firmware ships with.
#[rustfmt::skip]
const GENERIC_WORDS: [&str; 19] = [
    "aaa", "analog", "color", "default", "digital", "display", "dp", "dvi", "generic", "hdmi", "lcd",
    "led", "model", "monitor", "name", "panel", "pnp", "tft", "vga",
];

/// Words of which a vendor names a whole range of products.
#[rustfmt::skip]
const FAMILY_WORDS: [&str; 41] = [
    "2k", "3d", "4k", "5k", "8k", "aio", "all", "cinema", "dis", "displa", "dqhd", "fhd", "full",
    "fullhd", "hd", "hdr", "imac", "in", "ips", "odyssey", "one", "pc", "plus", "qhd", "sdqhd", "series",
    "signage", "syncmaster", "thunderbolt", "uhd", "ultra", "ultrafine", "ultragear", "ultrawide",
    "wfhd", "wide", "wqhd", "wsxga", "wuxga", "wxga", "xga",
];

/// Where the name of a company in the registry stops being what people call it.
#[rustfmt::skip]
const COMPANY_WORDS: [&str; 34] = [
    "ab", "ag", "as", "industry", "kg", "pty", "bv", "co", "communications", "company", "computer", "computers", "corp", "corporation",
    "electric", "electronic", "electronics", "gmbh", "group", "inc", "industrial", "industries",
    "information", "international", "limited", "llc", "ltd", "optoelectronics", "sa", "spa",
    "systems", "tech", "technologies", "technology",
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
    // Dell has its panels start their text with a part number of its own and a byte of revision.
    let model =
        plain(model.unwrap_or_default().rsplit(|c: char| !c.is_ascii()).next().unwrap_or_default());
    // Letters that no one has registered mean nothing to the owner.
    let vendor = brand_in(&model).or(vendor.map(short_company)).map(plain);
    let model = without_word(without_word(&model, vendor.as_deref().unwrap_or(pnp_id)), pnp_id);
    let diagonal = diagonal_inches.map(|inches| format!("{}\"", inches.round()));

    if has_only(model, &[&GENERIC_WORDS]) {
        let code =
            || (base.product_code != 0).then(|| String::from_iter(hex_digits(base.product_code)));
        return match (vendor, diagonal.or_else(code)) {
            (Some(vendor), Some(mark)) => format!("{vendor} {mark}"),
            (Some(vendor), None) => format!("{vendor} display"),
            (None, Some(mark)) => format!("Display {mark}"),
            (None, None) => "Display".to_owned(),
        };
    }
    let vendor = vendor.as_deref().filter(|vendor| !model.starts_with(vendor));
    let diagonal = diagonal.filter(|_| has_only(model, &[&GENERIC_WORDS, &FAMILY_WORDS]));
    Vec::from_iter([vendor, Some(model), diagonal.as_deref()].into_iter().flatten()).join(" ")
}

/// ASCII words with single spaces, and without the marks that only firmware cares about.
fn plain(text: &str) -> String {
    // Sony ends a name with the number of the input, as in `*00`.
    let words = text.split([' ', '_']).filter(|word| !word.starts_with('*')).map(|word| {
        let is_size = word.split('*').all(|side| side.parse::<u32>().is_ok());
        let word = word.replace(|c: char| !c.is_ascii_graphic(), "").replace("''", "\"");
        word.replace('*', if is_size { "x" } else { "" })
    });
    Vec::from_iter(words.filter(|word| !word.is_empty() && !word.contains("0000"))).join(" ")
}

/// Brands whose products are seen with another company's letters. Epson's are also Samsung's.
fn brand_in(model: &str) -> Option<&'static str> {
    let brand = match &model.as_bytes().first_chunk()?.map(|byte| byte.to_ascii_lowercase()) {
        b"ace" => "Acer",
        b"arz" => "Arzopa",
        b"eps" => "Epson",
        b"evg" => "EVGA",
        b"han" => "Hanns.G",
        b"his" => "Hisense",
        b"msi" => "MSI",
        b"pix" => "Pixio",
        b"sam" => "Samsung",
        b"sem" => "Semp",
        b"sha" => "Sharp",
        b"ter" => "Terra",
        b"zow" => "Zowie",
        _ => return None,
    };
    (without_word(model, brand).len() < model.len()).then_some(brand)
}

/// `Acme` for `Acme Electronics Co., Ltd.`
fn short_company(name: &str) -> &str {
    let is_company_word = |word: &str| {
        let letters =
            || word.bytes().filter(u8::is_ascii_alphabetic).map(|b| b.to_ascii_lowercase());
        word.starts_with('(') || COMPANY_WORDS.iter().any(|known| letters().eq(known.bytes()))
    };
    let end = name.match_indices([' ', ',']).map(|(at, _)| at).find(|&at| {
        name[at..].starts_with(',')
            || name[at + 1..].split([' ', ',']).next().is_some_and(is_company_word)
    });
    &name[..end.unwrap_or(name.len())]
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
    let is_listed =
        |word: &str| lists.iter().copied().flatten().any(|known| known.eq_ignore_ascii_case(word));
    model.split(|c: char| !c.is_ascii_alphanumeric()).all(|word| word.len() <= 1 || is_listed(word))
}

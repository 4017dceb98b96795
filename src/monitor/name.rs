//! What a monitor's owner would call it.

use super::identity::hex_digits;
use crate::edid::base::Base;

/// Names that say nothing about the product: what firmware ships with.
#[rustfmt::skip]
const GENERIC_WORDS: [&str; 19] = [
    "aaa", "analog", "color", "default", "digital", "display", "dp", "dvi", "generic", "hdmi", "lcd",
    "led", "model", "monitor", "name", "panel", "pnp", "tft", "vga",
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
/// diagonal, or else the product code.
pub(super) fn display_name(
    base: &Base,
    vendor: Option<&str>,
    model: Option<&str>,
    diagonal_inches: Option<f64>,
) -> String {
    let pnp_id = base.pnp_id.as_str();
    // Dell has its panels start their text with a part number of its own and a byte of revision.
    let model = model
        .unwrap_or_default()
        .rsplit(|c: char| !c.is_ascii())
        .next()
        .unwrap_or_default()
        .trim_ascii();
    let vendor = brand_in(model).or(vendor.map(short_company));
    let model = without_word(without_word(model, vendor.unwrap_or(pnp_id)), pnp_id);

    let mut name = String::with_capacity(32);
    if is_useful(model) {
        // Letters that no one has registered mean nothing to the owner.
        let vendor = vendor.filter(|vendor| !model.starts_with(vendor));
        for word in vendor.into_iter().chain(model.split_ascii_whitespace()) {
            name.extend((!name.is_empty()).then_some(' '));
            name.push_str(word);
        }
        return name;
    }
    name.push_str(vendor.unwrap_or("Display"));
    name.push(' ');
    match diagonal_inches {
        Some(inches) => {
            name.push_str(&(inches.round() as u32).to_string());
            name.push('"');
        }
        None => name.extend(hex_digits(base.product_code)),
    }
    name
}

/// Brands whose products are seen with another company's letters. Epson's are also Samsung's.
fn brand_in(model: &str) -> Option<&'static str> {
    let brand = match &model.as_bytes().first_chunk()?.map(|byte| byte.to_ascii_lowercase()) {
        b"ace" => "Acer",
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
    const SEPARATORS: [char; 3] = [' ', '-', '_'];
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

fn is_useful(model: &str) -> bool {
    let is_generic =
        |word: &str| GENERIC_WORDS.iter().any(|known| known.eq_ignore_ascii_case(word));
    model
        .split(|c: char| !c.is_ascii_alphanumeric())
        .any(|word| word.len() > 1 && !is_generic(word))
}

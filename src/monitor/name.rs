//! What a monitor's owner would call it.

use std::borrow::Cow;

use super::identity::hex_digits;
use crate::edid::base::Base;

/// Names that say nothing about the product: what firmware ships with.
#[rustfmt::skip]
fn is_generic(word: &[u8]) -> bool {
    matches!(word,
          b"aaa" | b"analog" | b"color" | b"default" | b"digital" | b"display" | b"dp" | b"dvi"
        | b"generic" | b"hdmi" | b"lcd" | b"led" | b"model" | b"monitor" | b"name" | b"panel"
        | b"pnp" | b"tft" | b"vga"
    )
}

/// Words of which a vendor names a whole range of products.
#[rustfmt::skip]
fn is_family(word: &[u8]) -> bool {
    matches!(word,
          b"2k" | b"3d" | b"4k" | b"5k" | b"8k" | b"aio" | b"all" | b"cinema" | b"dis" | b"displa"
        | b"dqhd" | b"fhd" | b"full" | b"fullhd" | b"hd" | b"hdr" | b"imac" | b"in" | b"ips"
        | b"odyssey" | b"one" | b"pc" | b"plus" | b"qhd" | b"sdqhd" | b"series" | b"signage"
        | b"syncmaster" | b"thunderbolt" | b"uhd" | b"ultra" | b"ultrafine" | b"ultragear"
        | b"ultrawide" | b"wfhd" | b"wide" | b"wqhd" | b"wsxga" | b"wuxga" | b"wxga" | b"xga"
    )
}

/// Where the name of a company in the registry stops being what people call it.
#[rustfmt::skip]
fn is_company_word(word: &[u8]) -> bool {
    matches!(word,
          b"ab" | b"ag" | b"as" | b"bv" | b"co" | b"communications" | b"company" | b"computer"
        | b"computers" | b"corp" | b"corporation" | b"electric" | b"electronic" | b"electronics"
        | b"gmbh" | b"group" | b"inc" | b"industrial" | b"industries" | b"industry"
        | b"information" | b"international" | b"kg" | b"limited" | b"llc" | b"ltd"
        | b"optoelectronics" | b"pty" | b"sa" | b"spa" | b"systems" | b"tech" | b"technologies"
        | b"technology"
    )
}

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
    let model = model.unwrap_or_default();
    let revision = model.char_indices().take(6).skip(4).filter(|(_, c)| !c.is_ascii()).last();
    let model = plain(revision.map_or(model, |(at, c)| &model[at + c.len_utf8()..]));
    // Letters that no one has registered mean nothing to the owner.
    let vendor = brand_in(&model).or_else(|| vendor.map(short_company)).map(plain);
    let vendor = vendor.as_deref();
    let model = without_word(without_word(&model, vendor.unwrap_or(pnp_id)), pnp_id);
    let diagonal = || diagonal_inches.map(|inches| format!("{}\"", inches.round() as u32));

    if has_only(model, is_generic) {
        let code =
            || (base.product_code != 0).then(|| String::from_iter(hex_digits(base.product_code)));
        let mark = diagonal().or_else(code);
        let mark = mark.as_deref().or(vendor.and(Some("display")));
        return with_spaces([vendor.or(Some("Display")), mark, None]);
    }
    let is_range = has_only(model, |word| is_generic(word) || is_family(word));
    let diagonal = is_range.then(diagonal).flatten();
    with_spaces([
        vendor.filter(|vendor| !model.starts_with(vendor)),
        Some(model),
        diagonal.as_deref(),
    ])
}

fn with_spaces(parts: [Option<&str>; 3]) -> String {
    let mut text = String::with_capacity(32);
    for part in parts.into_iter().flatten() {
        text.push_str(part);
        text.push(' ');
    }
    text.pop();
    text
}

/// ASCII words with single spaces, and without the marks that only firmware cares about.
fn plain(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let is_plain = bytes
        .iter()
        .all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'_' | b'*' | b'\''))
        && bytes.trim_ascii().len() == bytes.len()
        && !bytes.windows(2).any(|two| two == b"  ")
        && !bytes.windows(4).any(|four| four == b"0000");
    if is_plain {
        return text.into();
    }
    // Sony ends a name with the number of the input, as in `*00`.
    let words = text.split([' ', '_']).filter(|word| !word.starts_with('*')).map(|word| {
        let is_size = word.split('*').all(|side| side.parse::<u32>().is_ok());
        let word = word.replace(|c: char| !c.is_ascii_graphic(), "").replace("''", "\"");
        word.replace('*', if is_size { "x" } else { "" })
    });
    // A run of zeros is a field that firmware left unfilled.
    Vec::from_iter(words.filter(|word| !word.is_empty() && !word.contains("0000"))).join(" ").into()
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
    let ends_name = |word: &[u8]| {
        word.starts_with(b"(")
            || is_listed(word.iter().filter(|byte| byte.is_ascii_alphabetic()), is_company_word)
    };
    let (bytes, is_gap) = (name.as_bytes(), |byte: &u8| matches!(byte, b' ' | b','));
    let mut gaps = (0..bytes.len()).filter(|&at| is_gap(&bytes[at]));
    let end = gaps.find(|&at| {
        bytes[at] == b',' || bytes[at + 1..].split(is_gap).next().is_some_and(ends_name)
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

/// Whether each word of `model` is on a list, or a single character.
fn has_only(model: &str, list: impl Fn(&[u8]) -> bool) -> bool {
    let mut words = model.as_bytes().split(|byte| !byte.is_ascii_alphanumeric());
    words.all(|word| word.len() <= 1 || is_listed(word.iter(), &list))
}

/// Whether a word is on a list in lower case.
fn is_listed<'w>(word: impl Iterator<Item = &'w u8>, list: impl Fn(&[u8]) -> bool) -> bool {
    // Longer than any word on a list.
    let mut lower = [0; 16];
    let len =
        lower.iter_mut().zip(word).map(|(lower, byte)| *lower = byte.to_ascii_lowercase()).count();
    list(&lower[..len])
}

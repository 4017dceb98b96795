//! Which monitor this is.

use std::borrow::Cow;

use super::DataBlocks;
use crate::edid::base::{Base, Descriptor};
use crate::edid::bytes::Bytes;
use crate::edid::{Edid, Part, displayid, implausible, placeholder, text};

/// These brands of the Acer group give many units the same serial text.
const SHARED_SERIAL_TEXT: [&[u8; 3]; 4] = [b"ACR", b"PKB", b"GWY", b"EMA"];

/// Builds the monitor's id. People store it, so this rule must never change.
///
/// It reads only the base block, since many LG monitors add a serial text in the CTA block on only
/// one input. It leaves the product code out where it can, since that differs between inputs.
pub(super) fn id(base: &Base, serial: Option<&str>) -> String {
    let mut id = String::with_capacity(40);
    id.push_str(base.pnp_id.as_str());
    let mut has_product_code = false;
    for part in [name(&base.descriptors), serial] {
        if !push_words(&mut id, part.unwrap_or_default()) && !has_product_code {
            id.push('-');
            id.extend(hex_digits(base.product_code));
            has_product_code = true;
        }
    }
    id
}

pub(super) fn hex_digits(code: u32) -> [char; 4] {
    [12, 8, 4, 0].map(|shift| char::from(b"0123456789ABCDEF"[code as usize >> shift & 0xf]))
}

/// Appends `-` and the runs of letters and digits in `text`, joined by `_`, if there are any.
pub(super) fn push_words(id: &mut String, text: &str) -> bool {
    let (start, mut joint) = (id.len(), Some('-'));
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() {
            if let Some(joint) = joint.take() {
                id.push(joint);
            }
            id.push(char::from(byte & 0x7f));
        } else {
            joint.get_or_insert('_');
        }
    }
    id.len() > start
}

pub(super) fn base_serial<'e>(base: &'e Base) -> Option<Cow<'e, str>> {
    serial(base, serial_text(&base.descriptors))
}

/// Unlike the id, which cannot change, this leaves out a number that many units share.
pub(super) fn shown_serial<'e>(
    base: &Base,
    text: Option<&'e str>,
    in_id: Option<Cow<'e, str>>,
) -> Option<Cow<'e, str>> {
    match implausible::is_shared_serial(base) {
        true => text.filter(|text| !placeholder::is_serial_text(text)).map(Into::into),
        false if text == serial_text(&base.descriptors) => in_id,
        false => serial(base, text),
    }
}

fn serial<'e>(base: &Base, text: Option<&'e str>) -> Option<Cow<'e, str>> {
    let number = Some(base.serial_number).filter(|&number| !placeholder::is_serial_number(number));
    match (text.filter(|text| !placeholder::is_serial_text(text)), number) {
        // Units share the text and differ in the number. The monitor's own label joins the two in
        // this way.
        (Some(text), Some(number))
            if SHARED_SERIAL_TEXT.contains(&base.pnp_id.letters())
                && text.chars().count() == 12 =>
        {
            let (head, tail) = text.split_at(text.char_indices().nth(8)?.0);
            let mut joined = String::with_capacity(text.len() + 8) + head;
            joined.extend([number >> 16, number].into_iter().flat_map(hex_digits));
            Some((joined + tail).into())
        }
        (Some(text), _) => Some(text.into()),
        (None, number) => Some(number?.to_string().into()),
    }
}

pub(super) fn serial_text<'e>(
    descriptors: impl IntoIterator<Item = &'e Part<'e, Descriptor<'e>>>,
) -> Option<&'e str> {
    descriptors.into_iter().find_map(|part| match &part.content {
        Descriptor::Serial(serial) => filled(&serial.text),
        _ => None,
    })
}

pub(super) fn name<'e>(
    descriptors: impl IntoIterator<Item = &'e Part<'e, Descriptor<'e>>>,
) -> Option<&'e str> {
    descriptors.into_iter().find_map(|part| match &part.content {
        Descriptor::Name(name) => filled(&name.text),
        _ => None,
    })
}

/// A laptop's panel has no name. Its free texts are the maker and then the part number.
pub(super) fn model<'e>(edid: &'e Edid, blocks: &DataBlocks<'e>) -> Option<Cow<'e, str>> {
    let product_name = || {
        blocks.displayid.iter().find_map(|block| match block {
            displayid::DataBlock::Product(product) => filled(&product.name),
            _ => None,
        })
    };
    let texts = edid.descriptors().filter_map(|part| match &part.content {
        Descriptor::Text(text) => filled(without_dell_prefix(&text.text)),
        Descriptor::SpwgPart(part) => filled(without_dell_prefix(&part.panel_part_number)),
        _ => None,
    });
    let whole = || name(edid.descriptors()).or_else(product_name).or_else(|| texts.last());
    continued_name(edid.base()).map(Cow::from).or_else(|| whole().map(Cow::from))
}

/// A name that fills its descriptor goes on in the next one, unless that only repeats it.
fn continued_name(base: &Base) -> Option<String> {
    let names = base.descriptors.iter().filter(|part| matches!(part.content, Descriptor::Name(_)));
    let mut pieces = names.map(|part| &part.bytes[5..]);
    let first = pieces.next()?;
    let mut rest = pieces.filter(|&piece| piece != first).peekable();
    rest.peek()?;
    // The text ends at the first line feed, and so with the first piece that is not full.
    let bytes: Vec<u8> = first.iter().chain(rest.flatten()).copied().collect();
    Some(text::cp437(Bytes::new(&bytes))).filter(|name| !name.is_empty())
}

/// The text of a panel made for Dell starts with a five-character part number and a revision byte
/// of 0x80 or more.
pub(super) fn without_dell_prefix(text: &str) -> &str {
    let mut rest = text.get(5..).filter(|_| text[..5].is_ascii()).unwrap_or_default().chars();
    match rest.next() {
        Some(revision) if !revision.is_ascii() && !rest.as_str().is_empty() => {
            rest.as_str().trim_start()
        }
        _ => text,
    }
}

fn filled(text: &str) -> Option<&str> {
    (!text.is_empty()).then_some(text)
}

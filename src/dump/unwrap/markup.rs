//! Removes the markup from a web page or an HTML mail.

use std::borrow::Cow;
use std::ops::Range;

use super::lines::{Joiner, by_line};
use crate::dump::text::SOFT_BREAK;

const MAX_TAG: usize = 256;

/// The tags that affect layout, and the text that replaces each. Other tags are kept, because an
/// attribute may hold a dump.
#[rustfmt::skip]
const TAGS: [(&[&str], &[u8]); 3] = [
    (&["br", "div", "li", "p", "pre", "tr"], &[SOFT_BREAK]),
    (&["td", "th"], b" "),
    (&["a", "b", "code", "em", "font", "i", "span", "strong", "tt", "u", "wbr"], b""),
];

/// Returns the text without its tags. If it has no tags, this decodes its entities instead.
pub(super) fn html(text: &[u8]) -> Option<Vec<u8>> {
    without_tags(text).or_else(|| without_entities(text))
}

fn without_tags(text: &[u8]) -> Option<Vec<u8>> {
    memchr::memchr_iter(b'<', text).find_map(|at| Tag::at(&text[at..]))?;
    let (mut plain, mut rest) = (Joiner::with_capacity(text.len()), text);
    // The cells of a table's row are one line, however its source is laid out.
    let mut is_in_row = false;
    while let [byte, after @ ..] = rest {
        if let Some(tag) = Tag::at(rest) {
            plain.extend(tag.meaning);
            is_in_row = match tag.name {
                "tr" => !tag.closes,
                "pre" => false,
                _ => is_in_row,
            };
            rest = &rest[tag.len..];
            continue;
        }
        if *byte == b'\n' && is_in_row {
            plain.skip_break()
        } else {
            plain.push(*byte)
        }
        rest = after;
    }
    Some(plain.finish())
}

fn without_entities(text: &[u8]) -> Option<Vec<u8>> {
    let decode = |line: &[u8]| {
        let (mut plain, mut done) = (Vec::with_capacity(line.len()), 0);
        for (place, meaning) in entities(line) {
            plain.extend(&line[done..place.start]);
            plain.extend(meaning.bytes());
            done = place.end;
        }
        plain.extend(&line[done..]);
        plain
    };
    entities(text).next().map(|_| by_line(text, decode))
}

/// Finds each `&name;` and `&#number;`, with the text that it stands for. Any other `&` is left as
/// it is.
fn entities(text: &[u8]) -> impl Iterator<Item = (Range<usize>, Cow<'_, str>)> {
    memchr::memchr_iter(b'&', text).filter_map(|start| {
        let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'#';
        let place = start..start + 2 + text[start + 1..].iter().take_while(is_in_name).count();
        let entity = text.get(place.clone()).filter(|entity| entity.ends_with(b";"))?;
        Some((place, quick_xml::escape::unescape(str::from_utf8(entity).ok()?).ok()?))
    })
}

struct Tag {
    name: &'static str,
    meaning: &'static [u8],
    closes: bool,
    len: usize,
}

impl Tag {
    fn at(text: &[u8]) -> Option<Self> {
        let inside = text.strip_prefix(b"<")?;
        let end = inside.iter().take(MAX_TAG).position(|byte| b"<>\n".contains(byte))?;
        let closes = inside.starts_with(b"/");
        let written = inside[usize::from(closes)..end].split(|byte| b" /".contains(byte)).next()?;
        let (name, meaning) = TAGS.iter().find_map(|(names, meaning)| {
            Some((
                names.iter().find(|name| name.as_bytes().eq_ignore_ascii_case(written))?,
                meaning,
            ))
        })?;
        (inside[end] == b'>').then_some(Self { name, meaning, closes, len: end + 2 })
    }
}

//! Reduces text to ASCII with Unix line ends. A dump needs only ASCII, so the code page of a text
//! that is not Unicode does not matter.

use std::borrow::Cow;

use anstream::adapter::strip_str;

/// The text is UTF-8, unless a byte order mark says that it is UTF-16.
pub(super) fn decode(input: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(input).0
}

/// It also drops the colour codes of a saved terminal session.
pub(super) fn to_ascii(input: &[u8]) -> Cow<'_, [u8]> {
    if input.is_ascii() && memchr::memchr2(b'\r', 0x1b, input).is_none() {
        return input.into();
    }
    let (text, mut after_return) = (decode(input), false);
    // The carriage return before a line feed has already ended the line.
    let is_kept = |&c: &char| !(std::mem::replace(&mut after_return, c == '\r') && c == '\n');
    strip_str(&text).flat_map(str::chars).filter(is_kept).filter_map(stand_in).collect()
}

fn stand_in(c: char) -> Option<u8> {
    match c {
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => Some(b'\n'),
        _ if c.is_ascii() => Some(c as u8),
        // These have no width, so they may stand inside a number.
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => None,
        // Blogs and word processors replace the `x` of `0x` and the minus sign with these
        // characters.
        '×' => Some(b'x'),
        '−' | '–' => Some(b'-'),
        // Any other letter becomes `z`, which is not a digit in any radix that we read.
        _ if c.is_alphabetic() => Some(b'z'),
        _ => Some(b' '),
    }
}

pub(super) fn is_text(input: &[u8]) -> bool {
    let text = decode(input);
    let is_odd = |byte: &u8| byte.is_ascii_control() && !b"\t\n\r\x0c\x1b".contains(byte);
    text.bytes().filter(is_odd).count() <= text.len() / 32
}

//! Reduces text in any common encoding to ASCII with Unix line ends. A dump needs only ASCII, so we
//! never have to guess a code page.

use std::borrow::Cow;

use crate::dump::text::SOFT_BREAK;

const ESCAPE: u8 = 0x1b;

pub(super) fn to_ascii(input: &[u8]) -> Cow<'_, [u8]> {
    if is_plain(input) { input.into() } else { convert(input, unit(input)).into() }
}

/// Reduces the result of decoding escapes to ASCII. That text is in UTF-8 or in a code page.
pub(super) fn normalized(text: Vec<u8>) -> Vec<u8> {
    if is_plain(&text) { text } else { convert(&text, (1, false)) }
}

fn is_plain(input: &[u8]) -> bool {
    input.is_ascii() && memchr::memchr3(0, b'\r', ESCAPE, input).is_none()
}

fn convert(input: &[u8], unit: (usize, bool)) -> Vec<u8> {
    let mut text = Vec::with_capacity(input.len());
    let mut after_return = false;
    let mut push = |c: char| {
        // The carriage return before this line feed has already ended the line.
        if !(std::mem::replace(&mut after_return, c == '\r') && c == '\n') {
            text.extend(stand_in(c));
        }
    };
    match unit {
        (1, _) => {
            for chunk in input.utf8_chunks() {
                chunk.valid().chars().for_each(&mut push);
                // Whatever the code page, Latin-1 tells letters from spaces and quotes well enough.
                chunk.invalid().iter().for_each(|&byte| push(byte.max(0xa0).into()));
            }
        }
        (size, big_endian) => {
            for unit in input.chunks_exact(size) {
                let join = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
                let code =
                    if big_endian { unit.iter().fold(0, join) } else { unit.iter().rfold(0, join) };
                push(char::from_u32(code).unwrap_or(' '));
            }
        }
    }
    drop_color_codes(&mut text);
    text
}

/// Removes sequences such as `ESC [ 1 m`, which a saved terminal session contains.
fn drop_color_codes(text: &mut Vec<u8>) {
    let (mut previous, mut inside) = (0, false);
    text.retain(|&byte| {
        let starts = std::mem::replace(&mut previous, byte) == ESCAPE && byte == b'[';
        let is_code = byte == ESCAPE || starts || inside && byte != b'\n';
        inside = starts || inside && (b'0'..=b'?').contains(&byte);
        !is_code
    });
}

/// Returns the size of a code unit, and whether it is big-endian. The byte-order mark decides, or
/// else the positions of the zero bytes in ASCII characters.
fn unit(input: &[u8]) -> (usize, bool) {
    let sample = &input[..input.len().min(4096)];
    let zeros_at = |place| sample.iter().skip(place).step_by(4).filter(|&&byte| byte == 0).count();
    match (input, [0, 1, 2, 3].map(|place| zeros_at(place) > sample.len() / 8)) {
        ([0xff, 0xfe, 0, 0, ..], _) | (_, [false, true, true, true]) => (4, false),
        ([0, 0, 0xfe, 0xff, ..], _) | (_, [true, true, true, false]) => (4, true),
        ([0xff, 0xfe, ..], _) | (_, [false, true, false, true]) => (2, false),
        ([0xfe, 0xff, ..], _) | (_, [true, false, true, false]) => (2, true),
        _ => (1, false),
    }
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

pub(super) fn is_text(text: &[u8]) -> bool {
    let controls = text.iter().filter(|byte| {
        byte.is_ascii_control() && !byte.is_ascii_whitespace() && **byte != SOFT_BREAK
    });
    controls.count() <= text.len() / 32
}

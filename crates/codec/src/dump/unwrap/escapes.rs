//! The escapes that keep text safe in a string or a log.

use anstream::adapter::strip_bytes;

use super::lines::{Joiner, unquoted};
use crate::dump::text::{SOFT_BREAK, number};

/// The escapes of JSON and of most languages, line continuations, and syslog's `#012`.
pub(super) fn backslashes(text: &[u8]) -> Option<Vec<u8>> {
    let escape_from = |from: usize| {
        let mut starts = memchr::memchr2_iter(b'\\', b'#', &text[from..]).map(|at| from + at);
        starts.find_map(|at| Some((at, escape(&text[at..])?)))
    };
    escape_from(0)?;
    let (mut plain, mut at) = (Joiner::with_capacity(text.len()), 0);
    while let Some((start, (byte, len))) = escape_from(at) {
        text[at..start].iter().for_each(|&byte| plain.push(byte));
        match byte {
            Some(b'\n' | b'\r') => plain.push(SOFT_BREAK),
            Some(byte) => plain.push(byte),
            None => plain.skip_break(),
        }
        at = start + len;
    }
    text[at..].iter().for_each(|&byte| plain.push(byte));
    Some(strip_bytes(&plain.finish()).into_vec())
}

/// What the escape at the start of `text` stands for, and its length. A continuation stands for
/// nothing.
fn escape(text: &[u8]) -> Option<(Option<u8>, usize)> {
    let code = |digits, radix| number(text.get(digits)?, radix);
    // Other numbered escapes are the bytes of a string, or no escapes at all.
    let layout = |code| u8::try_from(code).ok().filter(|byte| b"\t\n\r\x1b ".contains(byte));
    let (byte, len) = match text {
        [b'#' | b'\\', b'0', ..] => (layout(code(1..4, 8)?)?, 4),
        [b'#', ..] => return None,
        [_, b'\n', rest @ ..] => return Some((None, text.len() - unquoted(rest).len())),
        [_, b'x', ..] => (layout(code(2..4, 16)?)?, 4),
        [_, b'u', ..] => {
            (u8::try_from(code(2..6, 16)?).ok().filter(u8::is_ascii).unwrap_or(b' '), 6)
        }
        [_, b'n', ..] => (b'\n', 2),
        [_, b'r', ..] => (b'\r', 2),
        [_, b't', ..] => (b'\t', 2),
        [_, byte @ (b'\\' | b'"' | b'\'' | b'/'), ..] => (*byte, 2),
        _ => return None,
    };
    Some((Some(byte), len))
}

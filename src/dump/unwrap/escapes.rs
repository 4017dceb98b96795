//! The escapes that keep text safe in a string, a log, a URL or a mail.

use quoted_printable::ParseMode;

use super::lines::{Joiner, by_line, unquoted};
use crate::dump::text::{SOFT_BREAK, contains, number};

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
    Some(plain.finish())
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

/// Decodes percent escapes, as found in a link to a web decoder or in a form's data.
pub(super) fn percent(text: &[u8]) -> Option<Vec<u8>> {
    const COMMON: [&[u8]; 6] = [b"0A", b"20", b"25", b"2B", b"2C", b"2F"];
    memchr::memchr_iter(b'%', text).find(|&at| {
        let code = text.get(at + 1..at + 3).unwrap_or_default();
        COMMON.iter().any(|common| common.eq_ignore_ascii_case(code))
    })?;
    Some(by_line(text, |line| percent_encoding::percent_decode(line).collect()))
}

/// A saved mail breaks long lines with `=`, even inside a number.
pub(super) fn quoted_printable(text: &[u8]) -> Option<Vec<u8>> {
    let lines = || text.split(|&byte| byte == b'\n');
    let goes_on = |line: &[u8]| line.ends_with(b"=") && !line.ends_with(b"==");
    let is_broken = |line: &[u8]| (72..=76).contains(&line.len()) && goes_on(line);
    let has_escapes =
        [&b"=20\n"[..], b"=09", b"=3D", b"=C2=A0"].iter().any(|mark| contains(text, mark));
    if !(has_escapes || contains(text, b"=\n") && lines().any(is_broken)) {
        return None;
    }
    // In quoted-printable text, every `=` outside the mail's own headers starts an escape.
    let is_escape = |&at: &usize| matches!(text[at + 1..], [b'\n', ..] | [b'0'..=b'9' | b'A'..=b'F', b'0'..=b'9' | b'A'..=b'F', ..]);
    let signs = || memchr::memchr_iter(b'=', text);
    if 4 * signs().filter(is_escape).count() < 3 * signs().count()
        && !contains(text, b"quoted-printable")
    {
        return None;
    }
    let mut joined = Joiner::with_capacity(text.len());
    for line in lines() {
        joined.extend(&line[..line.len() - usize::from(goes_on(line))]);
        if goes_on(line) { joined.skip_break() } else { joined.push(b'\n') }
    }
    let decode =
        |line: &[u8]| quoted_printable::decode(line, ParseMode::Robust).unwrap_or_default();
    Some(by_line(&joined.finish(), decode))
}

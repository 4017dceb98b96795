//! Lines and words of text that has been reduced to ASCII.

use std::ops::Range;

/// A line break that an escape stood for. It ends a row but has no line number, so that
/// messages count lines as the file does.
pub(super) const SOFT_BREAK: u8 = 0x0c;

/// A search for the start of a line goes no further back than this.
const MAX_LOOK_BACK: usize = 512;

pub(super) type Span = Range<usize>;

pub(super) fn is_break(byte: u8) -> bool {
    byte == b'\n' || byte == SOFT_BREAK
}

pub(super) fn has_break(text: &[u8]) -> bool {
    text.iter().any(|&byte| is_break(byte))
}

pub(super) fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

pub(super) fn contains(text: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(text, part).is_some()
}

pub(super) fn starts_with_any_case(text: &[u8], start: &[u8]) -> bool {
    text.get(..start.len()).is_some_and(|text| text.eq_ignore_ascii_case(start))
}

pub(super) fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}

/// The value of digits in a radix, with no sign.
pub(super) fn number(digits: &[u8], radix: u32) -> Option<u64> {
    digits.first()?;
    digits.iter().try_fold(0_u64, |value, &digit| {
        value.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
    })
}

/// The character before a position, or a line break at the start of the text.
pub(super) fn before(text: &[u8], at: usize) -> u8 {
    at.checked_sub(1).map_or(b'\n', |at| text[at])
}

/// The start of the line that holds a position, unless that is far away.
pub(super) fn line_start(text: &[u8], at: usize) -> Option<usize> {
    (at.saturating_sub(MAX_LOOK_BACK)..=at).rev().find(|&start| is_break(before(text, start)))
}

/// The words in a part of the text. A word starts with a letter or a digit.
pub(super) fn words(text: &[u8], within: Span) -> impl Iterator<Item = Span> {
    let (text, mut at) = (&text[..within.end.min(text.len())], within.start);
    std::iter::from_fn(move || {
        let start = at + text.get(at..)?.iter().position(u8::is_ascii_alphanumeric)?;
        at = start + text[start..].iter().take_while(|&&byte| is_in_word(byte)).count();
        Some(start..at)
    })
}

/// The same, from the last to the first.
pub(super) fn words_back(text: &[u8], within: Span) -> impl Iterator<Item = Span> {
    let (from, mut at) = (within.start.min(within.end), within.end);
    std::iter::from_fn(move || {
        let end = from + text[from..at].iter().rposition(u8::is_ascii_alphanumeric)? + 1;
        at = end - text[from..end].iter().rev().take_while(|&&byte| is_in_word(byte)).count();
        Some(at..end)
    })
}

/// Turns positions into line numbers. Each call costs the distance from the previous position.
pub(super) struct LineCounter<'t> {
    text: &'t [u8],
    at: usize,
    line: usize,
}

impl<'t> LineCounter<'t> {
    pub fn new(text: &'t [u8]) -> Self {
        Self { text, at: 0, line: 1 }
    }

    pub fn line_of(&mut self, at: usize) -> usize {
        let between = &self.text[self.at.min(at)..self.at.max(at)];
        let breaks = memchr::memchr_iter(b'\n', between).count();
        self.line = if at > self.at { self.line + breaks } else { self.line - breaks };
        self.at = at;
        self.line
    }
}

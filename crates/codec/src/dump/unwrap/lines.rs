//! Joins lines without changing the numbers of the lines that follow.

use crate::dump::text::{SOFT_BREAK, is_in_word};

/// Builds a text in which some lines are joined. A line break that is removed is put back after the
/// joined line, so that later lines keep their numbers.
pub(super) struct Joiner {
    text: Vec<u8>,
    owed: usize,
}

impl Joiner {
    pub fn with_capacity(len: usize) -> Self {
        Self { text: Vec::with_capacity(len), owed: 0 }
    }

    pub fn push(&mut self, byte: u8) {
        self.text.push(byte);
        if byte == b'\n' {
            self.text.extend(std::iter::repeat_n(byte, std::mem::take(&mut self.owed)));
        }
    }

    /// Adds text that has no line break.
    pub fn extend(&mut self, text: &[u8]) {
        self.text.extend_from_slice(text);
    }

    pub fn skip_break(&mut self) {
        self.owed += 1;
    }

    pub fn finish(self) -> Vec<u8> {
        self.text
    }
}

/// Returns a line without its indentation and without a mail's quoting.
pub(super) fn unquoted(line: &[u8]) -> &[u8] {
    &line[line.iter().take_while(|byte| b"> \t".contains(byte)).count()..]
}

/// A terminal breaks a line at its last column, even inside a number. So each line of the greatest
/// length is joined to the next line, without that line's quoting.
pub(super) fn rejoined(text: &[u8]) -> Option<Vec<u8>> {
    let lines = || text.split(|&byte| byte == b'\n');
    let width = lines().map(<[u8]>::len).max().filter(|width| (40..=256).contains(width))?;
    let splits_word = |(line, next): (&[u8], &[u8])| {
        let ends = [line.last(), unquoted(next).first()];
        line.len() == width
            && ends.iter().all(|end| end.is_some_and(|&byte| is_in_word(byte) || byte == b'\\'))
    };
    lines().zip(lines().skip(1)).find(|&pair| splits_word(pair))?;
    let (mut joined, mut goes_on) = (Joiner::with_capacity(text.len()), false);
    for line in lines() {
        // The `*` of `hexdump` is a line of its own, even after a full one.
        if goes_on && unquoted(line) == b"*" {
            joined.push(SOFT_BREAK);
        }
        joined.extend(if goes_on && line.starts_with(b"> ") { unquoted(line) } else { line });
        goes_on = line.len() == width;
        if goes_on { joined.skip_break() } else { joined.push(b'\n') }
    }
    Some(joined.finish())
}

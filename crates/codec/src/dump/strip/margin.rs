//! The margin is the prefix that all lines of a dump share, such as a mail's quoting, a log's
//! timestamp or an offset.
//!
//! Its words may differ from line to line. Its punctuation and its number of words stay the same,
//! unless it is a label.

use super::Syntax;
use crate::dump::text::{self, Span, is_in_word};

/// No prefix has more blanks in a row than this.
const MAX_BLANKS: usize = 128;
/// The second row must be within this many lines and characters of the first.
const NEXT_LINES: usize = 3;
const MAX_AHEAD: usize = 1024;
/// A margin that follows other text has at most this many words and punctuation marks.
const MAX_PARTS: usize = 48;

pub(in crate::dump) struct Margin<'t> {
    text: &'t [u8],
    /// The words and punctuation marks of the prefix on the header's line.
    parts: Vec<Span>,
    /// Whether each line has a label of its own that ends in a colon, whatever its words.
    is_label: bool,
    /// The number of characters of other data between the margin and the header.
    pub data_before: usize,
}

/// The prefix of one line.
pub(in crate::dump) struct Prefix {
    pub end: usize,
    pub words: Vec<Span>,
    /// Whether the prefix could also be the first numbers of a row.
    pub looks_like_data: bool,
}

impl<'t> Margin<'t> {
    /// Returns the possible margins in the text before a header, with the likeliest first. Numbers
    /// just before the header may be an offset, data that surrounds the EDID, or an offset followed
    /// by such data.
    pub fn guesses(
        text: &'t [u8],
        start: usize,
        syntax: &Syntax,
        is_data: impl Fn(Span) -> bool,
    ) -> Vec<Self> {
        let Some(line) = text::line_start(text, start) else {
            let last = text::words_back(text, start - MAX_BLANKS..start).next();
            let data_before = last.filter(|word| is_data(word.clone())).map_or(0, |_| MAX_BLANKS);
            return vec![Self { text, parts: Vec::new(), is_label: false, data_before }];
        };
        let (mut data, mut next) = (Vec::new(), start);
        for word in text::words_back(text, line..start) {
            if !is_data(word.clone())
                || !text[word.end..next].iter().all(|&byte| syntax.separates(byte))
            {
                break;
            }
            next = word.start;
            data.push(word);
        }
        let is_in_word = is_in_word(text::before(text, start));
        let mut ends = vec![if is_in_word { word_start(text, line, start) } else { start }];
        ends.extend(data.iter().rev().take(2).map(|word| word.start));
        let mut guesses: Vec<Self> = Vec::new();
        for end in ends.into_iter().chain([line]) {
            let data_before =
                data.iter().rfind(|word| word.start >= end).map_or(0, |word| start - word.start);
            let whole = Self {
                text,
                parts: parts(&text[..end], line).collect(),
                is_label: false,
                data_before,
            };
            let shared = whole.shared_end(start, syntax, &is_data);
            for guess in [whole].into_iter().chain(shared) {
                if guesses.iter().all(|other| other.parts != guess.parts) {
                    guesses.push(guess);
                }
            }
        }
        // A label is the last guess, since it would also match a margin with offsets and so hide
        // them.
        if text[line..start].trim_ascii_end().ends_with(b":") && !syntax.has(b':') {
            guesses.push(Self { text, parts: Vec::new(), is_label: true, data_before: 0 });
        }
        guesses
    }

    /// The first line may have more than the margin before its data, such as `"stdout": "`. In that
    /// case, this finds the longest end of that prefix with which one of the next lines starts.
    fn shared_end(
        &self,
        start: usize,
        syntax: &Syntax,
        is_data: &impl Fn(Span) -> bool,
    ) -> Option<Self> {
        let ahead = start..self.text.len().min(start + MAX_AHEAD);
        let breaks = ahead.filter(|&at| text::is_break(self.text[at]));
        let lines: Vec<usize> = breaks.map(|at| at + 1).take(NEXT_LINES).collect();
        let is_shared = |margin: &Self| {
            let mut prefixes =
                lines.iter().filter_map(|&line| margin.of_line(line, syntax, is_data));
            prefixes.any(|prefix| {
                text::words(self.text, prefix.end..prefix.end + MAX_BLANKS)
                    .next()
                    .is_some_and(is_data)
            })
        };
        if self.parts.is_empty() || is_shared(self) {
            return None;
        }
        let firsts = self.parts.len().saturating_sub(MAX_PARTS).max(1)..self.parts.len();
        let ends = firsts.map(|first| Self { parts: self.parts[first..].to_vec(), ..*self });
        ends.take_while(|end| !end.words().is_empty()).find(is_shared)
    }

    /// The words of the prefix on the header's line.
    pub fn words(&self) -> Vec<Span> {
        self.parts.iter().filter(|part| self.is_word(part)).cloned().collect()
    }

    /// The prefix of the line that starts at `line`, if it has this margin.
    pub fn of_line(
        &self,
        line: usize,
        syntax: &Syntax,
        is_data: impl Fn(Span) -> bool,
    ) -> Option<Prefix> {
        let mut prefix = Prefix { end: line, words: Vec::new(), looks_like_data: true };
        if self.is_label {
            let parts = parts(self.text, line).take(MAX_PARTS);
            let colon = parts.filter(|part| self.text[part.start] == b':').last()?;
            return Some(Prefix { end: colon.end, looks_like_data: false, ..prefix });
        }
        let (mut theirs, mut name_became_number) = (parts(self.text, line), false);
        for ours in &self.parts {
            let part = theirs.next()?;
            let [model, written] = [ours, &part].map(|span| &self.text[span.clone()]);
            prefix.end = part.end;
            if self.is_word(ours) && self.is_word(&part) {
                prefix.looks_like_data &= is_data(part.clone());
                name_became_number |=
                    model != written && !model[0].is_ascii_digit() && !is_data(ours.clone());
                prefix.words.push(part);
            } else if model == written {
                prefix.looks_like_data &= prefix.words.is_empty() || syntax.separates(written[0]);
            } else {
                return None;
            }
        }
        prefix.looks_like_data &= !prefix.words.is_empty();
        (!(prefix.looks_like_data && name_became_number)).then_some(prefix)
    }

    fn is_word(&self, part: &Span) -> bool {
        self.text[part.start].is_ascii_alphanumeric()
    }
}

fn word_start(text: &[u8], line: usize, within: usize) -> usize {
    text::words_back(text, line..within).next().map_or(within, |word| word.start)
}

/// The words and punctuation marks from a position to the end of its line.
fn parts(text: &[u8], mut at: usize) -> impl Iterator<Item = Span> {
    std::iter::from_fn(move || {
        let is_blank = |byte: &u8| b" \t".contains(byte);
        let start = at + text[at..].iter().take(MAX_BLANKS).position(|byte| !is_blank(byte))?;
        let len = match text[start] {
            byte if text::is_break(byte) => return None,
            byte if byte.is_ascii_alphanumeric() => {
                text[start..].iter().take(MAX_BLANKS).take_while(|&&byte| is_in_word(byte)).count()
            }
            _ => 1,
        };
        at = start + len;
        Some(start..at)
    })
}

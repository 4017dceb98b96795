//! The words of a line, without comments, casts and the punctuation between numbers.

use super::comment::{self, Comment};
use crate::dump::text::{self, Span, is_break, is_in_word};

/// A dump does not go on past this many characters that hold no word.
const MAX_GAP: usize = 1024;
/// A word that is longer than this is returned in pieces.
const MAX_WORD: usize = 1024;

/// These characters may stand between the numbers of any row.
const SEPARATORS: &[u8] = b" \t,-+*\"'`";
/// Java needs this cast only before values above 127, so the text between two bytes of a header may
/// not show it.
const CAST: &[u8] = b"byte";

/// What stands between the numbers of one dump.
#[derive(Clone, Default)]
pub(in crate::dump) struct Syntax<'t> {
    punctuation: Vec<u8>,
    /// Words that are not data, such as the `x` of `x"FF"`.
    fillers: Vec<&'t [u8]>,
    /// How many other numbers come before each data byte, such as the 8 of `8'hFF` or the 3 of
    /// `[3] = 0xFF`.
    pub keys: usize,
    /// Whether `'A'` is a word.
    pub has_characters: bool,
    /// If this is set, it decides which characters form a word, in place of letters and digits.
    /// Such a text has no comments.
    pub alphabet: Option<fn(u8) -> bool>,
}

impl<'t> Syntax<'t> {
    /// Learns from the first number of a dump, and from the text between two numbers of a row.
    pub fn new(text: &'t [u8], start: usize, between: Span) -> Self {
        let mut syntax = Self::default();
        syntax
            .punctuation
            .extend(Some(text::before(text, start)).filter(|byte| b"'#%".contains(byte)));
        let mut at = between.start;
        while at < between.end {
            if let Some(Comment::Until(end)) = comment::at(&text[..between.end], at, &[]) {
                at = end;
            } else if text[at].is_ascii_alphanumeric() {
                let word = text::words(text, at..between.end).next().unwrap_or(at..between.end);
                match text[at].is_ascii_digit() {
                    true => syntax.keys += 1,
                    false => syntax.fillers.push(&text[word.clone()]),
                }
                at = word.end;
            } else {
                syntax.punctuation.push(text[at]);
                at += 1;
            }
        }
        syntax
    }

    pub fn has(&self, punctuation: u8) -> bool {
        self.punctuation.contains(&punctuation)
    }

    pub fn separates(&self, byte: u8) -> bool {
        SEPARATORS.contains(&byte) || self.has(byte)
    }

    fn is_filler(&self, word: &[u8]) -> bool {
        // A `+` on its own joins strings, even those of base64.
        word.eq_ignore_ascii_case(CAST) || word == b"+" || self.fillers.contains(&word)
    }
}

pub(in crate::dump) struct Word {
    pub span: Span,
    /// Whether only separators stand between it and the word before.
    pub is_adjacent: bool,
}

/// The words from a position to the end of its line.
pub(in crate::dump) struct Words<'t> {
    text: &'t [u8],
    syntax: &'t Syntax<'t>,
    pub at: usize,
    /// The number of characters beyond `at` that were scanned, which count against the budget.
    pub looked_ahead: usize,
}

impl<'t> Words<'t> {
    pub fn new(text: &'t [u8], at: usize, syntax: &'t Syntax<'t>) -> Self {
        Self { text, syntax, at, looked_ahead: 0 }
    }

    /// The start of the next line, if the words ran to the end of this one.
    pub fn next_line(&self) -> Option<usize> {
        self.text.get(self.at).is_some_and(|&byte| is_break(byte)).then_some(self.at + 1)
    }

    fn word_len(&self) -> usize {
        let rest = &self.text[self.at..];
        let len = |belongs: fn(u8) -> bool| {
            rest.iter().take(MAX_WORD).take_while(|&&byte| belongs(byte)).count()
        };
        match (self.syntax.alphabet, rest) {
            (Some(alphabet), _) => len(alphabet),
            (_, [b'\'', b'\\', _, b'\'', ..]) if self.syntax.has_characters => 4,
            (_, [b'\'', b' '..=b'~', b'\'', ..]) if self.syntax.has_characters => 3,
            (_, [first, ..]) if first.is_ascii_alphanumeric() => len(is_in_word),
            _ => 0,
        }
    }

    fn skip_comment(&mut self) -> bool {
        let comment = comment::at(self.text, self.at, &self.syntax.punctuation);
        match comment.filter(|_| self.syntax.alphabet.is_none()) {
            Some(Comment::Until(end)) => self.at = end,
            Some(Comment::Line { searched }) => {
                let rest = self.text[self.at..].iter().take(MAX_GAP);
                self.at += rest.take_while(|&&byte| !is_break(byte)).count();
                self.looked_ahead += searched;
            }
            None => return false,
        }
        true
    }
}

impl Iterator for Words<'_> {
    type Item = Word;

    fn next(&mut self) -> Option<Word> {
        let (mut is_adjacent, mut gap) = (true, 0);
        while let Some(&byte) = self.text.get(self.at).filter(|&&byte| !is_break(byte)) {
            let (start, len) = (self.at, self.word_len());
            let is_character = len > 0 && byte == b'\'';
            if gap >= MAX_GAP {
                return None;
            } else if !is_character && self.skip_comment() {
                gap +=
                    if text::has_break(&self.text[start..self.at]) { 1 } else { self.at - start };
            } else if len == 0 {
                is_adjacent &= self.syntax.separates(byte);
                self.at += 1;
                gap += 1;
            } else {
                self.at += len;
                if !self.syntax.is_filler(&self.text[start..self.at]) {
                    return Some(Word { span: start..self.at, is_adjacent });
                }
                gap += len;
            }
        }
        None
    }
}

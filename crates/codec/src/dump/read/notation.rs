//! The ways to write bytes as words.

use super::{Spelling, Symbol, string};
use crate::dump::text::{Span, hex_digit, starts_with_any_case};

#[derive(Clone, Copy)]
pub(in crate::dump) enum Notation<'t> {
    /// Each number is one byte, or one word of several bytes.
    Numbers {
        spelling: Spelling<'t>,
        bytes: usize,
        low_byte_first: bool,
    },
    /// Source code that has plain decimals and characters among its numbers.
    Mixed(Spelling<'t>),
    /// The hex digits have no separators between bytes.
    Digits,
    Base64,
}

impl<'t> Notation<'t> {
    pub fn bytes(spelling: Spelling<'t>) -> Self {
        Self::Numbers { spelling, bytes: 1, low_byte_first: false }
    }

    /// The number of bits in one symbol.
    pub fn bits(self) -> usize {
        match self {
            Self::Digits => 4,
            Self::Base64 => 6,
            _ => 8,
        }
    }

    /// A run of this many symbols is too long to be there by chance.
    pub fn telling_len(self) -> usize {
        match self {
            Self::Numbers { spelling, .. } if spelling.radix == 2 => 1,
            Self::Digits => 16,
            Self::Base64 => 24,
            _ => 8,
        }
    }

    /// Whether the characters that a hex dump shows beside its rows can pass for data.
    pub fn is_bare_hex(self) -> bool {
        match self {
            Self::Numbers { spelling, .. } => spelling.radix == 16 && spelling.is_bare(),
            _ => matches!(self, Self::Digits),
        }
    }

    pub fn can_read(self, text: &[u8], word: Span) -> bool {
        self.read(text, word, &mut Vec::new())
    }

    /// Adds the symbols of a word to `out`, if it is written in this notation.
    pub fn read(self, text: &[u8], word: Span, out: &mut Vec<Symbol>) -> bool {
        match self {
            Self::Numbers { spelling, bytes, low_byte_first } => {
                let is_masked = spelling.is_masked(&text[word.clone()]);
                let value = if is_masked { Some(0) } else { spelling.value(text, word.clone()) };
                let Some(value) = value.filter(|&value| u128::from(value) >> (8 * bytes) == 0)
                else {
                    return false;
                };
                out.extend((0..bytes).map(|index| {
                    let place = if low_byte_first { index } else { bytes - 1 - index };
                    Symbol { value: value.to_le_bytes()[place], is_masked, at: word.start }
                }));
                true
            }
            Self::Mixed(spelling) => {
                if let [b'\'', inside @ .., b'\''] = &text[word.clone()] {
                    let byte = string::character(inside).map(|byte| Symbol::new(byte, word.start));
                    out.extend(byte);
                    return byte.is_some();
                }
                let mut spellings = [spelling, Spelling::decimal()].into_iter();
                spellings.any(|spelling| Self::bytes(spelling).read(text, word.clone(), out))
            }
            Self::Digits => digits(text, word, out),
            Self::Base64 => {
                out.extend(word.filter_map(|at| Some(Symbol::new(sextet(text[at])?, at))));
                true
            }
        }
    }
}

fn digits(text: &[u8], mut word: Span, out: &mut Vec<Symbol>) -> bool {
    let has_mask = text[word.clone()].windows(2).any(|pair| pair.eq_ignore_ascii_case(b"xx"));
    if !has_mask && starts_with_any_case(&text[word.clone()], b"0x") {
        word.start += 2;
    }
    // If the output has no final newline, the shell's prompt `user@host` follows it directly.
    if text.get(word.end) == Some(&b'@') {
        word.end = word.start
            + text[word.clone()].iter().take_while(|byte| byte.is_ascii_hexdigit()).count() / 2 * 2;
    }
    let is_mask = |byte: u8| has_mask && byte.eq_ignore_ascii_case(&b'x');
    let is_hex = text[word.clone()].iter().all(|&byte| byte.is_ascii_hexdigit() || is_mask(byte));
    if is_hex {
        out.extend(word.clone().map(|at| {
            let value = hex_digit(text[at]);
            Symbol { value: value.unwrap_or(0), is_masked: value.is_none(), at }
        }));
    }
    is_hex && !word.is_empty()
}

pub(in crate::dump) fn is_base64(byte: u8) -> bool {
    sextet(byte).is_some()
}

/// Returns the value of a character in either base64 alphabet. A decoder for whole strings would
/// not tell us where in the text each byte lies.
fn sextet(byte: u8) -> Option<u8> {
    match byte {
        b'A'..=b'Z' => Some(byte - b'A'),
        b'a'..=b'z' => Some(byte - b'a' + 26),
        b'0'..=b'9' => Some(byte - b'0' + 52),
        b'+' | b'-' => Some(62),
        b'/' | b'_' => Some(63),
        _ => None,
    }
}

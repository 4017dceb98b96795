//! Finds the places where a dump may start, by how the EDID header looks in each notation.

use super::{Notation, Spelling, Symbol, is_base64, number, records, string};
use crate::dump::strip::Syntax;
use crate::dump::text::{self, Span, has_break, is_in_word, starts_with_any_case};
use crate::edid::framing::HEADER;

const HEX: &[u8] = b"00ffffffffffff00";
const BASE64: [&[u8]; 2] = [b"AP///////w", b"AP_______w"];

/// Two numbers of a header may be this many characters apart, as they are when each line has a
/// comment.
const MAX_GAP: usize = 256;
/// At most this many words may stand between two numbers on one line.
const MAX_WORDS_BETWEEN: usize = 6;
/// Offsets and comments hold zeros too, so this many are tried as the header's first byte.
const MAX_ZEROS: usize = 4;

pub(in crate::dump) enum Candidate<'t> {
    /// The dump consists of words in rows. At most one of these starts is right.
    Rows(Vec<Start<'t>>),
    /// The dump is a string whose numeric escapes have this radix.
    String(u32),
    Records,
}

#[derive(Clone)]
pub(in crate::dump) struct Start<'t> {
    pub at: usize,
    pub notation: Notation<'t>,
    pub syntax: Syntax<'t>,
    /// The bytes of the first word that come before the header.
    pub skip: usize,
}

impl<'t> Start<'t> {
    /// `between` is the text between two words of a row.
    pub fn new(text: &'t [u8], at: usize, notation: Notation<'t>, between: Span) -> Self {
        let mut syntax = Syntax::new(text, at, between);
        syntax.has_characters = matches!(notation, Notation::Mixed(_)) && !syntax.has(b'\'');
        syntax.alphabet = matches!(notation, Notation::Base64).then_some(is_base64);
        Self { at, notation, syntax, skip: 0 }
    }
}

/// Returns the next candidate, and the position at which it was noticed. No candidate starts before
/// `floor`.
pub(in crate::dump) fn next(
    text: &[u8],
    from: usize,
    floor: usize,
) -> Option<(usize, Candidate<'_>)> {
    let alone = |at, notation| Candidate::Rows(vec![Start::new(text, at, notation, at..at)]);
    (from..text.len()).find_map(|at| {
        let (rest, starts_word) = (&text[at..], !is_in_word(text::before(text, at)));
        let candidate = match rest[0] {
            b'0' if is_hex_header(rest) => hex_run(text, at).map(|notation| alone(at, notation)),
            b'A' if BASE64.iter().any(|header| rest.starts_with(header)) => {
                Some(alone(at, Notation::Base64))
            }
            b'\\' => string::radix_of_header(rest).map(Candidate::String),
            b':' | b'S' | b's' if records::is_record(rest) => Some(Candidate::Records),
            first if starts_word && first.is_ascii_alphanumeric() => numbers(text, at, floor),
            _ => None,
        };
        Some((at, candidate?))
    })
}

/// Where the EDID lies in other data, a line may end in the middle of its header.
fn is_hex_header(text: &[u8]) -> bool {
    if !matches!(text, [_, b'0', b'f' | b'F' | b'\n', ..]) {
        return false;
    }
    let len =
        text.iter().zip(HEX).take_while(|(byte, digit)| byte.eq_ignore_ascii_case(digit)).count();
    let gap = text[len..].iter().take(MAX_GAP).take_while(|byte| b"\n\t >".contains(byte)).count();
    len == HEX.len()
        || text.get(len) == Some(&b'\n') && starts_with_any_case(&text[len + gap..], &HEX[len..])
}

/// The header is a palindrome, so a row of eight-byte words may have the low byte first, as
/// `od -t x8` prints it. The checksum cannot tell the two orders apart, but the version in the
/// third word can.
fn hex_run(text: &[u8], at: usize) -> Option<Notation<'_>> {
    let end = at + HEX.len();
    let next = text::words(text, end..end + MAX_GAP).next();
    let is_in_row = next.is_some_and(|next| next.start > end && !has_break(&text[end..next.start]));
    if !is_in_row || text::before(text, at).is_ascii_hexdigit() {
        return Some(Notation::Digits);
    }
    let third =
        text::words(text, at..at + MAX_GAP).filter(|word| word.len() == HEX.len()).nth(2)?;
    let spelling = Spelling::padded(b"", 16, HEX.len());
    match text[third][..] {
        [.., b'0', b'0'..=b'4', b'0', b'1', _, _, _, _] => {
            Some(Notation::Numbers { spelling, bytes: 8, low_byte_first: true })
        }
        [_, _, _, _, b'0', b'1', b'0', b'0'..=b'4', ..] => Some(Notation::Digits),
        _ => None,
    }
}

fn numbers(text: &[u8], at: usize, floor: usize) -> Option<Candidate<'_>> {
    let len =
        text[at..].iter().take(number::MAX_LEN + 1).take_while(|&&byte| is_in_word(byte)).count();
    let word = (len <= number::MAX_LEN).then_some(at..at + len)?;
    let ones = Spelling::of_ones(text, word.clone());
    let starts = ones.and_then(|spelling| single_bytes(text, word.clone(), spelling, floor));
    let starts = starts.or_else(|| Some(vec![wide_words(text, word)?]))?;
    Some(Candidate::Rows(starts))
}

/// Recognises a header with one number for each byte: a zero, and then six times 255, of which
/// `first` is the first.
fn single_bytes<'t>(
    text: &'t [u8],
    first: Span,
    spelling: Spelling<'t>,
    floor: usize,
) -> Option<Vec<Start<'t>>> {
    let is_ones = |word: &Span| spelling.value(text, word.clone()) == Some(255);
    let is_zero =
        |word: &Span| &text[word.clone()] == b"0" || spelling.value(text, word.clone()) == Some(0);
    let above = text::words_back(text, first.start.saturating_sub(MAX_GAP).max(floor)..first.start);
    let mut zeros = above.take_while(|word| !is_ones(word)).filter(is_zero).peekable();
    let nearest = zeros.peek()?.end;

    // Where the six numbers are on one line, they must be evenly spaced.
    let (mut last, mut spacing, mut between) = (first.clone(), None, first.end..first.end);
    for _ in 1..6 {
        let mut following = text::words(text, last.end..last.end + MAX_GAP).enumerate();
        let (words_between, next) = following.find(|(_, word)| is_ones(word))?;
        if !has_break(&text[last.end..next.start]) {
            if words_between > MAX_WORDS_BETWEEN
                || *spacing.get_or_insert(words_between) != words_between
            {
                return None;
            }
            between = last.end..next.start;
        }
        last = next;
    }

    let is_one_row = spacing.is_some() && !has_break(&text[nearest..first.start]);
    // With one number to a line, the zero has a line of its own. That rules out most logs.
    let zeros = zeros.filter(|zero| spacing.is_some() || has_break(&text[zero.end..first.start]));
    let may_mix = !spelling.is_bare() && text[between.clone()].contains(&b',');
    let mut starts = Vec::new();
    for zero in zeros.take(if is_one_row { 1 } else { MAX_ZEROS }) {
        let plain = Notation::bytes(spelling.with_zero(&text[zero.clone()]));
        let notations = [plain].into_iter().chain(may_mix.then_some(Notation::Mixed(spelling)));
        starts.extend(
            notations.map(|notation| Start::new(text, zero.start, notation, between.clone())),
        );
    }
    (!starts.is_empty()).then_some(starts)
}

/// Words of two or four bytes in either order, as `xxd`, `hexdump` and `od` print them.
fn wide_words(text: &[u8], first: Span) -> Option<Start<'_>> {
    let word = &text[first.clone()];
    let (prefix, digits) = word.split_at(if starts_with_any_case(word, b"0x") { 2 } else { 0 });
    let (radix, bytes, ones) = match digits.len() {
        4 => (16, 2, b"ff"),
        8 => (16, 4, b"ff"),
        6 if digits == b"177400" => (8, 2, b"77"),
        _ => return None,
    };
    digits.windows(2).find(|pair| pair == b"00")?;
    let second = text::words(text, first.end..first.end + MAX_GAP).next()?;
    text[second.clone()].windows(2).find(|pair| pair.eq_ignore_ascii_case(ones))?;

    let spelling = Spelling::padded(prefix, radix, digits.len());
    [false, true].into_iter().find_map(|low_byte_first| {
        let notation = Notation::Numbers { spelling, bytes, low_byte_first };
        let mut read: Vec<Symbol> = Vec::new();
        let mut words = text::words(text, first.start..first.start + MAX_GAP).take(8 / bytes + 1);
        words.all(|word| notation.read(text, word, &mut read));
        let read: Vec<u8> = read.iter().map(|symbol| symbol.value).collect();
        let skip = read.windows(HEADER.len()).take(bytes).position(|window| window == HEADER)?;
        let between =
            if has_break(&text[first.end..second.start]) { 0..0 } else { first.end..second.start };
        Some(Start { skip, ..Start::new(text, first.start, notation, between) })
    })
}

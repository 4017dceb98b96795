//! The ways to write bytes as text, each known by how the header looks in it.

use crate::edid::framing::HEADER;

/// The farthest apart that two digits of a header can be, as at a line break with indentation.
const MAX_GAP: usize = 64;
/// A longer word is read in pieces, so that a look at it costs no more than this.
const MAX_WORD: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    /// Numbers of one size, with something between them.
    Cells(Cells),
    /// Hex digits that run on.
    Digits,
    Base64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Cells {
    radix: u32,
    pub bytes: usize,
    low_byte_first: bool,
    /// How many digits each has, unless leading zeros are left out.
    digits: Option<usize>,
    /// Whether each starts with `0x` or `\x`.
    prefixed: bool,
    /// What stands between two of them, beside white space and commas.
    separator: u8,
}

/// The digits of the header, their radix, and the size of words whose low byte comes first.
const HEADERS: [(&[u8], u32, Option<usize>); 7] = [
    (b"00ffffffffffff00", 16, None),
    (b"0ffffffffffff0", 16, None),
    (b"ff00ffffffff00ff", 16, Some(2)),
    (b"ffffff0000ffffff", 16, Some(4)),
    (b"177400177777177777000377", 8, Some(2)),
    (b"000377377377377377377000", 8, None),
    (b"02552552552552552550", 10, None),
];

impl Notation {
    /// The position of the first digit of the next header, and its notation.
    pub fn next_header(text: &[u8], from: usize) -> Option<(usize, Self)> {
        (from..text.len()).find_map(|start| {
            let notation = match text[start].to_ascii_lowercase() {
                b'a' if text[start..].starts_with(b"AP///////w") => Some(Self::Base64),
                b'0' | b'1' | b'f' => HEADERS.iter().find_map(|&(header, radix, word)| {
                    let is_header = header[0] == text[start].to_ascii_lowercase()
                        && digits(text, start).take(header.len()).eq(header.iter().copied());
                    is_header.then(|| Self::at(text, start, radix, word))?
                }),
                _ => None,
            };
            Some((start, notation?))
        })
    }

    /// The places where hex digits give at least six of the header's eight bytes.
    pub fn near_headers(text: &[u8]) -> impl Iterator<Item = (usize, Self)> {
        let starts = words(text, 0).map(|word| word.start + prefix_len(text, &word));
        starts.filter(|&start| text.get(start).is_some_and(u8::is_ascii_hexdigit)).filter_map(
            |start| {
                let mut digits = digits(text, start).map(|digit| char::from(digit).to_digit(16));
                let (mut wrong, mut all_ff) = (0, true);
                for wanted in HEADER {
                    let byte = digits.next()?? << 4 | digits.next()??;
                    wrong += usize::from(byte != u32::from(wanted));
                    all_ff &= byte == 0xff;
                    (wrong <= 2).then_some(())?;
                }
                Some((start, Self::at(text, start, 16, None).filter(|_| !all_ff)?))
            },
        )
    }

    /// Works out the rest of the notation from the first number and what follows it.
    fn at(text: &[u8], start: usize, radix: u32, word: Option<usize>) -> Option<Self> {
        let first = words(text, start).next()?;
        let before = start.checked_sub(1).map(|at| text[at].to_ascii_lowercase());
        let prefixed = before == Some(b'x');
        if radix == 16 && word.is_none() && first.len() > 8 {
            return Some(Self::Digits);
        }
        let bytes = word.unwrap_or(if radix == 16 { first.len().div_ceil(2) } else { 1 });
        let padded_len = match radix {
            16 => 2 * bytes,
            8 => 3 * bytes,
            _ => 1,
        };
        let is_whole_word = prefixed || !before.is_some_and(|byte| byte.is_ascii_alphanumeric());
        (is_whole_word && (first.len() == padded_len || first.len() == 1)).then(|| {
            Self::Cells(Cells {
                radix,
                bytes,
                low_byte_first: word.is_some(),
                digits: (first.len() > 1 && !prefixed).then_some(first.len()),
                prefixed,
                separator: text.get(first.end).copied().unwrap_or(b' '),
            })
        })
    }
}

impl Cells {
    /// The bytes of a word, if it is a number of this notation: the first `self.bytes` of the four.
    pub fn read(self, text: &[u8], word: &Word, is_first: bool) -> Option<[u8; 4]> {
        let prefix = prefix_len(text, word);
        let digits = str::from_utf8(&text[word.start + prefix..word.end]).ok()?;
        let fits = match self.digits {
            Some(len) => digits.len() == len,
            None => digits.len() <= if self.radix == 16 { 2 * self.bytes } else { 3 },
        };
        if !fits || !is_first && self.prefixed != (prefix > 0) {
            return None;
        }
        let value = u32::from_str_radix(digits, self.radix)
            .ok()
            .filter(|&value| u64::from(value) >> (8 * self.bytes) == 0)?;
        Some(if self.low_byte_first {
            value.to_le_bytes()
        } else {
            (value << (32 - 8 * self.bytes)).to_be_bytes()
        })
    }

    pub fn separates(self, byte: u8) -> bool {
        byte == self.separator || matches!(byte, b' ' | b'\t' | b',' | b'-' | b'$' | b'"' | b'\'')
    }
}

/// Where a run of letters and digits lies.
pub(super) type Word = std::ops::Range<usize>;

pub(super) fn words(text: &[u8], from: usize) -> impl Iterator<Item = Word> {
    runs_of(text, from, u8::is_ascii_alphanumeric)
}

pub(super) fn runs_of(
    text: &[u8],
    mut from: usize,
    belongs: fn(&u8) -> bool,
) -> impl Iterator<Item = Word> {
    std::iter::from_fn(move || {
        let start = from + text.get(from..)?.iter().position(belongs)?;
        from = start + text[start..].iter().take(MAX_WORD).take_while(|byte| belongs(byte)).count();
        Some(start..from)
    })
}

fn prefix_len(text: &[u8], word: &Word) -> usize {
    match text[word.clone()] {
        [b'0', b'x' | b'X', ..] => 2,
        [b'x' | b'X', ..] if text[..word.start].ends_with(b"\\") => 1,
        _ => 0,
    }
}

/// The letters and digits from `start` on in lower case, without punctuation or `0x`.
fn digits(text: &[u8], mut at: usize) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        for _ in 0..MAX_GAP {
            let byte = text.get(at)?.to_ascii_lowercase();
            at += 1;
            if matches!(byte, b'0' | b'\\') && matches!(text.get(at), Some(b'x' | b'X')) {
                at += 1;
            } else if byte.is_ascii_alphanumeric() {
                return Some(byte);
            }
        }
        None
    })
}

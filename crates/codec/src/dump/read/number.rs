//! Numbers as a language writes them: `0xFF`, `0FFh`, `255u8`, `-1`, `0b1111_1111`.
//!
//! There is no list of languages. The header's 255 shows the radix, the prefix and the suffix.

use crate::dump::text::{self, Span, number, starts_with_any_case};

/// The digits of 255 in each radix, and the letters that a prefix for that radix ends with.
const ONES: [(&[u8], u32, &[u8]); 5] = [
    (b"ff", 16, b"xhr"),
    (b"255", 10, b"d"),
    (b"377", 8, b"o"),
    (b"11111111", 2, b"b"),
    (b"1111_1111", 2, b"b"),
];
const MAX_PREFIX: usize = 3;
const MAX_SUFFIX: usize = 3;
/// The length of the longest number, `0b1111_1111_u8`, or of a word of eight bytes.
pub(super) const MAX_LEN: usize = 18;

#[derive(Clone, Copy)]
pub(in crate::dump) struct Spelling<'t> {
    prefix: &'t [u8],
    suffix: &'t [u8],
    pub radix: u32,
    /// The most digits that a number has.
    digits: usize,
    /// Whether each number has that many.
    is_padded: bool,
}

impl<'t> Spelling<'t> {
    /// Numbers that all have the same number of digits, after `prefix`.
    pub fn padded(prefix: &'t [u8], radix: u32, digits: usize) -> Self {
        Self { prefix, suffix: b"", radix, digits, is_padded: true }
    }

    pub fn decimal() -> Self {
        Self { is_padded: false, ..Self::padded(b"", 10, 3) }
    }

    /// Returns the spelling in which this word means 255, if there is one.
    pub fn of_ones(text: &'t [u8], span: Span) -> Option<Self> {
        let word = &text[span.clone()];
        if word == b"1" {
            return is_negative(text, span.start).then(Self::decimal);
        }
        let may_start = |&at: &usize| {
            matches!(
                word[at..],
                [b'f' | b'F', b'f' | b'F', ..]
                    | [b'2', b'5', b'5', ..]
                    | [b'3', b'7', b'7', ..]
                    | [b'1', b'1', b'1', ..]
            )
        };
        (0..word.len()).filter(may_start).find_map(|at| {
            let (ones, radix, letters) =
                ONES.iter().find(|(ones, ..)| starts_with_any_case(&word[at..], ones))?;
            let zeros = word[..at].iter().rev().take_while(|&&byte| byte == b'0').count();
            let (prefix, suffix) = (&word[..at - zeros], &word[at + ones.len()..]);
            let is_prefix = prefix.len() <= MAX_PREFIX
                && prefix.last().is_none_or(|last| letters.contains(&last.to_ascii_lowercase()));
            let is_suffix = suffix.len() <= MAX_SUFFIX
                && suffix
                    .first()
                    .is_none_or(|&first| !char::from(first).is_digit((*radix).max(10)));
            let digits = zeros + ones.iter().filter(|&&byte| byte != b'_').count();
            (is_prefix && is_suffix).then_some(Self {
                prefix,
                suffix,
                radix: *radix,
                digits,
                is_padded: false,
            })
        })
    }

    /// With no prefix or suffix, only its length tells a number from an offset or a word. So if the
    /// header's zero has leading zeros, every number must.
    pub fn with_zero(self, zero: &[u8]) -> Self {
        let digits = zero.iter().filter(|&&byte| byte != b'_').count();
        Self { is_padded: self.is_bare() && digits == self.digits, ..self }
    }

    pub fn is_bare(self) -> bool {
        self.prefix.is_empty() && self.suffix.is_empty()
    }

    /// Returns the value of a word. A negative number gives its two's complement byte.
    pub fn value(self, text: &[u8], span: Span) -> Option<u64> {
        let digits = self.digits_of(&text[span.clone()])?;
        let (mut value, mut count) = (0_u64, 0);
        for group in digits.split(|&byte| byte == b'_').filter(|group| !group.is_empty()) {
            let shift = u64::from(self.radix).checked_pow(group.len() as u32).unwrap_or(0);
            value = value.checked_mul(shift)?.checked_add(number(group, self.radix)?)?;
            count += group.len();
        }
        if count == 0 || count > self.digits || self.is_padded && count < self.digits {
            return None;
        }
        if self.radix == 10 && value > 0 && is_negative(text, span.start) {
            return (value <= 128).then(|| 256 - value);
        }
        Some(value)
    }

    /// Whether a word is a number with `x` for its digits.
    pub fn is_masked(self, word: &[u8]) -> bool {
        self.digits_of(word).is_some_and(|digits| {
            digits.len() == self.digits
                && digits.iter().all(|byte| byte.is_ascii_hexdigit() || b"xX".contains(byte))
                && digits.windows(2).any(|pair| pair.eq_ignore_ascii_case(b"xx"))
        })
    }

    fn digits_of(self, word: &[u8]) -> Option<&[u8]> {
        starts_with_any_case(word, self.prefix).then_some(())?;
        let word = &word[self.prefix.len()..];
        match word.split_at_checked(word.len().wrapping_sub(self.suffix.len())) {
            Some((digits, suffix)) if suffix.eq_ignore_ascii_case(self.suffix) => Some(digits),
            // A type suffix such as `u8` may be left out, but a suffix such as `h` is what makes a
            // word hex.
            _ => (self.radix == 10 || !self.prefix.is_empty()).then_some(word),
        }
    }
}

fn is_negative(text: &[u8], start: usize) -> bool {
    text::before(text, start) == b'-' && !text::before(text, start - 1).is_ascii_alphanumeric()
}

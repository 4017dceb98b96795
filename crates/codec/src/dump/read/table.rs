//! The result of a reading, which is rows of values, each with its position in the text.

use crate::dump::text::Span;
use crate::edid::framing::HEADER;

/// A byte, or the bits that one hex digit or base64 character stands for.
#[derive(Clone, Copy)]
pub(in crate::dump) struct Symbol {
    pub value: u8,
    /// Whether it was written as `xx`.
    pub is_masked: bool,
    pub at: usize,
}

impl Symbol {
    pub fn new(value: u8, at: usize) -> Self {
        Self { value, is_masked: false, at }
    }
}

#[derive(Clone, Default)]
pub(in crate::dump) struct Row {
    pub symbols: Vec<Symbol>,
    /// Where it starts in the text.
    pub at: usize,
    /// The words of its margin, one of which may be its offset.
    pub margin: Vec<Span>,
    /// If there was other text between this row and the previous one, this is where it starts.
    pub text_above: Option<usize>,
    /// Whether there is a `*` above this row that has not been expanded into repeats of the
    /// previous row.
    pub follows_star: bool,
    /// Whether more words follow it on its line.
    pub has_remark: bool,
    /// How many times this row is repeated by a `*` below it.
    pub repeats: usize,
}

impl Row {
    /// The number of symbols that it stands for.
    pub fn len(&self) -> usize {
        self.symbols.len() * (1 + self.repeats)
    }
}

#[derive(Clone)]
pub(in crate::dump) struct Table {
    pub rows: Vec<Row>,
    /// The number of bits in each symbol.
    pub bits: usize,
    /// How many characters of other data the first row has before the header.
    pub data_before: usize,
    /// Whether reading stopped only because it had reached the length of the largest EDID.
    pub is_endless: bool,
}

impl Table {
    pub fn new(bits: usize) -> Self {
        Self { rows: Vec::new(), bits, data_before: 0, is_endless: false }
    }

    pub fn bytes(&self) -> impl Iterator<Item = Symbol> {
        bytes(
            self.rows.iter().flat_map(|row| row.symbols.iter().cycle().take(row.len())),
            self.bits,
        )
    }

    /// The number of symbols that at least two thirds of the rows have. The last row is not
    /// counted, since it may be short.
    pub fn width(&self) -> Option<usize> {
        let voters = &self.rows[..self.rows.len().saturating_sub(1).max(1).min(self.rows.len())];
        let mut widths: Vec<usize> = voters.iter().map(|row| row.symbols.len()).collect();
        widths.sort_unstable();
        let median = *widths.get(widths.len() / 2)?;
        let votes = widths.iter().filter(|&&width| width == median).count();
        (median > 0 && 3 * votes >= 2 * widths.len()).then_some(median)
    }
}

/// Packs symbols into bytes. Each byte gets the text position of its last symbol.
pub(super) fn bytes<'s>(
    symbols: impl IntoIterator<Item = &'s Symbol>,
    bits: usize,
) -> impl Iterator<Item = Symbol> {
    let (mut held, mut count, mut is_masked) = (0_u16, 0, false);
    symbols.into_iter().filter_map(move |symbol| {
        held = held << bits | u16::from(symbol.value);
        count += bits;
        is_masked |= symbol.is_masked;
        count = count.checked_sub(8)?;
        let value = (held >> count) as u8;
        Some(Symbol { value, is_masked: std::mem::take(&mut is_masked), at: symbol.at })
    })
}

pub(super) fn starts_with_header(bytes: impl Iterator<Item = Symbol>) -> bool {
    bytes.take(HEADER.len()).map(|byte| byte.value).eq(HEADER)
}

//! A view of untrusted bytes that cannot be read out of bounds.

use std::ops::{Range, RangeFrom};

/// Some bytes of an EDID, and where in it they lie.
///
/// Reading past the end gives zeros, which is what the standards say of the optional tail of a
/// data block. A field whose absence differs from zero asks [`Bytes::present`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bytes<'a> {
    pub data: &'a [u8],
    pub offset: usize,
}

/// A byte or a run of bytes, as written in a layout: `4`, `4..6` or `4..`.
pub(crate) trait Span {
    fn range(self) -> Range<usize>;
}

impl Span for usize {
    fn range(self) -> Range<usize> {
        self..self + 1
    }
}

impl Span for Range<usize> {
    fn range(self) -> Range<usize> {
        self
    }
}

impl Span for RangeFrom<usize> {
    fn range(self) -> Range<usize> {
        self.start..usize::MAX
    }
}

impl<'a> Bytes<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, offset: 0 }
    }

    /// As much of `span` as there is.
    pub fn at(self, span: impl Span) -> Self {
        let range = span.range();
        let end = range.end.min(self.len());
        let start = range.start.min(end);
        Self { data: &self.data[start..end], offset: self.offset + start }
    }

    pub fn len(self) -> usize {
        self.data.len()
    }

    /// These bytes, unless the block ended before them.
    pub fn present(self) -> Option<Self> {
        (self.len() > 0).then_some(self)
    }

    pub fn is_zero(self) -> bool {
        self.data.iter().all(|&byte| byte == 0)
    }

    pub fn get(self, index: usize) -> u8 {
        self.data.get(index).copied().unwrap_or(0)
    }

    /// The first byte.
    pub fn u8(self) -> u8 {
        self.get(0)
    }

    /// The first byte, widened for arithmetic.
    pub fn num(self) -> u32 {
        self.u8().into()
    }

    /// The first four bytes or fewer, as a little-endian number.
    pub fn le(self) -> u32 {
        u32::from_le_bytes([self.get(0), self.get(1), self.get(2), self.get(3)])
    }

    /// The first `N` bytes.
    pub fn padded<const N: usize>(self) -> [u8; N] {
        self.data.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| self.get(at)))
    }

    /// Two little-endian 16-bit numbers.
    pub fn le_pair(self) -> [u32; 2] {
        [self.at(0..2).le(), self.at(2..4).le()]
    }

    /// One bit of [`Bytes::le`].
    pub fn bit(self, bit: u32) -> bool {
        self.le() >> bit & 1 == 1
    }

    /// Bits `high` down to `low` of [`Bytes::le`].
    pub fn bits(self, high: u32, low: u32) -> u32 {
        self.le() >> low & u32::MAX >> (31 - (high - low))
    }

    /// The first byte as a count of `1 / divisor`.
    pub fn fraction(self, divisor: u32) -> f64 {
        f64::from(self.u8()) / f64::from(divisor)
    }

    /// Each whole record of `size` bytes.
    pub fn records(self, size: usize) -> impl Iterator<Item = Self> + use<'a> {
        let records = self.data.chunks_exact(size).enumerate();
        records.map(move |(index, data)| Self { data, offset: self.offset + index * size })
    }

    /// Records that state their own length, which `size` reads. Ends before one that is cut short
    /// or of length zero.
    pub fn sized_records(mut self, size: impl Fn(Self) -> usize) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let size = size(self);
            let record = self.at(0..size).present().filter(|record| record.len() == size)?;
            self = self.at(size..);
            Some(record)
        })
    }
}

/// `value`, unless it is the zero that stands for "not given".
pub(crate) fn nonzero(value: u32) -> Option<u32> {
    (value != 0).then_some(value)
}

/// The positions of the set bits, lowest first.
pub(crate) fn set_bits(mut bits: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = nonzero(bits)?.trailing_zeros();
        bits &= bits - 1;
        Some(bit)
    })
}

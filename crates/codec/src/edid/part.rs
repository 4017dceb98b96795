//! A decoded piece of an EDID, tied to its bytes.

use std::ops::Range;

use serde::Serialize;

use super::bytes::Bytes;
use super::layout::{Fields, Layout};
use super::value::Hex;

/// A block, descriptor or data block: where it lies, and what it says.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Part<'a, T> {
    /// The position of its first byte in the EDID.
    pub offset: usize,
    /// Its bytes, header included.
    pub bytes: &'a [u8],
    /// What they mean.
    pub content: T,
    /// Where the content's layout starts in `bytes`.
    pub(crate) header_len: u8,
}

impl<'a, T> Part<'a, T> {
    pub(crate) fn new(bytes: Bytes<'a>, content: T) -> Self {
        Self { offset: bytes.offset, bytes: bytes.data, content, header_len: 0 }
    }

    /// Its bytes' positions in the EDID.
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.bytes.len()
    }

    #[doc(hidden)]
    pub fn as_any(&self, kind: &'static str) -> AnyPart<'_>
    where
        T: Layout,
    {
        AnyPart { kind, range: self.range(), header_len: self.header_len, content: &self.content }
    }
}

/// A part of any type.
#[doc(hidden)]
pub struct AnyPart<'a> {
    pub kind: &'static str,
    pub range: Range<usize>,
    header_len: u8,
    pub content: &'a dyn Layout,
}

impl AnyPart<'_> {
    /// Where each field of the content lies in the EDID. A field past the end is empty.
    pub fn fields(&self) -> Fields {
        let start = self.range.start + usize::from(self.header_len);
        let place = |at: usize| start.saturating_add(at).min(self.range.end);
        let fields = self.content.fields().into_iter();
        fields.map(|(name, span)| (name, place(span.start)..place(span.end))).collect()
    }
}

impl<T: Serialize> Serialize for Part<'_, T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Flat<'a, T> {
            offset: usize,
            length: usize,
            hex: Hex<'a>,
            #[serde(flatten)]
            content: &'a T,
        }
        let Self { offset, bytes, ref content, .. } = *self;
        Flat { offset, length: bytes.len(), hex: Hex(bytes), content }.serialize(serializer)
    }
}

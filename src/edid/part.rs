//! A decoded piece of an EDID, tied to its bytes.

use std::ops::Range;

use serde::Serialize;

use super::bytes::Bytes;
use super::layout::Layout;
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

    /// Where each field of the content lies in the EDID. A field past the end is empty.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (&'static str, Range<usize>)>
    where
        T: Layout,
    {
        let payload = Bytes { data: self.bytes, offset: self.offset }.at(self.header_len.into()..);
        self.content.fields().into_iter().map(move |(name, range)| {
            let field = payload.at(range);
            (name, field.offset..field.offset + field.len())
        })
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

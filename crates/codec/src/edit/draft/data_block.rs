//! A data block of CTA-861 or DisplayID that keeps its own length right.

use std::ops::{Deref, DerefMut, Range};

use crate::edid::bytes::Bytes;
use crate::edid::displayid::DATA_HEADER_LEN;
use crate::edid::layout::{Field, Layout};
use crate::edid::timing::{ListedTiming, Timings};
use crate::edid::warning::Warnings;
use crate::edid::{Part, cta, displayid};

/// This masks the length in a CTA data block's first byte. The length does not count that byte.
const CTA_LEN_MASK: u8 = 0x1f;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Cta,
    DisplayId,
}

/// It dereferences to its bytes, header included, and the decoder says what they mean.
#[derive(Clone, PartialEq)]
pub(crate) struct DataBlock {
    family: Family,
    bytes: Vec<u8>,
    /// How many more bytes it claims than it has, if the end of its block cuts it short.
    missing: usize,
}

impl DataBlock {
    /// The payload of an extended data block must start with the extended tag, and that of a
    /// vendor's block with the OUI.
    pub fn cta(tag: u8, payload: &[u8]) -> Self {
        let bytes = [&[tag << 5 | payload.len() as u8], payload].concat();
        Self { family: Family::Cta, bytes, missing: 0 }
    }

    pub fn displayid(tag: u8, payload: &[u8]) -> Self {
        let bytes = [&[tag, 0, payload.len() as u8], payload].concat();
        Self { family: Family::DisplayId, bytes, missing: 0 }
    }

    pub fn of_cta(part: &Part<cta::DataBlock>) -> Self {
        let claimed = 1 + usize::from(part.bytes[0] & CTA_LEN_MASK);
        let missing = claimed.saturating_sub(part.bytes.len());
        Self { family: Family::Cta, bytes: part.bytes.to_vec(), missing }
    }

    pub fn of_displayid(part: &Part<displayid::DataBlock>) -> Self {
        let claimed = DATA_HEADER_LEN + usize::from(Bytes::new(part.bytes).get(2));
        let missing = claimed - part.bytes.len();
        Self { family: Family::DisplayId, bytes: part.bytes.to_vec(), missing }
    }

    pub fn is_whole(&self) -> bool {
        self.missing == 0
    }

    pub fn is_padding(&self) -> bool {
        self.family == Family::Cta && self.bytes.first() == Some(&0)
    }

    /// Whether the length field can hold `more` further bytes.
    pub fn can_grow(&self, more: usize) -> bool {
        self.is_whole()
            && (self.family == Family::DisplayId
                || self.len() + more <= 1 + usize::from(CTA_LEN_MASK))
    }

    pub fn as_cta(&self) -> Option<Part<'_, cta::DataBlock<'_>>> {
        let bytes = (self.family == Family::Cta).then_some(Bytes::new(&self.bytes))?;
        cta::read_all(bytes, &mut Warnings::default()).pop()
    }

    pub fn as_displayid(&self) -> Option<Part<'_, displayid::DataBlock<'_>>> {
        let bytes = (self.family == Family::DisplayId).then_some(Bytes::new(&self.bytes))?;
        displayid::read_all(bytes, &mut Warnings::default()).pop()
    }

    /// Returns the name that the JSON has in `kind`.
    pub fn kind(&self) -> &'static str {
        let cta = self.as_cta().map(|part| part.content.kind());
        cta.or_else(|| Some(self.as_displayid()?.content.kind())).unwrap_or_default()
    }

    /// Where its payload starts, if it has the layout that `field` belongs to.
    fn payload_of(&self, field: Field) -> Option<usize> {
        let (layout, header_len) = match self.as_cta() {
            Some(part) => (part.content.layout_name(), part.header_len),
            None => (self.as_displayid()?.content.layout_name(), 0),
        };
        (layout == field.layout).then_some(header_len.into())
    }

    /// Returns the bytes of a field that this data block has. The slice is empty if the field
    /// belongs to another kind of block.
    pub fn field_mut(&mut self, field: Field) -> &mut [u8] {
        let start = self.payload_of(field).unwrap_or(self.len());
        &mut self.bytes[start..][field]
    }

    /// Works like [`Field::write_bits`], but only on the bytes of the field that are present.
    pub fn write_bits(&mut self, field: Field, mask: u32, value: u32) {
        let start = self.payload_of(field).unwrap_or(self.len());
        field.write_bits(&mut self.bytes[start..], mask, value);
    }

    pub fn set_bits(&mut self, field: Field, mask: u32) {
        self.write_bits(field, mask, mask);
    }

    pub fn clear_bits(&mut self, field: Field, mask: u32) {
        self.write_bits(field, mask, 0);
    }

    /// Pads the data block with zeros until it includes this optional field.
    pub fn grow_to(&mut self, field: Field) {
        if let Some(start) = self.payload_of(field) {
            let more = (start + (field.span)().end).saturating_sub(self.len());
            self.missing = self.missing.saturating_sub(more);
            self.append(&vec![0; more]);
        }
    }

    pub fn list(&self) -> Option<Timings<'_>> {
        self.as_cta().and_then(|part| part.content.timings()).or_else(|| {
            match self.as_displayid()?.content {
                displayid::DataBlock::Timings(block) => Some(block.timings),
                _ => None,
            }
        })
    }

    /// Returns the timings in this data block, with offsets that count from its start.
    pub fn timings(&self) -> Vec<ListedTiming> {
        self.list().map(|list| list.to_vec()).unwrap_or_default()
    }

    pub fn splice(&mut self, range: Range<usize>, with: &[u8]) {
        self.bytes.splice(range, with.iter().copied());
        let claimed = self.len() + self.missing;
        match (self.family, self.bytes.as_mut_slice()) {
            (Family::Cta, [header, ..]) => *header = *header & !CTA_LEN_MASK | (claimed - 1) as u8,
            (Family::DisplayId, [_, _, len, ..]) => *len = (claimed - DATA_HEADER_LEN) as u8,
            _ => {}
        }
    }

    pub fn append(&mut self, bytes: &[u8]) {
        self.splice(self.len()..self.len(), bytes);
    }

    /// Empties the data block, so that it is dropped from its list.
    pub fn remove(&mut self) {
        self.bytes.clear();
    }

    /// The CTA data blocks inside a DisplayID one.
    pub(super) fn inner(&self) -> Vec<Self> {
        match self.as_displayid().map(|part| part.content) {
            Some(displayid::DataBlock::Cta(inner)) => {
                inner.data_blocks.iter().map(Self::of_cta).collect()
            }
            _ => Vec::new(),
        }
    }
}

pub(super) fn edit_all(blocks: &mut Vec<DataBlock>, edit: &mut dyn FnMut(&mut DataBlock)) {
    blocks.retain_mut(|block| {
        edit(block);
        let mut inner = block.inner();
        if !inner.is_empty() {
            edit_all(&mut inner, edit);
            match inner.is_empty() {
                true => block.remove(),
                false => block.splice(DATA_HEADER_LEN..block.len(), &joined(&inner)),
            }
        }
        !block.is_empty()
    });
}

pub(super) fn joined(blocks: &[DataBlock]) -> Vec<u8> {
    blocks.iter().flat_map(|block| block.iter().copied()).collect()
}

impl Deref for DataBlock {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl DerefMut for DataBlock {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

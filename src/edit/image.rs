//! An EDID being changed, and the moves that keep its structure whole.

use std::ops::Range;

use super::Error;
use crate::edid::base::{DESCRIPTOR_LEN, Descriptor};
use crate::edid::displayid::{self, DATA_HEADER_LEN};
use crate::edid::framing::{self, BLOCK_LEN, tag};
use crate::edid::{Block, Edid, MAX_LEN, cta};

pub(super) struct Image {
    /// Whole blocks, as many as they announce. Only the checksums may be out of date.
    pub bytes: Vec<u8>,
    pub done: Vec<String>,
    pub cautions: Vec<String>,
}

impl Image {
    pub fn edid(&self) -> Edid<'_> {
        Edid::parse(&self.bytes).expect("edits keep the header and the size of an EDID")
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        self.bytes[offset..offset + bytes.len()].copy_from_slice(bytes);
    }

    /// Sets every checksum, and names those that were wrong.
    pub fn seal(&mut self) -> Vec<String> {
        let mut corrected = Vec::new();
        for (index, block) in self.bytes.chunks_exact_mut(BLOCK_LEN).enumerate() {
            if block[0] == tag::DISPLAYID {
                let end = displayid::checksum_at(block);
                if balance(&mut block[1..=end]) {
                    corrected.push(format!("the DisplayID checksum in block {index}"));
                }
            }
            if balance(block) {
                corrected.push(format!("the checksum of block {index}"));
            }
        }
        corrected
    }

    /// Makes the count say how many blocks there are.
    pub fn recount(&mut self) {
        let extensions = (self.bytes.len() / BLOCK_LEN - 1) as u8;
        // An override counts only once the base block announces the block that holds it.
        self.bytes[framing::EXTENSION_COUNT_AT] =
            self.bytes[framing::EXTENSION_COUNT_AT].max(1).min(extensions);
        let at = framing::count_at(&self.bytes);
        self.bytes[at] = extensions;
    }

    /// Appends a block that starts with `header`, and returns its offset.
    pub fn append_block(&mut self, header: &[u8]) -> Result<usize, Error> {
        let offset = self.bytes.len();
        if offset == MAX_LEN {
            return Err(Error::DoesNotFit(
                "there is no room: the EDID has 256 blocks already".into(),
            ));
        }
        // Readers that trust a CTA offset past its block would run into the new one. Zero says
        // that the block holds nothing, which is what the others make of it already.
        for (index, block) in self.bytes.chunks_exact_mut(BLOCK_LEN).enumerate() {
            if block[0] == tag::CTA && usize::from(block[2]) > cta::END {
                block[2] = 0;
                self.done.push(format!("cleared the impossible offset in block {index}"));
            }
        }
        let old_count = self.bytes[framing::EXTENSION_COUNT_AT];
        self.bytes.resize(offset + BLOCK_LEN, 0);
        self.write(offset, header);
        self.recount();
        let index = offset / BLOCK_LEN;
        if self.bytes[BLOCK_LEN] == tag::BLOCK_MAP && index < BLOCK_LEN && old_count > 0 {
            self.bytes[BLOCK_LEN + index - 1] = header[0];
        }
        Ok(offset)
    }

    /// An unused descriptor of the base block.
    pub fn free_base_slot(&self) -> Option<usize> {
        let edid = self.edid();
        edid.base()
            .descriptors
            .iter()
            .find(|part| part.content == Descriptor::Unused)
            .map(|part| part.offset)
    }

    /// An empty slot after the descriptors of a CTA block, in a new block if none has one.
    pub fn free_extension_slot(&mut self) -> Result<usize, Error> {
        let mut flags = None;
        for block in self.edid().blocks() {
            let Block::Cta(content) = &block.content else { continue };
            // All CTA blocks of an EDID have the same flags.
            flags.get_or_insert(block.bytes[3]);
            let start = content.descriptors_offset as usize;
            let slots = block
                .bytes
                .get(start..cta::END)
                .filter(|_| start >= cta::HEADER_LEN)
                .unwrap_or_default();
            // Sources stop at the first slot that holds no timing.
            let timings =
                slots.chunks_exact(DESCRIPTOR_LEN).take_while(|slot| slot[..2] != [0, 0]).count();
            let free = slots.chunks_exact(DESCRIPTOR_LEN).nth(timings);
            if free.is_some_and(|slot| slot == [0; DESCRIPTOR_LEN]) {
                return Ok(block.offset + start + timings * DESCRIPTOR_LEN);
            }
        }
        Ok(self.append_block(&[tag::CTA, 3, cta::HEADER_LEN as u8, flags.unwrap_or(0)])?
            + cta::HEADER_LEN)
    }

    /// Takes bytes out of an extension block, moves up what follows, and shortens what held them.
    pub fn cut(&mut self, range: Range<usize>) {
        let (block, len) = (range.start - range.start % BLOCK_LEN, range.len() as u8);
        let mut end = block + BLOCK_LEN - 1;
        match self.bytes[block] {
            tag::CTA if range.start < block + usize::from(self.bytes[block + 2]) => {
                self.bytes[block + 2] -= len
            }
            tag::DISPLAYID => {
                let edid = self.edid();
                let holder = edid.displayid_data_blocks().map(|part| part.range());
                let holder = holder
                    .take_while(|holder| holder.start < range.start)
                    .find(|holder| holder.end >= range.end);
                if let Some(holder) = holder {
                    if holder.len() == DATA_HEADER_LEN + range.len() {
                        return self.cut(holder);
                    }
                    self.bytes[holder.start + 2] -= len;
                }
                // The section keeps its length: zeros fill it.
                end = block + displayid::checksum_at(&self.bytes[block..]);
            }
            tag::VIDEO_TIMINGS => self.bytes[block + 2] -= 1,
            _ => {}
        }
        self.bytes.copy_within(range.end..end, range.start);
        self.bytes[end - range.len()..end].fill(0);
    }
}

/// Sets the last byte so that the sum is zero, and says whether that changed it.
fn balance(bytes: &mut [u8]) -> bool {
    let excess = framing::sum(bytes);
    if let Some(last) = bytes.last_mut() {
        *last = last.wrapping_sub(excess);
    }
    excess != 0
}

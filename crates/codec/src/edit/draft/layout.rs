//! Turns a draft into bytes. It decides what goes into which block, and computes the offsets,
//! counts, block map and checksums.

use super::data_block::joined;
use super::{Cta, DataBlock, Draft, Extension, Original, Section, len_of, references};
use crate::edid::base::FLAGS_AT;
use crate::edid::framing::{self, BLOCK_LEN, tag};
use crate::edid::{MAX_LEN, Version, cta, displayid};
use crate::edit::Error;
use crate::edit::encode::DescriptorBytes;

/// One block map lists this many blocks.
const MAP_LEN: usize = 126;

/// These stay in their CTA block when it overflows: the standards tie them to their places, and
/// amdgpu reads AMD's block only in the first.
const PINNED: [&str; 7] = [
    cta::kind::Amd,
    cta::kind::ExtensionOverride,
    cta::kind::Hdmi,
    cta::kind::HdmiForum,
    cta::kind::HdmiForumSink,
    cta::kind::Video,
    cta::kind::VideoCapability,
];

impl Draft {
    /// `before` is this draft as it was read. Whatever has not changed since then keeps its bytes,
    /// even if they are wrong.
    pub fn lay_out(mut self, before: &Self) -> Result<Vec<u8>, Error> {
        references::follow(&mut self, before);
        self.drop_emptied();
        let mut index = 0;
        while index < self.extensions.len() {
            self.spill(index)?;
            index += 1;
        }
        if self.needs_map() != before.needs_map() {
            self.has_map = self.needs_map();
        }
        let has_grown = self.extensions.len() > before.extensions.len();
        if self.block_count() * BLOCK_LEN > MAX_LEN {
            return Err(Error::DoesNotFit(
                "there is no room: the EDID has 256 blocks already".into(),
            ));
        }
        if has_grown && self.has_map && self.extensions.len() > MAP_LEN {
            return Err(Error::DoesNotFit("there is no room: the block map is full".into()));
        }

        if let Some(revision) = self.module_revision.filter(|_| self.is_spwg(&self.descriptors)) {
            self.descriptors[1][FLAGS_AT] = revision;
        }
        let mut bytes =
            [&self.head[..], self.descriptors.as_flattened(), &[self.base_count, 0]].concat();
        if self.has_map {
            let tags: Vec<u8> = self.extensions.iter().take(MAP_LEN).map(Extension::tag).collect();
            bytes.extend(Original::default().rebuild(&[tag::BLOCK_MAP], &tags));
        }
        let sections = self.sections().count();
        let mut later_sections =
            (sections != before.sections().count()).then(|| sections.saturating_sub(1));
        for extension in &self.extensions {
            bytes.extend(match extension {
                Extension::Cta(cta) => cta.bytes(),
                Extension::DisplayId(section) => {
                    section.bytes(later_sections.as_mut().map(std::mem::take))
                }
                Extension::Opaque(block) => opaque(block, has_grown),
            });
        }
        recount(&mut bytes);
        set_checksums(&mut bytes);
        Ok(bytes)
    }

    fn block_count(&self) -> usize {
        1 + usize::from(self.has_map) + self.extensions.len()
    }

    /// EDID 1.3 requires a block map for several extensions, unless block 1 has HDMI's override of
    /// the block count.
    fn needs_map(&self) -> bool {
        self.version() == Version::EDID_1_3
            && self.extensions.len() > 1
            && !self.has(cta::kind::ExtensionOverride)
    }

    /// Drops the blocks that have become empty. The first CTA block and the first DisplayID section
    /// stay, because their flags and headers carry information too.
    fn drop_emptied(&mut self) {
        let mut tags = Vec::new();
        self.extensions.retain(|extension| {
            let is_emptied = match extension {
                Extension::Cta(cta) => cta.used() == 0 && cta.original.used > 0,
                Extension::DisplayId(section) => {
                    section.data.is_empty() && section.original.used > 0
                }
                Extension::Opaque(_) => false,
            };
            let is_first = !tags.contains(&extension.tag());
            tags.push(extension.tag());
            is_first || !is_emptied
        });
    }

    /// Moves whatever a block cannot hold to the start of the next block of the same kind, so that
    /// the order is kept.
    fn spill(&mut self, index: usize) -> Result<(), Error> {
        let (data, descriptors, next) = match &mut self.extensions[index] {
            Extension::Cta(cta) if !cta.has_room(0) => {
                let (data, descriptors) = cta.take_overflow()?;
                (data, descriptors, Extension::Cta(Cta::new(cta.flags)))
            }
            Extension::DisplayId(section) if len_of(&section.data) > displayid::MAX_PAYLOAD => (
                section.take_overflow()?,
                Vec::new(),
                Extension::DisplayId(Section::new(section.version, 0)),
            ),
            _ => return Ok(()),
        };
        if data.is_empty() && descriptors.is_empty() {
            return Ok(());
        }
        let is_next =
            |other: &Extension| std::mem::discriminant(other) == std::mem::discriminant(&next);
        if !self.extensions[index + 1..].iter().any(is_next) {
            self.extensions.push(next.clone());
        }
        match self.extensions[index + 1..].iter_mut().find(|other| is_next(other)) {
            Some(Extension::Cta(cta)) => {
                cta.revision = cta.revision.max(3);
                cta.data.splice(..0, data);
                cta.descriptors.splice(..0, descriptors);
            }
            Some(Extension::DisplayId(section)) => drop(section.data.splice(..0, data)),
            _ => unreachable!("there is a next one by now"),
        }
        Ok(())
    }
}

impl Cta {
    /// Makes the block fit by giving up padding first, then descriptors, and data blocks last. Many
    /// sources look for data blocks only in the first CTA block.
    fn take_overflow(&mut self) -> Result<(Vec<DataBlock>, Vec<DescriptorBytes>), Error> {
        let (mut data, mut descriptors) = (Vec::new(), Vec::new());
        self.data.retain(|block| !block.is_padding());
        while !self.has_room(0) {
            if let Some(last) = self.descriptors.pop() {
                descriptors.insert(0, last);
                continue;
            }
            let can_move = |block: &DataBlock| block.is_whole() && !PINNED.contains(&block.kind());
            let last = self.data.iter().rposition(can_move).ok_or_else(too_large)?;
            data.insert(0, self.data.remove(last));
        }
        Ok((data, descriptors))
    }

    fn bytes(&self) -> Vec<u8> {
        let holds_nothing = self.used() == 0 && self.original.bytes.get(2) == Some(&0);
        let offset = if holds_nothing { 0 } else { cta::HEADER_LEN + len_of(&self.data) };
        let contents = [&joined(&self.data), self.descriptors.as_flattened()].concat();
        // If the offset changes, the old bytes after the descriptors could be misread as another
        // descriptor.
        let has_moved = self.original.bytes.get(2) != Some(&(offset as u8));
        let original = if has_moved { &Original::default() } else { &self.original };
        original.rebuild(&[tag::CTA, self.revision, offset as u8, self.flags], &contents)
    }
}

impl Section {
    fn take_overflow(&mut self) -> Result<Vec<DataBlock>, Error> {
        let kept = (1..self.data.len())
            .rfind(|&kept| len_of(&self.data[..kept]) <= displayid::MAX_PAYLOAD);
        Ok(self.data.split_off(kept.ok_or_else(too_large)?))
    }

    /// `later_sections` is the number of DisplayID sections after this one, if that number has
    /// changed.
    fn bytes(&self, later_sections: Option<usize>) -> Vec<u8> {
        let (old, contents) = (&self.original, joined(&self.data));
        let [old_len, old_count] = [2, 4].map(|at| old.bytes.get(at).copied().unwrap_or(0));
        // Many sections have their full length, and are filled up with zeros.
        let is_filled = (old.used + 1..=displayid::MAX_PAYLOAD).contains(&old_len.into());
        let len = match contents.len() {
            same if same == old.used => old_len,
            len if is_filled => old_len.max(len as u8),
            len => len as u8,
        };
        let count = later_sections.map_or(old_count, |count| count as u8);
        old.rebuild(&[tag::DISPLAYID, self.version, len, self.product_type, count], &contents)
    }
}

impl Original {
    /// Builds a block that starts with these bytes. Its checksum is set later.
    fn rebuild(&self, header: &[u8], contents: &[u8]) -> Vec<u8> {
        let mut block = [header, contents].concat();
        if contents.len() == self.used {
            block.extend(self.bytes.iter().skip(block.len()));
        }
        block.resize(BLOCK_LEN, 0);
        block
    }
}

fn too_large() -> Error {
    Error::DoesNotFit(
        "there is no room: a block is full of data that cannot move to another block".into(),
    )
}

/// If this CTA block's offset points past its end, a reader that trusts it would run into a newly
/// added block. So the offset becomes zero, which means that the block is empty. Other readers
/// already treat it as empty.
fn opaque(block: &[u8; BLOCK_LEN], has_grown: bool) -> Vec<u8> {
    let mut bytes = block.to_vec();
    if has_grown && bytes[0] == tag::CTA && usize::from(bytes[2]) > cta::END {
        bytes[2] = 0;
    }
    bytes
}

/// Updates the block count to the real number of blocks.
pub(crate) fn recount(bytes: &mut [u8]) {
    let extensions = (bytes.len() / BLOCK_LEN - 1) as u8;
    // If HDMI's override holds the count, the base block keeps its own value, which must be at
    // least 1.
    bytes[framing::EXTENSION_COUNT_AT] = bytes[framing::EXTENSION_COUNT_AT].max(1).min(extensions);
    bytes[framing::count_at(bytes)] = extensions;
}

/// Sets every checksum, and names those that were wrong.
pub(crate) fn set_checksums(bytes: &mut [u8]) -> Vec<String> {
    let mut corrected = Vec::new();
    for (index, block) in bytes.chunks_exact_mut(BLOCK_LEN).enumerate() {
        if block[0] == tag::DISPLAYID && index > 0 {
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

/// Sets the last byte so that all the bytes sum to zero, and returns whether that byte changed.
fn balance(bytes: &mut [u8]) -> bool {
    let excess = framing::sum(bytes);
    if let Some(last) = bytes.last_mut() {
        *last = last.wrapping_sub(excess);
    }
    excess != 0
}

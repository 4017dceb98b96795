//! Turns a decoded EDID into a draft.

use super::{Cta, DataBlock, Draft, Extension, HEAD_LEN, Original, Section, len_of};
use crate::edid::base::{Context, FLAGS_AT};
use crate::edid::bytes::Bytes;
use crate::edid::framing::{EXTENSION_COUNT_AT, tag};
use crate::edid::{Block, Edid, Part, cta};
use crate::edit::encode::DescriptorBytes;

impl Draft {
    pub fn from_edid(edid: &Edid) -> Self {
        let base = edid.blocks()[0].bytes;
        let slots: &[DescriptorBytes] = base[HEAD_LEN..].as_chunks().0;
        let has_map = edid.blocks().get(1).is_some_and(|block| block.bytes[0] == tag::BLOCK_MAP);
        let mut draft = Self {
            module_revision: None,
            head: std::array::from_fn(|index| base[index]),
            descriptors: std::array::from_fn(|index| slots[index]),
            has_map,
            base_count: base[EXTENSION_COUNT_AT],
            extensions: edid.blocks()[1 + usize::from(has_map)..].iter().map(extension).collect(),
            context: Context::of(Bytes::new(base)),
        };
        if draft.is_spwg(&draft.descriptors) {
            let flags = draft.descriptors[0][FLAGS_AT];
            draft.module_revision =
                Some(std::mem::replace(&mut draft.descriptors[1][FLAGS_AT], flags));
        }
        draft
    }
}

fn extension(block: &Part<Block>) -> Extension {
    let lifted = match &block.content {
        Block::Cta(content) => cta(block.bytes, content).map(Extension::Cta),
        Block::DisplayId(content) => {
            let data: Vec<_> = content.data_blocks.iter().map(DataBlock::of_displayid).collect();
            let original = Original { bytes: block.bytes.to_vec(), used: len_of(&data) };
            let (version, product_type) = (block.bytes[1], block.bytes[3]);
            Some(Extension::DisplayId(Section { version, product_type, data, original }))
        }
        _ => None,
    };
    lifted.unwrap_or_else(|| {
        Extension::Opaque(Box::new(std::array::from_fn(|index| block.bytes[index])))
    })
}

fn cta(bytes: &[u8], content: &cta::Cta) -> Option<Cta> {
    let data: Vec<_> = content.data_blocks.iter().map(DataBlock::of_cta).collect();
    let start = cta::HEADER_LEN + len_of(&data);
    let is_empty = bytes[2] == 0 && Bytes::new(&bytes[start..cta::END]).is_zero();
    if usize::from(bytes[2]) != start && !is_empty {
        return None;
    }
    let slots: &[DescriptorBytes] = bytes[start..cta::END].as_chunks().0;
    let last = slots.iter().rposition(|slot| *slot != DescriptorBytes::default());
    let descriptors = slots[..last.map_or(0, |last| last + 1)].to_vec();
    let mut cta = Cta { revision: bytes[1], data, descriptors, ..Cta::new(bytes[3]) };
    cta.original = Original { bytes: bytes.to_vec(), used: cta.used() };
    Some(cta)
}

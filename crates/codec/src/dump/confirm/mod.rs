//! The fourth layer finds the bounds of each EDID in the bytes that were read, and judges it by its
//! header, its offsets, its block count and its checksums.

pub(super) mod binary;
mod offsets;
pub(super) mod rom;
pub(super) mod table;
mod verdict;

pub(super) use verdict::{Flaw, Verdict};

use crate::edid::framing::{self, BLOCK_LEN, tag};

#[rustfmt::skip]
const EXTENSIONS: [u8; 8] = [
    tag::CTA, tag::VIDEO_TIMINGS, tag::DISPLAY_INFORMATION, tag::LOCALIZED_STRINGS, tag::DPVL,
    tag::DISPLAYID, tag::BLOCK_MAP, tag::MANUFACTURER,
];

/// Whether these bytes start with the tag of a known extension block.
fn has_extension_tag(block: &[u8]) -> bool {
    block.first().is_some_and(|tag| EXTENSIONS.contains(tag)) && !framing::is_blank(block)
}

/// Whether these bytes are a whole block with a valid checksum. A block of one repeated byte is
/// rejected, because such padding can have a valid checksum too.
fn is_sound(block: &[u8]) -> bool {
    block.len() == BLOCK_LEN
        && framing::sum(block) == 0
        && block.iter().any(|&byte| byte != block[0])
}

/// Whether a base block gives a version from 1.0 to 1.4.
pub(super) fn has_known_version(block: &[u8]) -> bool {
    const VERSION: std::ops::Range<usize> = 18..20;
    matches!(block.get(VERSION), Some([1, 0..=4]))
}

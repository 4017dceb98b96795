//! A DisplayID section in an extension block (DisplayID 1.3 and 2.1, section 2).

mod color;
mod data_block;
mod interface;
mod panel;
mod product;
mod range;
mod tile;
mod vendor;

pub use color::*;
pub use data_block::*;
pub use interface::*;
pub use panel::*;
pub use product::*;
pub use range::*;
pub use tile::*;
pub use vendor::*;

use super::bytes::Bytes;
use super::layout::{codes, layout};
use super::warning::{Problem, Warnings};
use super::{Part, Version, framing};

/// Where the data blocks start.
pub(crate) const HEADER_LEN: usize = 5;
/// The most bytes of data blocks that leave room for the section's checksum and the block's.
pub(crate) const MAX_PAYLOAD: usize = 121;

layout! {
    /// A DisplayID extension block.
    pub struct DisplayId<'a> from b in all with (warnings: &mut Warnings) {
        /// The version of DisplayID.
        version[1]: Version = Version::from_nibbles(b),
        /// The bytes of data blocks that it announces.
        payload_length[2]: u32 = b.num(),
        /// The kind of product, in version 1.
        product_type[3]: Option<ProductType> = (all.get(1) < 0x20).then_some(ProductType(b.num())),
        /// What the display is for, from version 2.
        use_case[3]: Option<UseCase> = (all.get(1) >= 0x20).then_some(UseCase(b.bits(3, 0))),
        /// How many more sections follow the first.
        extension_count[4]: u32 = b.num(),
        /// The data blocks.
        data_blocks[HEADER_LEN..]: Vec<Part<'a, DataBlock<'a>>> =
            data_block::read_all(b.at(0..checksum_at(all.data) - HEADER_LEN), warnings),
        /// Whether the section's own checksum is right.
        section_sum_valid[1..127]: bool = check_section(b, all, warnings),
        /// The byte that makes the block's sum zero.
        checksum[127]: u32 = b.num(),
    }
}

codes! {
    /// A kind of product.
    pub struct ProductType {
        0: "extension", 1: "test-equipment", 2: "panel", 3: "monitor", 4: "television", 5: "repeater",
        6: "direct-drive",
    }

    /// What a display is for. The codes from 16 are Microsoft's.
    pub struct UseCase {
        0: "extension", 1: "test-equipment", 2: "generic", 3: "television", 4: "productivity",
        5: "gaming", 6: "presentation", 7 VIRTUAL_REALITY: "virtual-reality",
        8 AUGMENTED_REALITY: "augmented-reality", 16: "video-wall", 17: "medical-imaging",
        18: "dedicated-gaming", 19: "dedicated-video", 20: "accessory",
    }
}

/// Where in the block the section's checksum is.
pub(crate) fn checksum_at(block: &[u8]) -> usize {
    HEADER_LEN + usize::from(Bytes::new(block).get(2)).min(MAX_PAYLOAD)
}

fn check_section(section: Bytes, block: Bytes, warnings: &mut Warnings) -> bool {
    if usize::from(block.get(2)) > MAX_PAYLOAD {
        warnings.add(block.offset + 2, Problem::BadSectionLength(block.get(2)));
    }
    let at = checksum_at(block.data);
    let valid = framing::sum(section.at(0..at).data) == 0;
    if !valid {
        warnings.add(block.offset + at, Problem::BadSectionChecksum);
    }
    valid
}

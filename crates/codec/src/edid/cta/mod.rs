//! The CTA-861 extension block (CTA-861-I, section 7.3), which televisions and HDMI monitors have.

mod audio;
mod data_block;
mod dolby;
mod hdmi;
mod hdmi_forum;
mod hdr;
mod info;
pub(crate) mod places;
mod speaker;
mod vendor;
mod video;

pub use audio::*;
pub use data_block::*;
pub use dolby::*;
pub use hdmi::*;
pub use hdmi_forum::*;
pub use hdr::*;
pub use info::*;
pub use speaker::*;
pub use vendor::*;
pub use video::*;

use super::Part;
use super::base::{Context, DESCRIPTOR_LEN, Descriptor, Ycbcr};
use super::bytes::Bytes;
use super::layout::layout;
use super::warning::{Problem, Warnings};

/// Where the data blocks start.
pub(crate) const HEADER_LEN: usize = 4;
/// Where the checksum is.
pub(crate) const END: usize = 127;

layout! {
    /// A CTA-861 extension block.
    pub struct Cta<'a> from b in all with (context: Context, warnings: &mut Warnings) {
        /// Revision 2 adds the flags, and revision 3 the data blocks.
        revision[1]: u32 = b.num(),
        /// Where in this block the descriptors start, or 0 if it holds nothing.
        descriptors_offset[2]: u32 = b.num(),
        /// Whether computer formats are shown whole by default.
        underscan[3]: bool = all.get(1) >= 2 && b.bit(7),
        /// Whether it plays stereo PCM at 32, 44.1 and 48 kHz.
        basic_audio[3]: bool = all.get(1) >= 2 && b.bit(6),
        /// The encodings beside RGB.
        ycbcr[3]: Ycbcr = Ycbcr(if all.get(1) >= 2 { b.bits(5, 5) | b.bits(4, 4) << 1 } else { 0 }),
        /// How many of the EDID's detailed timings, from the first, are native.
        native_timings[3]: u32 = if all.get(1) >= 2 { b.bits(3, 0) } else { 0 },
        /// The data blocks.
        data_blocks[HEADER_LEN..END]: Vec<Part<'a, DataBlock<'a>>> = data_blocks(b, all, warnings),
        /// Detailed timings, and in practice other descriptors too. Empty slots are left out.
        descriptors[0..END]: Vec<Part<'a, Descriptor<'a>>> = descriptors(b, context),
        /// The byte that makes the block's sum zero.
        checksum[END]: u32 = b.num(),
    }
}

/// The descriptors' offset, if it lies where one can.
fn descriptors_start(block: Bytes) -> Option<usize> {
    Some(usize::from(block.get(2))).filter(|start| (HEADER_LEN..=END).contains(start))
}

fn data_blocks<'a>(
    body: Bytes<'a>,
    block: Bytes,
    warnings: &mut Warnings,
) -> Vec<Part<'a, DataBlock<'a>>> {
    match descriptors_start(block) {
        // Revisions 1 and 2 reserve this space for a kind of timing that was never defined.
        Some(_) if block.get(1) < 3 => Vec::new(),
        Some(start) => data_block::read_all(body.at(0..start - HEADER_LEN), warnings),
        None => {
            if block.get(2) != 0 {
                warnings.add(block.offset + 2, Problem::BadCtaOffset(block.get(2)));
            }
            Vec::new()
        }
    }
}

fn descriptors(block: Bytes<'_>, context: Context) -> Vec<Part<'_, Descriptor<'_>>> {
    let slots = block.at(descriptors_start(block).unwrap_or(END)..).records(DESCRIPTOR_LEN);
    let mut descriptors = Vec::with_capacity(slots.size_hint().0);
    descriptors
        .extend(slots.filter(|b| !b.is_zero()).map(|b| Part::new(b, Descriptor::read(b, context))));
    descriptors
}

//! VESA's rarer extension blocks.

mod display_information;
mod strings;

pub use display_information::*;
pub use strings::*;

use super::Part;
use super::base::{Context, DESCRIPTOR_LEN, Descriptor};
use super::bytes::Bytes;
use super::layout::layout;
use super::timing::{Format, StandardRules, Timings};

layout! {
    /// The tags of the blocks that follow, which EDID 1.3 asks for when there are several.
    pub struct BlockMap from b {
        /// The tags, up to the last that is in use.
        tags[1..127]: Vec<u8> = b.data[..b.data.iter().rposition(|&tag| tag != 0).map_or(0, |last| last + 1)].to_vec(),
    }

    /// More timings (VTB-EXT release A).
    pub struct VideoTimingBlock<'a> from b in all with (context: Context) {
        /// The version.
        version[1]: u32 = b.num(),
        /// The detailed timings.
        descriptors[5..127]: Vec<Part<'a, Descriptor<'a>>> = timing_list(b, all, 0)
            .records(DESCRIPTOR_LEN)
            .map(|b| Part::new(b, Descriptor::read(b, context)))
            .collect(),
        /// The three-byte CVT codes.
        cvt_codes[5..127]: Timings<'a> = Timings::new(timing_list(b, all, 1), Format::CvtCodes),
        /// The standard timings.
        standard_timings[5..127]: Timings<'a> =
            Timings::new(timing_list(b, all, 2), Format::Standard(StandardRules::default())),
    }

    /// A block whose contents are kept as hex.
    pub struct RawBlock from b {
        /// Its tag.
        tag[0]: u32 = b.num(),
    }
}

/// The three lists of a VTB lie one after another, and its header counts each.
fn timing_list<'a>(body: Bytes<'a>, block: Bytes, index: usize) -> Bytes<'a> {
    let len = |list: usize| usize::from(block.get(2 + list)) * [DESCRIPTOR_LEN, 3, 2][list];
    body.at((0..index).map(len).sum::<usize>()..).at(0..len(index))
}

//! HDR and wide colour.

use serde::Serialize;

use super::DataBlocks;
use crate::edid::cta::{self, Colorimetry, Eotfs};
use crate::edid::displayid;
use crate::edid::implausible::Nits;
use crate::edid::layout::flags;

flags! {
    /// Kinds of HDR.
    pub struct HdrFormats {
        0 HDR10: "hdr10", 1 HLG: "hlg", 2 HDR10_PLUS: "hdr10-plus", 3 DOLBY_VISION: "dolby-vision",
    }
}

/// The luminance that content should be made for. At least one value is present.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Luminance {
    /// The brightest highlight.
    pub max_nits: Option<f64>,
    /// The brightest whole frame.
    pub max_average_nits: Option<f64>,
    /// The darkest black.
    pub min_nits: Option<f64>,
}

pub(super) fn hdr_formats(blocks: &DataBlocks) -> HdrFormats {
    let when = |present: bool, format: HdrFormats| if present { format.0 } else { 0 };
    let formats = blocks.cta.iter().map(|block| match block {
        cta::DataBlock::HdrStatic(hdr) => {
            when(hdr.eotfs.contains(Eotfs::PQ), HdrFormats::HDR10)
                | when(hdr.eotfs.contains(Eotfs::HLG), HdrFormats::HLG)
        }
        cta::DataBlock::Hdr10Plus(_) => HdrFormats::HDR10_PLUS.0,
        cta::DataBlock::DolbyVision(_) => HdrFormats::DOLBY_VISION.0,
        _ => 0,
    });
    HdrFormats(formats.fold(0, |all, formats| all | formats))
}

pub(super) fn colorimetry(blocks: &DataBlocks) -> Colorimetry {
    let spaces = blocks.cta.iter().map(|block| match block {
        cta::DataBlock::Colorimetry(support) => support.colorimetry.0,
        _ => 0,
    });
    Colorimetry(spaces.fold(0, |all, spaces| all | spaces))
}

pub(super) fn luminance(blocks: &DataBlocks) -> Option<Luminance> {
    let from_cta = blocks.cta.iter().filter_map(|block| match block {
        cta::DataBlock::HdrStatic(hdr) => Some(Nits::of_cta(hdr)),
        _ => None,
    });
    let from_displayid = blocks.displayid.iter().filter_map(|block| match block {
        displayid::DataBlock::Parameters2(panel) => Some(Nits::of_displayid(panel)),
        _ => None,
    });
    let Nits([max_nits, max_average_nits, min_nits]) =
        from_cta.chain(from_displayid).map(Nits::plausible).find(|nits| nits.0 != [None; 3])?;
    Some(Luminance { max_nits, max_average_nits, min_nits })
}

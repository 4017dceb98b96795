//! HDR and wide colour.

use serde::Serialize;

use super::DataBlocks;
use crate::edid::cta::{self, Colorimetry, Eotfs};
use crate::edid::displayid;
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
        cta::DataBlock::HdrStatic(hdr) => Some([hdr.max_nits, hdr.max_average_nits, hdr.min_nits]),
        _ => None,
    });
    let from_displayid = blocks.displayid.iter().filter_map(|block| match block {
        displayid::DataBlock::Parameters2(panel) => {
            let values = [panel.max_nits, panel.max_full_frame_nits, panel.min_nits];
            Some(values.map(|nits| nits.filter(|&nits| nits > 0.0)))
        }
        _ => None,
    });
    let [max_nits, max_average_nits, min_nits] =
        from_cta.chain(from_displayid).find(|values| values.iter().any(Option::is_some))?;
    Some(Luminance { max_nits, max_average_nits, min_nits })
}

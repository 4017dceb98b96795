//! How large the picture is.

use super::DataBlocks;
use crate::edid::base::Descriptor;
use crate::edid::{Edid, displayid, placeholder};

/// The most precise size that can be trusted. Detailed timings are often copied from another
/// model, so theirs counts only where it agrees with the base block's centimetres.
pub(super) fn size_mm(edid: &Edid, blocks: &DataBlocks) -> Option<[u32; 2]> {
    let stated = blocks.displayid.iter().filter_map(|block| match block {
        displayid::DataBlock::Parameters(parameters) => Some(parameters.size_mm),
        displayid::DataBlock::Parameters2(parameters) => Some(parameters.size_mm),
        _ => None,
    });
    let mut stated = stated.map(|size| size.map(|mm| mm.round() as u32));
    stated.find(|size| !size.contains(&0)).or_else(|| {
        let coarse = edid.base().size_mm().filter(|&size| !placeholder::is_size(size))?;
        let fine = edid.descriptors().find_map(|part| match &part.content {
            Descriptor::DetailedTiming(detailed) if detailed.is_mode() => Some(detailed.size_mm),
            _ => None,
        });
        let agrees = |fine: &[u32; 2]| (0..2).all(|axis| fine[axis].abs_diff(coarse[axis]) <= 10);
        Some(fine.flatten().filter(agrees).unwrap_or(coarse))
    })
}

//! Displays onto which the desktop should not extend.

use super::DataBlocks;
use crate::edid::displayid::UseCase;
use crate::edid::{Block, Edid, cta};

pub(super) fn is_headset(edid: &Edid, blocks: &DataBlocks) -> bool {
    let by_microsoft = blocks.cta.iter().any(|block| {
        matches!(block, cta::DataBlock::Microsoft(block) if (1..=3).contains(&block.version) && !block.desktop_usage)
    });
    let by_use_case = edid.blocks().iter().any(|block| {
        matches!(&block.content, Block::DisplayId(section)
            if matches!(section.use_case, Some(UseCase::VIRTUAL_REALITY | UseCase::AUGMENTED_REALITY)))
    });
    by_microsoft || by_use_case || is_listed(edid.base().pnp_id.as_str(), edid.base().product_code)
}

/// Headsets that do not say so themselves, as the kernel lists them.
fn is_listed(pnp_id: &str, product_code: u32) -> bool {
    matches!(
        (product_code, pnp_id),
        (0x91a8 | 0x91b0..=0x91bf, "VLV")
            | (0xaa01 | 0xaa02, "HVR")
            | (0x0001 | 0x0003 | 0x0004 | 0x0012, "OVR")
            | (0x7fce, "ACR" | "DEL")
            | (0x0408, "LEN")
            | (0x1970, "FUJ")
            | (0x144a, "SEC")
            | (0xc102, "AUS")
            | (0x0704, "SNY")
            | (0x1019, "SEN" | "SVR")
            | (0x1111, "AUO")
    )
}

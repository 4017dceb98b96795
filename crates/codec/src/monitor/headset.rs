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
    by_microsoft || by_use_case || is_listed(edid.base().pnp_id.letters(), edid.base().product_code)
}

/// Headsets that do not say so themselves, as the kernel lists them.
fn is_listed(pnp_id: &[u8; 3], product_code: u32) -> bool {
    matches!(
        (product_code, pnp_id),
        (0x91a8 | 0x91b0..=0x91bf, b"VLV")
            | (0xaa01 | 0xaa02, b"HVR")
            | (0x0001 | 0x0003 | 0x0004 | 0x0012, b"OVR")
            | (0x7fce, b"ACR" | b"DEL")
            | (0x0408, b"LEN")
            | (0x1970, b"FUJ")
            | (0x144a, b"SEC")
            | (0xc102, b"AUS")
            | (0x0704, b"SNY")
            | (0x1019, b"SEN" | b"SVR")
            | (0x1111, b"AUO")
    )
}

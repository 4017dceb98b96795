//! What compositors require before they offer HDR.

use super::Limit;
use crate::edid::cta::{Colorimetry, DataBlock, Eotfs};
use crate::edid::{Block, Edid};
use crate::monitor::Monitor;

/// Returns why compositors offer no HDR for a monitor that has HDR10. libdisplay-info before 0.4
/// and gamescope look only in a CTA extension, but many OLED laptops state their HDR inside
/// DisplayID.
pub fn hdr_obstacle(edid: &Edid, monitor: &Monitor) -> Option<Limit> {
    let blocks = || {
        let own = edid.blocks().iter().flat_map(|block| match &block.content {
            Block::Cta(cta) => cta.data_blocks.as_slice(),
            _ => &[],
        });
        own.map(|part| &part.content)
    };
    let with_pq = blocks().find_map(|block| match block {
        DataBlock::HdrStatic(hdr) if hdr.eotfs.contains(Eotfs::PQ) => Some(hdr),
        _ => None,
    });
    let has_bt2020 = blocks().any(|block| {
        matches!(block, DataBlock::Colorimetry(support) if support.colorimetry.contains(Colorimetry::BT2020_RGB))
    });
    match with_pq {
        _ if !monitor.hdr_ready => Some(Limit::NoBt2020),
        Some(hdr) if has_bt2020 => {
            (!hdr.metadata_types.contains(&1)).then_some(Limit::NoHdrMetadata)
        }
        _ => Some(Limit::HdrInDisplayId),
    }
}

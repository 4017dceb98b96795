//! The places in which a driver may look for the range of a variable refresh rate.

use super::kernel;
use crate::edid::base::Formula;
use crate::edid::{Block, Edid, cta, displayid};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VrrPlace {
    /// What `drm_get_monitor_range` reads: EDID 1.4, continuous frequency, "range limits only".
    CoreLimits,
    /// "Range limits only", even with no continuous frequency.
    LimitsOnly,
    AnyLimits,
    DynamicRange,
    AnyDisplayId,
    /// AMD's block, in the first CTA block.
    Amd,
    HdmiForum,
}

impl VrrPlace {
    pub fn range_hz(self, edid: &Edid) -> Option<[u32; 2]> {
        let base = edid.base();
        let limits_only = || {
            let limits =
                kernel::range_limits(edid).filter(|limits| limits.formula == Formula::NONE);
            Some(limits.last()?.vertical_hz).filter(|_| base.version.minor >= 4)
        };
        let mut in_displayid = edid.displayid_data_blocks().map(|part| &part.content);
        let range = match self {
            Self::CoreLimits => limits_only().filter(|_| base.features.continuous_frequency),
            Self::LimitsOnly => limits_only(),
            Self::AnyLimits => kernel::range_limits(edid).last().map(|limits| limits.vertical_hz),
            Self::DynamicRange => in_displayid.find_map(dynamic_range),
            Self::AnyDisplayId => in_displayid.find_map(any_range),
            Self::Amd => amd_range(edid),
            Self::HdmiForum => edid.cta_data_blocks().find_map(|part| forum_range(&part.content)),
        };
        range.filter(|&[min, max]| 0 < min && min < max)
    }
}

fn dynamic_range(block: &displayid::DataBlock) -> Option<[u32; 2]> {
    let displayid::DataBlock::DynamicRange(range) = block else { return None };
    Some([range.min_hz, range.max_hz])
}

fn any_range(block: &displayid::DataBlock) -> Option<[u32; 2]> {
    match block {
        displayid::DataBlock::AdaptiveSync(sync) => {
            sync.ranges.first().map(|range| [range.min_hz, range.max_hz])
        }
        displayid::DataBlock::TimingRange(range) => Some(range.vertical_hz),
        _ => dynamic_range(block),
    }
}

fn amd_range(edid: &Edid) -> Option<[u32; 2]> {
    let first = edid.blocks().iter().find_map(|block| match &block.content {
        Block::Cta(cta) => Some(cta),
        _ => None,
    });
    first?.data_blocks.iter().find_map(|part| match &part.content {
        cta::DataBlock::Amd(amd) => Some([amd.min_hz, amd.max_hz]),
        _ => None,
    })
}

fn forum_range(block: &cta::DataBlock) -> Option<[u32; 2]> {
    let (cta::DataBlock::HdmiForum(forum) | cta::DataBlock::HdmiForumSink(forum)) = block else {
        return None;
    };
    Some([forum.vrr_min_hz?, forum.vrr_max_hz?])
}

/// From Linux 7.3 on, amdgpu has VRR on HDMI only for a monitor that names one.
pub fn lacks_mccs_code(edid: &Edid) -> bool {
    edid.cta_data_blocks()
        .any(|part| matches!(&part.content, cta::DataBlock::Amd(amd) if amd.mccs_code.is_none()))
}

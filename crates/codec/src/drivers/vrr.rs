//! The places in which a driver may look for the range of a variable refresh rate.

use super::kernel;
use crate::edid::base::Formula;
use crate::edid::{Block, Edid, cta, displayid};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VrrPlace {
    /// The range limits as `drm_get_monitor_range` reads them, which needs EDID 1.4, continuous
    /// frequency and "range limits only".
    CoreLimits,
    /// "Range limits only", even with no continuous frequency.
    LimitsOnly,
    AnyLimits,
    DynamicRange,
    AnyDisplayId,
    /// AMD's block, in the first CTA block.
    Amd,
    /// The HDMI Forum's block. If it states only a minimum, each mode's own refresh rate is the
    /// maximum.
    HdmiForum,
    /// Version 1 of NVIDIA's block, which also states only a minimum.
    GsyncModule,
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
        let mut in_cta = edid.cta_data_blocks().map(|part| &part.content);
        let range = match self {
            Self::CoreLimits => limits_only().filter(|_| base.features.continuous_frequency),
            Self::LimitsOnly => limits_only(),
            Self::AnyLimits => kernel::range_limits(edid).last().map(|limits| limits.vertical_hz),
            Self::DynamicRange => in_displayid.find_map(dynamic_range),
            Self::AnyDisplayId => in_displayid.find_map(any_range),
            Self::Amd => amd_range(edid),
            Self::HdmiForum => in_cta.find_map(|block| forum_range(edid, block)),
            Self::GsyncModule => in_cta.find_map(gsync_floor).map(|min| [min, top_rate_hz(edid)]),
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

fn forum_range(edid: &Edid, block: &cta::DataBlock) -> Option<[u32; 2]> {
    let (cta::DataBlock::HdmiForum(forum) | cta::DataBlock::HdmiForumSink(forum)) = block else {
        return None;
    };
    Some([forum.vrr_min_hz?, forum.vrr_max_hz.unwrap_or_else(|| top_rate_hz(edid))])
}

fn gsync_floor(block: &cta::DataBlock) -> Option<u32> {
    let cta::DataBlock::Nvidia(module) = block else { return None };
    module.min_hz()
}

fn top_rate_hz(edid: &Edid) -> u32 {
    kernel::modes(edid).iter().map(|it| it.timing.refresh_hz().round() as u32).max().unwrap_or(0)
}

/// From Linux 7.3 on, amdgpu has VRR on HDMI only for a monitor whose AMD block names an MCCS code.
pub fn lacks_mccs_code(edid: &Edid) -> bool {
    edid.cta_data_blocks()
        .any(|part| matches!(&part.content, cta::DataBlock::Amd(amd) if amd.mccs_code.is_none()))
}

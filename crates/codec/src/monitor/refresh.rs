//! The rates that a monitor can follow.

use serde::Serialize;

use super::{DataBlocks, Mode};
use crate::edid::base::{Base, Formula};
use crate::edid::layout::codes;
use crate::edid::{Version, cta, displayid};

/// The base block's range limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RateLimits {
    /// The lowest field rate.
    pub min_vertical_hz: u32,
    /// The highest field rate.
    pub max_vertical_hz: u32,
    /// The lowest line rate.
    pub min_horizontal_khz: u32,
    /// The highest line rate.
    pub max_horizontal_khz: u32,
    /// The highest pixel clock.
    pub max_pixel_clock_mhz: Option<u32>,
}

/// One claim of a variable refresh rate. A monitor may make several, with ranges that differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Vrr {
    /// Where the claim is made.
    pub source: VrrSource,
    /// The lowest rate.
    pub min_hz: u32,
    /// The highest rate.
    pub max_hz: u32,
}

/// The rates between which the refresh may vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct VrrRange {
    /// The lowest rate.
    pub min_hz: u32,
    /// The highest rate.
    pub max_hz: u32,
}

codes! {
    /// A place that claims a variable refresh rate.
    pub struct VrrSource {
        0 HDMI_FORUM: "hdmi-forum", 1 AMD_FREESYNC: "amd-freesync",
        2 DISPLAYID_ADAPTIVE_SYNC: "displayid-adaptive-sync",
        3 DISPLAYID_DYNAMIC_RANGE: "displayid-dynamic-range", 4 RANGE_LIMITS: "range-limits",
        5 NVIDIA_GSYNC: "nvidia-gsync",
    }
}

pub(super) fn limits(base: &Base) -> Option<RateLimits> {
    let (_, limits) = base.range_limits()?;
    Some(RateLimits {
        min_vertical_hz: limits.vertical_hz[0],
        max_vertical_hz: limits.vertical_hz[1],
        min_horizontal_khz: limits.horizontal_khz[0],
        max_horizontal_khz: limits.horizontal_khz[1],
        max_pixel_clock_mhz: limits.max_pixel_clock_mhz,
    })
}

pub(super) fn vrr(base: &Base, blocks: &DataBlocks, modes: &[Mode]) -> Vec<Vrr> {
    let mut claims = Vec::new();
    let mut claim = |source, min_hz, max_hz| {
        if 0 < min_hz && min_hz < max_hz {
            claims.push(Vrr { source, min_hz, max_hz });
        }
    };
    for block in &blocks.cta {
        match block {
            cta::DataBlock::HdmiForum(forum) | cta::DataBlock::HdmiForumSink(forum) => {
                claim(
                    VrrSource::HDMI_FORUM,
                    forum.vrr_min_hz.unwrap_or(0),
                    forum.vrr_max_hz.unwrap_or(0),
                );
            }
            cta::DataBlock::Amd(amd) => claim(VrrSource::AMD_FREESYNC, amd.min_hz, amd.max_hz),
            // A G-SYNC module follows every rate up to that of the mode.
            cta::DataBlock::Nvidia(module) => {
                let top_hz = modes.iter().map(|mode| mode.refresh_hz.round() as u32).max();
                claim(VrrSource::NVIDIA_GSYNC, module.min_hz().unwrap_or(0), top_hz.unwrap_or(0));
            }
            _ => {}
        }
    }
    for block in &blocks.displayid {
        match block {
            displayid::DataBlock::AdaptiveSync(sync) => {
                for range in &sync.ranges {
                    claim(VrrSource::DISPLAYID_ADAPTIVE_SYNC, range.min_hz, range.max_hz);
                }
            }
            displayid::DataBlock::DynamicRange(range) => {
                claim(VrrSource::DISPLAYID_DYNAMIC_RANGE, range.min_hz, range.max_hz);
            }
            _ => {}
        }
    }
    // This is how DisplayPort's Adaptive-Sync is announced, and how the kernel reads it.
    if let Some((_, limits)) = base.range_limits()
        && base.version >= Version::EDID_1_4
        && base.features.continuous_frequency
        && limits.formula == Formula::NONE
        && limits.vertical_hz[1] > limits.vertical_hz[0] + 10
    {
        claim(VrrSource::RANGE_LIMITS, limits.vertical_hz[0], limits.vertical_hz[1]);
    }
    claims.sort_unstable_by_key(|claim| (claim.source.code(), claim.min_hz, claim.max_hz));
    claims.dedup();
    claims
}

/// Only NVIDIA's driver gets the range of a G-SYNC module, so that counts last.
pub(super) fn widest(claims: &[Vrr]) -> Option<VrrRange> {
    let claim = claims.iter().max_by_key(|claim| {
        (claim.source != VrrSource::NVIDIA_GSYNC, claim.max_hz, std::cmp::Reverse(claim.min_hz))
    })?;
    Some(VrrRange { min_hz: claim.min_hz, max_hz: claim.max_hz })
}

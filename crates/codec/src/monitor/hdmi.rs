//! The HDMI and HDMI Forum blocks as one answer.

use serde::Serialize;

use super::DataBlocks;
use crate::edid::cta::{DataBlock, ForumFeatures};
use crate::edid::{CecAddress, Numbers};

/// What a monitor offers as an HDMI sink.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HdmiSupport {
    /// The CEC physical address, which is the source's position in the tree of HDMI devices.
    pub cec_address: Option<CecAddress>,
    /// The highest TMDS rate that either block gives.
    pub max_tmds_mhz: Option<u32>,
    /// The highest fixed-rate link.
    pub max_frl_gbps: Option<u32>,
    /// The deep colour depths, in bits per pixel.
    pub deep_color_bits: Numbers,
    /// Whether it has an automatic low-latency mode.
    pub allm: bool,
    /// Whether it takes compressed video.
    pub dsc: bool,
    /// The delay of the picture.
    pub video_latency_ms: Option<u32>,
    /// The delay of the sound.
    pub audio_latency_ms: Option<u32>,
}

pub(super) fn support(blocks: &DataBlocks) -> Option<HdmiSupport> {
    let hdmi = blocks.cta.iter().find_map(|block| match block {
        DataBlock::Hdmi(hdmi) => Some(hdmi),
        _ => None,
    });
    let forum = blocks.cta.iter().find_map(|block| match block {
        DataBlock::HdmiForum(forum) | DataBlock::HdmiForumSink(forum) => Some(forum),
        _ => None,
    });
    let latency = hdmi.and_then(|hdmi| hdmi.latency.as_ref());
    (hdmi.is_some() || forum.is_some()).then(|| HdmiSupport {
        cec_address: hdmi.map(|hdmi| hdmi.cec_address),
        max_tmds_mhz: hdmi
            .and_then(|hdmi| hdmi.max_tmds_mhz)
            .max(forum.and_then(|forum| forum.max_tmds_mhz)),
        max_frl_gbps: forum.and_then(|forum| forum.max_frl_gbps),
        deep_color_bits: hdmi.map_or(Numbers::NONE, |hdmi| hdmi.deep_color_bits),
        allm: forum.is_some_and(|forum| forum.features.contains(ForumFeatures::ALLM)),
        dsc: forum.and_then(|forum| forum.dsc.as_ref()).is_some_and(|dsc| dsc.supported),
        video_latency_ms: latency.and_then(|latency| latency.video_ms),
        audio_latency_ms: latency.and_then(|latency| latency.audio_ms),
    })
}

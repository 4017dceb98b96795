//! The sound that a monitor plays.

use serde::Serialize;

use super::DataBlocks;
use crate::edid::Numbers;
use crate::edid::cta::{AudioFormat, DataBlock, Speakers};

/// A real receiver lists a dozen formats. A crafted EDID can list ten thousand.
const MAX_FORMATS: usize = 64;

/// One format of audio.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AudioSupport {
    /// The coding.
    pub format: AudioFormat,
    /// The most channels, for a coding that counts them.
    pub channels: Option<u32>,
    /// The sample rates.
    pub sample_rates_hz: Numbers,
    /// The sample sizes of PCM.
    pub bit_depths: Numbers,
    /// The highest bit rate, for a coding that states one.
    pub max_bitrate_kbps: Option<u32>,
}

pub(super) fn formats(blocks: &DataBlocks) -> Vec<AudioSupport> {
    let mut formats = Vec::new();
    for block in &blocks.cta {
        let DataBlock::Audio(audio) = block else { continue };
        for descriptor in &audio.formats {
            let support = AudioSupport {
                format: descriptor.format,
                channels: descriptor.channels,
                sample_rates_hz: descriptor.sample_rates_hz,
                bit_depths: descriptor.bit_depths,
                max_bitrate_kbps: descriptor.max_bitrate_kbps,
            };
            if formats.len() < MAX_FORMATS && !formats.contains(&support) {
                formats.push(support);
            }
        }
    }
    formats
}

pub(super) fn speakers(blocks: &DataBlocks) -> Speakers {
    let speakers = blocks.cta.iter().map(|block| match block {
        DataBlock::SpeakerAllocation(allocation) => allocation.speakers.0,
        _ => 0,
    });
    Speakers(speakers.fold(0, |all, speakers| all | speakers))
}

//! The sound that a monitor plays.

use serde::Serialize;

use super::DataBlocks;
use crate::edid::Numbers;
use crate::edid::cta::{AudioFeatures, AudioFormat, DataBlock, Speakers};
use crate::edid::layout::flags;

/// A real receiver lists a dozen formats. A crafted EDID can list ten thousand.
const MAX_FORMATS: usize = 64;

flags! {
    /// Kinds of object audio, which a coding can carry on top of its channels.
    pub struct ObjectFormats { 0 DOLBY_ATMOS: "dolby-atmos", 1 DTS_X: "dts-x" }
}

impl ObjectFormats {
    fn of(features: AudioFeatures) -> Self {
        let flag = |has: bool, format: Self| if has { format.0 } else { 0 };
        let has_atmos = features.contains(AudioFeatures::JOINT_OBJECT_CODING)
            || features.contains(AudioFeatures::OBJECT_AUDIO);
        Self(
            flag(has_atmos, Self::DOLBY_ATMOS)
                | flag(features.contains(AudioFeatures::DTS_X), Self::DTS_X),
        )
    }
}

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
    /// The object audio that it decodes from this coding.
    pub object_formats: ObjectFormats,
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
                object_formats: ObjectFormats::of(descriptor.features),
            };
            // Descriptors that differ only in their object audio make one entry.
            let is_alike = |it: &&mut AudioSupport| {
                **it == AudioSupport { object_formats: it.object_formats, ..support }
            };
            if let Some(known) = formats.iter_mut().find(is_alike) {
                known.object_formats.0 |= support.object_formats.0;
            } else if formats.len() < MAX_FORMATS {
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

//! Short Audio Descriptors (CTA-861-I, section 7.5.2) and the HDMI Audio Data Block.

use super::Speakers;
use crate::edid::Numbers;
use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::layout::{codes, flags, layout};

const SAMPLE_RATES_HZ: &[u32] = &[32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const BIT_DEPTHS: &[u32] = &[16, 20, 24];

layout! {
    /// The audio that the display plays or passes on.
    pub struct Audio from b {
        /// The formats. Descriptors with the reserved code 0 are left out.
        formats[0..]: Vec<AudioDescriptor> = b.records(3).filter(|b| b.bits(6, 3) != 0).map(descriptor).collect(),
    }

    /// One format of audio.
    pub struct AudioDescriptor from b with (format: AudioFormat) {
        /// The coding.
        format[0..3]: AudioFormat = AudioFormat::read(b),
        /// The most channels, for a coding that counts them.
        channels[0..2]: Option<u32> = channels(b, format),
        /// The sample rates.
        sample_rates_hz[1]: Numbers = Numbers::new(b.num(), SAMPLE_RATES_HZ),
        /// The sample sizes of PCM.
        bit_depths[2]: Numbers = format.bit_depths(b),
        /// The highest bit rate of codings 2 to 8.
        max_bitrate_kbps[2]: Option<u32> = (2..=8).contains(&format.0).then_some(b.num() * 8),
        /// The profile of WMA Pro, or the level of MPEG-H.
        profile[0..3]: Option<u32> = match format {
            AudioFormat::WMA_PRO => Some(b.bits(18, 16)),
            AudioFormat::MPEG_H => nonzero(b.bits(2, 0)),
            _ => None,
        },
        /// What else the last byte says.
        features[2]: AudioFeatures = features(b, format),
        /// The last byte, of a coding that leaves its meaning to the codec's owner.
        codec_value[2]: Option<u32> = codec_value(b, format),
    }

    /// Multi-stream and 3D audio, from HDMI 2.0.
    pub struct HdmiAudio from b in all needs 2 {
        /// The most streams, if more than one.
        max_streams[0]: Option<u32> = nonzero(b.bits(1, 0)).map(|more| more + 1),
        /// Whether the streams may be unrelated to each other.
        unmixed_streams[0]: bool = b.bit(2),
        /// The formats of 3D audio.
        formats[2..]: Vec<Audio3d> = b.records(4).take(all.bits(10, 8) as usize).map(Audio3d::read).collect(),
        /// The speakers for 3D audio.
        allocation[2..]: Option<Allocation3d> =
            nonzero(all.bits(10, 8)).and_then(|count| b.records(4).nth(count as usize)).map(Allocation3d::read),
    }

    /// One format of 3D audio.
    pub struct Audio3d from b in all {
        /// The coding.
        format[0]: AudioFormat = AudioFormat(b.bits(3, 0)),
        /// The most channels.
        channels[1]: u32 = b.bits(4, 0) + 1,
        /// The sample rates.
        sample_rates_hz[2]: Numbers = Numbers::new(b.num(), SAMPLE_RATES_HZ),
        /// The sample sizes of PCM.
        bit_depths[3]: Numbers = AudioFormat(all.bits(3, 0)).bit_depths(b),
    }

    /// The speakers for 3D audio.
    pub struct Allocation3d from b {
        /// Which there are.
        speakers[0..3]: Speakers = Speakers(b.le()),
        /// The system that they follow.
        system[3]: SpeakerSystem = SpeakerSystem(b.bits(7, 4)),
    }
}

codes! {
    /// A coding of audio. An extended one has its own code plus 16.
    pub struct AudioFormat {
        1 LPCM: "lpcm", 2: "ac-3", 3: "mpeg-1", 4: "mp3", 5: "mpeg-2", 6: "aac-lc", 7: "dts",
        8: "atrac", 9: "dsd", 10 E_AC_3: "e-ac-3", 11 DTS_HD: "dts-hd", 12 MAT: "mat", 13: "dst",
        14 WMA_PRO: "wma-pro", 17: "he-aac", 18: "he-aac-v2", 19: "mpeg-surround",
        20: "mpeg-4-he-aac", 21: "mpeg-4-he-aac-v2", 22: "mpeg-4-aac-lc", 23: "dra",
        24: "mpeg-4-he-aac-surround", 26: "mpeg-4-aac-lc-surround", 27 MPEG_H: "mpeg-h-3d",
        28 AC_4: "ac-4", 29 LPCM_3D: "lpcm-3d", 30 AURO_CX: "auro-cx", 31: "mpeg-d-usac",
    }

    /// A layout of many speakers.
    pub struct SpeakerSystem { 1: "10.2", 2: "22.2", 3: "30.2" }
}

flags! {
    /// Abilities that belong to one coding of audio.
    pub struct AudioFeatures {
        0 JOINT_OBJECT_CODING: "joint-object-coding", 1: "joint-object-coding-acmod-28",
        2 DTS_X: "dts-x", 3 OBJECT_AUDIO: "object-audio",
        4: "no-hash-needed", 5: "frames-960", 6: "frames-1024", 7: "system-h-22.2",
        8: "explicit-mpeg-surround", 9: "low-complexity-profile", 10: "baseline-profile",
    }
}

impl AudioFormat {
    fn read(descriptor: Bytes) -> Self {
        match descriptor.bits(6, 3) {
            15 => Self(16 + descriptor.bits(23, 19)),
            code => Self(code),
        }
    }

    fn bit_depths(self, b: Bytes) -> Numbers {
        match self {
            Self::LPCM | Self::LPCM_3D => Numbers::new(b.num(), BIT_DEPTHS),
            _ => Numbers::NONE,
        }
    }
}

fn descriptor(b: Bytes) -> AudioDescriptor {
    AudioDescriptor::read(b, AudioFormat::read(b))
}

fn channels(b: Bytes, format: AudioFormat) -> Option<u32> {
    match format {
        AudioFormat::MPEG_H | AudioFormat::AC_4 | AudioFormat::AURO_CX => None,
        AudioFormat::LPCM_3D => Some((b.bits(2, 0) | b.bits(7, 7) << 3 | b.bits(15, 15) << 4) + 1),
        _ => Some(b.bits(2, 0) + 1),
    }
}

/// Moves the bits of each coding to their places in [`AudioFeatures`].
fn features(b: Bytes, format: AudioFormat) -> AudioFeatures {
    let aac_frames = b.bits(2, 1) << 5;
    AudioFeatures(match format {
        AudioFormat::E_AC_3 => b.bits(1, 0),
        AudioFormat::DTS_HD => b.bits(1, 1) << 2,
        AudioFormat::MAT if b.bit(0) => b.bits(1, 0) << 3,
        AudioFormat(20 | 21) => aac_frames,
        AudioFormat(22) => aac_frames | b.bits(0, 0) << 7,
        AudioFormat(24 | 26) => aac_frames | b.bits(0, 0) << 8,
        AudioFormat::MPEG_H => b.bits(1, 0) << 9,
        _ => 0,
    })
}

/// An extended format has only three bits for this value.
fn codec_value(b: Bytes, format: AudioFormat) -> Option<u32> {
    match format.0 {
        9 | 11..=13 => Some(b.num()),
        17..=19 | 23 | 25 | 28 | 30.. => Some(b.bits(2, 0)),
        _ => None,
    }
}

//! Adds an audio format, or copies all the audio of another EDID.

use std::str::FromStr;

use super::capabilities::AUDIO;
use super::draft::{DataBlock, Draft, cta_flag};
use super::{Editor, Error, placement};
use crate::edid::Edid;
use crate::edid::cta::{self, AudioFormat};

/// This format code means that the descriptor's last byte holds the real format.
const EXTENDED: u32 = 15;

#[rustfmt::skip]
const TRADE_NAMES: [(&str, &str); 19] = [
    ("pcm", "lpcm"), ("linearpcm", "lpcm"), ("dolbydigital", "ac-3"), ("dd", "ac-3"),
    ("dolbydigitalplus", "e-ac-3"), ("ddplus", "e-ac-3"), ("truehd", "mat"), ("dolbytruehd", "mat"),
    ("mlp", "mat"), ("dolbymat", "mat"), ("dolbyac4", "ac-4"), ("dtshdma", "dts-hd"), ("dtshdhra", "dts-hd"),
    ("dtshdmasteraudio", "dts-hd"), ("dtsdigitalsurround", "dts"), ("aac", "aac-lc"), ("sacd", "dsd"),
    ("onebitaudio", "dsd"), ("mpegh", "mpeg-h-3d"),
];

/// A format of audio to add: its name in the JSON or its trade name, and after a colon its
/// channels, as `ac-3:6` or `Dolby Digital:5.1`.
///
/// It has two channels if none are given, and the sample rates that are usual for the format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewAudio {
    format: AudioFormat,
    channels: u8,
}

impl FromStr for NewAudio {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim().to_lowercase();
        let (name, channels) = text.split_once(':').unwrap_or((&text, "2"));
        let squeezed =
            |name: &str| name.replace('+', "plus").replace(|c: char| !c.is_alphanumeric(), "");
        let name = squeezed(name);
        let traded = TRADE_NAMES.iter().find(|(trade, _)| *trade == name);
        let name = traded.map_or(name, |(_, own)| squeezed(own));
        let formats = || (1..32).map(AudioFormat).filter(|format| format.name().is_some());
        let format = formats().find(|format| squeezed(&format.to_string()) == name);
        let format = format.ok_or_else(|| {
            let names: Vec<_> = formats().filter_map(AudioFormat::name).collect();
            Error::Invalid(format!("the audio formats are {}", names.join(", ")))
        })?;
        let most = if format == AudioFormat::LPCM_3D { 32 } else { 8 };
        // 5.1 is six channels.
        let mut counts =
            channels.trim().trim_end_matches("ch").split('.').map(|count| count.parse::<u8>().ok());
        let channels = counts.try_fold(0, |all: u8, count| all.checked_add(count?));
        let channels = channels.filter(|channels| (1..=most).contains(channels));
        let channels = channels.ok_or_else(|| {
            Error::Invalid(format!("{format} has 1 to {most} channels (5.1 counts as 6)"))
        })?;
        Ok(Self { format, channels })
    }
}

impl NewAudio {
    /// Encodes the format as a Short Audio Descriptor.
    fn bytes(self) -> [u8; 3] {
        const UP_TO_48_KHZ: u8 = 0x07;
        const UP_TO_192_KHZ: u8 = 0x7f;
        let (rates, detail) = match self.format.name().unwrap_or_default() {
            // The samples have 16, 20 or 24 bits.
            "lpcm" | "lpcm-3d" => (UP_TO_48_KHZ, 0x07),
            // The last byte is the highest bit rate, in steps of 8 kbit/s.
            "ac-3" => (UP_TO_48_KHZ, 80),
            "dts" => (UP_TO_48_KHZ, 192),
            "mpeg-1" | "mp3" | "mpeg-2" | "aac-lc" | "atrac" => (UP_TO_48_KHZ, 40),
            "dts-hd" | "mat" => (UP_TO_192_KHZ, 0),
            // The sample rates are 44.1 and 48 kHz.
            "ac-4" => (0x06, 0),
            // A frame has 1,024 samples.
            name if name.starts_with("mpeg-4") => (UP_TO_48_KHZ, 0x04),
            _ => (UP_TO_48_KHZ, 0),
        };
        let count = match self.format {
            AudioFormat::MPEG_H | AudioFormat::AC_4 | AudioFormat::AURO_CX => 0,
            _ => self.channels - 1,
        };
        let code = self.format.code();
        [
            (count >> 3 & 1) << 7 | (code.min(EXTENDED) as u8) << 3 | count & 7,
            count >> 4 << 7 | rates,
            (code.saturating_sub(16) as u8) << 3 | detail,
        ]
    }

    /// Only PCM needs to know where the speakers are.
    fn speakers(self) -> Option<u8> {
        const BY_CHANNELS_FROM_3: [u8; 6] = [0x03, 0x09, 0x0d, 0x0f, 0x1f, 0x4f];
        let index = usize::from(self.channels)
            .checked_sub(3)
            .filter(|_| self.format == AudioFormat::LPCM)?;
        BY_CHANNELS_FROM_3.get(index).copied()
    }
}

pub(super) fn add(editor: &mut Editor, audio: NewAudio) -> Result<(), Error> {
    let NewAudio { format, channels } = audio;
    let is_listed = editor.monitor().audio.iter().any(|listed| {
        listed.format == format
            && listed.channels.is_none_or(|listed| listed == u32::from(channels))
    });
    if is_listed {
        editor.caution(format!("{format} with {channels} channels is there already"));
        return Ok(());
    }
    editor.revise(|draft, edid| {
        let (descriptor, mut is_added) = (audio.bytes(), false);
        draft.edit_kind(&[cta::kind::Audio], |block| {
            if !is_added && block.can_grow(descriptor.len()) && block.len() % descriptor.len() == 1
            {
                block.append(&descriptor);
                is_added = true;
            }
        });
        if !is_added {
            placement::add_data(draft, edid, DataBlock::cta(cta::tag::AUDIO, &descriptor));
        }
        if let Some(speakers) = audio.speakers() {
            if !draft.has(cta::kind::SpeakerAllocation) {
                placement::add_data(draft, edid, DataBlock::cta(cta::tag::SPEAKERS, &[0; 3]));
            }
            draft.set_bits(cta::SpeakerAllocation::speakers, speakers.into());
        }
        allow_audio(draft);
    })?;
    editor.done.push(format!("added {format} with {channels} channels"));
    Ok(())
}

pub(super) fn copy(editor: &mut Editor, source: &[u8]) -> Result<(), Error> {
    let source = Edid::parse(source)
        .map_err(|error| Error::Invalid(format!("cannot copy the audio: {error}")))?;
    let source = Draft::from_edid(&source);
    let is_audio = |block: &DataBlock| AUDIO.kinds.contains(&block.kind()) && block.is_whole();
    let blocks: Vec<_> = source.data().filter(is_audio).collect();
    if blocks.is_empty() && source.ctas().all(|cta| cta.flags & cta_flag::BASIC_AUDIO == 0) {
        return Err(Error::NotFound("the EDID to copy the audio from has none".into()));
    }
    editor.revise(|draft, edid| {
        draft.edit_kind(AUDIO.kinds, DataBlock::remove);
        let first = placement::first_cta(draft, edid);
        blocks.into_iter().for_each(|block| first.push(block));
        allow_audio(draft);
    })?;
    let mut formats: Vec<_> =
        editor.monitor().audio.iter().map(|audio| audio.format.to_string()).collect();
    formats.dedup();
    let formats = if formats.is_empty() { "basic stereo".into() } else { formats.join(", ") };
    editor.done.push(format!("copied the audio: {formats}"));
    Ok(())
}

/// Sets the flag for basic audio, without which sources ignore all audio formats.
fn allow_audio(draft: &mut Draft) {
    draft.ctas_mut().for_each(|cta| cta.flags |= cta_flag::BASIC_AUDIO);
}

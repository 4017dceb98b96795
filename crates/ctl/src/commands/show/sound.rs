//! Audio formats and speakers, in the words that are printed on a receiver.

use edidd_codec::edid::cta::{AudioFormat, Speakers};
use edidd_codec::monitor::{AudioSupport, ObjectFormats};

use super::{joined, numbers, when};

pub fn format(audio: &AudioSupport) -> String {
    joined([
        Some(name(audio.format)),
        when(audio.object_formats.contains(ObjectFormats::DOLBY_ATMOS), "Dolby Atmos"),
        when(audio.object_formats.contains(ObjectFormats::DTS_X), "DTS:X"),
        audio.channels.map(|channels| format!("{channels} ch")),
        numbers(audio.sample_rates_hz, 1000.0, "kHz"),
        numbers(audio.bit_depths, 1.0, "bit"),
        audio.max_bitrate_kbps.map(|kbps| format!("{kbps} kb/s")),
    ])
}

fn name(format: AudioFormat) -> String {
    match &*format.to_string() {
        "lpcm" => "PCM".into(),
        "ac-3" => "Dolby Digital".into(),
        "e-ac-3" => "Dolby Digital Plus".into(),
        "mat" => "Dolby TrueHD".into(),
        "ac-4" => "Dolby AC-4".into(),
        "wma-pro" => "WMA Pro".into(),
        "auro-cx" => "Auro-Cx".into(),
        initials => initials.to_uppercase(),
    }
}

/// Counts the speakers around the listener, the subwoofers and those overhead, as in `5.1.2`.
pub fn layout(speakers: Speakers) -> String {
    let (mut around, mut subwoofers, mut overhead) = (0, 0, 0);
    for speaker in speakers.names().iter().flat_map(|pair| pair.split('-')) {
        match speaker {
            _ if speaker.starts_with("lfe") => subwoofers += 1,
            _ if speaker.starts_with("tp") => overhead += 1,
            _ => around += 1,
        }
    }
    match (around, subwoofers, overhead) {
        (0, 0, 0) => String::new(),
        (2, 0, 0) => "stereo".into(),
        (.., 0) => format!("{around}.{subwoofers}"),
        _ => format!("{around}.{subwoofers}.{overhead}"),
    }
}

//! Adding and copying audio.

use edidd::edit::NewAudio;

use super::*;

fn add_audio(text: &str) -> Change {
    Change::AddAudio(text.parse().unwrap())
}

#[test]
fn each_format_reads_back_with_its_channels_after_those_that_were_there() {
    let formats = [
        "ac-3:6",
        "dts:6",
        "e-ac-3:8",
        "dts-hd:8",
        "mat:8",
        "dsd:6",
        "mp3:2",
        "wma-pro:6",
        "mpeg-4-aac-lc:6",
        "lpcm-3d:24",
        "lpcm:8",
    ];
    let edited = answers(&edit::apply(SONY_TV, &formats.map(add_audio)).unwrap().bytes);
    let listed: Vec<_> = edited
        .audio
        .iter()
        .map(|audio| format!("{}:{}", audio.format, audio.channels.unwrap()))
        .collect();
    assert_eq!((&*listed[0], &listed[1..]), ("lpcm:2", &formats.map(String::from)[..]));
    assert_eq!(edited.audio[1].max_bitrate_kbps, Some(640));
    assert_eq!(edited.speakers.names(), ["fl-fr", "lfe", "fc", "rl-rr", "rlc-rrc"]);
}

#[test]
fn a_format_or_a_count_that_does_not_exist_is_refused() {
    for (text, reason) in
        [("dolby:6", "lpcm, ac-3"), ("ac-3:five", "5.1 counts as 6"), ("lpcm:9", "1 to 8")]
    {
        assert!(text.parse::<NewAudio>().unwrap_err().to_string().contains(reason), "{text}");
    }
}

#[test]
fn a_receivers_audio_takes_the_place_of_the_tvs_and_the_modes_stay() {
    let receiver = answers(INVECAS);
    for bytes in [SONY_TV, &Builder::new().set(35, "20").build()] {
        let edited = apply(bytes, Change::CopyAudio(INVECAS.to_vec()));
        let after = answers(&edited);
        assert_eq!((&after.audio, after.speakers), (&receiver.audio, receiver.speakers));
        assert_eq!((after.modes, edited[131] & 0x40), (answers(bytes).modes, 0x40));
    }
    assert!(edit::apply(SONY_TV, &[Change::CopyAudio(monitor("A", "B"))]).is_err());
}

#[test]
fn a_full_block_sends_its_last_timing_on_and_keeps_its_data_blocks_together() {
    let bytes =
        Builder::new().cta(&["4d 01 02 03 04 05 06 07 10 11 12 13 14 15"], &[FULL_HD; 6]).build();
    let edited = apply(&bytes, add_audio("ac-3:6"));
    assert_eq!(
        (blocks(&edited), &edited[146..150]),
        (vec!["base", "cta", "cta"], &hex("23 15 07 50")[..])
    );
    assert_eq!(
        (&edited[256..260], &edited[260..278]),
        (&hex("02 03 04 70")[..], &hex(FULL_HD)[..])
    );
}

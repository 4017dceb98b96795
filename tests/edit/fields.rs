//! Fields and capabilities.

use super::*;

#[test]
fn fields_are_set_in_place() {
    let set = |change, span: std::ops::Range<usize>| {
        let edited = apply(SONY_TV, change);
        assert!(touched(SONY_TV, &edited).iter().all(|at| span.contains(at)));
        answers(&edited)
    };
    assert_eq!(set(Change::Name("Living room 1".into()), 95..108).model.unwrap(), "Living room 1");
    assert_eq!(
        set(Change::RefreshRange([24, 75]), 113..115).range_limits.unwrap().min_vertical_hz,
        24
    );
    assert_eq!(
        set(Change::CecAddress([2, 14, 0, 0]), 150..152)
            .hdmi
            .unwrap()
            .cec_address
            .unwrap()
            .to_string(),
        "2.e.0.0"
    );
    assert_eq!(set(Change::Size([1213, 683]), 21..172).size_mm, Some([1213, 683]));
}

#[test]
fn a_new_descriptor_takes_the_place_of_a_timing_that_moves() {
    let edited = apply(LONTIUM, Change::Serial("KIOSK-7".into()));
    assert_eq!(
        (answers(&edited).id, modes(&edited)),
        ("LTM-LONTIUM-KIOSK_7".into(), modes(LONTIUM))
    );
    let limits =
        answers(&apply(&monitor("A", "B"), Change::RefreshRange([48, 360]))).range_limits.unwrap();
    assert_eq!(
        (
            limits.max_vertical_hz,
            limits.min_horizontal_khz,
            limits.max_horizontal_khz,
            limits.max_pixel_clock_mhz
        ),
        (360, 67, 68, Some(150))
    );
}

#[test]
fn audio_hdr_and_ycbcr_are_dropped_from_every_block() {
    for bytes in [INVECAS.to_vec(), samples().swap_remove(4)] {
        let before = answers(&bytes);
        let silent = apply(&bytes, Change::NoAudio);
        assert_eq!(
            (answers(&silent).audio.len(), answers(&silent).speakers.bits(), silent[131] & 0x40),
            (0, 0, 0)
        );
        assert_eq!(
            (answers(&silent).modes, answers(&silent).hdmi),
            (before.modes.clone(), before.hdmi)
        );

        let plain = answers(&apply(&bytes, Change::NoHdr));
        assert_eq!(
            (plain.hdr_formats.bits(), plain.luminance, plain.audio),
            (0, None, before.audio)
        );

        let rgb = apply(&bytes, Change::NoYcbcr);
        assert!(
            answers(&rgb)
                .modes
                .iter()
                .all(|mode| mode.ycbcr420 == edidd::edid::timing::Ycbcr420::No)
        );
        assert!(
            rgb[131] & 0x30 == 0 && !answers(&rgb).colorimetry.names().concat().contains("ycc")
        );
    }
}

#[test]
fn a_tmds_limit_above_340_brings_the_forum_block_and_a_lower_one_clears_it() {
    let fast = apply(SONY_TV, Change::MaxTmds(594));
    assert_eq!(answers(&fast).hdmi.unwrap().max_tmds_mhz, Some(595));
    assert!(
        data(&fast)
            .windows(2)
            .any(|pair| pair[0].get(7) == Some(&68) && pair[1] == hex("67 d85dc4 01 77 80 00"))
    );
    assert_eq!(answers(&apply(&fast, Change::MaxTmds(300))).hdmi.unwrap().max_tmds_mhz, Some(300));
}

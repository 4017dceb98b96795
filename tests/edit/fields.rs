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

#[test]
fn hdr_comes_with_bt2020_and_ten_bits_wherever_they_can_be_said() {
    let [tv, panel] =
        [SONY_TV, &monitor("A", "B")].map(|bytes| answers(&apply(bytes, Change::AddHdr)));
    assert_eq!((tv.hdr_formats.names(), panel.hdr_formats.names()), (vec!["hdr10"], vec!["hdr10"]));
    assert_eq!(tv.colorimetry.names(), ["bt2020-ycc", "bt2020-rgb"]);
    assert_eq!((panel.colorimetry.names(), panel.bits_per_color), (vec!["bt2020-rgb"], Some(10)));
    assert_eq!(tv.hdmi.unwrap().deep_color_bits.iter().collect::<Vec<_>>(), [30]);
}

#[test]
fn a_first_cta_block_brings_its_capability_block_and_640x480() {
    let wanted = ["41 01", "e2 00 4a", "e3 06 05 01", "e3 05 80 00"].map(hex);
    assert_eq!(data(&apply(&monitor("A", "B"), Change::AddHdr)), wanted);
    assert_eq!(data(&apply(&Builder::new().set(35, "20").build(), Change::AddHdr)), wanted[1..]);
}

#[test]
fn luminance_is_rounded_to_the_nearest_step_and_never_past_the_curve() {
    let stored = |nits| {
        let nits = answers(&apply(SONY_TV, Change::Luminance(nits))).luminance.unwrap();
        format!("{:.0?} {:.0?} {:.3?}", nits.max_nits, nits.max_average_nits, nits.min_nits)
    };
    assert_eq!(stored([1000.0, 400.0, 0.05]), "Some(993) Some(400) Some(0.050)");
    assert_eq!(stored([10_000.0, 51.0, 0.0]), "Some(9870) Some(51) None");
    for nits in [[400.0, 1000.0, 0.05], [f64::NAN, 400.0, 0.0], [400.0, 400.0, 5.0]] {
        assert!(edit::apply(SONY_TV, &[Change::Luminance(nits)]).is_err());
    }
}

#[test]
fn no_block_keeps_a_serial_or_the_week_and_the_year_stays() {
    let (text, number) = ("534543524554", "efbeadde");
    let serial_descriptor = edidd_rig::edid::text_descriptor(0xff, b"SECRET");
    let uuid = number.repeat(4);
    let bytes = Builder::new()
        .serial_number(0xdead_beef)
        .text(1, 0xff, b"SECRET")
        .text(2, 0xfe, b"SN SECRET")
        .text(3, 0xfc, b"NAME")
        .cta(
            &[&format!("75 5c12ca 03 42 {uuid}"), &format!("69 123456 {text}")],
            &[&serial_descriptor],
        )
        .displayid(
            0x20,
            &[&format!("20 00 0c 000000 2143 {number} 0c 14 00 0a 00 06 {text} 29 00 10 {uuid}")],
        )
        .tile(0, 0xdead_beef)
        .block("50 0100 0000 0f 00 0000 0000 00 00 06 48494444454e")
        .build();
    let edited = apply(&bytes, Change::HideSerial);
    for secret in [hex(text), hex(number), b"HIDDEN".to_vec()] {
        assert!(!edited.windows(secret.len()).any(|window| window == secret), "{secret:?}");
    }
    let after = answers(&edited);
    assert_eq!((after.serial, after.week, after.year, edited[256 + 17]), (None, None, 2020, 0));
    assert_eq!((after.model.unwrap(), after.modes), ("NAME".into(), answers(&bytes).modes));
}

#[test]
fn no_place_that_we_do_not_understand_keeps_a_serial() {
    for (place, bytes) in edidd_rig::edid::with_hidden_serials() {
        let Ok(edited) = edit::apply(&bytes, &[Change::HideSerial]) else { continue };
        assert!(!edidd_rig::edid::has_secret(&edited.bytes), "{place}");
    }
}

#[test]
fn a_panels_part_number_and_what_drivers_read_stay_when_its_serial_goes() {
    let limits = "0000 00 fd 00 30 64 34 73 21 00 0a 202020202020";
    let panel =
        Builder::new().descriptor(1, limits).text(2, 0xfe, b"AUO").text(3, 0xfe, b"B116XAK01.0");
    let panel = panel.cta(&["65 4b0400 01 01", "68 1a0000 01 01 30 90 00"], &[]);
    assert_eq!(
        apply(&panel.clone().serial_number(0xdead_beef).build(), Change::HideSerial),
        panel.set(16, "00").build()
    );
}

#[test]
fn hdr_is_dropped_from_displayid_and_the_colour_spaces_stay() {
    let bytes = Builder::new().displayid(0x20, &["26 00 0a 06 00 00 00 00 00 40 00 01 59"]).build();
    let after = answers(&apply(&bytes, Change::NoHdr));
    assert_eq!((after.hdr_formats.bits(), after.colorimetry), (0, answers(&bytes).colorimetry));
}

#[test]
fn a_size_counts_though_its_centimetres_are_a_placeholder() {
    let edited = edit::apply(SONY_TV, &[Change::Size([155, 87])]).unwrap();
    assert_eq!((answers(&edited.bytes).size_mm, edited.cautions), (Some([155, 87]), vec![]));
}

#[test]
fn a_small_panel_may_have_a_clock_under_10_mhz() {
    let mode = "9.01 480 482 523 525 272 274 284 286 -hsync -vsync".parse().unwrap();
    let made = edit::create(edit::Link::Hdmi, &[mode], &[]).unwrap().bytes;
    assert_eq!(answers(&made).preferred_mode.unwrap().to_string(), "480x272@60.007");
}

#[test]
fn a_new_name_leaves_no_second_half_of_the_old_one() {
    let split = Builder::new().text(1, 0xfc, b"A LONG MODEL").text(2, 0xfc, b"NAME").build();
    assert_eq!(
        apply(&split, Change::Name("Kiosk".into())),
        Builder::new().text(1, 0xfc, b"Kiosk").build()
    );
}

#[test]
fn making_room_for_a_descriptor_changes_neither_the_id_nor_the_model() {
    let panel =
        Builder::new().text(1, 0xfe, b"MAKER").text(2, 0xfe, b"AB").text(3, 0xfe, b"N140XYZ");
    let split =
        Builder::new().text(1, 0xfc, b"Theatre Scree").text(2, 0xfc, b"n").text(3, 0xff, b"K7");
    let with_range = |edid: Builder| edit::apply(&edid.build(), &[Change::RefreshRange([48, 75])]);
    let edited = answers(&with_range(panel).unwrap().bytes);
    assert_eq!(edited.model.as_deref(), Some("N140XYZ"));
    assert!(with_range(split).unwrap_err().to_string().contains("id or model"));
}

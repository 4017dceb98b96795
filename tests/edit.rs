//! Changed copies.

use std::process::Command;

use edidd::edit::{self, Change, Error, NewMode};
use edidd::{Edid, Monitor};
use edidd_rig::edid::{Builder, FULL_HD, INVECAS, LONTIUM, SONY_TV, monitor, samples, sealed};

fn apply(bytes: &[u8], change: Change) -> Vec<u8> {
    let edited = edit::apply(bytes, &[change]).unwrap().bytes;
    let codes = |bytes| {
        Edid::parse(bytes)
            .unwrap()
            .warnings()
            .iter()
            .map(|warning| warning.code())
            .collect::<Vec<_>>()
    };
    let is_harmless = |code: &&str| {
        code.starts_with("placeholder")
            || code.starts_with("preferred")
            || codes(bytes).contains(code)
    };
    assert!(codes(&edited).iter().all(is_harmless), "{:?}", codes(&edited));
    edited
}

fn answers(bytes: &[u8]) -> Monitor {
    Monitor::from(&Edid::parse(bytes).unwrap())
}

fn modes(bytes: &[u8]) -> Vec<String> {
    let mut modes: Vec<_> = Edid::parse(bytes)
        .unwrap()
        .timings()
        .iter()
        .map(|listed| listed.timing.to_string())
        .collect();
    modes.sort();
    modes.dedup();
    modes
}

/// The positions that differ, checksums aside.
fn touched(before: &[u8], after: &[u8]) -> Vec<usize> {
    (0..before.len()).filter(|&at| before[at] != after[at] && at % 128 != 127).collect()
}

fn add(mode: &str) -> Change {
    Change::AddMode(mode.parse().unwrap())
}

#[test]
fn with_no_change_a_sound_edid_comes_back_byte_for_byte() {
    for bytes in samples() {
        let edited = edit::apply(&bytes, &[]).unwrap();
        assert_eq!((edited.bytes, edited.done), (bytes, Vec::new()));
    }
}

#[test]
fn the_header_the_count_and_the_checksums_are_repaired() {
    let damaged =
        |at: usize, bytes: &[u8]| [&bytes[..at], &[bytes[at] ^ 0x10], &bytes[at + 1..]].concat();
    let tiled = Builder::new().tile(0, 7).build();
    let mut uncounted = SONY_TV.to_vec();
    uncounted[126] = 0;
    for (broken, whole, note) in [
        (damaged(3, SONY_TV), SONY_TV, "repaired the header"),
        (damaged(255, SONY_TV), SONY_TV, "corrected the checksum of block 1"),
        (sealed(damaged(158, &tiled)), &tiled, "corrected the DisplayID checksum in block 1"),
        (sealed(damaged(126, SONY_TV)), SONY_TV, "corrected the count of blocks from 18 to 2"),
        (sealed(uncounted), SONY_TV, "corrected the count of blocks from 1 to 2"),
        (SONY_TV.repeat(2), SONY_TV, "dropped 256 bytes after the last block"),
    ] {
        let edited = edit::apply(&broken, &[]).unwrap();
        assert_eq!((&edited.bytes[..], &*edited.done[0]), (whole, note));
    }
}

#[test]
fn clearing_lontiums_standard_timings_gives_checksum_b3() {
    let wanted = [&LONTIUM[..38], &[1; 16], &LONTIUM[54..127], &[0xb3], &LONTIUM[128..]].concat();
    assert_eq!(apply(LONTIUM, Change::ClearStandardTimings), wanted);
}

#[test]
fn a_mode_goes_to_the_first_place_that_can_hold_it_and_nothing_else_moves() {
    let with_override =
        Builder::new().text(1, 0xfc, b"A").cta(&["e2 78 01"], &[FULL_HD; 6]).build();
    let with_map =
        Builder::new().text(1, 0xfc, b"A").block("f0 02").cta(&[], &[FULL_HD; 6]).build();
    for (bytes, mode, offset, other_changes) in [
        (Builder::new().build(), "1366x768@60", 72, vec![]),
        (SONY_TV.to_vec(), "1366x768@60", 175, vec![]),
        (monitor("A", "B"), "1366x768@60:rb", 132, vec![126]),
        (INVECAS.to_vec(), "1366x768@60:gtf", 260, vec![126]),
        (with_override, "1366x768@60", 260, vec![134]),
        (with_map, "1366x768@60", 388, vec![126, 130]),
        (SONY_TV.to_vec(), "5120x2880@60:rb2", 264, vec![126]),
        (SONY_TV.to_vec(), "2560x1440@165:rb3", 264, vec![126]),
    ] {
        let (edited, wanted) =
            (apply(&bytes, add(mode)), mode.parse::<NewMode>().unwrap().timing());
        let found = Edid::parse(&edited)
            .unwrap()
            .timings()
            .into_iter()
            .find(|listed| listed.offset == offset)
            .expect(mode)
            .timing;
        assert_eq!(
            (found.width, found.height, found.horizontal, found.vertical),
            (wanted.width, wanted.height, wanted.horizontal, wanted.vertical)
        );
        assert!(found.pixel_clock_khz.abs_diff(wanted.pixel_clock_khz) <= 5);
        assert_eq!(
            touched(&bytes, &edited)
                .into_iter()
                .filter(|at| !(offset..offset + 18).contains(at))
                .collect::<Vec<_>>(),
            other_changes
        );

        let theirs = edidd_rig::finish(Command::new("edid-decode").arg("-"), &edited).stdout;
        assert!(
            theirs.contains(&format!("{}x{}", wanted.width, wanted.height))
                && !theirs.contains("should be"),
            "{theirs}"
        );
    }
}

#[test]
fn a_displayid_section_with_room_is_used_before_a_new_one() {
    for (version, clock_khz) in [(0x13, 924_140), (0x20, 924_144)] {
        let bytes = Builder::new().displayid(version, &["0b 00 01 41"]).build();
        let edited = apply(&bytes, add("5120x2880@60:rb2"));
        assert_eq!(
            (edited.len(), Edid::parse(&edited).unwrap().timings()[1].timing.pixel_clock_khz),
            (256, clock_khz)
        );
    }
}

#[test]
fn modelines_are_taken_as_tools_print_them() {
    let plain: NewMode = "85.5 1366 1436 1579 1792 768 771 774 798 +hsync +vsync".parse().unwrap();
    let printed = "# 1366x768 59.79 Hz\nModeline \"1366 x 768\"   85.50  1366 1436 1579 1792  768 771 774 798 +HSync +VSync\n";
    assert_eq!(printed.parse(), Ok(plain));
    assert_eq!(
        (plain.timing().to_string(), plain.timing().horizontal.back),
        ("1366x768@59.79".into(), 213)
    );
    let interlaced =
        add("hd 74.25 1920 2008 2052 2200 1080 1084 1094 1125 interlace +hsync +vsync");
    assert!(modes(&apply(SONY_TV, interlaced)).contains(&"1920x1080i@60".into()));
}

#[test]
fn modes_that_make_no_sense_are_refused_with_the_reason() {
    for (mode, reason) in [
        ("1366x768", "needs a rate"),
        ("0x0@60", "from 64"),
        ("1366x768@0", "from 1 to 1000"),
        ("1366x768@nan", "from 1 to 1000"),
        ("99999x768@60", "at most 65535"),
        ("65535x65535@1000", "pixel clock"),
        ("1366x768@60:fast", "formula"),
        ("1920x1080i@60", "modeline"),
        ("85 1366 1300 1579 1792 768 771 774 798", "within the blanking"),
        ("85 1366 1436 1579 1792 768 771 774 798 doublescan", "doublescan"),
        ("85 1366 1436", "four horizontal"),
    ] {
        let error = mode.parse::<NewMode>().unwrap_err().to_string();
        assert!(error.contains(reason), "{mode}: {error}");
    }
}

#[test]
fn a_mode_outside_the_limits_is_added_with_a_caution() {
    let cautions = |mode| edit::apply(SONY_TV, &[add(mode)]).unwrap().cautions;
    assert!(
        cautions("1366x768@60")[0].contains("pixel clock")
            && cautions("1366x768@60")[0].contains("up to 80 MHz")
    );
    assert_eq!(cautions("1366x768@60:rb"), [""; 0]);
}

#[test]
fn any_mode_of_any_sample_can_be_removed_and_the_others_stay() {
    for bytes in samples().into_iter().filter(|bytes| modes(bytes).len() > 1) {
        for mode in modes(&bytes) {
            // Video format descriptors list rates together, so those go by size.
            let pattern = if mode.starts_with("2560x1440") {
                "2560x1440".into()
            } else {
                format!("{}@{:.3}", mode.split('@').next().unwrap(), rate(&mode))
            };
            let edited = apply(&bytes, Change::RemoveMode(pattern.parse().unwrap()));
            let mut wanted = modes(&bytes);
            wanted.retain(|other| {
                *other != mode && !(pattern == "2560x1440" && other.starts_with(&pattern))
            });
            assert_eq!(modes(&edited), wanted, "{mode}");
            assert!(answers(&edited).preferred_mode.is_some());
        }
    }
}

fn rate(mode: &str) -> f64 {
    mode.split('@').nth(1).unwrap().parse().unwrap()
}

#[test]
fn removing_a_mode_keeps_the_420_marks_of_the_others() {
    let edited = apply(INVECAS, Change::RemoveMode("3840x2160@50".parse().unwrap()));
    let mut wanted = answers(INVECAS).modes;
    wanted.retain(|mode| (mode.width, mode.refresh_hz) != (3840, 50.0));
    assert_eq!(answers(&edited).modes, wanted);
}

#[test]
fn any_mode_of_any_sample_can_be_preferred_and_none_is_lost() {
    for bytes in samples() {
        for mode in answers(&bytes).modes {
            let pattern = format!(
                "{}x{}{}@{:.3}",
                mode.width,
                mode.height,
                if mode.interlaced { "i" } else { "" },
                mode.refresh_hz
            );
            let edited = match edit::apply(&bytes, &[Change::PreferMode(pattern.parse().unwrap())])
            {
                Err(Error::DoesNotFit(why)) if why.contains("the first one is larger") => continue,
                edited => answers(&edited.unwrap().bytes),
            };
            let preferred = edited.preferred_mode.unwrap();
            assert!(
                preferred.width == mode.width
                    && (preferred.refresh_hz - mode.refresh_hz).abs() < 0.03,
                "{pattern}: {preferred:?}"
            );
            assert!(
                answers(&bytes).modes.iter().all(|mode| edited.modes.contains(mode)),
                "{pattern}"
            );
        }
    }
}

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
fn a_change_that_does_not_fit_or_is_out_of_range_says_why() {
    let full =
        (0..255).fold(Builder::new().text(1, 0xfc, b"A"), |edid, _| edid.block("ff")).build();
    let remove = |mode: &str| Change::RemoveMode(mode.parse().unwrap());
    for (bytes, change, reason) in [
        (SONY_TV, Change::Name("fourteen chars".into()), "1 to 13"),
        (SONY_TV, Change::Serial("é\x1b".into()), "ASCII"),
        (SONY_TV, Change::Size([3000, 10]), "2550"),
        (SONY_TV, Change::RefreshRange([48, 300]), "in EDID 1.3"),
        (SONY_TV, Change::RefreshRange([75, 48]), "upward"),
        (SONY_TV, Change::CecAddress([16, 0, 0, 0]), "0 to f"),
        (SONY_TV, remove("1920x1080"), "there is no mode 1920x1080"),
        (&monitor("A", "B"), Change::CecAddress([1, 0, 0, 0]), "no HDMI data block"),
        (&monitor("A", "B"), remove("1920x1080"), "no mode at all"),
        (&samples()[4], remove("2560x1440@30"), "together with other rates"),
        (&full, add("1366x768@60"), "256 blocks"),
    ] {
        let error = edit::apply(bytes, &[change]).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_mode_just_added_is_the_one_to_prefer() {
    let prefer = || Change::PreferMode("1366x768".parse().unwrap());
    let too_fast = apply(SONY_TV, add("1366x768@60"));
    assert!(edit::apply(&too_fast, &[prefer()]).unwrap().cautions[0].contains(":rb"));
    let edited = edit::apply(&too_fast, &[add("1366x768@60:rb"), prefer()]).unwrap();
    assert_eq!(Edid::parse(&edited.bytes).unwrap().timings()[0].timing.pixel_clock_khz, 72_250);
    assert_eq!(edited.cautions, [""; 0]);
}

#[test]
fn a_mode_may_be_spelled_as_people_do() {
    let spellings = ["1366x768 60Hz", "1366 x 768 @ 60 Hz", "1366x768p60", "1366×768_60,00"];
    for spelling in spellings {
        assert_eq!(add(spelling), add("1366x768@60"), "{spelling}");
    }
    let pattern = |text: &str| text.parse::<edit::ModePattern>();
    assert_eq!(pattern("1366x768@60:rb"), pattern("1366x768@60"));
    assert!(pattern("1366x768@").is_err());
}

#[test]
fn an_added_mode_takes_no_slot_in_which_it_would_change_the_meaning_of_others() {
    use edidd_rig::edid::{Builder, DUMMY, FULL_HD};
    let preferred_in_cta = Builder::new().descriptor(0, DUMMY).cta(&[], &[FULL_HD]);
    let nearly_spwg = Builder::new().descriptor(1, DUMMY).text(2, 0xfe, b"PART");
    for edid in [preferred_in_cta, nearly_spwg.text(3, 0xfe, b"ABCDEFGH\x01\x01")] {
        let bytes = edid.build();
        let (before, after) = (answers(&bytes), answers(&apply(&bytes, add("1366x768@60"))));
        assert_eq!(after.modes.len(), before.modes.len() + 1);
        assert_eq!((after.preferred_mode, after.model), (before.preferred_mode, before.model));
    }
}

#[test]
fn a_cta_offset_does_not_point_into_a_new_block() {
    let mut bytes = SONY_TV.to_vec();
    bytes[130] = 247;
    bytes[157..255].fill(0);
    let bytes = edidd_rig::edid::sealed(bytes);
    let edited = apply(&bytes, add("1366x768@60"));
    assert_eq!((edited.len(), edited[130]), (384, 0));
    assert_eq!(answers(&edited).audio, answers(&bytes).audio);
}

//! Adding, removing and preferring modes.

use std::process::Command;

use edidd::edit::{Error, NewMode};

use super::*;

#[test]
fn clearing_lontiums_standard_timings_gives_checksum_b3() {
    let wanted = [&LONTIUM[..38], &[1; 16], &LONTIUM[54..127], &[0xb3], &LONTIUM[128..]].concat();
    assert_eq!(apply(LONTIUM, Change::ClearStandardTimings), wanted);
}

#[test]
fn a_mode_goes_to_the_first_place_that_can_hold_it_and_nothing_else_moves() {
    let crowded = (1..4).fold(Builder::new(), |edid, slot| edid.text(slot, 0xfe, b"A"));
    let with_override = crowded.clone().cta(&["e2 78 01"], &[FULL_HD; 6]).build();
    let with_map = crowded.clone().block("f0 02").cta(&[], &[FULL_HD; 6]).build();
    for (bytes, mode, offset, other_changes) in [
        (Builder::new().build(), "1366x768@60", 72, vec![]),
        (SONY_TV.to_vec(), "1366x768@60", 175, vec![]),
        (crowded.clone().set(35, "20").build(), "1366x768@60:rb", 135, vec![126]),
        (crowded.clone().build(), "1366x768@60:rb", 179, vec![126]),
        (with_override, "1366x768@60", 260, vec![134]),
        (with_map, "1366x768@60", 388, vec![126, 130]),
        (crowded.clone().build(), "5120x2880@60:rb2", 179, vec![126]),
        (crowded.build(), "2560x1440@165:rb3", 179, vec![126]),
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
        ("1366x768@60:fast", "suffix"),
        ("1366x769@60:std", "neither CTA-861 nor the DMT"),
        ("1366x768@60:420", "only a mode of CTA-861"),
        ("1920x1080i@60", ":std"),
        ("1366x768i@60", "modeline"),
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
    let [tmds, range] = &cautions("1366x768@60")[..] else { panic!("two cautions are due") };
    assert!(tmds.contains("HDMI goes up to 80 MHz") && range.contains("70 kHz, up to 80 MHz"));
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
fn a_mode_just_added_is_the_one_to_prefer() {
    let prefer = || Change::PreferMode("1366x768".parse().unwrap());
    let too_fast = apply(SONY_TV, add("1366x768@60"));
    assert!(edit::apply(&too_fast, &[prefer()]).unwrap().cautions.concat().contains(":std"));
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
fn the_limits_are_widened_to_hold_the_added_modes_with_a_caution() {
    let edited = edit::apply(
        SONY_TV,
        &[add("2560x1440@120:rb2"), add("1920x1080@24:rb2"), Change::FitLimits],
    )
    .unwrap();
    let after = answers(&edited.bytes);
    let limits = after.range_limits.unwrap();
    assert_eq!(
        [
            limits.min_vertical_hz,
            limits.max_vertical_hz,
            limits.min_horizontal_khz,
            limits.max_horizontal_khz
        ],
        [24, 120, 14, 183]
    );
    assert_eq!(
        (limits.max_pixel_clock_mhz, after.hdmi.unwrap().max_tmds_mhz),
        (Some(490), Some(485))
    );
    assert!(edited.cautions.len() == 1 && edited.cautions[0].contains("promise more"));
}

#[test]
fn fitting_the_limits_neither_lowers_the_floor_of_a_vrr_claim_nor_makes_a_claim() {
    for (range, vrr) in [("30 90", vec![[48, 165]]), ("3c 3c", vec![])] {
        let limits = format!("0000 00 fd 00 {range} 1e ff 64 01 0a 202020202020");
        let bytes = Builder::new().set(24, "07").descriptor(3, &limits).build();
        let changes = [add("1920x1080@24:rb2"), add("1920x1080@165:rb2"), Change::FitLimits];
        let after = answers(&edit::apply(&bytes, &changes).unwrap().bytes);
        assert_eq!(after.vrr.iter().map(|vrr| [vrr.min_hz, vrr.max_hz]).collect::<Vec<_>>(), vrr);
        assert_eq!(after.range_limits.unwrap().max_vertical_hz, 165);
    }
}

#[test]
fn preferring_or_adding_a_mode_makes_it_one_that_the_kernel_takes() {
    let (stereo, no_sync) = (
        "011d 00 72 51 d0 1e 20 6e 28 55 00 55 50 21 00 00 3f",
        "011d 00 72 51 d0 1e 20 6e 28 50 00 55 50 21 00 00 1e",
    );
    let prefer = || Change::PreferMode("1280x720".parse().unwrap());
    for (descriptor, change, offset) in
        [(stereo, prefer(), 54), (stereo, add("720p60"), 72), (no_sync, prefer(), 54)]
    {
        let edited = apply(&Builder::new().descriptor(1, descriptor).build(), change);
        let timings = Edid::parse(&edited).unwrap().timings();
        let listed = timings.iter().find(|listed| listed.offset == offset).unwrap();
        assert!(
            listed.timing.to_string() == "1280x720@60"
                && !listed.stereo
                && listed.timing.vertical.sync > 0
        );
    }
}

#[test]
fn the_preferred_mode_is_the_first_detailed_timing_with_feature_bit_1_wherever_it_can_fit() {
    let changes = [add("2560x1440@144:rb2"), Change::PreferMode("2560x1440".parse().unwrap())];
    let edited = edit::apply(&Builder::new().set(24, "04").build(), &changes).unwrap().bytes;
    let first = Edid::parse(&edited).unwrap().timings()[0];
    assert_eq!(
        (first.offset, first.timing.width, first.timing.refresh_hz().round(), edited[24]),
        (54, 2560, 144.0, 0x06)
    );
}

#[test]
fn removing_1152x864_takes_the_established_timing_that_the_kernel_calls_so() {
    let both = Builder::new().set(37, "80 714f").build();
    assert_eq!(modes(&apply(&both, remove("1152x864"))), ["1920x1080@60"]);
}

#[test]
fn a_mode_that_is_added_to_an_edid_with_no_detailed_timing_does_not_become_the_preferred_one() {
    let bytes = Builder::new().set(35, "21 08").set(54, DUMMY).build();
    for mode in ["1600x1024@60:rb", "3840x2160@50:420"] {
        let edited = answers(&apply(&bytes, Change::AddMode(mode.parse().unwrap())));
        assert_eq!((edited.preferred_mode, edited.modes.len()), (None, 4), "{mode}");
    }
}

#[test]
fn max_mode_and_a_rate_remove_what_is_larger_or_faster_and_nothing_else() {
    use edidd::edit::ModePattern;
    use edidd_rig::edid::{FULL_HD_144, tv};
    // These are 720p60, 1080p60, 1080p120, 2160p30 and 1080p50.
    let bytes = tv(&["45 04 10 3f 5f 1f"]).descriptor(1, FULL_HD_144).build();
    let left = |change| {
        Vec::from_iter(
            answers(&apply(&bytes, change))
                .modes
                .iter()
                .map(|it| (it.height, it.refresh_hz.round() as u32)),
        )
    };
    assert_eq!(
        left(Change::MaxMode("1080p60".parse().unwrap())),
        [(1080, 60), (1080, 50), (720, 60)]
    );
    let without_144 = left(Change::RemoveMode(ModePattern::or_rate("144hz").unwrap()));
    assert_eq!(without_144, [(2160, 30), (1080, 120), (1080, 60), (1080, 50), (720, 60)]);
}

#[test]
fn same_takes_the_blanking_of_the_mode_that_it_replaces() {
    let bytes = apply(&Builder::new().build(), add("1920x1080@144:rb2"));
    let blanking = |bytes: &[u8]| {
        let timings = Edid::parse(bytes).unwrap().timings();
        timings.iter().find(|it| it.timing.refresh_hz() > 100.0).unwrap().timing.horizontal
    };
    let edited =
        edit::apply(&bytes, &[remove("1920x1080@144"), add("1920x1080@143:same")]).unwrap();
    assert_eq!(blanking(&edited.bytes), blanking(&bytes));
}

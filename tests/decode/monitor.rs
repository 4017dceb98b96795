//! The rules behind the answers.

use edidd_rig::edid::{DUMMY, FULL_HD_144, text_descriptor};

use super::*;

#[test]
fn the_id_joins_vendor_name_and_serial_and_falls_back_on_the_product_code() {
    for (edid, id) in [
        (named("DEL", b"DELL U2720Q").text(2, 0xff, b"8F3K2N1"), "DEL-DELL_U2720Q-8F3K2N1"),
        (named("SAM", b"SAMSUNG").text(2, 0xff, b"H1AK500000"), "SAM-SAMSUNG-703E"),
        (named("SAM", b" *a--b \x82c* ").serial_number(42), "SAM-a_b_c-42"),
        (named("SAM", b"***").serial_number(42), "SAM-703E-42"),
        (named("SAM", b"X").text(2, 0xff, b"---").serial_number(42), "SAM-X-703E"),
        (Builder::new().vendor("AUO", 0x403d).text(1, 0xfe, b"B140HAN"), "AUO-403D"),
    ] {
        assert_eq!(answer(edid, "id"), id);
    }
}

#[test]
fn the_id_ignores_the_product_code_and_a_serial_text_outside_the_base_block() {
    let unit =
        |product_code| named("GSM", b"LG HDR 4K").vendor("GSM", product_code).serial_number(1234);
    let hdmi = answers(&unit(0x7706).cta(&[], &[&text_descriptor(0xff, b"904NTAB1C234")]).build());
    assert_eq!(
        (&hdmi["id"], &hdmi["serial"]),
        (&answer(unit(0x7707), "id"), &json!("904NTAB1C234"))
    );
}

#[test]
fn the_model_is_whole_and_has_no_part_number_of_dell() {
    let panel = |text: &[u8]| Builder::new().text(1, 0xfe, text);
    let split = |first: &[u8], second: &[u8]| named("APP", first).text(2, 0xfc, second);
    for (edid, model) in [
        (panel(b"AB12C\x80N140XYZ"), "N140XYZ"),
        (panel(b"N140XYZ-AB12C"), "N140XYZ-AB12C"),
        (split(b"Theatre Scree", b"n"), "Theatre Screen"),
        (split(b"Theatre Wide ", b"Screen"), "Theatre Wide Screen"),
        (split(b"Theatre Scree", b"Theatre Scree"), "Theatre Scree"),
        (split(b"Short", b"Other"), "Short"),
    ] {
        assert_eq!(answer(edid, "model"), model);
    }
    assert_eq!(answer(split(b"Theatre Scree", b"n"), "id"), "APP-Theatre_Scree-703E");
}

#[test]
fn a_number_in_the_name_decides_between_two_sizes() {
    // The base block says 31.5 inches, and the timing says 26.9.
    let size =
        |name: &[u8]| answer(named("GBT", name).set(21, "46 27").set(66, "54 4f 21"), "size_mm");
    assert_eq!([size(b"X27Q"), size(b"X2720")], [json!([596, 335]), json!([596, 335])]);
    for name in ["X32Q", "X27-32", "X24Q"] {
        assert_eq!(size(name.as_bytes()), json!([700, 390]), "{name}");
    }
}

#[test]
fn placeholders_are_no_serial() {
    for number in [0, 1, 0x0101_0101, 0x1234_5678, 20_000_080, u32::MAX] {
        assert_eq!(answer(Builder::new().serial_number(number), "serial"), Value::Null);
    }
    for text in ["0", "0 1 0", "n/a", "SERIAL NUMBER", "Linux #0"] {
        let found =
            answers(&Builder::new().serial_number(7).text(1, 0xff, text.as_bytes()).build());
        assert_holds(&found, json!({ "serial": "7", "serial_text": text }));
    }
}

#[test]
fn acers_serial_is_joined_as_on_the_label() {
    let serial = |vendor, number, text: &[u8]| {
        answer(named(vendor, b"K242").serial_number(number).text(2, 0xff, text), "serial")
    };
    assert_eq!(serial("ACR", 0x5120_0abc, b"T0SEE0018501"), "T0SEE00151200ABC8501");
    assert_eq!(serial("PKB", 1, b"T0SEE0018501"), "T0SEE0018501");
    assert_eq!(serial("ACR", 9, b"T0SEE001850"), "T0SEE001850");
    assert_eq!(serial("DEL", 9, b"T0SEE0018501"), "T0SEE0018501");
}

#[test]
fn the_model_is_the_name_else_displayids_else_the_last_text() {
    let panel = || {
        Builder::new().text(1, 0xfe, b"BOE CQ").text(2, 0xfe, b"NV140FHM-N49").text(3, 0xfc, b"")
    };
    let product = "20 00 0e 3ce624 0100 00000000 ff 17 02 4c47";
    assert_eq!(answer(panel(), "model"), "NV140FHM-N49");
    assert_eq!(answer(panel().displayid(0x20, &[product]), "model"), "LG");
    assert_eq!(answer(panel().text(3, 0xfc, b"NAME").displayid(0x20, &[product]), "model"), "NAME");
}

#[test]
fn display_names_are_what_owners_would_say() {
    for (vendor, model, name) in [
        ("DEL", &b"DELL U2720Q"[..], "Dell U2720Q"),
        ("GSM", b"LG ULTRAWIDE", "LG ULTRAWIDE 27\""),
        ("GSM", b"LG FULL HD", "LG FULL HD 27\""),
        ("SAM", b"SyncMaster", "Samsung SyncMaster 27\""),
        ("APP", b"Cinema Displa", "Apple Cinema Displa 27\""),
        ("VES", b"43UHD_LCD_TV", "Vestel 43UHD LCD TV"),
        ("PHL", b"0000", "Philips 27\""),
        ("SAM", b"LTN154AT10000", "Samsung LTN154AT10000"),
        ("SAM", b"S24 00000", "Samsung S24"),
        ("QQX", b"1440*900  A*", "1440x900 A"),
        ("PHL", b"PHL 243V7", "Philips 243V7"),
        ("ACI", b"VG248", "ASUS VG248"),
        ("TSB", b"TOSHIBA-TV", "Toshiba TV"),
        ("SNY", b"SONY TV  *00", "Sony TV"),
        ("HSD", b"HSD101PFW2", "HannStar HSD101PFW2"),
        ("BOE", b"BOE083B", "BOE083B"),
        ("SHP", b"FNVDR\x80LQ156D1", "Sharp LQ156D1"),
        ("BNQ", b"BenQ FP731\xa0", "BenQ FP731"),
        ("SEC", b"EPSON PJ", "Epson PJ"),
        ("SAM", b"SAMSUNG", "Samsung 27\""),
        ("APP", b"Color LCD", "Apple 27\""),
        ("PNR", b"PL2210MW", "Planar PL2210MW"),
        ("AAA", b"Smart TV", "Smart TV"),
        ("QQX", b"", "Display 27\""),
        ("ADR", b"Handheld-7", "Handheld-7"),
        ("BNQ", b"ZOWIE XL2546", "Zowie XL2546"),
        ("DEL", b"LG-27Q1", "Dell LG-27Q1"),
    ] {
        assert_eq!(answer(named(vendor, model), "display_name"), name);
    }
    assert_eq!(answer(named("AUO", b"").set(21, "0000"), "display_name"), "AUO 703E");
    assert_eq!(
        answer(Builder::new().vendor("PHL", 0).set(21, "0000"), "display_name"),
        "Philips display"
    );
    assert_eq!(
        [("CSO"), ("ADR"), ("QQX")].map(|id| answer(named(id, b""), "vendor")),
        [json!("CSOT"), json!("Nasa Ames Research Center"), Value::Null]
    );
}

#[test]
fn the_size_is_the_finest_that_can_be_trusted() {
    assert_eq!(answer(Builder::new(), "size_mm"), json!([597, 336]));
    assert_eq!(answer(Builder::new().set(21, "3c 24"), "size_mm"), json!([600, 360]));
    for placeholder in ["10 09", "10 0a", "a0 5a", "a0 64", "05 22", "3c 04", "4f 00"] {
        assert_eq!(answer(Builder::new().set(21, placeholder), "size_mm"), Value::Null);
    }
    let parameters = "01 00 0c 8017 490d 000f 7008 90 78 4e 97";
    assert_eq!(
        answer(Builder::new().set(21, "10 09").displayid(0x13, &[parameters]), "size_mm"),
        json!([602, 340])
    );
}

#[test]
fn modes_have_no_repeats_and_the_preferred_one_may_be_in_displayid() {
    let timing =
        |options| format!("03 00 14 0b8200 {options} 7f07 1701 5780 2b00 3704 2c00 0380 0400");
    let edid = |options| {
        Builder::new()
            .set(38, "d1c0")
            .cta(&["44 04 10 4c 05"], &[])
            .displayid(0x13, &[&timing(options)])
    };
    assert_eq!(
        names(&answer(edid("04"), "modes")),
        ["1920x1080@134.51", "1920x1080@60", "1920x1080i@60", "1280x720@60"]
    );
    assert_holds(
        &answer(edid("04"), "preferred_mode"),
        json!({ "refresh_hz": 60.0, "interlaced": false }),
    );
    assert_holds(&answer(edid("84"), "preferred_mode"), json!({ "refresh_hz": 134.51 }));
    assert_holds(
        &answers(&Builder::new().descriptor(0, DUMMY).build()),
        json!({ "modes": [], "preferred_mode": null }),
    );
}

#[test]
fn each_claim_of_vrr_is_listed_with_its_source() {
    let limits = |min: &str| {
        Builder::new()
            .set(24, "07")
            .descriptor(1, &format!("0000 00 fd 00 {min} 90 a0 a0 3c 01 0a 202020202020"))
    };
    let edid = limits("30")
        .cta(
            &[
                "6a d85dc4 01 78 80 00 00 28 78",
                "68 1a0000 01 01 30 64 00",
                "68 1a0000 01 01 3c 3c 00",
            ],
            &[],
        )
        .displayid(0x20, &["2b 00 06 00 00 1e 3b 00 00", "25 00 09 000000 000000 18 5a 80"]);
    let claim = |source, min, max| json!({ "source": source, "min_hz": min, "max_hz": max });
    let claims = [
        claim("hdmi-forum", 40, 120),
        claim("amd-freesync", 48, 100),
        claim("displayid-adaptive-sync", 30, 60),
        claim("displayid-dynamic-range", 24, 90),
        claim("range-limits", 48, 144),
    ];
    assert_eq!(answer(edid, "vrr"), json!(claims));
    for no_claim in [limits("86"), limits("30").set(24, "06"), limits("30").set(19, "03")] {
        assert_eq!(answer(no_claim, "vrr"), json!([]));
    }
}

#[test]
fn hdr_and_its_luminance() {
    let all = Builder::new().cta(
        &["e6 06 0c 01 00 00 00", "e5 01 8b8490 01", "eb 01 46d000 4f 47 33 88 61 6e 95"],
        &[],
    );
    assert_eq!(
        answer(Builder::new().cta(&["e6 06 0c 01 00 00 00"], &[]), "luminance"),
        Value::Null
    );
    assert_holds(
        &answers(&all.clone().build()),
        json!({ "hdr_formats": ["hdr10", "hlg", "hdr10-plus", "dolby-vision"] }),
    );
    let panel = "21 00 1d 2c01 c800 300c 2008 89 e4ca51 d873b7 28c20c 004554 4062 ee63 0038 a3 78";
    assert_eq!(
        answer(all.displayid(0x20, &[panel]), "luminance"),
        json!({ "max_nits": 1015.0, "max_average_nits": 800.0, "min_nits": 0.5 })
    );
    let both = Builder::new().cta(&["e5 06 04 01 80 00"], &[]).displayid(0x20, &[panel]);
    assert_eq!(
        answer(both, "luminance"),
        json!({ "max_nits": 800.0, "max_average_nits": null, "min_nits": null })
    );
}

#[test]
fn hdmi_joins_both_blocks() {
    let (hdmi, forum) = ("6a 030c00 2e00 70 3c 80 0b 01", "6b d85dc4 01 78 80 50 02 00 00 80");
    assert_eq!(
        answer(Builder::new().cta(&[hdmi, forum], &[]), "hdmi"),
        json!({
            "cec_address": "2.e.0.0", "max_tmds_mhz": 600, "max_frl_gbps": 40, "deep_color_bits": [30, 36, 48], "allm": true, "dsc": true,
            "video_latency_ms": 20, "audio_latency_ms": 0,
        })
    );
    assert_eq!(answer(Builder::new().cta(&[forum], &[]), "hdmi")["cec_address"], Value::Null);
    assert_eq!(answer(Builder::new().cta(&[], &[]), "hdmi"), Value::Null);
}

#[test]
fn tiles_share_a_group_only_within_one_panel() {
    let tile = |column, serial| {
        answer(Builder::new().serial_number(serial).tile(column, 0x0101_0101), "tile")
    };
    assert_holds(
        &tile(1, 5),
        json!({ "columns": 2, "rows": 1, "column": 1, "row": 0, "width": 2560, "height": 2880, "group": tile(0, 5)["group"] }),
    );
    assert_ne!(tile(0, 5)["group"], tile(0, 6)["group"]);
}

#[test]
fn headsets_are_known_in_three_ways() {
    let microsoft =
        |head: &str| Builder::new().cta(&[&format!("75 5c12ca {head} {}", "00".repeat(16))], &[]);
    for (edid, is_headset) in [
        (microsoft("01 00"), true),
        (microsoft("03 07"), true),
        (microsoft("03 47"), false),
        (Builder::new().displayid_for(0x20, 8, &[]), true),
        (Builder::new().displayid_for(0x13, 7, &[]), false),
        (Builder::new().vendor("VLV", 0x91b7), true),
        (Builder::new().vendor("VLV", 0x91c0), false),
    ] {
        assert_eq!(answer(edid, "non_desktop"), is_headset);
    }
}

#[test]
fn what_cannot_be_true_is_null_and_the_blocks_keep_it() {
    let swapped = Builder::new().set(27, "4c99 a354");
    assert_eq!(answer(swapped.clone(), "primaries"), Value::Null);
    assert!(blocks(swapped)[0]["primaries"].is_object());
    assert_eq!(answer(Builder::new().set(23, "00"), "gamma"), Value::Null);
    assert_eq!(answer(Builder::new().set(21, "73 41"), "size_mm"), Value::Null);
    let nits = |codes: &str| {
        answer(Builder::new().cta(&[&format!("e5 06 05 01 {codes}")], &[]), "luminance")
    };
    assert_holds(&nits("ff 60"), json!({ "max_nits": null, "max_average_nits": 400.0 }));
    assert_holds(&nits("60 80"), json!({ "max_nits": 400.0, "max_average_nits": null }));
    assert_eq!(nits("ff ff"), Value::Null);
}

#[test]
fn modes_too_small_slow_or_fast_are_left_out() {
    // 160x1080, 1920x1080 at 4 Hz, and 256x256 at 1,239 Hz.
    for timing in ["023a a0 18 01 38 2d 40", "e803 80 18 71 38 2d 40", "204e 00 18 11 00 2d 10"] {
        let edid = Builder::new().descriptor(1, &format!("{timing} 58 2c 45 00 55 50 21 00 00 1e"));
        assert_eq!(names(&answer(edid, "modes")), ["1920x1080@60"], "{timing}");
    }
}

#[test]
fn samsungs_batch_code_is_no_serial_and_stays_in_the_id() {
    let unit = |vendor| named(vendor, b"SyncMaster").serial_number(0x4b49_3234);
    assert_holds(
        &answers(&unit("SAM").build()),
        json!({ "serial": null, "id": "SAM-SyncMaster-1263088180" }),
    );
    assert_eq!(answer(unit("SAM").text(2, 0xff, b"H9XS1"), "serial"), "H9XS1");
    assert_eq!(answer(unit("DEL"), "serial"), "1263088180");
}

#[test]
fn displayids_interface_features_count_toward_hdr_and_colorimetry() {
    let features = |bytes: &str| answers(&Builder::new().displayid(0x20, &[bytes]).build());
    assert_holds(
        &features("26 00 09 06 00 00 00 00 00 50 00 00"),
        json!({ "hdr_formats": ["hdr10"], "colorimetry": ["bt2020-rgb", "dci-p3"] }),
    );
    assert_holds(
        &features("26 00 0a 06 02 00 00 00 00 00 00 01 69"),
        json!({ "hdr_formats": ["hlg"], "colorimetry": ["bt2020-ycc", "bt2020-rgb"] }),
    );
}

#[test]
fn the_fastest_mode_has_the_size_and_the_interlacing_of_the_preferred_one() {
    let gaming = Builder::new().cta(&["43 3f 2e 61"], &[]);
    assert_eq!(names(&json!([answer(gaming, "fastest_mode")])), ["1920x1080@120"]);
    let television = Builder::new().cta(&["41 2e"], &[]);
    assert_eq!(names(&json!([answer(television, "fastest_mode")])), ["1920x1080@60"]);
}

#[test]
fn the_density_is_of_the_whole_panel_and_needs_a_size() {
    assert_holds(
        &answers(&Builder::new().build()),
        json!({ "diagonal_inches": 26.97, "ppi": 81.68 }),
    );
    assert_holds(&answer(Builder::new().tile(1, 7), "ppi"), json!(217.8));
    assert_holds(
        &answers(&Builder::new().set(21, "0000").build()),
        json!({ "diagonal_inches": null, "ppi": null }),
    );
}

#[test]
fn the_vrr_range_has_the_highest_maximum_then_the_lowest_minimum() {
    let claims =
        ["68 1a0000 01 01 18 4b 00", "68 1a0000 01 01 30 90 00", "6a d85dc4 01 78 80 00 00 28 90"];
    assert_eq!(
        answer(Builder::new().cta(&claims, &[]), "vrr_range"),
        json!({ "min_hz": 40, "max_hz": 144 })
    );
    assert_eq!(answer(Builder::new(), "vrr_range"), Value::Null);
}

#[test]
fn hdr_is_ready_only_with_hdr10_and_bt2020_rgb() {
    for (blocks, is_ready) in [
        (["e3 06 05 01", "e3 05 80 00"], true),
        (["e3 06 05 01", "e3 05 40 00"], false),
        (["e3 06 09 01", "e3 05 80 00"], false),
    ] {
        assert_eq!(answer(Builder::new().cta(&blocks, &[]), "hdr_ready"), is_ready);
    }
}

#[test]
fn the_greatest_depth_comes_from_any_block_and_the_srgb_flag_from_the_base() {
    let old = || Builder::new().set(19, "03 80");
    for (edid, bits) in [
        (old(), Value::Null),
        (Builder::new(), json!(8)),
        (old().cta(&["65 030c00 1000"], &[]), json!(8)),
        (old().cta(&["66 030c00 1000 30"], &[]), json!(12)),
        (Builder::new().displayid(0x20, &["26 00 09 06 00 00 00 00 00 00 00 00"]), json!(10)),
    ] {
        assert_eq!(answer(edid, "max_bits_per_color"), bits);
    }
    assert_eq!(
        [Builder::new(), Builder::new().set(24, "02")].map(|edid| answer(edid, "srgb_default")),
        [true, false]
    );
}

#[test]
fn a_vendor_is_the_brand_on_the_bezel_and_filler_letters_have_none() {
    let vendor = |letters| answer(named(letters, b""), "vendor");
    assert_eq!(["WAM", "PLN", "HIQ", "CAS"].map(vendor), ["Pixio", "Planar", "Hyundai", "Casper"]);
    assert_eq!(["AAA", "ABC", "NON", "OEM"].map(vendor), [const { Value::Null }; 4]);
    assert_eq!(answer(named("SEC", b"EPSON PJ"), "vendor"), "Epson");
}

#[test]
fn a_size_needs_the_shape_of_a_mode_unless_it_is_an_ultrawides() {
    let size = |cm, timing_mm| answer(Builder::new().set(21, cm).set(66, timing_mm), "size_mm");
    assert_eq!(size("06 06", "3c 3c 00"), Value::Null);
    assert_eq!(size("3c 3c", "55 50 21"), json!([597, 336]));
    assert_eq!(size("29 1a", "00 00 00"), json!([410, 260]));
    assert_eq!(size("09 10", "57 9b 00"), json!([87, 155]));
    assert_eq!(size("77 22", "00 00 00"), json!([1190, 340]));
}

#[test]
fn a_gsync_module_has_a_range_up_to_its_fastest_mode() {
    let module = |other| Builder::new().cta(&["65 4b0400 01 1e", other], &[FULL_HD_144]);
    assert_holds(
        &answers(&module("").build()),
        json!({ "vrr": [{ "source": "nvidia-gsync" }], "vrr_range": { "min_hz": 30, "max_hz": 144 } }),
    );
    assert_eq!(answer(module("68 1a0000 01 01 30 78 00"), "vrr_range")["max_hz"], 120);
}

#[test]
fn dolby_vision_gives_the_luminance_that_nothing_else_states_and_the_wider_gamut() {
    let tv = |other| Builder::new().cta(&["eb 01 46d000 4b 04 60 56 99 a9 53", other], &[]);
    let found = answers(&tv("").build());
    let block = &blocks(tv(""))[1]["data_blocks"][0];
    assert_eq!(found["luminance"]["max_nits"], block["max_nits"]);
    assert_eq!(found["hdr_primaries"]["green"], block["rgb"][1]);
    assert!(found["gamut_coverage"]["dci_p3"].as_f64() > Some(0.85), "{found}");
    assert_eq!(answer(tv("e4 06 05 01 60"), "luminance")["max_nits"], 400.0);
    assert_eq!(answer(Builder::new(), "hdr_primaries"), Value::Null);
}

#[test]
fn a_data_block_that_is_cut_short_gives_nothing() {
    let cut = |block| answers(&Builder::new().cta(&["41 04", block], &[]).build());
    assert_eq!(names(&cut("45 61 5f")["modes"]), ["1920x1080@60", "1280x720@60"]);
    assert_eq!(cut("26 09 07 07")["audio"], json!([]));
}

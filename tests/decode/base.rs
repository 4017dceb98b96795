//! The base block and its descriptors.

use super::*;

fn base(edid: Builder) -> Value {
    blocks(edid)[0].take()
}

fn descriptor(bytes: &str) -> Value {
    base(Builder::new().descriptor(1, bytes))["descriptors"][1].take()
}

#[test]
fn identity_size_features_and_colour() {
    assert_holds(
        &base(Builder::new().serial_number(0x0a0b_0c0d).set(24, "ff")),
        json!({
            "kind": "base", "offset": 0, "length": 128, "pnp_id": "DEL", "product_code": 0x4321, "serial_number": 0x0a0b_0c0d,
            "week": 12, "year": 2020, "version": "1.4", "size_cm": [60, 34], "aspect_ratio": null, "gamma": 2.2,
            "input": { "signal": "digital", "interface": "displayport", "bits_per_color": 8 },
            "features": {
                "power_states": ["standby", "suspend", "off"], "color_type": null, "ycbcr": ["4:4:4", "4:2:2"], "srgb": true,
                "preferred_timing_native": true, "continuous_frequency": true,
            },
            "primaries": { "red": [0.6396, 0.3301], "green": [0.2998, 0.5996], "blue": [0.1504, 0.0596], "white": [0.3125, 0.3291] },
        }),
    );
}

#[test]
fn absent_values_are_null() {
    let edid = Builder::new().set(16, "ff").set(21, "4f 00 ff").set(25, "00000000000000000000");
    let wanted = json!({ "week": null, "is_model_year": true, "size_cm": null, "aspect_ratio": 1.78, "gamma": null, "primaries": null });
    assert_holds(&base(edid), wanted);
}

#[test]
fn inputs_before_1_4_and_analog_ones() {
    assert_holds(
        &base(Builder::new().set(19, "03 a5"))["input"],
        json!({ "interface": "digital", "bits_per_color": null, "dfp_compatible": true }),
    );
    let analog = base(Builder::new().set(20, "3b").set(24, "08"));
    assert_holds(
        &analog["input"],
        json!({ "signal": "analog", "levels_v": [0.714, 0.286], "blank_to_black_setup": true, "sync": ["separate", "on-green", "serrated"] }),
    );
    assert_eq!(analog["features"]["color_type"], "rgb");
}

#[test]
fn established_timings_of_all_three_sets() {
    let found = base(Builder::new().set(35, "81 12 85"));
    assert_eq!(
        names(&found["established_timings"]),
        ["720x400@70.08", "800x600@60.32", "1024x768i@86.96", "1024x768@75.03", "1152x870@75.06"]
    );
    assert_eq!(found["vendor_timings"], 5);
    let third = descriptor("0000 00 f7 00 0a 80 00 80 00 00 10 000000000000");
    assert_eq!(names(&third["timings"]), ["640x350@85.08", "1360x768@60.02", "1920x1440@75"]);
}

#[test]
fn standard_timings_come_from_the_dmt_or_a_formula() {
    let standard = |edid: Builder, codes| names(&base(edid.set(38, codes))["standard_timings"]);
    assert_eq!(
        standard(Builder::new(), "8100 d1fc 0000 8bc0 8cc0"),
        ["1280x800@59.81", "1920x1080@120", "1366x768@59.79", "1366x768@59.79"]
    );
    let with_cvt =
        Builder::new().descriptor(1, "0000 00 fd 00 30 78 1e a0 3c 04 11 00 00 f8 18 00 3c");
    assert_eq!(standard(with_cvt, "d1fc"), ["1920x1080@119.93"]);
    assert_eq!(
        names(&descriptor("0000 00 fa 00 8180 0101 0101 0101 0101 a940 0a")["timings"]),
        ["1280x1024@60.02", "1600x1200@60"]
    );
}

#[test]
fn a_detailed_timing_with_interlace_stereo_and_analog_sync() {
    assert_holds(
        &descriptor("011d 80 18 71 1c 16 20 58 2c 25 00 c4 8e 21 00 00 a5"),
        json!({
            "timing": {
                "width": 1920, "height": 1080, "interlaced": true, "refresh_hz": 60.0, "pixel_clock_khz": 74_250,
                "horizontal": { "front": 88, "sync": 44, "back": 148, "positive": false }, "vertical": { "front": 2, "sync": 5, "back": 15 },
            },
            "size_mm": [708, 398], "sync": "analog-composite", "serrated": true, "sync_on_green": true, "stereo": "interleaved-right-even",
        }),
    );
    let bordered = descriptor("d609 80 a0 20 e0 2d 10 08 60 22 00 00 00 00 08 08 18");
    assert_holds(
        &bordered["timing"],
        json!({ "refresh_hz": 59.952, "horizontal": { "front": 8, "back": 40, "border": 8 } }),
    );
    let vic_39 = descriptor("201c 80 80 71 1c 55 20 20 a8 75 04 00 00 00 00 00 9a");
    assert_eq!(vic_39["timing"]["refresh_hz"], 50.0);
}

#[test]
fn range_limits_with_offsets_and_formulas() {
    let offsets = "0000 00 fd 0e 30 69 05 2d 64 01 0a 202020202020";
    assert_holds(
        &descriptor(offsets),
        json!({ "vertical_hz": [48, 360], "horizontal_khz": [260, 300], "max_pixel_clock_mhz": 1000 }),
    );
    assert_eq!(
        base(Builder::new().set(19, "03").descriptor(1, offsets))["descriptors"][1]["vertical_hz"],
        json!([48, 105])
    );
    assert_holds(
        &descriptor("0000 00 fd 00 32 a0 1e 60 00 02 00 28 50 5802 80 28"),
        json!({ "max_pixel_clock_mhz": null, "secondary_gtf": { "start_khz": 80, "c": 40.0, "m": 600, "k": 128, "j": 20.0 } }),
    );
    assert_holds(
        &descriptor("0000 00 fd 00 32 4c 1e 53 11 04 11 0d 40 c8 58 a0 3c")["cvt"],
        json!({
            "version": "1.1", "max_pixel_clock_mhz": 169.25, "max_width": 2560, "aspect_ratios": ["4:3", "16:9", "15:9"],
            "preferred_aspect_ratio": "16:10", "reduced_blanking": true, "standard_blanking": true,
            "scaling": ["horizontal-shrink", "vertical-shrink"], "preferred_refresh_hz": 60,
        }),
    );
}

#[test]
fn white_points_colour_management_and_cvt_codes() {
    assert_holds(
        &descriptor("0000 00 fb 00 01 01 50 54 78 02 0e 48 4c ff 0a2020")["points"],
        json!([{ "index": 1, "white": [0.3125, 0.3291], "gamma": 2.2 }, { "index": 2, "white": [0.2842, 0.2988], "gamma": null }]),
    );
    assert_holds(
        &descriptor("0000 00 f9 00 03 6400 9cff 0100 0200 0300 0400"),
        json!({ "kind": "color-management", "version": 3, "red": [1.0, -1.0], "green": [0.01, 0.02], "blue": [0.03, 0.04] }),
    );
    let codes = descriptor("0000 00 f8 00 01 57 28 29 7f 1c 10 000000 000000");
    assert_eq!(names(&codes["timings"]), ["1920x1200@59.88", "1920x1200@59.95", "1280x768@49.93"]);
}

#[test]
fn descriptors_with_no_public_meaning_are_kept_as_hex() {
    let data = "0102030405060708090a0b0c0d";
    assert_holds(
        &descriptor(&format!("0000 00 0f 00 {data}")),
        json!({ "kind": "vendor", "tag": 15, "data": data }),
    );
    assert_holds(
        &descriptor(&format!("0000 00 42 00 {data}")),
        json!({ "kind": "unknown", "offset": 72, "length": 18, "data": data }),
    );
}

#[test]
fn panels_of_laptops_and_embedded_boards() {
    let laptop = Builder::new()
        .descriptor(1, edidd_rig::edid::FULL_HD)
        .text(2, 0xfe, b"AB123\x02PANEL42")
        .descriptor(3, "0000 00 fe 00 1020304050607080 02 01 0a2020");
    assert_eq!(answers(&laptop.clone().build())["model"], "PANEL42");
    assert_holds(
        &base(laptop)["descriptors"],
        json!([{}, {}, { "computer_part_number": "AB123", "revision": 2 }, { "kind": "spwg-panel", "lvds_channels": 2, "self_test": true }]),
    );
    assert_holds(
        &descriptor("0000 00 0e 00 09 35 02 32 00 88 00 0000000000 10"),
        json!({
            "bits_per_pixel": 24, "pixels_per_clock": 2, "interface": "tmds", "data_enable_low": true, "clock_inverted": true,
            "flipped_horizontally": true, "power_delays_ms": [20, 30], "backlight_steps": 8, "contrast_steps": null, "version": "1.0",
        }),
    );
}

#[test]
fn an_spwg_panels_second_timing_has_the_first_ones_flags_and_a_module_revision() {
    let second = "5c2c 80 18 71 38 2d 40 58 2c 45 00 55 50 21 00 00 81";
    let panel = Builder::new().descriptor(1, second).text(2, 0xfe, b"PART").text(
        3,
        0xfe,
        b"ABCDEFGH\x01\x01",
    );
    let timing = json!({ "height": 1080, "interlaced": false, "horizontal": { "positive": true } });
    assert_holds(
        &blocks(panel.clone())[0]["descriptors"][1],
        json!({ "module_revision": 129, "sync": "digital-separate", "timing": timing }),
    );
    // It takes the flags along when it comes first.
    let remove = edidd::edit::Change::RemoveMode("1920x1080@60".parse().unwrap());
    assert_eq!(edidd::edit::apply(&panel.build(), &[remove]).unwrap().bytes[71], 0x1e);
}

#[test]
fn old_versions_have_no_dfp_bit_and_their_dmt_codes_are_not_square() {
    let old = |version| Builder::new().set(19, &format!("{version} 81")).set(38, "9500 6100");
    assert_eq!(
        ["01", "02"].map(|version| blocks(old(version))[0]["input"]["dfp_compatible"].clone()),
        [false, true]
    );
    assert_eq!(
        names(&blocks(old("02"))[0]["standard_timings"]),
        ["1440x900@59.89", "1024x1024@60"]
    );
}

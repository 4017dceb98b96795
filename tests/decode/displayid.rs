//! DisplayID sections and each of their data blocks.

use super::*;

/// The data block with this tag, revision and payload.
fn data_block(header: &str, payload: &str) -> Value {
    let block = format!("{header} {:02x} {payload}", edidd_rig::edid::hex(payload).len());
    let version = if header.starts_with(['2', '7']) { 0x20 } else { 0x13 };
    blocks(Builder::new().displayid(version, &[&block]))[1]["data_blocks"][0].take()
}

#[track_caller]
fn check(header: &str, payload: &str, wanted: Value) {
    assert_holds(&data_block(header, payload), wanted);
}

fn timings(header: &str, payload: &str) -> Vec<String> {
    names(&data_block(header, payload)["timings"])
}

#[test]
fn the_section_says_what_the_display_is_for() {
    let section = |version, kind| {
        blocks(Builder::new().displayid_for(version, kind, &["0b 00 01 41", "00000000"]))[1].take()
    };
    let wanted = json!({ "version": "1.3", "product_type": "television", "use_case": null, "section_sum_valid": true, "data_blocks": [{ "text": "A" }] });
    assert_holds(&section(0x13, 4), wanted);
    assert_holds(
        &section(0x20, 5),
        json!({ "version": "2.0", "product_type": null, "use_case": "gaming" }),
    );
}

#[test]
fn products_serials_and_containers() {
    check(
        "00 00",
        "44454c 3412 78563412 05 15 03 4de96f",
        json!({ "vendor": "DEL", "product_code": 0x1234, "serial_number": 0x1234_5678, "week": 5, "year": 2021, "name": "Méo" }),
    );
    check(
        "20 00",
        "3ce624 0100 00000000 ff 17 00",
        json!({ "vendor": "3C-E6-24", "week": null, "is_model_year": true, "year": 2023, "name": "" }),
    );
    check("0a 00", "53 9b 1b 4e 20", json!({ "kind": "serial", "text": "SN" }));
    check(
        "29 00",
        "00112233445566778899aabbccddeeff",
        json!({ "container_id": "00112233-4455-6677-8899-aabbccddeeff" }),
    );
}

#[test]
fn display_parameters_of_both_versions() {
    check(
        "01 00",
        "8017 490d 000f 7008 90 78 4e 97",
        json!({
            "size_mm": [601.6, 340.1], "native_pixels": [3840, 2160], "features": ["audio", "power-management"], "gamma": 2.2,
            "aspect_ratio": 1.78, "overall_bits_per_color": 10, "native_bits_per_color": 8,
        }),
    );
    check(
        "21 81",
        "2c01 c800 300c 2008 89 e4ca51 d873b7 28c20c 004554 4062 ee63 0080 a3 78",
        json!({
            "size_mm": [300.0, 200.0], "native_pixels": [3120, 2080], "scan_orientation": "left-down", "luminance_is_guidance": true,
            "integrated_speakers": false, "primaries": { "red": [0.6807, 0.3193], "white": [0.3125, 0.3291] },
            "max_full_frame_nits": 800.0, "max_nits": 1015.0, "min_nits": null, "native_bits_per_color": 10, "technology": "oled",
            "prefers_dark_theme": true, "gamma": 2.2,
        }),
    );
    check(
        "2e 00",
        "0045 405e d060",
        json!({ "min_sdr_nits": 5.0, "max_sdr_nits": 400.0, "max_boost_nits": 616.0 }),
    );
}

#[test]
fn colour_and_transfer_characteristics() {
    check(
        "02 09",
        "31 e4ca51 d873b7 28c20c 004554",
        json!({ "transfer_id": 1, "color_space": null, "primaries": [[0.6807, 0.3193], [0.2402, 0.7165], [0.1348, 0.0498]], "white_points": [[0.3125, 0.3291]] }),
    );
    check(
        "02 01",
        "81 04 004554",
        json!({ "temporal": true, "color_space": "dci-p3", "primaries": [], "white_points": [[0.3125, 0.3291]] }),
    );
    check(
        "0e 11",
        "80 04 0a1428 03 0102",
        json!({ "id": 1, "first_is_white": true, "curves": [{ "points": [10, 30, 70, 1023] }, { "points": [1, 3, 1023] }] }),
    );
    check(
        "0e 01",
        "20 05 01020304 78",
        json!({ "curves": [{ "coefficients": [1, 2, 3, 4], "gamma": 2.2 }] }),
    );
}

#[test]
fn timings_that_are_spelled_out() {
    let full_hd = json!({
        "width": 1920, "height": 1080, "pixel_clock_khz": 148_500,
        "horizontal": { "front": 88, "sync": 44, "back": 148, "positive": true }, "vertical": { "front": 4, "sync": 5, "back": 36, "positive": true },
    });
    let axes = "7f07 1701 5780 2b00 3704 2c00 0380 0400";
    check(
        "03 00",
        &format!("013a00 a4 {axes}"),
        json!({ "encoding": "type-1", "timings": [{ "preferred": true, "stereo": true, "timing": full_hd }] }),
    );
    check(
        "22 19",
        &format!("134402 04 {axes} 00"),
        json!({ "dsc_passthrough": true, "timings": [{ "preferred": false, "timing": full_hd }] }),
    );
    check(
        "13 00",
        "1344c2 7f87 3784 17 57 01 2b 2c 03 04 970001 134402 7f87 3784 17 57 01 2b 2c 03 04",
        json!({ "timings": [{ "preferred": true, "timing": full_hd }, { "timing": full_hd }] }),
    );
    check(
        "04 00",
        "013a00 8c ef44 a4 3704 2c 34",
        json!({ "timings": [{ "preferred": true, "timing": { "width": 1920, "refresh_hz": 60.0, "horizontal": { "front": 88, "sync": 40 }, "vertical": full_hd["vertical"] } }] }),
    );
    assert_eq!(
        timings("03 00", "001d00 14 7f07 1701 5780 2b00 3704 2c00 0380 0900"),
        ["1920x1080i@60"]
    );
}

#[test]
fn timings_by_formula() {
    assert_eq!(
        timings("05 00", "04 ef 3b 95 ef 3b 08 ef 3b"),
        ["1920x1080@59.96", "1920x1200@59.95"]
    );
    assert_eq!(timings("11 00", "80 00 ff0e 6f08 3b"), ["3840x2160@60"]);
    assert_eq!(
        timings("24 00", "00 7f07 3704 3b 01 7f07 3704 3b 02 5505 ff02 8f"),
        ["1920x1080@59.96", "1920x1080@59.93", "1366x768@144"]
    );
    check(
        "2a 10",
        "9b ff09 9f05 a4 24",
        json!({ "timings": [{ "ycbcr420": "also", "timing": { "refresh_hz": 165.0, "horizontal": { "front": 8, "sync": 32, "back": 128 }, "vertical": { "sync": 8, "back": 64, "front": 57 } } }] }),
    );
}

#[test]
fn timings_by_code() {
    assert_eq!(timings("06 01", "52 04"), ["1920x1080@60", "640x480@59.94"]);
    assert_eq!(timings("06 81", "01"), ["3840x2160@30"]);
    assert_eq!(timings("23 48", "6100 c100"), ["3840x2160@60", "5120x2160@120"]);
    assert_eq!(timings("07 00", "08 80"), ["640x480@59.94", "1024x768@60"]);
    assert_eq!(timings("08 00", "08 80"), ["1280x720@60", "1920x1080@60"]);
}

#[test]
fn ranges_and_adaptive_sync() {
    check(
        "09 00",
        "c30900 5fea00 1e a0 5000 30 90 1400 60",
        json!({ "pixel_clock_khz": [25_000, 600_000], "horizontal_khz": [30, 160], "min_blank_pixels": 80, "vertical_hz": [48, 144], "min_blank_lines": 20, "support": ["cvt", "cvt-reduced-blanking"] }),
    );
    check(
        "25 01",
        "9f8601 bf2709 30 68 81",
        json!({ "pixel_clock_khz": [100_000, 600_000], "min_hz": 48, "max_hz": 360, "seamless": true }),
    );
    check("25 00", "9f8601 bf2709 30 68 01", json!({ "max_hz": 104 }));
    check(
        "2b 00",
        "07 0a 30 67 01 05 10 00 28 3b 00 00",
        json!({ "ranges": [
            { "native": true, "adaptive_v_total": true, "seamless": true, "max_increase_ms": 2.5, "min_hz": 48, "max_hz": 360, "max_decrease_ms": 1.25 },
            { "native": false, "seamless": false, "min_hz": 40, "max_hz": 60 },
        ]}),
    );
}

#[test]
fn device_and_power() {
    check(
        "0c 00",
        "15 5c 7f07 3704 4e 00 01 1b 1b 07 85",
        json!({
            "technology": "ips-lcd", "operating_mode": "transmissive-lit", "backlight_switchable": true, "backlight_dimmable": true,
            "native_pixels": [1920, 1080], "geometry": { "pitch_mm": [0.27, 0.27] }, "native_bits_per_color": 8, "response": { "time_ms": 5 },
        }),
    );
    check(
        "0d 00",
        "55 19 19 32 14 14",
        json!({ "t1_ms": [0.5, 10.0], "t2_max_ms": 50, "t3_max_ms": 50, "t4_min_ms": 500, "t5_min_ms": 200, "t6_min_ms": 200 }),
    );
}

#[test]
fn interfaces_and_stereo() {
    check(
        "0f 00",
        "12 14 06 02 03 01 22 45 11 05",
        json!({
            "interface": "lvds", "links": 2, "interface_version": "1.4", "rgb_bits": [8, 10], "ycbcr444_bits": [8], "ycbcr422_bits": [8, 10],
            "content_protection": "hdcp", "content_protection_version": "2.2", "spread_spectrum": "down", "spread_percent": 0.5,
            "lvds": ["6-bit-compatible", "3.3-v"], "signals": ["fixed-mode", "rising-edge"],
        }),
    );
    check(
        "26 00",
        "07 06 02 01 08 60 51 00 01 69",
        json!({
            "rgb_bits": [6, 8, 10], "ycbcr420_bits": [8], "ycbcr420_min_khz": 594_000, "audio_rates_hz": [44100, 48000],
            "color_spaces": ["srgb", "dci-p3", "bt2020-pq"], "more_color_spaces": [{ "color_space": "bt2020", "eotf": "hlg" }],
        }),
    );
    let stereo = data_block("27 c1", "02 01 01 42 10 04");
    assert_holds(
        &stereo,
        json!({ "applies_to": "named", "method": "side-by-side", "parameters": [1] }),
    );
    assert_eq!(names(&stereo["timings"]), ["1920x1080@60", "1280x720@60"]);
}

#[test]
fn tiles_beyond_sixteen() {
    check(
        "28 00",
        "ca 12 31 65 ff09 3f0b 05 0a14 0002 001a11 0100 02000000",
        json!({
            "single_enclosure": true, "when_alone": "scaled", "when_incomplete": "in-place", "columns": 18, "rows": 35, "column": 19, "row": 17,
            "width": 2560, "height": 2880, "bezel_pixels": [5.0, 10.0, 0.0, 1.0], "vendor": "00-1A-11", "product_code": 1, "serial_number": 2,
        }),
    );
}

#[test]
fn vendors_cta_blocks_and_unknown_tags() {
    check(
        "7e 00",
        "3a0292 81 24 0a08",
        json!({ "kind": "vesa", "structure": "displayport", "native_color_by_default": true, "overlap_pixels": 4, "segments": 2, "dsc_bits_per_pixel": 10.5 }),
    );
    for oui in ["0010fa", "fa1000"] {
        check(
            "7f 00",
            &format!("{oui} 04 01 abcd"),
            json!({ "kind": "apple", "data_type": 4, "version": 1, "data": "abcd" }),
        );
    }
    check("7e 00", "123456 ab", json!({ "kind": "vendor", "oui": "12-34-56", "data": "ab" }));
    check(
        "81 00",
        "e305c000 4110",
        json!({ "data_blocks": [{ "kind": "colorimetry", "offset": 136 }, { "kind": "video", "offset": 140 }] }),
    );
    check("55 00", "abcd", json!({ "kind": "unknown", "tag": 0x55, "hex": "550002abcd" }));
}

#[test]
fn a_timing_has_its_aspect_ratio_if_it_states_one() {
    for (options, ratio) in [("04", json!("16:9")), ("86", json!("64:27")), ("08", Value::Null)] {
        let timing = format!("03 00 14 0b8200 {options} 7f07 1701 5780 2b00 3704 2c00 0380 0400");
        assert_eq!(
            blocks(Builder::new().displayid(0x13, &[&timing]))[1]["data_blocks"][0]["timings"][0]["aspect_ratio"],
            ratio
        );
    }
}

//! The rarer extension blocks.

use edidd_rig::edid::FULL_HD;

use super::*;

fn block(bytes: &str) -> Value {
    blocks(Builder::new().block(bytes))[1].take()
}

#[test]
fn block_maps_and_blocks_that_are_only_named() {
    assert_holds(&block("f0 02 70"), json!({ "kind": "block-map", "tags": [2, 0x70] }));
    for (tag, kind) in [(0x60, "dpvl"), (0xff, "manufacturer"), (0x33, "unknown")] {
        let found = block(&format!("{tag:02x} abcd"));
        assert_holds(&found, json!({ "kind": kind, "tag": tag, "offset": 128, "length": 128 }));
        assert_eq!(&found["hex"].as_str().unwrap()[2..6], "abcd");
    }
}

#[test]
fn a_video_timing_block_lists_three_kinds_and_all_are_modes() {
    let bytes = format!("10 01 01 01 02 {FULL_HD} 572828 8180 d1fc");
    assert_eq!(names(&block(&bytes)["standard_timings"]), ["1280x1024@60.02", "1920x1080@120"]);
    let modes = &answers(&Builder::new().block(&bytes).build())["modes"];
    assert_eq!(
        names(modes),
        ["1920x1200@59.88", "1920x1080@120", "1920x1080@60", "1280x1024@60.02"]
    );
    assert_eq!(block("10 01 ff ff ff")["descriptors"].as_array().unwrap().len(), 6);
}

#[test]
fn display_information() {
    let head = "40 01 03 41 00 00 00 d8 48 19 a500 a500 01 02 03 19 19 aa 89 a0 7017 0000 42 01 01 80 04 80 080808 000000 a0";
    assert_holds(
        &block(&format!("{head} {} 43 102030", "00".repeat(42))),
        json!({
            "interface": {
                "standard": "dvi-dual-link-resolution", "revision": "1.0 release 0.0", "signals": ["data-enable", "data-enable-high", "rising-edge", "hdcp"],
                "data_format": "48-bit-resolution", "min_clock_mhz": 25, "max_clock_mhz": 165, "crossover_mhz": 165,
            },
            "subpixel_layout": "rgb", "subpixel_configuration": "stripe", "subpixel_shape": "rectangular", "pitch_mm": [0.25, 0.25],
            "view": ["direct"], "audience": "desktop", "features": ["fixed-pixel-format", "ddc-ci", "legacy-modes", "scaler", "interlaced", "frame-lock"],
            "rate_conversion": ["vertical"], "converted_vertical_hz": 60.0, "converted_horizontal_khz": null, "pivot": "fixed",
            "scan_direction": "long-side", "default_decoding": "bgr", "decodings": ["bgr", "monochrome"], "dithering": true, "bgr_bits": [8, 8, 8],
            "aspect_conversion": ["full", "squeeze"], "curves": [[16, 32, 48]],
        }),
    );
}

#[test]
fn localized_strings_in_each_encoding() {
    let tables = "0d 00 0114 10b5 02 4869 02 c3a9 00 10 01 0188 2a0e 04 65e5 672c 02 001b 00 00 0d 02 0000 0000 04 0001f5a5 00 00";
    assert_holds(
        &block(&format!("50 01 00 41 00 {tables}")),
        json!({ "version": "1.0", "unicode_version": "4.1.0", "tables": [
            { "country": 276, "language": "deu", "vendor": "Hi", "model": "é", "serial": "" },
            { "country": 392, "language": "jpn", "vendor": "日本", "model": "" },
            { "country": null, "language": null, "vendor": "🖥" },
        ]}),
    );
}

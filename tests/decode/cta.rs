//! The CTA-861 block and each of its data blocks.

use edidd_rig::edid::{FULL_HD, text_descriptor};

use super::*;

#[track_caller]
fn data_block(bytes: &str) -> Value {
    let mut found = blocks(Builder::new().cta(&[bytes], &[]))[1]["data_blocks"].take();
    assert_eq!(found.as_array().unwrap().len(), 1, "{found}");
    found[0].take()
}

#[track_caller]
fn check(bytes: &str, wanted: Value) {
    assert_holds(&data_block(bytes), wanted);
}

#[test]
fn revisions_1_and_2_have_timings_and_no_data_blocks() {
    let block = |header: &str| {
        blocks(Builder::new().block(&format!("{header} 43101f04 {FULL_HD}")))[1].take()
    };
    let timing = json!([{ "kind": "detailed-timing", "offset": 136 }]);
    assert_holds(
        &block("02 01 08 f1"),
        json!({ "basic_audio": false, "native_timings": 0, "data_blocks": [], "descriptors": timing }),
    );
    assert_holds(
        &block("02 02 08 e1"),
        json!({ "underscan": true, "basic_audio": true, "ycbcr": ["4:4:4"], "native_timings": 1, "data_blocks": [] }),
    );
    assert_holds(&block("02 03 00 00"), json!({ "data_blocks": [], "descriptors": [] }));
}

#[test]
fn descriptors_count_after_an_empty_slot() {
    let edid = Builder::new().cta(&[], &[&"00".repeat(18), &text_descriptor(0xff, b"LATE")]);
    assert_holds(
        &blocks(edid)[1]["descriptors"],
        json!([{ "kind": "serial", "offset": 150, "text": "LATE" }]),
    );
}

#[test]
fn video_descriptors_tell_native_codes_from_high_ones() {
    let found = data_block("45 90 41 c1 00 c0");
    assert_eq!(
        names(&found["timings"]),
        ["1920x1080@60", "1280x720@24", "5120x2160@120", "1920x1080@100"]
    );
    assert_holds(
        &found["timings"],
        json!([{ "code": 16, "native": true }, { "native": false }, { "code": 193, "native": false }, { "code": 64, "native": true }]),
    );
}

#[test]
fn the_420_map_counts_places_over_all_blocks() {
    let chroma = |edid: Builder| {
        answers(&edid.build())["modes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|mode| mode["ycbcr420"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        chroma(Builder::new().cta(&["42 00 61"], &[]).cta(&["41 60", "e2 0f 04", "e2 0e 66"], &[])),
        ["only", "no", "also", "no"]
    );
    assert_eq!(chroma(Builder::new().cta(&["41 61", "e1 0f"], &[])), ["also", "no"]);
    check("e3 0f 81 02", json!({ "kind": "ycbcr420-capability-map", "indexes": [0, 7, 9] }));
}

#[test]
fn audio_formats_plain_and_extended() {
    check(
        "3b 097f05 150750 570603 5f7e03 677e03 710603 790737 fb876d 7a045b",
        json!({ "formats": [
            { "format": "lpcm", "channels": 2, "sample_rates_hz": [32000, 44100, 48000, 88200, 96000, 176_400, 192_000], "bit_depths": [16, 24] },
            { "format": "ac-3", "channels": 6, "max_bitrate_kbps": 640, "bit_depths": [] },
            { "format": "e-ac-3", "features": ["joint-object-coding", "joint-object-coding-acmod-28"], "max_bitrate_kbps": null },
            { "format": "dts-hd", "features": ["dts-x"] },
            { "format": "mat", "features": ["object-audio", "no-hash-needed"] },
            { "format": "wma-pro", "profile": 3 },
            { "format": "mpeg-4-aac-lc", "channels": 2, "features": ["frames-960", "frames-1024", "system-h-22.2"] },
            { "format": "lpcm-3d", "channels": 28, "bit_depths": [16, 24] },
            { "format": "mpeg-h-3d", "channels": null, "profile": 2, "features": ["low-complexity-profile", "baseline-profile"] },
        ]}),
    );
    check(
        "eb 12 07 01 01 0b 06 05 0f 00 00 10",
        json!({
            "kind": "hdmi-audio", "max_streams": 4, "unmixed_streams": true,
            "formats": [{ "format": "lpcm", "channels": 12, "sample_rates_hz": [44100, 48000], "bit_depths": [16, 24] }],
            "allocation": { "system": "10.2", "speakers": ["fl-fr", "lfe", "fc", "rl-rr"] },
        }),
    );
    check(
        "e6 11 46d000 70 01",
        json!({ "kind": "dolby-audio", "version": 1, "zones": ["center", "surround", "height"], "mat_pcm_only": true }),
    );
}

#[test]
fn speakers_and_their_places() {
    check(
        "83 4f 01 01",
        json!({ "speakers": ["fl-fr", "lfe", "fc", "rl-rr", "rlc-rrc", "tpfl-tpfr", "tpbl-tpbr"] }),
    );
    check(
        "eb 13 e2 050000 141e0a 00 40 e0",
        json!({ "speaker_count": 3, "has_locations": true, "speakers": ["fl-fr", "fc"], "extent_dm": [20, 30, 10], "display_position": [0.0, 1.0, -0.5] }),
    );
    check(
        "e8 14 60 00 c0 40 00 01 1b",
        json!({ "locations": [
            { "channel": 0, "active": true, "speaker": "fl", "position": [-1.0, 1.0, 0.0] },
            { "channel": 1, "active": false, "speaker": "rs", "position": null },
        ]}),
    );
}

#[test]
fn vesa_curves_and_device() {
    check(
        "a7 42 0a 14 1e 28 32 3c",
        json!({ "channel": "red", "curve": [2, 12, 32, 62, 102, 152, 212, 1023] }),
    );
    check(
        "ff 02 94 12 01 66 58 800c 0807 4e 75 01 17 18 a8 e0 85 83 3c 97 90 01 4080 0000 0000 85 23",
        json!({
            "kind": "vesa-display-device", "interface": "displayport", "channels": 4, "interface_version": "1.2", "content_protection": "hdcp",
            "clock_mhz": [25, 600], "native_pixels": [3200, 1800],
            "geometry": {
                "aspect_ratio": 1.78, "orientation": "portrait", "rotation": ["clockwise", "counterclockwise"], "zero_pixel": "top-right",
                "scan_direction": "long-side", "subpixels": "rgb-vertical-stripes", "pitch_mm": [0.23, 0.24],
            },
            "dithering": ["temporal"], "direct_drive": true, "overdrive_recommended": true, "deinterlacing": true, "audio_delay_ms": 10,
            "frame_rate_conversion": "double-buffer", "frame_rate_tolerance_hz": 3, "frame_rate_hz": 60, "interface_bits_per_color": 10,
            "panel_bits_per_color": 8, "extra_primaries": [[0.252, 0.501]], "response": { "time_ms": 5, "white_to_black": true }, "overscan_percent": [2, 3],
        }),
    );
}

#[test]
fn video_formats_follow_ovt() {
    let found = data_block("c5 c1 50 83 8a 42");
    assert_eq!(
        names(&found["timings"]),
        ["5120x2880@24", "5120x2880@30", "5120x2880@60", "5120x1440@50", "5120x1440@144"]
    );
    assert_holds(
        &found["timings"][0],
        json!({ "code": 16, "ycbcr420": "also", "timing": { "pixel_clock_khz": 465_696 } }),
    );
    assert_eq!(found["timings"][2]["timing"]["pixel_clock_khz"], 951_216);
    assert_eq!(names(&data_block("c2 00 1a")["timings"]), ["15360x8640@30", "15360x8640@60"]);
    assert_eq!(data_block("c2 00 1a")["timings"][0]["timing"]["pixel_clock_khz"], 4_087_968);
}

#[test]
fn preferences_and_native_resolution() {
    let refer = |kind: &str, number: u8| json!({ "refers_to": kind, "number": number });
    let formats = [
        refer("vic", 97),
        refer("detailed-timing", 2),
        refer("embedded-timing", 1),
        refer("video-format-rate", 6),
        refer("embedded-code", 1),
    ];
    check("e6 0d 61 82 91 a6 fe", json!({ "formats": formats }));
    check(
        "e7 08 81 01 5217 1e0d",
        json!({ "format": refer("detailed-timing", 1), "size_mm": [597.0, 335.8] }),
    );
}

#[test]
fn capability_colorimetry_and_hdr() {
    check(
        "e2 00 5b",
        json!({ "ycbcr_range_selectable": false, "rgb_range_selectable": true, "preferred_scan": "overscan", "it_scan": "underscan", "ce_scan": "selectable" }),
    );
    check(
        "e3 05 c1 f1",
        json!({ "colorimetry": ["xvycc-601", "bt2020-ycc", "bt2020-rgb", "dci-p3", "ictcp", "srgb"], "default_rgb": true, "metadata_profiles": [0] }),
    );
    check(
        "e6 06 0d 01 80 60 33",
        json!({ "eotfs": ["sdr-gamma", "pq", "hlg"], "metadata_types": [1], "max_nits": 800.0, "max_average_nits": 400.0, "min_nits": 0.32 }),
    );
    check(
        "e9 07 03 0400 01 03 0200 51",
        json!({ "types": [{ "standard": "st-2094-40", "version": 1, "sl_hdr": [] }, { "standard": "ts-103-433", "sl_hdr": ["sl-hdr1", "sl-hdr3"] }] }),
    );
    check(
        "e5 01 8b8490 79",
        json!({ "kind": "hdr10-plus", "application_version": 1, "full_frame_peak_index": 2, "peak_index": 7 }),
    );
}

#[test]
fn dolby_vision_in_each_version() {
    check(
        "f9 01 46d000 07 4aab51 e743b0 6826 0f 1450 54 e2 03 c0 29 00000000",
        json!({
            "version": 0, "features": ["ycbcr422-12-bit", "2160p60", "global-dimming"], "management_version": "2.9",
            "primaries": { "red": [0.669, 0.3188], "white": [0.3127, 0.3291] }, "min_nits": 0.005_041, "max_nits": 989.0,
        }),
    );
    check(
        "ee 01 46d000 26 0b 09 01 ad 52 44 b0 26 0d",
        json!({
            "version": 1, "management_version": "3.0", "features": ["2160p60", "global-dimming", "p3-d65", "low-latency"], "max_nits": 350.0,
            "min_nits": 0.000_992, "rgb": [[0.6758, 0.3203], [0.2656, 0.6875], [0.1484, 0.0508]],
        }),
    );
    check(
        "eb 01 46d000 24 0a 08 d4 89 60 6c",
        json!({ "version": 1, "rgb": [[0.6758, 0.3164], [0.2656, 0.6875], [0.1484, 0.0508]] }),
    );
    check(
        "eb 01 46d000 4f 47 33 88 61 6e 95",
        json!({
            "version": 2, "management_version": "5.0", "features": ["ycbcr422-12-bit", "global-dimming", "backlight-control"],
            "backlight_min_nits": 100, "min_nits": 0.0347, "max_nits": 237.4, "interface": "standard-low-latency-and-hdmi", "ycbcr444_bits": 10,
            "rgb": [[0.6758, 0.3203], [0.2656, 0.6875], [0.1484, 0.0508]],
        }),
    );
}

#[test]
fn infoframes_and_product_information() {
    check(
        "e8 20 00 02 01 8b8490 07",
        json!({ "extra_vendor_frames": 2, "frames": [{ "frame": "vendor", "oui": "90-84-8B" }, { "frame": "dynamic-range", "oui": null }] }),
    );
    check(
        "e8 21 123456 00 545631",
        json!({ "kind": "product-information", "oui": "12-34-56", "name": "TV1" }),
    );
}

#[test]
fn embedded_displayid_timings() {
    let type_7 = data_block("f6 22 02 4f2308 88 ff0e 9f00 2f80 1f00 6f08 3d00 0200 0400");
    assert_holds(
        &type_7["timings"],
        json!([{ "preferred": false, "ycbcr420": "also", "timing": { "width": 3840, "pixel_clock_khz": 533_328 } }]),
    );
    assert_eq!(
        names(&data_block("e6 23 09 5200 5100")["timings"]),
        ["1920x1080@60", "1366x768@59.79"]
    );
    assert_eq!(names(&data_block("e9 2a 10 03 7f07 3704 67 01")["timings"]), ["1920x1080@360"]);
}

#[test]
fn hdmi_with_latency_4k_and_3d() {
    check(
        "77 030c00 2e00 b9 3c ed 0b15 ff00 d0 47 0104 0141 8003 20 5810",
        json!({
            "cec_address": "2.e.0.0", "audio_info_packets": true, "deep_color_bits": [30, 36], "deep_color_ycbcr444": true, "dual_link_dvi": true,
            "max_tmds_mhz": 300, "content_types": ["graphics", "cinema", "game"],
            "latency": { "video_ms": 20, "audio_ms": 40 }, "interlaced_latency": { "video_ms": null, "audio_ms": null },
            "video": {
                "mandatory_3d": true, "image_size": "centimetres",
                "timings": [{ "source": "hdmi-vic", "timing": { "width": 3840, "refresh_hz": 30.0 } }, { "timing": { "width": 4096, "refresh_hz": 24.0 } }],
                "stereo": {
                    "structures": ["frame-packing", "top-and-bottom", "side-by-side-half"], "indexes": [0, 1, 15],
                    "formats": [{ "index": 2, "structure": "frame-packing" }, { "index": 5, "structure": "side-by-side-half", "subsampling": "horizontal" }],
                },
            },
        }),
    );
    check(
        "65 030c00 1000",
        json!({ "max_tmds_mhz": null, "deep_color_bits": [], "latency": null, "video": null }),
    );
}

#[test]
fn hdmi_forum_as_a_vendor_block_and_as_its_own() {
    let wanted = json!({
        "version": 1, "max_tmds_mhz": 600, "link": ["scdc", "scrambling-below-340"], "max_frl_gbps": 48, "deep_color_420_bits": [30, 36],
        "features": ["quick-media-switching", "allm"], "vrr_min_hz": 40, "vrr_max_hz": 360, "qms_to_vrr_min": true,
        "dsc": { "supported": true, "native_420": true, "bits_per_color": [10, 12], "max_frl_gbps": 24, "max_slices": 8, "max_slice_mhz": 400, "max_chunk_bytes": 8192 },
    });
    for header in ["6d d85dc4", "ed 79 0000"] {
        check(&format!("{header} 01 78 88 63 42 68 68 d3 35 07"), wanted.clone());
    }
    check("e2 78 00", json!({ "kind": "hdmi-forum-extension-override", "extension_count": 0 }));
    check(
        "e3 7a c1 d2",
        json!({ "version": 1, "generic_model": "hdr", "display_model": { "hgig_peak_nits": 1000, "use_hgig": true, "gamut": "bt2020", "brightness": null } }),
    );
}

#[test]
fn vendor_blocks() {
    check(
        "68 1a0000 01 01 30 90 e6",
        json!({ "kind": "amd-freesync", "min_hz": 48, "max_hz": 144, "mccs_code": 0xe6, "hdr": null }),
    );
    check(
        "6f 1a0000 03 4b 30 ff 00 44 80 33 60 00 68 01",
        json!({ "max_hz": 360, "features": ["hdr", "local-dimming", "panel-replay"], "hdr": { "pq": true, "oled": true, "max_nits": 800.0, "secondary_max_nits": 400.0 } }),
    );
    check(
        "6c 1a0000 02 03 1e 5f 00 04 60 31 00",
        json!({ "hdr": { "gamma_2_2": true, "max_nits": 400.0, "secondary_min_nits": null } }),
    );
    check(
        "6a 030c00 1000 00 00 80 00 ff",
        json!({ "latency": { "video_ms": null, "no_video": false, "no_audio": true } }),
    );
    check("65 4b0400 01 01", json!({ "kind": "nvidia", "version": 1, "data": "01" }));
    check(
        "75 5c12ca 03 67 00112233445566778899aabbccddeeff",
        json!({ "desktop_usage": true, "third_party_usage": true, "use_case": "virtual-reality", "container_id": "00112233-4455-6677-8899-aabbccddeeff" }),
    );
    check(
        "65 fbbb1a 01 02",
        json!({ "kind": "uhd-alliance", "content_type": 1, "content_subtype": 2 }),
    );
}

#[test]
fn what_is_unknown_is_kept_with_its_tag() {
    check(
        "65 563412 abcd",
        json!({ "kind": "vendor", "oui": "12-34-56", "data": "abcd", "offset": 132, "length": 6, "hex": "65563412abcd" }),
    );
    check("e5 01 563412 ab", json!({ "kind": "vendor-video", "oui": "12-34-56", "data": "ab" }));
    check("e5 11 563412 ab", json!({ "kind": "vendor-audio", "oui": "12-34-56", "data": "ab" }));
    check("61 65", json!({ "kind": "malformed", "hex": "6165" }));
    check("e2 3b 07", json!({ "kind": "unknown", "tag": 7, "extended_tag": 0x3b }));
    check("000000", json!({ "kind": "padding", "length": 3 }));
}

#[test]
fn a_kind_of_format_with_no_scan_code_is_not_supported() {
    let found = &blocks(Builder::new().cta(&["e2 00 00"], &[]))[1]["data_blocks"][0];
    assert_holds(
        found,
        json!({ "preferred_scan": "not-given", "it_scan": "not-supported", "ce_scan": "not-supported" }),
    );
}

#[test]
fn amds_secondary_luminance_needs_local_dimming_a_global_backlight_or_oled() {
    for (features, panel, nits) in [
        ("03", "04", Value::Null),
        ("0b", "04", json!(400.0)),
        ("07", "04", json!(400.0)),
        ("03", "44", json!(400.0)),
    ] {
        let amd = format!("6d 1a0000 02 {features} 30 90 00 {panel} 80 20 60 20");
        assert_eq!(
            blocks(Builder::new().cta(&[&amd], &[]))[1]["data_blocks"][0]["hdr"]["secondary_max_nits"],
            nits
        );
    }
}

#[test]
fn the_420_map_and_the_3d_fields_give_the_vics_that_they_point_to() {
    let hdmi = "6f 030c00 1000 00 3c 20 c0 05 0041 0006 20";
    let found = |map| {
        blocks(Builder::new().cta(&["42 61 90", hdmi, map], &[]).cta(&["41 04"], &[]))[1]["data_blocks"].take()
    };
    assert_holds(&found("e2 0f 05")[2], json!({ "vics": [97, 4], "all_formats": false }));
    assert_holds(&found("e1 0f")[2], json!({ "vics": [97, 16, 4], "all_formats": true }));
    assert_holds(
        &found("e1 0f")[1]["video"]["stereo"],
        json!({ "vics": [16, 4], "formats": [{ "vic": 4 }] }),
    );
}

#[test]
fn an_audio_format_keeps_a_last_byte_that_has_no_name() {
    let found = &blocks(Builder::new().cta(&["26 4d 02 2a 15 07 50"], &[]))[1]["data_blocks"][0];
    assert_holds(
        &found["formats"],
        json!([{ "format": "dsd", "codec_value": 42 }, { "codec_value": null }]),
    );
}

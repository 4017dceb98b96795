//! The three example EDIDs, against the values that their write-ups give.

use edidd_rig::edid::{INVECAS, LONTIUM, SONY_TV};

use super::*;

#[test]
fn the_examples_have_their_known_answers() {
    for (bytes, pnp_id, model, size_cm, mode, cec_address) in [
        (LONTIUM, "LTM", "LONTIUM", [89, 50], [1280, 720], "4.0.0.0"),
        (SONY_TV, "SNY", "SONY TV", [89, 50], [1280, 720], "1.0.0.0"),
        (INVECAS, "INV", "Invecas", [128, 72], [3840, 2160], "1.0.0.0"),
    ] {
        assert_eq!(Edid::parse(bytes).unwrap().base().size_cm, Some(size_cm));
        let preferred = json!({ "width": mode[0], "height": mode[1], "refresh_hz": 60.0 });
        let wanted = json!({ "pnp_id": pnp_id, "model": model, "preferred_mode": preferred, "hdmi": { "cec_address": cec_address } });
        assert_holds(&answers(bytes), wanted);
    }
}

#[test]
fn the_720p_timing_has_its_front_porch_before_its_pulse() {
    let timing = Edid::parse(SONY_TV).unwrap().timings()[0].timing;
    let (line, field) = (timing.horizontal, timing.vertical);
    assert_eq!(
        (timing.pixel_clock_khz, line.total(), line.front, line.sync, field.total()),
        (74_250, 370, 110, 40, 30)
    );
}

#[test]
fn the_receiver_has_every_data_block_that_its_write_up_lists() {
    let blocks = serde_json::to_value(Edid::parse(INVECAS).unwrap().blocks()).unwrap();
    let parts = blocks[1]["data_blocks"].as_array().unwrap().iter();
    let found: Vec<_> = parts
        .map(|part| format!("{} {}", part["kind"].as_str().unwrap(), part["length"]))
        .collect();
    assert_eq!(
        found,
        [
            "video 32",
            "video 9",
            "audio 25",
            "speaker-allocation 4",
            "hdmi 24",
            "hdmi-forum 8",
            "ycbcr420-capability-map 6",
            "colorimetry 4",
            "hdr-static-metadata 4"
        ]
    );
    assert_eq!(
        names(&blocks[0]["standard_timings"]),
        ["640x480@59.94", "800x600@60.32", "1024x768@60", "1280x1024@60.02"]
    );
}

#[test]
fn a_library_user_prints_modes_walks_timings_and_matches_versions_and_warnings() {
    use edidd::edid::{Version, WarningKind};
    let edid = edidd::Edid::parse(edidd_rig::edid::SONY_TV).unwrap();
    let monitor = edidd::Monitor::from(&edid);
    let (largest, smallest) = (monitor.modes[0], monitor.modes[monitor.modes.len() - 1]);
    assert_eq!(
        format!("{largest} {smallest} {smallest:.0}"),
        "1280x720@60 640x480@59.94 640x480@60"
    );
    let established = edid.base().established_timings;
    assert_eq!(Vec::from_iter(established.iter().map(|listed| listed.timing.width)), [640]);
    assert_eq!(Vec::from_iter(established), established.to_vec());
    assert!((Version::EDID_1_3..Version::EDID_1_4).contains(&monitor.edid_version));
    assert_eq!(edid.warnings()[0].kind(), WarningKind::PlaceholderSerial);
}

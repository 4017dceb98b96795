//! Depth, primaries, and HDR where desktops look for it.

use super::*;

const P3: [f64; 8] = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329];
const PANEL: &str =
    "21 00 1d 0000 0000 8007 3804 00 000000 000000 000000 000000 405e d060 0000 03 78";

#[test]
fn the_depth_is_set_in_every_place_that_states_one() {
    let deep = Builder::new()
        .set(20, "c5")
        .cta(&["67 030c00 1000 38 3c", "67 d85dc4 01 78 80 03"], &[])
        .displayid(0x20, &[PANEL, "26 00 09 0e 0e 07 07 00 00 00 00 00"])
        .build();
    for bits in [8, 10, 16] {
        assert_eq!(
            answers(&apply(&deep, Change::BitsPerColor(bits))).max_bits_per_color,
            Some(bits)
        );
    }
    assert_eq!(
        data(&apply(&deep, Change::BitsPerColor(8))),
        [hex("67 030c00 1000 00 3c"), hex("67 d85dc4 01 78 80 00")]
    );
    let no_place = Builder::new().set(19, "03 80").build();
    assert!(
        edit::apply(&no_place, &[Change::BitsPerColor(8)])
            .unwrap_err()
            .to_string()
            .contains("a place for the depth")
    );
}

#[test]
fn primaries_are_set_in_displayid_too_and_the_mark_for_srgb_follows() {
    let bytes = Builder::new().displayid(0x20, &[PANEL]).build();
    let wide = apply(&bytes, Change::Primaries(P3));
    let blocks = serde_json::to_value(Edid::parse(&wide).unwrap().blocks()).unwrap();
    for primaries in [&blocks[0]["primaries"], &blocks[1]["data_blocks"][0]["primaries"]] {
        assert!((primaries["green"][1].as_f64().unwrap() - 0.69).abs() < 0.001, "{primaries}");
    }
    let srgb = apply(&wide, Change::Primaries([0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329]));
    assert!(!answers(&wide).srgb_default && srgb[..128] == bytes[..128]);
    assert!(edit::apply(&bytes, &[Change::Primaries([0.3; 8])]).is_err());
}

#[test]
fn hdr_inside_displayid_is_copied_into_a_cta_extension_and_stays_there_too() {
    let (colorimetry, hdr) = ("e3 05 80 80", "e6 06 05 01 74 60 02");
    let nested =
        Builder::new().displayid(0x20, &[&format!("81 00 0b {colorimetry} {hdr}")]).build();
    let edited = apply(&nested, Change::AddHdr);
    assert_eq!(blocks(&edited), ["base", "cta", "displayid"]);
    for block in [colorimetry, hdr] {
        assert_eq!(data(&edited).iter().filter(|bytes| **bytes == hex(block)).count(), 2);
    }
    assert_eq!(cautions(&edited, &[Change::AddHdr]), "HDR10 is there already");

    let by_features =
        Builder::new().displayid(0x20, &[PANEL, "26 00 09 06 00 00 00 00 00 50 00 00"]).build();
    let edited = data(&apply(&by_features, Change::AddHdr));
    assert!(
        edited.contains(&hex(colorimetry)) && edited.contains(&hex("e6 06 05 01 74 60 00")),
        "{edited:x?}"
    );
}

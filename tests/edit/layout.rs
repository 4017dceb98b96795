//! What follows from the places of things: indexes, counts, the block map and new blocks.

use super::*;

const HD: &str = "011d 00 72 51 d0 1e 20 6e 28 55 00 55 50 21 00 00 1e";

#[test]
fn the_420_map_and_the_3d_fields_follow_their_formats_and_hdmi_vics_go_whole() {
    let hdmi = "72 030c00 1000 00 3c 20 c0 27 01 0041 0006 00 2810";
    let bytes = Builder::new().cta(&["44 5f 10 04 61", hdmi, "e2 0f 0a"], &[]).build();
    let wanted = ["42 10 04", "70 030c00 1000 00 3c 20 c0 06 0041 0003 1810", "e2 0f 01"];
    assert_eq!(data(&apply(&bytes, remove("3840x2160"))), wanted.map(hex));
}

#[test]
fn a_format_that_moves_up_among_the_first_16_gains_no_3d() {
    let video = "51 5f 02 03 04 05 10 11 12 13 14 1f 20 21 22 3c 3e 40";
    let bytes = Builder::new().cta(&[video, "6c 030c00 1000 00 3c 20 a0 02 0041"], &[]).build();
    assert_eq!(
        data(&apply(&bytes, remove("3840x2160")))[1],
        hex("6e 030c00 1000 00 3c 20 c0 04 0041 7fff")
    );
}

#[test]
fn a_list_or_a_map_that_is_left_empty_goes() {
    let bytes = Builder::new().cta(&["42 10 61", "e2 0e 60", "e2 0f 02", "e2 0d 61"], &[]).build();
    assert_eq!(data(&apply(&bytes, remove("3840x2160"))), [hex("41 10")]);
}

#[test]
fn references_to_detailed_timings_and_the_count_of_native_ones_follow() {
    let bytes = Builder::new().cta(&["e3 0d 82 81", "e2 08 81"], &[HD]).set(131, "71").build();
    let edited = apply(&bytes, remove("1920x1080"));
    assert_eq!((data(&edited), edited[131]), (vec![hex("e2 0d 81")], 0x70));
    assert_eq!(edited[54..72], hex(HD));
}

#[test]
fn edid_1_3_gains_a_block_map_with_its_third_block_and_loses_it_again() {
    let grown = apply(INVECAS, add("1366x768@60"));
    assert_eq!(blocks(&grown), ["base", "block-map", "cta", "cta"]);
    assert_eq!((&grown[129..132], &grown[256..384]), (&[2, 2, 0][..], &INVECAS[128..]));
    assert_eq!(apply(&grown, remove("1366x768")), INVECAS);
}

#[test]
fn a_first_section_repeats_the_product_and_the_preferred_timing() {
    let bytes = Builder::new().serial_number(77).build();
    let edited = apply(&bytes, add("5120x1440@30:rb2"));
    let edid = Edid::parse(&edited).unwrap();
    let kinds: Vec<_> = edid.displayid_data_blocks().map(|part| part.content.kind()).collect();
    assert_eq!(kinds, ["product", "display-parameters", "display-interface", "timings"]);
    let marked = edid.timings().into_iter().filter(|listed| listed.preferred);
    assert_eq!(
        marked.map(|listed| listed.timing.to_string()).collect::<Vec<_>>(),
        ["1920x1080@60"; 2]
    );
}

#[test]
fn sections_that_are_added_are_counted_in_the_first() {
    let changes: Vec<_> = (30..38).map(|hz| add(&format!("5120x1440@{hz}:rb2"))).collect();
    let edited = edit::apply(&Builder::new().build(), &changes).unwrap().bytes;
    assert_eq!(
        (edited.len(), &edited[131..133], &edited[259..261]),
        (512, &[3, 2][..], &[0, 0][..])
    );
    assert_eq!(modes(&edited).len(), 9);
}

#[test]
fn unknown_parts_keep_their_bytes_when_their_neighbours_move() {
    let unknown = ["e3 3b 01 02", "65 123456 aa bb"];
    let bytes =
        Builder::new().cta(&["42 10 04", unknown[0], unknown[1]], &[]).block("3a 01 02").build();
    let edited = apply(&bytes, remove("1280x720"));
    assert_eq!((&data(&edited)[1..], &edited[256..]), (&unknown.map(hex)[..], &bytes[256..]));
}

#[test]
fn any_kind_of_any_sample_can_be_removed() {
    let kinds = |bytes: &[u8]| {
        let text = serde_json::to_string(Edid::parse(bytes).unwrap().blocks()).unwrap();
        let kinds = text
            .split("\"kind\":\"")
            .skip(1)
            .map(|rest| rest.split('"').next().unwrap().to_owned());
        kinds
            .filter(|kind| !["base", "unused", "detailed-timing"].contains(&kind.as_str()))
            .collect::<Vec<_>>()
    };
    for bytes in samples() {
        for kind in kinds(&bytes) {
            assert!(
                !kinds(&apply(&bytes, Change::RemoveBlock(kind.clone()))).contains(&kind),
                "{kind}"
            );
        }
    }
    let error = edit::apply(SONY_TV, &[Change::RemoveBlock("base".into())]).unwrap_err();
    assert!(error.to_string().contains("this EDID has audio, cta,"), "{error}");
}

#[test]
fn the_timing_that_comes_first_takes_over_the_size() {
    let bytes = Builder::new().descriptor(1, &HD.replace("55 50 21", "a0 5a 00")).build();
    for change in [remove("1920x1080"), Change::PreferMode("1280x720".parse().unwrap())] {
        assert_eq!(answers(&apply(&bytes, change)).size_mm, Some([597, 336]));
    }
}

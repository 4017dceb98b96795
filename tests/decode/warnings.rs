//! What is refused, and what is only warned about.

use edidd::edid::Error;
use edidd_rig::edid::{DUMMY, monitor, sealed};

use super::*;

fn sound() -> Builder {
    Builder::new().serial_number(42)
}

fn warnings(bytes: &[u8]) -> Vec<String> {
    let edid = Edid::parse(bytes).unwrap();
    edid.warnings()
        .iter()
        .map(|warning| format!("{} {} {}", warning.severity(), warning.code(), warning.offset()))
        .collect()
}

fn with_byte(mut bytes: Vec<u8>, offset: usize, value: u8) -> Vec<u8> {
    bytes[offset] = value;
    bytes
}

#[test]
fn only_what_is_no_edid_is_refused() {
    let good = monitor("A", "B");
    let mut version_2 = [vec![0x20, 0x10, 0xac], vec![0; 253]].concat();
    version_2[255] = 0x24;
    for (bytes, error) in [
        (vec![], Error::TooShort(0)),
        (good[..127].to_vec(), Error::TooShort(127)),
        (good.repeat(257), Error::TooLarge),
        (vec![0; 256], Error::Blank(0)),
        (vec![0xff; 128], Error::Blank(0xff)),
        ([&[1, 2, 3], &good[3..]].concat(), Error::NoHeader),
        (version_2, Error::Version2),
    ] {
        assert_eq!(Edid::parse(&bytes).unwrap_err(), error);
    }
}

#[test]
fn each_fault_has_its_code_severity_and_offset_and_the_docs_list_it() {
    let two = || sound().cta(&[], &[]).build();
    let limits = |rates: &str| {
        sound().descriptor(1, &format!("0000 00 fd 00 {rates} 00 0a 202020202020")).build()
    };
    let cases = [
        (with_byte(two(), 255, 0), "error bad-checksum 255"),
        (two()[..200].to_vec(), "error missing-blocks 126"),
        (sound().cta(&["e2 78 02"], &[]).build(), "error missing-blocks 134"),
        (sound().block("00ffffffffffff00").build(), "error repeated-block 128"),
        (sound().block("02 03 03").build(), "error bad-cta-offset 130"),
        (sound().block("02 03 08 00 67030c00").build(), "error truncated-data-block 132"),
        (sound().displayid(0x13, &["03 00 14 0102"]).build(), "error truncated-data-block 133"),
        (sound().cta(&["41 10", "e2 05 01"], &[]).build(), "error short-data-block 134"),
        (sound().cta(&["24 090707 09"], &[]).build(), "error short-data-block 132"),
        (sound().block("70 13 ff 00 00").set(254, "ee").build(), "error bad-displayid-length 130"),
        (sound().block("70 13 00 00 00 00").build(), "error bad-displayid-checksum 133"),
        (sound().set(0, "01 fe").build(), "warning bad-header 0"),
        (sound().set(18, "02 00").build(), "error unknown-version 18"),
        (sound().set(18, "01 05").build(), "warning unknown-version 18"),
        (sound().cta(&["42 10 fa"], &[]).build(), "warning unknown-video-code 134"),
        (
            sound().cta(&["6b 030c00 1000 00 3c 20 00 20 09"], &[]).build(),
            "warning unknown-video-code 143",
        ),
        (sound().cta(&["c2 00 3f"], &[]).build(), "warning unknown-video-code 134"),
        (sound().descriptor(1, &"01".repeat(18)).build(), "warning invalid-timing 72"),
        (sound().set(62, "ff ff").build(), "warning impossible-timing 54"),
        (sound().descriptor(0, DUMMY).build(), "warning no-preferred-mode 54"),
        (limits("4b 30 1e 53 11"), "warning bad-range-limits 72"),
        (limits("30 4b 1e 53 0e"), "note preferred-mode-out-of-range 54"),
        (limits("30 4b 1e 3c 11"), "note preferred-mode-out-of-range 54"),
        ([two(), two()].concat(), "note trailing-bytes 256"),
        (sound().block("33").build(), "note unknown-block 128"),
        (Builder::new().build(), "note placeholder-serial 12"),
        (sound().set(21, "10 09").build(), "note placeholder-size 21"),
        (sound().vendor("SAM", 1).serial_number(0x4b49_3234).build(), "note shared-serial 12"),
        (sound().set(17, "ff").build(), "note implausible-year 17"),
        (sound().set(23, "00").build(), "note implausible-gamma 23"),
        (sound().set(30, "10").build(), "note implausible-primaries 25"),
        (sound().cta(&["e5 06 05 01 60 70"], &[]).build(), "note implausible-luminance 132"),
        (sound().set(38, "02c0").build(), "note implausible-mode 38"),
    ];
    let docs = std::fs::read_to_string("docs/warnings.md").unwrap();
    for (bytes, wanted) in cases {
        assert_eq!(warnings(&bytes), [wanted]);
        let [severity, code, _] = wanted.split(' ').collect::<Vec<_>>()[..] else { unreachable!() };
        assert!(docs.contains(&format!("| `{code}` | {severity} |")), "{code}");
    }
    let with_text = sound().vendor("SAM", 1).serial_number(0x4b49_3234).text(1, 0xff, b"H4ZN1");
    assert_eq!(warnings(&with_text.build()), [""; 0]);
    // One top line rate given as both limits is how Adaptive-Sync displays say it.
    assert_eq!(warnings(&limits("30 90 a0 a0 21")), [""; 0]);
}

#[test]
fn warnings_come_worst_first_and_say_what_follows() {
    let bytes = Builder::new().set(0, "01").block("02 03 0a 00 4110 67030c00").build();
    assert_eq!(
        warnings(&bytes),
        ["error truncated-data-block 134", "warning bad-header 0", "note placeholder-serial 12"]
    );
    let message = Edid::parse(&bytes).unwrap().warnings()[0].to_string();
    assert!(message.contains("hdmi") && message.contains("no audio"), "{message}");
}

#[test]
fn a_broken_data_block_costs_only_itself() {
    let found = answers(&sound().cta(&["41 04", "e1 06", "23 090707"], &[]).build());
    assert_holds(
        &found,
        json!({ "modes": [{}, { "height": 720 }], "hdr_formats": [], "audio": [{ "format": "lpcm" }] }),
    );
}

#[test]
fn the_override_gives_the_count_and_trailing_blocks_are_not_decoded() {
    let three = sound().cta(&["e2 78 02"], &[]).cta(&["41 04"], &[]).set(126, "01").build();
    assert_eq!((Edid::parse(&three).unwrap().blocks().len(), warnings(&three).len()), (3, 0));
    assert_eq!(Edid::parse(&sealed(with_byte(three, 126, 0))).unwrap().blocks().len(), 1);
}

#[test]
fn an_edid_of_256_broken_blocks_has_a_bounded_list_of_warnings() {
    let bytes = (0..255).fold(sound(), |edid, _| edid.cta(&["80"; 120], &[])).build();
    let edid = Edid::parse(&bytes).unwrap();
    assert_eq!(
        (edid.blocks().len(), edid.cta_data_blocks().count(), edid.warnings().len()),
        (256, 255 * 120, 256)
    );
}

#[test]
fn a_short_audio_block_threatens_the_audio_only_when_no_valid_one_is_left() {
    let warns_of_no_audio = |blocks: &[&str]| {
        let bytes = Builder::new().cta(blocks, &[]).build();
        let edid = Edid::parse(&bytes).unwrap();
        let short = edid.warnings().iter().find(|it| it.code() == "short-data-block").unwrap();
        short.to_string().contains("no audio")
    };
    assert!(warns_of_no_audio(&["22 09 07"]));
    assert!(!warns_of_no_audio(&["23 09 07 07", "22 09 07"]));
}

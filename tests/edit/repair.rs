//! What is put right with no change asked for.

use super::*;

#[test]
fn with_no_change_a_sound_edid_comes_back_byte_for_byte() {
    for bytes in samples() {
        let edited = edit::apply(&bytes, &[]).unwrap();
        assert_eq!((edited.bytes, edited.done), (bytes, Vec::new()));
    }
}

#[test]
fn the_header_the_count_and_the_checksums_are_repaired() {
    let damaged =
        |at: usize, bytes: &[u8]| [&bytes[..at], &[bytes[at] ^ 0x10], &bytes[at + 1..]].concat();
    let tiled = Builder::new().tile(0, 7).build();
    let mut uncounted = SONY_TV.to_vec();
    uncounted[126] = 0;
    for (broken, whole, note) in [
        (damaged(3, SONY_TV), SONY_TV, "repaired the header"),
        (damaged(255, SONY_TV), SONY_TV, "corrected the checksum of block 1"),
        (sealed(damaged(158, &tiled)), &tiled, "corrected the DisplayID checksum in block 1"),
        (sealed(damaged(126, SONY_TV)), SONY_TV, "corrected the count of blocks from 18 to 2"),
        (sealed(uncounted), SONY_TV, "corrected the count of blocks from 1 to 2"),
        (SONY_TV.repeat(2), SONY_TV, "dropped 256 bytes after the last block"),
    ] {
        let edited = edit::apply(&broken, &[]).unwrap();
        assert_eq!((&edited.bytes[..], &*edited.done[0]), (whole, note));
        let asks_for_a_check = edited.cautions.iter().any(|it| it.contains("check the copy"));
        assert_eq!(asks_for_a_check, note.contains("checksum"), "{note}");
    }
}

#[test]
fn a_cta_offset_does_not_point_into_a_new_block() {
    let mut bytes = SONY_TV.to_vec();
    bytes[130] = 247;
    bytes[157..255].fill(0);
    let bytes = edidd_rig::edid::sealed(bytes);
    let edited = apply(&bytes, add("1366x768@60"));
    assert_eq!((edited.len(), edited[386]), (512, 0));
    assert_eq!(answers(&edited).audio, answers(&bytes).audio);
}

#[test]
fn a_cta_offset_that_cuts_a_data_block_short_is_repaired_where_there_is_one_reading() {
    let whole = Builder::new().cta(&["42 10 04", "67 030c00 1000 80 1e"], &[FULL_HD]);
    for offset in ["09", "0d", "11"] {
        let edited = edit::apply(&whole.clone().set(130, offset).build(), &[]).unwrap();
        assert_eq!(edited.bytes, whole.clone().build(), "{offset}");
        assert!(edited.done[0].starts_with("corrected the offset in block 1"));
    }
    // A timing starts at the offset, so it is the data block that claims too much.
    let overlong = whole.set(135, "69").build();
    assert_eq!(edit::apply(&overlong, &[]).unwrap().bytes, overlong);
}

#[test]
fn a_blank_or_repeated_block_is_missing_and_gets_no_checksum() {
    let (base, whole) = (&SONY_TV[..128], edit::apply(&SONY_TV[..128], &[]).unwrap().bytes);
    for (block, code) in [(&[0xff; 128][..], "missing-blocks"), (base, "repeated-block")] {
        let broken = [base, block].concat();
        assert_eq!(Edid::parse(&broken).unwrap().warnings()[0].code(), code);
        let repaired = edit::apply(&broken, &[]).unwrap();
        assert_eq!(repaired.bytes, whole);
        assert!(repaired.cautions[0].starts_with("blocks are missing"));
    }
}

#[test]
fn a_major_version_that_the_kernel_refuses_is_set_to_1() {
    let edited =
        edit::apply(&sealed([&SONY_TV[..18], &[2], &SONY_TV[19..]].concat()), &[]).unwrap();
    assert_eq!(
        (&edited.bytes[..], &edited.done[..]),
        (SONY_TV, &["corrected the major version from 2 to 1".to_owned()][..])
    );
}

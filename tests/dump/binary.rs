//! EDIDs that are bytes in a file.

use edidd_rig::edid::{INVECAS, SONY_TV, monitor};

use crate::wrappings::{attachment, gzip};
use crate::{assert_says, edids, file};

#[test]
fn different_edids_one_after_another_are_each_found_once() {
    let short = monitor("A", "B");
    let all = [SONY_TV, &short, SONY_TV, INVECAS].concat();
    let wanted = Ok(vec![SONY_TV.to_vec(), short, INVECAS.to_vec()]);
    assert_eq!(edids(&all), wanted);
    assert_eq!(edids(gzip(&all)), wanted);
}

#[test]
fn one_with_a_wrong_sum_or_without_its_extension_does_not_hide_the_next() {
    let mut wrong = INVECAS.to_vec();
    wrong[30] ^= 1;
    let parts = [SONY_TV[..128].to_vec(), wrong, monitor("A", "B")];
    assert_eq!(edids(parts.concat()), Ok(parts.to_vec()));
}

#[test]
fn the_same_edid_again_and_padding_are_trailing_bytes() {
    for rest in [SONY_TV, &SONY_TV[..128], &[0xff; 256]] {
        let bytes = [SONY_TV, rest].concat();
        assert_eq!(edids(&bytes), Ok(vec![bytes]));
    }
}

#[test]
fn an_image_that_is_too_large_for_an_edid_may_start_with_one() {
    assert_eq!(edids([SONY_TV, &[0xff; 1 << 16]].concat()), Ok(vec![SONY_TV.to_vec()]));
}

#[test]
fn inside_another_file_only_the_edid_is_taken() {
    let constant = [&SONY_TV[..8], &[0x5a; 200]].concat();
    let image = [b"ELF", &constant[..], &SONY_TV[..128], &[0x5a; 200], INVECAS, &[0; 7]].concat();
    assert_eq!(edids(image), Ok(vec![SONY_TV[..128].to_vec(), INVECAS.to_vec()]));
    assert_eq!(edids(attachment(&file("firmware.bin"))), Ok(vec![SONY_TV.to_vec()]));
}

#[test]
fn a_file_with_no_edid_gets_the_cause() {
    let packed = gzip(SONY_TV);
    assert_says(&SONY_TV[..100], "too short for an EDID: it has 100 bytes");
    assert_says(Vec::from_iter(0..=255), "does not start with the header");
    assert_says(vec![1; 1 << 16], "does not start with the header");
    assert_says([0xff; 256], "all bytes are FF");
    assert_says(&packed[..packed.len() - 20], "gzip file: it is damaged or cut off");
    assert_says([&b"\xfd7zXZ\0"[..], &[1; 200]].concat(), "xz file: only gzip is read");
}

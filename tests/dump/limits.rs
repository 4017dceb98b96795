//! Input that is too large, too deep or crafted.

use edidd::dump::{self, Error};
use edidd_rig::edid::{SONY_TV, monitor};

use crate::wrappings::{attachment, gzip};
use crate::{assert_says, edids, hex, rows, table};

#[test]
fn the_size_limit_holds_before_and_after_unpacking() {
    assert_says(vec![b' '; dump::MAX_LEN + 1], "64 MiB");
    let bomb = gzip(&[b' '; 1 << 20]).repeat(65);
    assert_says(bomb, "64 MiB");
}

#[test]
fn gzip_inside_gzip_or_base64_is_refused_with_the_way_out() {
    assert_says(gzip(&gzip(SONY_TV)), "gzip file inside it, so extract that first");
    assert_says(attachment(&gzip(SONY_TV)), "gzip file inside it, so extract that first");
}

#[test]
fn a_dump_is_found_after_a_log_whose_lines_look_like_headers() {
    for line in ["data 00 ff 12\n", "data ff 00 12\n", "00 ff ff 12\n"] {
        assert_eq!(
            edids(line.repeat(9000) + &table(SONY_TV)),
            Ok(vec![SONY_TV.to_vec()]),
            "{line}"
        );
    }
}

#[test]
fn text_that_expands_without_end_is_given_up_on() {
    let mut base = monitor("A", "B");
    base[126] = 255;
    let rows = rows(&base, 16, |at, row| format!("{at:06x} {}", hex(row, " ")));
    let found = dump::find(format!("{rows}*\n008000\n").repeat(500).as_bytes());
    assert!(matches!(found.last(), Some(Err(Error::Tangled { .. }))));
}

#[test]
fn a_log_that_is_nothing_but_dumps_is_not_given_up_on() {
    let line = format!("{{\"edid\":\"{}\"}},", hex(SONY_TV, ""));
    for text in [table(SONY_TV).repeat(2000), line.repeat(2000)] {
        assert_eq!(edids(text), Ok(vec![SONY_TV.to_vec()]));
    }
}

#[test]
fn the_daemon_has_no_code_to_unpack() {
    let has_gzip = |program| {
        memchr::memmem::find(&std::fs::read(program).unwrap(), b"invalid gzip header").is_some()
    };
    assert!(has_gzip(env!("CARGO_BIN_EXE_edidctl")));
    assert!(!has_gzip(env!("CARGO_BIN_EXE_edidd")));
}

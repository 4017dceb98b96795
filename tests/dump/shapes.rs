//! Shapes that have no sample, and no code of their own either.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use edidd::dump::{self, Error};
use edidd_rig::edid::{INVECAS, SONY_TV, monitor};

use crate::notations::{self, c, characters, groups, intel};
use crate::wrappings::{self, each_line};
use crate::{edids, hex, rows, sample, table};

#[track_caller]
fn assert_is_the_tv(text: impl AsRef<[u8]>) {
    assert_eq!(edids(text), Ok(vec![SONY_TV.to_vec()]));
}

#[test]
fn every_notation_is_read_in_every_wrapping() {
    let mut wrong = Vec::new();
    for (notation, write) in notations::all() {
        for (wrapping, wrap) in wrappings::ALL {
            let found = edids(wrap(&write(SONY_TV)));
            if found != Ok(vec![SONY_TV.to_vec()]) {
                wrong.push(format!("{notation}, {wrapping}: {:?}", found.map(|edids| edids.len())));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_follows_a_row_is_no_part_of_it() {
    assert_is_the_tv(rows(SONY_TV, 16, |at, row| {
        hex(row, " ") + if at == 0 { " 57 is odd" } else { "" }
    }));
    assert_is_the_tv(STANDARD_NO_PAD.encode(SONY_TV) + "\n\nThanks\n");
    assert_is_the_tv(hex(SONY_TV, "") + "\x1b[?2004hme@pc:~$ ");
}

#[test]
fn rows_are_found_where_line_ends_were_lost() {
    let text = rows(SONY_TV, 16, |at, row| format!("{at:07x} {}", groups(row, 2)));
    for text in [
        text,
        sample("xxd.txt"),
        sample("dmesg.txt"),
        sample("xxd-plain.txt"),
        sample("journal-container.txt"),
    ] {
        assert_is_the_tv(text.replace('\n', " "));
    }
}

#[test]
fn numbered_lines_are_read() {
    for name in [
        "edid-decode.txt",
        "c-array-comments.txt",
        "xxd.txt",
        "rom-bits.txt",
        "base64.txt",
        "intel-hex.txt",
    ] {
        let lines = sample(name);
        let numbered: String = (1..)
            .zip(lines.lines())
            .map(|(number, line)| format!("{number:6}\t{line}\n"))
            .collect();
        assert_eq!(edids(numbered), Ok(vec![SONY_TV.to_vec()]), "{name}");
    }
}

#[test]
fn a_comment_is_no_data_unless_it_holds_the_only_dump() {
    let [live, old] = [SONY_TV, INVECAS].map(|bytes| rows(bytes, 8, |_, row| c(row) + ","));
    let commented = |text: &str| each_line(text, |line| format!("  // {line}"));
    assert_is_the_tv(commented(&old) + &live);
    assert_is_the_tv(format!("{live}/*\n{old}*/\n"));
    assert_is_the_tv(format!("#if 0\n{old}#else\n{live}#endif\n"));
    assert_is_the_tv(format!("// {},\n{live}", c(&INVECAS[..24])));
    assert_is_the_tv(commented(&hex(INVECAS, "")) + &live);
    assert_is_the_tv(format!("REM {}\n{live}", hex(INVECAS, " ")));
    assert_is_the_tv(commented(&live));
    assert_is_the_tv(each_line(&table(SONY_TV), |line| format!("# {line}")));
}

#[test]
fn an_edid_is_found_in_a_dump_of_a_larger_file() {
    for lead in [4, 7, 256] {
        let image = [&vec![0x11; lead], SONY_TV, &[0x22; 300]].concat();
        assert_is_the_tv(rows(&image, 16, |at, row| {
            format!("{at:08x}  {}  |{}|", hex(row, " "), characters(row))
        }));
        assert_is_the_tv(rows(&image, 16, |at, row| format!("{at:08x}: {}", groups(row, 2))));
        assert_is_the_tv(rows(&image, 16, |at, row| intel(at, 0, row)));
        assert_is_the_tv(wrappings::attachment(&image));
        assert_is_the_tv(hex(&image, ""));
    }
    assert_is_the_tv(table(&[SONY_TV, &[0xff; 256]].concat()));
}

#[test]
fn edids_that_run_on_are_told_apart() {
    let all = [SONY_TV.to_vec(), monitor("A", "B"), INVECAS.to_vec()];
    let bytes = all.concat();
    for text in
        [hex(&bytes, ""), table(&bytes), rows(&bytes, 12, |_, row| c(row)), STANDARD.encode(&bytes)]
    {
        assert_eq!(edids(text), Ok(all.to_vec()));
    }
    assert_eq!(edids(hex(&bytes, "").repeat(200)), Ok(all.to_vec()));
}

#[test]
fn a_dump_of_the_first_block_alone_is_not_joined_to_what_follows() {
    let text =
        format!("{}\nCTM: 01 02 03 04 05 06 07 08 09\n{}", table(&SONY_TV[..128]), table(INVECAS));
    let found: Vec<_> =
        dump::find(text.as_bytes()).into_iter().map(|found| found.unwrap().bytes).collect();
    assert_eq!(found, [&SONY_TV[..128], INVECAS]);
}

#[test]
fn a_header_in_a_sentence_is_no_edid_and_one_cut_off_costs_only_itself() {
    assert_is_the_tv(format!(
        "It starts with 00 FF FF FF FF FF FF 00, see:\n{}",
        sample("xxd.txt")
    ));
    let found =
        dump::find(format!("{}\n{}", hex(&INVECAS[..200], ""), sample("xxd-plain.txt")).as_bytes());
    assert!(
        matches!(&found[..], [Err(Error::CutOff { len: 200, .. }), Ok(second)] if second.bytes == SONY_TV)
    );
}

#[test]
fn labelled_rows_are_read_whatever_the_labels_say() {
    let text = std::fs::read_to_string("tests/data/labelled-rows.txt").unwrap();
    let relabelled = |label: &dyn Fn(usize) -> String| {
        let line = |(number, line): (usize, &str)| match line.split_once(": ") {
            Some((_, row)) => format!("{}: {row}\n", label(number)),
            None => format!("{line}\n"),
        };
        text.lines().enumerate().map(line).collect::<String>()
    };
    for text in [
        text.clone(),
        text.replace('\n', "\n> "),
        relabelled(&|number| {
            ["Kopf", "Nr. der Serie", "ad 10", "be ef", "a (b): c"][number % 5].into()
        }),
        relabelled(&|number| "face ".repeat(number % 3) + "00"),
    ] {
        let found = dump::find(text.as_bytes()).remove(0).expect(&text);
        assert_eq!(found.bytes, edidd_rig::edid::SONY_TV[..128], "{text}");
    }
    super::assert_says(text.replace("80 59 32", "80 32"), "line");
}

#[test]
fn an_edid_of_an_unknown_version_is_read_from_lines_that_a_terminal_broke() {
    let edid = edidd_rig::edid::Builder::new().set(18, "02 00").build();
    let dump = rows(&edid, 16, |offset, row| {
        let (left, right) = (hex(&row[..8], " "), hex(&row[8..], " "));
        format!("{offset:08x}  {left}  {right}  |................|")
    });
    let broken: String =
        dump.lines().map(|line| format!("{}\n{}\n", &line[..40], &line[40..])).collect();
    assert_eq!(edids(broken), Ok(vec![edid]));
}

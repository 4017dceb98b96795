//! Pastes that lost, gained or changed something.

use edidd::dump;
use edidd_rig::edid::{INVECAS, SONY_TV, sealed};
use fastrand::Rng;

use crate::{assert_says, hex, notations, rows, sample, table, wrappings};

/// A sound EDID of one to four blocks. Like real ones it has stretches of zeros, which sums miss.
fn random_edid(rng: &mut Rng) -> Vec<u8> {
    let extensions = rng.u8(..4);
    let mut bytes = SONY_TV[..8].to_vec();
    while bytes.len() < 128 * usize::from(1 + extensions) {
        match rng.u8(..40) {
            0 => bytes.extend(vec![0; rng.usize(..60)]),
            1..10 => bytes.push(rng.choice(*b"\0\x01 \n0aF\xff").unwrap()),
            _ => bytes.push(rng.u8(..)),
        }
    }
    bytes.truncate(128 * usize::from(1 + extensions));
    bytes[18..20].copy_from_slice(&[1, 4]);
    bytes[126] = extensions;
    for block in bytes.chunks_mut(128).skip(1) {
        block[..2].copy_from_slice(&rng.choice([[0x02, 3], [0x70, 0x20]]).unwrap());
        // No HDMI Forum override, which would announce other blocks.
        block[5] &= 0x3f;
    }
    sealed(bytes)
}

fn damaged(text: &str, rng: &mut Rng) -> (String, String) {
    let mut lines: Vec<Vec<char>> = text.lines().map(|line| line.chars().collect()).collect();
    let line = rng.usize(..lines.len());
    let column = rng.usize(..lines[line].len().max(1));
    let new =
        rng.choice("0000123456789abcdefABCDEFxgZ ,.-/#\\\"\n".chars().collect::<Vec<_>>()).unwrap();
    let what = match rng.u8(..5) {
        1 => {
            lines.insert(line, lines[line].clone());
            "row gained"
        }
        2 if !lines[line].is_empty() => {
            lines[line].remove(column);
            "character lost"
        }
        3 => {
            lines[line].insert(column, new);
            "character gained"
        }
        4 if !lines[line].is_empty() => {
            lines[line][column] = new;
            "character changed"
        }
        _ => {
            lines.remove(line);
            "row lost"
        }
    };
    let text = lines.iter().map(|line| String::from_iter(line) + "\n").collect();
    (text, format!("{what} at {}:{} {new:?}", line + 1, column + 1))
}

/// Seeds whose damage leaves a wrong reading that sums right.
const LUCKY: [u64; 4] = [77080, 446530, 601422, 666702];

/// Runs `check` on a number of seeded cases for each notation. `DUMP_CASES` sets that number.
fn for_each_notation(check: impl Fn(&[u8], &str, &mut Rng) -> Option<String>) {
    let cases = std::env::var("DUMP_CASES").map_or(12, |cases| cases.parse().unwrap());
    let mut wrong = Vec::new();
    for (index, (notation, write)) in (0..).zip(notations::all()) {
        let lucky = LUCKY.into_iter().filter(|seed| seed & 0xff == index);
        for seed in (0..cases).map(|case: u64| case << 8 | index).chain(lucky) {
            let mut rng = Rng::with_seed(seed);
            let edid = random_edid(&mut rng);
            let fault = check(&edid, &write(&edid), &mut rng);
            wrong.extend(fault.map(|fault| format!("{notation}, seed {seed}: {fault}")));
        }
    }
    assert!(wrong.is_empty(), "{} are wrong:\n{}", wrong.len(), wrong.join("\n"));
}

#[test]
fn any_edid_in_any_notation_and_wrapping_is_found_again() {
    for_each_notation(|edid, text, rng| {
        let (wrapping, wrap) = rng.choice(wrappings::ALL).unwrap();
        let found = crate::edids(wrap(text));
        (found != Ok(vec![edid.to_vec()]))
            .then(|| format!("{wrapping}: {:?}", found.map(|edids| edids.len())))
    });
}

#[test]
fn a_damaged_paste_never_gives_other_bytes_in_silence() {
    for_each_notation(|edid, text, rng| {
        let (text, damage) = damaged(text, rng);
        let (wrapping, wrap) = rng.choice(wrappings::ALL).unwrap();
        let is_told = |found: &dump::Found| {
            let message = found.warning.map(|warning| warning.to_string()).unwrap_or_default();
            found.bytes == edid
                || message.contains("paste is damaged") && message.contains(" line ")
        };
        let is_honest = dump::find(&wrap(&text)).iter().flatten().all(is_told);
        (!is_honest).then(|| format!("{damage}, {wrapping}"))
    });
}

fn with_line(name: &str, number: usize, change: impl Fn(&str) -> String) -> String {
    let text = sample(name);
    let lines = (1..).zip(text.lines());
    lines.map(|(at, line)| if at == number { change(line) } else { format!("{line}\n") }).collect()
}

#[test]
fn damage_is_named_with_its_line() {
    let lost = |_: &str| String::new();
    let twice = |line: &str| format!("{line}\n{line}\n");
    let with =
        |old: &'static str, new: &'static str| move |line: &str| line.replacen(old, new, 1) + "\n";
    for (text, message) in [
        (with_line("xxd.txt", 13, lost), "at line 13: the offsets do not run in sequence"),
        (with_line("switchresx.txt", 5, twice), "at line 6: the offsets do not run in sequence"),
        (with_line("edid-decode.txt", 5, with(" 01", "")), "at line 5: a row is longer or shorter"),
        (with_line("xxd-plain.txt", 3, with("6e", "e")), "at line 3: a row is longer or shorter"),
        (with_line("base64.txt", 2, with("H", "HH")), "at line 2: a row is longer or shorter"),
        (with_line("xxd-plain.txt", 4, with("0", "O")), "at line 4: a row cannot be read"),
        (
            with_line("intel-hex.txt", 5, with("76", "77")),
            "at line 5: a record has a wrong length or sum",
        ),
        (
            with_line("intel-hex.txt", 13, lost),
            "at line 12: the record that should follow is missing",
        ),
        (
            sample("od-x1.txt")
                .lines()
                .map(|line| line.get(7..).unwrap_or(line).to_owned() + "\n")
                .collect(),
            "at line 14: it is not clear which rows the * stands for",
        ),
        (with_line("dmesg.txt", 14, twice), "between line 10 and line 17: there are more bytes"),
        (
            with_line("dmesg.txt", 3, with("59", "58")),
            "between line 2 and line 9, or was made from a damaged EDID",
        ),
        (
            with_line("edid-decode-xml.txt", 6, lost),
            "at line 5, or was made from a damaged EDID: it ends before",
        ),
    ] {
        assert_says(&text, &format!("the paste is damaged {message}"));
    }
}

#[test]
fn an_edid_that_is_cut_off_in_a_rom_file_is_told_of_in_any_order_of_records() {
    let [cut, whole] = [(0, &INVECAS[..64]), (4096, SONY_TV)]
        .map(|(base, bytes)| rows(bytes, 32, |at, row| notations::intel(base + at, 0, row)));
    for text in [cut.clone() + &whole, whole + &cut] {
        assert_says(text, "the record that should follow is missing");
    }
}

#[test]
fn rows_that_changed_places_are_noticed_though_every_sum_is_right() {
    let text = sample("xxd.txt");
    let mut lines: Vec<&str> = text.lines().collect();
    lines.swap(3, 4);
    assert_says(lines.join("\n"), "the paste is damaged at line 4");
}

#[test]
fn an_edid_of_an_unknown_version_is_found_in_every_notation_whose_byte_order_is_plain() {
    let mut edid = SONY_TV.to_vec();
    edid[18..20].copy_from_slice(&[2, 1]);
    let edid = sealed(edid);
    for (notation, write) in notations::all().into_iter().filter(|(name, _)| *name != "od -tx8") {
        assert_eq!(crate::edids(write(&edid)), Ok(vec![edid.clone()]), "{notation}");
    }
}

#[test]
fn long_rows_are_not_cut_down_to_records_whose_sum_fits() {
    let edid = sealed([&SONY_TV[..126], &[0, 0]].concat());
    let text = rows(&edid, 16, |_, row| hex(row, "") + &"5a".repeat(14));
    assert_says(text, "the paste is damaged");
}

#[test]
fn a_damaged_edid_is_found_as_it_is() {
    let bytes_of = |text: String| dump::find(text.as_bytes()).remove(0).unwrap().bytes;
    let mut damaged = SONY_TV.to_vec();
    damaged[200] = 0x55;
    assert_eq!(bytes_of(table(&damaged)), damaged);
    damaged[2] = 0x7f;
    assert_eq!(
        bytes_of(format!("ff ff ff ff ff ff ff ff ff 00\nEDID is invalid:\n{}", table(&damaged))),
        damaged
    );
}

#[test]
fn where_there_is_no_whole_edid_the_cause_is_named() {
    let first_lines = |name, count| sample(name).lines().take(count).collect::<Vec<_>>().join("\n");
    let log =
        |block: &[u8]| rows(block, 16, |_, row| format!("[ 6.31] \t[00] BAD  {}", hex(row, " ")));
    for (text, message) in [
        (
            first_lines("dmesg.txt", 12),
            "line 12: the EDID that starts on line 2 is cut off after 176 bytes",
        ),
        (
            first_lines("xxd.txt", 3),
            "line 3: the EDID that starts on line 1 is cut off after 48 bytes",
        ),
        (first_lines("base64.txt", 1), "cut off after 57 bytes"),
        (log(&[0xff; 128]), "line 1: no EDID: the block there is all FF"),
        (
            log(&[&[0; 8], &SONY_TV[8..128]].concat()),
            "line 1: the block there has a broken header: 6 of",
        ),
        (
            sample("hex-one-line.txt").replacen("01010101", "XXXXXXXX", 1),
            "line 1: bytes are masked",
        ),
        (sample("c-array.txt").replacen("0x15", "0xxx", 1), "line 4: bytes are masked"),
        (sample("xxd.txt").replacen("0101 0101", "xxxx xxxx", 1), "line 1: bytes are masked"),
        ("no\nmonitor\nhere\n".into(), "no EDID found up to line 3"),
    ] {
        assert_says(text, message);
    }
}

#[test]
fn a_header_by_chance_in_the_rows_of_dmidecode_is_no_damaged_edid() {
    let table = "Handle 0x0012, DMI type 221, 48 bytes\n\tHeader and Data:
\t\tDD 30 12 00 06 01 00 00 00 00 FF 00 02 00 FF FF
\t\tFF FF FF 03 00 FF FF FF FF FF FF 00 FF FF FF FF
\t\tFF 05 00 FF FF FF FF FF 06 07 FF FF FF FF FF 00\n\tStrings:\n\n";
    let edid = edidd_rig::edid::SONY_TV;
    let rows: String =
        edid.chunks(16).map(|row| format!("(--) NVIDIA(0): {}\n", hex(row, " "))).collect();
    assert_eq!(crate::edids(format!("{table}Raw EDID bytes:\n{rows}")), Ok(vec![edid.to_vec()]));
}

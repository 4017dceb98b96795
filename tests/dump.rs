//! EDIDs as people paste and save them.

use base64::Engine;
use edidd::dump::{self, Error};
use edidd_rig::edid::{INVECAS, SONY_TV, monitor};

fn sample(name: &str) -> String {
    let bytes = std::fs::read(format!("tests/data/dumps/{name}")).unwrap();
    match bytes.strip_prefix(b"\xff\xfe") {
        Some(wide) => String::from_utf16(
            &wide.chunks(2).map(|unit| u16::from_le_bytes([unit[0], unit[1]])).collect::<Vec<_>>(),
        )
        .unwrap(),
        None => String::from_utf8(bytes).unwrap(),
    }
}

fn edids(input: impl AsRef<[u8]>) -> Result<Vec<Vec<u8>>, Error> {
    dump::find(input.as_ref()).into_iter().map(|found| Ok(found?.bytes)).collect()
}

fn hex(bytes: &[u8], separator: &str) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}{separator}")).collect()
}

/// Breaks long lines at a space if there is one, as a mail client does.
fn wrapped(text: &str, width: usize) -> String {
    let mut wrapped = String::new();
    for mut line in text.lines() {
        while line.len() > width {
            let end = line[..width].rfind(' ').filter(|&end| end > 0).unwrap_or(width);
            wrapped += &format!("{}\n", &line[..end]);
            line = line[end..].trim_start();
        }
        wrapped += &format!("{line}\n");
    }
    wrapped
}

fn ways_to_save(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let text = text.replace("\r\n", "\n");
    let message = format!(
        "Bonjour, voilà l’écran de Zoë – 60 Hz, ça dé ba fe:\n\n{text}\n\nMerci, André. Très déçu, 10 fois.\n"
    );
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let mut ways = vec![
        ("as it is", text.clone().into()),
        ("CRLF with a mark", format!("\u{feff}{}", text.replace('\n', "\r\n")).into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("double spaced", text.replace('\n', " \n\n").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("tabs as spaces", text.replace('\t', "    ").into()),
        (
            "coloured",
            text.lines()
                .map(|line| format!("\x1b[1;32m{line}\x1b[0m\n"))
                .collect::<String>()
                .into(),
        ),
        (
            "quoted twice",
            message.lines().map(|line| format!("> > {line}\n")).collect::<String>().into(),
        ),
        ("wrapped", wrapped(&text, 72).into()),
        (
            "wrapped and quoted",
            wrapped(&text, 70).lines().map(|line| format!("> {line}\n")).collect::<String>().into(),
        ),
        ("quoted-printable", quoted_printable::encode(message.replace('\n', "\r\n"))),
        ("UTF-8 message", message.clone().into()),
        (
            "Windows-1252 message",
            message.chars().map(|c| u8::try_from(c).unwrap_or(0x92)).collect(),
        ),
        ("UTF-16LE message", wide(&format!("\u{feff}{message}"), u16::to_le_bytes)),
        ("UTF-16BE message with no mark", wide(&message, u16::to_be_bytes)),
        (
            "UTF-32",
            format!("\u{feff}{message}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ),
    ];
    if !text.contains("AP///") {
        ways.extend([
            ("upper case", text.to_uppercase().into()),
            ("lower case", text.to_lowercase().into()),
        ]);
    }
    ways
}

#[test]
fn every_shape_gives_the_right_bytes_however_it_is_saved() {
    let (mut wrong, mut files) = (Vec::new(), 0);
    for entry in std::fs::read_dir("tests/data/dumps").unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let wanted = if name.starts_with("two-") {
            vec![SONY_TV.to_vec(), INVECAS.to_vec()]
        } else {
            vec![SONY_TV.to_vec()]
        };
        let ways = ways_to_save(&sample(&name)).into_iter();
        wrong.extend(
            ways.filter(|(_, saved)| edids(saved).as_ref() != Ok(&wanted))
                .map(|(way, _)| format!("{name}: {way}")),
        );
        files += 1;
    }
    assert_eq!((wrong, files), (Vec::new(), 28));
}

#[test]
fn shapes_of_other_tools_need_no_code_of_their_own() {
    let rows = |width: usize, row: &dyn Fn(usize, &[u8]) -> String| {
        SONY_TV
            .chunks(width)
            .enumerate()
            .map(|(index, bytes)| row(index * width, bytes) + "\n")
            .collect::<String>()
    };
    let decimal =
        |separator: &str| SONY_TV.iter().map(u8::to_string).collect::<Vec<_>>().join(separator);
    for (tool, text) in [
        ("busctl", format!("ay 256 {}", decimal(" "))),
        ("PowerShell", decimal("\r\n")),
        ("JSON", format!(r#"{{"edid": [{}], "id": 7}}"#, decimal(","))),
        (
            "Python's hex",
            format!("{:?}", SONY_TV.iter().map(|byte| format!("{byte:#x}")).collect::<Vec<_>>()),
        ),
        (
            "older ioreg",
            format!(
                "\"EDID\" = <{}>",
                SONY_TV.chunks(4).map(|word| hex(word, "") + " ").collect::<String>()
            ),
        ),
        (
            "od -b",
            rows(16, &|at, bytes| {
                format!(
                    "{at:07o} {}",
                    bytes.iter().map(|byte| format!("{byte:03o} ")).collect::<String>()
                )
            }),
        ),
        ("bare offsets", rows(16, &|at, bytes| format!("{at:02x} {}", hex(bytes, " ")))),
        (
            "DOS debug",
            rows(16, &|at, bytes| {
                format!(
                    "0B00:{at:04X}  {}-{}",
                    hex(&bytes[..8], " ").trim_end(),
                    hex(&bytes[8..], " ")
                )
            }),
        ),
        ("XFree86", rows(16, &|_, bytes| format!("(II) RADEON(0): \t{}", hex(bytes, "")))),
        (
            "headed blocks",
            rows(128, &|at, block| {
                format!("Block {:02}, 128 bytes:\n{}", at / 128, wrapped(&hex(block, " "), 48))
            }),
        ),
        (
            "a remark after the first row",
            rows(16, &|at, bytes| hex(bytes, " ") + if at == 0 { "57 is odd" } else { "" }),
        ),
        (
            "line ends lost",
            sample("hexdump-words.txt")
                .replace("*\n", &"00000b0 0000 0000 0000 0000 0000 0000 0000 0000\n".repeat(3))
                .replace('\n', " "),
        ),
        (
            "unpadded base64",
            base64::engine::general_purpose::STANDARD_NO_PAD.encode(SONY_TV) + "\n\nThanks\n",
        ),
    ] {
        assert_eq!(edids(&text), Ok(vec![SONY_TV.to_vec()]), "{tool}");
    }
}

#[test]
fn several_edids_come_once_each_with_their_outputs() {
    for name in ["two-xrandr.txt", "two-xorg-log.txt", "two-autorandr.txt"] {
        let found = dump::find(sample(name).repeat(3).as_bytes());
        let labels: Vec<_> = found.into_iter().map(|found| found.unwrap().label.unwrap()).collect();
        assert_eq!(labels, ["HDMI-1", "DP-2"], "{name}");
    }
    let short = monitor("A", "B");
    assert_eq!(
        edids(hex(&[SONY_TV, &short, INVECAS].concat(), "")),
        Ok(vec![SONY_TV.to_vec(), short, INVECAS.to_vec()])
    );
}

#[test]
fn a_dump_of_the_first_block_alone_is_not_joined_to_what_follows() {
    let text = format!(
        "{}\nCTM: 01 02 03 04 05 06 07 08 09\n{}",
        wrapped(&hex(&SONY_TV[..128], " "), 48),
        wrapped(&hex(INVECAS, " "), 48)
    );
    assert_eq!(edids(text), Ok(vec![SONY_TV[..128].to_vec(), INVECAS.to_vec()]));
}

#[test]
fn a_damaged_edid_is_found_as_it_is() {
    let mut damaged = SONY_TV.to_vec();
    damaged[200] = 0x55;
    assert_eq!(edids(wrapped(&hex(&damaged, " "), 48)), Ok(vec![damaged.clone()]));
    damaged[2] = 0x7f;
    assert_eq!(
        edids(format!(
            "ff ff ff ff ff ff ff ff ff 00\nEDID is invalid:\n{}",
            wrapped(&hex(&damaged, " "), 48)
        )),
        Ok(vec![damaged])
    );
}

#[test]
fn what_cannot_be_read_gets_the_cause_and_the_line() {
    let first_lines = |name, count| sample(name).lines().take(count).collect::<Vec<_>>().join("\n");
    for (input, message) in [
        (
            first_lines("dmesg.txt", 12).into_bytes(),
            "line 12: the EDID that starts on line 2 is cut off after 176 bytes",
        ),
        (
            first_lines("xxd.txt", 3).into_bytes(),
            "line 3: the EDID that starts on line 1 is cut off after 48 bytes",
        ),
        (first_lines("base64.txt", 1).into_bytes(), "cut off after 57 bytes"),
        (b"no\nmonitor\nhere\n".to_vec(), "no EDID found up to line 3"),
        (SONY_TV[..100].to_vec(), "too short for an EDID: 100 bytes"),
        ((0..=255).collect(), "does not start with the header"),
        (vec![b' '; dump::MAX_LEN + 1], "64 MiB"),
    ] {
        let error = edids(input).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_header_in_a_sentence_is_no_edid_and_one_cut_off_costs_only_itself() {
    let mention = format!("It starts with 00 FF FF FF FF FF FF 00, see:\n{}", sample("xxd.txt"));
    assert_eq!(edids(mention), Ok(vec![SONY_TV.to_vec()]));
    let found =
        dump::find(format!("{}\n{}", hex(&INVECAS[..200], ""), sample("xxd-plain.txt")).as_bytes());
    assert!(
        matches!(&found[..], [Err(Error::CutOff { len: 200, .. }), Ok(second)] if second.bytes == SONY_TV)
    );
}

#[test]
fn text_that_expands_without_end_is_given_up_on() {
    let mut base = monitor("A", "B");
    base[126] = 255;
    let rows: String = base
        .chunks(16)
        .enumerate()
        .map(|(row, bytes)| format!("{:06x} {}\n", row * 16, hex(bytes, " ")))
        .collect();
    let found = dump::find(format!("{rows}*\n008000\n").repeat(500).as_bytes());
    assert!(matches!(found.last(), Some(Err(Error::Tangled { .. }))));
}

//! Writes bytes as tools and languages do.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};

use crate::{cells, hex, rows, table};

pub type Notation = (&'static str, fn(&[u8]) -> String);

pub fn all() -> Vec<Notation> {
    [TOOLS, LOGS, DOCUMENTS, SOURCE_CODE, HARDWARE, STRINGS, RECORDS].concat()
}

#[rustfmt::skip]
const TOOLS: &[Notation] = &[
    ("edid-decode", table),
    ("one line", |b| hex(b, "") + "\n"),
    ("colons", |b| hex(b, ":") + "\n"),
    ("BitConverter", |b| hex(b, "-").to_uppercase() + "\n"),
    ("xxd", |b| rows(b, 16, |at, row| format!("{at:08x}: {}  {}", groups(row, 2), characters(row)))),
    ("xxd -p", |b| rows(b, 30, |_, row| hex(row, ""))),
    ("xxd -g16", |b| rows(b, 16, |at, row| format!("{at:08x}: {}  {}", hex(row, ""), characters(row)))),
    ("xxd -b", |b| rows(b, 8, |at, row| format!("{at:08x}: {}  {}", cells(row, " ", |x| format!("{x:08b}")), characters(row)))),
    ("hexdump -C", |b| starred(b, |at, row| format!("{at:08x}  {}  |{}|", hex(row, " "), characters(row))) + &format!("{:08x}\n", b.len())),
    ("hexdump", |b| starred(b, |at, row| format!("{at:07x} {}", words(row, 2))) + &format!("{:07x}\n", b.len())),
    ("od -b", |b| starred(b, |at, row| format!("{at:07o} {}", cells(row, " ", |x| format!("{x:03o}")))) + &format!("{:07o}\n", b.len())),
    ("od -td1", |b| rows(b, 16, |at, row| format!("{at:07o} {}", cells(row, " ", |x| format!("{:4}", x as i8))))),
    ("od -tx4", |b| rows(b, 16, |at, row| format!("{at:07o} {}", words(row, 4)))),
    ("od -tx8", |b| rows(b, 16, |at, row| format!("{at:07o} {}", words(row, 8)))),
    ("i2cdump", |b| rows(b, 16, |at, row| format!("{:02x}: {}    {}", at % 256, hex(row, " "), characters(row)))),
    ("i2cget", |b| rows(b, 1, |_, row| format!("{:#04x}", row[0]))),
    ("bare offsets", |b| rows(b, 16, |at, row| format!("{:02x} {}", at % 256, hex(row, " ")))),
    ("decimal offsets", |b| rows(b, 10, |at, row| format!("{at:03} | {}", hex(row, " ")))),
    ("DOS debug", |b| rows(b, 16, |at, row| format!("0B00:{at:04X}  {}-{}", hex(&row[..8], " "), hex(&row[8..], " ")))),
    ("gdb", |b| rows(b, 8, |at, row| format!("{:#x} <edid+{at}>:\t{}", 0x7ffd_1000 + at, cells(row, "\t", |x| format!("{x:#04x}"))))),
    ("busctl", |b| format!("ay {} {}\n", b.len(), cells(b, " ", |x| x.to_string()))),
    ("PowerShell", |b| rows(b, 1, |_, row| row[0].to_string())),
    ("older ioreg", |b| format!("\"EDID\" = <{}>\n", groups(b, 4))),
    ("base64", |b| rows(b, 57, |_, row| STANDARD.encode(row))),
    ("base64 for URLs", |b| format!("edid={}\n", URL_SAFE_NO_PAD.encode(b))),
];

#[rustfmt::skip]
const LOGS: &[Notation] = &[
    ("kernel", |b| rows(b, 16, |at, row| format!("[{:5}.{:06}] \t[{:02x}] GOOD {}", 9 + at / 96, at * 7, at / 128, hex(row, " ")))),
    ("XFree86", |b| rows(b, 16, |_, row| format!("(II) RADEON(0): \t{}", hex(row, "")))),
    ("rsyslog", |b| rows(b, 16, |_, row| format!("Mar 10 10:00:00 ac gdm[81]: (II) intel(0): #011{}", hex(row, "")))),
    ("logcat", |b| rows(b, 16, |at, row| format!("03-04 10:15:{:02}.120  12  34 D hwc: {}", at / 64, hex(row, " ")))),
    ("a long id", |b| rows(b, 16, |_, row| format!("{} {}", "5d0c7be1".repeat(8), hex(row, "")))),
    ("interleaved", |b| rows(b, 16, |at, row| format!("[ 3.{at:03}] drm: {}\n[ 3.{at:03}] usb: 1d 6b is at 02", hex(row, " ")))),
    ("a byte to a line", |b| rows(b, 1, |at, row| format!("[ 1.000000] edid[{at}] = {:02x}", row[0]))),
    ("Docker", |b| rows(b, 16, |_, row| format!(r#"{{"log":"\t{}\n","time":"2024-03-04T10:15:22Z"}}"#, hex(row, "")))),
];

#[rustfmt::skip]
const DOCUMENTS: &[Notation] = &[
    ("headed blocks", |b| rows(b, 128, |at, block| format!("Block {:02}, 128 bytes:\n{}", at / 128, table(block)))),
    ("Phoenix", |b| rows(b, 128, |_, block| format!("0x   {}\n    ----\n{}", ruler(), rows(block, 16, |at, row| format!("{at:02X} | {}", hex(row, " ")))))),
    ("a bare ruler", |b| rows(b, 128, |_, block| format!("{}\n{}", ruler(), table(block)))),
    ("a drawn table", |b| rows(b, 16, |at, row| format!("│ {at:03x} │ {} │\n├─────┼──┤", hex(row, " │ ")))),
    ("LaTeX", |b| rows(b, 16, |at, row| format!("{at:02X} & {} \\\\ \\hline", hex(row, " & ")))),
    ("CSV", |b| rows(b, 1, |at, row| format!("{at},{}", row[0]))),
    ("CSV with semicolons", |b| rows(b, 16, |_, row| hex(row, ";"))),
    ("a data sheet", |b| rows(b, 1, |at, row| format!("{at} {at:02X} {} {1:02X} {1:08b} {1}", ["Header", "Red x, 10 bits", "Flag"][at % 3], row[0]))),
    ("a patch", |b| rows(b, 8, |_, row| format!("+\t{},", c(row)))),
    ("XML", |b| rows(b, 128, |at, block| format!("<BLOCK{0}>{1}</BLOCK{0}>", at / 128, hex(block, "")))),
    ("INF", |b| rows(b, 128, |at, block| format!("HKR,EDID_OVERRIDE,\"{}\",0x01,{}", at / 128, c(block)))),
];

#[rustfmt::skip]
const SOURCE_CODE: &[Notation] = &[
    ("C", |b| rows(b, 12, |at, row| format!("  {}, /* 0x{at:02x}, 0x00 */", c(row)))),
    ("C with rows commented out", |b| rows(b, 8, |_, row| format!("{},\n// {},\n/*\n{1},\n*/", c(row), c(&[7; 8])))),
    ("C with characters", |b| rows(b, 16, |_, row| cells(row, ", ", |x| match x { 0..=10 => x.to_string(), b' ' | b'A'..=b'Z' => format!("'{}'", x as char), _ => format!("{x:#x}") }) + ",")),
    ("C with indexes", |b| rows(b, 4, |at, row| (at..).zip(row).map(|(at, x)| format!("[{at}] = {x:#04x}, ")).collect())),
    ("C in words", |b| rows(b, 16, |_, row| format!("0x{},", words(row, 4).replace(' ', ", 0x")))),
    ("C in octal", |b| rows(b, 16, |_, row| cells(row, ", ", |x| if x == 0 { "0".into() } else { format!("0{x:o}") }) + ",")),
    ("a C macro", |b| rows(b, 8, |_, row| format!("\t{}, \\", c(row)))),
    ("Rust", |b| rows(b, 8, |_, row| cells(row, " ", |x| format!("0x{x:02X}_u8,")))),
    ("Rust in binary", |b| rows(b, 4, |_, row| cells(row, " ", |x| format!("0b{:04b}_{:04b},", x >> 4, x & 15)))),
    ("Java", |b| rows(b, 16, |_, row| cells(row, " ", |x| format!("{},", x as i8)))),
    ("Java with casts", |b| rows(b, 8, |_, row| cells(row, " ", |x| format!("{}{x:#04x},", if x > 127 { "(byte) " } else { "" })))),
    ("Kotlin", |b| rows(b, 4, |_, row| cells(row, " ", |x| format!("{x:#04x}{},", if x > 127 { ".toByte()" } else { "" })))),
    ("F#", |b| rows(b, 8, |_, row| cells(row, " ", |x| format!("{x}uy;")))),
    ("Python's hex", |b| format!("[{}]\n", cells(b, ", ", |x| format!("'{x:#x}'")))),
    ("JSON", |b| format!("{{\"edid\": [{}], \"id\": 7}}\n", cells(b, ",", |x| x.to_string()))),
    ("a typed array in JSON", |b| format!("{{{}}}\n", (0..).zip(b).map(|(at, x)| format!("\"{at}\":{x}")).collect::<Vec<_>>().join(","))),
    ("Pascal", |b| rows(b, 16, |_, row| cells(row, ",", |x| format!("${x:02X}")) + ",")),
    ("Lisp", |b| rows(b, 16, |at, row| format!("{} ; {at}", cells(row, " ", |x| format!("#x{x:02X}"))))),
    ("Ada", |b| rows(b, 8, |at, row| format!("{} -- {at}", cells(row, " ", |x| format!("16#{x:02X}#,"))))),
    ("Basic", |b| rows(b, 8, |at, row| format!("{} DATA {}\nREM {1}", 100 + at, cells(row, ",", |x| format!("&H{x:X}"))))),
    ("assembler", |b| rows(b, 8, |_, row| format!("\tdb {} ; 01h, 02h", cells(row, ", ", |x| format!("{}{x:02X}h", if x >= 0xa0 { "0" } else { "" }))))),
];

#[rustfmt::skip]
const HARDWARE: &[Notation] = &[
    ("Verilog", |b| rows(b, 8, |_, row| cells(row, " ", |x| format!("8'h{x:02X},")))),
    ("Verilog's case", |b| rows(b, 1, |at, row| format!("8'h{:02x}: data <= 8'h{:02x};", at % 256, row[0]))),
    ("Verilog in decimal", |b| rows(b, 1, |at, row| format!("rom[{at}] = 8'd{};", row[0]))),
    ("Verilog in binary", |b| rows(b, 4, |_, row| cells(row, " ", |x| format!("8'b{x:08b},")))),
    ("readmemh", |b| rows(b, 128, |at, block| format!("@{at:04x}\n{}", hex(block, "\n")))),
    ("VHDL with indexes", |b| rows(b, 4, |at, row| (at..).zip(row).map(|(at, x)| format!("{at} => x\"{x:02X}\", ")).collect())),
    ("VHDL in binary", |b| rows(b, 4, |_, row| cells(row, " ", |x| format!("\"{x:08b}\",")))),
    ("MIF", |b| rows(b, 1, |at, row| format!("  {at:02X} : {:02X};", row[0]))),
    ("a device tree", |b| format!("edid = [{}];\n", table(b).trim_end())),
    ("ACPI", |b| rows(b, 8, |at, row| format!("/* {at:04X} */  {},  // {}", c(row), characters(row)))),
];

#[rustfmt::skip]
const STRINGS: &[Notation] = &[
    ("Python", |b| format!("b'{}'\n", b.escape_ascii())),
    ("Python in parts", |b| rows(b, 20, |at, row| format!("  b\"{}\"  # it's {at}", row.escape_ascii()))),
    ("C's strings", |b| rows(b, 16, |_, row| format!("\"{}\"", cells(row, "", |x| format!("\\x{x:02x}"))))),
    ("escapes with offsets", |b| rows(b, 16, |at, row| format!("{at:04x}  {}", cells(row, "", |x| format!("\\x{x:02x}"))))),
    ("octal escapes", |b| format!("edid: \"{}\"\n", escaped(b, |x| format!("\\{x:03o}")))),
    ("Lua", |b| format!("edid = \"{}\"\n", escaped(b, |x| format!("\\{x:03}")))),
    ("JavaScript", |b| format!("\"{}\"\n", escaped(b, |x| format!("\\u{x:04x}")))),
    ("Qt's log", |b| format!("\"{}\"\n", escaped(b, |x| format!("\\x{x:02X}\"\"")).replace("\"\"\\", "\\"))),
    ("Qt's settings", |b| format!("edid=@ByteArray({})\n", escaped(b, |x| format!("\\x{x:02x}")))),
    ("base64 in Java", |b| rows(b, 57, |_, row| format!("    \"{}\" +", STANDARD.encode(row)))),
];

#[rustfmt::skip]
const RECORDS: &[Notation] = &[
    ("Intel HEX", |b| intel(0, 4, &[0, 1]) + "\n" + &rows(b, 32, |at, row| intel(at, 0, row)) + ":00000001FF\n"),
    ("Intel HEX by the byte", |b| rows(b, 1, |at, row| intel(at, 0, row))),
    ("Intel HEX backwards", |b| rows(b, 16, |at, row| intel(at, 0, row)).lines().rev().map(|line| format!("{line}\n")).collect()),
    ("S-records", |b| rows(b, 28, |at, row| motorola(1, &(at as u16).to_be_bytes(), row)) + "S9030000FC\n"),
    ("long S-records", |b| rows(b, 16, |at, row| motorola(3, &(0x0800_0000 + at as u32).to_be_bytes(), row))),
];

pub fn intel(at: usize, kind: u8, data: &[u8]) -> String {
    let record = [&[data.len() as u8], &(at as u16).to_be_bytes()[..], &[kind], data].concat();
    format!(":{}{:02x}", hex(&record, ""), sum(&record).wrapping_neg()).to_uppercase()
}

fn motorola(kind: u8, address: &[u8], data: &[u8]) -> String {
    let record = [&[(address.len() + data.len() + 1) as u8], address, data].concat();
    format!("S{kind}{}{:02x}", hex(&record, ""), !sum(&record)).to_uppercase()
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

pub fn c(bytes: &[u8]) -> String {
    cells(bytes, ", ", |byte| format!("{byte:#04x}"))
}

fn ruler() -> String {
    hex(&Vec::from_iter(0..16), " ")
}

pub fn groups(bytes: &[u8], size: usize) -> String {
    bytes.chunks(size).map(|group| hex(group, "")).collect::<Vec<_>>().join(" ")
}

/// Groups with the low byte first.
fn words(bytes: &[u8], size: usize) -> String {
    groups(
        &bytes.chunks(size).flat_map(|word| word.iter().rev().copied()).collect::<Vec<_>>(),
        size,
    )
}

pub fn characters(bytes: &[u8]) -> String {
    cells(bytes, "", |byte| if (32..127).contains(&byte) { byte as char } else { '.' }.into())
}

fn escaped(bytes: &[u8], escape: fn(u8) -> String) -> String {
    cells(bytes, "", |byte| {
        if byte.is_ascii_alphanumeric() { (byte as char).into() } else { escape(byte) }
    })
}

/// Rows of sixteen, with `*` for those that repeat the one above.
fn starred(bytes: &[u8], row: fn(usize, &[u8]) -> String) -> String {
    let repeats = |at: usize| at >= 16 && bytes[at - 16..at] == bytes[at..at + 16];
    let lines = (0..bytes.len()).step_by(16).filter(|&at| !(repeats(at) && repeats(at - 16)));
    lines
        .map(|at| if repeats(at) { "*".into() } else { row(at, &bytes[at..at + 16]) } + "\n")
        .collect()
}

//! What happens to a text on its way to a file, with nothing lost.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::rows;

pub type Wrapping = (&'static str, fn(&str) -> Vec<u8>);

#[rustfmt::skip]
pub const ALL: &[Wrapping] = &[
    ("as it is", |text| text.into()),
    ("CRLF with a mark", |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("no last line end", |text| text.trim_end().into()),
    ("double spaced", |text| text.replace('\n', "\n\n").into()),
    ("no-break spaces", |text| text.replace(' ', "\u{a0}").into()),
    ("tabs as spaces", |text| text.replace('\t', "    ").into()),
    ("coloured", |text| each_line(text, |line| format!("\x1b[1;32m{line}\x1b[0m")).into()),
    ("quoted twice", |text| each_line(&message(text), |line| format!("> > {line}")).into()),
    ("UTF-8 message", |text| message(text).into()),
    ("Windows-1252 message", |text| message(text).chars().map(|c| u8::try_from(c).unwrap_or(0x92)).collect()),
    ("UTF-16LE message", |text| format!("\u{feff}{}", message(text)).encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("UTF-16BE message", |text| format!("\u{feff}{}", message(text)).encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("gzip", |text| gzip(text.as_bytes())),
    ("JSON", |text| json(text).into()),
    ("JSON with CRLF", |text| json(&text.replace('\n', "\r\n")).into()),
    ("an attachment", |text| attachment(text.as_bytes()).into()),
];

pub fn each_line(text: &str, change: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| change(line) + "\n").collect()
}

fn message(text: &str) -> String {
    format!(
        "Bonjour, voilà l’écran de Zoë – 60 Hz, ça dé ba fe:\n\n{text}\n\nMerci, André. Très déçu, 10 fois.\n"
    )
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn json(text: &str) -> String {
    serde_json::json!({ "rc": 0, "stdout": text, "took": 10 }).to_string()
}

pub fn attachment(bytes: &[u8]) -> String {
    let body = rows(bytes, 57, |_, row| STANDARD.encode(row));
    format!("Content-Transfer-Encoding: base64\n\n{body}\n--end--\n")
}

/// Breaks long lines at a space if there is one, as a mail client does.
pub fn wrapped(text: &str, width: usize) -> String {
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

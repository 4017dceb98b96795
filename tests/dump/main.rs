//! EDIDs as people paste and save them.

mod binary;
mod damage;
mod labels;
mod limits;
mod notations;
mod samples;
mod shapes;
mod wrappings;

use edidd::dump;

/// The EDIDs in an input, or the first error or warning.
fn edids(input: impl AsRef<[u8]>) -> Result<Vec<Vec<u8>>, String> {
    let bytes = |found: Result<dump::Found, dump::Error>| {
        let found = found.map_err(|error| error.to_string())?;
        found.warning.map_or(Ok(found.bytes), |warning| Err(warning.to_string()))
    };
    dump::find(input.as_ref()).into_iter().map(bytes).collect()
}

#[track_caller]
fn assert_says(input: impl AsRef<[u8]>, message: &str) {
    let said = edids(input).expect_err(message);
    assert!(said.contains(message), "{said:?} does not have {message:?}");
}

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/data/dumps/{name}")).unwrap()
}

fn sample(name: &str) -> String {
    let bytes = file(name);
    match bytes.strip_prefix(b"\xff\xfe") {
        Some(wide) => String::from_utf16(
            &wide.chunks(2).map(|unit| u16::from_le_bytes([unit[0], unit[1]])).collect::<Vec<_>>(),
        )
        .unwrap(),
        None => String::from_utf8(bytes).unwrap(),
    }
}

fn hex(bytes: &[u8], separator: &str) -> String {
    cells(bytes, separator, |byte| format!("{byte:02x}"))
}

fn cells(bytes: &[u8], separator: &str, cell: impl Fn(u8) -> String) -> String {
    bytes.iter().map(|&byte| cell(byte)).collect::<Vec<_>>().join(separator)
}

/// A line for each `width` bytes, from their offset and themselves.
fn rows(bytes: &[u8], width: usize, row: impl Fn(usize, &[u8]) -> String) -> String {
    bytes.chunks(width).enumerate().map(|(index, bytes)| row(index * width, bytes) + "\n").collect()
}

/// Sixteen bytes of hex to a line.
fn table(bytes: &[u8]) -> String {
    rows(bytes, 16, |_, row| hex(row, " "))
}

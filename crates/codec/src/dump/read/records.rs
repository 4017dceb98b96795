//! Reads the files of ROM programmers: Intel HEX and Motorola S-records. Each line has its own
//! length, address and checksum.

use crate::dump::text::{self, Span, hex_digit, is_break};
use crate::edid::framing::sum;

/// The file ends after this many lines with no record.
const MAX_OTHER_LINES: usize = 4;
/// A record holds at most 255 bytes, and no line with one is longer than this.
const MAX_LINE: usize = 1024;

enum Record {
    Data {
        address: u32,
        data: Vec<u8>,
    },
    /// This value is added to the addresses of the records that follow.
    Base(u32),
    End,
    Other,
}

/// Bytes at consecutive addresses.
#[derive(Default)]
pub(in crate::dump) struct Segment {
    address: u64,
    pub bytes: Vec<u8>,
    /// For each record, how many bytes come before it, and where it lies in the text.
    records: Vec<(u32, u32)>,
}

impl Segment {
    /// Returns the position in the text of the record that holds this byte.
    pub fn place_of(&self, byte: usize) -> usize {
        let after = self.records.partition_point(|&(first, _)| first as usize <= byte);
        self.records[after - 1].1 as usize
    }
}

pub(in crate::dump) struct Image {
    pub segments: Vec<Segment>,
    /// The start positions of the lines between the records that are not valid records.
    pub bad_lines: Vec<usize>,
    pub end: usize,
}

pub(super) fn is_record(text: &[u8]) -> bool {
    text.get(1..9).is_some_and(|start| start.iter().all(u8::is_ascii_hexdigit))
        && parse(text).is_some()
}

/// The file whose first record starts at `start`.
pub(in crate::dump) fn read(text: &[u8], start: usize) -> Image {
    let (mut pieces, mut all): (Vec<(u64, Span, u32)>, Vec<u8>) = (Vec::new(), Vec::new());
    let (mut bad_lines, mut pending, mut base) = (Vec::new(), Vec::new(), 0);
    let (mut at, mut end) = (start, start);
    while at < text.len() && pending.len() <= MAX_OTHER_LINES {
        let len = text[at..].iter().take(MAX_LINE).take_while(|&&byte| !is_break(byte)).count();
        let line = &text[at..at + len];
        let mut signs = (0..len).filter(|&sign| line[sign].eq_ignore_ascii_case(&text[start]));
        match signs.find_map(|sign| parse(&line[sign..])) {
            Some(record) => {
                bad_lines.append(&mut pending);
                end = at + len;
                match record {
                    Record::Data { address, data } => {
                        pieces.push((
                            base + u64::from(address),
                            all.len()..all.len() + data.len(),
                            at as u32,
                        ));
                        all.extend(data);
                    }
                    Record::Base(address) => base = address.into(),
                    Record::End => break,
                    Record::Other => {}
                }
            }
            None => pending.extend(text::words(line, 0..len).next().map(|_| at)),
        }
        at += len + 1;
    }
    bad_lines.extend(pending.first());
    Image { segments: join(pieces, &all), bad_lines, end }
}

fn join(mut pieces: Vec<(u64, Span, u32)>, all: &[u8]) -> Vec<Segment> {
    pieces.retain(|(_, data, _)| !data.is_empty());
    pieces.sort_by_key(|&(address, ..)| address);
    pieces.dedup_by(|a, b| a.0 == b.0 && all[a.1.clone()] == all[b.1.clone()]);
    let (mut segments, mut segment) = (Vec::new(), Segment::default());
    // A segment that is too short for a header is of no use, and a crafted file has millions.
    let mut keep =
        |segment: Segment| segments.extend((segment.bytes.len() >= 8).then_some(segment));
    for (address, data, at) in pieces {
        if address != segment.address + segment.bytes.len() as u64 {
            keep(std::mem::replace(&mut segment, Segment { address, ..Segment::default() }));
        }
        segment.records.push((segment.bytes.len() as u32, at));
        segment.bytes.extend(&all[data]);
    }
    keep(segment);
    segments
}

/// Parses the record at the start of `text`, if its length and its checksum are right.
fn parse(text: &[u8]) -> Option<Record> {
    match text {
        [b':', digits @ ..] => intel(&bytes(digits)?),
        [b'S' | b's', kind @ b'0'..=b'9', digits @ ..] => motorola(kind - b'0', &bytes(digits)?),
        _ => None,
    }
}

fn bytes(text: &[u8]) -> Option<Vec<u8>> {
    let digits: Vec<u8> = text.iter().take(MAX_LINE).map_while(|&byte| hex_digit(byte)).collect();
    let (pairs, odd) = digits.as_chunks();
    odd.is_empty().then(|| pairs.iter().map(|[high, low]| high << 4 | low).collect())
}

fn big_endian(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

fn intel(record: &[u8]) -> Option<Record> {
    let [len, high, low, kind, data @ .., _] = record else { return None };
    (usize::from(*len) == data.len() && sum(record) == 0).then_some(())?;
    match (kind, len) {
        (0, 1..) => Some(Record::Data { address: big_endian(&[*high, *low]), data: data.to_vec() }),
        (1, 0) => Some(Record::End),
        (2, 2) => Some(Record::Base(big_endian(data) << 4)),
        (4, 2) => Some(Record::Base(big_endian(data) << 16)),
        (3 | 5, 4) => Some(Record::Other),
        _ => None,
    }
}

fn motorola(kind: u8, record: &[u8]) -> Option<Record> {
    let [len, body @ .., _] = record else { return None };
    (usize::from(*len) == body.len() + 1 && sum(record) == 0xff).then_some(())?;
    Some(match kind {
        1..=3 => {
            let (address, data) = body.split_at_checked(usize::from(kind) + 1)?;
            Record::Data { address: big_endian(address), data: data.to_vec() }
        }
        7..=9 => Record::End,
        _ => Record::Other,
    })
}

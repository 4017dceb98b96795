//! Replaces the serial numbers in a report. Equal serials stay equal, and different ones stay different.
//!
//! The bytes are changed in place, and each checksum stays as right or as wrong as it was, so that
//! the diagnosis is the same. A stand-in is a running number, and so says nothing about the serial.

use std::ops::Range;

use crate::edid::base::Descriptor;
use crate::edid::framing::{self, BLOCK_LEN, HEADER, tag};
use crate::edid::{AnyPart, Edid, displayid, placeholder};
use crate::edit::strings_serials;
use crate::monitor::Monitor;

/// These are the digits of a stand-in, with `X` as zero. No text made of them counts as a
/// placeholder.
const DIGITS: &[u8] = b"XBCDFGHJKLMPQRSTVWZ";
const FIRST_NUMBER: u32 = 1_000_000_000;
/// A shorter serial would be found elsewhere by chance.
const MIN_SEARCHED_LEN: usize = 4;

#[derive(Default)]
pub struct StandIns {
    texts: Vec<String>,
    /// The serial numbers and container ids, as they are stored.
    numbers: Vec<Vec<u8>>,
    /// The real id of each monitor so far, and the id that it has in the report.
    ids: Vec<(String, String)>,
}

/// The place of a serial in its list, counting from 1. A new one is appended.
fn rank<T: PartialEq>(known: &mut Vec<T>, serial: T) -> usize {
    known.iter().position(|other| *other == serial).map(|at| at + 1).unwrap_or_else(|| {
        known.push(serial);
        known.len()
    })
}

impl StandIns {
    /// This also accepts bytes that are too short or too damaged to be an EDID.
    pub fn edid(&mut self, real: &[u8]) -> Vec<u8> {
        let mut bytes = real.to_vec();
        bytes.resize(real.len().next_multiple_of(BLOCK_LEN), 0);
        let padded = bytes.clone();
        // A reader that wraps around repeats the base block, and a wrong count hides extensions.
        let mut starts = vec![0];
        starts.extend(
            (BLOCK_LEN..real.len())
                .step_by(BLOCK_LEN)
                .filter(|&at| real[at..].starts_with(&HEADER)),
        );
        for (&start, &end) in starts.iter().zip(starts[1..].iter().chain([&bytes.len()])) {
            self.replace_all(&padded[start..end], &mut bytes[start..end]);
        }
        for (old, new) in padded.chunks(BLOCK_LEN).zip(bytes.chunks_mut(BLOCK_LEN)) {
            if old[0] == tag::DISPLAYID {
                let end = displayid::checksum_at(old);
                keep_sum(&old[1..=end], &mut new[1..=end]);
            }
            keep_sum(old, new);
        }
        bytes.truncate(real.len());
        if let [Ok(real), Ok(hidden)] = [real, &bytes].map(Edid::parse) {
            self.ids.push((Monitor::from(&real).id, Monitor::from(&hidden).id));
        }
        bytes
    }

    /// Call it after [`StandIns::edid`] has seen every EDID.
    pub fn id(&mut self, real: &str) -> String {
        let known = self.ids.iter().find(|(id, _)| id == real).map(|(_, hidden)| hidden.clone());
        let vendor = real.split('-').next().unwrap_or_default();
        known.unwrap_or_else(|| format!("{vendor}-ABSENT-{}", rank(&mut self.texts, real.into())))
    }

    fn replace_all(&mut self, real: &[u8], bytes: &mut [u8]) {
        let mut readable = real[..real.len().min(crate::edid::MAX_LEN)].to_vec();
        let Some(header) = readable.first_chunk_mut() else { return };
        *header = HEADER;
        crate::edit::recount(&mut readable);
        let Ok(edid) = Edid::parse(&readable) else { return };

        let mut replacements = Vec::new();
        for part in edid.parts() {
            for name in ["serial_number", "container_id"] {
                replacements.extend(
                    field(&part, name).and_then(|at| Some((self.number(&real[at.clone()])?, at))),
                );
            }
        }
        for part in edid.descriptors() {
            if let Descriptor::Serial(serial) = &part.content {
                let at = part.offset + 5..part.range().end;
                replacements.extend(
                    self.text(&serial.text).map(|text| (text + "\n").into_bytes()).zip(Some(at)),
                );
                erase(bytes, real, serial.text.as_bytes());
            }
        }
        for part in edid.displayid_data_blocks() {
            if let displayid::DataBlock::Serial(serial) = &part.content {
                let at = part.offset + displayid::DATA_HEADER_LEN..part.range().end;
                replacements.extend(self.text(&serial.text).map(String::into_bytes).zip(Some(at)));
                erase(bytes, real, serial.text.as_bytes());
            }
        }
        let number = edid.base().serial_number;
        if number > 0xffff && !placeholder::is_serial_number(number) {
            let (decimal, hex) = (number.to_string(), format!("{number:08X}"));
            let forms = [&number.to_le_bytes(), decimal.as_bytes(), hex.as_bytes()];
            forms.into_iter().for_each(|form| erase(bytes, real, form));
        }
        for block in edid.blocks().iter().filter(|it| it.bytes[0] == tag::LOCALIZED_STRINGS) {
            strings_serials(block.bytes)
                .into_iter()
                .for_each(|at| bytes[block.offset..][at].fill(0));
        }
        for (stand_in, at) in replacements {
            let mut stand_in = stand_in.into_iter();
            bytes[at].fill_with(|| stand_in.next().unwrap_or(b' '));
        }
    }

    /// Returns `None` for a placeholder, which stays.
    fn number(&mut self, real: &[u8]) -> Option<Vec<u8>> {
        let is_placeholder = match real.try_into() {
            Ok(number) => placeholder::is_serial_number(u32::from_le_bytes(number)),
            Err(_) => real.iter().all(|&byte| byte == 0),
        };
        let rank = (!is_placeholder).then(|| rank(&mut self.numbers, real.to_vec()))?;
        Some((FIRST_NUMBER + rank as u32).to_le_bytes().into())
    }

    /// The length stays, because the id of some monitors depends on it.
    fn text(&mut self, real: &str) -> Option<String> {
        let mut rest =
            (!placeholder::is_serial_text(real)).then(|| rank(&mut self.texts, real.into()))?;
        let mut digits = Vec::new();
        while rest > 0 || digits.len() < real.chars().count() {
            digits.insert(0, DIGITS[rest % DIGITS.len()]);
            rest /= DIGITS.len();
        }
        String::from_utf8(digits).ok()
    }
}

fn field(part: &AnyPart, name: &str) -> Option<Range<usize>> {
    part.fields().into_iter().find(|(own, _)| *own == name).map(|(_, at)| at)
}

/// Erases other copies of a serial, which manufacturers put into their own proprietary blocks.
fn erase(bytes: &mut [u8], real: &[u8], serial: &[u8]) {
    let is_placeholder = str::from_utf8(serial).is_ok_and(placeholder::is_serial_text);
    if serial.len() >= MIN_SEARCHED_LEN && !is_placeholder {
        memchr::memmem::find_iter(real, serial)
            .for_each(|at| bytes[at..][..serial.len()].fill(b'X'));
    }
}

fn keep_sum(old: &[u8], new: &mut [u8]) {
    let excess = framing::sum(new).wrapping_sub(framing::sum(old));
    new.last_mut().into_iter().for_each(|last| *last = last.wrapping_sub(excess));
}

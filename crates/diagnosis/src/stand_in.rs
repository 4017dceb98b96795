//! Chooses the stand-ins for the serials in a report. Equal serials stay equal, and different ones
//! stay different. A stand-in is a running number, and so says nothing about the serial.

use std::collections::HashMap;

use edidd_codec::edid::framing::BLOCK_LEN;
use edidd_codec::edid::{Edid, placeholder};
use edidd_codec::edit::{Serial, anonymize};
use edidd_codec::monitor::Monitor;

/// These are the digits of a stand-in, with `X` as zero. No text made of them counts as a
/// placeholder.
const DIGITS: &[u8] = b"XBCDFGHJKLMPQRSTVWZ";
const WEEK_AT: usize = 16;
const FIRST_NUMBER: u32 = 1_000_000_000;

#[derive(Default)]
pub struct StandIns {
    texts: Vec<String>,
    /// The serial numbers and container ids, as they are stored.
    numbers: Vec<Vec<u8>>,
    /// Each anonymous copy so far, with the different EDIDs that have led to it.
    originals: HashMap<Vec<u8>, Vec<Vec<u8>>>,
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
        let mut bytes = anonymize(real, &mut |serial| match serial {
            Serial::Text(text) => Some(self.text(text)),
            Serial::Number(number) => Some(self.number(number)),
        });
        // `doctor` compares EDIDs, so those that differed only in what is blanked get a running
        // number in place of the week.
        let earlier = rank(self.originals.entry(bytes.clone()).or_default(), real.to_vec()) - 1;
        for (at, change) in [(WEEK_AT, earlier), (BLOCK_LEN - 1, earlier.wrapping_neg())] {
            bytes.get_mut(at).into_iter().for_each(|byte| *byte = byte.wrapping_add(change as u8));
        }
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

    /// A placeholder stays.
    fn number(&mut self, real: &[u8]) -> Vec<u8> {
        let is_placeholder = match real.try_into() {
            Ok(number) => placeholder::is_serial_number(u32::from_le_bytes(number)),
            Err(_) => real.iter().all(|&byte| byte == 0),
        };
        if is_placeholder {
            return real.into();
        }
        (FIRST_NUMBER + rank(&mut self.numbers, real.to_vec()) as u32).to_le_bytes().into()
    }

    /// The length stays, because the id of some monitors depends on it.
    fn text(&mut self, real: &str) -> Vec<u8> {
        if placeholder::is_serial_text(real) {
            return real.into();
        }
        let (mut rest, mut digits) = (rank(&mut self.texts, real.into()), Vec::new());
        while rest > 0 || digits.len() < real.chars().count() {
            digits.insert(0, DIGITS[rest % DIGITS.len()]);
            rest /= DIGITS.len();
        }
        digits
    }
}

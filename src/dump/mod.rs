//! Finds EDIDs in whatever people save or paste: the bytes themselves, a log, a hex dump, source
//! code, a registry export.
//!
//! There is no parser for each tool. The header shows where an EDID starts and in which notation.
//! From there the text is read in a few general ways, and the checksums tell which one is right.
//!
//! ```
//! let bytes = std::fs::read("tests/data/sony-tv.bin")?;
//! let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
//! let text = format!("HDMI-1 connected\n\tEDID:\n\t\t{hex}\n");
//!
//! let found = edidd::dump::find(text.as_bytes()).remove(0)?;
//! assert_eq!((found.label.as_deref(), found.bytes), (Some("HDMI-1"), bytes));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod collector;
mod encoding;
mod label;
mod notation;
mod reading;

use std::collections::HashSet;

use crate::edid::{self, framing};
use notation::Notation;

/// The size of the largest input.
pub const MAX_LEN: usize = 64 << 20;

/// More work than this many times the text's size is a sign of crafted input.
const MAX_WORK_FACTOR: usize = 32;
const MAX_DAMAGED_HEADERS: usize = 256;

/// An EDID that was found.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Its bytes, which [`Edid::parse`](crate::Edid::parse) accepts.
    pub bytes: Vec<u8>,
    /// The output that the text names before it, such as `HDMI-1`.
    pub label: Option<String>,
}

/// Why an input, or one EDID in it, could not be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// More than 64 MiB.
    #[error("too large: the limit for a dump is 64 MiB")]
    TooLarge,
    /// It is not text, and no EDID either.
    #[error(transparent)]
    Binary(edid::Error),
    /// It is text, with no EDID in it.
    #[error(
        "no EDID found up to line {lines}: the header 00 FF FF FF FF FF FF 00 is not there in hex, octal, decimal or base64 (xrandr prints it only with --verbose)"
    )]
    #[non_exhaustive]
    NotFound {
        /// The number of lines.
        lines: usize,
    },
    /// An EDID ends in the middle of a block.
    #[error(
        "line {last_line}: the EDID that starts on line {first_line} is cut off after {len} bytes, in the middle of a block of 128: a line may be missing, so copy it again in full"
    )]
    #[non_exhaustive]
    CutOff {
        /// The line of its header, from 1.
        first_line: usize,
        /// The line of its last byte.
        last_line: usize,
        /// The bytes that are there.
        len: usize,
    },
    /// The text would take far more work than its size warrants.
    #[error("line {line}: giving up, since the dumps up to here overlap or repeat beyond reason")]
    #[non_exhaustive]
    Tangled {
        /// Where reading stopped.
        line: usize,
    },
}

/// Each EDID in `input` once, in order, and an error for each that cannot be read. The list is
/// never empty.
pub fn find(input: &[u8]) -> Vec<Result<Found, Error>> {
    if input.len() > MAX_LEN {
        return vec![Err(Error::TooLarge)];
    }
    let binary = || match framing::check(input) {
        Ok(()) => Ok(Found { bytes: input.to_vec(), label: None }),
        Err(error) => Err(Error::Binary(error)),
    };
    if framing::has_header(input) || input.iter().all(|&byte| byte == 0 || byte == 0xff) {
        return vec![binary()];
    }
    let text = encoding::to_ascii(input);
    let mut found = search(&text);
    for undo in [encoding::without_quoted_printable, encoding::unwrapped] {
        if !found.iter().all(is_flawless)
            && let Some(again) = undo(&text).map(|text| search(&text))
            && good_blocks(&again) > good_blocks(&found)
        {
            found = again;
        }
    }
    if found.is_empty() {
        found.push(match encoding::is_text(&text) {
            true => damaged_header(&text)
                .ok_or(Error::NotFound { lines: 1 + newlines(text.trim_ascii_end()) }),
            false => binary(),
        });
    }
    found
}

fn is_flawless(found: &Result<Found, Error>) -> bool {
    found.as_ref().is_ok_and(|found| {
        framing::good_blocks(&found.bytes) >= framing::announced_blocks(&found.bytes)
    })
}

fn good_blocks(found: &[Result<Found, Error>]) -> usize {
    found.iter().flatten().map(|found| framing::good_blocks(&found.bytes)).sum()
}

fn newlines(text: &[u8]) -> usize {
    text.iter().filter(|&&byte| byte == b'\n').count()
}

fn search(text: &[u8]) -> Vec<Result<Found, Error>> {
    let (mut all, mut seen) = (Vec::new(), HashSet::new());
    // It outlasts a header that turns out to start no dump.
    let mut label = None;
    let (mut position, mut line, mut work, mut kept) = (0, 1, 0, 0);
    while let Some((start, notation)) = Notation::next_header(text, position) {
        let before = &text[position..start];
        line += newlines(before);
        label = label::last_in(before).or(label);
        let read = reading::best(text, start, notation, &mut work);
        if work.max(kept * MAX_WORK_FACTOR) > MAX_WORK_FACTOR * (text.len() + (1 << 20)) {
            all.push(Err(Error::Tangled { line }));
            break;
        }
        position = read.end.max(start + 1);
        let last_line = line + newlines(&text[start..position]);
        match read.cut_off {
            Some(len) => all.push(Err(Error::CutOff { first_line: line, last_line, len })),
            None if framing::check(&read.bytes).is_ok() && seen.insert(read.bytes.clone()) => {
                kept += read.bytes.len();
                all.push(Ok(Found { bytes: read.bytes, label: label.take() }));
            }
            None => {}
        }
        line = last_line;
        label = label.filter(|_| read.cut_off.is_some_and(|len| len < framing::BLOCK_LEN));
    }
    // Beside a real dump, a header on its own is a mention in a sentence.
    if all.iter().any(Result::is_ok) {
        all.retain(|found| !matches!(found, Err(Error::CutOff { len, .. }) if *len <= 2 * framing::HEADER.len()));
    }
    all
}

/// The kernel logs an EDID just when it is damaged. Runs of FF look like a damaged header too, so
/// the block's sum has to confirm it.
fn damaged_header(text: &[u8]) -> Option<Found> {
    Notation::near_headers(text).take(MAX_DAMAGED_HEADERS).find_map(|(start, notation)| {
        let bytes = reading::best(text, start, notation, &mut 0).bytes;
        let body = bytes.get(framing::HEADER.len()..framing::BLOCK_LEN)?;
        let header_sum = 0_u8.wrapping_sub(framing::sum(body));
        let sums = [framing::sum(&framing::HEADER), framing::sum(&bytes[..framing::HEADER.len()])];
        let is_edid =
            sums.contains(&header_sum) && edid::Edid::parse(&bytes).ok()?.base().version.major == 1;
        is_edid.then(|| Found { bytes, label: label::last_in(&text[..start]) })
    })
}

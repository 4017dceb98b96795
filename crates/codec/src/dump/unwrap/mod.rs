//! The first layer turns a file into text, in one fixed sequence: gzip, the encoding, and colour
//! codes. If that text has no flawless dump, it is searched with its escapes decoded, with its
//! broken lines joined, and for files in base64.

mod attachment;
mod encoding;
mod escapes;
mod gzip;
mod lines;

use std::borrow::Cow;
use std::collections::HashSet;

use super::budget::Budget;
use super::confirm::binary;
use super::search::Reading;
use super::text::{LineCounter, contains};
use super::{Error, Findings, bad_header, search};
use crate::edid;
use crate::edid::framing::{self, BLOCK_LEN};

/// A container's log is JSON, and people paste it into JSON again.
const MAX_ESCAPINGS: usize = 2;

/// The text of a file that may be compressed with gzip, or be in UTF-16.
pub fn text_of(input: &[u8], max_len: usize) -> Result<String, Error> {
    Ok(encoding::decode(&gzip::unpack(input, max_len)?).into())
}

/// The list is never empty.
pub(super) fn find(input: &[u8], max_len: usize) -> Result<Findings, Error> {
    let input = gzip::unpack(input, max_len)?;
    find_unpacked(&input, true, &mut Budget::for_input(input.len()))
}

fn find_unpacked(input: &[u8], is_outermost: bool, budget: &mut Budget) -> Result<Findings, Error> {
    let found = binary::find(input);
    if input.starts_with(gzip::GZIP) {
        return Err(Error::TooDeep);
    } else if !found.is_empty() {
        return Ok(found);
    } else if input.iter().all(|&byte| byte == 0 || byte == 0xff) {
        return Err(no_edid_in_binary(input));
    } else if !encoding::is_text(input) {
        // An uncompressed archive is a binary file, but the text files in it can be read as they are.
        let found = search::all(input, budget).findings;
        return if found.is_empty() { Err(no_edid_in_binary(input)) } else { Ok(found) };
    }

    let text = encoding::to_ascii(input);
    let mut best = search::all(&text, budget);
    // An escaped line break may hide a label or another dump.
    let (has_escaped_breaks, mut plain) = (contains(&text, br"\n"), Cow::Borrowed(&*text));
    for _ in 0..MAX_ESCAPINGS {
        let is_wanted = has_escaped_breaks || !best.is_flawless();
        let Some(inner) = is_wanted.then(|| escapes::backslashes(&plain)).flatten() else { break };
        plain = inner.into();
        let again = search::all(&plain, budget);
        if !again.findings.is_empty() && again.merit >= best.merit {
            best = again;
        }
    }
    // When rows are joined, their offsets can no longer be seen.
    let is_better = |again: &Reading| again.merit.has_more_blocks_than(best.merit);
    let joined = (!best.is_flawless()).then(|| lines::rejoined(&text)).flatten();
    let joined = joined.map(|joined| search::all(&joined, budget)).filter(is_better);

    let mut found = joined.unwrap_or(best).findings;
    if found.is_empty() && is_outermost {
        found = attached(&plain, budget)?;
    }
    if found.is_empty() {
        let lines = || LineCounter::new(&text).line_of(text.trim_ascii_end().len());
        let cause = bad_header::find(&plain, budget);
        found.push(cause.unwrap_or_else(|| Err(Error::NotFound { lines: lines() })));
    }
    Ok(found)
}

/// Returns the EDIDs in the text's stretches of base64, or else the reason why one stretch holds no
/// complete EDID.
fn attached(text: &[u8], budget: &mut Budget) -> Result<Findings, Error> {
    let (mut all, mut seen, mut cause) = (Findings::new(), HashSet::new(), None);
    for content in attachment::all(text) {
        for found in find_unpacked(&content, false, budget).unwrap_or_else(|it| vec![Err(it)]) {
            match found {
                // If the base64 of a binary file is damaged, only the checksums show it.
                Ok(found) if found.warning.is_none() && !has_right_sums(&found.bytes) => {}
                Ok(found) => all.extend(seen.insert(found.bytes.clone()).then_some(Ok(found))),
                Err(limit @ Error::Tangled { .. }) => return Err(limit),
                Err(Error::NotFound { .. } | Error::Binary(_)) => {}
                Err(error) => cause = cause.or(Some(error)),
            }
        }
    }
    Ok(if all.is_empty() { cause.into_iter().map(Err).collect() } else { all })
}

fn has_right_sums(edid: &[u8]) -> bool {
    edid.len() == BLOCK_LEN * framing::good_blocks(edid)
}

fn no_edid_in_binary(input: &[u8]) -> Error {
    let start = &input[..input.len().min(edid::MAX_LEN)];
    gzip::other_format(input)
        .unwrap_or(Error::Binary(framing::check(start).err().unwrap_or(edid::Error::NoHeader)))
}

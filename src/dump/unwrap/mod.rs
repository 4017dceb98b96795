//! The first layer removes the wrappings around a text, such as gzip, base64 and escapes, and
//! searches for EDIDs after each step.

mod attachment;
mod encoding;
mod escapes;
mod gzip;
mod lines;
mod markup;

use std::borrow::Cow;
use std::collections::HashSet;

use super::budget::Budget;
use super::confirm::binary;
use super::search::Reading;
use super::text::{LineCounter, contains};
use super::{Error, Findings, bad_header, search};
use crate::edid;
use crate::edid::framing::{self, BLOCK_LEN};

const MAX_DEPTH: usize = 8;

/// Takes one wrapping off a text, if the text has it.
type Undo = fn(&[u8]) -> Option<Vec<u8>>;

/// Backslashes come last, since in a byte string they are the data.
const WRAPPINGS: [Undo; 5] = [
    escapes::quoted_printable,
    markup::html,
    lines::patched,
    escapes::percent,
    escapes::backslashes,
];

/// These are line breaks that are escaped, or that only continue a line. They may hide a label or
/// another dump.
const ODD_BREAKS: [&[u8]; 5] = [br"\n", b"%0A", b"<br", b"&#10;", b"=\n"];

/// The text of a file that may be compressed with gzip, or have another encoding than UTF-8.
#[cfg(feature = "programs")]
pub(crate) fn text_of(input: &[u8]) -> Result<String, Error> {
    let unpacked = gzip::unpack(input, &mut Budget::for_input(input.len(), super::MAX_LEN))?;
    let bytes = unpacked.as_deref().unwrap_or(input);
    Ok(match str::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => text.trim_start_matches('\u{feff}').to_owned(),
        _ => String::from_utf8_lossy(&encoding::to_ascii(bytes)).into(),
    })
}

/// Finds the EDIDs in `input`, from which `depth` wrappings have already been removed. The list is
/// never empty.
pub(super) fn find(input: &[u8], depth: usize, budget: &mut Budget) -> Result<Findings, Error> {
    if depth > MAX_DEPTH {
        return Err(Error::TooDeep);
    }
    if let Some(unpacked) = gzip::unpack(input, budget)? {
        return find(&unpacked, depth + 1, budget);
    }
    let found = binary::find(input);
    if !found.is_empty() {
        return Ok(found);
    }
    if input.iter().all(|&byte| byte == 0 || byte == 0xff) {
        return Err(no_edid_in_binary(input));
    }
    let text = encoding::to_ascii(input);
    if !encoding::is_text(&text) {
        // An uncompressed archive is a binary file, but the text files in it can be read as they
        // are.
        let found = search::all(&text, budget).findings;
        return Ok(if found.is_empty() { vec![Err(no_edid_in_binary(input))] } else { found });
    }
    let (mut best, innermost) = peel(&text, depth, budget)?;
    if !best.is_flawless()
        && let Some(joined) = lines::rejoined(&text)
    {
        // When rows are joined, their offsets can no longer be seen.
        let (again, _) = peel(&joined, depth, budget)?;
        if again.merit.has_more_blocks_than(best.merit) {
            best = again;
        }
    }
    let mut found = best.findings;
    if found.is_empty() {
        found = attached(&innermost, depth, budget)?;
    }
    if found.is_empty() {
        let cause = bad_header::find(&innermost, budget);
        let lines = || LineCounter::new(&text).line_of(text.trim_ascii_end().len());
        found.push(cause.unwrap_or_else(|| Err(Error::NotFound { lines: lines() })));
    }
    Ok(found)
}

/// Searches the text as it is, and again after removing each wrapping. Returns the best findings,
/// and the text that was left.
fn peel<'t>(
    text: &'t [u8],
    mut depth: usize,
    budget: &mut Budget,
) -> Result<(Reading, Cow<'t, [u8]>), Error> {
    let mut best = search::all(text, budget);
    let mut text = Cow::Borrowed(text);
    let has_hidden_lines = ODD_BREAKS.iter().any(|escape| contains(&text, escape));
    while !budget.is_spent() && (has_hidden_lines || !best.is_flawless()) {
        let Some(inner) = WRAPPINGS.iter().find_map(|undo| undo(&text)) else { break };
        depth += 1;
        if depth > MAX_DEPTH && best.merit.good_blocks == 0 {
            return Err(Error::TooDeep);
        } else if depth > MAX_DEPTH {
            break;
        }
        text = encoding::normalized(inner).into();
        let found = search::all(&text, budget);
        if !found.findings.is_empty() && found.merit >= best.merit {
            best = found;
        }
    }
    Ok((best, text))
}

/// Returns the EDIDs in the text's stretches of base64, or else the reason why one stretch holds no
/// complete EDID.
fn attached(text: &[u8], depth: usize, budget: &mut Budget) -> Result<Findings, Error> {
    let (mut all, mut seen, mut cause) = (Findings::new(), HashSet::new(), None);
    for content in attachment::all(text) {
        for found in find(&content, depth + 1, budget).unwrap_or_else(|error| vec![Err(error)]) {
            match found {
                // If the base64 of a binary file is damaged, only the checksums show it.
                Ok(found) if found.warning.is_none() && !has_right_sums(&found.bytes) => {}
                Ok(found) => all.extend(seen.insert(found.bytes.clone()).then_some(Ok(found))),
                Err(limit @ (Error::TooLarge | Error::TooDeep | Error::Tangled { .. })) => {
                    return Err(limit);
                }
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

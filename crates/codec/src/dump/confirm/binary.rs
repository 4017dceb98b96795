//! Reads binary input: a file that is one EDID, several EDIDs in a row, or another file with EDIDs
//! inside it.

use std::collections::HashSet;

use super::{has_extension_tag, has_known_version, is_sound};
use crate::dump::text::Span;
use crate::dump::{Error, Findings, Found};
use crate::edid::MAX_LEN;
use crate::edid::framing::{self, BLOCK_LEN, HEADER};

pub(in crate::dump) fn find(input: &[u8]) -> Findings {
    let found = |bytes: &[u8]| Ok(Found { bytes: bytes.to_vec(), label: None, warning: None });
    let mut seen = HashSet::new();
    if !framing::has_header(input) {
        let edids = inside(input, 0).map(|edid| &input[edid]);
        return edids.filter(|edid| seen.insert(*edid)).map(found).collect();
    }
    if input.len() < BLOCK_LEN {
        return Vec::from_iter(framing::check(input).err().map(|why| Err(Error::Binary(why))));
    }
    // Tools often read the same EDID twice, wholly or in part. That counts as one EDID with
    // trailing bytes.
    let first = &input[..len_of(input)];
    let is_other = |edid: &Span| {
        let edid = &input[edid.clone()];
        let is_whole = |edid| framing::good_blocks(edid) == framing::announced_blocks(edid);
        edid[..BLOCK_LEN] != first[..BLOCK_LEN]
            || edid != first && is_whole(edid) && is_whole(first)
    };
    let mut others = inside(input, first.len()).filter(is_other).peekable();
    let with_rest = &input[..others.peek().map_or(input.len(), |next| next.start)];
    let others = others.map(|edid| &input[edid]).filter(|edid| seen.insert(*edid));
    let first = if with_rest.len() <= MAX_LEN { with_rest } else { first };
    [first].into_iter().chain(others).map(found).collect()
}

/// Finds the EDIDs from a position on. Programs contain the header as a constant, so a header alone
/// is not enough. An EDID must also show two of these three signs: it has a valid checksum, it has
/// a known version, or it starts exactly at `from` or at the end of the previous EDID.
pub(super) fn inside(input: &[u8], from: usize) -> impl Iterator<Item = Span> {
    let mut end = from;
    memchr::memmem::find_iter(input, &HEADER[..7]).filter_map(move |start| {
        let base = input.get(start..start + BLOCK_LEN).filter(|base| base.starts_with(&HEADER))?;
        let signs = [is_sound(base), has_known_version(base), start == end];
        (start >= end && signs.into_iter().filter(|&sign| sign).count() >= 2).then(|| {
            end = start + len_of(&input[start..]);
            start..end
        })
    })
}

/// Returns the length of the EDID that starts `bytes`, counting only the extension blocks that are
/// present.
fn len_of(bytes: &[u8]) -> usize {
    let is_own = |block: &&[u8; BLOCK_LEN]| {
        !block.starts_with(&HEADER) && (has_extension_tag(*block) || is_sound(*block))
    };
    BLOCK_LEN * (1 + framing::blocks(bytes)[1..].iter().take_while(is_own).count())
}

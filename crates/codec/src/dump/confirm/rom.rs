//! Judges the EDIDs in a ROM file. Each record has a checksum of its own, so the only possible
//! damage is that whole records are missing.

use super::verdict::INCOMPLETE;
use super::{Flaw, Verdict};
use crate::dump::read::records::{Image, Segment};
use crate::edid::framing::{self, BLOCK_LEN, HEADER};

const BAD_RECORD: &str = "a record has a wrong length or sum";
const GAP: &str = "the record that should follow is missing";

pub(in crate::dump) fn judge(image: &Image) -> Vec<Verdict> {
    let mut verdicts = Vec::new();
    for (index, segment) in image.segments.iter().enumerate() {
        let mut starts = memchr::memmem::find_iter(&segment.bytes, &HEADER).peekable();
        while let Some(start) = starts.next() {
            let rest = &segment.bytes[start..];
            let announced = BLOCK_LEN * framing::announced_blocks(rest);
            // The bytes of a header can also occur inside an EDID's data, but not at the start of
            // one of its blocks.
            while starts
                .next_if(|next| next - start < announced && (next - start) % BLOCK_LEN != 0)
                .is_some()
            {}
            let len = announced.min(starts.peek().map_or(rest.len(), |next| next - start));
            let mut verdict = whole(segment, start, len);
            if len < announced {
                let is_last = index + 1 == image.segments.len() || len < rest.len();
                verdict.flaw = Some(shortfall(image, &verdict, is_last));
            }
            verdicts.push(verdict);
        }
    }
    // Records may come in any order, but the search expects the order of their positions in the
    // text.
    verdicts.sort_by_key(|verdict| verdict.span.start);
    verdicts
}

fn whole(segment: &Segment, start: usize, len: usize) -> Verdict {
    let [first, last] = [start, start + len - 1].map(|byte| segment.place_of(byte));
    let bytes = segment.bytes[start..start + len].to_vec();
    Verdict {
        bytes,
        span: first..last.max(first),
        header_end: first,
        has_offsets: true,
        flaw: None,
    }
}

/// Explains why an EDID ends early. `is_last` says that no records follow at higher addresses.
fn shortfall(image: &Image, verdict: &Verdict, is_last: bool) -> Flaw {
    let (end, len) = (verdict.span.end, verdict.bytes.len());
    match image.bad_lines.get(image.bad_lines.partition_point(|&at| at < end)) {
        Some(&at) if at < image.end => Flaw::Damage { place: at..at, cause: BAD_RECORD },
        _ if !is_last => Flaw::Damage { place: end..end, cause: GAP },
        _ if len % BLOCK_LEN != 0 => Flaw::CutOff,
        _ => Flaw::Doubt { place: end..end, byte: len - 1, cause: INCOMPLETE },
    }
}

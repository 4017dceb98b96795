//! Lists a standard timing by its code, which needs only one bit, or one or two bytes.

use crate::edid::base::Base;
use crate::edid::cta::{self, Video};
use crate::edid::timing::{Source, Timing, dmt, established, vic};
use crate::edit::draft::{DataBlock, Draft};
use crate::edit::{Editor, Error, placement};

const VIC_640X480: u8 = 1;
const EXTENDED_TAG_420_ONLY: u8 = 14;
const EXTENDED_TAG_420_MAP: u8 = 15;

fn vic_of(timing: &Timing) -> Option<u8> {
    vic::of_timing(timing).map(|(code, _)| code)
}

/// Lists the timing by its VIC, and returns whether it has one.
pub(crate) fn add_vic(editor: &mut Editor, timing: &Timing) -> Result<bool, Error> {
    let Some(code) = vic_of(timing) else { return Ok(false) };
    editor.revise(|draft, edid| {
        placement::first_cta(draft, edid);
        if video_codes(draft).contains(&code) {
            return;
        }
        // The list has the best format first, so 640x480 stays at its end.
        let is_added = add_to(draft, cta::kind::Video, |block| {
            let end = block.len() - usize::from(block.last() == Some(&VIC_640X480));
            block.splice(end..end, &[code]);
        });
        if !is_added {
            placement::add_data(draft, edid, DataBlock::cta(cta::tag::VIDEO, &[code]));
        }
    })?;
    Ok(true)
}

pub(super) fn add_420_only(editor: &mut Editor, timing: &Timing) -> Result<(), Error> {
    let Some(code) = vic_of(timing) else { return Ok(()) };
    editor.revise(|draft, edid| {
        if !add_to(draft, cta::kind::Ycbcr420Video, |block| block.append(&[code])) {
            let block = DataBlock::cta(cta::tag::EXTENDED, &[EXTENDED_TAG_420_ONLY, code]);
            placement::add_data(draft, edid, block);
        }
    })?;
    Ok(())
}

/// Adds a 4:2:0 capability map that marks those of these timings that the EDID lists by their VIC.
/// The EDID must not have such a map yet.
pub(crate) fn add_420_map(editor: &mut Editor, timings: &[Timing]) -> Result<(), Error> {
    const MAX_MAP_LEN: usize = 30;
    let marked: Vec<_> = timings.iter().filter_map(vic_of).collect();
    editor.revise(|draft, edid| {
        let byte = |codes: &[u8]| {
            codes.iter().rev().fold(0, |bits, code| bits << 1 | u8::from(marked.contains(code)))
        };
        let map: Vec<u8> = video_codes(draft).chunks(8).take(MAX_MAP_LEN).map(byte).collect();
        if let Some(last) = map.iter().rposition(|&bits| bits != 0) {
            let payload = [&[EXTENDED_TAG_420_MAP], &map[..=last]].concat();
            placement::add_data(draft, edid, DataBlock::cta(cta::tag::EXTENDED, &payload));
        }
    })?;
    Ok(())
}

/// Lists the timing as an established or standard timing. Returns whether it has such a code and
/// there was room for it.
pub(crate) fn add_in_base(editor: &mut Editor, timing: &Timing) -> Result<bool, Error> {
    const UNUSED: [u8; 2] = [1, 1];
    let mut bits = (0..).map_while(established::first_and_second);
    let bit = bits.position(|(established, _)| established == timing);
    editor.revise(|draft, _| {
        if let Some(bit) = bit {
            draft.head[Base::established_timings][bit / 8] |= 0x80 >> (bit % 8);
        } else if let Some(code) = dmt::standard_code_of(timing)
            && let Some(free) =
                draft.head[Base::standard_timings].chunks_mut(2).find(|slot| *slot == UNUSED)
        {
            free.copy_from_slice(&code.to_be_bytes());
        }
    })?;
    let listed = editor.edid().timings();
    Ok(listed.iter().any(|it| {
        it.timing == *timing && matches!(it.source, Source::Established | Source::Standard)
    }))
}

fn video_codes(draft: &Draft) -> Vec<u8> {
    let lists = draft.data().filter(|block| block.kind() == cta::kind::Video);
    let bytes = lists.flat_map(|mut block| block.field_mut(Video::timings).to_vec());
    bytes.map(|byte| vic::of_descriptor(byte).0 as u8).collect()
}

/// Lets `add` put a byte into the first data block of this kind that has room. Returns whether
/// there was one.
fn add_to(draft: &mut Draft, kind: &str, add: impl Fn(&mut DataBlock)) -> bool {
    let mut is_added = false;
    draft.edit_kind(&[kind], |block| {
        if !is_added && block.can_grow(1) {
            add(block);
            is_added = true;
        }
    });
    is_added
}

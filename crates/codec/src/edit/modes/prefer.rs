//! Sets the preferred mode. The candidates are the first detailed timing and the timings that
//! DisplayID marks. Of those, the largest and then the fastest is the preferred one.

use super::{detailed, is_stored_as, matching, rank};
use crate::edid::base::Descriptor;
use crate::edid::timing::{ListedTiming, Source, Storage, Timing};
use crate::edid::{Block, Edid};
use crate::edit::draft::Draft;
use crate::edit::encode::{self, DescriptorBytes};
use crate::edit::{Editor, Error, ModePattern, placement, section};

/// This bit in a DisplayID record's options byte marks the timing as preferred.
const MARK: u8 = 0x80;
/// This feature says that the first detailed timing is preferred. EDID 1.4 takes that for granted,
/// but NVIDIA's driver does not.
const FIRST_IS_PREFERRED: u32 = 0x02;

pub(crate) fn preferred(edid: &Edid) -> Option<Timing> {
    let marked = edid.timings().into_iter().filter(|listed| listed.preferred);
    marked.max_by_key(rank).map(|listed| listed.timing)
}

pub(crate) fn prefer(editor: &mut Editor, pattern: &ModePattern) -> Result<(), Error> {
    let mut found = matching(&editor.edid(), pattern)?;
    let is_new = |listed: &ListedTiming| {
        editor.added.iter().any(|mode| is_stored_as(&mode.timing, &listed.timing))
    };
    if found.iter().any(is_new) {
        found.retain(is_new);
    }
    let timings = found.into_iter().map(|listed| listed.timing);
    let nearest = timings.min_by(|a, b| pattern.distance(a).total_cmp(&pattern.distance(b)));
    nearest.map_or(Ok(()), |chosen| prefer_timing(editor, &chosen))
}

pub(crate) fn prefer_timing(editor: &mut Editor, chosen: &Timing) -> Result<(), Error> {
    editor.try_revise(|draft, edid| {
        let is_marked = mark_only(draft, chosen);
        let own = draft.slots().find(|slot| encode::timing_in(slot) == Some(*chosen)).copied();
        // NVIDIA's driver prefers nothing but the first detailed timing.
        match own
            .or_else(|| detailed(edid, chosen))
            .or_else(|| detailed(edid, &encode::fitted(chosen)))
        {
            Some(slot) => put_first(draft, edid, slot),
            None if is_marked => Ok(()),
            None => section::add_record(draft, edid, chosen, true),
        }
    })?;
    if !preferred(&editor.edid()).is_some_and(|mode| mode.is_same_mode_as(chosen)) {
        let why = "a detailed timing cannot hold it, and the first one is larger or faster \
                   (remove that one)";
        return Err(Error::DoesNotFit(format!("cannot prefer {chosen}: {why}")));
    }
    editor.done.push(format!("made {chosen} the preferred mode"));
    Ok(())
}

/// Marks one DisplayID record of this timing as preferred, and unmarks all others. Returns whether
/// DisplayID has the timing.
fn mark_only(draft: &mut Draft, chosen: &Timing) -> bool {
    let mut is_marked = false;
    draft.edit_data(|block| {
        for listed in block.timings() {
            if let Storage::Record { preferred_at: Some(at), .. } = listed.storage {
                let is_it = !is_marked && is_stored_as(chosen, &listed.timing);
                let options = &mut block[listed.offset + usize::from(at)];
                *options = if is_it { *options | MARK } else { *options & !MARK };
                is_marked |= is_it;
            }
        }
    });
    is_marked
}

/// What was in the first slot takes the chosen timing's place, or a free one.
fn put_first(draft: &mut Draft, edid: &Edid, slot: DescriptorBytes) -> Result<(), Error> {
    let displaced = draft.descriptors[0];
    let own_place = draft.slots().position(|other| *other == slot);
    match (draft.read(&displaced), own_place) {
        (Descriptor::DetailedTiming(_), Some(place)) => {
            draft.slots_mut().nth(place).into_iter().for_each(|own| *own = displaced);
        }
        (Descriptor::DetailedTiming(_), None) => placement::add_timing(draft, edid, &displaced),
        (Descriptor::Unused, _) => {}
        _ => {
            let free = placement::free_base_slot(draft, edid, &displaced)?;
            draft.descriptors[free] = displaced;
        }
    }
    draft.descriptors[0] = encode::mended(&slot);
    draft.set_features(FIRST_IS_PREFERRED, true);
    Ok(())
}

/// DisplayID must mark one of its own timings as preferred. If the changes have left it with none,
/// it gets a marked copy of the first detailed timing, which does not change the preferred mode.
pub(crate) fn mark_in_displayid(editor: &mut Editor, original: &Edid) -> Result<(), Error> {
    let has_section = |edid: &Edid| {
        edid.blocks().iter().any(|block| matches!(block.content, Block::DisplayId(_)))
    };
    let has_record = |edid: &Edid| {
        edid.timings().iter().any(|listed| listed.source == Source::DisplayidDetailed)
    };
    let has_mark = |edid: &Edid| {
        edid.timings().iter().any(|listed| listed.preferred && listed.source != Source::Detailed)
    };
    let now = editor.edid();
    let has_lost =
        has_mark(original) || has_record(original) && !has_record(&now) || !has_section(original);
    if has_section(&now) && !has_mark(&now) && has_lost {
        editor.revise(|draft, edid| {
            if let Some(first) = draft.first_timing().filter(|first| !mark_only(draft, first)) {
                // DisplayID cannot encode a timing with no front porch, so that failure is ignored.
                section::add_record(draft, edid, &first, true).ok();
            }
        })?;
    }
    Ok(())
}

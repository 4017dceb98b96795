//! Removes timings from every kind of list.

use std::cmp::Reverse;

use super::{detailed, matching, rank};
use crate::drivers::{kernel, named};
use crate::edid::base::{DESCRIPTOR_LEN, Descriptor};
use crate::edid::bytes::Bytes;
use crate::edid::extension::VideoTimingBlock;
use crate::edid::framing::{BLOCK_LEN, tag};
use crate::edid::timing::{ListedTiming, Source, Storage, Timing, Ycbcr420};
use crate::edid::{Edid, base, cta};
use crate::edit::draft::{DataBlock, Draft, Extension, remove_hdmi_vic};
use crate::edit::{Editor, Error, ModePattern, encode, limits};

pub(crate) fn remove(editor: &mut Editor, pattern: &ModePattern) -> Result<(), Error> {
    let edid = editor.edid();
    let found = matching(&edid, pattern)?;
    let is_tied = |other: &ListedTiming| {
        matches!(other.storage, Storage::Shared(_))
            && !pattern.matches(&other.timing)
            && found.iter().any(|listed| listed.offset == other.offset)
    };
    if edid.timings().iter().any(is_tied) {
        let why = "a video format descriptor lists it together with other rates; leave the rate out to remove them all";
        return Err(Error::DoesNotFit(format!("cannot remove {pattern}: {why}")));
    }
    remove_where(editor, &|timing| pattern.matches(timing))?;
    let mut names: Vec<String> = found.iter().map(|listed| listed.timing.to_string()).collect();
    names.sort();
    names.dedup();
    editor.done.push(format!("removed {}", names.join(", ")));
    editor.removed.extend(found);
    Ok(())
}

/// The kernel infers further modes from the range limits, so those are lowered too.
pub(crate) fn remove_above(editor: &mut Editor, most: &ModePattern) -> Result<(), Error> {
    let is_above = |timing: &Timing| most.is_exceeded_by(timing);
    let timings = editor.edid().timings().into_iter().map(|listed| listed.timing);
    match named(timings.filter(is_above)) {
        Some(names) => editor.done.push(format!("removed everything above {most}: {names}")),
        None => editor.caution(format!("no mode is above {most}")),
    }
    remove_where(editor, &is_above)?;
    let edid = editor.edid();
    let lowest = edid.base().range_limits().map(|(_, limits)| limits.vertical_hz[0]);
    match lowest.zip(most.name().refresh_hz.map(|hz| hz.round() as u32)) {
        Some((min, max)) if kernel::inferred(&edid).iter().any(is_above) => {
            limits::refresh_range(editor, [min.min(max), max])
        }
        _ => Ok(()),
    }
}

pub(super) fn remove_where(
    editor: &mut Editor,
    is_removed: &dyn Fn(&Timing) -> bool,
) -> Result<bool, Error> {
    editor.revise(|draft, edid| {
        draft.remove_descriptors(|slot| encode::timing_in(slot).is_some_and(|it| is_removed(&it)));
        remove_short(draft, edid, &|listed| {
            is_removed(&listed.timing) || is_removed(&kernel::timing_of(listed))
        });
    })
}

pub(crate) fn clear_standard(editor: &mut Editor) -> Result<(), Error> {
    let is_standard = |listed: &ListedTiming| listed.storage == Storage::Standard;
    let count = editor.edid().timings().into_iter().filter(is_standard).count();
    match editor.revise(|draft, edid| remove_short(draft, edid, &is_standard))? {
        true => editor.done.push(format!("cleared the standard timings ({count})")),
        false => editor.caution("there are no standard timings to clear"),
    }
    Ok(())
}

/// Removes timings from every list except the detailed timings of the base block and the CTA
/// blocks.
fn remove_short(draft: &mut Draft, edid: &Edid, is_removed: &dyn Fn(&ListedTiming) -> bool) {
    let to_remove = |mut list: Vec<ListedTiming>| {
        list.retain(is_removed);
        // Work from the back, so that a removal does not shift the offsets that are still to come.
        list.sort_by_key(|listed| Reverse(listed.offset));
        list
    };
    for list in [edid.base().established_timings, edid.base().standard_timings] {
        to_remove(list.to_vec()).iter().for_each(|listed| blank(&mut draft.head, listed));
    }
    let context = draft.context;
    for slot in draft.slots_mut() {
        if let Descriptor::StandardTimings(list)
        | Descriptor::CvtCodes(list)
        | Descriptor::EstablishedTimings3(list) = Descriptor::read(Bytes::new(slot), context)
        {
            to_remove(list.timings.to_vec()).iter().for_each(|listed| blank(slot, listed));
        }
    }
    draft.edit_data(|block| cut(block, to_remove(block.timings())));
    for extension in &mut draft.extensions {
        if let Extension::Opaque(block) = extension
            && block[0] == tag::VIDEO_TIMINGS
        {
            to_remove(in_timing_block(block, context))
                .iter()
                .for_each(|listed| remove_from_timing_block(block, listed));
        }
    }
}

/// Marks an entry as unused, in a list that has a fixed length.
fn blank(bytes: &mut [u8], listed: &ListedTiming) {
    match listed.storage {
        Storage::Bit(mask) => bytes[listed.offset] &= !mask,
        Storage::Standard => bytes[listed.offset..][..2].fill(1),
        _ => {}
    }
}

fn cut(block: &mut DataBlock, mut to_remove: Vec<ListedTiming>) {
    to_remove.dedup_by(|a, b| matches!(a.storage, Storage::Shared(_)) && a.offset == b.offset);
    for listed in &to_remove {
        match listed.storage {
            _ if listed.source == Source::HdmiVic && block.kind() == cta::kind::Hdmi => {
                remove_hdmi_vic(block, listed.offset)
            }
            Storage::Code(len) | Storage::Record { len, .. } | Storage::Shared(len) => {
                block.splice(listed.offset..listed.offset + usize::from(len), &[]);
            }
            _ => blank(block, listed),
        }
    }
    let is_emptied = block.list().is_none_or(|list| list.bytes().len() == 0);
    if !to_remove.is_empty() && is_emptied && block.kind() != cta::kind::Hdmi {
        block.remove();
    }
}

fn in_timing_block(block: &[u8; BLOCK_LEN], context: base::Context) -> Vec<ListedTiming> {
    let content = VideoTimingBlock::read(Bytes::new(block), context);
    let detailed = content.descriptors.iter().filter_map(|part| {
        let timing = encode::timing_in(part.bytes.try_into().ok()?)?;
        Some(ListedTiming::new(timing, Source::Detailed, part.offset, Storage::Descriptor))
    });
    detailed.chain(content.cvt_codes.to_vec()).chain(content.standard_timings.to_vec()).collect()
}

fn remove_from_timing_block(block: &mut [u8; BLOCK_LEN], listed: &ListedTiming) {
    const DETAILED_COUNT_AT: usize = 2;
    if listed.storage == Storage::Descriptor {
        block[DETAILED_COUNT_AT] -= 1;
        let rest = &mut block[listed.offset..BLOCK_LEN - 1];
        rest[..DESCRIPTOR_LEN].fill(0);
        rest.rotate_left(DESCRIPTOR_LEN);
    }
    blank(block, listed);
}

/// The base block must start with a timing. This puts the next mode in order of priority there,
/// skipping those that a descriptor cannot hold.
pub(crate) fn fill_first_slot(editor: &mut Editor) -> Result<(), Error> {
    let mut left = editor.edid().timings();
    if left.is_empty() {
        return Err(Error::DoesNotFit("that would leave no mode at all".into()));
    }
    left.retain(|listed| listed.ycbcr420 != Ycbcr420::Only);
    left.sort_by_key(|listed| (listed.source, Reverse(rank(listed))));
    editor.revise(|draft, edid| {
        if draft.read(&draft.descriptors[0]) != Descriptor::Unused {
            return;
        }
        let in_extension = draft.slots().find(|slot| encode::timing_in(slot).is_some()).copied();
        if let Some(slot) =
            in_extension.or_else(|| left.iter().find_map(|listed| detailed(edid, &listed.timing)))
        {
            draft.remove_descriptors(|other| *other == slot);
            draft.descriptors[0] = slot;
        }
    })?;
    Ok(())
}

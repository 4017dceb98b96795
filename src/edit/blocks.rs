//! Removes blocks, descriptors and data blocks by their kind.

use super::draft::{DataBlock, Draft};
use super::{Editor, Error, hdmi, limits};
use crate::edid::{self, Edid, Version, base, cta};

pub(super) fn remove(editor: &mut Editor, kind: &str) -> Result<(), Error> {
    let kinds = removable(&editor.edid());
    if !kinds.contains(&kind) || !editor.revise(|draft, edid| remove_from(draft, edid, kind))? {
        let why = format!("there is no {kind:?} to remove; this EDID has {}", kinds.join(", "));
        return Err(Error::NotFound(why));
    }
    editor.done.push(format!("removed every {kind} block"));
    Ok(())
}

fn removable(edid: &Edid) -> Vec<&'static str> {
    let mut kinds: Vec<_> = edid.blocks()[1..].iter().map(|part| part.content.kind()).collect();
    kinds.extend(
        edid.descriptors()
            .map(|part| part.content.kind())
            .filter(|&kind| kind != base::kind::Unused),
    );
    kinds.extend(edid.cta_data_blocks().map(|part| part.content.kind()));
    kinds.extend(edid.displayid_data_blocks().map(|part| part.content.kind()));
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}

fn remove_from(draft: &mut Draft, edid: &Edid, kind: &str) {
    let mut blocks = edid.blocks()[1 + usize::from(draft.has_map)..].iter();
    draft.extensions.retain(|_| blocks.next().is_some_and(|block| block.content.kind() != kind));
    draft.has_map &= kind != edid::kind::BlockMap;

    let to_remove: Vec<_> = edid
        .descriptors()
        .filter(|part| part.content.kind() == kind)
        .map(|part| part.bytes)
        .collect();
    draft.remove_descriptors(|slot| to_remove.contains(&&slot[..]));
    draft.edit_kind(&[kind], DataBlock::remove);

    // What makes sense only beside it goes too.
    match kind {
        cta::kind::Hdmi => draft.edit_kind(hdmi::FORUM, DataBlock::remove),
        base::kind::RangeLimits if draft.version() >= Version::EDID_1_4 => {
            draft.set_features(limits::CONTINUOUS_FREQUENCY, false)
        }
        _ => {}
    }
}

//! Removes blocks, descriptors and data blocks by their kind.

use std::collections::BTreeSet;

use super::draft::{DataBlock, Draft};
use super::{Editor, Error, hdmi, limits};
use crate::edid::{self, Edid, Version, base, cta};

pub(super) fn remove(editor: &mut Editor, kind: &str) -> Result<(), Error> {
    let is_damaged = |block: &DataBlock| !block.is_whole() || block.kind() == cta::kind::Malformed;
    let remove = |block: &mut DataBlock| {
        if is_damaged(block) {
            block.remove()
        }
    };
    if kind == "damaged" && editor.revise(|draft, _| draft.edit_data(remove))? {
        editor.done.push("removed every damaged data block".into());
        return Ok(());
    }
    let kinds = removable(&editor.edid());
    if !kinds.contains(&kind) || !editor.revise(|draft, edid| remove_from(draft, edid, kind))? {
        let why = format!("there is no {kind:?} to remove; this EDID has {}", kinds.join(", "));
        return Err(Error::NotFound(why));
    }
    editor.done.push(format!("removed every {kind} block"));
    Ok(())
}

fn removable(edid: &Edid) -> Vec<&'static str> {
    let kinds = edid.parts().skip(1).map(|part| part.kind);
    BTreeSet::from_iter(kinds.filter(|&kind| kind != base::kind::Unused)).into_iter().collect()
}

fn remove_from(draft: &mut Draft, edid: &Edid, kind: &str) {
    let mut blocks = edid.blocks()[1 + usize::from(draft.has_map)..].iter();
    draft.extensions.retain(|_| blocks.next().is_some_and(|block| block.content.kind() != kind));
    draft.has_map &= kind != edid::kind::BlockMap;

    let removed = || edid.descriptors().filter(|part| part.content.kind() == kind);
    draft.remove_descriptors(|slot| removed().any(|part| part.bytes == slot));
    draft.edit_kind(&[kind], DataBlock::remove);

    // Blocks and flags that make sense only together with this kind are removed too.
    match kind {
        cta::kind::Hdmi => draft.edit_kind(hdmi::FORUM, DataBlock::remove),
        base::kind::RangeLimits if draft.version() >= Version::EDID_1_4 => {
            draft.set_features(limits::CONTINUOUS_FREQUENCY, false)
        }
        _ => {}
    }
}

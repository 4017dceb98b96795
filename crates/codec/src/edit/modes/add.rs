//! Adds a mode in the form that suits it.

use std::collections::HashSet;

use super::{codes, detailed, is_stored_as, remove};
use crate::drivers::kernel;
use crate::edid::Edid;
use crate::edid::framing::BLOCK_LEN;
use crate::edid::timing::{ListedTiming, Source, Timing};
use crate::edit::spec::Form;
use crate::edit::{Editor, Error, Link, NewMode, encode, placement, section};

pub(crate) fn add(editor: &mut Editor, mode: NewMode) -> Result<(), Error> {
    let mode = resolved_after(&editor.edid(), &editor.removed, mode)?;
    editor.added.push(mode);
    if mode.form == Form::Only420 {
        return only_420(editor, &mode.timing);
    }
    spell_out(editor, &mode.timing)?;
    // A source sends a TV mode with its VIC only if the EDID lists the mode by that VIC.
    if mode.form == Form::Standard && editor.link() == Some(Link::Hdmi) {
        codes::add_vic(editor, &mode.timing)?;
    }
    Ok(())
}

/// Resolves the suffix `same` to the blanking of the fastest timing of that size. A detailed timing
/// is preferred.
pub(crate) fn resolved(edid: &Edid, mode: NewMode) -> Result<NewMode, Error> {
    resolved_after(edid, &[], mode)
}

/// A mode that replaces a removed one of nearly its rate takes the blanking of that one.
fn resolved_after(edid: &Edid, removed: &[ListedTiming], mode: NewMode) -> Result<NewMode, Error> {
    if mode.form != Form::Same {
        return Ok(mode);
    }
    let Timing { width, height, .. } = mode.timing;
    let mut own = [&edid.timings(), removed].concat();
    own.retain(|it| {
        (it.timing.width, it.timing.height, it.timing.interlaced()) == (width, height, false)
    });
    let is_replaced = |it: &ListedTiming| {
        (it.timing.refresh_hz() / mode.rate_hz() - 1.0).abs() < 0.05 && removed.contains(it)
    };
    let own = own.iter().max_by_key(|it| (is_replaced(it), is_spelled_out(it), super::rank(it)));
    let own = own.map(|listed| listed.timing).ok_or_else(|| {
        Error::NotFound(format!("there is no mode {width}x{height} to take the blanking from"))
    })?;
    let clock_khz = f64::from(own.pixel_clock_khz) * mode.rate_hz() / own.refresh_hz();
    let own =
        if own.horizontal.sync.min(own.vertical.sync) == 0 { encode::fitted(&own) } else { own };
    let mut mode = mode;
    mode.timing = Timing { pixel_clock_khz: clock_khz.round() as u32, ..own };
    Ok(mode)
}

/// Lists the full timing. It becomes a detailed timing if a descriptor can hold it and the
/// preferred mode stays the same. Otherwise it goes into DisplayID.
pub(crate) fn spell_out(editor: &mut Editor, timing: &Timing) -> Result<(), Error> {
    if find_spelled_out(&editor.edid(), timing).is_some() {
        editor.caution(format!("{timing} is there already"));
        return Ok(());
    }
    if mend(editor, timing)? {
        editor.done.push(format!(
            "removed the stereo mark from {timing}, because the kernel drops a timing that has it"
        ));
        return Ok(());
    }
    let had_detailed = editor.had_detailed;
    editor.try_revise(|draft, edid| match detailed(edid, timing).filter(|_| had_detailed) {
        Some(slot) => {
            placement::add_timing(draft, edid, &slot);
            Ok(())
        }
        None => section::add_record(draft, edid, timing, false),
    })?;
    let stored = find_spelled_out(&editor.edid(), timing);
    let describe = |ListedTiming { timing, source, offset, .. }| {
        let form = if source == Source::Detailed { "detailed" } else { "DisplayID" };
        format!("added {timing} as a {form} timing in block {}", offset / BLOCK_LEN)
    };
    editor.done.push(stored.map_or(format!("added {timing}"), describe));
    Ok(())
}

/// Lists many timings in one pass, where [`spell_out`] would lay the EDID out once for each.
pub(crate) fn spell_out_all(editor: &mut Editor, timings: &[Timing]) -> Result<(), Error> {
    editor.try_revise(|draft, edid| {
        let mut known =
            HashSet::<_>::from_iter(edid.timings().iter().map(|it| it.timing.modeline()));
        let mut new = timings.iter().filter(|timing| known.insert(timing.modeline()));
        new.try_for_each(|timing| section::add_record(draft, edid, timing, false))
    })?;
    Ok(())
}

/// If the timing is already listed in a form that the kernel drops, this corrects it and returns
/// true.
fn mend(editor: &mut Editor, timing: &Timing) -> Result<bool, Error> {
    let has_changed = editor.revise(|draft, _| {
        for slot in draft.slots_mut() {
            if encode::timing_in(slot).is_some_and(|stored| is_stored_as(timing, &stored)) {
                *slot = encode::mended(slot);
            }
        }
    })?;
    Ok(has_changed && find_spelled_out(&editor.edid(), timing).is_some())
}

fn only_420(editor: &mut Editor, timing: &Timing) -> Result<(), Error> {
    remove::remove_where(editor, &|other| other.is_twin_of(timing))?;
    codes::add_420_only(editor, timing)?;
    editor.done.push(format!("added {timing} as 4:2:0 only"));
    Ok(())
}

fn is_spelled_out(listed: &ListedTiming) -> bool {
    matches!(listed.source, Source::Detailed | Source::DisplayidDetailed)
}

fn find_spelled_out(edid: &Edid, timing: &Timing) -> Option<ListedTiming> {
    kernel::modes(edid)
        .into_iter()
        .find(|listed| is_stored_as(timing, &listed.timing) && is_spelled_out(listed))
}

impl NewMode {
    /// Returns the timing that this mode would get in this EDID.
    #[doc(hidden)]
    pub fn timing_in(self, edid: &Edid) -> Option<Timing> {
        resolved(edid, self).ok().map(|mode| mode.timing)
    }
}

//! Finds room for a new descriptor or data block. If there is no room, it adds an extension block
//! with the contents that its standard requires.

use super::draft::{Cta, DataBlock, Draft, Extension, cta_flag};
use super::encode::{self, DescriptorBytes};
use super::{Error, section};
use crate::edid::base::{DESCRIPTOR_LEN, Descriptor};
use crate::edid::displayid::{self};
use crate::edid::framing::tag;
use crate::edid::timing::{Source, Timing};
use crate::edid::{Edid, base, cta};
use crate::monitor::Monitor;

/// CTA-861 requires 640x480 at 60 Hz of every display, as this VIC or as an established timing.
pub(super) fn has_fallback_mode(edid: &Edid) -> bool {
    const DMT_ID: u32 = 4;
    let is_it = |source, code| {
        matches!((source, code), (Source::Vic, Some(1)) | (Source::Established, Some(DMT_ID)))
    };
    edid.timings().iter().any(|listed| is_it(listed.source, listed.code))
}

/// Returns the first CTA block, and adds one if there is none. All CTA blocks are raised to
/// revision 3, which has data blocks.
pub(super) fn first_cta<'d>(draft: &'d mut Draft, edid: &Edid) -> &'d mut Cta {
    for cta in draft.ctas_mut().filter(|cta| cta.revision < 3) {
        cta.flags = if cta.revision < 2 { 0 } else { cta.flags };
        cta.revision = 3;
    }
    if draft.ctas().next().is_none() {
        let cta = new_cta(draft, edid);
        // Some sources read only one extension, so the CTA block goes first.
        draft.extensions.insert(0, Extension::Cta(cta));
    }
    draft.ctas_mut().next().expect("there is one by now")
}

fn new_cta(draft: &Draft, edid: &Edid) -> Cta {
    /// This video capability block says that the source may choose the RGB range, and that no
    /// format is overscanned.
    const CAPABILITY: [u8; 2] = [0, 0x4a];
    // All CTA blocks must have the same flags, so a new block copies them even from one that is too
    // broken to take apart.
    if let Some(broken) = edid.blocks()[1..].iter().find(|block| block.bytes[0] == tag::CTA) {
        return Cta::new(broken.bytes[3]);
    }
    // With no native timing, sources may prefer the first video descriptor.
    let is_native = |first: Timing| !first.interlaced() && states_no_other_size(edid, &first);
    let native_count = u8::from(draft.first_timing().is_some_and(is_native));
    let ycbcr = edid.base().features.ycbcr.bits() as u8;
    let mut cta = Cta::new(cta_flag::UNDERSCAN | ycbcr.reverse_bits() >> 2 | native_count);
    if !has_fallback_mode(edid) {
        cta.push(DataBlock::cta(cta::tag::VIDEO, &[1]));
    }
    cta.push(DataBlock::cta(cta::tag::EXTENDED, &CAPABILITY));
    cta
}

fn states_no_other_size(edid: &Edid, timing: &Timing) -> bool {
    edid.displayid_data_blocks().all(|part| {
        let native = match &part.content {
            displayid::DataBlock::Parameters(panel) => panel.native_pixels,
            displayid::DataBlock::Parameters2(panel) => panel.native_pixels,
            _ => return true,
        };
        native == [0, 0] || native == [timing.width, timing.height]
    })
}

pub(super) fn add_data(draft: &mut Draft, edid: &Edid, block: DataBlock) {
    first_cta(draft, edid).push(block);
}

/// Puts a detailed timing in the place where the fewest descriptors have to move. Returns whether
/// any block had room.
pub(super) fn fit_timing(draft: &mut Draft, slot: &DescriptorBytes) -> bool {
    let base = base_with(draft, slot);
    let moves_nothing = |base: &[DescriptorBytes; 4]| {
        base.iter().zip(&draft.descriptors).filter(|(new, old)| new != old).count() == 1
    };
    if !base.as_ref().is_some_and(moves_nothing)
        && let Some(cta) = draft.ctas_mut().find(|cta| cta.has_room(DESCRIPTOR_LEN))
    {
        // Sources stop at the first descriptor that is no timing.
        let end = cta.descriptors.iter().take_while(|slot| encode::is_timing(slot)).count();
        cta.descriptors.insert(end, *slot);
        return true;
    }
    base.map(|base| draft.descriptors = base).is_some()
}

/// Returns the base block's descriptors with this timing inserted after the other timings. An
/// unused descriptor makes room for it.
fn base_with(draft: &Draft, slot: &DescriptorBytes) -> Option<[DescriptorBytes; 4]> {
    let mut base = draft.descriptors;
    let end = base.iter().take_while(|slot| encode::is_timing(slot)).count();
    let unused =
        end + base[end..].iter().position(|slot| draft.read(slot) == Descriptor::Unused)?;
    base[unused] = *slot;
    base[end..=unused].rotate_right(1);
    // The new timing must not displace the preferred one. It also must not complete the pattern by
    // which two text descriptors are read as an SPWG panel's data.
    let outranks = base[..end].iter().all(|slot| encode::timing_in(slot).is_none())
        && draft.first_timing().is_some();
    (!outranks && !draft.is_spwg(&base)).then_some(base)
}

/// Appends a descriptor of any kind to the last CTA block.
pub(super) fn append_descriptor(draft: &mut Draft, edid: &Edid, slot: DescriptorBytes) {
    first_cta(draft, edid);
    if let Some(last) = draft.ctas_mut().last() {
        let is_before = |other: &&DescriptorBytes| {
            encode::is_timing(other)
                || !encode::is_timing(&slot) && **other != DescriptorBytes::default()
        };
        last.descriptors.insert(last.descriptors.iter().take_while(is_before).count(), slot);
    }
}

/// Places a new timing, or an existing one that has to move. An EDID with no CTA block gets one
/// only if that does not also add the 640x480 mode that CTA-861 requires.
pub(super) fn add_timing(draft: &mut Draft, edid: &Edid, slot: &DescriptorBytes) {
    let is_cta_due = draft.ctas().next().is_some() || has_fallback_mode(edid);
    let in_displayid = |draft: &mut Draft| {
        encode::timing_in(slot)
            .is_some_and(|timing| section::add_record(draft, edid, &timing, false).is_ok())
    };
    if !fit_timing(draft, slot)
        && (is_cta_due || draft.first_timing().is_none() || !in_displayid(draft))
    {
        append_descriptor(draft, edid, *slot);
    }
}

/// Returns the index of a base block descriptor that `new` may overwrite, which is never the first.
/// If all are in use, one moves to an extension block: the last timing, or else a less important
/// descriptor. A descriptor stays where it is if moving it would change the monitor's id, model or
/// serial.
pub(super) fn free_base_slot(
    draft: &mut Draft,
    edid: &Edid,
    new: &DescriptorBytes,
) -> Result<usize, Error> {
    let rank = |index: usize| {
        let tag = encode::tag_of(&draft.descriptors[index]);
        match draft.read(&draft.descriptors[index]) {
            Descriptor::Unused => Some(0),
            Descriptor::DetailedTiming(_) => Some(1),
            Descriptor::Text(_) | Descriptor::Vendor(_) => Some(2),
            // The first name, serial and range limits count only in the base block.
            Descriptor::Name(_) | Descriptor::Serial(_) | Descriptor::RangeLimits(_) => {
                draft.descriptors[..index].iter().any(|it| encode::tag_of(it) == tag).then_some(3)
            }
            _ => Some(3),
        }
    };
    let mut choices: Vec<_> =
        (1..4).rev().filter_map(|index| Some((rank(index)?, index))).collect();
    choices.sort_by_key(|&(rank, _)| rank);
    let before = identity(draft, new);
    for (_, index) in choices {
        let mut trial = draft.clone();
        move_out(&mut trial, edid, index);
        trial.descriptors[index] = encode::descriptor(base::tag::DUMMY, &[]);
        if identity(&trial, new).is_none_or(|after| Some(after) == before) {
            *draft = trial;
            return Ok(index);
        }
    }
    Err(Error::DoesNotFit(
        "the four descriptors of the base block are all in use, and none can move without changing the monitor's id or model".into(),
    ))
}

fn move_out(draft: &mut Draft, edid: &Edid, index: usize) {
    let slot = draft.descriptors[index];
    match (draft.read(&slot), draft.ctas().count()) {
        (Descriptor::Unused, _) => {}
        (Descriptor::DetailedTiming(_), 0) => add_timing(draft, edid, &slot),
        // A timing that moves keeps its position in the order of all timings.
        (Descriptor::DetailedTiming(_), _) => {
            draft.ctas_mut().take(1).for_each(|first| first.descriptors.insert(0, slot))
        }
        _ => append_descriptor(draft, edid, slot),
    }
}

/// Returns the id, the model and the serial text, leaving out any that the descriptor `new` is
/// about to replace.
fn identity(
    draft: &Draft,
    new: &DescriptorBytes,
) -> Option<(String, Option<String>, Option<String>)> {
    let monitor = Monitor::from(&Edid::parse(&draft.clone().lay_out(draft).ok()?).ok()?);
    let is_kept = |tag| encode::tag_of(new) != Some(tag);
    let (model, serial) = (monitor.model.filter(|_| is_kept(base::tag::NAME)), monitor.serial_text);
    Some((monitor.id, model, serial.filter(|_| is_kept(base::tag::SERIAL))))
}

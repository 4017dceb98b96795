//! Sets or drops every claim of a variable refresh rate, in each place that a driver reads.

use super::draft::{DataBlock, Draft};
use super::limits::{CONTINUOUS_FREQUENCY, has_claim_in_limits};
use super::{Editor, Error, Link, encode, hdmi, limits, placement};
use crate::drivers::Sink;
use crate::drivers::{Abilities, Route};
use crate::edid::base::{Formula, tag};
use crate::edid::cta::{Amd, HdmiForum};
use crate::edid::displayid::{AdaptiveRange, AdaptiveSync, DynamicRange, TimingRange};
use crate::edid::{Edid, Version, cta, displayid};
use crate::monitor::{Vrr, VrrSource};

/// Range limits that span no more than this do not claim VRR.
const NO_SPAN_HZ: u32 = 10;
const FORUM_MAX_FLOOR_HZ: u32 = 63;

pub(super) fn set_range(editor: &mut Editor, range: [u32; 2]) -> Result<(), Error> {
    let [min, max] = range;
    if min == 0 || min >= max || min > 255 || max > 1000 {
        return Err(Error::Invalid(
            "a VRR range must rise, start from 1 to 255 Hz, and end at 1000 Hz or less".into(),
        ));
    }
    let mut sources: Vec<_> =
        editor.monitor().stated_vrr().iter().map(|claim| claim.source).collect();
    let needed = needed_sources(editor, range, sources.is_empty())?;
    editor.try_revise(|draft, edid| {
        needed.iter().try_for_each(|&source| add_place(draft, edid, source))
    })?;
    sources.extend(needed);
    sources.sort_by_key(|source| source.code());
    sources.dedup();
    let is_displayport = editor.link() == Some(Link::DisplayPort);
    editor.try_revise(|draft, edid| {
        if is_displayport {
            write_for_nvidia(draft, range);
        }
        sources.iter().try_for_each(|&source| write(draft, edid, source, range))
    })?;

    let (whole, partial): (Vec<_>, Vec<_>) = editor
        .monitor()
        .stated_vrr()
        .into_iter()
        .partition(|claim| [claim.min_hz, claim.max_hz] == range);
    if whole.is_empty() {
        return Err(Error::DoesNotFit(format!(
            "no block that states VRR in this EDID can hold {min}-{max} Hz"
        )));
    }
    for Vrr { source, min_hz, max_hz } in partial {
        editor.caution(format!("the {source} claim can hold only {min_hz}-{max_hz} Hz"));
    }
    if whole.iter().any(|claim| claim.source == VrrSource::HDMI_FORUM) && (min > 48 || max < 100) {
        editor.caution("HDMI's VRR starts at 48 Hz or less and ends at 100 or more, so a source may ignore this range");
    }
    let names: Vec<_> = whole.iter().map(|claim| claim.source.to_string()).collect();
    editor.done.push(format!("set the VRR range to {min}-{max} Hz in {}", names.join(", ")));
    Ok(())
}

/// On DisplayPort, the drivers read the range limits. On HDMI, amdgpu reads AMD's block and
/// NVIDIA's driver reads the HDMI Forum's. An HDMI monitor on a DisplayPort connector is behind an
/// adapter.
fn needed_sources(
    editor: &mut Editor,
    [min, _]: [u32; 2],
    has_none: bool,
) -> Result<Vec<VrrSource>, Error> {
    let (link, edid) = (editor.link(), editor.edid());
    let (own_link, has_hdmi_block) = (Link::of(&edid), Sink::of(&edid).has_hdmi_block);
    let mut sources = Vec::new();
    if own_link == Some(Link::Analog) {
        return Err(Error::NotFound("an analog input has no variable refresh rate".into()));
    }
    if link != Some(Link::Hdmi) && edid.base().version >= Version::EDID_1_4 {
        sources.push(VrrSource::RANGE_LIMITS);
    }
    if [link, own_link].contains(&Some(Link::Hdmi)) {
        sources
            .extend((has_hdmi_block && min <= FORUM_MAX_FLOOR_HZ).then_some(VrrSource::HDMI_FORUM));
        sources.push(VrrSource::AMD_FREESYNC);
    }
    if sources.is_empty() && has_none {
        editor.caution("before EDID 1.4, and with no HDMI block, only AMD's block can state VRR, and few sources accept that here");
        sources.push(VrrSource::AMD_FREESYNC);
    }
    Ok(sources)
}

fn add_place(draft: &mut Draft, edid: &Edid, source: VrrSource) -> Result<(), Error> {
    /// These bytes are the OUI, version 1, and the flag that says FreeSync is supported.
    const FREESYNC: [u8; 8] = [0x1a, 0, 0, 1, 1, 0, 0, 0];
    match source {
        VrrSource::HDMI_FORUM => hdmi::ensure_forum(draft)?,
        VrrSource::AMD_FREESYNC
            if draft.ctas().next().is_some_and(|first| first.has(cta::kind::Amd)) => {}
        VrrSource::AMD_FREESYNC => {
            placement::add_data(draft, edid, DataBlock::cta(cta::tag::VENDOR, &FREESYNC))
        }
        _ => {
            limits::set_formula(limits::descriptor(draft, edid)?, Formula::NONE);
            draft.set_features(CONTINUOUS_FREQUENCY, true);
        }
    }
    Ok(())
}

/// On DisplayPort, NVIDIA's driver also takes the lowest rate from these blocks, although they do
/// not claim VRR.
fn write_for_nvidia(draft: &mut Draft, range: [u32; 2]) {
    let [min, max] = range.map(|hz| hz.min(255));
    draft.edit_data(|block| block.write_bits(TimingRange::vertical_hz, 0xffff, max << 8 | min));
    limits::set_all_refresh_ranges(draft, range);
}

/// Writes the range into each block, clamped to what that block can hold.
fn write(
    draft: &mut Draft,
    edid: &Edid,
    source: VrrSource,
    [min, max]: [u32; 2],
) -> Result<(), Error> {
    const TEN_BITS: u32 = 0x3ff;
    const AMD_SUPPORTED: u32 = 0x01;
    match source {
        VrrSource::HDMI_FORUM => draft.edit_kind(hdmi::FORUM, |block| {
            block.grow_to(HdmiForum::vrr_max_hz);
            block.write_bits(HdmiForum::vrr_min_hz, 0x3f, min.min(FORUM_MAX_FLOOR_HZ));
            block.write_bits(HdmiForum::vrr_max_hz, 0xffc0, max << 8 | max >> 8 << 6);
        }),
        VrrSource::AMD_FREESYNC => draft.edit_kind(&[cta::kind::Amd], |block| {
            block.set_bits(Amd::features, AMD_SUPPORTED);
            block.write_bits(Amd::min_hz, 0xff, min);
            block.write_bits(Amd::max_hz, 0xff, max.min(255));
            // Version 3 of AMD's block repeats the maximum with ten bits.
            if block.field_mut(Amd::version)[0] >= 3
                && let [_, _, _, _, _, _, _, low, high] = block.field_mut(Amd::max_hz)
            {
                (*low, *high) = (max as u8, *high & !0b11 | (max >> 8) as u8);
            }
        }),
        VrrSource::DISPLAYID_ADAPTIVE_SYNC => {
            draft.edit_kind(&[displayid::kind::AdaptiveSync], |block| {
                let len = 6 + usize::from(block[1] >> 4 & 7);
                for range in block.field_mut(AdaptiveSync::ranges).chunks_exact_mut(len) {
                    AdaptiveRange::min_hz.write_bits(range, 0xff, min);
                    AdaptiveRange::max_hz.write_bits(range, TEN_BITS, max - 1);
                }
            })
        }
        VrrSource::DISPLAYID_DYNAMIC_RANGE => {
            draft.edit_kind(&[displayid::kind::DynamicRange], |block| {
                // Only revision 1 of this block has the two high bits of the maximum.
                block[1] |= u8::from(max > 255 && block[1] & 7 == 0);
                block.write_bits(DynamicRange::min_hz, 0xff, min);
                block.write_bits(DynamicRange::max_hz, TEN_BITS, max);
            })
        }
        _ if max - min <= NO_SPAN_HZ => {
            return Err(Error::Invalid(
                "range limits state VRR only if they span more than 10 Hz".into(),
            ));
        }
        _ => {
            let version = draft.version();
            limits::check_range(version, [min, max])?;
            limits::descriptor(draft, edid)?;
            limits::set_all_refresh_ranges(draft, [min, max]);
        }
    }
    Ok(())
}

pub(super) fn drop(editor: &mut Editor) -> Result<(), Error> {
    /// Quick media switching, M-delta, cinema VRR and negative M all build on VRR.
    const FORUM_FEATURES: u32 = 0x78;
    const QMS_LIMITS: u32 = 0x30;
    let monitor = editor.monitor();
    let is_displayport =
        editor.link().map_or(has_claim_in_limits(&monitor), |link| link == Link::DisplayPort);
    let is_found = |editor: &Editor| {
        is_displayport
            && Abilities::of_desktops().any(|driver| {
                driver.vrr_range_hz(&editor.edid(), Route::direct(Link::DisplayPort)).is_some()
            })
    };
    if monitor.stated_vrr().is_empty() && !is_found(editor) {
        editor.caution("there is no VRR to drop");
        return Ok(());
    }
    editor.revise(|draft, _| {
        draft.edit_kind(
            &[cta::kind::Amd, displayid::kind::AdaptiveSync, displayid::kind::DynamicRange],
            DataBlock::remove,
        );
        draft.clear_bits(HdmiForum::vrr_max_hz, 0xffff);
        draft.clear_bits(HdmiForum::features, FORUM_FEATURES);
        draft.clear_bits(HdmiForum::qms_to_vrr_min, QMS_LIMITS);
        if has_claim_in_limits(&monitor) {
            draft.set_features(CONTINUOUS_FREQUENCY, false);
        }
        if is_displayport {
            draft.edit_kind(&[cta::kind::Nvidia, displayid::kind::TimingRange], DataBlock::remove);
        }
    })?;
    editor.done.push("dropped VRR".into());
    if is_found(editor) { hide_limits(editor) } else { Ok(()) }
}

/// NVIDIA's driver and amdgpu find a VRR range in the range limits even if the EDID claims none, so
/// the limits are removed. They must stay in EDID 1.3, which requires them, and where standard
/// timings use their formula. In those cases they are narrowed to their highest rate.
fn hide_limits(editor: &mut Editor) -> Result<(), Error> {
    let edid = editor.edid();
    let limits =
        edid.base().range_limits().map(|(_, limits)| (limits.formula, limits.vertical_hz[1]));
    let must_stay = edid.base().version < Version::EDID_1_4
        || limits.is_some_and(|(formula, _)| formula == Formula::CVT);
    let what = match limits.filter(|_| must_stay) {
        Some((_, max)) => {
            editor.revise(|draft, _| limits::set_all_refresh_ranges(draft, [max, max]))?;
            format!("narrowed the range limits to {max} Hz")
        }
        None => {
            editor.revise(|draft, _| {
                draft.remove_descriptors(|slot| encode::tag_of(slot) == Some(tag::RANGE_LIMITS));
                draft.set_features(CONTINUOUS_FREQUENCY, false);
            })?;
            "removed the range limits".into()
        }
    };
    editor.done.push(format!("{what}, since a driver would still find a range in them"));
    Ok(())
}

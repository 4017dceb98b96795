//! Sets or drops every claim of a variable refresh rate, in each place that `monitor.vrr` reads.

use super::draft::{DataBlock, Draft};
use super::limits::{self, Rate};
use super::{Editor, Error, hdmi, placement};
use crate::edid::base::{Formula, Input};
use crate::edid::cta::{Amd, HdmiForum};
use crate::edid::displayid::{AdaptiveRange, AdaptiveSync, DynamicRange};
use crate::edid::{Edid, Version, cta, displayid};
use crate::monitor::{Monitor, VrrSource};

/// This feature of EDID 1.4 makes a claim of the range limits.
pub(super) const CONTINUOUS_FREQUENCY: u32 = 0x01;
/// The range limits claim nothing with a span up to this.
const NO_SPAN_HZ: u32 = 10;

pub(super) fn set_range(editor: &mut Editor, range: [u32; 2]) -> Result<(), Error> {
    let [min, max] = range;
    if min == 0 || min >= max || min > 255 || max > 1000 {
        return Err(Error::Invalid(
            "a VRR range runs upward, from 1 to 255 Hz up to at most 1000".into(),
        ));
    }
    let monitor = editor.monitor();
    let mut sources: Vec<_> = monitor.vrr.iter().map(|claim| claim.source).collect();
    sources.dedup();
    if sources.is_empty() {
        let source = suitable_source(editor, &monitor, range)?;
        editor.try_revise(|draft, edid| add_place(draft, edid, source))?;
        sources.push(source);
    }
    editor.try_revise(|draft, edid| {
        sources.iter().try_for_each(|&source| write(draft, edid, source, range))
    })?;

    let claims = editor.monitor().vrr;
    for source in &sources {
        if !claims
            .iter()
            .any(|claim| (claim.source, [claim.min_hz, claim.max_hz]) == (*source, range))
        {
            return Err(Error::DoesNotFit(format!(
                "the {source} claim cannot hold {min}-{max} Hz"
            )));
        }
    }
    if sources.contains(&VrrSource::HDMI_FORUM) && !suits_hdmi(range) {
        editor.cautions.push("HDMI's VRR starts at 48 Hz or less and ends at 100 or more, so a source may ignore this range".into());
    }
    let names: Vec<_> = sources.iter().map(ToString::to_string).collect();
    editor.done.push(format!("set the VRR range to {min}-{max} Hz in {}", names.join(", ")));
    Ok(())
}

fn suits_hdmi([min, max]: [u32; 2]) -> bool {
    min <= 48 && max >= 100
}

/// DisplayPort's Adaptive-Sync is read from the range limits. Over HDMI, a range that HDMI's own
/// VRR does not allow is left to FreeSync.
fn suitable_source(
    editor: &mut Editor,
    monitor: &Monitor,
    range: [u32; 2],
) -> Result<VrrSource, Error> {
    if monitor.hdmi.is_some() {
        return Ok(if suits_hdmi(range) { VrrSource::HDMI_FORUM } else { VrrSource::AMD_FREESYNC });
    }
    if matches!(editor.edid().base().input, Input::Analog(_)) {
        return Err(Error::NotFound("an analog input has no variable refresh rate".into()));
    }
    if monitor.edid_version >= Version::EDID_1_4 {
        return Ok(VrrSource::RANGE_LIMITS);
    }
    editor.cautions.push("before EDID 1.4, and with no HDMI, only AMD's block can claim VRR, which few sources take here".into());
    Ok(VrrSource::AMD_FREESYNC)
}

fn add_place(draft: &mut Draft, edid: &Edid, source: VrrSource) -> Result<(), Error> {
    /// The OUI, version 1, and the mark of support.
    const FREESYNC: [u8; 8] = [0x1a, 0, 0, 1, 1, 0, 0, 0];
    match source {
        VrrSource::HDMI_FORUM => hdmi::ensure_forum(draft)?,
        VrrSource::AMD_FREESYNC if draft.has(cta::kind::Amd) => {}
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

/// What a place cannot hold reads back as something else.
fn write(
    draft: &mut Draft,
    edid: &Edid,
    source: VrrSource,
    [min, max]: [u32; 2],
) -> Result<(), Error> {
    const TEN_BITS: u32 = 0x3ff;
    match source {
        VrrSource::HDMI_FORUM => draft.edit_kind(hdmi::FORUM, |block| {
            block.grow_to(HdmiForum::vrr_max_hz);
            block.write_bits(HdmiForum::vrr_min_hz, 0x3f, min);
            block.write_bits(HdmiForum::vrr_max_hz, 0xffc0, max << 8 | max >> 8 << 6);
        }),
        VrrSource::AMD_FREESYNC => draft.edit_kind(&[cta::kind::Amd], |block| {
            block.write_bits(Amd::min_hz, 0xff, min);
            block.write_bits(Amd::max_hz, 0xff, max.min(255));
            // Version 3 repeats it with ten bits.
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
                // Revision 1 has the two high bits.
                block[1] |= u8::from(max > 255 && block[1] & 7 == 0);
                block.write_bits(DynamicRange::min_hz, 0xff, min);
                block.write_bits(DynamicRange::max_hz, TEN_BITS, max);
            })
        }
        _ if max - min <= NO_SPAN_HZ => {
            return Err(Error::Invalid(
                "range limits claim VRR only with a span of over 10 Hz".into(),
            ));
        }
        _ => {
            let version = draft.version();
            limits::check_range(version, [min, max])?;
            limits::set_rates(
                limits::descriptor(draft, edid)?,
                version,
                Rate::VerticalHz,
                [min, max],
            );
        }
    }
    Ok(())
}

pub(super) fn has_claim_in_limits(monitor: &Monitor) -> bool {
    monitor.vrr.iter().any(|claim| claim.source == VrrSource::RANGE_LIMITS)
}

pub(super) fn drop(editor: &mut Editor) -> Result<(), Error> {
    /// Quick media switching, M-delta, cinema VRR and negative M all build on VRR.
    const FORUM_FEATURES: u32 = 0x78;
    const QMS_LIMITS: u32 = 0x30;
    let monitor = editor.monitor();
    if monitor.vrr.is_empty() {
        editor.cautions.push("there is no VRR to drop".into());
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
    })?;
    editor.done.push("dropped VRR".into());
    Ok(())
}

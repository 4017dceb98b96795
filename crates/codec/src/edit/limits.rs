//! Edits the Display Range Limits descriptor.

use super::draft::Draft;
use super::encode::{self, DescriptorBytes};
use super::{Editor, Error, hdmi, placement};
use crate::edid::base::{CvtSupport, Formula, RangeLimits, tag};
use crate::edid::timing::Timing;
use crate::edid::{Edid, Version};
use crate::monitor::{Monitor, VrrSource};

/// In EDID 1.4, this feature bit turns the range limits into a claim of a variable refresh rate.
pub(super) const CONTINUOUS_FREQUENCY: u32 = 0x01;
/// The byte of the descriptor whose flags add 255 to its rates.
const OFFSETS: usize = 4;

#[derive(Clone, Copy)]
enum Rate {
    VerticalHz,
    HorizontalKhz,
}

/// Returns the highest rate that can be stored. From EDID 1.4 on, a flag adds 255 to a rate.
fn most(version: Version) -> u32 {
    if version >= Version::EDID_1_4 { 510 } else { 255 }
}

pub(super) fn check_range(version: Version, [min, max]: [u32; 2]) -> Result<(), Error> {
    let most = most(version);
    if min == 0 || min > max || max > most {
        return Err(Error::Invalid(format!(
            "in EDID {version}, a refresh range must rise, and lie between 1 and {most} Hz"
        )));
    }
    Ok(())
}

fn set_rates(slot: &mut DescriptorBytes, version: Version, rate: Rate, range: [u32; 2]) {
    let range = range.map(|value| value.min(most(version)));
    let shift = 2 * rate as usize;
    if version >= Version::EDID_1_4 {
        let offsets = u8::from(range[1] > 255) << 1 | u8::from(range[0] > 255);
        slot[OFFSETS] = slot[OFFSETS] & !(0b11 << shift) | offsets << shift;
    }
    slot[[RangeLimits::vertical_hz, RangeLimits::horizontal_khz][rate as usize]]
        .copy_from_slice(&range.map(|value| if value > 255 { value - 255 } else { value } as u8));
}

/// Sets the range in every range limits descriptor, since drivers read the last one.
pub(super) fn set_all_refresh_ranges(draft: &mut Draft, range_hz: [u32; 2]) {
    let version = draft.version();
    for slot in draft.slots_mut().filter(|slot| encode::tag_of(slot) == Some(tag::RANGE_LIMITS)) {
        set_rates(slot, version, Rate::VerticalHz, range_hz);
    }
}

/// Sets a timing formula that has no parameters.
pub(super) fn set_formula(slot: &mut DescriptorBytes, formula: Formula) {
    slot[RangeLimits::formula].fill(formula.code() as u8);
    slot[RangeLimits::cvt].copy_from_slice(b"\n      ");
}

pub(super) fn refresh_range(editor: &mut Editor, range_hz: [u32; 2]) -> Result<(), Error> {
    editor.try_revise(|draft, edid| {
        let version = draft.version();
        check_range(version, range_hz)?;
        descriptor(draft, edid)?;
        set_all_refresh_ranges(draft, range_hz);
        Ok(())
    })?;
    editor.done.push(format!("set the refresh range to {}-{} Hz", range_hz[0], range_hz[1]));
    for vrr in editor.monitor().stated_vrr() {
        if vrr.source != VrrSource::RANGE_LIMITS && [vrr.min_hz, vrr.max_hz] != range_hz {
            let text =
                format!("the {} block still claims {}-{} Hz", vrr.source, vrr.min_hz, vrr.max_hz);
            editor
                .caution(text + "; setting the VRR range changes it in every block (--vrr-range)");
        }
    }
    Ok(())
}

/// Returns the range limits descriptor. If there is none, this adds one that spans the listed
/// modes.
pub(super) fn descriptor<'d>(
    draft: &'d mut Draft,
    edid: &Edid,
) -> Result<&'d mut DescriptorBytes, Error> {
    let known =
        draft.descriptors.iter().position(|slot| encode::tag_of(slot) == Some(tag::RANGE_LIMITS));
    if let Some(index) = known {
        return Ok(&mut draft.descriptors[index]);
    }
    let timings: Vec<_> = edid.timings().iter().map(|listed| listed.timing).collect();
    let slot = spanning(&timings, draft.version());
    let index = placement::free_base_slot(draft, edid, &slot)?;
    draft.descriptors[index] = slot;
    Ok(&mut draft.descriptors[index])
}

pub(super) fn spanning(timings: &[Timing], version: Version) -> DescriptorBytes {
    // "Range limits only" exists from EDID 1.4 on.
    let formula = if version >= Version::EDID_1_4 { Formula::NONE } else { Formula::GTF };
    let clock = timings.iter().map(clock_code).max().unwrap_or(u8::MAX);
    let mut slot =
        encode::padded_descriptor(tag::RANGE_LIMITS, &[0, 0, 0, 0, clock, formula.code() as u8]);
    set_rates(&mut slot, version, Rate::VerticalHz, span(timings, Timing::refresh_hz));
    set_rates(&mut slot, version, Rate::HorizontalKhz, span(timings, Timing::line_rate_khz));
    slot
}

/// Returns the lowest and highest rate as whole numbers. A rate may lie up to 0.05 outside them, so
/// 59.95 Hz counts as 60.
fn span(timings: &[Timing], rate: fn(&Timing) -> f64) -> [u32; 2] {
    let min = timings.iter().map(|timing| ((rate(timing) + 0.05) as u32).max(1)).min().unwrap_or(1);
    let max = timings.iter().map(|timing| (rate(timing) - 0.05).ceil() as u32).max().unwrap_or(255);
    [min, max.max(min)]
}

fn clock_code(timing: &Timing) -> u8 {
    timing.pixel_clock_khz.div_ceil(10_000).min(255) as u8
}

pub(super) fn has_claim_in_limits(monitor: &Monitor) -> bool {
    monitor.vrr.iter().any(|claim| claim.source == VrrSource::RANGE_LIMITS)
}

/// Widens the range limits until these timings fit. If a maximum has to be raised, it is raised
/// enough for every listed mode too.
pub(super) fn fit(editor: &mut Editor, timings: &[Timing]) -> Result<(), Error> {
    let is_claim = has_claim_in_limits(&editor.monitor());
    if editor.try_revise(|draft, edid| widen(draft, edid, timings, is_claim))? {
        // If the limits were too narrow to claim VRR, widening them must not create such a claim.
        if !is_claim && has_claim_in_limits(&editor.monitor()) {
            editor.revise(|draft, _| draft.set_features(CONTINUOUS_FREQUENCY, false))?;
        }
        editor.done.push("widened the range limits".into());
    }
    Ok(())
}

fn widen(
    draft: &mut Draft,
    edid: &Edid,
    timings: &[Timing],
    keeps_floor: bool,
) -> Result<(), Error> {
    let Some((_, limits)) = edid.base().range_limits().filter(|_| !timings.is_empty()) else {
        return Ok(());
    };
    let version = draft.version();
    let slot = descriptor(draft, edid)?;
    let all: Vec<_> =
        edid.timings().iter().map(|listed| listed.timing).chain(timings.iter().copied()).collect();
    let wider = |[min, max]: [u32; 2], rate: fn(&Timing) -> f64| {
        let [low, high] = span(timings, rate);
        [min.min(low), if high > max { span(&all, rate)[1] } else { max }]
    };
    let mut vertical = wider(limits.vertical_hz, Timing::refresh_hz);
    if keeps_floor {
        vertical[0] = limits.vertical_hz[0];
    }
    let horizontal = wider(limits.horizontal_khz, Timing::line_rate_khz);
    for (rate, was, range) in [
        (Rate::VerticalHz, limits.vertical_hz, vertical),
        (Rate::HorizontalKhz, limits.horizontal_khz, horizontal),
    ] {
        // A maximum of zero sets no limit.
        if range != was && was[1] != 0 {
            set_rates(slot, version, rate, range);
        }
    }
    let clock = timings.iter().map(clock_code).max().unwrap_or(0);
    if limits.max_pixel_clock_mhz.is_some_and(|mhz| u32::from(clock) * 10 >= mhz) {
        slot[RangeLimits::max_pixel_clock_mhz]
            .fill(all.iter().map(clock_code).max().unwrap_or(clock));
        // CVT's parameters lower that limit in steps of 0.25 MHz, so those bits are cleared.
        if limits.formula == Formula::CVT {
            CvtSupport::max_pixel_clock_mhz.write_bits(&mut slot[RangeLimits::cvt], 0xfc, 0);
        }
    }
    Ok(())
}

pub(super) fn fit_added(editor: &mut Editor) -> Result<(), Error> {
    let (added, steps): (Vec<_>, _) =
        (editor.added.iter().map(|mode| mode.timing).collect(), editor.done.len());
    fit(editor, &added)?;
    hdmi::fit_stated_limit(editor, &added)?;
    editor.caution(match editor.done.len() > steps {
        true => {
            "the limits now promise more than the manufacturer did, so the monitor may show no picture"
        }
        false if added.is_empty() => "no mode was added, so there is nothing to fit the limits to",
        false => return Ok(()),
    });
    Ok(())
}

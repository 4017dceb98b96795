//! The range limits, and whether modes lie within them.

use super::draft::Draft;
use super::encode::{self, DescriptorBytes};
use super::{Editor, Error, hdmi, placement, vrr};
use crate::edid::base::{CvtSupport, Formula, RangeLimits, tag};
use crate::edid::timing::Timing;
use crate::edid::{Edid, Version, implausible};
use crate::monitor::VrrSource;

/// The byte of the descriptor whose flags add 255 to its rates.
const OFFSETS: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Rate {
    VerticalHz,
    HorizontalKhz,
}

/// From EDID 1.4 on, a flag adds 255 to a rate.
fn most(version: Version) -> u32 {
    if version >= Version::EDID_1_4 { 510 } else { 255 }
}

pub(super) fn check_range(version: Version, [min, max]: [u32; 2]) -> Result<(), Error> {
    let most = most(version);
    if min == 0 || min > max || max > most {
        return Err(Error::Invalid(format!(
            "in EDID {version}, a refresh range runs upward from 1 to {most} Hz"
        )));
    }
    Ok(())
}

pub(super) fn set_rates(slot: &mut DescriptorBytes, version: Version, rate: Rate, range: [u32; 2]) {
    let range = range.map(|value| value.min(most(version)));
    let shift = 2 * rate as usize;
    if version >= Version::EDID_1_4 {
        let offsets = u8::from(range[1] > 255) << 1 | u8::from(range[0] > 255);
        slot[OFFSETS] = slot[OFFSETS] & !(0b11 << shift) | offsets << shift;
    }
    slot[[RangeLimits::vertical_hz, RangeLimits::horizontal_khz][rate as usize]]
        .copy_from_slice(&range.map(|value| if value > 255 { value - 255 } else { value } as u8));
}

/// For a formula with no parameters.
pub(super) fn set_formula(slot: &mut DescriptorBytes, formula: Formula) {
    slot[RangeLimits::formula].fill(formula.code() as u8);
    slot[RangeLimits::cvt].copy_from_slice(b"\n      ");
}

pub(super) fn refresh_range(editor: &mut Editor, range_hz: [u32; 2]) -> Result<(), Error> {
    editor.try_revise(|draft, edid| {
        let version = draft.version();
        check_range(version, range_hz)?;
        set_rates(descriptor(draft, edid)?, version, Rate::VerticalHz, range_hz);
        Ok(())
    })?;
    editor.done.push(format!("set the refresh range to {}-{} Hz", range_hz[0], range_hz[1]));
    for vrr in editor.monitor().vrr {
        if vrr.source != VrrSource::RANGE_LIMITS && [vrr.min_hz, vrr.max_hz] != range_hz {
            editor.cautions.push(format!(
                "the {} block still claims {}-{} Hz (--vrr-range sets every claim)",
                vrr.source, vrr.min_hz, vrr.max_hz
            ));
        }
    }
    Ok(())
}

/// The range limits. If there are none, they are made to span the listed modes.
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
    let index = placement::free_base_slot(draft, edid)?;
    draft.descriptors[index] = spanning(&timings, draft.version());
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

/// EDID 1.3 cannot state a rate above 255, nor any EDID a clock above 2,550 MHz. Zeros set no limit.
pub(super) fn open_where_too_narrow(slot: &mut DescriptorBytes, timings: &[Timing]) {
    let version = Version::EDID_1_3;
    let spans = [span(timings, Timing::refresh_hz), span(timings, Timing::line_rate_khz)];
    for (rate, [_, max]) in [Rate::VerticalHz, Rate::HorizontalKhz].into_iter().zip(spans) {
        if max > most(version) {
            set_rates(slot, version, rate, [0, 0]);
        }
    }
    if timings.iter().any(|timing| timing.pixel_clock_khz > 2_550_000) {
        slot[RangeLimits::max_pixel_clock_mhz].fill(0);
    }
}

/// In whole numbers. A rate may pass one by a twentieth, as 59.95 Hz does 60.
fn span(timings: &[Timing], rate: fn(&Timing) -> f64) -> [u32; 2] {
    let min = timings.iter().map(|timing| ((rate(timing) + 0.05) as u32).max(1)).min().unwrap_or(1);
    let max = timings.iter().map(|timing| (rate(timing) - 0.05).ceil() as u32).max().unwrap_or(255);
    [min, max.max(min)]
}

fn clock_code(timing: &Timing) -> u8 {
    timing.pixel_clock_khz.div_ceil(10_000).min(255) as u8
}

/// Widens the range limits and the TMDS limit until they hold these timings.
pub(super) fn fit(editor: &mut Editor, timings: &[Timing]) -> Result<(), Error> {
    let before = editor.monitor();
    let is_claim = vrr::has_claim_in_limits(&before);
    if editor.try_revise(|draft, edid| widen(draft, edid, timings, is_claim))? {
        // Limits that were too narrow for a claim of VRR must not become one.
        if !is_claim && vrr::has_claim_in_limits(&editor.monitor()) {
            editor.revise(|draft, _| draft.set_features(vrr::CONTINUOUS_FREQUENCY, false))?;
        }
        editor.done.push("widened the range limits".into());
    }
    let needed_mhz = timings.iter().map(|timing| timing.pixel_clock_khz.div_ceil(1000)).max();
    if let Some(mhz) = needed_mhz.map(|mhz| mhz.min(hdmi::MAX_TMDS_MHZ))
        && before
            .hdmi
            .is_some_and(|hdmi| hdmi.cec_address.is_some() && mhz > hdmi::tmds_limit(&hdmi))
    {
        hdmi::max_tmds(editor, mhz)?;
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
    let wider = |[min, max]: [u32; 2], [low, high]: [u32; 2]| [min.min(low), max.max(high)];
    let mut vertical = wider(limits.vertical_hz, span(timings, Timing::refresh_hz));
    if keeps_floor {
        vertical[0] = limits.vertical_hz[0];
    }
    let horizontal = wider(limits.horizontal_khz, span(timings, Timing::line_rate_khz));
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
        slot[RangeLimits::max_pixel_clock_mhz].fill(clock);
        // CVT's parameters take quarters of a MHz off that.
        if limits.formula == Formula::CVT {
            CvtSupport::max_pixel_clock_mhz.write_bits(&mut slot[RangeLimits::cvt], 0xfc, 0);
        }
    }
    Ok(())
}

pub(super) fn fit_added(editor: &mut Editor) -> Result<(), Error> {
    let (added, steps) = (editor.added.clone(), editor.done.len());
    fit(editor, &added)?;
    editor.cautions.push(match editor.done.len() > steps {
        true => {
            "the limits now promise more than the monitor's maker did, so it may show no picture"
                .into()
        }
        false if added.is_empty() => {
            "no mode was added, so there is nothing to fit the limits to".into()
        }
        false => return Ok(()),
    });
    Ok(())
}

pub(super) fn caution_if_outside(editor: &mut Editor, timing: &Timing) {
    if implausible::is_bad_mode(timing) {
        editor
            .cautions
            .push(format!("{timing} is too small, slow or fast to count among the modes"));
    }
    hdmi::caution_if_too_fast(editor, timing);
    let edid = editor.edid();
    let Some((_, limits)) = edid.base().range_limits() else { return };
    let Some(rate) = limits.excess(timing) else { return };
    let ([min_hz, max_hz], [min_khz, max_khz]) = (limits.vertical_hz, limits.horizontal_khz);
    let clock =
        limits.max_pixel_clock_mhz.map_or_else(String::new, |mhz| format!(", up to {mhz} MHz"));
    let (line_khz, clock_mhz) =
        (timing.line_rate_khz(), f64::from(timing.pixel_clock_khz) / 1000.0);
    let is_reduced = timing.horizontal.total() <= 160;
    let way_out = match limits.max_pixel_clock_mhz {
        Some(mhz) if clock_mhz > f64::from(mhz) && !is_reduced => {
            "; a mode added with :rb after its rate needs a lower clock"
        }
        _ => "",
    };
    editor.cautions.push(format!(
        "the {rate} of {timing} ({line_khz:.1} kHz, {clock_mhz:.2} MHz) is outside the monitor's limits \
         ({min_hz}-{max_hz} Hz, {min_khz}-{max_khz} kHz{clock}), so it may show no picture{way_out}"
    ));
}

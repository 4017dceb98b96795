//! Whether the modes that were added, or made the preferred one, can be used.

use super::Comparison;
use crate::drivers::{Limit, MAX_TMDS_MHZ, Offered};
use crate::edid::implausible;
use crate::edid::timing::{Source, Timing, Ycbcr420, vic};
use crate::edit::spec::Form;
use crate::edit::{Link, NewMode, modes};

/// Each check takes time in proportion to the EDID, and nobody reads more cautions than this.
const MAX_CHECKED: usize = 32;

pub(super) fn unusable(it: &Comparison) -> Vec<String> {
    let added = &it.editor.added;
    let preferred = modes::preferred(it.after.edid).filter(|now| {
        Some(*now) != modes::preferred(it.before.edid)
            && !added.iter().any(|mode| mode.timing.is_same_mode_as(now))
    });
    let of_added =
        added.iter().take(MAX_CHECKED).flat_map(|mode| of_mode(it, &mode.timing, Some(mode)));
    of_added.chain(preferred.iter().flat_map(|timing| of_mode(it, timing, None))).collect()
}

fn of_mode(it: &Comparison, timing: &Timing, asked: Option<&NewMode>) -> Vec<String> {
    if implausible::is_bad_mode(timing) {
        return vec![format!("{timing} is too small, slow or fast to count among the modes")];
    }
    let is_it = |stored: &Timing| stored.is_twin_of(timing) || modes::is_stored_as(timing, stored);
    let Some(offered) = it.after.offer.modes.iter().find(|mode| is_it(&mode.timing)) else {
        return vec![format!("the kernel will not take {timing} from this EDID")];
    };
    let offered = Offered { timing: *timing, ..*offered };
    let excesses = [too_fast(it, &offered), outside_limits(it, timing)];
    let mut cautions: Vec<_> = excesses.into_iter().flatten().collect();
    let by_name = || format!("{:.0}", timing.name()).parse().ok();
    let better = asked.copied().or_else(by_name).and_then(|mode| better_suffix(it, &mode));
    match (cautions.last_mut(), better) {
        (Some(last), Some(suffix)) => {
            *last += &format!("; added with :{suffix} after its rate, it would fit")
        }
        (Some(last), None) if asked.is_some() && can_fit_limits(it, &offered) => {
            *last += "; fitting the limits to it would make room (--fit-limits)"
        }
        (None, Some("std")) if asked.is_some_and(|asked| is_meant_for_a_tv(it, asked)) => {
            let text = "has the blanking of CVT, and a TV expects the timing that :std gives";
            cautions.push(format!("{timing} {text}"));
        }
        _ => {}
    }
    let of_drivers = it.after.senders.iter().filter_map(|sender| sender.send(&offered).err());
    cautions.extend(
        of_drivers
            .filter(|limit| !limit.is_of_input())
            .map(|limit| format!("{limit}, so it will drop this mode")),
    );
    cautions
}

fn too_fast(it: &Comparison, mode: &Offered) -> Option<String> {
    let limit = it.after.senders.first()?.send(mode).err().filter(Limit::is_of_input)?;
    Some(format!("{limit}, so the driver may drop it"))
}

fn outside_limits(it: &Comparison, timing: &Timing) -> Option<String> {
    let (_, limits) = it.after.edid.base().range_limits()?;
    let rate = limits.excess(timing)?;
    let (line_khz, clock_mhz) =
        (timing.line_rate_khz(), f64::from(timing.pixel_clock_khz) / 1000.0);
    Some(format!(
        "the {rate} of {timing} ({line_khz:.1} kHz, {clock_mhz:.2} MHz) is outside the monitor's limits \
         ({}), so it may show no picture",
        limits.summary()
    ))
}

/// Drivers never drop a listed mode because of the range limits, so only a TMDS limit is worth
/// raising.
fn can_fit_limits(it: &Comparison, mode: &Offered) -> bool {
    too_fast(it, mode).is_some()
        && it.after.offer.sink.is_some_and(|sink| sink.has_hdmi_block)
        && mode
            .encodings()
            .any(|it| it.tmds_khz(mode.timing.pixel_clock_khz, 8) <= MAX_TMDS_MHZ * 1000)
}

/// The first suffix with which the same size and rate would be within every limit.
fn better_suffix(it: &Comparison, asked: &NewMode) -> Option<&'static str> {
    let suffixes: &[&str] = match it.link {
        Some(Link::Analog) => &["std"],
        Some(Link::Hdmi) => &["std", "same", "rb", "rb2", "420"],
        _ => &["same", "std", "rb", "rb2"],
    };
    // A 4:2:0 mode is worth suggesting only for a display that already has one.
    let takes_420 = it.before.offer.modes.iter().any(|it| it.ycbcr420 != Ycbcr420::No);
    let fits = |suffix: &&str| {
        let other = asked.with_suffix(suffix).and_then(|new| modes::resolved(it.before.edid, new));
        let Ok(NewMode { timing, form, .. }) = other else { return false };
        let ycbcr420 = if form == Form::Only420 { Ycbcr420::Only } else { Ycbcr420::No };
        let offered = Offered { timing, source: Source::Detailed, preferred: false, ycbcr420 };
        (form != Form::Only420 || takes_420)
            && too_fast(it, &offered).or(outside_limits(it, &timing)).is_none()
    };
    suffixes.iter().copied().find(fits).filter(|_| asked.form != Form::Modeline)
}

fn is_meant_for_a_tv(it: &Comparison, asked: &NewMode) -> bool {
    let is_cta = |mode: NewMode| vic::of_timing(&mode.timing).is_some();
    asked.form == Form::Plain
        && it.link == Some(Link::Hdmi)
        && asked.with_suffix("std").is_ok_and(is_cta)
}

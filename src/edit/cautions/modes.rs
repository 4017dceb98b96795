//! Modes that an edit has cost, and those that it has failed to remove.

use std::collections::{BTreeMap, BTreeSet};

use super::{Comparison, Side};
use crate::consumer::{Encoding, Link, Offer, Offered, kernel, named};
use crate::edid::timing::{Source, Timing};
use crate::edit::{Advice, Caution, Change, modes};

/// A size, interlacing, and the rate in tenths of a hertz.
type Key = (u32, u32, bool, u32);

fn key(timing: &Timing) -> Key {
    (timing.width, timing.height, timing.interlaced(), (timing.refresh_hz() * 10.0).round() as u32)
}

/// The best encoding of each mode at so many bits, or none for one that the link cannot carry.
fn encodings(side: &Side, bits: u32) -> BTreeMap<Key, Option<Encoding>> {
    let mut best = BTreeMap::new();
    for mode in &side.offer.modes {
        let (encoding, known) =
            (side.offer.encoding(mode, bits), best.entry(key(&mode.timing)).or_default());
        if *known != Some(Encoding::Rgb) {
            *known = encoding.or(*known);
        }
    }
    best
}

fn was_to_go(it: &Comparison, mode: &Offered) -> bool {
    it.has(|change| match change {
        Change::RemoveMode(pattern) => pattern.matches(&mode.timing),
        Change::ClearStandardTimings => mode.source == Source::Standard,
        _ => false,
    })
}

pub(super) fn lost(it: &Comparison) -> Vec<Caution> {
    let after = encodings(&it.after, 8);
    let is_added =
        |mode: &Offered| it.editor.added.iter().any(|new| new.timing.is_twin_of(&mode.timing));
    let changed = |is_it: &dyn Fn(Encoding, Option<Option<Encoding>>) -> bool| {
        let kept =
            it.before.offer.modes.iter().filter(|mode| !was_to_go(it, mode) && !is_added(mode));
        let changed = kept.filter(|mode| {
            it.before
                .offer
                .encoding(mode, 8)
                .is_some_and(|was| is_it(was, after.get(&key(&mode.timing)).copied()))
        });
        named(changed.map(|mode| mode.timing))
    };
    let mhz = it.after.offer.sink.map_or(0, |sink| sink.tmds_mhz());
    let gone = changed(&|_, now| now.is_none());
    let too_fast = changed(&|_, now| now == Some(None));
    let only_420 =
        changed(&|was, now| was == Encoding::Rgb && now == Some(Some(Encoding::Ycbcr420)));
    [
        gone.map(|names| format!("these modes are gone: {names}")),
        too_fast.map(|names| {
            format!("these modes are gone, since they need more than {mhz} MHz: {names}")
        }),
        only_420
            .map(|names| format!("these modes no longer fit in RGB, but only as 4:2:0: {names}")),
    ]
    .into_iter()
    .flatten()
    .map(Caution::from)
    .collect()
}

/// Those that now fit only the fixed-rate link.
pub(super) fn lost_to_a_driver(it: &Comparison) -> Vec<Caution> {
    let (before, after) = (&it.before.offer, &it.after.offer);
    let drivers = it.editor.drivers().into_iter().filter(|_| it.link == Some(Link::Hdmi));
    let cautions = drivers.filter_map(|driver| {
        let sent = |offer: &Offer| -> BTreeSet<_> {
            offer
                .modes
                .iter()
                .filter(|mode| driver.sends_over_hdmi(offer, mode))
                .map(|mode| key(&mode.timing))
                .collect()
        };
        let lost = &sent(before) - &sent(after);
        let lost = after
            .modes
            .iter()
            .filter(|mode| lost.contains(&key(&mode.timing)) && after.encoding(mode, 8).is_some());
        let names = named(lost.map(|mode| mode.timing))?;
        Some(format!(
            "these modes are gone for {}, which has no fixed-rate link: {names}",
            driver.name
        ))
    });
    cautions.map(Caution::from).collect()
}

pub(super) fn no_longer_inferred(it: &Comparison) -> Vec<Caution> {
    let listed = it.after.offer.modes.iter().map(|mode| mode.timing);
    let sizes: BTreeSet<_> =
        listed.chain(kernel::inferred(it.after.edid)).map(|it| (it.width, it.height)).collect();
    let is_removed = |timing: &Timing| {
        it.has(|change| matches!(change, Change::RemoveMode(pattern) if pattern.matches(timing)))
    };
    let mut lost = kernel::inferred(it.before.edid);
    lost.retain(|timing| !sizes.contains(&(timing.width, timing.height)) && !is_removed(timing));
    let caution = |names| {
        format!("these modes are gone, which the kernel inferred from the range limits: {names}")
            .into()
    };
    named(lost).map(caution).into_iter().collect()
}

pub(super) fn inferred_again(it: &Comparison) -> Vec<Caution> {
    let cleared: Vec<_> = it.before.offer.modes.iter().filter(|mode| was_to_go(it, mode)).collect();
    let listed = encodings(&it.after, 8);
    let is_back = |timing: &Timing| {
        let is_near = |mode: &&Offered| {
            (mode.timing.width, mode.timing.height) == (timing.width, timing.height)
                && (mode.timing.refresh_hz() - timing.refresh_hz()).abs() < 0.5
        };
        let matches = |change: &Change| matches!(change, Change::RemoveMode(pattern) if pattern.matches(timing));
        !listed.contains_key(&key(timing)) && (it.has(matches) || cleared.iter().any(is_near))
    };
    let names = named(kernel::inferred(it.after.edid).into_iter().filter(is_back));
    let caution = |names| {
        let text = format!("the kernel will infer {names} again from the range limits");
        Caution::advising(text, Advice::RemoveLimits)
    };
    names.map(caution).into_iter().collect()
}

pub(super) fn newly_preferred(it: &Comparison) -> Vec<Caution> {
    let now = modes::preferred(it.after.edid)
        .filter(|&now| Some(now) != modes::preferred(it.before.edid));
    let unasked = now.filter(|_| !it.has(|change| matches!(change, Change::PreferMode(_))));
    unasked.map(|now| format!("the preferred mode is now {now}").into()).into_iter().collect()
}

/// For a preferred mode that only DisplayID can hold.
pub(super) fn not_preferred_by_nvidia(it: &Comparison) -> Vec<Caution> {
    let is_asked = it.has(|change| matches!(change, Change::PreferMode(_)));
    let first =
        it.after.offer.modes.iter().find(|mode| mode.preferred && mode.source == Source::Detailed);
    match (modes::preferred(it.after.edid), first) {
        (Some(preferred), Some(first)) if is_asked && !preferred.is_same_mode_as(&first.timing) => {
            vec![
                format!(
                    "no detailed timing can hold {preferred}, so NVIDIA's driver will prefer {}",
                    first.timing
                )
                .into(),
            ]
        }
        _ => Vec::new(),
    }
}

pub(super) fn too_fast_for_deep_color(it: &Comparison) -> Vec<Caution> {
    let Some(sink) = it.after.offer.sink.filter(|sink| sink.has_10_bits) else { return Vec::new() };
    let had_10_bits = it.before.offer.sink.is_some_and(|sink| sink.has_10_bits);
    let is_asked = it.has(|change| matches!(change, Change::AddHdr | Change::BitsPerColor(10..)));
    let (before, shallow, deep) =
        (encodings(&it.before, 10), encodings(&it.after, 8), encodings(&it.after, 10));
    let is_rgb = |encodings: &BTreeMap<Key, _>, timing: &Timing| {
        encodings.get(&key(timing)) == Some(&Some(Encoding::Rgb))
    };
    let timings = it.after.offer.modes.iter().map(|mode| mode.timing);
    let timings = timings.filter(|timing| is_rgb(&shallow, timing) && !is_rgb(&deep, timing));
    let names = named(timings.filter(|timing| is_asked || !had_10_bits || is_rgb(&before, timing)));
    let caution = |names| {
        format!(
            "10 bits need more than the monitor's {} MHz in these modes, which get 8 bits or YCbCr: {names}",
            sink.tmds_mhz()
        ).into()
    };
    names.map(caution).into_iter().collect()
}

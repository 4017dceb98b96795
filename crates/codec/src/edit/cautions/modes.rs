//! Cautions about modes that an edit has lost, and about modes that it has failed to remove.

use std::collections::{BTreeMap, BTreeSet};

use super::{Comparison, Side, listing};
use crate::drivers::{Encoding, Offered, Sender, kernel, named};
use crate::edid::timing::{Source, Timing};
use crate::edit::{Change, modes};

/// A size, interlacing, and the rate in tenths of a hertz.
type Key = (u32, u32, bool, u32);

fn key(timing: &Timing) -> Key {
    (timing.width, timing.height, timing.interlaced(), (timing.refresh_hz() * 10.0).round() as u32)
}

/// Returns the best encoding of each mode at this colour depth, or `None` for a mode that the link
/// cannot carry.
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
    it.removes(&mode.timing)
        || mode.source == Source::Standard && it.changes.contains(&Change::ClearStandardTimings)
}

pub(super) fn lost(it: &Comparison) -> Vec<String> {
    let (before, after) = (&it.before.offer, encodings(&it.after, 8));
    let is_added =
        |mode: &Offered| it.editor.added.iter().any(|it| it.timing.is_twin_of(&mode.timing));
    let kept = || before.modes.iter().filter(|mode| !was_to_go(it, mode) && !is_added(mode));
    let changed = |lead: &str, now: Option<Option<Encoding>>| {
        let has_changed = |mode: &&Offered| {
            let was = before.encoding(mode, 8);
            was.is_some() && was != now.flatten() && after.get(&key(&mode.timing)) == now.as_ref()
        };
        listing(lead, kept().filter(has_changed).map(|mode| mode.timing))
    };
    let mhz = it.after.offer.sink.map_or(0, |sink| sink.tmds_mhz());
    let only_420 = Some(Some(Encoding::Ycbcr420));
    [
        changed("these modes are gone", None),
        changed(&format!("these modes are gone, since they need more than {mhz} MHz"), Some(None)),
        changed("these modes no longer fit in RGB, but only as 4:2:0", only_420),
    ]
    .concat()
}

/// Cautions about the modes that now fit only HDMI's fixed-rate link, which some drivers lack.
pub(super) fn lost_to_a_driver(it: &Comparison) -> Vec<String> {
    let after = &it.after.offer;
    let cautions = it.before.senders.iter().zip(&it.after.senders).flat_map(|(was, is)| {
        let Some(driver) = is.hdmi_driver() else { return Vec::new() };
        let sent = |sender: &Sender| -> BTreeSet<_> {
            let modes = sender.offer.modes.iter().filter(|mode| sender.send(mode).is_ok());
            modes.map(|mode| key(&mode.timing)).collect()
        };
        let lost = &sent(was) - &sent(is);
        let fitting = after.modes.iter().filter(|mode| after.encoding(mode, 8).is_some());
        let lead =
            format!("these modes are gone for {}, which has no fixed-rate link", driver.name);
        listing(&lead, fitting.map(|mode| mode.timing).filter(|it| lost.contains(&key(it))))
    });
    cautions.collect()
}

pub(super) fn no_longer_inferred(it: &Comparison) -> Vec<String> {
    let left = it.after.timings().chain(kernel::inferred(it.after.edid));
    let sizes: BTreeSet<_> = left.map(|it| (it.width, it.height)).collect();
    let mut lost = kernel::inferred(it.before.edid);
    lost.retain(|timing| !sizes.contains(&(timing.width, timing.height)) && !it.removes(timing));
    listing("these modes are gone, which the kernel inferred from the range limits", lost)
}

pub(super) fn inferred_again(it: &Comparison) -> Vec<String> {
    let cleared: Vec<_> = it.before.offer.modes.iter().filter(|mode| was_to_go(it, mode)).collect();
    let listed = encodings(&it.after, 8);
    let is_back = |timing: &Timing| {
        let is_near = |mode: &&Offered| {
            (mode.timing.width, mode.timing.height) == (timing.width, timing.height)
                && (mode.timing.refresh_hz() - timing.refresh_hz()).abs() < 0.5
        };
        !listed.contains_key(&key(timing)) && (it.removes(timing) || cleared.iter().any(is_near))
    };
    let names = named(kernel::inferred(it.after.edid).into_iter().filter(is_back));
    let advice = "removing the range limits would stop that (--remove-block range-limits)";
    let text = |it| format!("the kernel will infer {it} again from the range limits; {advice}");
    Vec::from_iter(names.map(text))
}

pub(super) fn newly_preferred(it: &Comparison) -> Vec<String> {
    let now = modes::preferred(it.after.edid)
        .filter(|&now| Some(now) != modes::preferred(it.before.edid));
    let unasked = now.filter(|_| !it.has(|change| matches!(change, Change::PreferMode(_))));
    unasked.map(|now| format!("the preferred mode is now {now}")).into_iter().collect()
}

/// NVIDIA's driver ignores the preference for a mode that only DisplayID can hold.
pub(super) fn not_preferred_by_nvidia(it: &Comparison) -> Vec<String> {
    let is_asked = it.has(|change| matches!(change, Change::PreferMode(_)));
    let first =
        it.after.offer.modes.iter().find(|mode| mode.preferred && mode.source == Source::Detailed);
    match (modes::preferred(it.after.edid), first) {
        (Some(preferred), Some(first)) if is_asked && !preferred.is_same_mode_as(&first.timing) => {
            let instead = format!("NVIDIA's driver will prefer {}", first.timing);
            vec![format!("no detailed timing can hold {preferred}, so {instead}")]
        }
        _ => Vec::new(),
    }
}

pub(super) fn too_fast_for_deep_color(it: &Comparison) -> Vec<String> {
    let Some(sink) = it.after.offer.sink.filter(|sink| sink.rgb_depths.has(10)) else {
        return Vec::new();
    };
    let had_10_bits = it.before.offer.sink.is_some_and(|sink| sink.rgb_depths.has(10));
    let is_asked = it.has(|change| matches!(change, Change::AddHdr | Change::BitsPerColor(10..)));
    let (before, shallow, deep) =
        (encodings(&it.before, 10), encodings(&it.after, 8), encodings(&it.after, 10));
    let is_rgb = |encodings: &BTreeMap<Key, _>, timing: &Timing| {
        encodings.get(&key(timing)) == Some(&Some(Encoding::Rgb))
    };
    let timings = it.after.timings().filter(|it| is_rgb(&shallow, it) && !is_rgb(&deep, it));
    let need = format!("10 bits need more than the monitor's {} MHz", sink.tmds_mhz());
    let lead = format!("{need} in these modes, which get 8 bits or YCbCr");
    listing(&lead, timings.filter(|timing| is_asked || !had_10_bits || is_rgb(&before, timing)))
}

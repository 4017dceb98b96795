//! Decides whether a mode is available.

use std::collections::BTreeSet;

use edidd_codec::drivers::{Offered, kernel, named};
use edidd_codec::edid::implausible;
use edidd_codec::edid::timing::{ModeName, Source, Timing, Ycbcr420};
use edidd_codec::edit::{ModePattern, NewMode};

use super::case::Case;
use super::verdict::{Granted, Obstacle, Verdict};
use super::{Basis, Code, ConnectorFacts, Edit, Finding, SAME_RATE_HZ, dropped, limits, needs};
use crate::listed::Listing;

/// The modes that the kernel makes, with those that it infers from the range limits.
fn offered(case: &Case, is_wanted: impl Fn(&Timing) -> bool) -> Vec<Offered> {
    let mut modes = case.offer.modes.clone();
    modes.retain(|mode| is_wanted(&mode.timing) && !implausible::is_bad_mode(&mode.timing));
    if modes.is_empty() {
        let inferred = kernel::inferred(case.edid).into_iter().filter(is_wanted);
        modes.extend(inferred.map(|timing| Offered {
            timing,
            source: Source::Dmt,
            preferred: false,
            ycbcr420: Ycbcr420::No,
        }));
    }
    modes
}

pub fn by_pattern(case: &Case, pattern: ModePattern) -> Verdict {
    // The kernel gives a CTA timing of 60 Hz a twin of 59.94, and the reverse.
    let matches = |timing: &Timing| {
        pattern.matches(timing)
            || kernel::twin_of(timing).is_some_and(|twin| pattern.matches(&twin))
    };
    let mut modes = offered(case, matches);
    modes.sort_by(|a, b| pattern.distance(&a.timing).total_cmp(&pattern.distance(&b.timing)));
    // The kernel also lists modes that no EDID has, such as those that a laptop's GPU scales.
    if let Some((port, name)) =
        case.port.zip(case.list.as_ref().and_then(|it| it.find(pattern.name())))
    {
        let is_it = |mode: &&Offered| {
            name.refresh_hz.is_some_and(|hz| (mode.timing.refresh_hz() - hz).abs() <= SAME_RATE_HZ)
        };
        let needs = modes.iter().find(is_it).map(|mode| needs_if_sendable(case, mode));
        let granted = listed(port, name, &needs.unwrap_or_default());
        // Someone who asks for a size alone has it at any rate.
        let has_size = port.kms.current_mode.is_some_and(|it| it.size() == name.size());
        let is_met = has_size && pattern.name().refresh_hz.is_none();
        return Ok(Granted { unused: granted.unused.filter(|_| !is_met), ..granted });
    }
    let slowest = modes.iter().min_by_key(|mode| mode.timing.pixel_clock_khz);
    let slowest =
        slowest.ok_or_else(|| missing(case, &pattern.to_string(), Some(pattern), matches))?;
    modes
        .iter()
        .map(|mode| judge(case, mode))
        .find(Result::is_ok)
        .unwrap_or_else(|| judge(case, slowest))
}

/// A rate is meant for the native size if that has it, and else for the largest size that does.
pub fn by_rate(case: &Case, hz: f64) -> Verdict {
    let is_near = |own: f64| (own - hz).abs() <= (hz * 0.002).max(SAME_RATE_HZ);
    let matches = |timing: &Timing| !timing.interlaced() && is_near(timing.refresh_hz());
    let listed = case.list.iter().flat_map(|list| list.modes()).copied();
    let listed = listed.filter(|it| !it.interlaced && it.refresh_hz.is_some_and(is_near));
    let native = case.monitor.best_mode().map(|mode| mode.name());
    let is_native = |mode: &ModeName| native.is_some_and(|it| it.size() == mode.size());
    let best = offered(case, matches).into_iter().map(|mode| mode.timing.name()).chain(listed);
    let best = best.max_by_key(|it| (is_native(it), u64::from(it.width) * u64::from(it.height)));
    let Some((best, pattern)) = best.and_then(|it| Some((it, it.to_string().parse().ok()?))) else {
        let at_native =
            native.and_then(|it| format!("{}x{}@{hz}", it.width, it.height).parse().ok());
        return Err(missing(case, &format!("{hz} Hz"), at_native, matches));
    };
    let granted = by_pattern(case, pattern)?;
    Ok(match case.monitor.best_mode().filter(|_| !is_native(&best)) {
        Some(fastest) => {
            granted.and(&format!("The native size lacks that rate, and goes up to {fastest:.2}"))
        }
        None => granted,
    })
}

fn judge(case: &Case, mode: &Offered) -> Verdict {
    let name = mode.timing.name();
    let listing = case.list.as_ref().map(|list| list.listing(case.edid, &case.offer, mode));
    match case.port.zip(listing) {
        Some((port, Listing::Listed)) => Ok(listed(port, name, &needs_if_sendable(case, mode))),
        Some((port, Listing::Dropped(evidence))) => {
            Err(dropped::explain(case, port, mode, evidence))
        }
        Some((_, Listing::Unknown)) | None => {
            limits::check(case, mode, false)?;
            let message =
                format!("no obstacle to {name:.2} is known{}", needs_if_sendable(case, mode));
            let granted = Granted::new(case.unconfirmed(), message);
            let granted =
                limits::doubts(case, mode).into_iter().fold(granted, |it, doubt| it.and(&doubt));
            Ok(match case.port {
                Some(_) => granted.and(
                    "This is an estimate, since the kernel's list of refresh rates is not known",
                ),
                None => granted,
            })
        }
    }
}

/// If the kernel lists a mode that our tables would refuse, the tables' figures are wrong too, so
/// we leave them out.
fn needs_if_sendable(case: &Case, mode: &Offered) -> String {
    let is_known = case.sendable.encoding(mode, 8).is_some() && !case.subject.is_builtin();
    if is_known { format!(". It {}", needs::in_both_depths(case, mode)) } else { String::new() }
}

/// The answer for a mode that the kernel lists. `needs` is empty, or starts a further sentence.
pub fn listed(port: &ConnectorFacts, mode: ModeName, needs: &str) -> Granted {
    let unused = not_in_use(port, mode);
    let is_sent = unused.is_none() && port.kms.current_mode.is_some() && mode.refresh_hz.is_some();
    let state = if is_sent { ", and it is in use" } else { "" };
    let message = format!("the kernel lists {mode:.2}{state}{needs}");
    Granted { unused, ..Granted::new(Basis::Kernel, message) }
}

/// The note for a listed mode that is not the one being sent.
pub fn not_in_use(port: &ConnectorFacts, mode: ModeName) -> Option<Finding> {
    let current = port.kms.current_mode?;
    let hertz = |hz: f64| format!("{} Hz", (hz * 100.0).round() / 100.0);
    let (better, chosen) = match mode.refresh_hz.zip(current.refresh_hz) {
        _ if mode.size() != current.size() => (format!("{mode:.2}"), format!("{current:.2}")),
        Some((own, now)) if (own - now).abs() > SAME_RATE_HZ => (hertz(own), hertz(now)),
        _ => return None,
    };
    let message = format!("{better} is available, but the desktop has chosen {chosen}");
    let finding = Finding::remark(Code::NotInUse, message).on(port.connector.name());
    Some(finding.advise("Choose it in the desktop's display settings."))
}

/// `to_add` is the mode that an edit would add.
fn missing(
    case: &Case,
    name: &str,
    to_add: Option<ModePattern>,
    is_wanted: impl Fn(&Timing) -> bool,
) -> Box<Obstacle> {
    let timings = case.edid.timings();
    let mut obstacle = match timings.iter().find(|listed| is_wanted(&listed.timing)) {
        Some(listed) if kernel::timing_of(listed) != listed.timing => {
            let [own, taken] = [listed.timing, kernel::timing_of(listed)].map(|it| it.name());
            let message =
                format!("the EDID lists {own:.2}, but the kernel turns it into {taken:.2}");
            return Obstacle::new(Code::NotOffered, message, "Use that mode instead.");
        }
        Some(listed) => {
            let why = kernel::refusal(case.edid, listed)
                .unwrap_or("is in a list that is damaged, or of a kind that is not read");
            let message = format!(
                "the EDID lists {:.2}, but the kernel drops the timing, which {why}",
                listed.timing.name()
            );
            Obstacle::new(Code::NotOffered, message, "Only the manufacturer can fix this.")
                .or_edit("Use a repaired copy:", Edit::Repair)
        }
        None => {
            let what = if case.subject.is_builtin() { "the panel" } else { "this input" };
            case.not_offered(format!("{what} does not offer {name}{}", instead(case, to_add)), None)
        }
    };
    let is_listed = timings.iter().any(|listed| is_wanted(&listed.timing));
    for suffix in ["same", "std", "rb"] {
        let text = to_add.map(|pattern| format!("{pattern}:{suffix}")).unwrap_or_default();
        let Ok(mode) = text.parse::<NewMode>() else { continue };
        let advice = match is_listed {
            true => "Use a copy of the EDID that lists the mode in a form that the kernel accepts:",
            false if can_follow(case, mode) => {
                "The mode is within the monitor's own limits, so it may work anyway. Try it in a copy of the EDID:"
            }
            false => continue,
        };
        obstacle = obstacle.or_edit(advice, Edit::AddMode(text));
    }
    obstacle
}

/// Describes the nearest mode that the monitor does have.
fn instead(case: &Case, wanted: Option<ModePattern>) -> String {
    let timings = || case.offer.modes.iter().map(|mode| mode.timing);
    let same_size =
        named(timings().filter(|it| wanted.is_some_and(|wanted| wanted.has_size_of(it))));
    match (same_size, case.monitor.best_mode()) {
        (Some(names), _) => format!("; it has {names}"),
        (None, Some(fastest)) => {
            format!("; the fastest mode at its native resolution is {fastest:.2}")
        }
        (None, None) => String::new(),
    }
}

/// Whether the mode is within the monitor's stated limits, and the monitor can show or scale up
/// that size. A monitor that lists a single size has no scaler.
fn can_follow(case: &Case, mode: NewMode) -> bool {
    let Some(timing) = mode.timing_in(case.edid) else { return false };
    let sizes: BTreeSet<_> = case.monitor.modes.iter().map(|own| (own.width, own.height)).collect();
    let is_scaled = sizes.len() > 1
        && sizes.iter().any(|&(width, height)| width >= timing.width && height >= timing.height);
    case.edid.base().range_limits().is_some_and(|(_, limits)| limits.excess(&timing).is_none())
        && (is_scaled || sizes.contains(&(timing.width, timing.height)))
}

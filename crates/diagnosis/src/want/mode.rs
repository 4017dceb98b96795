//! Decides whether a mode can be sent, and how. Every answer about a mode comes from [`judge`].

use std::collections::BTreeSet;

use edidd_codec::drivers::kernel::{self, Refusal};
use edidd_codec::drivers::{Encoding, Formats, Offered};
use edidd_codec::edid::implausible;
use edidd_codec::edid::timing::{ModeName, Source, Timing, Ycbcr420};
use edidd_codec::edit::{ModePattern, NewMode};

use super::needs::Need;
use super::verdict::{Granted, Obstacle};
use super::{Case, dropped, limits};
use crate::listed::{Listing, SAME_RATE_HZ};
use crate::{Basis, Code, ConnectorFacts, Edit, Finding, Reason, Remark};

/// A mode that can be sent.
pub struct Sendable {
    pub name: ModeName,
    /// This is `None` for a mode that the kernel lists and the EDID lacks.
    pub offered: Option<Offered>,
    pub formats: Formats,
    /// Whether our tables agree with the kernel, so that their figures are worth giving.
    is_modelled: bool,
    pub granted: Granted,
}

impl Sendable {
    /// What it needs of its link in these forms.
    pub fn needs(
        &self,
        case: &Case,
        forms: impl IntoIterator<Item = (Encoding, u32)>,
    ) -> Option<Remark> {
        let timing =
            self.offered.filter(|_| self.is_modelled && !case.subject.is_builtin())?.timing;
        let needs = Vec::from_iter(forms.into_iter().map(|form| Need::of(case, &timing, form)));
        (!needs.is_empty()).then_some(Remark::Needs { mode: self.name, needs })
    }

    /// The best encoding that has 10 bits or more, with the least such depth that the driver uses.
    pub fn deep(&self, case: &Case) -> Option<(Encoding, u32)> {
        let (encoding, most) = self.formats.deep()?;
        let least = case.sender.sink.and_then(|sink| sink.depths(encoding).least_deep());
        Some((encoding, least.unwrap_or(10).min(most)))
    }

    /// The answer to someone who asks for this mode.
    pub fn described(self, case: &Case) -> Granted {
        let shallow =
            self.formats.encodings.first().map(|&(encoding, bits)| (encoding, bits.min(8)));
        let deep = self.deep(case).filter(|_| case.sender.link.is_some());
        let needs = self.needs(case, shallow.into_iter().chain(deep));
        let is_shallow = needs.is_some()
            && deep.is_none()
            && case.sender.offer.sink.is_some_and(|it| it.least_deep().is_some());
        let doubt = self.offered.and_then(|it| limits::on_pi(case, &it.timing));
        let is_estimate = self.granted.basis != Basis::Kernel;
        let doubt =
            doubt.filter(|_| is_estimate).map(|it| it.0.finding.statement.after(Remark::Possibly));
        let granted =
            self.granted.and(needs).and(is_shallow.then_some(Remark::Shallow { mode: self.name }));
        granted.and(doubt).and((is_estimate && case.port.is_some()).then_some(Remark::Estimate))
    }
}

/// The modes that the kernel makes, with those that it infers from the range limits.
fn offered(case: &Case, listed: &[Offered], is_wanted: impl Fn(&Timing) -> bool) -> Vec<Offered> {
    let is_mode =
        |mode: &&Offered| is_wanted(&mode.timing) && !implausible::is_bad_mode(&mode.timing);
    let mut modes = Vec::from_iter(listed.iter().filter(is_mode).copied());
    if modes.is_empty() {
        modes.extend(case.inferred().iter().copied().filter(is_wanted).map(|timing| Offered {
            timing,
            source: Source::Dmt,
            preferred: false,
            ycbcr420: Ycbcr420::No,
        }));
    }
    modes
}

/// The kernel gives a CTA timing of 60 Hz a twin of 59.94, and the reverse.
fn matches(pattern: ModePattern, timing: &Timing) -> bool {
    let has_twin = || kernel::twin_of(timing).is_some_and(|twin| pattern.matches(&twin));
    // The search for a twin is slow, so it is left for the timings whose twin could match.
    let scaled = |factor: f64| {
        let mut scaled = *timing;
        scaled.pixel_clock_khz = (f64::from(timing.pixel_clock_khz) * factor).round() as u32;
        scaled
    };
    let is_near = || {
        let slack = f64::from(kernel::CLOCK_SLACK_KHZ + 2) / f64::from(timing.pixel_clock_khz);
        let loose = pattern.widened(timing.refresh_hz() * slack);
        [1.001, 1.0 / 1.001].into_iter().any(|factor| loose.matches(&scaled(factor)))
    };
    pattern.matches(timing) || is_near() && has_twin()
}

pub fn judge(case: &Case, pattern: ModePattern) -> Result<Sendable, Obstacle> {
    let mut modes = offered(case, case.of_size(pattern.name()), |it| matches(pattern, it));
    modes.sort_by(|a, b| pattern.distance(&a.timing).total_cmp(&pattern.distance(&b.timing)));
    // The kernel also lists modes that no EDID has, such as those that a laptop's GPU scales.
    if let Some((port, name)) =
        case.port.zip(case.list.as_ref().and_then(|it| it.find(pattern.name())))
    {
        let is_it = |mode: &Offered| {
            name.refresh_hz.is_some_and(|hz| (mode.timing.refresh_hz() - hz).abs() <= SAME_RATE_HZ)
        };
        let mut sendable = listed(case, port, name, modes.into_iter().find(is_it));
        // Someone who asks for a size alone has it at any rate.
        let has_size = port.kms.current_mode.is_some_and(|it| it.size() == name.size());
        sendable.granted.unused.take_if(|_| has_size && pattern.name().refresh_hz.is_none());
        return Ok(sendable);
    }
    let slowest = modes.iter().min_by_key(|mode| mode.timing.pixel_clock_khz);
    let slowest = slowest.ok_or_else(|| missing(case, pattern))?;
    let mut tried = modes.iter().take(MAX_TRIED).map(|mode| of_timing(case, mode));
    tried.find(Result::is_ok).unwrap_or_else(|| of_timing(case, slowest))
}

/// A crafted EDID can have thousands of timings for one mode. The slowest is always tried too.
const MAX_TRIED: usize = 16;

/// A rate is meant for the native size if that has it, and else for the largest size that does.
pub fn with_rate(case: &Case, hz: f64) -> Option<ModeName> {
    let is_near = |own: f64| (own - hz).abs() <= (hz * 0.002).max(SAME_RATE_HZ);
    let matches = |timing: &Timing| !timing.interlaced() && is_near(timing.refresh_hz());
    let listed = case.list.iter().flat_map(|list| list.modes()).copied();
    let listed = listed.filter(|it| !it.interlaced && it.refresh_hz.is_some_and(is_near));
    let native = case.monitor.best_mode().map(|mode| mode.name().size());
    let own =
        offered(case, &case.sender.offer.modes, matches).into_iter().map(|it| it.timing.name());
    own.chain(listed)
        .max_by_key(|it| (Some(it.size()) == native, u64::from(it.width) * u64::from(it.height)))
}

fn of_timing(case: &Case, mode: &Offered) -> Result<Sendable, Obstacle> {
    let name = mode.timing.name();
    match case.port.zip(case.list.as_ref().map(|list| list.listing(case, mode))) {
        Some((port, Listing::Listed)) => Ok(listed(case, port, name, Some(*mode))),
        Some((port, Listing::Dropped(evidence))) => {
            Err(dropped::explain(case, port, mode, evidence))
        }
        Some((_, Listing::Unknown)) | None => {
            let formats = limits::check(case, mode, false)?;
            let granted = Granted::new(case.unconfirmed(), Reason::ModeFits { mode: name });
            Ok(Sendable { name, offered: Some(*mode), formats, is_modelled: true, granted })
        }
    }
}

/// If the kernel lists a mode that our tables would refuse, only its least demanding form is certain.
fn listed(
    case: &Case,
    port: &ConnectorFacts,
    name: ModeName,
    offered: Option<Offered>,
) -> Sendable {
    let modelled = offered.and_then(|mode| case.sender.send(&mode).ok());
    let is_modelled = modelled.is_some();
    let formats = modelled.unwrap_or_else(|| {
        let encoding = offered.and_then(|it| it.encodings().last()).unwrap_or(Encoding::Rgb);
        Formats { encodings: vec![(encoding, 8)], needs_dsc: false }
    });
    Sendable { name, offered, formats, is_modelled, granted: in_list(port, name) }
}

/// The answer for a mode that the kernel lists.
pub fn in_list(port: &ConnectorFacts, mode: ModeName) -> Granted {
    let unused = not_in_use(port, mode).map(Box::new);
    let in_use = unused.is_none() && port.kms.current_mode.is_some() && mode.refresh_hz.is_some();
    Granted { unused, ..Granted::new(Basis::Kernel, Reason::Listed { mode, in_use }) }
}

/// The note for a listed mode that is not the one being sent.
pub fn not_in_use(port: &ConnectorFacts, mode: ModeName) -> Option<Finding> {
    let current_mode = port.kms.current_mode?;
    let rates = mode.refresh_hz.zip(current_mode.refresh_hz);
    let differs = mode.size() != current_mode.size()
        || rates.is_some_and(|(own, now)| (own - now).abs() > SAME_RATE_HZ);
    let finding = || Finding::remark(Code::NotInUse, Reason::OtherMode { mode, current_mode });
    differs.then(|| {
        finding().on(port.connector.name()).advise("Choose it in the desktop's display settings.")
    })
}

fn missing(case: &Case, pattern: ModePattern) -> Obstacle {
    let own = case.listed_of_size(pattern.name()).iter().find(|it| matches(pattern, &it.timing));
    let Some(listed) = own else {
        return Obstacle::new(
            Code::NotOffered,
            Reason::NoSuchMode { mode: pattern.name() },
            case.look_elsewhere(),
        );
    };
    let (mode, taken) = (listed.timing.name(), kernel::timing_of(listed));
    if taken != listed.timing {
        let reason = Reason::ReplacedTiming { mode, kernel_mode: taken.name() };
        return Obstacle::new(Code::NotOffered, reason, "Use that mode instead.");
    }
    let cause = kernel::refusal(case.edid, listed).unwrap_or(Refusal::UnreadList);
    let obstacle = Obstacle::new(
        Code::NotOffered,
        Reason::DroppedTiming { mode, cause },
        "Listing the mode in another form would not make it work on this connector either.",
    );
    let advice = "Use a copy of the EDID that lists the mode in a form that the kernel accepts:";
    let obstacle = obstacle.or_edit("Use a repaired copy:", Edit::Repair);
    with_suffixes(pattern).fold(obstacle, |it, text| it.or_edit(advice, Edit::AddMode(text)))
}

fn with_suffixes(pattern: ModePattern) -> impl Iterator<Item = String> {
    ["same", "std", "rb"].map(|suffix| format!("{pattern}:{suffix}")).into_iter()
}

/// Offers to add a mode that the monitor lacks, if it is within the monitor's stated limits, and the
/// monitor can show or scale up that size. A monitor that lists a single size has no scaler.
pub fn or_adding(case: &Case, obstacle: Obstacle, pattern: ModePattern) -> Obstacle {
    let sizes: BTreeSet<_> = case.monitor.modes.iter().map(|own| (own.width, own.height)).collect();
    let can_follow = |timing: Timing| {
        let is_scaled = sizes.len() > 1
            && sizes
                .iter()
                .any(|&(width, height)| width >= timing.width && height >= timing.height);
        case.edid.base().range_limits().is_some_and(|(_, limits)| limits.excess(&timing).is_none())
            && (is_scaled || sizes.contains(&(timing.width, timing.height)))
    };
    let timing = |text: &str| text.parse::<NewMode>().ok()?.timing_in(case.edid);
    let advice = "The mode is within the monitor's own limits, so it may work anyway. Try it in a copy of the EDID:";
    let possible = with_suffixes(pattern).filter(|text| timing(text).is_some_and(can_follow));
    possible.fold(obstacle, |it, text| it.or_edit(advice, Edit::AddMode(text)))
}

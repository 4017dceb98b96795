//! The way of a mode from the EDID to the driver's list.

use std::collections::BTreeSet;

use super::{Case, Code, Edit, Obstacle, Verdict, needs};
use crate::consumer::drivers::Row;
use crate::consumer::{DVI_MHZ, Encoding, MAX_TMDS_MHZ, Offered, kernel, named};
use crate::edid::implausible;
use crate::edid::timing::{Source, Timing, Ycbcr420};
use crate::edit::{ModePattern, NewMode};

pub(super) const OTHER_LINK: &str =
    "Use DisplayPort, or an active adapter from DisplayPort to HDMI 2.1.";
pub(super) const RAISE_LIMIT: &str = "Look in the monitor's menu for \"enhanced\" HDMI or a deep color setting, or use another input.";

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

pub(super) fn by_pattern(case: &Case, pattern: ModePattern) -> Verdict {
    // The kernel gives a CTA timing of 60 Hz a twin of 59.94, and the reverse.
    let matches = |timing: &Timing| {
        pattern.matches(timing)
            || kernel::twin_of(timing).is_some_and(|twin| pattern.matches(&twin))
    };
    let mut modes = offered(case, matches);
    modes.sort_by(|a, b| pattern.distance(&a.timing).total_cmp(&pattern.distance(&b.timing)));
    any_of(case, &modes)
        .unwrap_or_else(|| Err(missing(case, &pattern.to_string(), Some(pattern), matches)))
}

pub(super) fn by_rate(case: &Case, hz: f64) -> Verdict {
    let matches = |timing: &Timing| {
        !timing.interlaced() && (timing.refresh_hz() - hz).abs() <= (hz * 0.002).max(0.5)
    };
    let mut modes = offered(case, matches);
    let preferred = case.monitor.preferred_mode;
    let size = |mode: &Offered| (mode.timing.width, mode.timing.height);
    let is_preferred = |size| preferred.is_some_and(|it| (it.width, it.height) == size);
    let best = modes.iter().map(size).max_by_key(|&(width, height)| {
        (is_preferred((width, height)), u64::from(width) * u64::from(height))
    });
    modes.retain(|mode| Some(size(mode)) == best);
    let at_preferred =
        preferred.and_then(|it| format!("{}x{}@{hz}", it.width, it.height).parse().ok());
    let needs = any_of(case, &modes)
        .unwrap_or_else(|| Err(missing(case, &format!("{hz} Hz"), at_preferred, matches)))?;
    Ok(match case.monitor.fastest_mode.filter(|_| !best.is_some_and(is_preferred)) {
        Some(fastest) => {
            format!("{needs}. The preferred size lacks that rate, and goes up to {fastest:.2}")
        }
        None => needs,
    })
}

/// The first that has no obstacle, or else the obstacle of the one that needs least.
fn any_of(case: &Case, modes: &[Offered]) -> Option<Verdict> {
    let slowest = modes.iter().min_by_key(|mode| mode.timing.pixel_clock_khz)?;
    let judge = |mode| {
        check(case, mode)?;
        let mode_name = format!("{:.2}", mode.timing.name());
        Ok(format!("no obstacle to {mode_name} is known. It {}", needs::in_both_depths(case, mode)))
    };
    Some(modes.iter().map(judge).find(Result::is_ok).unwrap_or_else(|| judge(slowest)))
}

fn check(case: &Case, mode: &Offered) -> Result<(), Box<Obstacle>> {
    within_own_limits(case, mode)?;
    within_drivers_limits(case, mode)?;
    listed_by_driver(case, mode)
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
        Some(listed) => {
            let why = kernel::refusal(case.edid, listed)
                .unwrap_or("is in a list that is damaged, or of a kind that is not read");
            let message = format!(
                "the EDID lists {:.2}, but the kernel drops the timing, which {why}",
                listed.timing.name()
            );
            Obstacle::new(Code::NotOffered, message, "Only the vendor can put this right.")
                .or_edit("Use a repaired copy:", Edit::Repair)
        }
        None => Obstacle::not_offered(format!(
            "this input does not offer {name}{}",
            instead(case, to_add)
        )),
    };
    let is_listed = timings.iter().any(|listed| is_wanted(&listed.timing));
    for suffix in ["same", "std", "rb"] {
        let text = to_add.map(|pattern| format!("{pattern}:{suffix}")).unwrap_or_default();
        let Ok(mode) = text.parse::<NewMode>() else { continue };
        let advice = match is_listed {
            true => "Use a copy that lists it as the kernel takes it:",
            false if can_follow(case, mode) => {
                "The monitor's own limits hold it, so it may work all the same. To try it, add it to a copy:"
            }
            false => continue,
        };
        obstacle = obstacle.or_edit(advice, Edit::AddMode(text));
    }
    obstacle
}

/// What the monitor has that comes nearest.
fn instead(case: &Case, wanted: Option<ModePattern>) -> String {
    let timings = || case.offer.modes.iter().map(|mode| mode.timing);
    let same_size =
        named(timings().filter(|it| wanted.is_some_and(|wanted| wanted.has_size_of(it))));
    match (same_size, case.monitor.fastest_mode) {
        (Some(names), _) => format!("; it has {names}"),
        (None, Some(fastest)) => format!("; at its preferred size it goes up to {fastest:.2}"),
        (None, None) => String::new(),
    }
}

/// Whether the monitor states limits that hold a mode, and shows that size or scales it up. One that
/// lists a single size has no scaler.
fn can_follow(case: &Case, mode: NewMode) -> bool {
    let Some(timing) = mode.timing_in(case.edid) else { return false };
    let sizes: BTreeSet<_> = case.monitor.modes.iter().map(|own| (own.width, own.height)).collect();
    let is_scaled = sizes.len() > 1
        && sizes.iter().any(|&(width, height)| width >= timing.width && height >= timing.height);
    case.edid.base().range_limits().is_some_and(|(_, limits)| limits.excess(&timing).is_none())
        && (is_scaled || sizes.contains(&(timing.width, timing.height)))
}

/// Range limits never cost a listed mode, so only those of HDMI count.
fn within_own_limits(case: &Case, mode: &Offered) -> Result<(), Box<Obstacle>> {
    let Some(sink) = case.offer.sink.filter(|_| case.offer.encoding(mode, 8).is_none()) else {
        return Ok(());
    };
    let (name, clock_khz) = (mode.timing.name(), mode.timing.pixel_clock_khz);
    if !sink.has_hdmi_block {
        let message = format!(
            "{name:.2} needs about {} MHz, and with no HDMI block in the EDID, an HDMI port runs as DVI, up to {DVI_MHZ} MHz",
            clock_khz.div_ceil(1000)
        );
        return Err(Obstacle::new(
            Code::OverLimit,
            message,
            "Use DisplayPort or dual-link DVI, as the monitor expects.",
        )
        .or_edit("If the monitor's own socket is HDMI, use a copy that says so:", Edit::AddHdmi));
    }
    let encoding = mode.encodings().last().unwrap_or(Encoding::Rgb);
    let message = format!("{name:.2} {}", needs::beyond(&sink, clock_khz, encoding, 8));
    let obstacle = Obstacle::new(Code::OverLimit, message, RAISE_LIMIT);
    let mhz = encoding.tmds_khz(clock_khz, 8).div_ceil(5000) * 5;
    let advice = "Look in the monitor's menu for \"enhanced\" HDMI. Since it lists the mode, its limit may also be wrong. To try a higher one:";
    Err(match mhz <= MAX_TMDS_MHZ {
        true => obstacle.or_edit(advice, Edit::MaxTmds(mhz)),
        false => obstacle,
    })
}

fn within_drivers_limits(case: &Case, mode: &Offered) -> Result<(), Box<Obstacle>> {
    let Some(driver) =
        case.driver_without_frl().filter(|it| !it.sends_over_hdmi(&case.offer, mode))
    else {
        return Ok(());
    };
    let (name, mhz) = (mode.timing.name(), mode.timing.pixel_clock_khz.div_ceil(1000));
    let has_420 = |mode: &Offered| mode.ycbcr420 != Ycbcr420::No;
    let message = format!(
        "{name:.2} has a pixel clock of {mhz} MHz{}, and on HDMI {} {} ({})",
        if has_420(mode) { "" } else { " and no 4:2:0" },
        driver.name,
        driver.hdmi_limit(),
        driver.fast_hdmi.source
    );
    let obstacle = Obstacle::new(Code::DriverLimit, message, OTHER_LINK);
    let advice = "Use DisplayPort. Or, since the monitor takes 4:2:0 in other modes, use a copy that offers it in this one:";
    Err(match case.offer.modes.iter().any(has_420) {
        true => obstacle.or_edit(advice, Edit::AddMode(format!("{name:.0}:420"))),
        false => obstacle,
    })
}

/// Sysfs gives no rates. But a driver drops the fastest first, so with fewer lines of this size than
/// there are rates up to this one, it is gone. More lines prove nothing, since 59.94 Hz has its own.
fn listed_by_driver(case: &Case, mode: &Offered) -> Result<(), Box<Obstacle>> {
    let (Some(list), timing) = (&case.list, &mode.timing) else { return Ok(()) };
    let is_alike = |it: &Timing| {
        (it.width, it.height, it.interlaced()) == (timing.width, timing.height, timing.interlaced())
    };
    let slower = case.offer.modes.iter().filter(|other| {
        is_alike(&other.timing)
            && other.timing.pixel_clock_khz <= timing.pixel_clock_khz
            && other.ycbcr420 != Ycbcr420::Only
            && case.offer.encoding(other, 8).is_some()
    });
    let rates: BTreeSet<_> =
        slower.chain([mode]).map(|it| it.timing.refresh_hz().round() as u32).collect();
    let name = timing.name();
    let evidence = match list.count(timing) {
        count if count >= rates.len() => return Ok(()),
        0 => "it lists no mode of that size".to_owned(),
        count => format!("it lists {count} of the {} rates up to that one", rates.len()),
    };
    let forced = case
        .forced_limits()
        .filter(|row| timing.pixel_clock_khz > row.fact.max_pixel_clock_mhz * 1000);
    if let Some(Row { fact, source }) = forced {
        let message = format!(
            "{name:.2} needs about {} MHz, and an empty {} port that is forced on carries no more than {} MHz ({source}): {}",
            timing.pixel_clock_khz.div_ceil(1000),
            fact.link.name(),
            fact.max_pixel_clock_mhz,
            fact.way_out
        );
        return Err(Obstacle::new(Code::DriverLimit, message, "No edit gets past this."));
    }
    Err(Obstacle::new(
        Code::NotListed,
        format!(
            "the driver has dropped {name:.2}: {evidence}. That mode {}",
            needs::of_link(case, mode, 8)
        ),
        "The port, an adapter, a dock or the cable carries less. Connect it directly, with a better cable or to \
         another port, and look in the monitor's menu for the version of its input.",
    ))
}

//! The likely reason why the kernel does not list a mode that the EDID offers.

use edidd_codec::drivers::{DVI_MHZ, Encoding, Khz, Offered};
use edidd_codec::edid::Severity;
use edidd_codec::edid::timing::Ycbcr420;

use super::needs::Need;
use super::verdict::Obstacle;
use super::{Case, limits};
use crate::listed::Listing;
use crate::{Code, ConnectorFacts, Finding, Fix, Reason, Remark};

pub fn explain(
    case: &Case,
    port: &ConnectorFacts,
    mode: &Offered,
    evidence: Option<Remark>,
) -> Obstacle {
    let forced = || {
        case.forced_limit(Some(&mode.timing))
            .map(|(limit, advice)| Obstacle::new(Code::DriverLimit, limit, advice))
    };
    let from_tables = limits::check(case, mode, true).err().or_else(forced);
    if case.list.as_ref().is_some_and(|list| list.modes().is_empty()) {
        return Obstacle::of(no_modes(port, from_tables.map(|reason| *reason.finding)));
    }
    let obstacle = from_tables.unwrap_or_else(|| by_circumstances(case, port, mode));
    obstacle
        .explaining(Remark::NotListed { mode: mode.timing.name() })
        .map(|it| it.and_all(evidence))
}

/// The list is also empty if nothing has probed since the monitor was plugged in, so we suggest a
/// probe before we blame the driver.
pub fn no_modes(port: &ConnectorFacts, cause: Option<Finding>) -> Finding {
    let name = port.connector.name();
    let finding = Finding::new(Severity::Error, Code::NoModes, Reason::NoModes);
    let finding = finding.on(name).fix(Fix::Probe(Some(name.clone())));
    match cause {
        Some(Finding { statement, advice, .. }) => finding.and(statement.after(Remark::Possibly)).advise(format!(
            "Probe first. If the list stays empty, this should help: {advice} You can start a probe yourself:"
        )),
        None => finding.advise("Make the kernel probe the connector, and then run doctor again:"),
    }
}

/// The clock that the fastest listed mode needs in its cheapest encoding.
fn fastest_listed_khz(case: &Case) -> Option<u32> {
    *case.kept.fastest_listed_khz.get_or_init(|| {
        let least_khz = |mode: &Offered| {
            mode.encodings()
                .last()
                .unwrap_or(Encoding::Rgb)
                .tmds_khz(mode.timing.pixel_clock_khz, 8)
        };
        let (list, mut modes) = (case.list.as_ref()?, case.sender.offer.modes.clone());
        modes.sort_by_cached_key(|mode| std::cmp::Reverse(least_khz(mode)));
        modes.dedup_by_key(|mode| mode.timing);
        modes.iter().find(|it| matches!(list.listing(case, it), Listing::Listed)).map(least_khz)
    })
}

/// No table gives a reason, so this guesses one from the kind of connection and from the modes that
/// are listed.
fn by_circumstances(case: &Case, port: &ConnectorFacts, mode: &Offered) -> Obstacle {
    let (timing, fastest_khz) = (&mode.timing, fastest_listed_khz(case));
    let clock_khz = timing.pixel_clock_khz;
    let obstacle = |reason, advice| Obstacle::new(Code::NotListed, reason, advice);
    let too_fast = |reason, advice| {
        let encoding = case.sender.offer.encoding(mode, 8).unwrap_or(Encoding::Rgb);
        let need = Need::of(case, timing, (encoding, 8));
        let loses_frl =
            case.driver().filter(|it| it.may_lose_frl && matches!(need, Need::Frl { .. }));
        let remarks = [
            Some(Remark::Needs { mode: timing.name(), needs: vec![need] }),
            fastest_khz.map(|most| Remark::Fastest {
                pixel_clock_khz: Khz(clock_khz),
                max_clock_khz: Khz(most),
            }),
            loses_frl.map(|driver| Remark::LosesFrl { driver }),
        ];
        obstacle(reason, advice).map(|finding| finding.and_all(remarks.into_iter().flatten()))
    };
    if case.subject.is_builtin() {
        obstacle(
            Reason::PanelMode,
            "Try a newer kernel. On a laptop with two GPUs, also look in its firmware or its vendor's tool for the \
             graphics mode, since the two may drive the panel differently.",
        )
    } else if timing.interlaced() {
        obstacle(Reason::Interlaced, "Use a progressive mode.")
    } else if mode.ycbcr420 == Ycbcr420::Only {
        obstacle(
            Reason::Needs420,
            "Connect the monitor directly by HDMI, and look in its menu for \"enhanced\" HDMI, which offers the mode as RGB too.",
        )
    } else if fastest_khz.map(|khz| khz.div_ceil(1000)) >= Some(clock_khz.div_ceil(1000)) {
        obstacle(
            Reason::OddTiming,
            "Use a listed mode that comes near it, or add the same size with another timing: \
             `edidctl override apply` takes --add-mode with the suffix :rb or :same.",
        )
    } else if port.is_on_dock {
        too_fast(
            Reason::SlowDock,
            "Connect the monitor directly, or to a Thunderbolt dock. Unplugging another monitor from the dock may help too.",
        )
    } else if case.route().is_some_and(|route| route.has_converter) {
        too_fast(Reason::SlowConverter, case.by_inputs(
            "Passive adapters and many built-in converters stop at 165 or 300 MHz. Use the monitor's DisplayPort \
             input, or an active adapter for HDMI 2.0 or later.",
            "Passive adapters and many built-in converters stop at 165 or 300 MHz. Use an active adapter for HDMI 2.0 or later.",
        ))
    } else if port.connector.name().kind().starts_with("DVI") && clock_khz > DVI_MHZ * 1000 {
        too_fast(
            Reason::SlowDvi,
            case.by_inputs(
                "Use a dual-link DVI cable and port with no adapter, or use DisplayPort.",
                "Use an HDMI port of the computer.",
            ),
        )
    } else {
        too_fast(
            Reason::SlowLink,
            "Look up which version the computer's port has. Then connect the monitor directly, with a \
             better cable or to another port, and look in its menu for the version of its input.",
        )
    }
}

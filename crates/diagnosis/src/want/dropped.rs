//! The likely reason why the kernel does not list a mode that the EDID offers.

use edidd_codec::drivers::Row;
use edidd_codec::drivers::{DVI_MHZ, Encoding, Offered};
use edidd_codec::edid::Severity;
use edidd_codec::edid::timing::Ycbcr420;

use super::case::Case;
use super::verdict::Obstacle;
use super::{Code, ConnectorFacts, Finding, Fix, limits, needs};
use crate::listed::Listing;

pub fn explain(
    case: &Case,
    port: &ConnectorFacts,
    mode: &Offered,
    evidence: Option<String>,
) -> Box<Obstacle> {
    let from_tables = limits::check(case, mode, true).err().or_else(|| forced(case, mode));
    if case.list.as_ref().is_some_and(|list| list.modes().is_empty()) {
        return Obstacle::of(no_modes(port, from_tables.map(|reason| reason.finding)));
    }
    let evidence = evidence.map(|evidence| format!(": {evidence}")).unwrap_or_default();
    let fact = format!("the kernel does not list {:.2}{evidence}", mode.timing.name());
    from_tables.unwrap_or_else(|| by_circumstances(case, port, mode)).explaining(&fact)
}

/// The list is also empty if nothing has probed since the monitor was plugged in, so we suggest a
/// probe before we blame the driver.
pub fn no_modes(port: &ConnectorFacts, reason: Option<Finding>) -> Finding {
    let name = port.connector.name();
    let mut message = "a monitor is connected, but the kernel lists no mode for it, so the \
                       screen stays black. Either nothing has probed the connector since the \
                       monitor was plugged in, or the driver refuses every mode"
        .to_owned();
    let mut advice = "Make the kernel probe the connector, and then run doctor again:".to_owned();
    if let Some(reason) = reason {
        message += &format!(", since {}", reason.message);
        advice = format!(
            "Probe first. If the list stays empty, this should help: {} You can start a probe yourself:",
            reason.advice
        );
    }
    let finding = Finding::new(Severity::Error, Code::NoModes, message).on(name);
    finding.advise(advice).fix(Fix::Probe(Some(name.clone())))
}

fn forced(case: &Case, mode: &Offered) -> Option<Box<Obstacle>> {
    let (Row { fact, source }, mhz) =
        (case.forced_limits()?, mode.timing.pixel_clock_khz.div_ceil(1000));
    let message = format!(
        "it needs about {mhz} MHz, and an empty {} port that is forced on carries no more than {} MHz ({source}): {}",
        fact.link.name(),
        fact.max_pixel_clock_mhz,
        fact.way_out
    );
    (mhz > fact.max_pixel_clock_mhz).then(|| {
        Obstacle::new(Code::DriverLimit, message, "No change to the EDID can lift this limit.")
    })
}

/// The clock that a mode needs in its cheapest encoding, in MHz.
fn least_mhz(mode: &Offered) -> u32 {
    let encoding = mode.encodings().last().unwrap_or(Encoding::Rgb);
    encoding.tmds_khz(mode.timing.pixel_clock_khz, 8).div_ceil(1000)
}

/// No table gives a reason, so this guesses one from the kind of connection and from the modes that
/// are listed.
fn by_circumstances(case: &Case, port: &ConnectorFacts, mode: &Offered) -> Box<Obstacle> {
    let is_listed = |other: &&Offered| {
        case.list
            .as_ref()
            .is_some_and(|it| matches!(it.listing(case.edid, &case.offer, other), Listing::Listed))
    };
    let fastest_mhz = case.offer.modes.iter().filter(is_listed).map(least_mhz).max();
    let mhz = mode.timing.pixel_clock_khz.div_ceil(1000);
    let seen = fastest_mhz.map(|most| {
        format!(". Its pixel clock is {mhz} MHz, and no listed mode exceeds {most} MHz")
    });
    let too_fast = |what: &str| {
        format!(
            "{what} has too little bandwidth: the mode {}{}",
            needs::of_link(case, mode, 8),
            seen.clone().unwrap_or_default()
        )
    };
    let (why, advice) = if case.subject.is_builtin() {
        (
            "the driver does not run the built-in panel in that mode".into(),
            "Try a newer kernel. On a laptop with two GPUs, also look in its firmware or its vendor's tool for the \
             graphics mode, since the two may drive the panel differently.",
        )
    } else if mode.timing.interlaced() {
        (
            "many drivers and links send no interlaced modes, or only some".into(),
            "Use a progressive mode.",
        )
    } else if mode.ycbcr420 == Ycbcr420::Only {
        (
            "this input accepts the mode only as YCbCr 4:2:0, which older GPUs and many adapters cannot send".into(),
            "Connect the monitor directly by HDMI, and look in its menu for \"enhanced\" HDMI, which offers the mode as RGB too.",
        )
    } else if fastest_mhz >= Some(mhz) {
        (
            "the driver cannot make this timing, or leaves it out. The link is fast enough, since a faster mode is listed".into(),
            "Use a listed mode that comes near it, or add the same size with another timing: \
             `edidctl override apply` takes --add-mode with the suffix :rb or :same.",
        )
    } else if port.is_on_dock {
        (
            too_fast("the dock, whose link all its monitors share,"),
            "Connect the monitor directly, or to a Thunderbolt dock. Unplugging another monitor from the dock may help too.",
        )
    } else if case.route().is_some_and(|route| route.has_converter) {
        (
            too_fast("the converter from DisplayPort"),
            "Passive adapters and many built-in converters stop at 165 or 300 MHz. Use the monitor's DisplayPort \
             input, or an active adapter for HDMI 2.0 or later.",
        )
    } else if port.connector.name().kind().starts_with("DVI") && mhz > DVI_MHZ {
        (
            too_fast("the DVI link"),
            "Use a dual-link DVI cable and port with no adapter, or use DisplayPort.",
        )
    } else {
        (
            too_fast("the GPU's port, or something between it and the monitor,"),
            "Look up which version of HDMI or DisplayPort the computer has. Then connect the monitor directly, with a \
             better cable or to another port, and look in its menu for the version of its input.",
        )
    };
    Obstacle::new(Code::NotListed, why, advice)
}

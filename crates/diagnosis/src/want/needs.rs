//! Describes the bandwidth that a mode needs. We cannot see whether the actual link has it.

use edidd_codec::drivers::DeepColor;
use edidd_codec::drivers::{DVI_MHZ, Encoding, Link, Offered, Sink, frl_capacity};
use edidd_codec::edid::timing::Timing;

use super::case::Case;

const HDMI_14_MHZ: u32 = 340;
/// The data rates of four lanes.
const DISPLAYPORT_GBPS: [(&str, f64); 6] = [
    ("HBR, of DisplayPort 1.1", 8.64),
    ("HBR2, of DisplayPort 1.2", 17.28),
    ("HBR3, of DisplayPort 1.4", 25.92),
    ("UHBR10, of DisplayPort 2", 38.68),
    ("UHBR13.5, of DisplayPort 2", 52.22),
    ("UHBR20, of DisplayPort 2", 77.37),
];

/// Describes the need at 8 bits per colour, and at a greater depth if the monitor has one.
pub fn in_both_depths(case: &Case, mode: &Offered) -> String {
    let (shallow, bits) = (of_link(case, mode, 8), deep_bits(case));
    let is_deep = case.monitor.max_bits_per_color >= Some(10)
        && matches!(case.link, Some(Link::Hdmi | Link::DisplayPort));
    match case.sendable.encoding(mode, bits) {
        _ if !is_deep => shallow,
        Some(_) => format!("{shallow}. It {}", of_link(case, mode, bits)),
        None => format!("{shallow}. {bits} bits do not fit"),
    }
}

/// This is 10, unless the monitor offers only more and the driver follows it.
pub fn deep_bits(case: &Case) -> u32 {
    let follows = case.hdmi_driver().is_none_or(|it| it.deep_color != DeepColor::OnlyTen);
    case.sendable.sink.filter(|_| follows).and_then(|sink| sink.least_deep()).unwrap_or(10)
}

/// Returns a phrase that starts with "needs about".
pub fn of_link(case: &Case, mode: &Offered, bits: u32) -> String {
    let (offer, clock_khz) = (&case.sendable, mode.timing.pixel_clock_khz);
    let encoding = offer.encoding(mode, bits).unwrap_or(Encoding::Rgb);
    let (mhz, gbps) =
        (encoding.tmds_khz(clock_khz, bits).div_ceil(1000), encoding.gbps(clock_khz, bits));
    let form = format!("as {encoding} with {bits} bits");
    match (case.link, offer.sink) {
        (Some(Link::Hdmi), Some(sink)) if sink.carries_over_tmds(clock_khz, encoding, bits) => {
            let link = if mhz <= HDMI_14_MHZ {
                "is within what HDMI 1.4 carries"
            } else {
                "requires HDMI 2.0"
            };
            format!("needs about {mhz} MHz {form}, which {link}")
        }
        (Some(Link::Hdmi), sink) => {
            let has_dsc = sink.is_some_and(|sink| sink.has_dsc);
            let most = sink.and_then(|sink| sink.frl_gbps).filter(|_| has_dsc).unwrap_or(u32::MAX);
            let takes = match encoding.frl_grade(&mode.timing, bits).filter(|&grade| grade <= most)
            {
                Some(grade @ ..=48) => format!("2.1 at {grade} Gbit/s"),
                Some(grade) => format!("2.2 at {grade} Gbit/s"),
                None => "2.1 with DSC".into(),
            };
            let gbps = encoding.frl_gbps(&mode.timing, bits);
            format!("needs about {gbps:.1} Gbit/s {form}, which requires HDMI {takes}")
        }
        (Some(Link::DisplayPort), _) => {
            let takes = match DISPLAYPORT_GBPS.iter().position(|&(_, most)| gbps <= most) {
                Some(rate @ ..=1) => format!("four lanes of {}", DISPLAYPORT_GBPS[rate].0),
                Some(rate) => format!("four lanes of {}, or DSC", DISPLAYPORT_GBPS[rate].0),
                None => "DSC".into(),
            };
            format!("needs about {gbps:.1} Gbit/s {form}, which requires {takes}")
        }
        (None, _) if mhz > DVI_MHZ => {
            format!("needs about {mhz} MHz, which on DVI requires a dual link")
        }
        _ => format!("needs about {mhz} MHz"),
    }
}

/// Returns a phrase that starts with "needs about", and names the limit that the mode exceeds.
pub fn beyond(sink: &Sink, timing: &Timing, encoding: Encoding, bits: u32) -> String {
    let form = format!("as {encoding} with {bits} bits");
    match sink.frl_gbps {
        Some(most) => format!(
            "needs about {:.1} Gbit/s {form}, and this input's {most} Gbit/s carry {:.1}",
            encoding.frl_gbps(timing, bits),
            frl_capacity(most)
        ),
        None => format!(
            "needs about {} MHz {form}, and HDMI goes up to {} MHz here",
            encoding.tmds_khz(timing.pixel_clock_khz, bits).div_ceil(1000),
            sink.tmds_mhz()
        ),
    }
}

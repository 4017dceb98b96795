//! What a mode needs of its link, in words. Whether the link at hand has that cannot be seen.

use super::Case;
use crate::consumer::{DVI_MHZ, Encoding, Link, Offered, Sink};

const HDMI_14_MHZ: u32 = 340;
/// Of these, 16 in 18 bits are data.
const FRL_GBPS: [u32; 6] = [9, 18, 24, 32, 40, 48];
/// The data rates of four lanes.
const DISPLAYPORT_GBPS: [(&str, f64); 6] = [
    ("HBR, of DisplayPort 1.1", 8.64),
    ("HBR2, of DisplayPort 1.2", 17.28),
    ("HBR3, of DisplayPort 1.4", 25.92),
    ("UHBR10, of DisplayPort 2", 38.68),
    ("UHBR13.5, of DisplayPort 2", 52.22),
    ("UHBR20, of DisplayPort 2", 77.37),
];

/// With 8 bits, and with 10 if the monitor has them.
pub(super) fn in_both_depths(case: &Case, mode: &Offered) -> String {
    let shallow = of_link(case, mode, 8);
    let is_deep = case.monitor.max_bits_per_color >= Some(10)
        && matches!(case.link, Some(Link::Hdmi | Link::DisplayPort));
    match deep_encoding(case, mode) {
        _ if !is_deep => shallow,
        Some(_) => format!("{shallow}. It {}", of_link(case, mode, 10)),
        None => format!("{shallow}. 10 bits do not fit"),
    }
}

/// The best that the monitor and the driver share with 10 bits.
pub(super) fn deep_encoding(case: &Case, mode: &Offered) -> Option<Encoding> {
    case.sendable().encoding(mode, 10)
}

/// `needs about …`
pub(super) fn of_link(case: &Case, mode: &Offered, bits: u32) -> String {
    let (offer, clock_khz) = (case.sendable(), mode.timing.pixel_clock_khz);
    let encoding = offer.encoding(mode, bits).unwrap_or(Encoding::Rgb);
    let (mhz, gbps) =
        (encoding.tmds_khz(clock_khz, bits).div_ceil(1000), encoding.gbps(clock_khz, bits));
    let form = format!("as {encoding} with {bits} bits");
    match (case.link, offer.sink) {
        (Some(Link::Hdmi), Some(sink)) if sink.carries_over_tmds(clock_khz, encoding, bits) => {
            let version = if mhz <= HDMI_14_MHZ { "1.4" } else { "2.0" };
            format!("needs about {mhz} MHz {form}, which takes HDMI {version}")
        }
        (Some(Link::Hdmi), sink) => {
            let most = sink.and_then(|sink| sink.frl_gbps).unwrap_or(0);
            let rate = FRL_GBPS
                .into_iter()
                .find(|&rate| rate <= most && gbps <= f64::from(rate) * 16.0 / 18.0);
            let takes = rate.map_or("with DSC".into(), |rate| format!("at {rate} Gbit/s"));
            format!("needs about {gbps:.1} Gbit/s {form}, which takes HDMI 2.1 {takes}")
        }
        (Some(Link::DisplayPort), _) => {
            let takes = match DISPLAYPORT_GBPS.iter().position(|&(_, most)| gbps <= most) {
                Some(rate @ ..=1) => format!("four lanes of {}", DISPLAYPORT_GBPS[rate].0),
                Some(rate) => format!("four lanes of {}, or DSC", DISPLAYPORT_GBPS[rate].0),
                None => "DSC".into(),
            };
            format!("needs about {gbps:.1} Gbit/s {form}, which takes {takes}")
        }
        (None, _) if mhz > DVI_MHZ => {
            format!("needs about {mhz} MHz, which on DVI takes a dual link")
        }
        _ => format!("needs about {mhz} MHz"),
    }
}

/// `needs about …`, against the limit that it passes.
pub(super) fn beyond(sink: &Sink, clock_khz: u32, encoding: Encoding, bits: u32) -> String {
    let form = format!("as {encoding} with {bits} bits");
    match sink.frl_gbps {
        Some(most) => format!(
            "needs about {:.1} Gbit/s {form}, and this input's {most} Gbit/s carry {:.1}",
            encoding.gbps(clock_khz, bits),
            f64::from(most) * 16.0 / 18.0
        ),
        None => format!(
            "needs about {} MHz {form}, and HDMI goes up to {} MHz here",
            encoding.tmds_khz(clock_khz, bits).div_ceil(1000),
            sink.tmds_mhz()
        ),
    }
}

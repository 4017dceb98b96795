//! The bandwidth that a mode needs. We cannot see whether the actual link has it.

use std::fmt;

use edidd_codec::drivers::{DVI_MHZ, Encoding, Khz, Link};
use edidd_codec::edid::timing::Timing;
use serde::Serialize;

use super::Case;

const HDMI_14: Khz = Khz(340_000);
/// The name, the version of DisplayPort and the data rate of four lanes.
const DISPLAYPORT: [(&str, &str, f64); 6] = [
    ("HBR", "1.1", 8.64),
    ("HBR2", "1.2", 17.28),
    ("HBR3", "1.4", 25.92),
    ("UHBR10", "2", 38.68),
    ("UHBR13.5", "2", 52.22),
    ("UHBR20", "2", 77.37),
];

/// Where `frl_gbps` or `lane_rate` is absent, only compression makes it fit.
#[derive(Clone, Serialize)]
#[serde(tag = "link", rename_all = "lowercase")]
pub enum Need {
    Tmds {
        encoding: Encoding,
        bits: u32,
        tmds_clock_khz: Khz,
        version: &'static str,
    },
    Frl {
        encoding: Encoding,
        bits: u32,
        rate_gbps: f64,
        version: &'static str,
        frl_gbps: Option<u32>,
    },
    DisplayPort {
        encoding: Encoding,
        bits: u32,
        rate_gbps: f64,
        version: Option<&'static str>,
        lane_rate: Option<&'static str>,
    },
    Other {
        pixel_clock_khz: Khz,
        dual_link: bool,
    },
}

impl Need {
    pub fn of(case: &Case, timing: &Timing, (encoding, bits): (Encoding, u32)) -> Self {
        let clock_khz = timing.pixel_clock_khz;
        match (case.sender.link, case.sender.sink) {
            (Some(Link::Hdmi), Some(sink)) if sink.carries_over_tmds(clock_khz, encoding, bits) => {
                let tmds_clock_khz = Khz(encoding.tmds_khz(clock_khz, bits));
                let version = if tmds_clock_khz <= HDMI_14 { "1.4" } else { "2.0" };
                Self::Tmds { encoding, bits, tmds_clock_khz, version }
            }
            (Some(Link::Hdmi), sink) => {
                let most =
                    sink.filter(|it| it.has_dsc).and_then(|it| it.frl_gbps).unwrap_or(u32::MAX);
                let frl_gbps = encoding.frl_grade(timing, bits).filter(|&grade| grade <= most);
                let version = if frl_gbps > Some(48) { "2.2" } else { "2.1" };
                Self::Frl {
                    encoding,
                    bits,
                    rate_gbps: encoding.frl_gbps(timing, bits),
                    version,
                    frl_gbps,
                }
            }
            (Some(Link::DisplayPort), _) => {
                let rate_gbps = encoding.gbps(clock_khz, bits);
                let enough = DISPLAYPORT.iter().find(|&&(.., most)| rate_gbps <= most);
                let (lane_rate, version) =
                    enough.map(|&(name, version, _)| (name, version)).unzip();
                Self::DisplayPort { encoding, bits, rate_gbps, version, lane_rate }
            }
            (link, _) => {
                let dual_link = link.is_none() && clock_khz > DVI_MHZ * 1000;
                Self::Other { pixel_clock_khz: Khz(clock_khz), dual_link }
            }
        }
    }
}

impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (amount, encoding, bits, link) = match *self {
            Self::Tmds { encoding, bits, tmds_clock_khz, version } => {
                let link = if version == "1.4" {
                    "is within what HDMI 1.4 carries"
                } else {
                    "requires HDMI 2.0"
                };
                (tmds_clock_khz.to_string(), encoding, bits, link.into())
            }
            Self::Frl { encoding, bits, rate_gbps, version, frl_gbps } => {
                let grade = frl_gbps.map_or("with DSC".into(), |it| format!("at {it} Gbit/s"));
                (
                    format!("{rate_gbps:.1} Gbit/s"),
                    encoding,
                    bits,
                    format!("requires HDMI {version} {grade}"),
                )
            }
            Self::DisplayPort { encoding, bits, rate_gbps, version, lane_rate } => {
                let or_dsc = if version > Some("1.2") { ", or DSC" } else { "" };
                let link =
                    lane_rate.zip(version).map_or("requires DSC".into(), |(rate, version)| {
                        format!("requires four lanes of {rate}, of DisplayPort {version}{or_dsc}")
                    });
                (format!("{rate_gbps:.1} Gbit/s"), encoding, bits, link)
            }
            Self::Other { pixel_clock_khz, dual_link } => {
                let link = if dual_link { ", which on DVI requires a dual link" } else { "" };
                return write!(f, "needs about {pixel_clock_khz}{link}");
            }
        };
        write!(f, "needs about {amount} as {encoding} with {bits} bits, which {link}")
    }
}

//! What works in one mode. `GetUsableModes` and the answers to wants both read it from here.

use edidd_codec::drivers::{Encoding, Link, exceeded};
use edidd_codec::edid::timing::{ModeName, Ycbcr420};
use edidd_codec::edit::ModePattern;
use serde::Serialize;

use super::limits::{RAISE_LIMIT, without_frl};
use super::mode::Sendable;
use super::verdict::{Granted, Obstacle, Verdict};
use super::{Case, features, tiles, vrr};
use crate::listed::SAME_RATE_HZ;
use crate::{Basis, Code, Reason, Remark, Subject};

/// The features that depend on the mode.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Feature {
    Hdr,
    Vrr,
    TenBits,
    Rgb,
}

impl Feature {
    /// Whether the connector has it in any mode.
    pub fn at_all(self, case: &Case) -> Verdict {
        match self {
            Self::Hdr => features::hdr(case).clone(),
            Self::Vrr => vrr::judge(case).0.clone(),
            Self::TenBits => features::ten_bits(case),
            Self::Rgb => Ok(Granted::new(case.unconfirmed(), Reason::RgbFits)),
        }
    }

    /// Whether this mode leaves room for it. With `only_rgb`, no other encoding counts.
    pub fn in_mode(self, case: &Case, mode: &Sendable, only_rgb: bool) -> Result<(), Obstacle> {
        let deep =
            mode.formats.deep().filter(|&(encoding, _)| !only_rgb || encoding == Encoding::Rgb);
        // The kernel's word wins, and an input with only 8 bits shows HDR with those.
        let is_hdr_certain = || {
            let is_current = |it: ModeName| it.size() == mode.name.size() && is_near(it, mode.name);
            case.kms.is_some_and(|it| {
                it.hdr_active == Some(true) && it.current_mode.is_some_and(is_current)
            }) || case.sender.sink.is_none_or(|sink| sink.least_deep().is_none())
        };
        match self {
            Self::Vrr => vrr::in_mode(case, mode.name),
            Self::Rgb if mode.formats.has(Encoding::Rgb) => Ok(()),
            Self::Rgb => Err(too_demanding(case, mode, true, 8)),
            Self::Hdr if is_hdr_certain() => Ok(()),
            Self::Hdr | Self::TenBits if deep.is_some() => Ok(()),
            Self::Hdr | Self::TenBits => {
                let bits = case.sender.sink.and_then(|sink| sink.least_deep()).unwrap_or(10);
                Err(too_demanding(case, mode, only_rgb, bits))
            }
        }
    }
}

pub fn is_near(mode: ModeName, other: ModeName) -> bool {
    mode.refresh_hz.zip(other.refresh_hz).is_none_or(|(a, b)| (a - b).abs() <= SAME_RATE_HZ)
}

/// Explains why a mode that can be sent does not fit in RGB or at this depth.
fn too_demanding(case: &Case, sendable: &Sendable, only_rgb: bool, bits: u32) -> Obstacle {
    let over_limit = |reason| Obstacle::new(Code::OverLimit, reason, RAISE_LIMIT);
    let (mode, sender) = (sendable.name, &case.sender);
    let offered = sendable.offered.filter(|it| !only_rgb || it.ycbcr420 != Ycbcr420::Only);
    let Some((offered, sink)) = offered.zip(sender.sink) else {
        return over_limit(if only_rgb {
            Reason::NoRgb { mode }
        } else {
            Reason::NoDeepColor { bits: 8 }
        });
    };
    let has_depth =
        |it: &Encoding| sink.depths(*it).has(bits) && (!only_rgb || *it == Encoding::Rgb);
    let cost = |it: &Encoding| it.tmds_khz(offered.timing.pixel_clock_khz, bits);
    let Some(encoding) = sender.encodings(&offered).filter(has_depth).min_by_key(cost) else {
        let encoding = if sink.rgb_depths.has(bits) { Encoding::Rgb } else { Encoding::Ycbcr420 };
        return over_limit(Reason::DeepOnlyAs { mode, bits, encoding });
    };
    let limit = exceeded(&sink, &offered, encoding, bits);
    let fits_input =
        sender.offer.sink.is_some_and(|own| own.carries(&offered.timing, encoding, bits));
    match sender
        .driver
        .filter(|_| fits_input && sender.link == Some(Link::Hdmi) && sender.wastes_frl())
    {
        Some(driver) => {
            let obstacle = Obstacle::new(Code::DriverLimit, limit, "");
            without_frl(case, obstacle.map(|it| it.and(Remark::LacksFrl { driver })))
        }
        None => Obstacle::new(Code::OverLimit, limit, RAISE_LIMIT),
    }
}

/// One of a monitor's modes, with what it can really get.
#[derive(Serialize)]
pub struct UsableMode {
    #[serde(flatten)]
    pub name: ModeName,
    pub usable: bool,
    #[serde(serialize_with = "as_map")]
    pub encodings: Vec<(Encoding, u32)>,
    pub dsc: bool,
    pub hdr: bool,
    pub vrr: bool,
    pub basis: &'static str,
    pub reason: Option<&'static str>,
}

fn as_map<S: serde::Serializer>(
    pairs: &[(Encoding, u32)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().copied())
}

/// There is an entry for each of the monitor's modes, in their order.
pub fn usable_modes(subject: &Subject) -> Vec<UsableMode> {
    let edid = subject.decoded.edid();
    let case = &Case::new(subject, &edid);
    let offered = [Feature::Hdr, Feature::Vrr].map(|it| it.at_all(case).is_ok().then_some(it));
    let entry = |name: ModeName| {
        let verdict = tiles::judge(case, ModePattern::of(name));
        let (sendable, obstacle) = (verdict.as_ref().ok(), verdict.as_ref().err());
        let works = |(it, mode): (Feature, _)| it.in_mode(case, mode, false).is_ok();
        let [hdr, vrr] = offered.map(|feature| feature.zip(sendable).is_some_and(works));
        let basis = sendable.map(|it| it.granted.basis).or(obstacle.map(|it| it.finding.basis));
        UsableMode {
            name,
            usable: sendable.is_some(),
            encodings: sendable.map(|it| it.formats.encodings.clone()).unwrap_or_default(),
            dsc: sendable.is_some_and(|it| it.formats.needs_dsc),
            hdr,
            vrr,
            basis: basis.unwrap_or(Basis::Edid).as_str(),
            reason: obstacle.map(|it| it.finding.statement.name),
        }
    };
    case.monitor.modes.iter().map(|mode| entry(mode.name())).collect()
}

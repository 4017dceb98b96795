//! What people ask for, and the verdict on each question in the light of the others.

use std::collections::HashSet;
use std::str::FromStr;

use edidd_codec::drivers::{Encoding, Modes};
use edidd_codec::edid::timing::{ModeName, Timing};
use edidd_codec::edit::ModePattern;

use super::features::{self, Sound};
use super::mode::{self, Sendable};
use super::usable::{Feature, is_near};
use super::verdict::{Obstacle, Verdict};
use super::{Case, tiles};
use crate::listed::SAME_RATE_HZ;
use crate::{Code, Finding, Reason, Remark};

/// The search for a mode that works instead gives up after this many.
const MAX_TRIED: usize = 64;

#[derive(Debug, Clone)]
pub struct Want {
    text: String,
    pub(super) kind: Kind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Mode(ModePattern),
    /// A refresh rate in hertz.
    Rate(f64),
    Feature(Feature),
    Sound(Sound),
}

impl FromStr for Want {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let word = text.to_lowercase().replace([' ', '-'], "");
        // A bare number may be a version, a layout of speakers or an encoding.
        let is_rate = |hz: &f64| {
            (1.0..=1000.0).contains(hz)
                && (word.ends_with("hz") || *hz >= 20.0 && ![420.0, 422.0].contains(hz))
        };
        let kind = match word.as_str() {
            "hdr" | "hdr10" => Kind::Feature(Feature::Hdr),
            "vrr" | "freesync" | "gsync" | "adaptivesync" => Kind::Feature(Feature::Vrr),
            "10bit" | "10bits" | "10bpc" => Kind::Feature(Feature::TenBits),
            "rgb" | "444" | "4:4:4" => Kind::Feature(Feature::Rgb),
            "audio" | "sound" => Kind::Sound(Sound::Channels(1)),
            "5.1" => Kind::Sound(Sound::Channels(6)),
            "7.1" => Kind::Sound(Sound::Channels(8)),
            "atmos" | "dolbyatmos" => Kind::Sound(Sound::Atmos),
            _ => {
                let rate = word.trim_end_matches("hz").parse().ok().filter(is_rate).map(Kind::Rate);
                let mode = || text.parse().ok().filter(|_| !text.contains(':')).map(Kind::Mode);
                rate.or_else(mode).ok_or(
                    "give one thing at a time: a mode such as 3840x2160@120, a rate such as 144hz, hdr, vrr, \
                     10-bit, rgb, audio, 5.1, 7.1 or atmos",
                )?
            }
        };
        Ok(Self { text: text.into(), kind })
    }
}

impl Want {
    pub(crate) fn of(mode: ModeName) -> Self {
        Self { text: String::new(), kind: Kind::Mode(ModePattern::of(mode)) }
    }

    pub(crate) fn answered(&self, finding: Finding) -> Finding {
        Finding { want: Some(self.text.clone()), ..finding }
    }

    pub(crate) fn is_for(&self, timing: &Timing) -> bool {
        let name = match self.kind {
            Kind::Mode(pattern) => pattern.name(),
            Kind::Rate(hz) => ModeName { refresh_hz: Some(hz), ..timing.name() },
            _ => return false,
        };
        name.size() == timing.name().size() && is_near(name, timing.name())
    }
}

impl Kind {
    /// `all` are the wants that were asked together with this one.
    pub fn judge(self, case: &Case, all: &[Self]) -> Verdict {
        match self {
            Self::Sound(sound) => features::audio(case, sound),
            Self::Feature(feature) => of_feature(case, feature, all),
            Self::Mode(pattern) => Ok(of_mode(case, pattern, all)?.described(case)),
            Self::Rate(hz) => {
                let sendable = of_rate(case, hz, all)?;
                let best = case.monitor.best_mode().filter(|_| case.monitor.tile.is_none());
                let best = best.map(|it| it.name()).filter(|it| it.size() != sendable.name.size());
                Ok(sendable
                    .described(case)
                    .and(best.map(|best_mode| Remark::NotNative { best_mode })))
            }
        }
    }

    fn mode(self, case: &Case, all: &[Self]) -> Option<Result<Sendable, Obstacle>> {
        match self {
            Self::Mode(pattern) => Some(of_mode(case, pattern, all)),
            Self::Rate(hz) => Some(of_rate(case, hz, all)),
            Self::Feature(_) | Self::Sound(_) => None,
        }
    }
}

fn of_mode(case: &Case, pattern: ModePattern, all: &[Kind]) -> Result<Sendable, Obstacle> {
    tiles::judge(case, pattern).map_err(|obstacle| {
        let is_absent = obstacle.finding.statement.name == "no-such-mode";
        let obstacle = if is_absent { mode::or_adding(case, obstacle, pattern) } else { obstacle };
        with_nearest(case, obstacle, pattern.name(), all)
    })
}

fn of_rate(case: &Case, refresh_hz: f64, all: &[Kind]) -> Result<Sendable, Obstacle> {
    let found = tiles::with_rate(case, refresh_hz).or_else(|| mode::with_rate(case, refresh_hz));
    let native =
        case.monitor.best_mode().map(|it| ModeName { refresh_hz: Some(refresh_hz), ..it.name() });
    // This pattern has the tolerance of the rate as it was written.
    let native = native.and_then(|it| it.to_string().parse().ok());
    let absent = || {
        Obstacle::new(Code::NotOffered, Reason::NoSuchRate { refresh_hz }, case.look_elsewhere())
    };
    match (found, native) {
        (Some(mode), _) => of_mode(case, ModePattern::of(mode), all),
        (None, Some(pattern)) => {
            of_mode(case, pattern, all).map_err(|obstacle| match obstacle.finding.statement.name {
                "no-such-mode" => with_nearest(
                    case,
                    Obstacle { finding: absent().finding, ..obstacle },
                    pattern.name(),
                    all,
                ),
                _ => obstacle,
            })
        }
        (None, None) => Err(absent()),
    }
}

/// A feature is judged in each mode that is asked for. With none, VRR needs some mode of the native
/// size, HDR needs none, and the others are judged in the mode that a desktop starts in.
fn of_feature(case: &Case, feature: Feature, all: &[Kind]) -> Verdict {
    let only_rgb = all.contains(&Kind::Feature(Feature::Rgb));
    let in_mode = |mode: &Sendable| feature.in_mode(case, mode, only_rgb);
    let mut granted = feature.at_all(case)?;
    let mut modes =
        all.iter().filter_map(|it| it.mode(case, all)).collect::<Result<Vec<_>, _>>()?;
    let is_asked = !modes.is_empty();
    if !is_asked {
        let sendable = |it: ModeName| tiles::judge(case, ModePattern::of(it)).ok();
        let (best, own) = (case.monitor.best_mode().map(|it| it.name()), case.monitor.modes.iter());
        let native =
            own.map(|it| it.name()).filter(|it| Some(it.size()) == best.map(ModeName::size));
        let varying = || native.take(MAX_TRIED).filter_map(sendable).find(|it| in_mode(it).is_ok());
        modes.extend(match feature {
            Feature::Vrr => varying().or_else(|| sendable(best?)),
            _ => case.monitor.preferred_mode.and_then(|it| sendable(it.name())),
        });
    }
    for mode in modes {
        match in_mode(&mode) {
            Err(_) if feature == Feature::Hdr && !is_asked => {
                return Ok(granted.and([Remark::Shallow { mode: mode.name }]));
            }
            Err(obstacle) => {
                return Err(with_nearest(case, obstacle, mode.name, all));
            }
            Ok(()) if feature == Feature::Vrr => {}
            Ok(()) if feature == Feature::Rgb => {
                granted = granted.and(mode.needs(case, [(Encoding::Rgb, 8)]))
            }
            Ok(()) => {
                let deep = mode.deep(case);
                let is_subsampled =
                    deep.is_some_and(|it| it.0 != Encoding::Rgb) && mode.formats.has(Encoding::Rgb);
                let shallow = deep.is_none().then_some(Remark::Shallow { mode: mode.name });
                granted = granted
                    .and(mode.needs(case, deep).or(shallow))
                    .and(is_subsampled.then_some(Remark::Subsampled));
            }
        }
    }
    Ok(granted)
}

/// Names the largest mode that works at this rate, and the fastest that works at this size. If
/// there is neither, it names the best that works at all. Each must have every wanted feature that
/// the connector has in any mode.
fn with_nearest(case: &Case, obstacle: Obstacle, wanted: ModeName, all: &[Kind]) -> Obstacle {
    let only_rgb = all.contains(&Kind::Feature(Feature::Rgb));
    let features = Vec::from_iter(all.iter().filter_map(|want| match want {
        Kind::Feature(feature) => feature.at_all(case).is_ok().then_some(feature),
        _ => None,
    }));
    let works =
        |mode: &Sendable| features.iter().all(|it| it.in_mode(case, mode, only_rgb).is_ok());
    let best = |is_candidate: &dyn Fn(&ModeName) -> bool| {
        let own = case.monitor.modes.iter().map(|it| it.name());
        let fitting = own
            .filter(|it| !it.interlaced && it.width <= wanted.width && it.height <= wanted.height);
        let mut seen = HashSet::new();
        let is_new =
            |it: &ModeName| seen.insert((it.size(), it.refresh_hz.map(|hz| hz.round() as u32)));
        let mut candidates = fitting.filter(is_candidate).filter(is_new).take(MAX_TRIED);
        candidates.find(|&it| tiles::judge(case, ModePattern::of(it)).is_ok_and(|it| works(&it)))
    };
    let is_as_fast = |it: &ModeName| it.refresh_hz >= wanted.refresh_hz.map(|hz| hz - SAME_RATE_HZ);
    let mut nearest = Vec::from_iter(
        [best(&is_as_fast), best(&|it| it.size() == wanted.size())].into_iter().flatten(),
    );
    nearest.dedup();
    if nearest.is_empty() {
        nearest.extend(
            best(&|_| true).or(case
                .monitor
                .best_mode()
                .map(|it| it.name())
                .filter(|&it| tiles::judge(case, ModePattern::of(it)).is_ok_and(|it| works(&it)))),
        );
    }
    obstacle.map(|it| {
        it.and_all(
            (!nearest.is_empty()).then_some(Remark::Nearest { nearest_modes: Modes(nearest) }),
        )
    })
}

//! Parses a pattern for modes, which is a size with an optional refresh rate.

use std::fmt;
use std::str::FromStr;

use super::{SIZES, invalid};
use crate::edid::timing::{ModeName, Timing};
use crate::edit::Error;

/// Picks modes out of an EDID: `1920x1080`, `1920x1080@60`, `1920x1080i@60` or `1080p60`.
///
/// A whole rate matches within half a hertz, and one with decimals to its last digit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ModePattern {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) interlaced: bool,
    /// The rate, and how far from it a mode may be.
    pub(super) rate_hz: Option<(f64, f64)>,
}

/// This width stands for every size.
const ANY_SIZE: u32 = u32::MAX;

impl ModePattern {
    /// Parses the same forms, and also a rate alone such as `144hz`, which matches every size.
    ///
    /// # Errors
    ///
    /// If the text is neither.
    pub fn or_rate(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_lowercase();
        match lower.ends_with("hz").then(|| format!("1x1@{lower}").parse::<Self>()) {
            Some(Ok(pattern)) => Ok(Self { width: ANY_SIZE, ..pattern }),
            _ => text.parse(),
        }
    }

    /// The pattern for exactly this mode.
    #[doc(hidden)]
    pub fn of(ModeName { width, height, interlaced, refresh_hz }: ModeName) -> Self {
        Self { width, height, interlaced, rate_hz: refresh_hz.map(|hz| (hz, 0.001)) }
    }

    pub(crate) fn is_exceeded_by(&self, timing: &Timing) -> bool {
        let is_faster = |(rate, tolerance)| timing.refresh_hz() > rate + tolerance;
        self.rate_hz.is_some_and(is_faster)
            || self.width != ANY_SIZE && (timing.width > self.width || timing.height > self.height)
    }

    #[doc(hidden)]
    pub fn name(&self) -> ModeName {
        let Self { width, height, interlaced, rate_hz } = *self;
        ModeName { width, height, interlaced, refresh_hz: rate_hz.map(|(rate, _)| rate) }
    }

    /// The pattern for the same rate at another size.
    #[doc(hidden)]
    pub fn resized(self, width: u32, height: u32) -> Self {
        Self { width, height, ..self }
    }

    /// The pattern that also takes rates which are up to `hz` further off.
    #[doc(hidden)]
    pub fn widened(self, hz: f64) -> Self {
        Self { rate_hz: self.rate_hz.map(|(rate, tolerance)| (rate, tolerance + hz)), ..self }
    }

    #[doc(hidden)]
    pub fn has_size_of(&self, timing: &Timing) -> bool {
        self.width == ANY_SIZE || timing.name().size() == self.name().size()
    }

    #[doc(hidden)]
    pub fn matches(&self, timing: &Timing) -> bool {
        self.has_size_of(timing)
            && self
                .rate_hz
                .is_none_or(|(rate, tolerance)| (timing.refresh_hz() - rate).abs() <= tolerance)
    }

    /// How far a timing is from the rate. With no rate, a faster timing is nearer.
    #[doc(hidden)]
    pub fn distance(&self, timing: &Timing) -> f64 {
        self.rate_hz.map_or(-timing.refresh_hz(), |(rate, _)| (timing.refresh_hz() - rate).abs())
    }
}

impl FromStr for ModePattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            // A suffix is ignored, since it says how to compute a mode and not which mode is meant.
            let text =
                spelled_out(&text.split(':').next()?.trim().to_lowercase().replace(',', "."));
            let (width, rest) = text.split_once(['x', '×'])?;
            let rest = rest.trim_start();
            let (height, rest) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
            let rate = rest.trim_start_matches(['i', 'p', '@', '_', ' ']);
            let rate = (!rest.trim_start_matches(['i', 'p']).is_empty()).then_some(rate);
            let rate_hz = match rate.map(|rate| rate.trim_end_matches("hz").trim_end()) {
                Some(rate) => {
                    let decimals = rate.split_once('.').map_or(0, |(_, decimals)| decimals.len());
                    Some((rate.parse().ok()?, 0.5 / 10f64.powi(decimals.min(9) as i32)))
                }
                None => None,
            };
            Some(Self {
                width: width.trim_end().parse().ok()?,
                height: height.parse().ok()?,
                interlaced: rest.starts_with('i'),
                rate_hz,
            })
        };
        let pattern = parse().ok_or_else(|| {
            invalid(
                "a mode is written as 1920x1080@60, and with reduced blanking as 1920x1080@60:rb",
            )
        })?;
        if pattern.width > *SIZES.end() || pattern.height > *SIZES.end() {
            return Err(invalid("the width and the height must be at most 65535"));
        }
        Ok(pattern)
    }
}

impl fmt::Display for ModePattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rate_hz.filter(|_| self.width == ANY_SIZE) {
            Some((rate, _)) => write!(f, "{rate} Hz"),
            None => write!(f, "{:.9}", self.name()),
        }
    }
}

/// Expands `1080p60` to `1920x1080@60`, and `4k60` to `3840x2160@60`.
fn spelled_out(text: &str) -> String {
    #[rustfmt::skip]
    const NAMES: [(&str, &str); 12] = [
        ("480i", "1440x480i"), ("576i", "1440x576i"), ("480p", "720x480"), ("576p", "720x576"),
        ("720p", "1280x720"), ("1080i", "1920x1080i"), ("1080p", "1920x1080"), ("1440p", "2560x1440"),
        ("2160p", "3840x2160"), ("4320p", "7680x4320"), ("4k", "3840x2160"), ("8k", "7680x4320"),
    ];
    match NAMES.iter().find_map(|(short, size)| Some((size, text.strip_prefix(short)?))) {
        Some((size, "")) => (*size).to_owned(),
        Some((size, rate)) => format!("{size}@{rate}"),
        None => text.to_owned(),
    }
}

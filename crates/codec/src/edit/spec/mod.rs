//! Parses modes as people write them.

mod modeline;
mod pattern;
mod standard;

use std::str::FromStr;

pub use pattern::ModePattern;

use super::{Error, Link};
use crate::edid::timing::cvt::{self, Variant};
use crate::edid::timing::{ModeName, Timing, gtf};

const SIZES: std::ops::RangeInclusive<u32> = 64..=65_535;
const RATES_HZ: std::ops::RangeInclusive<f64> = 1.0..=1000.0;

/// A timing to add, parsed from one of three forms:
///
/// - `1366x768@60`, which is CVT unless a suffix follows a colon. `rb`, `rb2` and `rb3` are reduced
///   blanking, and `gtf` is that formula. The width is kept exact, also where a formula would round
///   it. `std` is the timing of CTA-861 or else of VESA's DMT, and `420` that of CTA-861 as YCbCr
///   4:2:0 only. `same` has the blanking that the EDID has at that size.
/// - `1080p60`, which is the standard timing if there is one.
/// - A modeline of X11 or of the kernel, or a Raspberry Pi's `hdmi_timings`, with whatever a log
///   puts around it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NewMode {
    pub(super) timing: Timing,
    pub(super) form: Form,
    /// The refresh rate that was asked for. A formula's result only approximates it.
    millihertz: u32,
}

/// How the timing was chosen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// No suffix was given, so the timing is CVT.
    Plain,
    /// Any blanking will do.
    Auto,
    Formula,
    Standard,
    Only420,
    Same,
    Modeline,
}

fn invalid(message: impl Into<String>) -> Error {
    Error::Invalid(message.into())
}

impl NewMode {
    /// Parses the same forms, but with no suffix it takes the standard timing of CTA-861 or VESA's
    /// DMT if there is one, and else reduced blanking.
    ///
    /// # Errors
    ///
    /// If the text is no mode.
    pub fn standard(text: &str) -> Result<Self, Error> {
        Self::parse(text, "auto")
    }

    /// Returns the timing. The timing of `same` depends on the EDID that it is added to, so here it
    /// has reduced blanking.
    pub fn timing(&self) -> Timing {
        self.timing
    }

    pub(super) fn rate_hz(&self) -> f64 {
        f64::from(self.millihertz) / 1000.0
    }

    /// The same size and rate with another suffix.
    pub(super) fn with_suffix(&self, suffix: &str) -> Result<Self, Error> {
        let name = ModeName { refresh_hz: Some(self.rate_hz()), ..self.timing.name() };
        Self::parse(&name.to_string(), suffix)
    }

    /// A CRT needs its full blanking.
    pub(super) fn for_link(self, link: Link) -> Self {
        match (self.form, link) {
            (Form::Auto, Link::Analog) => self.with_suffix("crt").unwrap_or(self),
            _ => self,
        }
    }

    fn parse(text: &str, usual_suffix: &str) -> Result<Self, Error> {
        let text = text.trim().to_lowercase();
        let mode = match modeline::is_one(&text) {
            true => modeline::parse(&text)
                .map(|timing| Self::new(timing, Form::Modeline, timing.refresh_hz()))?,
            false => Self::by_name(&text, usual_suffix)?,
        };
        let timing = mode.timing;
        if !SIZES.contains(&timing.width) || !SIZES.contains(&timing.height) {
            return Err(invalid("the width and the height must be from 64 to 65535"));
        }
        if [timing.horizontal, timing.vertical]
            .iter()
            .any(|axis| axis.front < 0 || axis.sync < 1 || axis.back < 0)
        {
            return Err(invalid("the sync pulse must lie within the blanking"));
        }
        if !(1..u32::MAX / 2).contains(&timing.pixel_clock_khz) {
            return Err(invalid("the pixel clock is out of range"));
        }
        Ok(mode)
    }

    fn new(timing: Timing, form: Form, rate_hz: f64) -> Self {
        Self { timing, form, millihertz: (rate_hz * 1000.0).round() as u32 }
    }

    fn by_name(text: &str, usual_suffix: &str) -> Result<Self, Error> {
        const SUFFIXES: [&str; 10] =
            ["cvt", "rb", "rb1", "rb2", "rb3", "gtf", "std", "same", "420", "4:2:0"];
        let pattern: ModePattern = text.parse()?;
        let ModePattern { width, height, interlaced, rate_hz } = pattern;
        let (rate, _) = rate_hz.ok_or_else(|| {
            invalid("a new mode needs a rate, as in 1366x768@60 or 1366x768@60:rb")
        })?;
        if !RATES_HZ.contains(&rate) {
            return Err(invalid("the rate must be from 1 to 1000 Hz"));
        }
        let known = standard::any(&pattern);
        let suffix = match text.split_once(':').map(|(_, suffix)| suffix.trim()) {
            Some(suffix) if SUFFIXES.contains(&suffix) => suffix,
            Some(_) => {
                return Err(invalid("the suffix must be cvt, rb, rb2, rb3, gtf, std, same or 420"));
            }
            None if usual_suffix.is_empty() && known.is_some() && !text.contains(['x', '×']) => {
                "std"
            }
            None => usual_suffix,
        };
        let by_cvt = |variant| (!interlaced).then(|| cvt::timing(width, height, rate, variant));
        let (timing, form) = match suffix {
            "" => (by_cvt(Variant::Standard), Form::Plain),
            "auto" => (known.or_else(|| by_cvt(Variant::Reduced2)), Form::Auto),
            "crt" => {
                (standard::for_crt(&pattern).or_else(|| by_cvt(Variant::Standard)), Form::Formula)
            }
            "std" => (known, Form::Standard),
            "420" | "4:2:0" => (standard::by_cta(&pattern), Form::Only420),
            "same" => (by_cvt(Variant::Reduced2), Form::Same),
            "rb" | "rb1" => (by_cvt(Variant::Reduced1), Form::Formula),
            "rb2" => (by_cvt(Variant::Reduced2), Form::Formula),
            "rb3" => (by_cvt(Variant::REDUCED_3), Form::Formula),
            "gtf" => ((!interlaced).then(|| gtf::timing(width, height, rate)), Form::Formula),
            _ => (by_cvt(Variant::Standard), Form::Formula),
        };
        timing.map(|timing| Self::new(timing, form, rate)).ok_or_else(|| match form {
            Form::Standard => invalid(format!("neither CTA-861 nor the DMT has {pattern}")),
            Form::Only420 => {
                invalid(format!("only a mode of CTA-861 can be 4:2:0, and {pattern} is none"))
            }
            _ if known.is_some() => {
                invalid("no formula gives an interlaced mode, so append :std for the standard one")
            }
            _ => invalid("an interlaced mode that no standard has must be given as a modeline"),
        })
    }
}

impl FromStr for NewMode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text, "")
    }
}

//! Modes as people write them.

use std::fmt;
use std::str::FromStr;

use super::Error;
use crate::edid::timing::cvt::{self, Variant};
use crate::edid::timing::{Blanking, ModeName, Scan, Timing, dmt, gtf, vic};

const SIZES: std::ops::RangeInclusive<u32> = 64..=65_535;
const RATES_HZ: std::ops::RangeInclusive<f64> = 1.0..=1000.0;

/// A timing to add, parsed from one of two forms:
///
/// - `1366x768@60`, with a formula after a colon if it is not to be CVT: `rb`, `rb2` or `rb3` for
///   reduced blanking, or `gtf`. The width is kept exact, also where the formula would round it.
/// - An X11 modeline, with or without the word `Modeline` and the name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NewMode(Timing);

/// Picks modes out of an EDID: `1920x1080`, `1920x1080@60` or `1920x1080i@60`.
///
/// A whole rate matches within half a hertz, and one with decimals to its last digit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ModePattern {
    width: u32,
    height: u32,
    interlaced: bool,
    /// The rate, and how far from it a mode may be.
    rate_hz: Option<(f64, f64)>,
}

fn invalid(message: impl Into<String>) -> Error {
    Error::Invalid(message.into())
}

impl NewMode {
    /// Parses the same forms, but where no formula is named it takes the standard timing of CTA-861
    /// or VESA's DMT if there is one, and else reduced blanking.
    ///
    /// # Errors
    ///
    /// If the text is no mode.
    pub fn standard(text: &str) -> Result<Self, Error> {
        let Some(pattern) = text
            .parse::<ModePattern>()
            .ok()
            .filter(|pattern| pattern.rate_hz.is_some() && !text.contains(':'))
        else {
            return text.parse();
        };
        let mut by_cta = (1..=255).filter_map(vic::by_code);
        let by_vesa = (1..=255).filter_map(dmt::by_id);
        let matches = |timing: &&Timing| pattern.matches(timing);
        // Of DMT's two blankings, the reduced one has the lower clock.
        let known = by_cta
            .find(matches)
            .or_else(|| by_vesa.filter(matches).min_by_key(|timing| timing.pixel_clock_khz));
        known.map_or_else(|| format!("{text}:rb2").parse(), |timing| Ok(Self(*timing)))
    }

    /// The timing.
    pub fn timing(&self) -> Timing {
        self.0
    }
}

impl FromStr for NewMode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim().to_lowercase();
        // `1366 x 768 @ 60 Hz` has spaces too.
        let is_modeline = text.split_whitespace().count() > 6 || !text.contains(['x', '×']);
        let timing = if is_modeline && text.contains(char::is_whitespace) {
            modeline(&text)?
        } else {
            formula(&text)?
        };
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
        Ok(Self(timing))
    }
}

fn formula(text: &str) -> Result<Timing, Error> {
    let (mode, formula) = text.split_once(':').unwrap_or((text, "cvt"));
    let ModePattern { width, height, interlaced, rate_hz } = mode.parse()?;
    let (rate, _) = rate_hz
        .ok_or_else(|| invalid("a new mode needs a rate, as in 1366x768@60 or 1366x768@60:rb"))?;
    if interlaced {
        return Err(invalid("an interlaced mode has to be given as a modeline"));
    }
    if !RATES_HZ.contains(&rate) {
        return Err(invalid("the rate must be from 1 to 1000 Hz"));
    }
    let variant = match formula.trim() {
        "cvt" => Variant::Standard,
        "rb" | "rb1" => Variant::Reduced1,
        "rb2" => Variant::Reduced2,
        "rb3" => Variant::REDUCED_3,
        "gtf" => return Ok(gtf::timing(width, height, rate)),
        _ => return Err(invalid("the formula must be cvt, rb, rb2, rb3 or gtf")),
    };
    Ok(cvt::timing(width, height, rate, variant))
}

fn modeline(text: &str) -> Result<Timing, Error> {
    let malformed = || {
        invalid(
            "a modeline is a clock in MHz, four horizontal and four vertical numbers, and flags",
        )
    };
    // `cvt` and `gtf` print a comment above it.
    let line = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
    let unnamed = line.unwrap_or_default().rsplit('"').next().unwrap_or_default();
    let words: Vec<&str> =
        unnamed.split_whitespace().skip_while(|word| word.parse::<f64>().is_err()).collect();
    let (numbers, flags) = words.split_at_checked(9).ok_or_else(malformed)?;
    let clock_mhz: f64 = numbers[0].parse().map_err(|_| malformed())?;
    let edges: Result<Vec<u16>, _> = numbers[1..].iter().map(|number| number.parse()).collect();
    let edges: Vec<i32> = edges.map_err(|_| malformed())?.into_iter().map(i32::from).collect();

    const FLAGS: [&str; 5] = ["+hsync", "-hsync", "+vsync", "-vsync", "interlace"];
    if let Some(flag) = flags.iter().find(|flag| !FLAGS.contains(flag)) {
        return Err(invalid(format!("an EDID cannot hold the modeline flag {flag:?}")));
    }
    let interlaced = flags.contains(&"interlace");
    let blanking = |edges: &[i32], fields: i32, positive: &str| {
        let [front, sync] = [0, 1].map(|index| (edges[index + 1] - edges[index]) / fields);
        let back = (edges[3] - edges[0]) / fields - front - sync;
        Blanking { front, sync, back, border: 0, positive: flags.contains(&positive) }
    };
    Ok(Timing {
        width: edges[0] as u32,
        height: edges[4] as u32,
        scan: if interlaced { Scan::Interlaced } else { Scan::Progressive },
        pixel_clock_khz: (clock_mhz * 1000.0).round() as u32,
        horizontal: blanking(&edges[..4], 1, "+hsync"),
        vertical: blanking(&edges[4..], if interlaced { 2 } else { 1 }, "+vsync"),
    })
}

impl ModePattern {
    pub(super) fn matches(&self, timing: &Timing) -> bool {
        (timing.width, timing.height, timing.interlaced())
            == (self.width, self.height, self.interlaced)
            && self
                .rate_hz
                .is_none_or(|(rate, tolerance)| (timing.refresh_hz() - rate).abs() <= tolerance)
    }

    /// How far a timing is from the rate. With no rate, a faster timing is nearer.
    pub(super) fn distance(&self, timing: &Timing) -> f64 {
        self.rate_hz.map_or(-timing.refresh_hz(), |(rate, _)| (timing.refresh_hz() - rate).abs())
    }
}

impl FromStr for ModePattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            // A formula says how to make a mode, and not which one is meant.
            let text = text.split(':').next()?.trim().to_lowercase().replace(',', ".");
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
        let Self { width, height, interlaced, rate_hz } = *self;
        let name =
            ModeName { width, height, interlaced, refresh_hz: rate_hz.map(|(rate, _)| rate) };
        write!(f, "{name:.9}")
    }
}

//! Makes changed copies of an EDID. Bytes that a change does not concern stay as they were.
//!
//! ```
//! use edidd::edit::{self, Change};
//!
//! let bytes = std::fs::read("tests/data/sony-tv.bin")?;
//! let edited = edit::apply(&bytes, &[Change::AddMode("1366x768@60".parse()?)])?;
//!
//! let monitor = edidd::Monitor::from(&edidd::Edid::parse(&edited.bytes)?);
//! assert!(monitor.modes.iter().any(|mode| (mode.width, mode.height) == (1366, 768)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod capabilities;
mod encode;
mod fields;
mod image;
mod modes;
mod repair;
mod spec;

pub use spec::{ModePattern, NewMode};

use crate::edid;
use image::Image;

/// One change to an EDID.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// Adds a timing: as a detailed timing if one can hold it, else in DisplayID.
    AddMode(NewMode),
    /// Takes every listing of the matching modes out.
    RemoveMode(ModePattern),
    /// Makes a matching mode the preferred one: one added just before, else the fastest.
    PreferMode(ModePattern),
    /// Marks all two-byte standard timings unused.
    ClearStandardTimings,
    /// Sets the name: up to 13 ASCII characters.
    Name(String),
    /// Sets the serial text: up to 13 ASCII characters.
    Serial(String),
    /// Sets the width and height of the picture, in millimetres.
    Size([u32; 2]),
    /// Sets the lowest and highest refresh rate of the range limits, in hertz.
    RefreshRange([u32; 2]),
    /// Sets the four digits of the HDMI block's physical address.
    CecAddress([u8; 4]),
    /// Drops all audio.
    NoAudio,
    /// Drops all HDR.
    NoHdr,
    /// Drops all YCbCr encodings, and the modes that need one.
    NoYcbcr,
}

/// A changed EDID.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edited {
    /// Its bytes, with the header, the block count and the checksums right.
    pub bytes: Vec<u8>,
    /// What was repaired and changed, for people.
    pub done: Vec<String>,
    /// What may not work as the editor hopes, for people.
    pub cautions: Vec<String>,
}

/// Why nothing was changed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are no EDID.
    #[error(transparent)]
    NoEdid(#[from] edid::Error),
    /// A value is malformed or out of range.
    #[error("{0}")]
    Invalid(String),
    /// The EDID lacks what the change is about.
    #[error("{0}")]
    NotFound(String),
    /// The EDID has no place for the change.
    #[error("{0}")]
    DoesNotFit(String),
}

/// Repairs the header, the block count and the checksums, then makes the changes in order.
///
/// # Errors
///
/// If the bytes are no EDID, or any one change cannot be made.
pub fn apply(bytes: &[u8], changes: &[Change]) -> Result<Edited, Error> {
    let mut image = repair::repair(bytes)?;
    let was_preferred = modes::preferred(&image);
    let mut added = Vec::new();
    for change in changes {
        match change {
            Change::AddMode(mode) => {
                modes::add(&mut image, mode.timing())?;
                added.push(mode.timing());
            }
            Change::RemoveMode(pattern) => modes::remove(&mut image, pattern)?,
            Change::PreferMode(pattern) => modes::prefer(&mut image, pattern, &added)?,
            Change::ClearStandardTimings => modes::clear_standard(&mut image),
            Change::Name(name) => fields::name(&mut image, name)?,
            Change::Serial(serial) => fields::serial(&mut image, serial)?,
            Change::Size(size_mm) => fields::size(&mut image, *size_mm)?,
            Change::RefreshRange(range_hz) => fields::refresh_range(&mut image, *range_hz)?,
            Change::CecAddress(digits) => fields::cec_address(&mut image, *digits)?,
            Change::NoAudio => capabilities::drop_audio(&mut image),
            Change::NoHdr => capabilities::drop_hdr(&mut image),
            Change::NoYcbcr => capabilities::drop_ycbcr(&mut image),
        }
    }
    if changes.iter().any(|change| matches!(change, Change::RemoveMode(_))) {
        modes::fill_first_slot(&mut image)?;
    }
    let newly_preferred = modes::preferred(&image).filter(|&now| Some(now) != was_preferred);
    if let Some(preferred) = newly_preferred
        && !changes.iter().any(|change| matches!(change, Change::PreferMode(_)))
    {
        image.cautions.push(format!("the preferred mode is now {preferred}"));
    }
    // The limits may have been changed after a mode was added.
    let preferred =
        newly_preferred.filter(|now| !added.iter().any(|timing| modes::is_stored_as(timing, now)));
    added.iter().chain(&preferred).for_each(|timing| modes::check_limits(&mut image, timing));
    image.seal();
    let Image { bytes, done, cautions } = image;
    Ok(Edited { bytes, done, cautions })
}

//! Makes changed copies of an EDID, and new ones. What a change does not concern keeps its bytes.

mod audio;
mod blocks;
mod capabilities;
mod cautions;
mod color;
mod create;
mod draft;
mod editor;
mod encode;
mod fields;
mod hdmi;
mod hdr;
mod limits;
mod modes;
mod offset;
mod placement;
mod privacy;
mod repair;
mod section;
mod set;
mod spec;
mod vrr;

pub use audio::NewAudio;
pub use create::create;
use editor::Editor;
pub use set::Setting;
pub use spec::{ModePattern, NewMode};
#[doc(hidden)]
pub use {
    color::SRGB,
    privacy::{Serial, anonymize},
};

use crate::drivers::Destination;
use crate::edid::{self, Edid, displayid};
pub use crate::port_kind::Link;

/// One change to an EDID.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// Adds a timing: as a detailed timing if one can hold it, else in DisplayID.
    AddMode(NewMode),
    /// Removes the matching modes from every list in the EDID.
    RemoveMode(ModePattern),
    /// Makes a matching mode the preferred one. If several match, the modes that earlier changes
    /// added come first. The one nearest to the pattern's refresh rate then wins, or the fastest if
    /// the pattern has no rate.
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
    /// Sets the highest TMDS clock in MHz, with an HDMI Forum block if it is above 340.
    MaxTmds(u32),
    /// Sets every claim of a variable refresh rate to this range, in hertz, and adds those that the
    /// drivers read on its input.
    VrrRange([u32; 2]),
    /// Drops every claim of a variable refresh rate, and whatever else a driver would take for one.
    NoVrr,
    /// Announces HDR10 with BT.2020 in a CTA extension, and 10 bits wherever the EDID has a place to say so.
    AddHdr,
    /// Sets the peak luminance, the highest full-frame average and the black level, in nits.
    Luminance([f64; 3]),
    /// Adds an audio format.
    AddAudio(NewAudio),
    /// Replaces all audio formats and speakers with those of the EDID that has these bytes.
    CopyAudio(Vec<u8>),
    /// Widens the range limits and any stated TMDS limit, so that the modes that earlier changes
    /// added fit. It never lowers the minimum of a VRR range.
    FitLimits,
    /// Removes every block, descriptor and data block that has this `kind` in the JSON. The kind
    /// `damaged` stands for the data blocks that are cut short or too short.
    RemoveBlock(String),
    /// Removes the serial numbers and other identifiers of this unit from every block, and the week
    /// of manufacture. The year stays.
    HideSerial,
    /// Sets the greatest depth, in every place that states one: 6, 8, 10, 12 or 16.
    BitsPerColor(u32),
    /// Sets x and y of red, green, blue and white.
    Primaries([f64; 8]),
    /// Adds an HDMI block, without which an HDMI port runs as DVI.
    AddHdmi,
    /// Marks the display as a headset, so that the desktop does not extend onto it.
    Headset,
    /// Sets one field by its path in the JSON. These are made after all other changes.
    Set(Setting),
    /// Removes every mode that is wider, taller or faster than this.
    MaxMode(ModePattern),
    /// Removes the 3D formats from the HDMI block, and any spare bytes at its end.
    No3d,
}

/// A changed EDID.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edited {
    /// The new EDID, with a correct header, block count and checksums.
    pub bytes: Vec<u8>,
    /// A line for the user about each repair and change.
    pub done: Vec<String>,
    /// A line for the user about each thing that may not work as they hope.
    pub cautions: Vec<String>,
}

/// Why nothing was changed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are not an EDID.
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

/// Repairs the header, the major version, the block count, the checksums and CTA offsets, then makes the changes in order.
///
/// # Errors
///
/// If the bytes are no EDID, or any one change cannot be made.
pub fn apply(bytes: &[u8], changes: &[Change]) -> Result<Edited, Error> {
    apply_for(bytes, changes, Destination::default())
}

#[doc(hidden)]
pub fn apply_for(
    bytes: &[u8],
    changes: &[Change],
    destination: Destination,
) -> Result<Edited, Error> {
    let (mut editor, repaired) = change(bytes, changes, destination)?;
    cautions::on_edit(&mut editor, &Edid::parse(&repaired)?, changes);
    Ok(editor.finish())
}

/// Works like [`apply_for`], but spends no time on cautions.
#[doc(hidden)]
pub fn try_for(
    bytes: &[u8],
    changes: &[Change],
    destination: Destination,
) -> Result<Edited, Error> {
    Ok(change(bytes, changes, destination)?.0.finish())
}

/// Returns the editor after the changes, and the repaired bytes from before them.
fn change(bytes: &[u8], changes: &[Change], to: Destination) -> Result<(Editor, Vec<u8>), Error> {
    let repair::Repaired { bytes, done, cautions } = repair::repair(bytes)?;
    let mut editor = Editor::new(bytes.clone(), to);
    (editor.done, editor.cautions) = (done, cautions);
    changes.iter().try_for_each(|change| change.make(&mut editor))?;
    complete(&mut editor, &Edid::parse(&bytes)?, changes)?;
    make_settings(&mut editor, changes)?;
    Ok((editor, bytes))
}

/// The `--set` changes are made last, so that no later step changes other fields because of them.
fn make_settings(editor: &mut Editor, changes: &[Change]) -> Result<(), Error> {
    changes.iter().try_for_each(|change| match change {
        Change::Set(setting) => set::set(editor, setting),
        _ => Ok(()),
    })
}

/// Restores what the changes have removed as a side effect, such as the base block's first timing.
/// It runs after all changes except `--set`, since a later change may restore these itself.
fn complete(editor: &mut Editor, original: &Edid, changes: &[Change]) -> Result<(), Error> {
    if changes.iter().any(|change| {
        matches!(change, Change::RemoveMode(_) | Change::MaxMode(_) | Change::RemoveBlock(_))
    }) || editor.had_detailed && editor.added.iter().any(|mode| mode.form == spec::Form::Only420)
    {
        modes::fill_first_slot(editor)?;
    }
    if !changes.iter().any(|change| matches!(change, Change::Size(_) | Change::RemoveBlock(_))) {
        fields::keep_size(editor, original)?;
    }
    if !changes.contains(&Change::RemoveBlock(displayid::kind::Timings.into())) {
        modes::mark_in_displayid(editor, original)?;
    }
    Ok(())
}

impl Change {
    fn make(&self, editor: &mut Editor) -> Result<(), Error> {
        match self {
            Self::AddMode(mode) => modes::add(editor, *mode),
            Self::RemoveMode(pattern) => modes::remove(editor, pattern),
            Self::PreferMode(pattern) => modes::prefer(editor, pattern),
            Self::ClearStandardTimings => modes::clear_standard(editor),
            Self::Name(name) => fields::name(editor, name),
            Self::Serial(serial) => fields::serial(editor, serial),
            Self::Size(size_mm) => fields::size(editor, *size_mm),
            Self::RefreshRange(range_hz) => limits::refresh_range(editor, *range_hz),
            Self::CecAddress(digits) => hdmi::cec_address(editor, *digits),
            Self::NoAudio => capabilities::drop(editor, &capabilities::AUDIO),
            Self::NoHdr => capabilities::drop(editor, &capabilities::HDR),
            Self::NoYcbcr => capabilities::drop(editor, &capabilities::YCBCR),
            Self::MaxTmds(mhz) => hdmi::max_tmds(editor, *mhz),
            Self::VrrRange(range_hz) => vrr::set_range(editor, *range_hz),
            Self::NoVrr => vrr::drop(editor),
            Self::AddHdr => hdr::add(editor),
            Self::Luminance(nits) => hdr::luminance(editor, *nits),
            Self::AddAudio(format) => audio::add(editor, *format),
            Self::CopyAudio(source) => audio::copy(editor, source),
            Self::FitLimits => limits::fit_added(editor),
            Self::RemoveBlock(kind) => blocks::remove(editor, kind),
            Self::HideSerial => privacy::hide_serial(editor),
            Self::BitsPerColor(bits) => color::bits_per_color(editor, *bits),
            Self::Primaries(points) => color::primaries(editor, *points),
            Self::AddHdmi => hdmi::add(editor),
            Self::Headset => fields::headset(editor),
            Self::Set(_) => Ok(()),
            Self::MaxMode(pattern) => modes::remove_above(editor, pattern),
            Self::No3d => hdmi::drop_3d(editor),
        }
    }
}

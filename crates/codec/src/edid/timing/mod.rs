//! Video timings: the tables, the formulas, and every way in which an EDID lists one.

pub(crate) mod cvt;
mod detailed;
mod displayid;
pub(crate) mod dmt;
pub(crate) mod established;
pub(crate) mod gtf;
mod list;
mod name;
pub(crate) mod ovt;
mod short;
pub(crate) mod vic;

use std::fmt;

pub use detailed::{DetailedTiming, Stereo, SyncSignal};
pub(crate) use list::{Format, Storage};
pub use list::{ListedTiming, PictureShape, Source, Timings, Ycbcr420};
#[doc(hidden)]
pub use name::ModeName;
use serde::ser::{Serialize, SerializeStruct, Serializer};
pub(crate) use short::StandardRules;

/// A complete video timing. Each axis runs: active, border, front porch, sync, back porch, border.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Timing {
    /// Active pixels in a line.
    pub width: u32,
    /// Active lines in a frame, which is two fields when interlaced.
    pub height: u32,
    /// Progressive or interlaced.
    pub scan: Scan,
    /// The pixel clock.
    pub pixel_clock_khz: u32,
    /// The blanking of a line, in pixels.
    pub horizontal: Blanking,
    /// The blanking of a field, in lines.
    pub vertical: Blanking,
}

/// What lies between two stretches of picture on one axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
#[non_exhaustive]
pub struct Blanking {
    /// Before the sync pulse.
    pub front: i32,
    /// The sync pulse.
    pub sync: i32,
    /// After the sync pulse. Negative in a faulty timing whose pulse ends after the blanking.
    pub back: i32,
    /// On each side of the picture.
    pub border: i32,
    /// The polarity of the pulse.
    pub positive: bool,
}

/// How the lines of a frame are sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scan {
    /// All in one field.
    Progressive,
    /// In two fields, each half a line longer than its porches say.
    Interlaced,
    /// In two fields of whole lines, as in VIC 39.
    InterlacedEven,
}

impl Blanking {
    /// From the whole blanking, of which the back porch is what the others leave.
    pub(crate) const fn within(total: u32, front: u32, sync: u32, positive: bool) -> Self {
        let (total, front, sync) = (total as i32, front as i32, sync as i32);
        Self { front, sync, back: total - front - sync, border: 0, positive }
    }

    /// Porches, pulse and both borders.
    pub fn total(&self) -> i32 {
        self.front + self.sync + self.back + 2 * self.border
    }
}

impl Timing {
    /// Whether a frame has two fields.
    pub fn interlaced(&self) -> bool {
        self.scan != Scan::Progressive
    }

    /// The exact field rate, or 0 for a timing with no pixels.
    pub fn refresh_hz(&self) -> f64 {
        let (height, blanking) = (f64::from(self.height), f64::from(self.vertical.total()));
        let lines = match self.scan {
            Scan::Progressive => height + blanking,
            Scan::Interlaced => height / 2.0 + blanking + 0.5,
            Scan::InterlacedEven => height / 2.0 + blanking,
        };
        self.rate_of(self.line_pixels() * lines)
    }

    /// Lines per millisecond.
    pub fn line_rate_khz(&self) -> f64 {
        self.rate_of(self.line_pixels()) / 1000.0
    }

    fn line_pixels(&self) -> f64 {
        f64::from(self.width) + f64::from(self.horizontal.total())
    }

    fn rate_of(&self, pixels: f64) -> f64 {
        if pixels > 0.0 { f64::from(self.pixel_clock_khz) * 1000.0 / pixels } else { 0.0 }
    }

    #[doc(hidden)]
    pub fn name(&self) -> ModeName {
        let (interlaced, refresh_hz) = (self.interlaced(), Some(self.refresh_hz()));
        ModeName { width: self.width, height: self.height, interlaced, refresh_hz }
    }

    /// The numbers and flags of a modeline. X11 counts the lines of a whole frame, also when it is interlaced.
    #[doc(hidden)]
    pub fn modeline(&self) -> String {
        let edges = |active: u32, axis: Blanking, fields: i32, half_lines: i32| {
            let sync_start = active as i32 + (axis.border + axis.front) * fields;
            let total = active as i32 + axis.total() * fields + half_lines;
            format!("{active} {sync_start} {} {total}", sync_start + axis.sync * fields)
        };
        let sign = |axis: Blanking| if axis.positive { '+' } else { '-' };
        let (fields, flag) = if self.interlaced() { (2, " Interlace") } else { (1, "") };
        format!(
            "{} {} {} {}HSync {}VSync{flag}",
            f64::from(self.pixel_clock_khz) / 1000.0,
            edges(self.width, self.horizontal, 1, 0),
            edges(self.height, self.vertical, fields, (self.scan == Scan::Interlaced).into()),
            sign(self.horizontal),
            sign(self.vertical),
        )
    }

    /// Whether it has a picture and a rate at all.
    pub(crate) fn is_mode(&self) -> bool {
        self.width > 0 && self.height > 0 && self.pixel_clock_khz > 0
    }

    /// Whether they have one size, and one rate but for the rounding of a clock.
    #[doc(hidden)]
    pub fn is_same_mode_as(&self, other: &Self) -> bool {
        // A descriptor rounds the clock by up to 5 kHz, which is much for a slow one.
        let rounding = 5.01 / f64::from(self.pixel_clock_khz.min(other.pixel_clock_khz));
        (self.width, self.height, self.interlaced())
            == (other.width, other.height, other.interlaced())
            && (self.refresh_hz() / other.refresh_hz() - 1.0).abs() < rounding.max(0.0006)
    }

    /// Whether they differ at most by the factor of 1.001 between a television's two clocks.
    pub(crate) fn is_twin_of(&self, other: &Self) -> bool {
        Self { pixel_clock_khz: other.pixel_clock_khz, ..*self } == *other
            && self.pixel_clock_khz.abs_diff(other.pixel_clock_khz)
                <= other.pixel_clock_khz / 1000 + 10
    }

    /// The same line with fewer active pixels. Those that are left over join the porches.
    fn narrowed_to(mut self, width: u32) -> Self {
        let spare = (self.width - width) as i32;
        self.horizontal.front += spare / 2;
        self.horizontal.back += spare - spare / 2;
        Self { width, ..self }
    }

    const fn with_border(mut self, border: i32) -> Self {
        self.horizontal.border = border;
        self.vertical.border = border;
        self
    }
}

/// A row of a table: size, scan, clock, then front porch, sync and back porch of each axis, and
/// the two polarities.
const fn row(
    width: u32,
    height: u32,
    scan: Scan,
    pixel_clock_khz: u32,
    horizontal: [i32; 3],
    vertical: [i32; 3],
    polarities: &[u8; 2],
) -> Timing {
    const fn blanking([front, sync, back]: [i32; 3], polarity: u8) -> Blanking {
        Blanking { front, sync, back, border: 0, positive: polarity == b'+' }
    }
    let horizontal = blanking(horizontal, polarities[0]);
    let vertical = blanking(vertical, polarities[1]);
    Timing { width, height, scan, pixel_clock_khz, horizontal, vertical }
}

/// As `1920x1080i@59.94`.
impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

impl Serialize for Timing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut timing = serializer.serialize_struct("Timing", 7)?;
        timing.serialize_field("width", &self.width)?;
        timing.serialize_field("height", &self.height)?;
        timing.serialize_field("refresh_hz", &self.refresh_hz())?;
        timing.serialize_field("interlaced", &self.interlaced())?;
        timing.serialize_field("pixel_clock_khz", &self.pixel_clock_khz)?;
        timing.serialize_field("horizontal", &self.horizontal)?;
        timing.serialize_field("vertical", &self.vertical)?;
        timing.end()
    }
}

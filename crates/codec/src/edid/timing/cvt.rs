//! VESA Coordinated Video Timings (CVT 2.0), progressive.

use super::{Blanking, Scan, Timing, gtf};

/// How much blanking the formula gives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Variant {
    /// The blanking is long enough for a CRT.
    Standard,
    Reduced1,
    Reduced2,
    Reduced3 {
        blanking_pixels: u32,
        min_blanking_us: u32,
        early_sync: bool,
    },
}

pub(crate) const MIN_REDUCED_BLANKING_US: u32 = 460;
const MIN_SYNC_AND_BACK_PORCH_US: f64 = 550.0;
const FRONT_PORCH_LINES: u32 = 3;
/// edid-decode uses this value too. X11 and the kernel use 6, which makes a difference only for
/// very small modes.
const MIN_BACK_PORCH_LINES: u32 = 7;
const COARSE_CLOCK_STEP_KHZ: f64 = 250.0;

impl Variant {
    pub const REDUCED_3: Self = Self::Reduced3 {
        blanking_pixels: 80,
        min_blanking_us: MIN_REDUCED_BLANKING_US,
        early_sync: false,
    };
}

/// The timing for a size and a rate from 1 to 1,024 Hz.
///
/// But for `Reduced2`, the formula works in cells of 8 pixels. Any other width is kept exact.
pub(crate) fn timing(width: u32, height: u32, refresh_hz: f64, variant: Variant) -> Timing {
    let cells = if variant == Variant::Reduced2 { width } else { width.next_multiple_of(8) };
    let (pixel_clock_khz, horizontal, vertical) = match variant {
        Variant::Standard => standard(cells, height, refresh_hz),
        _ => reduced(cells, height, refresh_hz, variant),
    };
    let pixel_clock_khz = pixel_clock_khz as u32;
    Timing { width: cells, height, scan: Scan::Progressive, pixel_clock_khz, horizontal, vertical }
        .narrowed_to(width)
}

fn standard(width: u32, height: u32, refresh_hz: f64) -> (f64, Blanking, Blanking) {
    let line_us =
        (1e6 / refresh_hz - MIN_SYNC_AND_BACK_PORCH_US) / f64::from(height + FRONT_PORCH_LINES);
    let sync_lines = sync_lines(width, height);
    let sync_and_back = (MIN_SYNC_AND_BACK_PORCH_US / line_us) as u32 + 1;
    let lines = FRONT_PORCH_LINES + sync_and_back.max(sync_lines + MIN_BACK_PORCH_LINES);

    let duty = gtf::duty_cycle_percent(line_us).max(20.0);
    let blanking = (f64::from(width) * duty / (100.0 - duty) / 16.0) as u32 * 16;
    let sync = (width + blanking) / 100 * 8;
    (
        step_down(f64::from(width + blanking) * 1000.0 / line_us, COARSE_CLOCK_STEP_KHZ),
        Blanking::within(blanking, (blanking / 2).saturating_sub(sync), sync, false),
        Blanking::within(lines, FRONT_PORCH_LINES, sync_lines, true),
    )
}

fn reduced(
    width: u32,
    height: u32,
    refresh_hz: f64,
    variant: Variant,
) -> (f64, Blanking, Blanking) {
    let (horizontal, min_us) = match variant {
        Variant::Reduced3 { blanking_pixels, min_blanking_us, .. } => {
            (Blanking::within(blanking_pixels, 8, 32, true), min_blanking_us)
        }
        Variant::Reduced2 => (Blanking::within(80, 8, 32, true), MIN_REDUCED_BLANKING_US),
        _ => (Blanking::within(160, 48, 32, true), MIN_REDUCED_BLANKING_US),
    };
    let line_us = (1e6 / refresh_hz - f64::from(min_us)) / f64::from(height);
    let lines_needed = (f64::from(min_us) / line_us) as u32 + 1;

    let vertical = if variant == Variant::Reduced1 {
        let sync = sync_lines(width, height);
        let lines = lines_needed.max(FRONT_PORCH_LINES + sync + MIN_BACK_PORCH_LINES);
        Blanking::within(lines, FRONT_PORCH_LINES, sync, false)
    } else {
        // The later variants fix the pulse and the back porch, and stretch the front porch.
        let (sync, lines) = (8, lines_needed.max(1 + 8 + 6));
        let back = match variant {
            Variant::Reduced3 { early_sync: true, .. } => (lines_needed / 2).min(lines - sync - 1),
            _ => 6,
        };
        Blanking::within(lines, lines - sync - back, sync, false)
    };

    let line = f64::from(width) + f64::from(horizontal.total());
    let khz = refresh_hz * line * (f64::from(height) + f64::from(vertical.total())) / 1000.0;
    let clock = match variant {
        Variant::Reduced1 => step_down(khz, COARSE_CLOCK_STEP_KHZ),
        Variant::Reduced2 => khz.floor(),
        _ => khz.ceil(),
    };
    (clock, horizontal, vertical)
}

fn step_down(value: f64, step: f64) -> f64 {
    (value / step).floor() * step
}

/// The length of the vertical pulse tells the display the aspect ratio.
fn sync_lines(width: u32, height: u32) -> u32 {
    const RATIOS: [(u32, u32, u32); 5] =
        [(4, 3, 4), (16, 9, 5), (16, 10, 6), (5, 4, 7), (15, 9, 7)];
    let ratio = RATIOS.iter().find(|(across, down, _)| height * across / down == width);
    ratio.map_or(10, |&(.., lines)| lines)
}

//! The VESA Generalized Timing Formula (GTF 1.1, section 7.3), on its default curve.

use super::{Blanking, Scan, Timing};

const MIN_SYNC_AND_BACK_PORCH_US: f64 = 550.0;
const FRONT_PORCH_LINES: u32 = 1;
const SYNC_LINES: u32 = 3;

/// The progressive timing for a size and a rate from 1 to 1,024 Hz. The formula works in cells of 8
/// pixels; any other width is kept exact.
pub(crate) fn timing(width: u32, height: u32, refresh_hz: f64) -> Timing {
    let cells = width.next_multiple_of(8);
    let frame_us = 1e6 / refresh_hz;
    let lines_before_sync = f64::from(height + FRONT_PORCH_LINES);
    let estimated_line_us = (frame_us - MIN_SYNC_AND_BACK_PORCH_US) / lines_before_sync;
    let sync_and_back = (MIN_SYNC_AND_BACK_PORCH_US / estimated_line_us).round();
    let line_us = frame_us / (lines_before_sync + sync_and_back);

    let duty = duty_cycle_percent(line_us);
    let blanking = (f64::from(cells) * duty / (100.0 - duty) / 16.0).round() as u32 * 16;
    let line = f64::from(cells + blanking);
    let sync = (line / 100.0).round() as u32 * 8;
    // At low line rates the pulse is wider than half the blanking, and the front porch negative.
    let back = (blanking / 2) as i32;
    let sync = sync as i32;
    let lines = sync_and_back as u32 + FRONT_PORCH_LINES;
    let timing = Timing {
        width: cells,
        height,
        scan: Scan::Progressive,
        pixel_clock_khz: (line / line_us * 1000.0).round() as u32,
        horizontal: Blanking { front: back - sync, sync, back, border: 0, positive: false },
        vertical: Blanking::within(lines, FRONT_PORCH_LINES, SYNC_LINES, true),
    };
    timing.narrowed_to(width)
}

/// The share of a line that is blank: C' = 30 %, M' = 300 %/kHz. CVT keeps this curve.
pub(super) fn duty_cycle_percent(line_us: f64) -> f64 {
    30.0 - 300.0 * line_us / 1000.0
}

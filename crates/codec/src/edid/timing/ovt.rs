//! Optimized Video Timings (CTA-861.6), which a Video Format Data Block names by a resolution id
//! and a frame rate.

use std::sync::OnceLock;

use super::{Blanking, Scan, Timing};

/// Resolution ids from 1. Neighbours of one size differ in the shape of their pixels.
#[rustfmt::skip]
static RESOLUTIONS: [(u32, u32); 28] = [
    (1280, 720), (1280, 720), (1680, 720), (1920, 1080), (1920, 1080), (2560, 1080), (3840, 1080),
    (2560, 1440), (3440, 1440), (5120, 1440), (3840, 2160), (3840, 2160), (5120, 2160),
    (7680, 2160), (5120, 2880), (5120, 2880), (6880, 2880), (10240, 2880), (7680, 4320),
    (7680, 4320), (10240, 4320), (15360, 4320), (11520, 6480), (11520, 6480), (15360, 6480),
    (15360, 8640), (15360, 8640), (20480, 8640),
];

pub(super) const RATES_HZ: [u32; 15] =
    [24, 25, 30, 48, 50, 60, 100, 120, 144, 200, 240, 300, 360, 400, 480];

/// The fastest clock at which a sink handles one chunk of pixels.
const MAX_CHUNK_RATE_HZ: u64 = 650_000_000;

/// The timing of a resolution id at `RATES_HZ[rate]`.
pub(super) fn by_id(id: u32, rate: usize) -> Option<&'static Timing> {
    // The formula is a search, and one EDID can ask for it a hundred thousand times.
    type Row = [OnceLock<Box<Timing>>; RATES_HZ.len()];
    static KNOWN: [Row; RESOLUTIONS.len()] = [const { [const { OnceLock::new() }; _] }; _];

    let index = id.checked_sub(1)? as usize;
    let &(width, height) = RESOLUTIONS.get(index)?;
    Some(KNOWN[index][rate].get_or_init(|| Box::new(timing(width, height, RATES_HZ[rate]))))
}

fn timing(width: u32, height: u32, rate_hz: u32) -> Timing {
    // The rates of one family share a clock and a line; the slower ones add blank lines.
    let (family_hz, line_step): (u64, u64) = match rate_hz {
        ..=30 => (30, 20),
        31..=60 => (60, 20),
        144 => (144, 1),
        _ => (u64::from(rate_hz).next_multiple_of(120), 5),
    };
    let (active_pixels, active_lines) = (u64::from(width), u64::from(height));

    let blank_lines = (460 * active_lines * family_hz).div_ceil(1_000_000 - 460 * family_hz);
    let min_lines = (active_lines + blank_lines.max(20)).next_multiple_of(line_step);
    let audio_pixels = 32 + 32 * 195_000_u64.div_ceil(family_hz * min_lines);
    let min_pixels = active_pixels + audio_pixels.max(80);
    let chunk = (family_hz * min_pixels * min_lines).div_ceil(MAX_CHUNK_RATE_HZ);
    let pixel_step = chunk.next_power_of_two().max(8);

    let smallest_frame = |min_pixels: u64| {
        let min_pixels = min_pixels.next_multiple_of(pixel_step);
        let mut best = (u64::MAX, 0, 0);
        let mut lines = min_lines;
        while min_pixels * lines <= best.0 {
            let mut pixels = min_pixels;
            while !is_allowed(pixels, family_hz * pixels * lines) {
                pixels += pixel_step;
            }
            best = best.min((pixels * lines, lines, pixels));
            lines += line_step;
        }
        (family_hz * best.0, best.2)
    };
    let (mut clock_hz, mut pixels) = smallest_frame(min_pixels);
    // A fast timing may be sent as 4:2:0, which halves the room for audio in the blanking.
    let min_pixels_420 = active_pixels + (2 * audio_pixels).max(128);
    if clock_hz >= 590_000_000 && pixels < min_pixels_420 {
        (clock_hz, pixels) = smallest_frame(min_pixels_420);
    }

    let blank_pixels = (pixels - active_pixels) as u32;
    let blank_lines = (clock_hz / pixels / u64::from(rate_hz) - active_lines) as u32;
    let sync_and_back = (400 * clock_hz).div_ceil(1_000_000 * pixels).max(14) as u32;
    Timing {
        width,
        height,
        scan: Scan::Progressive,
        pixel_clock_khz: (clock_hz / 1000) as u32,
        horizontal: Blanking::within(blank_pixels, blank_pixels - 64, 32, true),
        vertical: Blanking::within(blank_lines, blank_lines - sync_and_back, 8, true),
    }
}

/// The clock is a whole number of kHz, and the line splits into chunks that are slow enough.
fn is_allowed(line_pixels: u64, clock_hz: u64) -> bool {
    clock_hz.is_multiple_of(1000) && clock_hz >> line_pixels.trailing_zeros() <= MAX_CHUNK_RATE_HZ
}

pub(crate) fn has_id(id: u32) -> bool {
    (1..=RESOLUTIONS.len()).contains(&(id as usize))
}

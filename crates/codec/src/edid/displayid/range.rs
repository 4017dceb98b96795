//! The rates that a display can follow, and how it moves between them.

use crate::edid::bytes::Bytes;
use crate::edid::layout::{flags, layout};

layout! {
    /// The Video Timing Range Limits data block of version 1.
    pub struct TimingRange from b needs 18 {
        /// The lowest and highest pixel clock.
        pixel_clock_khz[3..9]: [u32; 2] = clocks(b).map(|clock| clock * 10),
        /// The lowest and highest line rate.
        horizontal_khz[9..11]: [u32; 2] = [b.bits(7, 0), b.bits(15, 8)],
        /// The shortest blanking of a line.
        min_blank_pixels[11..13]: u32 = b.le(),
        /// The lowest and highest field rate.
        vertical_hz[13..15]: [u32; 2] = [b.bits(7, 0), b.bits(15, 8)],
        /// The shortest blanking of a field.
        min_blank_lines[15..17]: u32 = b.le(),
        /// The timings that it takes within them.
        support[17]: RangeSupport = RangeSupport(b.num()),
    }

    /// The Dynamic Video Timing Range Limits data block.
    pub struct DynamicRange from b in all needs 12 {
        /// The lowest and highest pixel clock.
        pixel_clock_khz[3..9]: [u32; 2] = clocks(b),
        /// The lowest refresh rate.
        min_hz[9]: u32 = b.num(),
        /// The highest refresh rate, which has two more bits from revision 1.
        max_hz[10..12]: u32 = if all.bits(10, 8) >= 1 { b.bits(9, 0) } else { b.num() },
        /// Whether the rate may change from frame to frame without a flicker.
        seamless[11]: bool = b.bit(7),
    }

    /// The Adaptive-Sync data block.
    pub struct AdaptiveSync from b in all {
        /// The ranges.
        ranges[3..]: Vec<AdaptiveRange> = b.records(6 + all.bits(14, 12) as usize).map(AdaptiveRange::read).collect(),
    }

    /// One range of Adaptive-Sync.
    pub struct AdaptiveRange from b {
        /// Whether the panel itself follows it, with no frame buffer.
        native[0]: bool = b.bit(0),
        /// Whether each frame may have its own length, beyond a fixed average.
        adaptive_v_total[0]: bool = b.bits(3, 2) == 1,
        /// Whether it can be entered and left without a flicker.
        seamless[0]: bool = !b.bit(4),
        /// Whether the most that a frame may lengthen causes no jitter.
        increase_without_jitter[0]: bool = b.bit(1),
        /// Whether the most that a frame may shorten causes no jitter.
        decrease_without_jitter[0]: bool = b.bit(5),
        /// The most that a frame may be longer than the last, or 0 for any.
        max_increase_ms[1]: f64 = b.fraction(4),
        /// The lowest refresh rate.
        min_hz[2]: u32 = b.num(),
        /// The highest refresh rate.
        max_hz[3..5]: u32 = b.bits(9, 0) + 1,
        /// The most that a frame may be shorter than the last, or 0 for any.
        max_decrease_ms[5]: f64 = b.fraction(4),
    }
}

flags! {
    /// The timings that a display takes within its range.
    pub struct RangeSupport { 7: "interlaced", 6: "cvt", 5: "cvt-reduced-blanking", 4: "discrete-only" }
}

fn clocks(b: Bytes) -> [u32; 2] {
    [b.at(0..3).le() + 1, b.at(3..6).le() + 1]
}

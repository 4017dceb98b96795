//! The 18-byte Detailed Timing Descriptor (E-EDID 1.4, section 3.10.2).

use super::{Blanking, Scan, Timing, vic};
use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::implausible;
use crate::edid::layout::{codes, later, layout};

layout! {
    /// A timing that is spelled out, with the size of its picture.
    pub struct DetailedTiming from b in all needs 18 {
        /// The timing.
        timing[0..12]: Timing = timing(b, all.at(15..18)),
        /// Width and height of the picture.
        size_mm[12..15]: Option<[u32; 2]> = nonzero(b.at(0).num() | b.bits(23, 20) << 8)
            .zip(nonzero(b.at(1).num() | b.bits(19, 16) << 8))
            .map(Into::into),
        /// How the sync pulses are sent.
        sync[17]: SyncSignal = SyncSignal(b.bits(4, 3)),
        /// Whether composite sync carries line pulses during the vertical one.
        serrated[17]: bool = b.bits(4, 3) != 3 && b.bit(2),
        /// Whether analog sync is on green alone rather than on all three colours.
        sync_on_green[17]: bool = !b.bit(4) && !b.bit(1),
        /// How the two eyes' pictures are sent.
        stereo[17]: Option<Stereo> = nonzero(b.bits(6, 5)).map(|high| Stereo(high << 1 | b.bits(0, 0))),
        /// The revision of the module, which an SPWG panel's second timing has in place of flags.
        module_revision[17]: Option<u32> = later(b),
    }
}

codes! {
    /// The kind of sync signal.
    pub struct SyncSignal {
        0: "analog-composite", 1: "bipolar-analog-composite", 2: "digital-composite",
        3: "digital-separate",
    }

    /// A way to send a picture for each eye.
    pub struct Stereo {
        2: "field-sequential-right", 3: "interleaved-right-even", 4: "field-sequential-left",
        5: "interleaved-left-even", 6: "four-way-interleaved", 7: "side-by-side-interleaved",
    }
}

impl DetailedTiming {
    /// Whether this is a real timing. Only small panels run under 10 MHz, so such a clock without a
    /// plausible size and rate is padding, most often `01 01`.
    #[inline]
    pub(crate) fn is_mode(&self) -> bool {
        self.timing.is_mode()
            && (self.timing.pixel_clock_khz >= 10_000 || !implausible::is_bad_mode(&self.timing))
    }
}

#[inline]
fn timing(b: Bytes, tail: Bytes) -> Timing {
    // Three bytes hold two 12-bit numbers: the low bytes, then the two high nibbles.
    let pair = |b: Bytes| (b.bits(7, 0) | b.bits(23, 20) << 8, b.bits(15, 8) | b.bits(19, 16) << 8);
    let (width, blank_pixels) = pair(b.at(2..5));
    let (lines, blank_lines) = pair(b.at(5..8));
    let sync = b.at(8..12);
    let flags = tail.at(2);
    let digital = flags.bit(4);

    let horizontal = Blanking::within(
        blank_pixels,
        sync.bits(7, 0) | sync.bits(31, 30) << 8,
        sync.bits(15, 8) | sync.bits(29, 28) << 8,
        digital && flags.bit(1),
    );
    let vertical = Blanking::within(
        blank_lines,
        sync.bits(23, 20) | sync.bits(27, 26) << 4,
        sync.bits(19, 16) | sync.bits(25, 24) << 4,
        digital && flags.bit(3) && flags.bit(2),
    );
    let interlaced = flags.bit(7);
    let timing = Timing {
        width,
        height: if interlaced { lines * 2 } else { lines },
        scan: if interlaced { Scan::Interlaced } else { Scan::Progressive },
        pixel_clock_khz: b.at(0..2).le() * 10,
        horizontal: with_border(horizontal, tail.get(0)),
        vertical: with_border(vertical, tail.get(1)),
    };
    // The descriptor cannot say that a field has no half line, so VIC 39 is known by its figures.
    let even = Timing { scan: Scan::InterlacedEven, ..timing };
    if interlaced && vic::by_code(39) == Some(&even) { even } else { timing }
}

/// Real monitors count the borders in the blanking, as EDID 1.3 did.
fn with_border(blanking: Blanking, border: u8) -> Blanking {
    let border = i32::from(border);
    Blanking { border, back: blanking.back - 2 * border, ..blanking }
}

//! Values that vendors store where they have nothing to say.
//!
//! People store monitor ids, and an id depends on these lists of serials: never change them.

use super::base::Base;
use super::framing::BLOCK_LEN;

#[rustfmt::skip]
const NUMBERS: [u32; 21] = [
    0, 1, 0x101, 0x5445, 6666, 8888, 1_010_101, 20_000_080, 0x1_0000, 0x1_1011, 0x10_1010,
    0x0100_0000, 0x0100_0001, 0x0100_0600, 0x0100_0601, 0x0100_0e00, 0x0101_0101, 0x1234_5678,
    0x8000_0000, 0x8888_8800, 0xffff_ffff,
];

#[rustfmt::skip]
const TEXTS: [&str; 14] = [
    "NA", "N/A", "Serial Number", "SerialNumber", "Serial_Number", "121212121212", "1234567890123",
    "1322131231233", "00000000SL0", "20000080", "SN-000000001", "demoset-1", "H1AK500000", "Linux #0",
];

pub fn is_serial_number(number: u32) -> bool {
    NUMBERS.contains(&number)
}

pub fn is_serial_text(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'0' | b'1'))
        || TEXTS.iter().any(|known| known.eq_ignore_ascii_case(text))
}

/// Whether a size is a placeholder. It may be too small for a display, be an aspect ratio in place
/// of a size, or be a chip's default that even projectors report.
pub(crate) fn is_size([width_mm, height_mm]: [u32; 2]) -> bool {
    width_mm <= 50
        || height_mm <= 40
        || matches!(
            (width_mm, height_mm),
            (160, 90 | 100) | (1600, 900 | 1000) | (1150, 650) | (1152, 648) | (2550, 2550)
        )
}

/// When a read on DisplayPort fails, NVIDIA's driver reports an EDID of its own (`makeEdidFallback`).
pub(crate) fn is_nvidia_stand_in(base: &Base, len: usize) -> bool {
    (base.pnp_id.letters(), base.product_code, len) == (b"NVD", 0, BLOCK_LEN)
}

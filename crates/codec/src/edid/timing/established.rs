//! Established timings I, II and III (E-EDID 1.4, sections 3.8 and 3.10.3.9): one bit each,
//! counted from the top bit of the first byte.

use super::Scan::Progressive as P;
use super::{Timing, dmt, row};

/// A timing of the base block's three bytes, and its DMT id if it has one.
pub(crate) fn first_and_second(index: usize) -> Option<(&'static Timing, Option<u32>)> {
    match FIRST_AND_SECOND.get(index)? {
        Established::Dmt(id) => Some((dmt::by_id(*id)?, Some(*id))),
        Established::Own(timing) => Some((timing, None)),
    }
}

/// The DMT id of a timing of the 0xF7 descriptor.
pub(crate) fn third(index: usize) -> Option<u32> {
    THIRD.get(index).map(|&id| id.into())
}

enum Established {
    Dmt(u32),
    /// The timing comes from IBM or Apple, and has no DMT id.
    Own(Timing),
}

#[rustfmt::skip]
static FIRST_AND_SECOND: [Established; 17] = [
    Established::Own(row(  720,  400, P,   28320, [  18, 108,  54], [ 21,  2,  26], b"-+")),
    Established::Own(row(  720,  400, P,   35500, [  18, 108,  54], [ 12,  2,  35], b"-+")),
    Established::Dmt(0x04),
    Established::Own(row(  640,  480, P,   30240, [  64,  64,  96], [  3,  3,  39], b"--")),
    Established::Dmt(0x05),
    Established::Dmt(0x06),
    Established::Dmt(0x08),
    Established::Dmt(0x09),
    Established::Dmt(0x0a),
    Established::Dmt(0x0b),
    Established::Own(row(  832,  624, P,   57284, [  32,  64, 224], [  1,  3,  39], b"--")),
    Established::Dmt(0x0f),
    Established::Dmt(0x10),
    Established::Dmt(0x11),
    Established::Dmt(0x12),
    Established::Dmt(0x24),
    Established::Own(row( 1152,  870, P,  100000, [  48, 128, 128], [  3,  3,  39], b"++")),
];

#[rustfmt::skip]
static THIRD: [u8; 44] = [
    0x01, 0x02, 0x03, 0x07, 0x0e, 0x0c, 0x13, 0x15,
    0x16, 0x17, 0x18, 0x19, 0x20, 0x21, 0x23, 0x25,
    0x27, 0x2e, 0x2f, 0x30, 0x31, 0x29, 0x2a, 0x2b,
    0x2c, 0x39, 0x3a, 0x3b, 0x3c, 0x33, 0x34, 0x35,
    0x36, 0x37, 0x3e, 0x3f, 0x41, 0x42, 0x44, 0x45,
    0x46, 0x47, 0x49, 0x4a,
];

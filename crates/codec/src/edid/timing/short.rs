//! Codes of a few bytes that give a size and a rate, and leave the rest to a table or a formula.

use super::cvt::{self, Variant};
use super::{ListedTiming, Source, Storage, Timing, dmt, gtf, ovt};
use crate::edid::bytes::Bytes;

/// What the rest of the EDID says about its standard timings.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct StandardRules {
    /// Before EDID 1.3, aspect code 0 is 1:1 rather than 16:10.
    pub square: bool,
    /// Timings that are not in the DMT follow CVT rather than GTF.
    pub cvt: bool,
}

/// A two-byte standard timing (E-EDID 1.4, section 3.9).
#[inline(always)]
pub(super) fn standard(b: Bytes, rules: StandardRules) -> Option<ListedTiming> {
    const DMT_1366X768: u32 = 0x51;
    if b.u8() <= 1 {
        return None;
    }
    let listed = |timing, code| ListedTiming {
        code,
        ..ListedTiming::new(timing, Source::Standard, b.offset, Storage::Standard)
    };
    // The DMT's 16:10 codes apply before EDID 1.3 too, because no monitor that uses them is really
    // square.
    let id = match u16::from_be_bytes([b.get(0), b.get(1)]) {
        // 1366 is no multiple of 8, so these panels name a neighbour: 1360x765 or 1368x769.
        0x8bc0 | 0x8cc0 => Some(DMT_1366X768),
        code => dmt::id_of_standard_code(code),
    };
    Some(match id.and_then(dmt::by_id) {
        Some(timing) => listed(*timing, id),
        None => listed(by_formula(b, rules), None),
    })
}

fn by_formula(b: Bytes, rules: StandardRules) -> Timing {
    let width = (b.num() + 31) * 8;
    let height = match b.bits(15, 14) {
        0 if rules.square => width,
        0 => width * 10 / 16,
        1 => width * 3 / 4,
        2 => width * 4 / 5,
        _ => width * 9 / 16,
    };
    let rate = f64::from(b.bits(13, 8) + 60);
    match rules.cvt {
        true => cvt::timing(width, height, rate, Variant::Standard),
        false => gtf::timing(width, height, rate),
    }
}

/// A three-byte CVT code, which lists up to five rates (E-EDID 1.4, section 3.10.3.8).
pub(super) fn cvt_code(b: Bytes) -> impl Iterator<Item = ListedTiming> {
    const RATES: [(u8, f64, Variant); 5] = [
        (0x10, 50.0, Variant::Standard),
        (0x08, 60.0, Variant::Standard),
        (0x04, 75.0, Variant::Standard),
        (0x02, 85.0, Variant::Standard),
        (0x01, 60.0, Variant::Reduced1),
    ];
    let height = ((b.bits(7, 0) | b.bits(15, 12) << 8) + 1) * 2;
    let (across, down) = [(4, 3), (16, 9), (16, 10), (15, 9)][b.bits(11, 10) as usize];
    let width = height * across / down / 8 * 8;
    let listed = RATES.into_iter().filter(move |(mask, ..)| b.get(2) & mask != 0);
    let listed = listed.map(move |(mask, rate, variant)| {
        let timing = cvt::timing(width, height, rate, variant);
        ListedTiming::new(timing, Source::CvtCode, b.offset + 2, Storage::Bit(mask))
    });
    listed.filter(|listed| listed.timing.is_mode())
}

/// A Video Format Descriptor of one to four bytes (CTA-861.6).
pub(super) fn video_format(b: Bytes) -> impl Iterator<Item = ListedTiming> {
    /// What a rate is as a multiple of 25 or 30 Hz, by its bit in the second byte.
    const FACTORS: [u32; 6] = [1, 2, 4, 8, 12, 16];
    // Without a second byte, the rates are 30 and 60 Hz.
    let second = b.at(1).present().map_or(0x83, Bytes::num);
    let is_multiple = move |rate: u32, base: u32| {
        FACTORS
            .iter()
            .enumerate()
            .any(|(bit, factor)| second >> bit & 1 == 1 && base * factor == rate)
    };
    let has = move |rate: u32| match rate {
        24 => b.bit(6),
        48 => b.bit(16),
        144 => second & 0x40 != 0,
        _ => b.bit(7) && is_multiple(rate, 25) || second & 0x80 != 0 && is_multiple(rate, 30),
    };
    let id = b.bits(5, 0);
    (0..ovt::RATES_HZ.len()).filter(move |&rate| has(ovt::RATES_HZ[rate])).filter_map(move |rate| {
        let timing = *ovt::by_id(id, rate)?;
        let listed = ListedTiming::new(
            timing,
            Source::VideoFormat,
            b.offset,
            Storage::Shared(b.len() as u8),
        );
        Some(ListedTiming { code: Some(id), ..listed })
    })
}

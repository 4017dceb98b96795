//! DisplayID's timing records (DisplayID 1.3, section 4.4, and 2.1, section 4.3). Every number in
//! them is stored as one less than its value.

use super::cvt::{self, Variant};
use super::{Blanking, ListedTiming, PictureShape, Scan, Source, Storage, Timing, Ycbcr420};
use crate::edid::bytes::Bytes;

/// The records of one type. `flags` is the byte that holds their data block's revision.
pub(super) fn timings(b: Bytes, r#type: u8, flags: u8) -> impl Iterator<Item = ListedTiming> {
    let extra_len = usize::from(flags >> 4 & 7);
    let records = b.sized_records(move |record| match r#type {
        1 => 20,
        2 => 11,
        3 => 3,
        5 => 7,
        6 if record.bit(22) => 17,
        6 => 14,
        7 => 20 + extra_len,
        9 => 6,
        _ => 6 + extra_len,
    });
    let listed = records.filter_map(move |b| match r#type {
        1 => Some(type_1_or_7(b, 10, true)),
        2 => Some(type_2(b)),
        3 => type_3(b),
        5 => Some(type_5(b)),
        6 => Some(type_6(b)),
        // From revision 2, the bit that meant "preferred" means 4:2:0.
        7 => Some(type_1_or_7(b, 1, flags & 7 < 2)),
        _ => type_9_or_10(b, r#type == 10),
    });
    listed.filter(|listed| listed.timing.is_mode())
}

fn listed(b: Bytes, timing: Timing, source: Source, preferred_at: Option<u8>) -> ListedTiming {
    let storage = Storage::Record { len: b.len() as u8, preferred_at };
    let preferred = preferred_at.is_some_and(|at| b.at(usize::from(at)).bit(7));
    ListedTiming { preferred, ..ListedTiming::new(timing, source, b.offset, storage) }
}

/// The stereo field of a byte of options: always, or at the user's choice.
fn is_stereo(options: Bytes) -> bool {
    matches!(options.bits(6, 5), 1 | 2)
}

/// Code 8 leaves it to the pixels.
fn shape(options: Bytes) -> Option<PictureShape> {
    (!options.bit(3)).then_some(PictureShape(options.bits(2, 0)))
}

/// An interlaced record counts the blank lines of both fields.
fn spelled_out(size: [u32; 2], khz: u32, [h, v]: [Blanking; 2], interlaced: bool) -> Timing {
    let (scan, vertical) = match interlaced {
        true => (
            Scan::Interlaced,
            Blanking { front: v.front / 2, sync: v.sync / 2, back: v.back / 2, ..v },
        ),
        false => (Scan::Progressive, v),
    };
    Timing { width: size[0], height: size[1], scan, pixel_clock_khz: khz, horizontal: h, vertical }
}

fn type_1_or_7(b: Bytes, clock_unit_khz: u32, can_prefer: bool) -> ListedTiming {
    let axis = |b: Bytes| {
        let [active, blanking] = b.le_pair();
        let (front, sync) = (b.at(4..6), b.at(6..8).le());
        (active + 1, Blanking::within(blanking + 1, front.bits(14, 0) + 1, sync + 1, front.bit(15)))
    };
    let ((width, horizontal), (height, vertical)) = (axis(b.at(4..12)), axis(b.at(12..20)));
    let options = b.at(3);
    let khz = (b.bits(23, 0) + 1) * clock_unit_khz;
    let timing = spelled_out([width, height], khz, [horizontal, vertical], options.bit(4));
    ListedTiming {
        stereo: is_stereo(options),
        aspect_ratio: shape(options),
        ycbcr420: Ycbcr420::also_if(!can_prefer && options.bit(7)),
        ..listed(b, timing, Source::DisplayidDetailed, can_prefer.then_some(3))
    }
}

fn type_2(b: Bytes) -> ListedTiming {
    let (options, h, v) = (b.at(3), b.at(4..7), b.at(7..11));
    let cells = |high, low| (h.bits(high, low) + 1) * 8;
    let lines = |high, low| v.bits(high, low) + 1;
    let horizontal = Blanking::within(cells(15, 9), cells(23, 20), cells(19, 16), options.bit(3));
    let vertical = Blanking::within(lines(23, 16), lines(31, 28), lines(27, 24), options.bit(2));
    let (size, khz) = ([cells(8, 0), lines(11, 0)], (b.bits(23, 0) + 1) * 10);
    let timing = spelled_out(size, khz, [horizontal, vertical], options.bit(4));
    let stereo = is_stereo(options);
    ListedTiming { stereo, ..listed(b, timing, Source::DisplayidDetailed, Some(3)) }
}

fn type_3(b: Bytes) -> Option<ListedTiming> {
    const RATIOS: [(u32, u32); 8] =
        [(1, 1), (5, 4), (4, 3), (15, 9), (16, 9), (16, 10), (64, 27), (256, 135)];
    let (across, down) = RATIOS.get(b.bits(3, 0) as usize)?;
    let width = (b.bits(15, 8) + 1) * 8;
    let variant = if b.bits(6, 4) == 1 { Variant::Reduced1 } else { Variant::Standard };
    let timing = cvt::timing(width, width * down / across, (b.bits(22, 16) + 1).into(), variant);
    Some(ListedTiming {
        aspect_ratio: shape(b),
        ..listed(b, timing, Source::DisplayidFormula, Some(0))
    })
}

fn type_5(b: Bytes) -> ListedTiming {
    let [width, height] = b.at(2..6).le_pair();
    let timing = cvt::timing(width + 1, height + 1, (b.at(6).num() + 1).into(), Variant::Reduced2);
    ListedTiming { stereo: is_stereo(b), ..listed(b, timing, Source::DisplayidFormula, Some(0)) }
}

fn type_6(b: Bytes) -> ListedTiming {
    let (size, h, v) = (b.at(3..7), b.at(7..11), b.at(11..14));
    let horizontal = Blanking::within(
        (h.bits(7, 0) | h.bits(19, 16) << 8) + 1,
        (h.bits(15, 8) | h.bits(23, 20) << 8) + 1,
        h.bits(31, 24) + 1,
        size.bit(15),
    );
    let vertical =
        Blanking::within(v.bits(7, 0) + 1, v.bits(15, 8) + 1, v.bits(19, 16) + 1, size.bit(31));
    let size = [size.bits(13, 0) + 1, size.bits(29, 16) + 1];
    let timing = spelled_out(size, b.bits(21, 0) + 1, [horizontal, vertical], v.bit(23));
    let stereo = is_stereo(b.at(13));
    ListedTiming { stereo, ..listed(b, timing, Source::DisplayidDetailed, Some(2)) }
}

fn type_9_or_10(b: Bytes, is_10: bool) -> Option<ListedTiming> {
    let variant = match b.bits(2, 0) {
        0 => Variant::Standard,
        1 => Variant::Reduced1,
        2 => Variant::Reduced2,
        3 if is_10 => reduced_3(b),
        _ => return None,
    };
    let [width, height] = b.at(1..5).le_pair();
    let rate = b.at(5..7).bits(9, 0) + 1;
    let timing = cvt::timing(width + 1, height + 1, rate.into(), variant);
    Some(ListedTiming {
        stereo: is_stereo(b),
        ycbcr420: Ycbcr420::also_if(is_10 && b.bit(7)),
        ..listed(b, timing, Source::DisplayidFormula, None)
    })
}

/// The options of reduced blanking 3, in the first byte and the two optional ones of type X.
fn reduced_3(b: Bytes) -> Variant {
    let options = b.at(6..8);
    let blanking_pixels = match (b.bit(4), options.bits(4, 2)) {
        (false, cells) => 80 + 8 * cells,
        (true, cells @ ..=5) => 160 + 8 * cells,
        (true, cells) => 160 - 8 * (cells - 5),
    };
    let min_blanking_us = match options.bit(8) {
        true => 300 + 20 * options.bits(7, 5),
        false => cvt::MIN_REDUCED_BLANKING_US + 35 * options.bits(7, 5),
    };
    Variant::Reduced3 { blanking_pixels, min_blanking_us, early_sync: b.bit(3) }
}

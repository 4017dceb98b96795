//! Encodes timings and texts as bytes.

use crate::edid::base::DESCRIPTOR_LEN;
use crate::edid::bytes::Bytes;
use crate::edid::timing::{Blanking, DetailedTiming, Timing};

pub(super) type DescriptorBytes = [u8; DESCRIPTOR_LEN];

/// Encodes a display descriptor, which is any descriptor but a timing. `data` has up to 13 bytes.
pub(super) fn descriptor(tag: u8, data: &[u8]) -> DescriptorBytes {
    let mut slot = [0; DESCRIPTOR_LEN];
    slot[3] = tag;
    slot[5..5 + data.len()].copy_from_slice(data);
    slot
}

/// A descriptor whose data ends with a line feed and spaces.
pub(super) fn padded_descriptor(tag: u8, data: &[u8]) -> DescriptorBytes {
    descriptor(tag, &[data, b"\n            "].concat()[..13])
}

/// A detailed timing, if one can hold this timing. Its clock is rounded to 10 kHz.
pub(super) fn detailed(timing: &Timing, size_mm: [u32; 2]) -> Option<DescriptorBytes> {
    let (h, v) = (timing.horizontal, timing.vertical);
    let clock = (timing.pixel_clock_khz + 5) / 10;
    let lines = if timing.interlaced() { timing.height / 2 } else { timing.height };
    let [h_front, h_sync, v_front, v_sync] =
        [h.front, h.sync, v.front, v.sync].map(|value| value as u32);
    let sync = [
        h_front,
        h_sync,
        v_front << 4 | v_sync & 0xf,
        h_front >> 8 << 6 | h_sync >> 8 << 4 | v_front >> 4 << 2 | v_sync >> 4,
    ];
    let flags = u32::from(timing.interlaced()) << 7
        | 0x18
        | u32::from(v.positive) << 2
        | u32::from(h.positive) << 1;
    let bytes = [
        &[clock, clock >> 8].map(|value| value as u8)[..],
        &pair([timing.width, h.total() as u32]),
        &pair([lines, v.total() as u32]),
        &sync.map(|value| value as u8),
        &pair(size_mm),
        &[h.border as u8, v.border as u8, flags as u8],
    ];
    let slot: DescriptorBytes = bytes.concat().try_into().ok()?;
    // A value that has overflowed its field decodes as another value, so decoding the result
    // detects that.
    let read = DetailedTiming::read(Bytes::new(&slot));
    (read.is_mode() && read.timing == Timing { pixel_clock_khz: clock * 10, ..*timing })
        .then_some(slot)
}

/// Returns a timing with the same totals whose sync pulses are not empty, and lie where a
/// descriptor can encode them. Reduced blanking at a high refresh rate has a longer front porch
/// than a descriptor can hold.
pub(super) fn fitted(timing: &Timing) -> Timing {
    let fit = |axis: Blanking, most: i32| {
        let room = axis.front + axis.sync + axis.back;
        let sync = axis.sync.clamp(1, most);
        let front = axis.front.min(most).min(if axis.sync == 0 { room - sync } else { most });
        Blanking { front, sync, back: room - front - sync, ..axis }
    };
    Timing {
        horizontal: fit(timing.horizontal, 1023),
        vertical: fit(timing.vertical, 63),
        ..*timing
    }
}

/// Returns the descriptor in a form that the kernel accepts, which has no stereo mark and no empty
/// sync pulse.
pub(super) fn mended(slot: &DescriptorBytes) -> DescriptorBytes {
    const STEREO: u32 = 0x61;
    let read = DetailedTiming::read(Bytes::new(slot));
    let mut mended = *slot;
    if read.stereo.is_some() {
        DetailedTiming::stereo.write_bits(&mut mended, STEREO, 0);
    }
    if let Some(with_sync) = detailed(&fitted(&read.timing), [0, 0]) {
        mended[DetailedTiming::timing].copy_from_slice(&with_sync[DetailedTiming::timing]);
    }
    mended
}

/// Two 12-bit numbers in three bytes.
pub(super) fn pair([first, second]: [u32; 2]) -> [u8; 3] {
    [first as u8, second as u8, (first >> 8 << 4 | second >> 8 & 0xf) as u8]
}

/// Encodes a DisplayID timing. The clock has steps of 10 kHz in type I, and of 1 kHz in type VII.
pub(super) fn displayid(timing: &Timing, clock_step_khz: u32, preferred: bool) -> Option<Vec<u8>> {
    const ASPECT_NOT_GIVEN: u8 = 8;
    let clock = ((timing.pixel_clock_khz + clock_step_khz / 2) / clock_step_khz).checked_sub(1)?;
    let [low, middle, high, 0] = clock.to_le_bytes() else { return None };
    let options = u8::from(preferred) << 7 | u8::from(timing.interlaced()) << 4 | ASPECT_NOT_GIVEN;
    let mut record = vec![low, middle, high, options];

    let mut axis = |active: u32, blanking: Blanking, fields: i32| {
        let less_one = |value: i32| u16::try_from(value - 1).ok();
        let front = less_one((blanking.front + blanking.border) * fields)
            .filter(|&front| front < 0x8000)?;
        // An interlaced frame has one line more than its two fields.
        let total = less_one(blanking.total() * fields + fields - 1)?;
        let polarity = u16::from(blanking.positive) << 15;
        let numbers =
            [less_one(active as i32)?, total, front | polarity, less_one(blanking.sync * fields)?];
        record.extend(numbers.into_iter().flat_map(u16::to_le_bytes));
        Some(())
    };
    axis(timing.width, timing.horizontal, 1)?;
    axis(timing.height, timing.vertical, if timing.interlaced() { 2 } else { 1 })?;
    Some(record)
}

/// Whether readers count this descriptor as a detailed timing, even if its values are invalid.
pub(super) fn is_timing(slot: &DescriptorBytes) -> bool {
    slot[..2] != [0, 0]
}

/// The timing in a descriptor, if it holds a mode.
pub(super) fn timing_in(slot: &DescriptorBytes) -> Option<Timing> {
    let detailed = DetailedTiming::read(Bytes::new(slot));
    detailed.is_mode().then_some(detailed.timing)
}

/// Returns the descriptor's tag, or `None` if it is a timing.
pub(super) fn tag_of(slot: &DescriptorBytes) -> Option<u8> {
    (!is_timing(slot)).then_some(slot[3])
}

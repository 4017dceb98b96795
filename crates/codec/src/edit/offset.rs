//! Repairs a CTA offset that cuts a data block short. More often the data block's own length is at
//! fault, and that cannot be repaired, because nothing says what it should have been.

use super::encode::{self, DescriptorBytes};
use crate::edid::bytes::Bytes;
use crate::edid::cta::{self, DataBlock};
use crate::edid::framing::{BLOCK_LEN, tag};
use crate::edid::warning::Warnings;

/// Returns the right offset, if the stored one is wrong and only one other value makes sense.
pub(super) fn corrected(block: &[u8; BLOCK_LEN]) -> Option<u8> {
    let offset = usize::from(block[2]);
    if block[0] != tag::CTA || block[1] < 3 || !(cta::HEADER_LEN..=cta::END).contains(&offset) {
        return None;
    }
    let next = |&at: &usize| (at < cta::END).then(|| at + 1 + usize::from(block[at] & 0x1f));
    let ends: Vec<_> = std::iter::successors(Some(cta::HEADER_LEN), next).collect();
    if ends.contains(&offset) || slots(block, offset).first().is_some_and(is_sound) {
        return None;
    }
    let is_reading =
        |&end: &usize| end <= cta::END && has_sound_data(block, end) && has_sound_rest(block, end);
    match ends.into_iter().filter(is_reading).collect::<Vec<_>>()[..] {
        [only] => Some(only as u8),
        _ => None,
    }
}

fn slots(block: &[u8; BLOCK_LEN], offset: usize) -> &[DescriptorBytes] {
    block[offset..cta::END].as_chunks().0
}

fn has_sound_data(block: &[u8; BLOCK_LEN], end: usize) -> bool {
    let parts = cta::read_all(Bytes::new(&block[cta::HEADER_LEN..end]), &mut Warnings::default());
    parts.iter().all(|part| match part.content {
        DataBlock::Padding | DataBlock::Malformed | DataBlock::Unknown(_) => false,
        DataBlock::Audio(_) => part.bytes.len() % 3 == 1,
        _ => true,
    })
}

/// Whether the block has only valid descriptors after this offset, followed by zeros.
fn has_sound_rest(block: &[u8; BLOCK_LEN], offset: usize) -> bool {
    let count = slots(block, offset).iter().take_while(|slot| is_sound(slot)).count();
    Bytes::new(&block[offset + count * size_of::<DescriptorBytes>()..cta::END]).is_zero()
}

fn is_sound(slot: &DescriptorBytes) -> bool {
    let is_text = matches!(slot, [0, 0, 0, 0xfc..=0xff, 0, ..]);
    is_text
        || encode::timing_in(slot).is_some_and(|timing| {
            let axes = [timing.horizontal, timing.vertical];
            (20.0..=510.0).contains(&timing.refresh_hz())
                && timing.width >= 320
                && timing.height >= 200
                && axes.iter().all(|axis| axis.sync > 0 && axis.back >= 0 && axis.border == 0)
        })
}

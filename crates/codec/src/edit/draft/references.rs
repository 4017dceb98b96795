//! CTA-861 and HDMI refer to timings by their positions in lists. When the lists change, this
//! module keeps each reference pointing at the same timing, and drops a reference whose timing is
//! gone.

use super::{DataBlock, Draft, cta_flag};
use crate::edid::bytes::Bytes;
use crate::edid::cta::{self, VideoReference};
use crate::edid::timing::{Source, Timing, vic};
use crate::edit::encode;

/// This bit marks a video descriptor as native. Only VICs 1 to 64 have it.
const NATIVE: u8 = 0x80;
/// HDMI's 3D fields can refer only to this many video descriptors, from the first.
const PLACES_3D: usize = 16;

/// The lists into which the references point.
#[derive(PartialEq)]
struct Lists {
    /// The video descriptors, without their native marks.
    video: Vec<u32>,
    /// The VICs of the video descriptors, and those of the modes that are 4:2:0 only.
    vics: Vec<u32>,
    /// An entry is `None` for a descriptor that takes a position in the list but holds no valid
    /// mode.
    detailed: Vec<Option<Timing>>,
    embedded: Vec<Timing>,
}

impl Lists {
    fn of(draft: &Draft) -> Self {
        let of_kind =
            |kinds: &'static [&str]| draft.data().filter(|block| kinds.contains(&block.kind()));
        let listed = |kinds| of_kind(kinds).flat_map(|block| block.timings());
        let video = of_kind(&[cta::kind::Video]).flat_map(|block| block[1..].to_vec());
        let vics = listed(&[cta::kind::Video, cta::kind::Ycbcr420Video]);
        let detailed = draft.slots().filter(|slot| encode::is_timing(slot));
        let embedded = listed(&[cta::kind::Type7Timing, cta::kind::Type10Timings]);
        Self {
            video: video.map(|byte| vic::of_descriptor(byte).0).collect(),
            vics: vics.filter_map(|listed| listed.code).collect(),
            detailed: detailed.map(encode::timing_in).collect(),
            embedded: embedded.map(|listed| listed.timing).collect(),
        }
    }
}

/// Returns the new position of the entry that was at `place`. Equal entries keep their order.
fn moved<T: PartialEq>(old: &[T], new: &[T], place: usize) -> Option<usize> {
    let entry = old.get(place)?;
    let repeats = old[..place].iter().filter(|other| *other == entry).count();
    (0..new.len()).filter(|&index| new[index] == *entry).nth(repeats)
}

pub(super) fn follow(draft: &mut Draft, before: &Draft) {
    let (old, new) = (Lists::of(before), Lists::of(draft));
    if old == new {
        return;
    }
    draft.edit_data(|block| match block.kind() {
        cta::kind::Ycbcr420Map if old.video != new.video => map_420(block, &old, &new),
        cta::kind::Hdmi if old.video != new.video => {
            formats_3d(block, &old, &new);
            hdmi_vics(block, &old, &new);
        }
        cta::kind::FormatPreference => {
            let kept: Vec<u8> =
                block[2..].iter().filter_map(|&code| reference(code, &old, &new)).collect();
            if kept.is_empty() { block.remove() } else { block.splice(2..block.len(), &kept) }
        }
        cta::kind::NativeResolution => match reference(block[2], &old, &new) {
            Some(code) => block[2] = code,
            None => block.remove(),
        },
        _ => {}
    });
    native_count(draft, before, &old, &new);
    native_marks(draft, before);
}

fn reference(code: u8, old: &Lists, new: &Lists) -> Option<u8> {
    let renumbered = |number: u8, place: Option<usize>| {
        Some(code - number + 1 + place.filter(|&place| place < 16)? as u8)
    };
    match VideoReference::read(Bytes::new(&[code])) {
        VideoReference::Vic(vic) if old.vics.contains(&vic.into()) => {
            new.vics.contains(&vic.into()).then_some(code)
        }
        VideoReference::DetailedTiming(number) => {
            renumbered(number, moved(&old.detailed, &new.detailed, usize::from(number) - 1))
        }
        VideoReference::EmbeddedTiming(number) => {
            renumbered(number, moved(&old.embedded, &new.embedded, usize::from(number) - 1))
        }
        _ => Some(code),
    }
}

/// A 4:2:0 map with no bytes marks every descriptor, and the standard does not allow a map that
/// marks none.
fn map_420(block: &mut DataBlock, old: &Lists, new: &Lists) {
    let Some(cta::DataBlock::Ycbcr420Map(map)) = block.as_cta().map(|part| part.content) else {
        return;
    };
    let Some(indexes) = map.indexes else { return };
    let mut bits = vec![0; block.len() - 2];
    for place in
        indexes.into_iter().filter_map(|place| moved(&old.video, &new.video, place as usize))
    {
        if let Some(byte) = bits.get_mut(place / 8) {
            *byte |= 1 << (place % 8);
        }
    }
    if Bytes::new(&bits).is_zero() { block.remove() } else { block.splice(2..block.len(), &bits) }
}

/// Finds the HDMI block's video fields, which start with a byte of flags and a byte that holds two
/// lengths.
fn hdmi_video(block: &DataBlock) -> Option<(usize, cta::HdmiVideo<'_>)> {
    const AFTER_FLAGS: usize = 9;
    let cta::DataBlock::Hdmi(hdmi) = block.as_cta()?.content else { return None };
    let latencies = hdmi.latency.iter().chain(&hdmi.interlaced_latency).count();
    Some((AFTER_FLAGS + 2 * latencies, *hdmi.video?)).filter(|(at, _)| at + 2 <= block.len())
}

/// The 3D formats follow the HDMI VICs, and are the block's last field.
pub(crate) fn remove_3d(block: &mut DataBlock) {
    const IMAGE_SIZE: u8 = 0x18;
    const VIC_COUNT: u8 = 0xe0;
    if let Some((at, _)) = hdmi_video(block) {
        block[at] &= IMAGE_SIZE;
        block[at + 1] &= VIC_COUNT;
        let end = at + 2 + usize::from(block[at + 1] >> 5);
        block.splice(end.min(block.len())..block.len(), &[]);
    }
}

pub(crate) fn remove_hdmi_vic(block: &mut DataBlock, offset: usize) {
    if let Some((at, _)) = hdmi_video(block) {
        block[at + 1] -= 1 << 5;
        block.splice(offset..offset + 1, &[]);
    }
}

/// An HDMI VIC may stay only if the same timing is still among the video descriptors.
fn hdmi_vics(block: &mut DataBlock, old: &Lists, new: &Lists) {
    let has = |lists: &Lists, timing: &Timing| {
        lists.video.iter().any(|&code| vic::by_code(code) == Some(timing))
    };
    for listed in block.timings().iter().rev() {
        if has(old, &listed.timing) && !has(new, &listed.timing) {
            remove_hdmi_vic(block, listed.offset);
        }
    }
}

fn formats_3d(block: &mut DataBlock, old: &Lists, new: &Lists) {
    const FOR_ALL: u8 = 0x20;
    const BY_MASK: u8 = 0x40;
    let Some((at, video)) = hdmi_video(block) else { return };
    let (stereo, sharing) = (video.stereo, block[at] & (FOR_ALL | BY_MASK));
    let start = at + 2 + usize::from(block[at + 1] >> 5);
    let fields = start..start + usize::from(block[at + 1] & 0x1f);
    let shared_len = match sharing {
        FOR_ALL => 2,
        BY_MASK => 4,
        _ => 0,
    };
    if fields.end > block.len() || fields.len() < shared_len {
        return;
    }
    let place = |index: u32| {
        moved(&old.video, &new.video, index as usize).filter(|&place| place < PLACES_3D)
    };

    let mut bytes = block[start..][..shared_len.min(2)].to_vec();
    // Without a mask, a format that moves up into the first 16 would gain the 3D structures that
    // those 16 share.
    let sharers = stereo.indexes.unwrap_or_else(|| (0..PLACES_3D as u32).collect());
    let mask: u16 = sharers.into_iter().filter_map(place).map(|place| 1 << place).sum();
    let is_for_all = mask.count_ones() as usize == new.video.len().min(PLACES_3D);
    if sharing == BY_MASK || sharing == FOR_ALL && !is_for_all && block.can_grow(2) {
        bytes.extend(mask.to_be_bytes());
        block[at] = block[at] & !FOR_ALL | BY_MASK;
    }
    let entries = Bytes::new(&block[start + shared_len..fields.end]);
    for entry in entries.sized_records(|entry| if entry.bit(3) { 2 } else { 1 }) {
        if let Some(place) = place(entry.bits(7, 4)) {
            bytes.push((place as u8) << 4 | entry.u8() & 0xf);
            bytes.extend(&entry.data[1..]);
        }
    }
    block[at + 1] = block[at + 1] & !0x1f | bytes.len() as u8;
    block.splice(fields, &bytes);
}

/// The CTA flags count how many of the first detailed timings have the panel's native size.
fn native_count(draft: &mut Draft, before: &Draft, old: &Lists, new: &Lists) {
    let size = |timing: &Option<Timing>| {
        timing.map(|timing| (timing.width, timing.height, timing.interlaced()))
    };
    let was = natives_counted(before);
    let native: Vec<_> = old.detailed.iter().take(was).map(size).collect();
    let count =
        new.detailed.iter().take(was).take_while(|timing| native.contains(&size(timing))).count();
    if count < native.len() {
        draft
            .ctas_mut()
            .for_each(|cta| cta.flags = cta.flags & !cta_flag::NATIVE_COUNT | count as u8);
    }
}

fn natives_counted(draft: &Draft) -> usize {
    draft.ctas().next().map_or(0, |cta| usize::from(cta.flags & cta_flag::NATIVE_COUNT))
}

/// An interlaced format may be native only beside a progressive one.
fn native_marks(draft: &mut Draft, before: &Draft) {
    let has_progressive = |draft: &Draft| {
        let counted = draft.slots().filter_map(encode::timing_in).take(natives_counted(draft));
        let marked = draft.data().flat_map(|block| block.timings()).filter(|listed| listed.native);
        counted.chain(marked.map(|listed| listed.timing)).any(|timing| !timing.interlaced())
    };
    if has_progressive(before) && !has_progressive(draft) {
        draft.ctas_mut().for_each(|cta| cta.flags &= !cta_flag::NATIVE_COUNT);
        draft.edit_data(|block| {
            for listed in block.timings().iter().filter(|it| it.native && it.source == Source::Vic)
            {
                block[listed.offset] &= !NATIVE;
            }
        });
    }
}

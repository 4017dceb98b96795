//! Adds, removes and prefers modes.

use super::encode::{self, DISPLAYID_RECORD_LEN, Slot};
use super::{Error, Image, ModePattern};
use crate::edid::base::{DESCRIPTOR_LEN, Descriptor, tag as descriptor_tag};
use crate::edid::displayid::{self, DATA_HEADER_LEN};
use crate::edid::framing::{BLOCK_LEN, tag};
use crate::edid::timing::{ListedTiming, Source, Storage, Timing};
use crate::edid::{Block, Edid, cta};
use crate::monitor::Mode;

const FIRST_DESCRIPTOR: usize = 54;
/// Bit 1 of this byte says, before EDID 1.4, that the first detailed timing is preferred.
const FEATURES: usize = 24;

pub(super) fn add(image: &mut Image, timing: Timing) -> Result<(), Error> {
    let is_listed = image.edid().timings().iter().any(|listed| {
        is_stored_as(&timing, &listed.timing)
            && matches!(listed.source, Source::Detailed | Source::DisplayidDetailed)
    });
    if is_listed {
        image.cautions.push(format!("{timing} is there already"));
        return Ok(());
    }
    let (offset, form) = match encode::detailed(&timing, picture_size(image)) {
        Some(slot) => (add_detailed(image, &slot)?, "a detailed timing"),
        None => (add_displayid(image, &timing, false)?, "a DisplayID timing"),
    };
    let stored = image.edid().timings().into_iter().find(|listed| listed.offset == offset);
    let stored = stored.map_or(timing, |listed| listed.timing);
    image.done.push(format!("added {stored} as {form} in block {}", offset / BLOCK_LEN));
    Ok(())
}

/// A descriptor rounds the clock to 10 kHz.
pub(super) fn is_stored_as(timing: &Timing, stored: &Timing) -> bool {
    timing.pixel_clock_khz.abs_diff(stored.pixel_clock_khz) <= 5
        && Timing { pixel_clock_khz: stored.pixel_clock_khz, ..*timing } == *stored
}

/// The size that a new detailed timing states.
fn picture_size(image: &Image) -> [u32; 2] {
    let edid = image.edid();
    let first = edid.descriptors().find_map(|part| match &part.content {
        Descriptor::DetailedTiming(detailed) => detailed.size_mm,
        _ => None,
    });
    first.or(edid.base().size_mm()).unwrap_or_default()
}

/// Timings have to come before the other descriptors, which stay where they are.
pub(super) fn add_detailed(image: &mut Image, slot: &Slot) -> Result<usize, Error> {
    let edid = image.edid();
    let next = edid
        .base()
        .descriptors
        .iter()
        .find(|part| !matches!(part.content, Descriptor::DetailedTiming(_)));
    if let Some(part) = next.filter(|part| part.content == Descriptor::Unused) {
        let mut trial = image.bytes.clone();
        trial[part.range()].copy_from_slice(slot);
        if Edid::parse(&trial).is_ok_and(|trial| means_the_same(&edid, &trial)) {
            let offset = part.offset;
            image.bytes = trial;
            return Ok(offset);
        }
    }
    let offset = image.free_extension_slot()?;
    image.write(offset, slot);
    Ok(offset)
}

/// A new timing in the base block could outrank a preferred one in an extension, or complete the
/// pattern that makes two texts a panel's SPWG data.
fn means_the_same(before: &Edid, after: &Edid) -> bool {
    let first = |edid: &Edid| {
        let mut timings = edid.timings().into_iter();
        timings.find(|listed| listed.source == Source::Detailed).map(|listed| listed.offset)
    };
    let is_spwg = |edid: &Edid| {
        edid.descriptors().any(|part| matches!(part.content, Descriptor::SpwgPart(_)))
    };
    first(before).is_none_or(|offset| first(after) == Some(offset))
        && is_spwg(before) == is_spwg(after)
}

/// Appends a data block to a section that has room, or to a new one.
fn add_displayid(image: &mut Image, timing: &Timing, preferred: bool) -> Result<usize, Error> {
    const LEN: usize = DATA_HEADER_LEN + DISPLAYID_RECORD_LEN;
    const VERSION_1_3: u8 = 0x13;
    const MONITOR: u8 = 3;
    let (mut first_section, mut room) = (None, None);
    for block in image.edid().blocks() {
        let Block::DisplayId(section) = &block.content else { continue };
        first_section.get_or_insert(block.offset);
        let start = block.offset + displayid::HEADER_LEN;
        let end = section.data_blocks.last().map_or(start, |last| last.range().end);
        let is_whole = section.data_blocks.iter().all(|part| {
            part.bytes
                .get(2)
                .is_some_and(|&len| part.bytes.len() == DATA_HEADER_LEN + usize::from(len))
        });
        if is_whole
            && end + LEN <= start + displayid::MAX_PAYLOAD
            && section.payload_length as usize <= displayid::MAX_PAYLOAD
        {
            room.get_or_insert((block.offset, end));
        }
    }
    let (block, at) = match room {
        Some(room) => room,
        None => {
            let header = match first_section {
                Some(first) => [tag::DISPLAYID, image.bytes[first + 1], 0, 0],
                None => [tag::DISPLAYID, VERSION_1_3, 0, MONITOR],
            };
            let block = image.append_block(&header)?;
            (block, block + displayid::HEADER_LEN)
        }
    };
    let (tag, step_khz) = match image.bytes[block + 1] {
        0x20.. => (displayid::tag::TYPE_7, 1),
        _ => (displayid::tag::TYPE_1, 10),
    };
    let record = encode::displayid(timing, step_khz, preferred).ok_or_else(|| {
        Error::DoesNotFit(format!(
            "neither a detailed timing nor DisplayID can hold the clock or porches of {timing}"
        ))
    })?;
    image.write(at, &[&[tag, 0, DISPLAYID_RECORD_LEN as u8], record.as_slice()].concat());
    image.bytes[block + 2] =
        image.bytes[block + 2].max((at + LEN - block - displayid::HEADER_LEN) as u8);
    Ok(at + DATA_HEADER_LEN)
}

pub(super) fn check_limits(image: &mut Image, timing: &Timing) {
    let edid = image.edid();
    let Some((_, limits)) = edid.base().range_limits() else { return };
    let Some(rate) = limits.excess(timing) else { return };
    let ([min_hz, max_hz], [min_khz, max_khz]) = (limits.vertical_hz, limits.horizontal_khz);
    let clock =
        limits.max_pixel_clock_mhz.map_or_else(String::new, |mhz| format!(", up to {mhz} MHz"));
    let (line_khz, clock_mhz) =
        (timing.line_rate_khz(), f64::from(timing.pixel_clock_khz) / 1000.0);
    let is_reduced = timing.horizontal.total() <= 160;
    let way_out = match limits.max_pixel_clock_mhz {
        Some(mhz) if clock_mhz > f64::from(mhz) && !is_reduced => {
            "; a mode added with :rb after its rate needs a lower clock"
        }
        _ => "",
    };
    image.cautions.push(format!(
        "the {rate} of {timing} ({line_khz:.1} kHz, {clock_mhz:.2} MHz) is outside the monitor's limits \
         ({min_hz}-{max_hz} Hz, {min_khz}-{max_khz} kHz{clock}), so it may show no picture{way_out}"
    ));
}

fn matching(image: &Image, pattern: &ModePattern) -> Result<Vec<ListedTiming>, Error> {
    let mut found = image.edid().timings();
    found.retain(|listed| pattern.matches(&listed.timing));
    if found.is_empty() {
        return Err(Error::NotFound(format!(
            "there is no mode {pattern} (see `edidctl modes`, and --add-mode)"
        )));
    }
    Ok(found)
}

pub(super) fn remove(image: &mut Image, pattern: &ModePattern) -> Result<(), Error> {
    let mut found = matching(image, pattern)?;
    // From the back, so that what moves up has been dealt with.
    found.sort_by_key(|listed| std::cmp::Reverse(listed.offset));
    let others =
        image.edid().timings().into_iter().filter(|listed| !pattern.matches(&listed.timing));
    let shared: Vec<usize> =
        others.filter(|other| other.storage == Storage::Shared).map(|other| other.offset).collect();
    for listed in &found {
        let offset = listed.offset;
        match listed.storage {
            Storage::Bit(mask) => image.bytes[offset] &= !mask,
            Storage::Standard => image.write(offset, &[1, 1]),
            Storage::Code(len) => {
                unmark_420(image, offset);
                image.bytes[offset..offset + usize::from(len)].fill(0);
            }
            Storage::Record { len, .. } => cut_record(image, offset..offset + usize::from(len)),
            Storage::Descriptor => remove_detailed(image, offset),
            Storage::Shared if shared.contains(&offset) => {
                let why = "a video format descriptor lists it together with other rates; leave the rate out to remove them all";
                return Err(Error::DoesNotFit(format!("cannot remove {pattern}: {why}")));
            }
            Storage::Shared => image.bytes[offset] = 0,
        }
    }
    let mut names: Vec<String> = found.iter().map(|listed| listed.timing.to_string()).collect();
    names.sort();
    names.dedup();
    image.done.push(format!("removed {}", names.join(", ")));
    Ok(())
}

pub(super) fn preferred(image: &Image) -> Option<Timing> {
    let marked = image.edid().timings().into_iter().filter(|listed| listed.preferred);
    marked.max_by_key(rank).map(|listed| listed.timing)
}

fn rank(listed: &ListedTiming) -> u128 {
    Mode::of(listed).rank()
}

/// A code is zeroed rather than cut out, because the 4:2:0 map and the 3D fields count places.
fn unmark_420(image: &mut Image, offset: usize) {
    let edid = image.edid();
    let videos =
        edid.cta_data_blocks().filter(|part| matches!(part.content, cta::DataBlock::Video(_)));
    let place = videos.flat_map(|part| part.range().skip(1)).position(|at| at == offset);
    let mut maps = edid
        .cta_data_blocks()
        .filter(|part| matches!(part.content, cta::DataBlock::Ycbcr420Map(_)));
    let bit = place
        .and_then(|place| Some((maps.next()?.field("indexes")?.nth(place / 8)?, 1 << (place % 8))));
    drop(maps);
    if let Some((at, mask)) = bit {
        image.bytes[at] &= !mask;
    }
}

/// A record may lie in a CTA data block, whose length has to follow.
fn cut_record(image: &mut Image, record: std::ops::Range<usize>) {
    const EMBEDDED_HEADER_LEN: usize = 3;
    let holder = image
        .edid()
        .cta_data_blocks()
        .map(|part| part.range())
        .find(|part| part.contains(&record.start));
    match holder {
        Some(holder) if holder.len() == EMBEDDED_HEADER_LEN + record.len() => image.cut(holder),
        Some(holder) => {
            image.bytes[holder.start] -= record.len() as u8;
            image.cut(record);
        }
        None => image.cut(record),
    }
}

fn remove_detailed(image: &mut Image, offset: usize) {
    if offset >= BLOCK_LEN {
        return image.cut(offset..offset + DESCRIPTOR_LEN);
    }
    let edid = image.edid();
    let later = edid.base().descriptors.iter().filter(|part| part.offset > offset);
    let moved =
        later.take_while(|part| matches!(part.content, Descriptor::DetailedTiming(_))).count()
            * DESCRIPTOR_LEN;
    image.bytes.copy_within(offset + DESCRIPTOR_LEN..offset + DESCRIPTOR_LEN + moved, offset);
    image.write(offset + moved, &encode::descriptor(descriptor_tag::DUMMY, &[]));
}

/// The base block has to open with a timing: the next in priority that a descriptor can hold.
pub(super) fn fill_first_slot(image: &mut Image) -> Result<(), Error> {
    let mut left = image.edid().timings();
    if left.is_empty() {
        return Err(Error::DoesNotFit("that would leave no mode at all".into()));
    }
    if image.free_base_slot() == Some(FIRST_DESCRIPTOR) {
        left.sort_by_key(|listed| (listed.source, std::cmp::Reverse(rank(listed))));
        if let Some(slot) =
            left.iter().find_map(|listed| encode::detailed(&listed.timing, picture_size(image)))
        {
            image.write(FIRST_DESCRIPTOR, &slot);
        }
    }
    Ok(())
}

pub(super) fn prefer(
    image: &mut Image,
    pattern: &ModePattern,
    added: &[Timing],
) -> Result<(), Error> {
    let mut found = matching(image, pattern)?;
    let is_new =
        |listed: &ListedTiming| added.iter().any(|timing| is_stored_as(timing, &listed.timing));
    if found.iter().any(is_new) {
        found.retain(is_new);
    }
    let nearest = found
        .into_iter()
        .min_by(|a, b| pattern.distance(&a.timing).total_cmp(&pattern.distance(&b.timing)));
    let Some(chosen) = nearest else { return Ok(()) };

    for listed in image.edid().timings() {
        if let Storage::Record { preferred_at: Some(at), .. } = listed.storage {
            let options = &mut image.bytes[listed.offset + usize::from(at)];
            *options = *options & 0x7f | u8::from(listed.offset == chosen.offset) << 7;
        }
    }
    let slot = match chosen.storage {
        Storage::Descriptor => image.bytes[chosen.offset..][..DESCRIPTOR_LEN].try_into().ok(),
        _ => encode::detailed(&chosen.timing, picture_size(image)),
    };
    match (slot, chosen.storage) {
        (Some(slot), _) => put_first(image, &slot, &chosen)?,
        (None, Storage::Record { preferred_at: Some(_), .. }) => {}
        (None, _) => drop(add_displayid(image, &chosen.timing, true)?),
    }

    if !preferred(image).is_some_and(|mode| {
        (mode.width, mode.height) == (chosen.timing.width, chosen.timing.height)
            // A descriptor rounds the clock.
            && (mode.refresh_hz() / chosen.timing.refresh_hz() - 1.0).abs() < 0.0005
    }) {
        let why = "a detailed timing cannot hold it, and the first one is larger or faster \
                   (remove that one)";
        return Err(Error::DoesNotFit(format!("cannot prefer {}: {why}", chosen.timing)));
    }
    image.done.push(format!("made {} the preferred mode", chosen.timing));
    Ok(())
}

/// What was in the first slot takes the chosen timing's place, or a free one.
fn put_first(image: &mut Image, slot: &Slot, chosen: &ListedTiming) -> Result<(), Error> {
    let edid = image.edid();
    let first = &edid.base().descriptors[0];
    let displaced: Slot = std::array::from_fn(|index| first.bytes[index]);
    let is_marked = edid.base().features.first_timing_preferred;
    match first.content {
        Descriptor::DetailedTiming(_) if chosen.storage == Storage::Descriptor => {
            image.write(chosen.offset, &displaced)
        }
        Descriptor::DetailedTiming(_) => drop(add_detailed(image, &displaced)?),
        Descriptor::Unused => {}
        _ => {
            let free = super::fields::free_base_slot(image)?;
            image.write(free, &displaced);
        }
    }
    image.write(FIRST_DESCRIPTOR, slot);
    if !is_marked {
        image.bytes[FEATURES] |= 0b10;
    }
    Ok(())
}

pub(super) fn clear_standard(image: &mut Image) {
    let mut standard = image.edid().timings();
    standard.retain(|listed| listed.storage == Storage::Standard);
    for listed in &standard {
        image.write(listed.offset, &[1, 1]);
    }
    match standard.len() {
        0 => image.cautions.push("there are no standard timings to clear".into()),
        count => image.done.push(format!("cleared the standard timings ({count})")),
    }
}

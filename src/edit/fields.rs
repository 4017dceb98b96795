//! Sets the name, the serial, the size, the refresh range and the CEC address.

use super::{Error, Image, encode};
use crate::edid::base::{DESCRIPTOR_LEN, Descriptor, tag};
use crate::edid::{CecAddress, Version, cta, displayid, placeholder};
use crate::monitor::{Monitor, VrrSource};

/// The base block's width and height in centimetres.
const SIZE_CM: usize = 21;

pub(super) fn name(image: &mut Image, name: &str) -> Result<(), Error> {
    text(image, tag::NAME, "name", name)
}

pub(super) fn serial(image: &mut Image, serial: &str) -> Result<(), Error> {
    if placeholder::is_serial_text(serial.trim()) {
        image.cautions.push(format!(
            "{serial:?} counts as a placeholder, so it is no part of the monitor's id"
        ));
    }
    text(image, tag::SERIAL, "serial", serial)
}

fn text(image: &mut Image, tag: u8, what: &str, text: &str) -> Result<(), Error> {
    let text = text.trim();
    if !(1..=13).contains(&text.len()) || !text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return Err(Error::Invalid(format!("a {what} is 1 to 13 printable ASCII characters")));
    }
    // It belongs in the base block, from which the id comes.
    let edid = image.edid();
    let mut slots = edid.base().descriptors.iter();
    let offset = match slots
        .find(|part| part.bytes[..2] == [0, 0] && part.bytes[3] == tag)
        .map(|part| part.offset)
    {
        Some(offset) => offset,
        None => free_base_slot(image)?,
    };
    image.write(offset, &encode::padded_descriptor(tag, text.as_bytes()));
    image.done.push(format!("set the {what} to {text}"));
    Ok(())
}

/// A slot of the base block for a descriptor that is no timing. If all are taken, the last timing
/// but the first, or else a free text, moves to an extension block.
pub(super) fn free_base_slot(image: &mut Image) -> Result<usize, Error> {
    let edid = image.edid();
    let later = || edid.base().descriptors[1..].iter().rev();
    if let Some(unused) = later().find(|part| part.content == Descriptor::Unused) {
        return Ok(unused.offset);
    }
    let timing = later().find(|part| matches!(part.content, Descriptor::DetailedTiming(_)));
    let minor =
        || later().find(|part| matches!(part.content, Descriptor::Text(_) | Descriptor::Vendor(_)));
    let Some(offset) = timing.or_else(minor).map(|part| part.offset) else {
        return Err(Error::DoesNotFit(
            "the four descriptors of the base block are all in use, and none can move".into(),
        ));
    };
    let target = image.free_extension_slot()?;
    image.bytes.copy_within(offset..offset + DESCRIPTOR_LEN, target);
    image.done.push(format!("moved the descriptor at byte {offset} to byte {target} to make room"));
    Ok(offset)
}

pub(super) fn size(image: &mut Image, size_mm: [u32; 2]) -> Result<(), Error> {
    let [width, height] = size_mm;
    if size_mm.iter().any(|mm| !(10..=2550).contains(mm)) {
        return Err(Error::Invalid("the width and the height must be from 10 to 2550 mm".into()));
    }
    let edid = image.edid();
    let mut writes = vec![(SIZE_CM, size_mm.map(|mm| ((mm + 5) / 10) as u8).to_vec())];
    for part in edid.descriptors() {
        if matches!(&part.content, Descriptor::DetailedTiming(detailed) if detailed.is_mode()) {
            writes.extend(
                part.field("size_mm").map(|field| (field.start, encode::pair(size_mm).to_vec())),
            );
        }
    }
    for part in edid.displayid_data_blocks() {
        let steps_per_mm = match part.content {
            displayid::DataBlock::Parameters2(_) if part.bytes[1] & 0x80 != 0 => 1,
            displayid::DataBlock::Parameters(_) | displayid::DataBlock::Parameters2(_) => 10,
            _ => continue,
        };
        let bytes = size_mm.map(|mm| ((mm * steps_per_mm) as u16).to_le_bytes()).concat();
        writes.extend(part.field("size_mm").map(|field| (field.start, bytes)));
    }
    writes.iter().for_each(|(offset, bytes)| image.write(*offset, bytes));
    image.done.push(format!("set the size to {width}x{height} mm"));
    if Monitor::from(&image.edid()).size_mm.is_none() {
        image.cautions.push(format!(
            "{width}x{height} mm counts as a placeholder, so programs may ignore it"
        ));
    }
    Ok(())
}

pub(super) fn refresh_range(image: &mut Image, [min, max]: [u32; 2]) -> Result<(), Error> {
    let edid = image.edid();
    let version = edid.base().version;
    let has_offsets = version >= Version::EDID_1_4;
    let most = if has_offsets { 510 } else { 255 };
    if min == 0 || min > max || max > most {
        return Err(Error::Invalid(format!(
            "in EDID {version}, a refresh range runs upward from 1 to {most} Hz"
        )));
    }
    let offset = match edid.base().range_limits().map(|(offset, _)| offset) {
        Some(offset) => offset,
        None => add_range_limits(image, has_offsets)?,
    };
    if has_offsets {
        image.bytes[offset + 4] =
            image.bytes[offset + 4] & !0b11 | u8::from(max > 255) << 1 | u8::from(min > 255);
    }
    image.write(offset + 5, &[min, max].map(without_offset));
    image.done.push(format!("set the refresh range to {min}-{max} Hz"));
    for vrr in
        Monitor::from(&image.edid()).vrr.iter().filter(|vrr| vrr.source != VrrSource::RANGE_LIMITS)
    {
        image.cautions.push(format!(
            "the {} block still claims {}-{} Hz",
            vrr.source, vrr.min_hz, vrr.max_hz
        ));
    }
    Ok(())
}

fn without_offset(rate: u32) -> u8 {
    if rate > 255 { (rate - 255).min(255) as u8 } else { rate as u8 }
}

/// New limits, whose line rates and clock span the listed modes.
fn add_range_limits(image: &mut Image, has_offsets: bool) -> Result<usize, Error> {
    let timings = image.edid().timings();
    let line_rates = || timings.iter().map(|listed| listed.timing.line_rate_khz());
    let min_khz = line_rates().fold(255.0, f64::min).max(1.0) as u8;
    let max_khz = line_rates()
        .fold(min_khz.into(), f64::max)
        .min(if has_offsets { 510.0 } else { 255.0 })
        .ceil() as u32;
    let clock = timings
        .iter()
        .map(|listed| listed.timing.pixel_clock_khz.div_ceil(10_000))
        .max()
        .unwrap_or(255);
    // "Range limits only" exists from EDID 1.4 on.
    let data = [0, 0, min_khz, without_offset(max_khz), clock.min(255) as u8, has_offsets.into()];
    let mut slot = encode::padded_descriptor(tag::RANGE_LIMITS, &data);
    slot[4] = u8::from(max_khz > 255) << 3;
    let offset = free_base_slot(image)?;
    image.write(offset, &slot);
    Ok(offset)
}

pub(super) fn cec_address(image: &mut Image, digits: [u8; 4]) -> Result<(), Error> {
    if digits.iter().any(|&digit| digit > 0xf) {
        return Err(Error::Invalid("each part of a CEC address is from 0 to f".into()));
    }
    let address = CecAddress([digits[0] << 4 | digits[1], digits[2] << 4 | digits[3]]);
    let edid = image.edid();
    let blocks =
        edid.cta_data_blocks().filter(|part| matches!(part.content, cta::DataBlock::Hdmi(_)));
    let fields: Vec<_> = blocks.filter_map(|part| part.field("cec_address")).collect();
    if fields.is_empty() {
        return Err(Error::NotFound("there is no HDMI data block to hold a CEC address".into()));
    }
    fields.into_iter().for_each(|field| image.write(field.start, &address.0));
    image.done.push(format!("set the CEC address to {address}"));
    Ok(())
}

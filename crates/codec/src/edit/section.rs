//! Adds a timing to DisplayID. If there is no section yet, it adds one with the contents that the
//! standard requires.

use super::draft::{DataBlock, Draft, Extension, Section};
use super::{Error, encode};
use crate::edid::Edid;
use crate::edid::base::{Base, Input, Interface};
use crate::edid::displayid::{self, DATA_HEADER_LEN};
use crate::edid::timing::Timing;
use crate::monitor::Monitor;

pub(super) fn add_record(
    draft: &mut Draft,
    edid: &Edid,
    timing: &Timing,
    preferred: bool,
) -> Result<(), Error> {
    const VERSION_1_3: u8 = 0x13;
    let version = draft.sections().next().map_or(VERSION_1_3, |first| first.version);
    let (tag, step_khz) =
        if version >= 0x20 { (displayid::tag::TYPE_7, 1) } else { (displayid::tag::TYPE_1, 10) };
    let record = encode::displayid(timing, step_khz, preferred).ok_or_else(|| {
        Error::DoesNotFit(format!(
            "neither a detailed timing nor DisplayID can hold the clock or porches of {timing}"
        ))
    })?;
    if draft.sections().next().is_none() {
        let first = first_section(draft, edid, version);
        draft.extensions.push(Extension::DisplayId(first));
    }
    // Later revisions of these data blocks have longer records, or no mark for the preferred one.
    let is_list = |block: &&mut DataBlock| {
        block[0] == tag
            && block[1] < 2
            && (block.len() - DATA_HEADER_LEN).is_multiple_of(record.len())
    };
    for section in draft.sections_mut().filter(|section| section.has_room(record.len())) {
        if let Some(list) = section.data.iter_mut().rfind(is_list) {
            list.append(&record);
            return Ok(());
        }
        if section.has_room(DATA_HEADER_LEN + record.len()) {
            section.data.push(DataBlock::displayid(tag, &record));
            return Ok(());
        }
    }
    let mut next = Section::new(version, 0);
    next.data.push(DataBlock::displayid(tag, &record));
    draft.extensions.push(Extension::DisplayId(next));
    Ok(())
}

/// DisplayID 1.3 requires three data blocks in a display's first section. They repeat what the EDID
/// already says.
fn first_section(draft: &Draft, edid: &Edid, version: u8) -> Section {
    const MONITOR: u8 = 3;
    let (base, monitor) = (edid.base(), Monitor::from(edid));
    let product = [
        base.pnp_id.as_str().as_bytes(),
        &draft.head[Base::product_code],
        &draft.head[Base::serial_number],
        &[draft.head[Base::week][0], base.year.saturating_sub(2000) as u8, 0],
    ];

    // Zeros mean that the display has no fixed size, and no single native format.
    let is_near = |size: &[u32; 2]| {
        base.size_mm()
            .is_some_and(|coarse| (0..2).all(|axis| size[axis].abs_diff(coarse[axis]) < 10))
    };
    let size_mm = monitor.size_mm.filter(is_near).unwrap_or_default();
    let shape = draft.first_timing().map_or([16, 9], |timing| [timing.width, timing.height]);
    let ratio = (100 * shape[0].max(shape[1]) / shape[0].min(shape[1]) - 100).min(255) as u8;
    let bits = monitor.max_bits_per_color.map(|bits| bits as u8);
    let parameters = [
        size_mm.map(|mm| (mm as u16 * 10).to_le_bytes()).as_flattened(),
        &[0; 5],
        &[draft.head[Base::gamma][0], ratio, bits.map_or(0, |bits| (bits - 1) * 0x11)],
    ]
    .concat();

    let link: u8 = match (&base.input, monitor.input) {
        _ if monitor.hdmi.is_some() => 0x71,
        (Input::Analog(_), _) => 0x00,
        (_, Interface::DISPLAYPORT) => 0xa1,
        _ => 0x21,
    };
    // There is one bit for each even depth from 6 up. The bit for 6 is set only if that is the
    // greatest depth.
    let depths = bits.map_or(0, |bits| ((1 << (bits / 2 - 2)) - 1) & if bits > 6 { !1 } else { 1 });
    let mut section = Section::new(version, MONITOR);
    section.data = vec![
        DataBlock::displayid(displayid::tag::PRODUCT, &product.concat()),
        DataBlock::displayid(displayid::tag::PARAMETERS, &parameters),
        DataBlock::displayid(displayid::tag::INTERFACE, &[link, 0, depths, 0, 0, 0, 0, 0, 0, 0]),
    ];
    section
}

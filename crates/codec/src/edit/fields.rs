//! Sets a display's name, serial number and size, and marks it as a headset.

use super::draft::{DataBlock, Draft};
use super::encode::DescriptorBytes;
use super::{Editor, Error, encode, placement};
use crate::edid::base::{Base, tag};
use crate::edid::cta::NativeResolution;
use crate::edid::displayid::{Parameters, Parameters2};
use crate::edid::timing::DetailedTiming;
use crate::edid::{Edid, cta, displayid, placeholder};
use crate::monitor::Monitor;

pub(super) fn name(editor: &mut Editor, name: &str) -> Result<(), Error> {
    text(editor, tag::NAME, "name", name)?;
    // Some monitors continue their name in a second descriptor, and the kernel uses the last one.
    editor.revise(|draft, _| {
        let is_name = |slot: &DescriptorBytes| encode::tag_of(slot) == Some(tag::NAME);
        let first = draft.descriptors.iter().copied().find(is_name);
        draft.remove_descriptors(|slot| is_name(slot) && Some(*slot) != first);
    })?;
    Ok(())
}

pub(super) fn serial(editor: &mut Editor, serial: &str) -> Result<(), Error> {
    if placeholder::is_serial_text(serial.trim()) {
        editor.caution(format!(
            "{serial:?} counts as a placeholder, so it is not part of the monitor's id"
        ));
    }
    text(editor, tag::SERIAL, "serial", serial)
}

fn text(editor: &mut Editor, tag: u8, what: &str, text: &str) -> Result<(), Error> {
    let text = text.trim();
    if !(1..=13).contains(&text.len()) || !text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return Err(Error::Invalid(format!("a {what} is 1 to 13 printable ASCII characters")));
    }
    // The name and the serial text belong in the base block, because the monitor's id is made from
    // that block.
    editor.try_revise(|draft, edid| {
        let known = draft.descriptors.iter().position(|slot| encode::tag_of(slot) == Some(tag));
        let slot = encode::padded_descriptor(tag, text.as_bytes());
        let index = known.map_or_else(|| placement::free_base_slot(draft, edid, &slot), Ok)?;
        draft.descriptors[index] = slot;
        Ok(())
    })?;
    editor.done.push(format!("set the {what} to {text}"));
    Ok(())
}

pub(super) fn size(editor: &mut Editor, size_mm: [u32; 2]) -> Result<(), Error> {
    let [width, height] = size_mm;
    if size_mm.iter().any(|mm| !(10..=2550).contains(mm)) {
        return Err(Error::Invalid("the width and the height must be from 10 to 2550 mm".into()));
    }
    editor.revise(|draft, _| {
        draft.head[Base::size_cm].copy_from_slice(&size_mm.map(|mm| ((mm + 5) / 10) as u8));
        for slot in draft.slots_mut().filter(|slot| encode::timing_in(slot).is_some()) {
            slot[DetailedTiming::size_mm].copy_from_slice(&encode::pair(size_mm));
        }
        draft.edit_data(|block| {
            let (field, is_in_whole_mm) = match block.kind() {
                displayid::kind::Parameters => (Parameters::size_mm, false),
                displayid::kind::Parameters2 => (Parameters2::size_mm, block[1] & 0x80 != 0),
                cta::kind::NativeResolution if block.len() >= 8 => {
                    (NativeResolution::size_mm, block[3] & 0x80 != 0)
                }
                _ => return,
            };
            let bytes =
                size_mm.map(|mm| (if is_in_whole_mm { mm } else { mm * 10 } as u16).to_le_bytes());
            block.field_mut(field).copy_from_slice(bytes.as_flattened());
        });
    })?;
    editor.done.push(format!("set the size to {width}x{height} mm"));
    if editor.monitor().size_mm.is_none() {
        editor.caution(format!(
            "{width}x{height} mm counts as a placeholder, so programs may ignore it"
        ));
    }
    Ok(())
}

/// The exact size is read from the first detailed timing, so a timing that takes the first place
/// also gets that size. The sizes in the other timings are often copied from another model.
pub(super) fn keep_size(editor: &mut Editor, original: &Edid) -> Result<(), Error> {
    let is_mode = |slot: &DescriptorBytes| encode::timing_in(slot).is_some();
    if editor.monitor().size_mm != Monitor::from(original).size_mm
        && let Some(was) = Draft::from_edid(original).slots().find(|slot| is_mode(slot))
    {
        editor.revise(|draft, _| {
            if let Some(first) = draft.slots_mut().find(|slot| is_mode(slot)) {
                first[DetailedTiming::size_mm].copy_from_slice(&was[DetailedTiming::size_mm]);
            }
        })?;
    }
    Ok(())
}

/// KWin tells monitors apart by the numeric serial, and not by the serial text, so the number is
/// set too.
pub(super) fn serial_number_from(editor: &mut Editor, serial: &str) -> Result<(), Error> {
    let mut crc = flate2::Crc::new();
    crc.update(serial.trim().as_bytes());
    let mut numbers = (0..).map(|step| crc.sum().wrapping_add(step));
    let number = numbers.find(|&number| !placeholder::is_serial_number(number)).unwrap_or_default();
    editor.revise(|draft, _| {
        Base::serial_number.write_bits(&mut draft.head, u32::MAX, number);
        draft.edit_data(|block| {
            block.write_bits(displayid::Product::serial_number, u32::MAX, number)
        });
    })?;
    Ok(())
}

/// Microsoft's data block is the one mark that the kernel reads in any EDID.
pub(super) fn headset(editor: &mut Editor) -> Result<(), Error> {
    /// These bytes are the OUI, version 3, and the use case of a VR headset, with flags that let
    /// any compositor except the desktop's use it.
    const HEAD: [u8; 5] = [0x5c, 0x12, 0xca, 3, 0x27];
    if editor.monitor().non_desktop {
        editor.caution("it is a headset already");
        return Ok(());
    }
    editor.revise(|draft, edid| {
        draft.edit_kind(&[cta::kind::Microsoft], DataBlock::remove);
        let with_container_id = [&HEAD[..], &[0; 16]].concat();
        placement::add_data(draft, edid, DataBlock::cta(cta::tag::VENDOR, &with_container_id));
    })?;
    editor.done.push("marked it as a headset, which desktops do not use as a screen".into());
    Ok(())
}

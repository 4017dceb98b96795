//! Removes the values that tell one unit of a model from another.

use super::draft::{DataBlock, Draft, Extension};
use super::{Editor, Error, encode};
use crate::edid::base::{Base, Descriptor, tag};
use crate::edid::bytes::Bytes;
use crate::edid::framing::{self, BLOCK_LEN, HEADER};
use crate::edid::{Edid, cta, displayid, placeholder};

/// In place of a week, this says that the year is the model's.
const MODEL_YEAR: u8 = 0xff;
/// A shorter serial would match by chance.
const MIN_SEARCHED_LEN: usize = 4;

pub(super) fn hide_serial(editor: &mut Editor) -> Result<(), Error> {
    match editor.revise(hide)? {
        true => editor.done.push("removed the serial numbers and the week of manufacture".into()),
        false => editor.caution("there is no serial to hide"),
    }
    Ok(())
}

fn hide(draft: &mut Draft, edid: &Edid) {
    hide_in_base(&mut draft.head);
    draft.remove_descriptors(|slot| encode::tag_of(slot) == Some(tag::SERIAL));
    draft.edit_kind(&[displayid::kind::Serial, displayid::kind::ContainerId], DataBlock::remove);
    draft.edit_data(|block| {
        block.field_mut(displayid::Product::serial_number).fill(0);
        block.field_mut(displayid::TiledTopology::serial_number).fill(0);
        block.field_mut(cta::Microsoft::container_id).fill(0);
        block.field_mut(displayid::Product::week).iter_mut().for_each(hide_week);
    });

    // Manufacturers repeat the serial in their own proprietary data, so we also search for it in
    // the parts whose layout we do not know.
    let serials = serials(edid);
    let erase = |bytes: &mut [u8]| serials.iter().for_each(|serial| erase(bytes, serial));
    let context = draft.context;
    for slot in draft.slots_mut() {
        if let Descriptor::Text(_) | Descriptor::Vendor(_) | Descriptor::Unknown(_) =
            Descriptor::read(Bytes::new(slot), context)
        {
            erase(&mut slot[5..]);
        }
    }
    let free_form = [
        displayid::kind::Text,
        cta::kind::Vendor,
        cta::kind::VendorVideo,
        cta::kind::VendorAudio,
        displayid::kind::Apple,
        cta::kind::Nvidia,
        cta::kind::Unknown,
    ];
    draft.edit_kind(&free_form, |block| erase(block.get_mut(3..).unwrap_or_default()));
    for extension in &mut draft.extensions {
        let Extension::Opaque(block) = extension else { continue };
        match block[0] {
            _ if block.starts_with(&HEADER) => hide_in_base(&mut block[..]),
            framing::tag::LOCALIZED_STRINGS => {
                strings_serials(&block[..]).into_iter().for_each(|range| block[range].fill(0))
            }
            _ => {}
        }
        erase(&mut block[1..]);
    }
}

fn hide_in_base(base: &mut [u8]) {
    base[Base::serial_number].fill(0);
    base[Base::week].iter_mut().for_each(hide_week);
}

fn hide_week(week: &mut u8) {
    if *week != MODEL_YEAR {
        *week = 0;
    }
}

/// Where the serials are in a block of localized strings. Each table has six bytes of header and
/// three strings, of which the serial is the last.
pub(crate) fn strings_serials(block: &[u8]) -> Vec<std::ops::Range<usize>> {
    let tables = Bytes::new(block).at(5..BLOCK_LEN - 1).sized_records(|table| table.num() as usize);
    let serials = tables
        .filter_map(|table| table.at(6..).sized_records(|text| 1 + text.num() as usize).nth(2));
    serials.map(|serial| serial.offset + 1..serial.offset + serial.len()).collect()
}

/// Each serial in the forms in which it may be repeated.
fn serials(edid: &Edid) -> Vec<Vec<u8>> {
    let in_descriptors = edid.descriptors().filter_map(|part| match &part.content {
        Descriptor::Serial(serial) => Some(&serial.text),
        _ => None,
    });
    let in_displayid = edid.displayid_data_blocks().filter_map(|part| match &part.content {
        displayid::DataBlock::Serial(serial) => Some(&serial.text),
        _ => None,
    });
    let texts =
        in_descriptors.chain(in_displayid).filter(|text| !placeholder::is_serial_text(text));
    let mut serials: Vec<_> = texts.map(|text| text.clone().into_bytes()).collect();
    let number = edid.base().serial_number;
    if !placeholder::is_serial_number(number) {
        serials.push(number.to_string().into_bytes());
        // A small number is mostly zero bytes, which would match in many places.
        serials.extend((number > 0xffff).then(|| number.to_le_bytes().to_vec()));
    }
    serials.retain(|serial| serial.len() >= MIN_SEARCHED_LEN);
    serials.sort();
    serials.dedup();
    serials
}

fn erase(bytes: &mut [u8], serial: &[u8]) {
    for start in 0..bytes.len() {
        if bytes[start..].starts_with(serial) {
            bytes[start..][..serial.len()].fill(b'0');
        }
    }
}

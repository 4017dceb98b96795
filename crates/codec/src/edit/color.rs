//! Sets the depth and the primaries, in every place that states them.

use super::draft::{DataBlock, Draft};
use super::{Editor, Error};
use crate::edid::base::{Base, Input};
use crate::edid::cta::{Hdmi, HdmiForum};
use crate::edid::displayid::{
    ColorCharacteristics, Device, DisplayInterface, InterfaceFeatures, Parameters, Parameters2,
};
use crate::edid::{Edid, Primaries, Version, displayid, implausible};

/// Red, green, blue and white, each as x and y.
pub const SRGB: [f64; 8] = [0.64, 0.33, 0.30, 0.60, 0.15, 0.06, 0.3127, 0.3290];

pub(super) fn bits_per_color(editor: &mut Editor, bits: u32) -> Result<(), Error> {
    if ![6, 8, 10, 12, 16].contains(&bits) {
        return Err(Error::Invalid("the depth is 6, 8, 10, 12 or 16 bits per colour".into()));
    }
    editor.revise(|draft, edid| {
        depth_in_base(draft, edid, bits);
        draft.edit_data(|block| depth_in_hdmi(block, bits));
        draft.edit_data(|block| depth_in_displayid(block, bits));
    })?;
    match editor.monitor().max_bits_per_color {
        None => {
            return Err(Error::NotFound(
                "only EDID 1.4, an HDMI block and DisplayID have a place for the depth".into(),
            ));
        }
        Some(stated) if stated > bits => {
            editor.caution(format!("HDMI has at least {stated} bits per colour"))
        }
        Some(_) => {}
    }
    editor.done.push(format!("set the depth to {bits} bits per colour"));
    Ok(())
}

fn depth_in_base(draft: &mut Draft, edid: &Edid, bits: u32) {
    if matches!(edid.base().input, Input::Digital(_)) && draft.version() >= Version::EDID_1_4 {
        Base::input.write_bits(&mut draft.head, 0x70, (bits / 2 - 2) << 4);
    }
}

/// `depths` lists the depth that each bit of a field stands for, from bit 0. This returns the mask
/// of the bits whose depth `is_in` accepts.
fn mask(depths: &[u32], is_in: impl Fn(u32) -> bool) -> u32 {
    depths.iter().rev().fold(0, |mask, &depth| mask << 1 | u32::from(is_in(depth)))
}

fn depth_in_hdmi(block: &mut DataBlock, bits: u32) {
    const DEEP: [u32; 3] = [10, 12, 16];
    const DEEP_YCBCR_444: u32 = 0x08;
    let too_deep = mask(&DEEP, |depth| depth > bits);
    if bits > 8 {
        block.grow_to(Hdmi::deep_color_bits);
    } else {
        block.clear_bits(Hdmi::deep_color_ycbcr444, DEEP_YCBCR_444);
    }
    block.write_bits(Hdmi::deep_color_bits, 0x70, !too_deep << 4);
    block.clear_bits(HdmiForum::deep_color_420_bits, too_deep);
    block.clear_bits(HdmiForum::dsc, too_deep);
}

fn depth_in_displayid(block: &mut DataBlock, bits: u32) {
    const FULL_CHROMA: [u32; 6] = [6, 8, 10, 12, 14, 16];
    let (full, half) = (&FULL_CHROMA[..], &FULL_CHROMA[1..]);
    for (field, depths) in [
        (DisplayInterface::rgb_bits, full),
        (DisplayInterface::ycbcr444_bits, full),
        (DisplayInterface::ycbcr422_bits, half),
        (InterfaceFeatures::rgb_bits, full),
        (InterfaceFeatures::ycbcr444_bits, full),
        (InterfaceFeatures::ycbcr422_bits, half),
        (InterfaceFeatures::ycbcr420_bits, half),
    ] {
        block.clear_bits(field, mask(depths, |depth| depth > bits));
    }
    for field in [DisplayInterface::rgb_bits, InterfaceFeatures::rgb_bits] {
        block.set_bits(field, mask(full, |depth| depth == bits));
    }
    block.write_bits(Parameters::overall_bits_per_color, 0xff, (bits - 1) * 0x11);
    block.write_bits(Device::native_bits_per_color, 0x0f, bits - 1);
    block.write_bits(Parameters2::native_bits_per_color, 0x07, (bits / 2 - 2).min(5));
}

pub(super) fn primaries(editor: &mut Editor, points: [f64; 8]) -> Result<(), Error> {
    const SRGB_IS_DEFAULT: u32 = 0x04;
    let primaries = Primaries::from_fn(|index| [points[2 * index], points[2 * index + 1]]);
    if !points.iter().all(|value| (0.0..1.0).contains(value))
        || implausible::is_bad_gamut(&primaries)
    {
        return Err(Error::Invalid(
            "primaries are x and y of red, green, blue and white, each from 0 to 1, and span a gamut".into(),
        ));
    }
    editor.revise(|draft, _| {
        draft.head[Base::primaries].copy_from_slice(&in_10_bits(points));
        draft.set_features(SRGB_IS_DEFAULT, in_10_bits(points) == in_10_bits(SRGB));
        draft.edit_data(|block| primaries_in_displayid(block, points));
    })?;
    editor.done.push("set the primaries".into());
    Ok(())
}

/// Encodes the eight coordinates as the base block does, with the two low bits of each first, and
/// then their high bytes.
pub(super) fn in_10_bits(points: [f64; 8]) -> Vec<u8> {
    let codes = points.map(|value| ((value * 1024.0).round() as u16).min(1023));
    let low = codes.iter().fold(0, |low: u16, code| low << 2 | code & 3);
    [&low.to_be_bytes()[..], &codes.map(|code| (code >> 2) as u8)].concat()
}

fn primaries_in_displayid(block: &mut DataBlock, points: [f64; 8]) {
    const THREE_PRIMARIES_AND_A_WHITE: u8 = 0x31;
    let codes = points.map(|value| ((value * 4096.0).round() as u32).min(4095));
    let bytes: Vec<u8> = codes
        .chunks(2)
        .flat_map(|xy| (xy[0] | xy[1] << 12).to_le_bytes().into_iter().take(3))
        .collect();
    match block.kind() {
        displayid::kind::Parameters2 => {
            block.clear_bits(Parameters2::cie_1976, 0x40);
            block.field_mut(Parameters2::primaries).copy_from_slice(&bytes);
        }
        displayid::kind::Color if block.is_whole() => {
            block.clear_bits(ColorCharacteristics::cie_1976, 0x80);
            let payload = [&[THREE_PRIMARIES_AND_A_WHITE], &bytes[..]].concat();
            block.splice(displayid::DATA_HEADER_LEN..block.len(), &payload);
        }
        _ => {}
    }
}

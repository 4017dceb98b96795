//! How large the picture is.

use super::{DataBlocks, Mode, Tile};
use crate::edid::base::Descriptor;
use crate::edid::{Edid, displayid, placeholder};

/// Returns the most precise size that can be trusted. Detailed timings are often copied from
/// another model, so their size counts only if it agrees with the base block's centimetres, or if
/// the model's name confirms it. That agreement counts even where the centimetres alone would be a
/// placeholder. DisplayID's size is accepted however small it is, because a headset's size really
/// is small.
pub(super) fn size_mm(edid: &Edid, blocks: &DataBlocks, model: Option<&str>) -> Option<[u32; 2]> {
    let stated = blocks.displayid.iter().filter_map(|block| match block {
        displayid::DataBlock::Parameters(parameters) => Some(parameters.size_mm),
        displayid::DataBlock::Parameters2(parameters) => Some(parameters.size_mm),
        _ => None,
    });
    let mut stated = stated.map(|size| size.map(|mm| mm.round() as u32));
    stated.find(|size| !size.contains(&0)).or_else(|| {
        let coarse = edid.base().size_mm()?;
        let fine = edid.descriptors().find_map(|part| match &part.content {
            Descriptor::DetailedTiming(detailed) if detailed.is_mode() => Some(detailed.size_mm),
            _ => None,
        });
        let agrees = |fine: &[u32; 2]| (0..2).all(|axis| fine[axis].abs_diff(coarse[axis]) <= 10);
        let is_real = |size: &[u32; 2]| !placeholder::is_size(*size);
        let is_named = |fine: &[u32; 2]| {
            is_real(fine) && model.is_some_and(|it| names_only(it, *fine, coarse))
        };
        match fine.flatten().filter(|fine| agrees(fine) || is_named(fine)) {
            fine if is_real(&coarse) => fine.or(Some(coarse)),
            fine => fine.filter(is_real),
        }
    })
}

/// Whether the two sizes clearly differ, and the numbers in the model's name fit only the first.
fn names_only(model: &str, size: [u32; 2], other: [u32; 2]) -> bool {
    let [inches, other] = [size, other].map(diagonal_inches);
    let is_named = |inches: f64| {
        let numbers = model.split(|c: char| !c.is_ascii_digit());
        // A longer number starts with the size, as in `U2720Q`.
        let mut numbers = numbers.filter_map(|digits| digits.get(..2)?.parse::<f64>().ok());
        numbers.any(|number| (number - inches).abs() <= 0.5)
    };
    (inches - other).abs() > 1.5 && is_named(inches) && !is_named(other)
}

pub(super) fn diagonal_inches(size_mm: [u32; 2]) -> f64 {
    diagonal(size_mm) / 25.4
}

/// The size in the EDID of a tile is that of the whole panel.
pub(super) fn ppi(inches: f64, tile: Option<&Tile>, preferred: Option<Mode>) -> Option<f64> {
    let pixels = tile.map(Tile::panel_pixels).or(preferred.map(|mode| [mode.width, mode.height]));
    Some(diagonal(pixels?) / inches)
}

fn diagonal(sides: [u32; 2]) -> f64 {
    let [across, down] = sides.map(f64::from);
    (across * across + down * down).sqrt()
}

//! How large the picture is.

use super::native::Evidence;
use super::{DataBlocks, Mode, Tile};
use crate::edid::base::Descriptor;
use crate::edid::{Edid, displayid, placeholder};

/// The sizes of real panels, in rounded centimetres, are within this factor of their pixels' shape.
const ROUGHLY: f64 = 1.075;
/// A size this far from the preferred mode's shape is careless, but its diagonal is still about right.
const CARELESSLY: f64 = 1.25;

/// Returns the most precise size that can be trusted. Detailed timings are often copied from
/// another model, so their size counts only if it agrees with the base block's centimetres, or if
/// the model's name confirms it. That agreement counts even where the centimetres alone would be a
/// placeholder. DisplayID's size is accepted however small it is, because a headset's size really
/// is small. Any other size must have the shape of some mode.
pub(super) fn size_mm(
    edid: &Edid,
    blocks: &DataBlocks,
    model: Option<&str>,
    pixels: &Evidence,
) -> Option<[u32; 2]> {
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
        let size = match fine.flatten().filter(|fine| agrees(fine) || is_named(fine)) {
            fine if is_real(&coarse) => fine.or(Some(coarse)),
            fine => fine.filter(is_real),
        };
        let mut candidates = [size?].into_iter().chain(fine.flatten().filter(is_real));
        candidates.find(|&size| is_shape_of_a_mode(size, pixels))
    })
}

/// Whether the ratios of width to height differ by no more than the factor `slack`.
pub(super) fn has_shape(a: [u32; 2], b: [u32; 2], slack: f64) -> bool {
    let [one, other] = [f64::from(a[0]) * f64::from(b[1]), f64::from(a[1]) * f64::from(b[0])];
    one.max(other) <= one.min(other) * slack
}

/// A handheld's panel may be mounted sideways, and a laptop's may take each half on its own link. An
/// ultrawide that shows several inputs side by side lists only the modes for one part.
fn is_shape_of_a_mode(size @ [width, height]: [u32; 2], pixels: &Evidence) -> bool {
    let fits =
        |pixels| has_shape(size, pixels, ROUGHLY) || has_shape([height, width], pixels, ROUGHLY);
    pixels.preferred.is_some_and(|it| has_shape(size, it.size(), CARELESSLY))
        || pixels.preferred.is_some_and(|it| fits(it.size()) || fits([2 * it.width, it.height]))
        || pixels.tile.map(Tile::panel_pixels).is_some_and(fits)
        || pixels.modes.iter().map(Mode::size).any(fits)
        || pixels.modes.is_empty()
        || width >= 550 && width * 10 >= height * 22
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

pub(super) fn ppi(inches: f64, pixels: [u32; 2]) -> f64 {
    diagonal(pixels) / inches
}

fn diagonal(sides: [u32; 2]) -> f64 {
    let [across, down] = sides.map(f64::from);
    (across * across + down * down).sqrt()
}

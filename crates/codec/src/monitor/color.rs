//! HDR and wide colour.

use serde::Serialize;

use super::{DataBlocks, HdmiSupport};
use crate::edid::cta::{self, Colorimetry, DolbyVision, Eotfs};
use crate::edid::displayid::{self, ColorSpace, ColorSpaces, Eotf, InterfaceFeatures};
use crate::edid::implausible::{self, Nits};
use crate::edid::layout::flags;
use crate::edid::{Numbers, Primaries};

flags! {
    /// Kinds of HDR.
    pub struct HdrFormats {
        0 HDR10: "hdr10", 1 HLG: "hlg", 2 HDR10_PLUS: "hdr10-plus", 3 DOLBY_VISION: "dolby-vision",
    }
}

/// The luminance that content should be made for. At least one value is present.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Luminance {
    /// The brightest highlight.
    pub max_nits: Option<f64>,
    /// The brightest whole frame.
    pub max_average_nits: Option<f64>,
    /// The darkest black.
    pub min_nits: Option<f64>,
}

fn when(present: bool, bits: u32) -> u32 {
    if present { bits } else { 0 }
}

fn interfaces<'e>(blocks: &DataBlocks<'e>) -> impl Iterator<Item = &'e InterfaceFeatures> {
    blocks.displayid.iter().filter_map(|block| match block {
        displayid::DataBlock::InterfaceFeatures(features) => Some(&**features),
        _ => None,
    })
}

pub(super) fn hdr_formats(blocks: &DataBlocks) -> HdrFormats {
    let curves = |pq, hlg| when(pq, HdrFormats::HDR10.0) | when(hlg, HdrFormats::HLG.0);
    let from_cta = blocks.cta.iter().map(|block| match block {
        cta::DataBlock::HdrStatic(hdr) => {
            curves(hdr.eotfs.contains(Eotfs::PQ), hdr.eotfs.contains(Eotfs::HLG))
        }
        cta::DataBlock::Hdr10Plus(_) => HdrFormats::HDR10_PLUS.0,
        cta::DataBlock::DolbyVision(_) => HdrFormats::DOLBY_VISION.0,
        _ => 0,
    });
    let from_displayid = interfaces(blocks).map(|features| {
        let has = |eotf| features.more_color_spaces.iter().any(|pair| pair.eotf == eotf);
        curves(
            features.color_spaces.contains(ColorSpaces::BT2020_PQ) || has(Eotf::PQ),
            has(Eotf::HLG),
        )
    });
    HdrFormats(from_cta.chain(from_displayid).fold(0, |all, formats| all | formats))
}

pub(super) fn colorimetry(blocks: &DataBlocks) -> Colorimetry {
    let from_cta = blocks.cta.iter().map(|block| match block {
        cta::DataBlock::Colorimetry(support) => support.colorimetry.0,
        _ => 0,
    });
    Colorimetry(
        from_cta.chain(interfaces(blocks).map(colorimetry_of)).fold(0, |all, spaces| all | spaces),
    )
}

/// DisplayID names a colour space separately from its encodings. RGB is always one of them.
fn colorimetry_of(features: &InterfaceFeatures) -> u32 {
    let has = |usual, space| {
        features.color_spaces.contains(usual)
            || features.more_color_spaces.iter().any(|pair| pair.color_space == space)
    };
    let bt2020 = has(ColorSpaces::BT2020, ColorSpace::BT2020)
        || features.color_spaces.contains(ColorSpaces::BT2020_PQ);
    let depths = [features.ycbcr444_bits, features.ycbcr422_bits, features.ycbcr420_bits];
    when(has(ColorSpaces::SRGB, ColorSpace::SRGB), Colorimetry::SRGB.0)
        | when(has(ColorSpaces::ADOBE_RGB, ColorSpace::ADOBE_RGB), Colorimetry::OPRGB.0)
        | when(has(ColorSpaces::DCI_P3, ColorSpace::DCI_P3), Colorimetry::DCI_P3.0)
        | when(bt2020, Colorimetry::BT2020_RGB.0)
        | when(bt2020 && depths != [Numbers::NONE; 3], Colorimetry::BT2020_YCC.0)
}

pub(super) fn luminance(blocks: &DataBlocks) -> Option<Luminance> {
    let from_cta = blocks.cta.iter().filter_map(|block| match block {
        cta::DataBlock::HdrStatic(hdr) => Some(Nits::of_cta(hdr)),
        _ => None,
    });
    let from_displayid = blocks.displayid.iter().filter_map(|block| match block {
        displayid::DataBlock::Parameters2(panel) => Some(Nits::of_displayid(panel)),
        _ => None,
    });
    let from_dolby = dolby(blocks).map(|(_, [peak, black])| Nits([Some(peak), None, Some(black)]));
    let mut stated = from_cta.chain(from_displayid).chain(from_dolby).map(Nits::plausible);
    let Nits([max_nits, max_average_nits, min_nits]) = stated.find(|nits| nits.0 != [None; 3])?;
    Some(Luminance { max_nits, max_average_nits, min_nits })
}

/// A television gives the primaries of its SDR picture in the base block, and its panel's only here.
pub(super) fn hdr_primaries(blocks: &DataBlocks) -> Option<Primaries> {
    dolby(blocks).map(|(primaries, _)| primaries).find(|it| !implausible::is_bad_gamut(it))
}

/// The gamut, and the luminance of white and of black. The later versions imply the white point.
fn dolby(blocks: &DataBlocks) -> impl Iterator<Item = (Primaries, [f64; 2])> {
    const D65: [f64; 2] = [0.3127, 0.329];
    let with_d65 = |[red, green, blue]: [[f64; 2]; 3]| Primaries { red, green, blue, white: D65 };
    blocks.cta.iter().filter_map(move |block| {
        let cta::DataBlock::DolbyVision(vision) = block else { return None };
        let vision: &DolbyVision = vision;
        match vision {
            DolbyVision::V0(it) => Some((it.primaries, [it.max_nits, it.min_nits])),
            DolbyVision::V1(it) => Some((with_d65(it.rgb), [it.max_nits, it.min_nits])),
            DolbyVision::V2(it) => Some((with_d65(it.rgb), [it.max_nits, it.min_nits])),
            DolbyVision::Later(_) => None,
        }
    })
}

pub(super) fn max_bits(
    in_base: Option<u32>,
    hdmi: Option<&HdmiSupport>,
    blocks: &DataBlocks,
) -> Option<u32> {
    let by_hdmi =
        hdmi.map(|hdmi| hdmi.deep_color_bits.iter().max().map_or(8, |per_pixel| per_pixel / 3));
    let most = |depths: &[Numbers]| depths.iter().flat_map(|depths| depths.iter()).max();
    let by_displayid = blocks.displayid.iter().filter_map(|block| match block {
        // A field that was left at zero reads as one bit.
        displayid::DataBlock::Parameters(panel) => {
            Some(panel.overall_bits_per_color.max(panel.native_bits_per_color))
                .filter(|&bits| bits >= 6)
        }
        displayid::DataBlock::Parameters2(panel) => panel.native_bits_per_color,
        displayid::DataBlock::Interface(link) => {
            most(&[link.rgb_bits, link.ycbcr444_bits, link.ycbcr422_bits])
        }
        displayid::DataBlock::InterfaceFeatures(link) => {
            most(&[link.rgb_bits, link.ycbcr444_bits, link.ycbcr422_bits, link.ycbcr420_bits])
        }
        _ => None,
    });
    in_base.max(by_hdmi).max(by_displayid.max())
}

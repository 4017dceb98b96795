//! Announces HDR10, and sets the luminance.

use libm::{log2, pow, sqrt};

use super::draft::{DataBlock, Draft, cta_flag};
use super::{Editor, Error, placement};
use crate::edid::base::{Base, Input};
use crate::edid::cta::{self, Colorimetry, ColorimetrySupport, Eotfs, Hdmi, HdrStatic};
use crate::edid::displayid::{DisplayInterface, InterfaceFeatures};
use crate::edid::{Edid, Version};

/// The end of the perceptual quantizer's curve.
const MAX_NITS: f64 = 10_000.0;

pub(super) fn add(editor: &mut Editor) -> Result<(), Error> {
    let has_changed = editor.revise(|draft, edid| {
        ensure_metadata(draft, edid);
        draft.set_bits(HdrStatic::eotfs, Eotfs::SDR.bits() | Eotfs::PQ.bits());
        draft.set_bits(HdrStatic::metadata_types, 1);
        bt2020(draft, edid);
        ten_bits(draft, edid);
    })?;
    match has_changed {
        true => editor.done.push("added HDR10 with BT.2020".into()),
        false => editor.cautions.push("HDR10 is there already".into()),
    }
    let monitor = editor.monitor();
    if monitor.hdmi.is_none() && monitor.bits_per_color.is_none() {
        editor.cautions.push(
            "this EDID has no place to announce 10 bits, so a source may offer no HDR".into(),
        );
    }
    Ok(())
}

fn ensure_metadata(draft: &mut Draft, edid: &Edid) {
    const EXTENDED_TAG: u8 = 6;
    if !draft.has(cta::kind::HdrStatic) {
        placement::add_data(
            draft,
            edid,
            DataBlock::cta(cta::tag::EXTENDED, &[EXTENDED_TAG, Eotfs::SDR.bits() as u8, 1]),
        );
    }
}

fn bt2020(draft: &mut Draft, edid: &Edid) {
    const EXTENDED_TAG: u8 = 5;
    if !draft.has(cta::kind::Colorimetry) {
        placement::add_data(draft, edid, DataBlock::cta(cta::tag::EXTENDED, &[EXTENDED_TAG, 0, 0]));
    }
    let has_ycbcr = draft.ctas().any(|cta| cta.flags & cta_flag::YCBCR != 0);
    let spaces =
        Colorimetry::BT2020_RGB.bits() | if has_ycbcr { Colorimetry::BT2020_YCC.bits() } else { 0 };
    draft.set_bits(ColorimetrySupport::colorimetry, spaces);
}

fn ten_bits(draft: &mut Draft, edid: &Edid) {
    const BASE_DEPTH: u32 = 0x70;
    const BASE_10_BITS: u32 = 0x30;
    const HDMI_30_BITS: u32 = 0x10;
    const DISPLAYID_10_BITS: u32 = 0x04;
    if let Input::Digital(input) = &edid.base().input
        && draft.version() >= Version::EDID_1_4
        && input.bits_per_color < Some(10)
    {
        Base::input.write_bits(&mut draft.head, BASE_DEPTH, BASE_10_BITS);
    }
    draft.edit_data(|block| block.grow_to(Hdmi::deep_color_bits));
    draft.set_bits(Hdmi::deep_color_bits, HDMI_30_BITS);
    draft.set_bits(DisplayInterface::rgb_bits, DISPLAYID_10_BITS);
    draft.set_bits(InterfaceFeatures::rgb_bits, DISPLAYID_10_BITS);
}

pub(super) fn luminance(
    editor: &mut Editor,
    [peak, average, black]: [f64; 3],
) -> Result<(), Error> {
    if !(51.0 <= average && average <= peak && peak <= MAX_NITS) {
        return Err(Error::Invalid(
            "the peak and the average are from 51 to 10000 nits, and the peak is the higher".into(),
        ));
    }
    if !(0.0..=peak / 100.0).contains(&black) {
        return Err(Error::Invalid(format!(
            "with a peak of {peak} nits, black is from 0 to {}",
            peak / 100.0
        )));
    }
    // Black is stored as a share of the peak that is stored. Its code 0 says nothing.
    let stored_peak = 50.0 * pow(2.0, f64::from(code(peak)) / 32.0);
    let black_code =
        (255.0 * sqrt(100.0 * black / stored_peak)).round().max((black > 0.0).into()) as u8;
    editor.revise(|draft, edid| {
        ensure_metadata(draft, edid);
        draft.edit_kind(&[cta::kind::HdrStatic], |block| {
            block.grow_to(HdrStatic::min_nits);
            block.field_mut(HdrStatic::max_nits).fill(code(peak));
            block.field_mut(HdrStatic::max_average_nits).fill(code(average));
            block.field_mut(HdrStatic::min_nits).fill(black_code);
        });
    })?;
    let stored = editor.monitor().luminance;
    let [peak, average, black] = stored
        .map_or([None; 3], |nits| [nits.max_nits, nits.max_average_nits, nits.min_nits])
        .map(Option::unwrap_or_default);
    editor.done.push(format!("set the luminance to {peak:.0} nits at the peak, {average:.0} on average and {black:.3} for black"));
    Ok(())
}

/// The nearest step of CTA-861's scale that the curve reaches.
fn code(nits: f64) -> u8 {
    let steps = |nits: f64| 32.0 * log2(nits / 50.0);
    steps(nits).round().min(steps(MAX_NITS).floor()) as u8
}

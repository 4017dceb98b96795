//! Announces HDR10, and sets the luminance.

use libm::{exp2, log2, sqrt};

use super::draft::{DataBlock, Draft, cta_flag};
use super::{Editor, Error, placement};
use crate::edid::base::{Base, Input};
use crate::edid::cta::{self, Colorimetry, ColorimetrySupport, Eotfs, Hdmi, HdrStatic};
use crate::edid::displayid::{DisplayInterface, InterfaceFeatures};
use crate::edid::{Edid, Version};
use crate::monitor::{HdrFormats, Luminance};

/// This is the highest luminance that the PQ transfer curve can express.
const MAX_NITS: f64 = 10_000.0;
/// This is the lowest peak luminance that CTA-861 can encode.
const MIN_NITS: f64 = 51.0;

pub(super) fn add(editor: &mut Editor) -> Result<(), Error> {
    let before = editor.monitor();
    let is_hidden = before.hdr_formats.contains(HdrFormats::HDR10)
        && !has_own(&Draft::from_edid(&editor.edid()), cta::kind::HdrStatic);
    let has_changed = editor.revise(|draft, edid| {
        ensure_metadata(draft, edid);
        if let Some(nits) = before.luminance.filter(|_| is_hidden) {
            fill_luminance(draft, nits);
        }
        draft.set_bits(HdrStatic::eotfs, Eotfs::SDR.bits() | Eotfs::PQ.bits());
        draft.set_bits(HdrStatic::metadata_types, 1);
        bt2020(draft, edid, before.colorimetry);
        ten_bits(draft, edid);
    })?;
    match has_changed {
        true if is_hidden => {
            editor.done.push("copied HDR10 from DisplayID into a CTA extension".into())
        }
        true => editor.done.push("added HDR10 with BT.2020".into()),
        false => editor.caution("HDR10 is there already"),
    }
    let monitor = editor.monitor();
    if monitor.hdmi.is_none() && monitor.bits_per_color.is_none() {
        editor.caution("this EDID has no place to announce 10 bits, so a source may offer no HDR");
    }
    Ok(())
}

fn has_own(draft: &Draft, kind: &str) -> bool {
    draft.ctas().any(|cta| cta.has(kind))
}

/// Most compositors look for HDR only in a CTA extension. If that lacks a data block of this kind,
/// it gets a copy of the one in DisplayID, or else a new one with this payload.
fn ensure_own(draft: &mut Draft, edid: &Edid, kind: &str, payload: &[u8]) {
    if !has_own(draft, kind) {
        let nested = draft.data().find(|block| block.kind() == kind && block.is_whole());
        let block = nested.unwrap_or_else(|| DataBlock::cta(cta::tag::EXTENDED, payload));
        placement::add_data(draft, edid, block);
    }
}

fn ensure_metadata(draft: &mut Draft, edid: &Edid) {
    const EXTENDED_TAG: u8 = 6;
    ensure_own(draft, edid, cta::kind::HdrStatic, &[EXTENDED_TAG, Eotfs::SDR.bits() as u8, 1]);
}

/// Writes the luminance into any HDR metadata that states no peak.
fn fill_luminance(draft: &mut Draft, nits: Luminance) {
    let Some(peak) = nits.max_nits.filter(|&peak| peak >= MIN_NITS) else { return };
    let nits = [peak, nits.max_average_nits.unwrap_or(0.0), nits.min_nits.unwrap_or(0.0)];
    draft.edit_kind(&[cta::kind::HdrStatic], |block| {
        if matches!(block.field_mut(HdrStatic::max_nits), [] | [0]) {
            write_luminance(block, nits);
        }
    });
}

fn bt2020(draft: &mut Draft, edid: &Edid, stated: Colorimetry) {
    const EXTENDED_TAG: u8 = 5;
    // The bit for sRGB is left out, because it would have to agree with the base block's.
    let [low, high, ..] = (stated.bits() & !Colorimetry::SRGB.bits()).to_le_bytes();
    ensure_own(draft, edid, cta::kind::Colorimetry, &[EXTENDED_TAG, low, high]);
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
    if !(MIN_NITS <= average && average <= peak && peak <= MAX_NITS) {
        return Err(Error::Invalid(
            "the peak and the average must be from 51 to 10000 nits, and the average may not exceed the peak".into(),
        ));
    }
    let most = peak / 100.0;
    if !(0.0..=most).contains(&black) {
        return Err(Error::Invalid(format!(
            "with a peak of {peak} nits, black must be from 0 to {most}"
        )));
    }
    editor.revise(|draft, edid| {
        ensure_metadata(draft, edid);
        draft.edit_kind(&[cta::kind::HdrStatic], |block| {
            write_luminance(block, [peak, average, black])
        });
    })?;
    let stored = editor.monitor().luminance;
    let [peak, average, black] = stored
        .map_or([None; 3], |nits| [nits.max_nits, nits.max_average_nits, nits.min_nits])
        .map(Option::unwrap_or_default);
    editor.done.push(format!("set the luminance to {peak:.0} nits at the peak, {average:.0} on average and {black:.3} for black"));
    Ok(())
}

fn write_luminance(block: &mut DataBlock, [peak, average, black]: [f64; 3]) {
    block.grow_to(HdrStatic::min_nits);
    // The kernel reads the luminance only if static metadata of type 1 is set.
    block.set_bits(HdrStatic::metadata_types, 1);
    block.field_mut(HdrStatic::max_nits).fill(code(peak));
    block.field_mut(HdrStatic::max_average_nits).fill(code(average));
    block.field_mut(HdrStatic::min_nits).fill(black_code(black, code(peak)));
}

/// Returns the nearest code on CTA-861's luminance scale.
pub(super) fn peak_code(nits: f64) -> u8 {
    (32.0 * log2(nits / 50.0)).round() as u8
}

/// Returns the nearest code that does not exceed the range of the PQ curve.
fn code(nits: f64) -> u8 {
    peak_code(nits).min(peak_code(MAX_NITS) - 1)
}

/// The black level is stored as a fraction of the stored peak. The code 0 means that it is not
/// stated.
pub(super) fn black_code(nits: f64, peak_code: u8) -> u8 {
    let peak = 50.0 * exp2(f64::from(peak_code) / 32.0);
    (255.0 * sqrt(100.0 * nits / peak)).round().max((nits > 0.0).into()) as u8
}

//! Drops audio, HDR or YCbCr, from every place that announces it.

use super::Image;
use crate::edid::base::Input;
use crate::edid::cta::DataBlock;
use crate::edid::{Block, Edid, Version};

/// Where one capability is announced.
struct Places {
    name: &'static str,
    /// Whether a CTA data block goes whole.
    is_about: fn(&DataBlock) -> bool,
    /// Bits in byte 3 of a CTA block.
    cta_flags: u8,
    /// Bits in a CTA or DisplayID data block: its kind, the field, and a mask for the field's first byte.
    bits: &'static [(&'static str, &'static str, u8)],
}

pub(super) fn drop_audio(image: &mut Image) {
    let places = Places {
        name: "audio",
        is_about: |block| {
            matches!(
                block,
                DataBlock::Audio(_)
                    | DataBlock::SpeakerAllocation(_)
                    | DataBlock::HdmiAudio(_)
                    | DataBlock::Room(_)
                    | DataBlock::SpeakerLocations(_)
                    | DataBlock::DolbyAudio(_)
                    | DataBlock::VendorAudio(_)
            )
        },
        cta_flags: 0x40,
        bits: &[
            ("interface-features", "audio_rates_hz", 0xe0),
            ("display-parameters", "features", 0x80),
        ],
    };
    drop_all(image, &places, Vec::new());
}

pub(super) fn drop_hdr(image: &mut Image) {
    let places = Places {
        name: "HDR",
        is_about: |block| {
            matches!(
                block,
                DataBlock::HdrStatic(_)
                    | DataBlock::HdrDynamic(_)
                    | DataBlock::Hdr10Plus(_)
                    | DataBlock::DolbyVision(_)
                    | DataBlock::ToneMapping(_)
            )
        },
        cta_flags: 0,
        bits: &[("interface-features", "color_spaces", 0x40), ("amd-freesync", "features", 0x02)],
    };
    drop_all(image, &places, Vec::new());
}

pub(super) fn drop_ycbcr(image: &mut Image) {
    let places = Places {
        name: "YCbCr",
        is_about: |block| matches!(block, DataBlock::Ycbcr420Video(_) | DataBlock::Ycbcr420Map(_)),
        cta_flags: 0x30,
        bits: &[
            ("hdmi", "deep_color_ycbcr444", 0x08),
            ("hdmi-forum", "deep_color_420_bits", 0x07),
            ("hdmi-forum-sink-capability", "deep_color_420_bits", 0x07),
            ("colorimetry", "colorimetry", 0x6f),
            ("video-format", "prefers_fractional_rates", 0x80),
            ("interface-features", "ycbcr444_bits", 0xff),
            ("interface-features", "ycbcr422_bits", 0xff),
            ("interface-features", "ycbcr420_bits", 0xff),
            ("display-interface", "ycbcr444_bits", 0xff),
            ("display-interface", "ycbcr422_bits", 0xff),
        ],
    };
    let edid = image.edid();
    let base = edid.base();
    // Elsewhere these bits of the base block say how the display makes colour.
    let has_encodings =
        matches!(base.input, Input::Digital(_)) && base.version >= Version::EDID_1_4;
    let features = edid.blocks()[0].field("features").filter(|_| has_encodings);
    drop_all(image, &places, features.map(|field| (field.start, 0x18)).into_iter().collect());
}

fn drop_all(image: &mut Image, places: &Places, mut masks: Vec<(usize, u8)>) {
    let before = image.bytes.clone();
    let edid = image.edid();
    masks.extend(bits(&edid, places));
    let blocks = edid.cta_data_blocks().filter(|part| (places.is_about)(&part.content));
    let blocks: Vec<_> = blocks.map(|part| part.range()).collect();

    masks.into_iter().for_each(|(offset, mask)| image.bytes[offset] &= !mask);
    blocks.into_iter().rev().for_each(|block| image.cut(block));
    match image.bytes == before {
        true => image.cautions.push(format!("there is no {} to drop", places.name)),
        false => image.done.push(format!("dropped {}", places.name)),
    }
}

fn bits(edid: &Edid, places: &Places) -> Vec<(usize, u8)> {
    let cta = edid.blocks().iter().filter(|block| matches!(block.content, Block::Cta(_)));
    let mut masks: Vec<_> = cta.map(|block| (block.offset + 3, places.cta_flags)).collect();
    for &(kind, field, mask) in places.bits {
        let in_cta = edid
            .cta_data_blocks()
            .filter(|part| part.content.kind() == kind)
            .map(|part| part.field(field));
        let in_displayid = edid.displayid_data_blocks().filter(|part| part.content.kind() == kind);
        let fields = in_cta.chain(in_displayid.map(|part| part.field(field))).flatten();
        masks.extend(fields.map(|field| (field.start, mask)));
    }
    masks
}

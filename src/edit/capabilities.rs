//! Drops audio, HDR or YCbCr, from every place that announces it.

use super::draft::{DataBlock, Draft, at, cta_flag};
use super::{Editor, Error};
use crate::edid::base::Input;
use crate::edid::displayid::{ColorSpaces, Eotf};
use crate::edid::{Edid, Version};

/// Where one capability is announced.
pub(super) struct Places {
    name: &'static str,
    /// The kinds of data block that go whole.
    pub kinds: &'static [&'static str],
    cta_flags: u8,
    /// Bits of the base block's features, where those are about encodings.
    encodings: u8,
    /// Bits in a data block: its kind, the field, and a mask for the field's first byte.
    bits: &'static [(&'static str, &'static str, u8)],
    /// What else there is to do in DisplayID's interface features.
    interface: fn(&mut DataBlock),
}

pub(super) const AUDIO: Places = Places {
    name: "audio",
    kinds: &[
        "audio",
        "speaker-allocation",
        "hdmi-audio",
        "room-configuration",
        "speaker-location",
        "dolby-audio",
        "vendor-audio",
    ],
    cta_flags: cta_flag::BASIC_AUDIO,
    encodings: 0,
    bits: &[
        ("interface-features", "audio_rates_hz", 0xe0),
        ("display-parameters", "features", 0x80),
    ],
    interface: |_| {},
};

pub(super) const HDR: Places = Places {
    name: "HDR",
    kinds: &[
        "hdr-static-metadata",
        "hdr-dynamic-metadata",
        "hdr10-plus",
        "dolby-vision",
        "hdmi-forum-tone-mapping",
    ],
    cta_flags: 0,
    encodings: 0,
    bits: &[("amd-freesync", "features", 0x02)],
    interface: to_sdr,
};

pub(super) const YCBCR: Places = Places {
    name: "YCbCr",
    kinds: &["ycbcr420-video", "ycbcr420-capability-map"],
    cta_flags: cta_flag::YCBCR,
    encodings: 0x18,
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
    interface: |_| {},
};

pub(super) fn drop(editor: &mut Editor, places: &Places) -> Result<(), Error> {
    match editor.revise(|draft, edid| places.clear(draft, edid))? {
        true => editor.done.push(format!("dropped {}", places.name)),
        false => editor.cautions.push(format!("there is no {} to drop", places.name)),
    }
    Ok(())
}

impl Places {
    fn clear(&self, draft: &mut Draft, edid: &Edid) {
        // Elsewhere these bits of the base block say how the display makes colour.
        if matches!(edid.base().input, Input::Digital(_)) && draft.version() >= Version::EDID_1_4 {
            draft.head[at::FEATURES] &= !self.encodings;
        }
        draft.ctas_mut().for_each(|cta| cta.flags &= !self.cta_flags);
        draft.edit_kind(self.kinds, DataBlock::remove);
        draft.edit_kind(&["interface-features"], self.interface);
        for &(kind, field, mask) in self.bits {
            draft.edit_kind(&[kind], |block| {
                block.field_mut(field).iter_mut().take(1).for_each(|byte| *byte &= !mask)
            });
        }
    }
}

/// Each colour space that came with an HDR curve stays, with the curve of its own standard.
fn to_sdr(features: &mut DataBlock) {
    let [sdr, hdr] = [ColorSpaces::BT2020, ColorSpaces::BT2020_PQ].map(|space| space.bits() as u8);
    let usual = &mut features.field_mut("color_spaces")[0];
    if *usual & hdr != 0 {
        *usual = *usual & !hdr | sdr;
    }
    for pair in features.field_mut("more_color_spaces").iter_mut().skip(1) {
        if [Eotf::PQ, Eotf::HLG].contains(&Eotf((*pair & 0xf).into())) {
            *pair = *pair & 0xf0 | *pair >> 4;
        }
    }
}

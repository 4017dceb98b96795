//! Drops audio, HDR or YCbCr, from every place that announces it.

use super::draft::{DataBlock, Draft, at, cta_flag};
use super::{Editor, Error};
use crate::edid::base::Input;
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
    bits: &[("interface-features", "color_spaces", 0x40), ("amd-freesync", "features", 0x02)],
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
        for &(kind, field, mask) in self.bits {
            draft.edit_kind(&[kind], |block| {
                block.field_mut(field).iter_mut().take(1).for_each(|byte| *byte &= !mask)
            });
        }
    }
}

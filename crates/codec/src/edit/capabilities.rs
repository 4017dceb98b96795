//! Drops audio, HDR or YCbCr, from every place that announces it.

use super::draft::{DataBlock, Draft, cta_flag};
use super::{Editor, Error};
use crate::edid::base::Input;
use crate::edid::cta::{Amd, ColorimetrySupport, Hdmi, HdmiForum, VideoFormat};
use crate::edid::displayid::{ColorSpaces, DisplayInterface, Eotf, InterfaceFeatures, Parameters};
use crate::edid::layout::Field;
use crate::edid::{Edid, Version, cta, displayid};

/// Where one capability is announced.
pub(super) struct Places {
    name: &'static str,
    /// The kinds of data block that are removed entirely.
    pub kinds: &'static [&'static str],
    cta_flags: u8,
    /// The bits to clear in the base block's feature byte, if that byte describes colour encodings.
    encodings: u32,
    /// The bits to clear in data blocks, each given as a field and a mask.
    bits: &'static [(Field, u32)],
    /// Makes any further change that DisplayID's interface features need.
    interface: fn(&mut DataBlock),
}

pub(super) const AUDIO: Places = Places {
    name: "audio",
    kinds: &[
        cta::kind::Audio,
        cta::kind::SpeakerAllocation,
        cta::kind::HdmiAudio,
        cta::kind::Room,
        cta::kind::SpeakerLocations,
        cta::kind::DolbyAudio,
        cta::kind::VendorAudio,
    ],
    cta_flags: cta_flag::BASIC_AUDIO,
    encodings: 0,
    bits: &[(InterfaceFeatures::audio_rates_hz, 0xe0), (Parameters::features, 0x80)],
    interface: |_| {},
};

pub(super) const HDR: Places = Places {
    name: "HDR",
    kinds: &[
        cta::kind::HdrStatic,
        cta::kind::HdrDynamic,
        cta::kind::Hdr10Plus,
        cta::kind::DolbyVision,
        cta::kind::ToneMapping,
    ],
    cta_flags: 0,
    encodings: 0,
    bits: &[(Amd::features, 0x02)],
    interface: to_sdr,
};

pub(super) const YCBCR: Places = Places {
    name: "YCbCr",
    kinds: &[cta::kind::Ycbcr420Video, cta::kind::Ycbcr420Map],
    cta_flags: cta_flag::YCBCR,
    encodings: 0x18,
    bits: &[
        (Hdmi::deep_color_ycbcr444, 0x08),
        (HdmiForum::deep_color_420_bits, 0x07),
        (ColorimetrySupport::colorimetry, 0x6f),
        (VideoFormat::prefers_fractional_rates, 0x80),
        (InterfaceFeatures::ycbcr444_bits, 0xff),
        (InterfaceFeatures::ycbcr422_bits, 0xff),
        (InterfaceFeatures::ycbcr420_bits, 0xff),
        (DisplayInterface::ycbcr444_bits, 0xff),
        (DisplayInterface::ycbcr422_bits, 0xff),
    ],
    interface: |_| {},
};

pub(super) fn drop(editor: &mut Editor, places: &Places) -> Result<(), Error> {
    match editor.revise(|draft, edid| places.clear(draft, edid))? {
        true => editor.done.push(format!("dropped {}", places.name)),
        false => editor.caution(format!("there is no {} to drop", places.name)),
    }
    Ok(())
}

impl Places {
    fn clear(&self, draft: &mut Draft, edid: &Edid) {
        // In an analog EDID, or one before 1.4, these bits give the display's colour type instead.
        if matches!(edid.base().input, Input::Digital(_)) && draft.version() >= Version::EDID_1_4 {
            draft.set_features(self.encodings, false);
        }
        draft.ctas_mut().for_each(|cta| cta.flags &= !self.cta_flags);
        draft.edit_kind(self.kinds, DataBlock::remove);
        draft.edit_kind(&[displayid::kind::InterfaceFeatures], self.interface);
        self.bits.iter().for_each(|&(field, mask)| draft.clear_bits(field, mask));
    }
}

/// A colour space that was listed with an HDR transfer curve stays listed, but with the curve of
/// its own standard.
fn to_sdr(features: &mut DataBlock) {
    let [sdr, hdr] = [ColorSpaces::BT2020, ColorSpaces::BT2020_PQ].map(|space| space.bits() as u8);
    let usual = &mut features.field_mut(InterfaceFeatures::color_spaces)[0];
    if *usual & hdr != 0 {
        *usual = *usual & !hdr | sdr;
    }
    for pair in features.field_mut(InterfaceFeatures::more_color_spaces).iter_mut().skip(1) {
        if [Eotf::PQ, Eotf::HLG].contains(&Eotf((*pair & 0xf).into())) {
            *pair = *pair & 0xf0 | *pair >> 4;
        }
    }
}

//! The HDMI Forum's data blocks, from HDMI 2.0 on.

use super::hdmi::DEEP_COLOR_BITS;
use crate::edid::Numbers;
use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::color::{self, Primaries};
use crate::edid::layout::{codes, flags, layout};

layout! {
    /// What HDMI 2.0 and later add: the Sink Capability Data Structure.
    pub struct HdmiForum from b needs 4 {
        /// The version of the structure.
        version[0]: u32 = b.num(),
        /// The highest TMDS character rate, if over 340 MHz.
        max_tmds_mhz[1]: Option<u32> = nonzero(b.num() * 5),
        /// Abilities of the link, and 3D signalling.
        link[2]: LinkFeatures = LinkFeatures(b.num()),
        /// The highest fixed-rate link, over all lanes.
        max_frl_gbps[3]: Option<u32> = frl_gbps(b.bits(7, 4)),
        /// Whether the 4K formats may be sent by their CTA-861 codes with 3D signalling.
        uhd_vic[3]: bool = b.bit(3),
        /// The deep colour depths for YCbCr 4:2:0, as bits per pixel of 4:4:4.
        deep_color_420_bits[3]: Numbers = Numbers::new(b.num(), DEEP_COLOR_BITS),
        /// Abilities for games and film.
        features[4]: ForumFeatures = ForumFeatures(b.num()),
        /// The lowest variable refresh rate.
        vrr_min_hz[5]: Option<u32> = nonzero(b.bits(5, 0)),
        /// The highest variable refresh rate.
        vrr_max_hz[5..7]: Option<u32> = nonzero(b.bits(7, 6) << 8 | b.bits(15, 8)),
        /// Whether quick media switching goes down to the lowest variable rate.
        qms_to_vrr_min[7]: bool = b.bit(4),
        /// Whether quick media switching goes up to the highest variable rate.
        qms_to_vrr_max[7]: bool = b.bit(5),
        /// Display stream compression.
        dsc[7..10]: Option<Box<Dsc>> = (b.le() & !0x30 != 0).then(|| Dsc::read(b).into()),
    }

    /// Display stream compression over HDMI.
    pub struct Dsc from b {
        /// Whether it takes VESA DSC 1.2a. Without that the rest has no use.
        supported[0]: bool = b.bit(7),
        /// Whether it takes compressed 4:2:0.
        native_420[0]: bool = b.bit(6),
        /// Whether it takes any bit rate, in sixteenths of a bit per pixel.
        any_bpp[0]: bool = b.bit(3),
        /// The depths beyond 8.
        bits_per_color[0]: Numbers = Numbers::new(b.num(), &[10, 12, 16]),
        /// The highest fixed-rate link with compression.
        max_frl_gbps[1]: Option<u32> = frl_gbps(b.bits(7, 4)),
        /// The most slices in a line.
        max_slices[1]: Option<u32> = slices(b).map(|(count, _)| count),
        /// The highest pixel clock of a slice.
        max_slice_mhz[1]: Option<u32> = slices(b).map(|(_, mhz)| mhz),
        /// The most bytes in a line of chunks.
        max_chunk_bytes[2]: Option<u32> = nonzero(b.bits(5, 0)).map(|more| 1024 * (more + 1)),
    }

    /// The true number of extension blocks, for sources that can read more than one.
    pub struct ExtensionOverride from b needs 1 {
        /// The number.
        extension_count[0]: u32 = b.num(),
    }

    /// Source-based tone mapping.
    pub struct ToneMapping from b in all needs 1 {
        /// The version.
        version[0]: u32 = b.bits(3, 0),
        /// The generic reference display that it follows.
        generic_model[0]: GenericModel = GenericModel(b.bits(6, 5)),
        /// Its own reference display.
        display_model[1..]: Option<DisplayModel> = all.bit(7).then(|| DisplayModel::read(b)),
    }

    /// The reference display that a source maps its tones to.
    pub struct DisplayModel from b in all {
        /// The peak of the HDR Gaming Interest Group's model that it follows.
        hgig_peak_nits[0]: Option<u32> = [0, 600, 1000, 4000, 10_000].get(b.bits(2, 0) as usize).copied().and_then(nonzero),
        /// Whether the source should use the group's calibration.
        use_hgig[0]: bool = b.bit(4),
        /// Whether tones are mapped by the largest of red, green and blue.
        max_rgb[0]: bool = b.bit(5),
        /// The gamut.
        gamut[0]: ModelGamut = ModelGamut(b.bits(7, 6)),
        /// The gamut, where it is explicit.
        primaries[1..17]: Option<Primaries> = (all.bits(7, 6) == 0 && b.len() == 16).then(|| {
            Primaries::from_fn(|index| b.at(4 * index..).le_pair().map(|code| f64::from(code) / 50_000.0))
        }),
        /// Its brightness, unless the group's model gives it.
        brightness[1..]: Option<ModelBrightness> = b.at(if all.bits(7, 6) == 0 { 16 } else { 0 }..)
            .present()
            .filter(|_| all.bits(2, 0) == 0)
            .map(ModelBrightness::read),
    }

    /// The brightness of a reference display.
    pub struct ModelBrightness from b {
        /// Black, with a tenth of the picture lit.
        min_nits[0]: f64 = color::pq_nits(b.num() << 1),
        /// The peak of a whole frame.
        full_frame_nits[1]: f64 = color::pq_nits(b.num() << 4),
        /// Further peaks: the percentage of the picture that is lit, and its nits.
        peaks[2..10]: Vec<[f64; 2]> = b.records(2).map(peak).collect(),
    }
}

flags! {
    /// Abilities of an HDMI 2 link.
    pub struct LinkFeatures {
        7: "scdc", 6: "scdc-read-request", 5: "cable-status", 4: "color-content-bpc",
        3: "scrambling-below-340", 2: "3d-independent-view", 1: "3d-dual-view", 0: "3d-osd-disparity",
    }

    /// Abilities of HDMI 2.1.
    pub struct ForumFeatures {
        7: "fapa-end-extended", 6: "quick-media-switching", 5: "m-delta", 4: "cinema-vrr",
        3: "negative-m-vrr", 2: "fast-vactive", 1 ALLM: "allm", 0: "fapa-start-location",
    }
}

codes! {
    /// A generic reference display.
    pub struct GenericModel { 0: "none", 1: "sdr", 2: "hdr" }

    /// The gamut of a reference display.
    pub struct ModelGamut { 0: "explicit", 1: "bt709", 2: "st-2113", 3: "bt2020" }
}

fn frl_gbps(code: u32) -> Option<u32> {
    [9, 18, 24, 32, 40, 48, 64, 80, 96].get(code.checked_sub(1)? as usize).copied()
}

fn slices(b: Bytes) -> Option<(u32, u32)> {
    const SLICES: [(u32, u32); 7] =
        [(1, 340), (2, 340), (4, 340), (8, 340), (8, 400), (12, 400), (16, 400)];
    SLICES.get(b.bits(3, 0).checked_sub(1)? as usize).copied()
}

fn peak(b: Bytes) -> [f64; 2] {
    let percent = f64::from(b.bits(7, 2)) / 64.0 * 100.0 / 10f64.powi(b.bits(1, 0) as i32);
    [percent, color::pq_nits(b.bits(15, 8) << 4)]
}

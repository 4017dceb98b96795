//! High dynamic range (CTA-861-I, sections 7.5.13 and 7.5.14, and annex S).

use crate::edid::bytes::{Bytes, set_bits};
use crate::edid::color;
use crate::edid::layout::{codes, flags, layout};

layout! {
    /// The transfer functions, and the luminance that content should be made for.
    pub struct HdrStatic from b in all needs 2 {
        /// The transfer functions.
        eotfs[0]: Eotfs = Eotfs(b.num()),
        /// The types of static metadata, from 1.
        metadata_types[1]: Vec<u32> = set_bits(b.num()).map(|bit| bit + 1).collect(),
        /// The brightest highlight.
        max_nits[2]: Option<f64> = color::max_nits(b.u8()),
        /// The brightest whole frame.
        max_average_nits[3]: Option<f64> = color::max_nits(b.u8()),
        /// The darkest black.
        min_nits[4]: Option<f64> = color::min_nits(b.u8(), all.get(2)),
    }

    /// The kinds of metadata that may change from scene to scene.
    pub struct HdrDynamic from b needs 3 {
        /// The kinds.
        types[0..]: Vec<DynamicMetadata> =
            b.sized_records(|b| 1 + b.num() as usize).filter(|b| b.len() >= 3).map(DynamicMetadata::read).collect(),
    }

    /// One kind of dynamic metadata.
    pub struct DynamicMetadata from b in all {
        /// The standard that defines it.
        standard[1..3]: DynamicStandard = DynamicStandard(b.le()),
        /// Its version.
        version[3]: Option<u32> = b.present().map(|b: Bytes| b.bits(3, 0)),
        /// The parts of ETSI TS 103 433, from its version 1.
        sl_hdr[3]: SlHdr = SlHdr(if all.bits(23, 8) == 2 && b.bits(3, 0) >= 1 { b.bits(6, 4) } else { 0 }),
    }

    /// Support for HDR10+.
    pub struct Hdr10Plus from b needs 1 {
        /// The version of the metadata.
        application_version[0]: u32 = b.bits(1, 0),
        /// A step on HDR10+'s scale of luminance, for a whole frame.
        full_frame_peak_index[0]: u32 = b.bits(3, 2),
        /// A step on HDR10+'s scale of luminance, for a highlight.
        peak_index[0]: u32 = b.bits(7, 4),
    }
}

flags! {
    /// Electro-optical transfer functions.
    pub struct Eotfs { 0 SDR: "sdr-gamma", 1 HDR_GAMMA: "hdr-gamma", 2 PQ: "pq", 3 HLG: "hlg" }

    /// The parts of single-layer HDR.
    pub struct SlHdr { 0: "sl-hdr1", 1: "sl-hdr2", 2: "sl-hdr3" }
}

codes! {
    /// A standard of dynamic metadata.
    pub struct DynamicStandard {
        1: "st-2094-10", 2: "ts-103-433", 3: "h.265-color-remapping", 4: "st-2094-40",
        256: "graphics-overlay",
    }
}

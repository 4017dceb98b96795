//! DisplayID's vendor data blocks.

use crate::edid::layout::{codes, layout};
use crate::edid::{Hex, Oui};

layout! {
    /// VESA's own: how a DisplayPort panel is fed.
    pub struct Vesa from b needs 8 {
        /// The standard that defines the rest.
        structure[6]: VesaStructure = VesaStructure(b.bits(2, 0)),
        /// Whether pixels are in the panel's own colour space by default, rather than in sRGB.
        native_color_by_default[6]: bool = b.bit(7),
        /// The pixels by which neighbouring segments overlap.
        overlap_pixels[7]: u32 = b.bits(3, 0),
        /// The number of segments that are fed side by side, if more than one.
        segments[7]: Option<u32> = [None, Some(2), Some(4), None][b.bits(6, 5) as usize],
        /// The bit rate of timings that are passed through compressed.
        dsc_bits_per_pixel[8..10]: Option<f64> =
            (b.len() == 2).then(|| f64::from(b.bits(5, 0) << 4 | b.bits(11, 8)) / 16.0),
    }

    /// Apple's, of which only the header is public.
    pub struct Apple<'a> from b needs 8 {
        /// What it holds: 1 is backlight data.
        data_type[6]: u32 = b.num(),
        /// The version of that.
        version[7]: u32 = b.num(),
        /// The rest.
        data[8..]: Hex<'a> = Hex(b.data),
    }

    /// A vendor's data block whose meaning is not public.
    pub struct VendorBlock<'a> from b {
        /// The vendor. In version 1 these bytes may be three letters.
        oui[3..6]: Oui = Oui::from_be(b),
        /// The rest.
        data[6..]: Hex<'a> = Hex(b.data),
    }
}

codes! {
    /// The standard behind VESA's vendor data block.
    pub struct VesaStructure { 0: "edp", 1: "displayport" }
}

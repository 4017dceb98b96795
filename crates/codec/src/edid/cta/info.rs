//! The InfoFrame and Product Information data blocks of CTA-861.

use crate::edid::bytes::Bytes;
use crate::edid::layout::{codes, layout};
use crate::edid::{Oui, text};

layout! {
    /// The InfoFrames that the display understands.
    pub struct InfoFrames from b in all needs 2 {
        /// How many vendor InfoFrames it takes at once, beyond the first.
        extra_vendor_frames[1]: u32 = b.num(),
        /// The InfoFrames, most wanted first.
        frames[2..]: Vec<InfoFrame> = b.at(all.bits(7, 5) as usize..).sized_records(frame_len).map(InfoFrame::read).collect(),
    }

    /// One kind of InfoFrame.
    pub struct InfoFrame from b in all {
        /// The kind.
        frame[0]: InfoFrameType = InfoFrameType(b.bits(4, 0)),
        /// The vendor of a vendor InfoFrame.
        oui[1..4]: Option<Oui> = is_vendor(all).then_some(Oui(b.le())),
    }

    /// The product, for a vendor that has no PNP id.
    pub struct ProductInformation from b needs 3 {
        /// The vendor.
        oui[0..3]: Oui = Oui::from_be(b),
        /// The version of this data block.
        version[3]: u32 = b.num(),
        /// The model.
        name[4..]: String = text::latin1(b),
    }
}

codes! {
    /// A kind of InfoFrame.
    pub struct InfoFrameType {
        1 VENDOR: "vendor", 2: "auxiliary-video", 3: "source-product", 4: "audio", 5: "mpeg-source",
        6: "ntsc-vbi", 7: "dynamic-range",
    }
}

fn is_vendor(descriptor: Bytes) -> bool {
    InfoFrameType(descriptor.bits(4, 0)) == InfoFrameType::VENDOR
}

fn frame_len(descriptor: Bytes) -> usize {
    descriptor.bits(7, 5) as usize + if is_vendor(descriptor) { 4 } else { 1 }
}

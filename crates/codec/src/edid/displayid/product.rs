//! Who made the display, and which one it is.

use crate::edid::bytes::Bytes;
use crate::edid::layout::layout;
use crate::edid::{Oui, Uuid, base, text};

layout! {
    /// The Product Identification data block.
    pub struct Product from b in all needs 15 {
        /// Three letters in version 1, an IEEE number in version 2.
        vendor[3..6]: String = vendor(b, all.u8()),
        /// The vendor's number for the product.
        product_code[6..8]: u32 = b.le(),
        /// The serial number, or a placeholder.
        serial_number[8..12]: u32 = b.le(),
        /// The week of manufacture.
        week[12]: Option<u32> = base::week(b),
        /// Whether `year` is that of the model rather than of manufacture.
        is_model_year[12]: bool = b.u8() == 0xff,
        /// The year.
        year[13]: u32 = 2000 + b.num(),
        /// The model.
        name[14..]: String = text::latin1(b.at(1..1 + b.num() as usize)),
    }

    /// A serial or a free text.
    pub struct TextBlock from b {
        /// The text, trimmed and without control characters.
        text[3..]: String = text::latin1(b),
    }

    /// The device that the display is part of.
    pub struct ContainerId from b needs 19 {
        /// Its UUID.
        container_id[3..19]: Uuid = Uuid::read(b),
    }
}

/// The tags of version 2 start at 0x20.
pub(super) fn vendor(b: Bytes, tag: u8) -> String {
    if tag < 0x20 { text::latin1(b) } else { Oui::from_be(b).to_string() }
}

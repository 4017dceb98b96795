//! The Localized String extension (LS-EXT release A).

use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::layout::layout;
use crate::edid::{PnpId, Version, text};

layout! {
    /// The display's names in other languages.
    pub struct LocalizedStrings from b {
        /// The version.
        version[1..3]: Version = Version::from_bytes(b),
        /// The version of Unicode.
        unicode_version[3..5]: String = format!("{}.{}", Version::from_nibbles(b), b.get(1)),
        /// The names in each language.
        tables[5..127]: Vec<StringTable> = b.sized_records(|b| b.num() as usize).map(StringTable::read).collect(),
    }

    /// The display's names in one language.
    pub struct StringTable from b in all {
        /// The country, by its number in ISO 3166.
        country[2..4]: Option<u32> = nonzero(b.bits(5, 0) << 8 | b.bits(15, 8)),
        /// The language, by its letters in ISO 639.
        language[4..6]: Option<String> =
            (!b.is_zero()).then(|| PnpId::read(b).as_str().replace('@', "").to_ascii_lowercase()),
        /// The vendor.
        vendor[6..]: String = string(b, 0, all.bits(10, 8)),
        /// The model.
        model[6..]: String = string(b, 1, all.bits(10, 8)),
        /// The serial.
        serial[6..]: String = string(b, 2, all.bits(10, 8)),
    }
}

/// The strings follow each other, each after its length, in UTF-8, UTF-16BE or UTF-32BE.
fn string(strings: Bytes, index: usize, encoding: u32) -> String {
    const INVALID: char = char::REPLACEMENT_CHARACTER;
    let Some(record) = strings.sized_records(|b| 1 + b.num() as usize).nth(index) else {
        return String::new();
    };
    let data = record.at(1..).data;
    match encoding {
        1 => {
            let units = data.as_chunks().0.iter().map(|&unit| u16::from_be_bytes(unit));
            text::clean(char::decode_utf16(units).map(|c| c.unwrap_or(INVALID)))
        }
        2 => {
            let units = data.as_chunks().0.iter().map(|&unit| u32::from_be_bytes(unit));
            text::clean(units.map(|unit| char::from_u32(unit).unwrap_or(INVALID)))
        }
        _ => text::clean(String::from_utf8_lossy(data).chars()),
    }
}

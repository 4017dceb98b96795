//! What the decoder refuses.

use super::framing::BLOCK_LEN;

/// The size of the largest EDID: 256 blocks.
pub const MAX_LEN: usize = 256 * BLOCK_LEN;

/// Why the bytes are not an EDID.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Fewer than 128 bytes.
    #[error("too short for an EDID: it has {0} bytes, and the first block alone has 128")]
    TooShort(usize),
    /// More than 32,768 bytes.
    #[error("too large for an EDID: more than 32768 bytes")]
    TooLarge,
    /// Nothing but `00`, or nothing but `FF`.
    #[error("no EDID: all bytes are {0:02X}, as from a blank or absent EEPROM")]
    Blank(u8),
    /// Fewer than six of the eight header bytes are right.
    #[error("no EDID: it does not start with the header 00 FF FF FF FF FF FF 00")]
    NoHeader,
    /// The 256-byte structure of 1997, which was withdrawn.
    #[error("this is EDID 2.0, a withdrawn format that is not supported")]
    Version2,
}

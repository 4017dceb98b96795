//! Checks what makes bytes an EDID, which is the header, the block count and the checksums.

pub use super::error::{Error, MAX_LEN};

/// The size of every block.
pub const BLOCK_LEN: usize = 128;

pub const HEADER: [u8; 8] = [0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00];
pub const EXTENSION_COUNT_AT: usize = 126;
/// The count of an HDMI Forum override, which must be the first data block of block 1.
const OVERRIDE_COUNT_AT: usize = BLOCK_LEN + 6;

/// The first byte of an extension block.
pub mod tag {
    pub const CTA: u8 = 0x02;
    pub const VIDEO_TIMINGS: u8 = 0x10;
    pub const DISPLAY_INFORMATION: u8 = 0x40;
    pub const LOCALIZED_STRINGS: u8 = 0x50;
    pub const DPVL: u8 = 0x60;
    pub const DISPLAYID: u8 = 0x70;
    pub const BLOCK_MAP: u8 = 0xf0;
    pub const MANUFACTURER: u8 = 0xff;
}

/// Refuses what cannot be an EDID.
pub fn check(bytes: &[u8]) -> Result<(), Error> {
    match bytes {
        _ if bytes.len() < BLOCK_LEN => Err(Error::TooShort(bytes.len())),
        _ if bytes.len() > MAX_LEN => Err(Error::TooLarge),
        // Real panels put any version after the header of EDID 1, and follow its layout.
        _ if has_header(bytes) => Ok(()),
        [fill @ (0x00 | 0xff), ..] if bytes.iter().all(|byte| byte == fill) => {
            Err(Error::Blank(*fill))
        }
        // EDID 2.0 has no header: it starts with its version, and its sum covers 256 bytes.
        [0x20, ..]
            if bytes.len() == BLOCK_LEN || bytes.get(..256).is_some_and(|all| sum(all) == 0) =>
        {
            Err(Error::Version2)
        }
        _ => Err(Error::NoHeader),
    }
}

/// Whether the header is right enough to repair: six bytes of eight, as in the kernel.
pub(crate) fn has_header(bytes: &[u8]) -> bool {
    let right = bytes.iter().zip(HEADER).filter(|(byte, wanted)| *byte == wanted).count();
    // A block that is all FF also has six right bytes, so it is excluded.
    right >= 6 && bytes.iter().take(BLOCK_LEN).any(|&byte| byte != 0xff)
}

/// Whether a block is all FF, which is what a read gives when no monitor answers.
pub(crate) fn is_blank(block: &[u8]) -> bool {
    block.iter().all(|&byte| byte == 0xff)
}

/// The byte that fills the base block after its header, where the bus died during the read.
pub fn failed_read(bytes: &[u8]) -> Option<u8> {
    let body = bytes.get(HEADER.len()..EXTENSION_COUNT_AT)?;
    [0, 0xff].into_iter().find(|filler| body.iter().all(|byte| byte == filler))
}

/// A good block sums to zero.
pub fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// Whether block 1 opens with an HDMI Forum override that gives a count.
fn has_override(bytes: &[u8]) -> bool {
    bytes.get(EXTENSION_COUNT_AT).is_some_and(|&count| count > 0)
        && matches!(
            bytes.get(BLOCK_LEN..=OVERRIDE_COUNT_AT),
            Some([tag::CTA, 3..=0xff, 7..=0xff, _, 0xe2..=0xff, 0x78, 1..=0xff])
        )
}

/// The position of the byte that counts the extension blocks.
pub(crate) fn count_at(bytes: &[u8]) -> usize {
    if has_override(bytes) { OVERRIDE_COUNT_AT } else { EXTENSION_COUNT_AT }
}

/// How many blocks the EDID that starts with `bytes` says it has, the first included.
pub fn announced_blocks(bytes: &[u8]) -> usize {
    1 + usize::from(bytes.get(count_at(bytes)).copied().unwrap_or(0))
}

/// The announced blocks that are there whole.
pub fn blocks(bytes: &[u8]) -> &[[u8; BLOCK_LEN]] {
    let whole = bytes.as_chunks().0;
    &whole[..whole.len().min(announced_blocks(bytes))]
}

/// How many of the announced blocks are there with a right sum.
pub fn good_blocks(bytes: &[u8]) -> usize {
    blocks(bytes).iter().filter(|block| sum(*block) == 0).count()
}

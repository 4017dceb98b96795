//! Puts the header, the block count and the checksums right.

use super::{Error, Image};
use crate::edid::framing::{self, BLOCK_LEN, HEADER, tag};

pub(super) fn repair(bytes: &[u8]) -> Result<Image, Error> {
    framing::check(bytes)?;
    let mut image =
        Image { bytes: framing::blocks(bytes).concat(), done: Vec::new(), cautions: Vec::new() };
    if !bytes.starts_with(&HEADER) {
        image.write(0, &HEADER);
        image.done.push("repaired the header".into());
    }

    // Most bytes after the announced blocks are an echo of them. A new, sound block was miscounted.
    for block in bytes[image.bytes.len()..].chunks_exact(BLOCK_LEN) {
        let is_new = !image.bytes.chunks_exact(BLOCK_LEN).any(|known| known == block);
        if !(is_new && matches!(block[0], tag::CTA | tag::DISPLAYID) && framing::sum(block) == 0) {
            break;
        }
        image.bytes.extend(block);
    }
    if bytes.len() > image.bytes.len() {
        image.done.push(format!(
            "dropped {} bytes after the last block",
            bytes.len() - image.bytes.len()
        ));
    }

    // Only the sums that were wrong before the count changes are worth a mention.
    let corrected = image.seal();
    if !corrected.is_empty() {
        image.cautions.push(
            "a wrong checksum can mean damaged bytes: check the copy with `edidctl show`".into(),
        );
    }
    image.done.extend(corrected.into_iter().map(|checksum| format!("corrected {checksum}")));
    let (announced, present) = (framing::announced_blocks(bytes), image.bytes.len() / BLOCK_LEN);
    if announced != present {
        image.recount();
        image.done.push(format!("corrected the count of blocks from {announced} to {present}"));
    }
    if announced > present {
        image.cautions.push(
            "blocks are missing, and with them perhaps modes and audio: dump the EDID again in \
             full, or read the monitor with `edidctl dump --i2c`"
                .into(),
        );
    }
    Ok(image)
}

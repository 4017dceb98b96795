//! Corrects the header, the major version, the block count, the checksums and CTA offsets.

use super::draft::{recount, set_checksums};
use super::{Error, offset};
use crate::edid::base::Base;
use crate::edid::framing::{self, BLOCK_LEN, HEADER, tag};

#[derive(Default)]
pub(super) struct Repaired {
    pub bytes: Vec<u8>,
    pub done: Vec<String>,
    pub cautions: Vec<String>,
}

pub(super) fn repair(bytes: &[u8]) -> Result<Repaired, Error> {
    framing::check(bytes)?;
    let mut copy = Repaired { bytes: framing::blocks(bytes).concat(), ..Repaired::default() };
    if !bytes.starts_with(&HEADER) {
        copy.bytes[..HEADER.len()].copy_from_slice(&HEADER);
        copy.done.push("repaired the header".into());
    }

    // Bytes after the announced blocks usually repeat those blocks. But a new and valid block there
    // means that the count is too low, so it is kept.
    for block in bytes[copy.bytes.len()..].chunks_exact(BLOCK_LEN) {
        let is_new = !copy.bytes.chunks_exact(BLOCK_LEN).any(|known| known == block);
        if !(is_new && matches!(block[0], tag::CTA | tag::DISPLAYID) && framing::sum(block) == 0) {
            break;
        }
        copy.bytes.extend(block);
    }
    if bytes.len() > copy.bytes.len() {
        copy.done
            .push(format!("dropped {} bytes after the last block", bytes.len() - copy.bytes.len()));
    }

    drop_unread_blocks(&mut copy);

    // Only the checksums that were wrong before we changed the count are reported to the user.
    let corrected = set_checksums(&mut copy.bytes);
    if !corrected.is_empty() {
        copy.cautions.push(
            "a wrong checksum can mean damaged bytes: check the copy (`edidctl show`)".into(),
        );
    }
    let major = std::mem::replace(&mut copy.bytes[..][Base::version][0], 1);
    if major != 1 {
        copy.done.push(format!("corrected the major version from {major} to 1"));
    }
    copy.done.extend(corrected.into_iter().map(|checksum| format!("corrected {checksum}")));
    let (announced, present) = (framing::announced_blocks(bytes), copy.bytes.len() / BLOCK_LEN);
    if announced != present {
        recount(&mut copy.bytes);
        copy.done.push(format!("corrected the count of blocks from {announced} to {present}"));
    }
    if announced > present {
        let text = "blocks are missing, and with them perhaps modes and audio";
        let advice = "dump the EDID again in full, or read it from the monitor";
        copy.cautions.push(format!("{text}: {advice} (`edidctl dump --i2c`)"));
    }
    for (index, block) in copy.bytes.as_chunks_mut().0.iter_mut().enumerate().skip(1) {
        if let Some(right) = offset::corrected(block) {
            let wrong = std::mem::replace(&mut block[2], right);
            copy.done
                .push(format!("corrected the offset in block {index} from {wrong} to {right}"));
        }
    }
    set_checksums(&mut copy.bytes);
    Ok(copy)
}

/// Drops the blocks that a failed read has left in place of real ones.
fn drop_unread_blocks(copy: &mut Repaired) {
    let (mut kept, mut any) = (Vec::new(), false);
    for (index, block) in copy.bytes.chunks_exact(BLOCK_LEN).enumerate() {
        let what = match index {
            1.. if framing::is_blank(block) => "all FF",
            1.. if block.starts_with(&HEADER) => "the base block again",
            _ => {
                kept.extend(block);
                continue;
            }
        };
        copy.done.push(format!("dropped block {index}, which is {what}"));
        any = true;
    }
    copy.bytes = kept;
    if any && copy.bytes.get(BLOCK_LEN) == Some(&tag::BLOCK_MAP) {
        let (map, rest) = copy.bytes[BLOCK_LEN..].split_at_mut(BLOCK_LEN);
        let mut tags = rest.iter().step_by(BLOCK_LEN).copied();
        map[1..BLOCK_LEN - 1].fill_with(|| tags.next().unwrap_or(0));
        map[BLOCK_LEN - 1] = framing::sum(&map[..BLOCK_LEN - 1]).wrapping_neg();
    }
}

//! The 4:2:0 map and HDMI's 3D fields refer to formats by their positions among the video
//! descriptors of all blocks. So their VICs are filled in here, after every block has been read.

use super::{DataBlock, Stereo3d};
use crate::edid::timing::vic;
use crate::edid::{Block, Part, displayid};

/// The 3D fields reach this many places.
const PLACES_3D: u32 = 16;

pub(crate) fn resolve(blocks: &mut [Part<Block>]) {
    let (mut vics, mut has_places) = (Vec::new(), false);
    for_each(blocks, &mut |block| {
        has_places |= stereo(block).is_some() || matches!(block, DataBlock::Ycbcr420Map(_))
    });
    if !has_places {
        return;
    }
    for_each(blocks, &mut |block| {
        if let DataBlock::Video(video) = block {
            vics.extend(video.timings.bytes().data.iter().map(|&byte| vic::of_descriptor(byte).0));
        }
    });
    // A map has at most 240 positions. Without this limit, a crafted EDID whose map marks all
    // formats would give huge lists.
    vics.truncate(256);
    let at = |place: u32| vics.get(place as usize).copied();
    for_each(blocks, &mut |block| {
        if let DataBlock::Ycbcr420Map(map) = block {
            map.vics = map.indexes.as_ref().map_or_else(
                || vics.clone(),
                |places| places.iter().copied().filter_map(at).collect(),
            );
        } else if let Some(stereo) = stereo(block) {
            stereo.formats.iter_mut().for_each(|format| format.vic = at(format.index));
            let is_shared = |place: &u32| {
                stereo
                    .indexes
                    .as_ref()
                    .map_or(stereo.structures.bits() != 0, |places| places.contains(place))
            };
            stereo.vics = (0..PLACES_3D).filter(is_shared).filter_map(at).collect();
        }
    });
}

fn stereo<'b>(block: &'b mut DataBlock) -> Option<&'b mut Stereo3d> {
    match block {
        DataBlock::Hdmi(hdmi) => Some(&mut hdmi.video.as_mut()?.stereo),
        _ => None,
    }
}

fn for_each<'a>(blocks: &mut [Part<Block<'a>>], visit: &mut impl FnMut(&mut DataBlock<'a>)) {
    for block in blocks {
        match &mut block.content {
            Block::Cta(cta) => cta.data_blocks.iter_mut().for_each(|part| visit(&mut part.content)),
            Block::DisplayId(section) => {
                for part in &mut section.data_blocks {
                    if let displayid::DataBlock::Cta(inner) = &mut part.content {
                        inner.data_blocks.iter_mut().for_each(|part| visit(&mut part.content));
                    }
                }
            }
            _ => {}
        }
    }
}

//! One panel behind several connectors.

use serde::Serialize;

use super::{DataBlocks, identity};
use crate::edid::base::Base;
use crate::edid::displayid::{DataBlock, TiledTopology};

/// A connector's part of a panel.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tile {
    /// Tiles across.
    pub columns: u32,
    /// Tiles down.
    pub rows: u32,
    /// This tile's column, from 0.
    pub column: u32,
    /// This tile's row, from 0.
    pub row: u32,
    /// This tile's width.
    pub width: u32,
    /// This tile's height.
    pub height: u32,
    /// Text that the tiles of one panel share.
    pub group: String,
}

impl Tile {
    /// The width and height of the whole panel.
    pub fn panel_pixels(&self) -> [u32; 2] {
        [self.width * self.columns, self.height * self.rows]
    }
}

pub(super) fn tile(base: &Base, blocks: &DataBlocks) -> Option<Tile> {
    let tile = blocks.displayid.iter().find_map(|block| match block {
        DataBlock::Tile(tile) => Some(tile),
        _ => None,
    })?;
    let mut group = format!("{}-{:04X}-{:08X}", base.pnp_id, tile.product_code, tile.serial_number);
    // LG and Acer give every unit the same serial in the tile block.
    identity::push_words(&mut group, &identity::base_serial(base).unwrap_or_default());
    let TiledTopology { columns, rows, column, row, width, height, .. } = **tile;
    Some(Tile { columns, rows, column, row, width, height, group })
}

//! The Tiled Display Topology data block: one panel behind several connectors.

use super::product::vendor;
use crate::edid::layout::{codes, layout};

layout! {
    /// This connector's part of a panel.
    pub struct TiledTopology from b in all needs 25 {
        /// Whether all tiles are in one housing.
        single_enclosure[3]: bool = b.bit(7),
        /// What is shown when only this tile gets a picture.
        when_alone[3]: TileBehavior = TileBehavior(b.bits(2, 0)),
        /// What is shown when some tiles get a picture.
        when_incomplete[3]: TileBehavior = TileBehavior(b.bits(4, 3)),
        /// Tiles across.
        columns[4..7]: u32 = (b.bits(7, 4) | b.bits(23, 22) << 4) + 1,
        /// Tiles down.
        rows[4..7]: u32 = (b.bits(3, 0) | b.bits(21, 20) << 4) + 1,
        /// This tile's column, from 0.
        column[5..7]: u32 = b.bits(7, 4) | b.bits(11, 10) << 4,
        /// This tile's row, from 0.
        row[5..7]: u32 = b.bits(3, 0) | b.bits(9, 8) << 4,
        /// This tile's width.
        width[7..9]: u32 = b.le() + 1,
        /// This tile's height.
        height[9..11]: u32 = b.le() + 1,
        /// The bezel at the top, bottom, right and left.
        bezel_pixels[11..16]: Option<[f64; 4]> =
            all.bit(30).then(|| [1_usize, 2, 3, 4].map(|side| f64::from(b.num() * b.at(side).num()) / 10.0)),
        /// The vendor of the whole panel.
        vendor[16..19]: String = vendor(b, all.u8()),
        /// The product code of the whole panel.
        product_code[19..21]: u32 = b.le(),
        /// The serial number of the whole panel, or a placeholder.
        serial_number[21..25]: u32 = b.le(),
    }
}

codes! {
    /// What a tiled panel does with too few pictures.
    pub struct TileBehavior { 0: "not-given", 1: "in-place", 2: "scaled", 3: "cloned" }
}

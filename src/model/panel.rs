//! Decides which connectors are tiles of one panel, and which hold twins.

use super::{Connector, State};
use crate::edid::timing::ModeName;
use crate::monitor::Tile;

/// The tiles that form one panel, which people see as one monitor.
pub struct Panel<'a> {
    /// They run from the top left, row by row.
    pub tiles: Vec<&'a Connector>,
}

impl<'a> Panel<'a> {
    /// Returns `None` unless each of these connectors is another tile of the same panel. A single
    /// monitor counts as a panel too.
    pub fn of_tiles(mut tiles: Vec<&'a Connector>) -> Option<Self> {
        tiles.sort_by_key(|connector| connector.tile().map(|tile| (tile.row, tile.column)));
        let are_paired = tiles.windows(2).all(|pair| pair[0].is_other_tile_of(pair[1]));
        (are_paired && !tiles.is_empty()).then_some(Self { tiles })
    }

    /// The panel that `connector` is a tile of, if all its tiles are connected.
    pub fn of(state: &'a State, connector: &Connector) -> Option<Self> {
        let own = connector.tile()?;
        let is_part = |other: &&Connector| other.tile().is_some_and(|tile| tile.group == own.group);
        let panel = Self::of_tiles(state.values().filter(is_part).collect())?;
        let is_inside = |tile: &Tile| tile.row < own.rows && tile.column < own.columns;
        let count = panel.tiles.iter().filter(|part| part.tile().is_some_and(is_inside)).count();
        (count > 1 && count == panel.tiles.len() && count == (own.rows * own.columns) as usize)
            .then_some(panel)
    }

    /// Whether another connector stands for the panel that this one is a tile of.
    pub fn covers(state: &State, connector: &Connector) -> bool {
        Panel::of(state, connector).is_some_and(|panel| panel.tiles[0].name() != connector.name())
    }

    /// `5120x2880@60`: all its pixels, at the fastest rate that its tiles have for that.
    pub fn mode_name(&self) -> Option<String> {
        let monitor = self.tiles[0].monitor()?;
        let tile = monitor.tile.as_ref()?;
        let [width, height] = tile.panel_pixels();
        let fastest = monitor
            .modes
            .iter()
            .find(|mode| (mode.width, mode.height) == (tile.width, tile.height));
        let refresh_hz = fastest.map(|mode| mode.refresh_hz);
        Some(format!("{:.2}", ModeName { width, height, interlaced: false, refresh_hz }))
    }
}

impl Connector {
    /// Only a serial can say so.
    pub fn is_same_unit_as(&self, other: &Self) -> bool {
        self.monitor().is_some_and(|monitor| monitor.serial.is_some())
            && self.id() == other.id()
            && !self.is_other_tile_of(other)
    }

    /// Two panels with no serial share a group too, but then two tiles claim one place.
    pub fn is_other_tile_of(&self, other: &Self) -> bool {
        let tiles = self.tile().zip(other.tile());
        tiles.is_some_and(|(a, b)| a.group == b.group && (a.column, a.row) != (b.column, b.row))
    }
}

/// Marks each monitor whose id another monitor has too.
pub fn mark_twins(state: &mut State) {
    let mut monitors: Vec<_> =
        state.values_mut().filter(|connector| connector.decoded.is_some()).collect();
    monitors.sort_by(|a, b| a.id().cmp(&b.id()));
    for same_id in monitors.chunk_by_mut(|a, b| a.id() == b.id()) {
        for this in 0..same_id.len() {
            let mut others = (0..same_id.len()).filter(|&other| other != this);
            same_id[this].ambiguous =
                others.any(|other| !same_id[this].is_other_tile_of(same_id[other]));
        }
    }
}

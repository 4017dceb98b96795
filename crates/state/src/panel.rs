//! Decides which connectors are tiles of one panel, and which hold twins.

use edidd_codec::edid::timing::ModeName;
use edidd_codec::monitor::{Mode, Tile};

use super::{Connector, ConnectorName, State};

/// How a monitor relates to the other connected monitors.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Relations {
    /// Whether another monitor has the same id.
    pub has_twin: bool,
    /// The connected tiles of its panel, row by row, if they can be paired for certain.
    pub tiles: Vec<ConnectorName>,
    /// The fastest mode of the whole panel, if all its tiles are connected.
    pub panel_mode: Option<Mode>,
}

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

    /// The connected tiles of the panel that `connector` is a tile of, if they all agree on its shape.
    fn so_far(state: &'a State, connector: &Connector) -> Option<Self> {
        let own = connector.tile().filter(|tile| tile.rows * tile.columns > 1)?;
        let is_part = |other: &&Connector| other.tile().is_some_and(|tile| tile.group == own.group);
        let panel = Self::of_tiles(state.values().filter(is_part).collect())?;
        let fits = |tile: &Tile| {
            (tile.rows, tile.columns) == (own.rows, own.columns)
                && tile.row < own.rows
                && tile.column < own.columns
        };
        panel.tiles.iter().all(|part| part.tile().is_some_and(fits)).then_some(panel)
    }

    /// The panel that `connector` is a tile of, if all its tiles are connected.
    pub fn of(state: &'a State, connector: &Connector) -> Option<Self> {
        let tiles = connector.relations.tiles.iter().filter_map(|name| state.get(name));
        Some(Self { tiles: tiles.collect() }).filter(Self::is_complete)
    }

    fn is_complete(&self) -> bool {
        let first = self.tiles.first().and_then(|connector| connector.tile());
        first.is_some_and(|tile| self.tiles.len() == (tile.rows * tile.columns) as usize)
    }

    /// Whether this is a later tile of a complete panel, so that the first tile represents it.
    pub fn covers(state: &State, connector: &Connector) -> bool {
        Panel::of(state, connector).is_some_and(|panel| panel.tiles[0].name() != connector.name())
    }

    /// Returns the size of the whole panel, at the fastest refresh rate that every tile offers for
    /// its own part.
    fn mode(&self) -> Option<Mode> {
        let share = |connector: &&Connector| {
            let (mut modes, tile) = (connector.monitor()?.modes.iter(), connector.tile()?);
            modes
                .find(|it| (it.width, it.height, it.interlaced) == (tile.width, tile.height, false))
                .copied()
        };
        let shares = self.tiles.iter().filter_map(share);
        let mut slowest = shares.min_by(|a, b| a.refresh_hz.total_cmp(&b.refresh_hz))?;
        [slowest.width, slowest.height] = self.tiles[0].tile()?.panel_pixels();
        Some(slowest)
    }

    /// That mode as `5120x2880@60`, or the size alone if the tiles list no rate for it.
    pub fn mode_name(&self) -> Option<String> {
        let [width, height] = self.tiles[0].tile()?.panel_pixels();
        let refresh_hz = self.mode().map(|mode| mode.refresh_hz);
        Some(format!("{:.2}", ModeName { width, height, interlaced: false, refresh_hz }))
    }
}

impl Connector {
    /// Whether the two connectors hold the same physical monitor. Only a serial number can show
    /// that.
    pub fn is_same_unit_as(&self, other: &Self) -> bool {
        self.monitor().is_some_and(|monitor| monitor.serial.is_some())
            && self.id() == other.id()
            && !self.is_other_tile_of(other)
    }

    /// Whether this is `other` itself, or another tile of the same panel.
    pub fn is_of_one_panel_with(&self, other: &Self) -> bool {
        self.name() == other.name() || self.is_other_tile_of(other)
    }

    /// Two panels with no serial also share a tile group, but then two tiles claim the same
    /// position.
    pub fn is_other_tile_of(&self, other: &Self) -> bool {
        let tiles = self.tile().zip(other.tile());
        tiles.is_some_and(|(a, b)| a.group == b.group && (a.column, a.row) != (b.column, b.row))
    }
}

/// Works out the [`Relations`] of each monitor.
pub fn relate(state: &mut State) {
    let tiling = |connector: &Connector| {
        let Some(panel) = Panel::so_far(state, connector) else { return Relations::default() };
        Relations {
            has_twin: false,
            tiles: panel.tiles.iter().map(|it| it.name().clone()).collect(),
            panel_mode: panel.mode().filter(|_| panel.is_complete()),
        }
    };
    let all: Vec<_> = state.values().map(tiling).collect();
    state.values_mut().zip(all).for_each(|(connector, own)| connector.relations = own);

    let mut monitors: Vec<_> = state.values_mut().filter(|it| it.has_monitor()).collect();
    monitors.sort_by(|a, b| a.id().cmp(&b.id()));
    for same_id in monitors.chunk_by_mut(|a, b| a.id() == b.id()) {
        for this in 0..same_id.len() {
            let mut others = (0..same_id.len()).filter(|&other| other != this);
            same_id[this].relations.has_twin =
                others.any(|other| !same_id[this].is_other_tile_of(same_id[other]));
        }
    }
}

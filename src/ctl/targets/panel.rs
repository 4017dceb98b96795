//! A panel whose tiles are all connected, which people see as one monitor.

use crate::edid::timing::ModeName;
use crate::service::{Connector, State};

pub struct Panel<'a> {
    /// From the top left, row by row.
    pub tiles: Vec<&'a Connector>,
}

impl<'a> Panel<'a> {
    /// The panel that `connector` is a tile of. The tiles of twins cannot be paired.
    pub fn of(state: &'a State, connector: &Connector) -> Option<Self> {
        let own = connector.tile()?;
        let is_part = |other: &&Connector| other.tile().is_some_and(|tile| tile.group == own.group);
        let place = |part: &Connector| part.tile().map(|tile| (tile.row, tile.column));
        let mut tiles: Vec<_> = state.values().filter(is_part).collect();
        tiles.sort_by_key(|part| place(part));
        let places =
            (0..own.rows).flat_map(|row| (0..own.columns).map(move |column| Some((row, column))));
        (tiles.len() > 1 && tiles.iter().map(|part| place(part)).eq(places))
            .then_some(Self { tiles })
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

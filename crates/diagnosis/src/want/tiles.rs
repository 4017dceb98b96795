//! A tiled panel has a connector for each tile, and its full size is in none of their EDIDs.

use edidd_codec::edid::Severity;
use edidd_codec::edid::timing::ModeName;
use edidd_codec::edit::ModePattern;
use edidd_codec::monitor::Tile;

use super::Case;
use super::mode::{self, Sendable};
use super::verdict::Obstacle;
use crate::listed::SAME_RATE_HZ;
use crate::reason::Place;
use crate::{Basis, Code, Finding, Reason, Remark, Subject};

/// The full size can be had if every tile is connected, and each can have its own share.
pub fn judge(case: &Case, pattern: ModePattern) -> Result<Sendable, Obstacle> {
    let is_whole = |tile: &&Tile| {
        whole(tile, None).size() == pattern.name().size() && tile.columns * tile.rows > 1
    };
    // Some panels also offer their full size, at a low rate, on the first tile alone.
    let alone = mode::judge(case, pattern);
    let (Err(_), Some(tile)) = (&alone, case.monitor.tile.as_ref().filter(is_whole)) else {
        return alone;
    };
    if let Some(finding) = absent(case.subject) {
        return Err(Obstacle::of(finding));
    }
    let share = pattern.resized(tile.width, tile.height);
    let mut own = mode::judge(case, share)?;
    for other in other_tiles(case.subject) {
        // An edit of this tile's EDID would not help another tile, so none is offered.
        let lead = Remark::OtherTile { tile_connector: other.origin.clone() };
        let theirs = mode::judge(&Case::new(&other, &other.decoded.edid()), share);
        if theirs.map_err(|it| Obstacle::of(it.finding.after(lead)))?.granted.basis != Basis::Kernel
        {
            own.granted.basis = case.unconfirmed();
        }
    }
    let lead = Remark::AllTiles { panel_mode: pattern.name(), tiles: tile.columns * tile.rows };
    own.granted.statement = own.granted.statement.after(lead);
    Ok(own)
}

fn whole(tile: &Tile, refresh_hz: Option<f64>) -> ModeName {
    let [width, height] = tile.panel_pixels();
    ModeName { width, height, interlaced: false, refresh_hz }
}

fn rates<'a>(case: &'a Case, tile: &'a Tile) -> impl Iterator<Item = f64> {
    let shares =
        case.monitor.modes.iter().filter(|it| (it.width, it.height) == (tile.width, tile.height));
    shares.map(|it| it.refresh_hz)
}

/// On a tiled panel, a rate is meant for the full size if the tiles have it.
pub fn with_rate(case: &Case, hz: f64) -> Option<ModeName> {
    let tile = case.monitor.tile.as_ref()?;
    rates(case, tile).find(|it| (it - hz).abs() <= SAME_RATE_HZ).map(|it| whole(tile, Some(it)))
}

fn other_tiles<'a>(subject: &'a Subject) -> impl Iterator<Item = Subject<'a>> {
    let ports = subject.report.ports.iter();
    let others = ports
        .filter(|it| subject.port.is_some_and(|own| own.connector.is_other_tile_of(&it.connector)));
    others.filter_map(|port| Subject::of(port, subject.report))
}

/// No tile is missed if one connector alone has the full size at the tiles' rate, as with compression.
pub fn missing_tiles(case: &Case) -> Option<Finding> {
    let (tile, kms) = (case.monitor.tile.as_ref()?, &case.port?.kms);
    let least_hz = rates(case, tile).next().map(|hz| hz - 2.0 * SAME_RATE_HZ);
    let is_whole =
        |it: &ModeName| it.size() == whole(tile, None).size() && it.refresh_hz >= least_hz;
    let has_whole = kms.current_mode.iter().chain(kms.modes.iter().flatten()).any(is_whole);
    absent(case.subject).filter(|_| !has_whole)
}

/// Names the tiles of this connector's panel that no connector has.
fn absent(subject: &Subject) -> Option<Finding> {
    let own = subject.port?.connector.tile()?;
    let others = other_tiles(subject).filter_map(|it| it.decoded.monitor.tile.as_ref());
    let present = Vec::from_iter(others.chain([own]).map(|it| (it.row, it.column)));
    let places = (0..own.rows).flat_map(|row| (0..own.columns).map(move |column| (row, column)));
    let missing = places.filter(|place| !present.contains(place));
    let missing = Vec::from_iter(missing.map(|(row, column)| Place { column, row }));
    missing.first()?;
    let reason =
        Reason::MissingTiles { mode: whole(own, None), tiles: own.columns * own.rows, missing };
    let advice = "Connect each of the monitor's inputs to the same GPU. A monitor with one cable needs a port that has DisplayPort MST.";
    Some(
        Finding::new(Severity::Error, Code::MissingTile, reason).on(&subject.origin).advise(advice),
    )
}

//! A tiled panel has a connector for each tile, and its full size is in none of their EDIDs.

use edidd_codec::edid::Severity;
use edidd_codec::edit::ModePattern;
use edidd_codec::monitor::Tile;

use super::case::Case;
use super::verdict::{Granted, Obstacle, Verdict};
use super::{Basis, Code, Finding, SAME_RATE_HZ, Subject, mode};

const MAX_NAMED: usize = 4;

/// The full size can be had if every tile is connected, and each can have its own share.
pub fn by_pattern(case: &Case, pattern: ModePattern) -> Verdict {
    let name = pattern.name();
    let is_whole = |tile: &&Tile| {
        tile.panel_pixels() == [name.width, name.height] && tile.columns * tile.rows > 1
    };
    let Some(tile) = case.monitor.tile.as_ref().filter(is_whole) else {
        return mode::by_pattern(case, pattern);
    };
    // Some panels also offer their full size, at a low rate, on the first tile alone.
    let alone = mode::by_pattern(case, pattern);
    if alone.is_ok() {
        return alone;
    }
    if let Some(finding) = missing_tiles(case.subject) {
        return Err(Obstacle::of(finding));
    }
    let share = pattern.resized(tile.width, tile.height);
    let mut granted = mode::by_pattern(case, share)?;
    for other in other_tiles(case.subject) {
        let verdict = mode::by_pattern(&Case::new(&other, &other.decoded.edid()), share);
        let basis = verdict.map_err(|obstacle| on_other_tile(*obstacle, &other))?.basis;
        if basis != Basis::Kernel {
            granted.basis = case.unconfirmed();
        }
    }
    let count = tile.columns * tile.rows;
    let state = if case.port.is_some() {
        "which are all connected"
    } else {
        "each of which needs its own cable"
    };
    let message = format!(
        "no obstacle to {pattern} is known. The panel has {count} tiles, {state}. For this tile, {}",
        granted.message
    );
    Ok(Granted { message, ..granted })
}

/// On a tiled panel, a rate is meant for the full size if the tiles have it.
pub fn by_rate(case: &Case, hz: f64) -> Verdict {
    let whole = case.monitor.tile.as_ref().and_then(|tile| {
        let mut shares = case
            .monitor
            .modes
            .iter()
            .filter(|it| (it.width, it.height) == (tile.width, tile.height));
        let share = shares.find(|it| (it.refresh_hz - hz).abs() <= SAME_RATE_HZ)?;
        let [width, height] = tile.panel_pixels();
        format!("{width}x{height}@{:.0}", share.refresh_hz).parse().ok()
    });
    whole.map_or_else(|| mode::by_rate(case, hz), |pattern| by_pattern(case, pattern))
}

fn other_tiles<'a>(subject: &'a Subject) -> impl Iterator<Item = Subject<'a>> {
    let ports = subject.report.ports.iter();
    let others = ports
        .filter(|it| subject.port.is_some_and(|own| own.connector.is_other_tile_of(&it.connector)));
    others.filter_map(|port| Subject::of(port, subject.report))
}

/// An edit of this tile's EDID would not help another tile, so none is offered.
fn on_other_tile(Obstacle { finding, .. }: Obstacle, other: &Subject) -> Box<Obstacle> {
    let message = format!("on the tile at {}, {}", other.origin, finding.message);
    Obstacle::of(Finding { message, ..finding })
}

/// Names the tiles of this connector's panel that no connector has.
pub fn missing_tiles(subject: &Subject) -> Option<Finding> {
    let own = subject.port?.connector.tile()?;
    let mut present = vec![(own.row, own.column)];
    present.extend(
        other_tiles(subject)
            .filter_map(|it| it.decoded.monitor.tile.as_ref().map(|it| (it.row, it.column))),
    );
    let places = (0..own.rows).flat_map(|row| (0..own.columns).map(move |column| (row, column)));
    let missing: Vec<_> = places.filter(|place| !present.contains(place)).collect();
    let names: Vec<_> = missing
        .iter()
        .take(MAX_NAMED)
        .map(|(row, column)| format!("column {column}, row {row}"))
        .collect();
    let what = match missing.len() {
        0 => return None,
        1 => format!("the tile at {} is", names[0]),
        count => format!("{count} of them, such as those at {}, are", names.join(" and ")),
    };
    let ([width, height], count) = (own.panel_pixels(), own.columns * own.rows);
    let message =
        format!("this panel shows {width}x{height} as {count} tiles, and {what} not connected");
    let advice = "Connect each of the monitor's inputs to the same GPU. A monitor with one cable needs a port that has DisplayPort MST.";
    Some(
        Finding::new(Severity::Error, Code::MissingTile, message)
            .on(&subject.origin)
            .advise(advice),
    )
}

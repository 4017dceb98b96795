//! How much of a colour space a monitor covers, by area in the CIE 1931 diagram.

use crate::edid::{Chromaticity, Primaries};

/// Red, green and blue, which run counterclockwise.
type Triangle = [Chromaticity; 3];

pub const SRGB: Triangle = [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]];
pub const DCI_P3: Triangle = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]];

pub fn coverage_percent(primaries: &Primaries, space: Triangle) -> f64 {
    shared_percent([primaries.red, primaries.green, primaries.blue], space)
}

fn shared_percent(gamut: Triangle, space: Triangle) -> f64 {
    let shared = edges(&space).fold(gamut.to_vec(), |polygon, edge| clip(&polygon, edge));
    100.0 * area(&shared) / area(&space)
}

fn edges(polygon: &[Chromaticity]) -> impl Iterator<Item = [Chromaticity; 2]> {
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

fn area(polygon: &[Chromaticity]) -> f64 {
    edges(polygon).map(|[a, b]| a[0] * b[1] - b[0] * a[1]).fold(0.0, |sum, part| sum + part).abs()
        / 2.0
}

/// The part of a polygon to the left of a line (Sutherland and Hodgman).
fn clip(polygon: &[Chromaticity], [from, to]: [Chromaticity; 2]) -> Vec<Chromaticity> {
    let side = |[x, y]: Chromaticity| {
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    let mut inside = Vec::new();
    for [a, b] in edges(polygon) {
        if side(a) >= 0.0 {
            inside.push(a);
        }
        if (side(a) >= 0.0) != (side(b) >= 0.0) {
            let share = side(a) / (side(a) - side(b));
            inside.push([0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])));
        }
    }
    inside
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_lies_inside_the_space_counts() {
        let apart = SRGB.map(|[x, y]| [x + 1.0, y]);
        let shares = [(SRGB, SRGB), (DCI_P3, SRGB), (SRGB, DCI_P3), (apart, SRGB)];
        assert_eq!(
            shares.map(|(gamut, space)| shared_percent(gamut, space).round()),
            [100.0, 100.0, 74.0, 0.0]
        );
    }
}

//! How much of a colour space a monitor covers, by area in the CIE 1931 diagram.

use serde::{Serialize, Serializer};

use crate::edid::{Chromaticity, Primaries};

/// Red, green and blue, which run counterclockwise.
type Triangle = [Chromaticity; 3];

const SRGB: Triangle = [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]];
const DCI_P3: Triangle = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]];
const BT2020: Triangle = [[0.708, 0.292], [0.17, 0.797], [0.131, 0.046]];

/// The share of each colour space that a monitor can show, from 0 to 1, by area in CIE 1931 xy.
/// Each share is worked out when it is asked for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct GamutCoverage(Triangle);

impl GamutCoverage {
    pub(super) fn of_wider(one: Option<Primaries>, other: Option<Primaries>) -> Option<Self> {
        let triangles = one.into_iter().chain(other).map(|it| [it.red, it.green, it.blue]);
        triangles.max_by(|a, b| area(a).total_cmp(&area(b))).map(Self)
    }

    /// The share of sRGB.
    pub fn srgb(self) -> f64 {
        self.share_of(SRGB)
    }

    /// The share of DCI-P3.
    pub fn dci_p3(self) -> f64 {
        self.share_of(DCI_P3)
    }

    /// The share of BT.2020.
    pub fn bt2020(self) -> f64 {
        self.share_of(BT2020)
    }

    #[doc(hidden)]
    pub fn shares(self) -> [(&'static str, f64); 3] {
        [("srgb", self.srgb()), ("dci_p3", self.dci_p3()), ("bt2020", self.bt2020())]
    }

    fn share_of(self, space: Triangle) -> f64 {
        let shared = edges(&space).fold(self.0.to_vec(), |polygon, edge| clip(&polygon, edge));
        (area(&shared) / area(&space)).min(1.0)
    }
}

impl Serialize for GamutCoverage {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.shares())
    }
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
        let shares = [(SRGB, SRGB), (DCI_P3, SRGB), (SRGB, DCI_P3), (SRGB, BT2020), (apart, SRGB)];
        assert_eq!(
            shares.map(|(gamut, space)| (GamutCoverage(gamut).share_of(space) * 100.0).round()),
            [100.0, 100.0, 74.0, 53.0, 0.0]
        );
    }
}

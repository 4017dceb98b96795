//! The gamut and the response curves of DisplayID 1.

use serde::Serialize;

use crate::edid::bytes::{Bytes, nonzero};
use crate::edid::color::{self, Chromaticity};
use crate::edid::cta::curve;
use crate::edid::layout::{codes, layout};

layout! {
    /// The Color Characteristics data block.
    pub struct ColorCharacteristics from b in all needs 4 {
        /// Whether the points are CIE 1976 u' and v' rather than CIE 1931 x and y.
        cie_1976[1]: bool = b.bit(7),
        /// The transfer characteristics that go with it.
        transfer_id[1]: Option<u32> = nonzero(b.bits(6, 3)),
        /// Whether colours follow each other in time rather than lie side by side.
        temporal[3]: bool = b.bit(7),
        /// A standard colour space, in place of primaries.
        color_space[4]: Option<StandardSpace> = (primary_count(all) == 0).then_some(StandardSpace(b.num())),
        /// The primaries.
        primaries[4..]: Vec<Chromaticity> = points(b, primary_count(all)),
        /// The white points.
        white_points[4..]: Vec<Chromaticity> =
            points(b.at((3 * primary_count(all)).max(1)..), all.bits(27, 24) as usize),
    }

    /// The Transfer Characteristics data block.
    pub struct TransferCurves from b in all needs 4 {
        /// The number by which colour characteristics name it.
        id[1]: Option<u32> = nonzero(b.bits(7, 4)),
        /// Whether the first curve is that of white.
        first_is_white[3]: bool = b.bit(7),
        /// Whether each primary has a curve of its own.
        per_primary[3]: bool = b.bit(6),
        /// The curves.
        curves[4..]: Vec<Curve> = curves(b, all.bit(29)),
    }
}

/// A response curve.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Curve {
    /// The light at evenly spaced inputs, where 1023 is full.
    #[non_exhaustive]
    Points {
        /// The points.
        points: Vec<u32>,
    },
    /// A linear foot and a power law.
    #[non_exhaustive]
    Formula {
        /// A0 to A3.
        coefficients: [u8; 4],
        /// The exponent.
        gamma: f64,
    },
}

codes! {
    /// A standard colour space.
    pub struct StandardSpace {
        0: "srgb", 1: "bt601", 2: "bt709", 3: "adobe-rgb", 4: "dci-p3", 5: "ntsc", 6: "ebu",
        7: "adobe-wide-gamut", 8: "dicom",
    }
}

fn primary_count(block: Bytes) -> usize {
    block.bits(30, 28) as usize
}

fn points(b: Bytes, count: usize) -> Vec<Chromaticity> {
    b.records(3).take(count).map(color::point_12_bit).collect()
}

/// Each curve starts with its number of points, of which the last is not stored.
fn curves(b: Bytes, formula: bool) -> Vec<Curve> {
    let read = |b: Bytes| match formula {
        true => Curve::Formula {
            coefficients: [1, 2, 3, 4].map(|index| b.get(index)),
            gamma: color::above_one(b.at(5)),
        },
        false => Curve::Points { points: curve(b.at(1).num(), b.at(2..)) },
    };
    b.sized_records(|b| if formula { 6 } else { b.num() as usize }).map(read).collect()
}

//! Ranks alternative readings. The same ranking compares the readings of a dump with different
//! margins, and of a text with and without its escapes.

use std::iter::Sum;

/// The fields are compared in order, and the greater reading is the likelier one. One wrong reading
/// in 256 has a valid checksum by chance, so the version counts for more than the checksum.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Merit {
    /// Whether some base block has a version from 1.0 to 1.4, even in a dump that is damaged.
    pub has_known_version: bool,
    /// The number of EDIDs with no flaw.
    pub flawless: usize,
    /// The number of blocks with a valid checksum.
    pub good_blocks: usize,
    /// Whether some bytes are masked with `xx`, which explains a wrong checksum.
    pub is_masked: bool,
    /// Whether there is an EDID to return, even one with a warning.
    pub has_edid: bool,
}

impl Merit {
    /// This comparison is for a reading that cannot see the offsets, and therefore misses some
    /// flaws too.
    pub fn has_more_blocks_than(self, other: Self) -> bool {
        self.good_blocks > other.good_blocks && self.has_known_version >= other.has_known_version
    }
}

impl Sum for Merit {
    fn sum<I: Iterator<Item = Self>>(merits: I) -> Self {
        merits.fold(Self::default(), |all, one| Self {
            has_known_version: all.has_known_version || one.has_known_version,
            flawless: all.flawless + one.flawless,
            // The blocks of a dump that is refused are of no use.
            good_blocks: all.good_blocks + if one.has_edid { one.good_blocks } else { 0 },
            is_masked: all.is_masked || one.is_masked,
            has_edid: all.has_edid || one.has_edid,
        })
    }
}

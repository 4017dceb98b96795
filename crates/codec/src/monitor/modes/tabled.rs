//! The modes of the constant tables, ranked once, so that an EDID's codes need no sorting.

use std::sync::LazyLock;

use super::mode::Ranked;
use crate::edid::bytes::set_bits;
use crate::edid::timing::{ListedTiming, Source, Storage, Timing, Ycbcr420, dmt, vic};

/// The tables have fewer modes than this.
const PLACES: usize = 256;

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::new);

struct Tables {
    /// Largest then fastest first, without repeats.
    modes: Vec<Ranked>,
    /// The place in `modes` of each code.
    dmt: [u8; 256],
    vic: [u8; 256],
}

impl Tables {
    fn new() -> Self {
        let ranked = |timing: &Timing| {
            Ranked::of(&ListedTiming::new(*timing, Source::Dmt, 0, Storage::Standard))
        };
        // Where a VIC and a DMT id differ by less than a millihertz, the VIC's rate counts.
        let all = vic::all().map(|(_, timing)| timing).chain(dmt::all());
        let mut modes: Vec<_> = all.filter_map(ranked).collect();
        Ranked::sort(&mut modes);
        modes.dedup_by_key(|it| it.mode);
        let place_of = |own: Ranked| {
            let first = modes.partition_point(|it| it.rank > own.rank);
            Some(first + modes[first..].iter().position(|it| it.mode == own.mode)?)
        };
        let places = |by_code: fn(u32) -> Option<&'static Timing>| {
            std::array::from_fn(|code| {
                by_code(code as u32).and_then(ranked).and_then(place_of).unwrap_or(0) as u8
            })
        };
        Self { dmt: places(dmt::by_id), vic: places(vic::by_code), modes }
    }
}

/// The tabled modes that one EDID lists.
pub(super) struct TabledModes {
    tables: &'static Tables,
    /// A bit for each place in the tables.
    listed: [u32; PLACES / 32],
    /// How each is listed: 1 in full colour, 2 as 4:2:0, or both.
    encodings: [u8; PLACES],
}

impl TabledModes {
    pub fn new() -> Self {
        Self { tables: &TABLES, listed: [0; _], encodings: [0; _] }
    }

    /// Takes a timing if it is from a table. None of those is marked as preferred.
    #[inline]
    pub fn insert(&mut self, source: Source, code: Option<u32>, ycbcr420: Ycbcr420) -> bool {
        let place = usize::from(match (source, code) {
            (Source::Vic, Some(code)) => self.tables.vic[code as u8 as usize],
            (Source::Established | Source::Standard | Source::Dmt, Some(id)) => {
                self.tables.dmt[id as u8 as usize]
            }
            _ => return false,
        });
        self.listed[place / 32] |= 1 << (place % 32);
        self.encodings[place] |=
            u8::from(ycbcr420 != Ycbcr420::Only) | u8::from(ycbcr420 != Ycbcr420::No) << 1;
        true
    }

    pub fn len(&self) -> usize {
        self.listed.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn for_each(&self, mut visit: impl FnMut(&Ranked, Ycbcr420)) {
        const MARKS: [Ycbcr420; 4] = [Ycbcr420::No, Ycbcr420::No, Ycbcr420::Only, Ycbcr420::Also];
        for (word, bits) in self.listed.into_iter().enumerate() {
            for place in set_bits(bits).map(|bit| word * 32 + bit as usize) {
                visit(&self.tables.modes[place], MARKS[usize::from(self.encodings[place] & 3)]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_code_has_the_place_of_its_own_mode() {
        let dmt = (1..).zip(dmt::all()).map(|(id, timing)| (TABLES.dmt[id], timing));
        let vic = vic::all().map(|(code, timing)| (TABLES.vic[usize::from(code)], timing));
        for (place, timing) in dmt.chain(vic) {
            assert_eq!(TABLES.modes[usize::from(place)].mode.name(), timing.name());
        }
    }
}

//! The modes of the constant tables, ranked once, so that an EDID's codes need no sorting.

use std::sync::LazyLock;

use super::mode::Ranked;
use crate::edid::timing::{ListedTiming, Source, Storage, Timing, Ycbcr420, dmt, established, vic};

/// The tables have fewer modes than this.
const PLACES: usize = 256;
const ESTABLISHED_AT: usize = 35;

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::new);

struct Tables {
    /// Largest then fastest first, without repeats.
    modes: Vec<Ranked>,
    /// The place in `modes` of each code.
    dmt: [u8; 256],
    vic: [u8; 256],
    /// This goes by the number of the bit, for those that have no DMT id.
    established: [u8; 256],
}

impl Tables {
    fn new() -> Self {
        let ranked = |timing: &Timing| {
            Ranked::of(&ListedTiming::new(*timing, Source::Dmt, 0, Storage::Standard))
        };
        // Where a VIC and a DMT id differ by less than a millihertz, the VIC's rate counts.
        let all = vic::all()
            .map(|(_, timing)| timing)
            .chain(dmt::all())
            .chain((0..24).filter_map(by_bit));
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
        Self {
            dmt: places(dmt::by_id),
            vic: places(vic::by_code),
            established: places(by_bit),
            modes,
        }
    }
}

fn by_bit(index: u32) -> Option<&'static Timing> {
    Some(established::first_and_second(index as usize)?.0)
}

/// The tabled modes that one EDID lists.
pub(super) struct TabledModes {
    tables: &'static Tables,
    /// A bit for each place in the tables.
    listed: [u128; PLACES / 128],
    /// How each is listed: 1 in full colour, 2 as 4:2:0, or both.
    encodings: [u8; PLACES],
}

impl TabledModes {
    pub fn new() -> Self {
        Self { tables: &TABLES, listed: [0; _], encodings: [0; _] }
    }

    /// Takes a timing if it is from a table. None of those is marked as preferred.
    #[inline]
    pub fn insert(&mut self, listed: &ListedTiming) -> bool {
        let ListedTiming { source, code, ycbcr420, offset, storage, .. } = *listed;
        let place = usize::from(match (source, code) {
            (Source::Vic, Some(code)) => self.tables.vic[code as u8 as usize],
            (Source::Established | Source::Standard | Source::Dmt, Some(id)) => {
                self.tables.dmt[id as u8 as usize]
            }
            (Source::Established, None) => {
                let Storage::Bit(mask) = storage else { return false };
                self.tables.established
                    [(8 * (offset - ESTABLISHED_AT) + mask.leading_zeros() as usize) % 256]
            }
            _ => return false,
        });
        self.listed[place / 128] |= 1 << (place % 128);
        self.encodings[place] |=
            u8::from(ycbcr420 != Ycbcr420::Only) | u8::from(ycbcr420 != Ycbcr420::No) << 1;
        true
    }

    pub fn len(&self) -> usize {
        self.listed.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn for_each(&self, mut visit: impl FnMut(&Ranked, Ycbcr420)) {
        const MARKS: [Ycbcr420; 4] = [Ycbcr420::No, Ycbcr420::No, Ycbcr420::Only, Ycbcr420::Also];
        // The words are wide because the end of each inner loop is hard to predict.
        for (word, mut bits) in self.listed.into_iter().enumerate() {
            while bits != 0 {
                let place = word * 128 + bits.trailing_zeros() as usize;
                bits &= bits - 1;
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

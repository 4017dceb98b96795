//! The modes, from every source in every block.

mod mode;
mod tabled;

pub use mode::Mode;
use mode::Ranked;
use tabled::TabledModes;

use crate::edid::Edid;
use crate::edid::timing::{ListedTiming, Ycbcr420};

type Others = smallvec::SmallVec<[Ranked; 16]>;

/// Most timings are codes of a table, whose order is known. Only the others are sorted.
pub(super) fn all_and_preferred(edid: &Edid) -> (Vec<Mode>, Option<Mode>) {
    let (mut tabled, mut others) = (TabledModes::new(), Others::new());
    edid.for_each_timing(&mut |listed| {
        if !tabled.insert(&listed) {
            add(&mut others, listed);
        }
    });
    Ranked::sort(&mut others);

    let mut list =
        List { modes: Vec::with_capacity(tabled.len() + others.len()), ..List::default() };
    let mut others = others.as_slice();
    tabled.for_each(|next, ycbcr420| {
        while let [other, rest @ ..] = others
            && other.goes_before(next)
        {
            list.push(other, other.mode.ycbcr420);
            others = rest;
        }
        list.push(next, ycbcr420);
    });
    others.iter().for_each(|other| list.push(other, other.mode.ycbcr420));
    let preferred = list.preferred_at.map(|index| list.modes[index]);
    (list.modes, preferred)
}

/// This function is not inlined, so that the timing of a tabled code is never copied.
#[inline(never)]
fn add(others: &mut Others, listed: ListedTiming) {
    Ranked::of(&listed).into_iter().for_each(|ranked| others.push(ranked));
}

/// Takes modes in their order, and joins the repeats.
#[derive(Default)]
struct List {
    modes: Vec<Mode>,
    last_rank: u128,
    /// The position of the first mode that is marked as preferred, which is also the largest one.
    preferred_at: Option<usize>,
}

impl List {
    fn push(&mut self, ranked: &Ranked, ycbcr420: Ycbcr420) {
        match self.modes.last_mut().filter(|_| ranked.rank == self.last_rank) {
            Some(last) if last.ycbcr420 != ycbcr420 => last.ycbcr420 = Ycbcr420::Also,
            Some(_) => {}
            None => self.modes.push(Mode { ycbcr420, ..ranked.mode }),
        }
        self.last_rank = ranked.rank;
        if ranked.is_preferred {
            self.preferred_at.get_or_insert(self.modes.len() - 1);
        }
    }
}

/// `modes` has the fastest of each size first.
pub(super) fn fastest(modes: &[Mode], like: &Mode) -> Option<Mode> {
    let shape = |mode: &Mode| (mode.width, mode.height, mode.interlaced);
    modes.iter().find(|mode| shape(mode) == shape(like)).copied()
}

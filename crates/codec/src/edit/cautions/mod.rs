//! Compares what a driver can use before and after an edit, and names what was lost or not
//! achieved.

mod added;
mod capabilities;
mod modes;
mod vrr;

use super::{Change, Editor, Link};
use crate::drivers::{Destination, Offer, Sender, named};
use crate::edid::Edid;
use crate::edid::timing::Timing;

/// An EDID, and what a driver can use of it.
struct Side<'e> {
    edid: &'e Edid<'e>,
    offer: Offer,
    /// One for each driver that may read it.
    senders: Vec<Sender>,
}

struct Comparison<'e> {
    before: Side<'e>,
    after: Side<'e>,
    link: Option<Link>,
    editor: &'e Editor,
    changes: &'e [Change],
}

type Rule = fn(&Comparison) -> Vec<String>;

/// These rules report problems in the result, and not what an edit has lost, so they also apply to
/// a newly created EDID.
const NOT_ACHIEVED: [Rule; 7] = [
    added::unusable,
    modes::not_preferred_by_nvidia,
    modes::too_fast_for_deep_color,
    vrr::not_found,
    vrr::modes_above_range,
    capabilities::unread,
    capabilities::new_faults,
];
const LOST: [Rule; 5] = [
    modes::lost,
    modes::lost_to_a_driver,
    modes::no_longer_inferred,
    modes::inferred_again,
    modes::newly_preferred,
];

pub(super) fn on_edit(editor: &mut Editor, original: &Edid, changes: &[Change]) {
    apply(editor, original, changes, &[&LOST[..], &NOT_ACHIEVED].concat());
}

pub(super) fn on_new(editor: &mut Editor, base_block: &Edid, changes: &[Change]) {
    apply(editor, base_block, changes, &NOT_ACHIEVED);
}

fn apply(editor: &mut Editor, original: &Edid, changes: &[Change], rules: &[Rule]) {
    let (edited, link) = (editor.edid(), editor.link());
    let [before, after] = [original, &edited].map(|edid| {
        let link = editor.link_of(edid);
        let sender = |it| Sender::new(edid, Destination { link, driver: Some(it) }, None, false);
        let senders = editor.drivers().into_iter().map(sender).collect();
        Side { edid, offer: Offer::of(edid, link), senders }
    });
    let comparison = Comparison { before, after, link, editor, changes };
    let cautions: Vec<_> = rules.iter().flat_map(|rule| rule(&comparison)).collect();
    for caution in cautions {
        if !editor.cautions.contains(&caution) {
            editor.cautions.push(caution);
        }
    }
}

impl Comparison<'_> {
    fn has(&self, is_it: impl Fn(&Change) -> bool) -> bool {
        self.changes.iter().any(is_it)
    }

    fn removes(&self, timing: &Timing) -> bool {
        self.has(|change| match change {
            Change::RemoveMode(pattern) => pattern.matches(timing),
            Change::MaxMode(pattern) => pattern.is_exceeded_by(timing),
            _ => false,
        })
    }
}

impl Side<'_> {
    fn timings(&self) -> impl Iterator<Item = Timing> {
        self.offer.modes.iter().map(|mode| mode.timing)
    }
}

/// Makes a caution that ends with a list of modes. If there are no modes, it makes none.
fn listing(lead: &str, timings: impl IntoIterator<Item = Timing>) -> Vec<String> {
    Vec::from_iter(named(timings).map(|names| format!("{lead}: {names}")))
}

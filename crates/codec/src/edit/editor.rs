//! Holds an EDID while the changes are applied, and collects the messages about them.

use super::draft::Draft;
use super::{Edited, Error, Link, NewMode};
use crate::drivers::{Abilities, Destination};
use crate::edid::Edid;
use crate::edid::timing::{ListedTiming, Source};
use crate::monitor::Monitor;

#[derive(Default)]
pub(super) struct Editor {
    /// These are always whole blocks, with a correct block count and valid checksums.
    bytes: Vec<u8>,
    /// The modes that the changes so far have added.
    pub added: Vec<NewMode>,
    /// The timings that the changes so far have removed by name.
    pub removed: Vec<ListedTiming>,
    /// Whether the EDID came with a detailed timing. If not, a new one would become the preferred mode.
    pub had_detailed: bool,
    destination: Destination,
    pub done: Vec<String>,
    pub cautions: Vec<String>,
}

impl Editor {
    pub fn new(bytes: Vec<u8>, destination: Destination) -> Self {
        let is_detailed = |listed: &ListedTiming| listed.source == Source::Detailed;
        let had_detailed = Edid::parse(&bytes).is_ok_and(|it| it.timings().iter().any(is_detailed));
        Self { bytes, had_detailed, destination, ..Self::default() }
    }

    pub fn caution(&mut self, caution: impl Into<String>) {
        self.cautions.push(caution.into());
    }

    /// The kind of link, taken from the destination connector if that is known, and otherwise from
    /// the EDID's input.
    pub fn link(&self) -> Option<Link> {
        self.link_of(&self.edid())
    }

    pub fn link_of(&self, edid: &Edid) -> Option<Link> {
        self.destination.link.or_else(|| Link::of(edid))
    }

    /// The drivers that may read this EDID.
    pub fn drivers(&self) -> Vec<&'static Abilities> {
        self.destination
            .driver
            .map_or_else(|| Abilities::of_desktops().collect(), |driver| vec![driver])
    }

    pub fn replace(&mut self, bytes: Vec<u8>) {
        self.bytes = bytes;
    }

    pub fn edid(&self) -> Edid<'_> {
        Edid::parse(&self.bytes).expect("edits keep the header and the size of an EDID")
    }

    pub fn monitor(&self) -> Monitor {
        Monitor::from(&self.edid())
    }

    /// Takes the EDID apart, lets `change` work on the draft, and lays it out again. `change` also
    /// sees the EDID as it was. Returns whether anything changed.
    pub fn try_revise(
        &mut self,
        change: impl FnOnce(&mut Draft, &Edid) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        let edid = self.edid();
        let before = Draft::from_edid(&edid);
        let mut draft = before.clone();
        change(&mut draft, &edid)?;
        if draft == before {
            return Ok(false);
        }
        let had_map = draft.has_map;
        self.bytes = draft.lay_out(&before)?;
        if !had_map && Draft::from_edid(&self.edid()).has_map {
            self.done.push("added the block map that EDID 1.3 asks for, as block 1".into());
        }
        Ok(true)
    }

    /// Works like `try_revise`, for a change that can fail only because the result does not fit.
    pub fn revise(&mut self, change: impl FnOnce(&mut Draft, &Edid)) -> Result<bool, Error> {
        self.try_revise(|draft, edid| {
            change(draft, edid);
            Ok(())
        })
    }

    pub fn finish(self) -> Edited {
        Edited { bytes: self.bytes, done: self.done, cautions: self.cautions }
    }
}

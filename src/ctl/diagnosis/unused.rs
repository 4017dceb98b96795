//! What a sound EDID says, and the kernel or the desktops pass over.

use super::{Diagnosis, Finding};
use crate::consumer::{desktop, kernel};
use crate::ctl::targets::Item;
use crate::edid::base::kind;
use crate::edid::timing::{ListedTiming, Timing};
use crate::edid::{Edid, implausible};
use crate::edit::{self, Change};
use crate::monitor::Monitor;

impl Diagnosis {
    pub(super) fn hidden_hdr(&mut self, item: &Item) {
        let monitor = &item.decoded.monitor;
        if let Some(why) =
            desktop::hdr_obstacle(&item.decoded.edid(), monitor).filter(|_| monitor.hdr_ready)
        {
            let finding = Finding::remark("hidden-hdr", why).on(item.origin());
            self.add(self.with_hdr_cure(finding, item));
        }
    }

    fn with_hdr_cure(&self, finding: Finding, item: &Item) -> Finding {
        match cures(item, Change::AddHdr, |edid| {
            desktop::hdr_obstacle(edid, &Monitor::from(edid)).is_none()
        }) {
            true => finding
                .advise("Use a copy in which they find it:")
                .run(self.files.edit(item, " --add-hdr")),
            false => finding,
        }
    }

    /// A timing with an empty sync pulse has a warning of its own.
    pub(super) fn dropped_timings(&mut self, item: &Item) {
        let edid = item.decoded.edid();
        let taken = kernel::modes(&edid);
        for listed in edid
            .timings()
            .iter()
            .filter(|listed| listed.stereo && !implausible::is_bad_mode(&listed.timing))
        {
            if let Some(why) =
                kernel::refusal(&edid, listed).filter(|_| !has_mode(&taken, &listed.timing))
            {
                let message =
                    format!("the timing of {} {why}, for which the kernel drops it", listed.timing);
                let finding = Finding::remark("dropped-timing", message).on(item.origin());
                self.add(self.with_stereo_cure(finding, item, listed));
            }
        }
    }

    fn with_stereo_cure(&self, finding: Finding, item: &Item, listed: &ListedTiming) -> Finding {
        let edid = item.decoded.edid();
        let earlier = edid.descriptors().filter(|part| {
            part.content.kind() == kind::DetailedTiming && part.offset < listed.offset
        });
        let setting = format!("{}.{}.stereo=null", kind::DetailedTiming, earlier.count());
        let is_taken = |edid: &Edid| has_mode(&kernel::modes(edid), &listed.timing);
        match setting.parse().is_ok_and(|setting| cures(item, Change::Set(setting), is_taken)) {
            true => finding
                .advise("Use a copy without that mark:")
                .run(self.files.edit(item, &format!(" --set {setting}"))),
            false => finding,
        }
    }
}

fn has_mode(modes: &[ListedTiming], timing: &Timing) -> bool {
    modes.iter().any(|listed| listed.timing.is_same_mode_as(timing))
}

/// Tries a change in memory.
fn cures(item: &Item, change: Change, is_cured: impl Fn(&Edid) -> bool) -> bool {
    let edited = edit::apply_for(&item.decoded.bytes, &[change], item.destination());
    edited.is_ok_and(|edited| Edid::parse(&edited.bytes).is_ok_and(|edid| is_cured(&edid)))
}

//! What a sound EDID says, and the kernel or the desktops pass over.

use super::{Code, Diagnosis, Edit, Finding, Subject};
use crate::consumer::{desktop, kernel};
use crate::edid::base::kind;
use crate::edid::timing::{ListedTiming, Timing};
use crate::edid::{Edid, implausible};
use crate::monitor::Monitor;

impl Diagnosis {
    pub(super) fn hidden_hdr(&mut self, subject: &Subject) {
        let monitor = &subject.decoded.monitor;
        if let Some(why) =
            desktop::hdr_obstacle(&subject.decoded.edid(), monitor).filter(|_| monitor.hdr_ready)
        {
            let finding = Finding::remark(Code::HiddenHdr, why).on(&subject.origin);
            let is_found =
                |edid: &Edid| desktop::hdr_obstacle(edid, &Monitor::from(edid)).is_none();
            self.add(finding.or_edit(
                subject,
                "Use a copy in which they find it:",
                Edit::AddHdr,
                is_found,
            ));
        }
    }

    /// A timing with an empty sync pulse has a warning of its own.
    pub(super) fn dropped_timings(&mut self, subject: &Subject) {
        let edid = subject.decoded.edid();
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
                let finding = Finding::remark(Code::DroppedTiming, message).on(&subject.origin);
                let earlier = edid.descriptors().filter(|part| {
                    part.content.kind() == kind::DetailedTiming && part.offset < listed.offset
                });
                let edit =
                    Edit::Set(format!("{}.{}.stereo=null", kind::DetailedTiming, earlier.count()));
                let is_taken = |edid: &Edid| has_mode(&kernel::modes(edid), &listed.timing);
                self.add(finding.or_edit(subject, "Use a copy without that mark:", edit, is_taken));
            }
        }
    }
}

fn has_mode(modes: &[ListedTiming], timing: &Timing) -> bool {
    modes.iter().any(|listed| listed.timing.is_same_mode_as(timing))
}

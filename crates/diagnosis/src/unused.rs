//! Findings about things that a valid EDID states, but that the kernel or the desktops ignore.

use edidd_codec::drivers::{desktop, kernel};
use edidd_codec::edid::timing::{ListedTiming, Timing};
use edidd_codec::edid::{Edid, implausible};
use edidd_codec::monitor::Monitor;

use super::{Code, Diagnosis, Edit, Finding, Subject};

impl Diagnosis<'_> {
    pub(super) fn hidden_hdr(&mut self, subject: &Subject) {
        let monitor = &subject.decoded.monitor;
        if subject.port.is_some_and(|port| port.kms.hdr_active == Some(true)) {
            return;
        }
        if let Some(why) =
            desktop::hdr_obstacle(&subject.decoded.edid(), monitor).filter(|_| monitor.hdr_ready)
        {
            let finding = Finding::remark(Code::HiddenHdr, why).on(&subject.origin);
            let is_found = |_: &Subject, edid: &Edid| {
                desktop::hdr_obstacle(edid, &Monitor::from(edid)).is_none()
            };
            let edit = ("Use a copy of the EDID in which compositors find it:", Edit::AddHdr);
            let finding = self.repairs.offer(subject, finding, edit, is_found);
            self.add(finding);
        }
    }

    /// A timing with an empty sync pulse has a warning of its own.
    pub(super) fn dropped_timings(&mut self, subject: &Subject) {
        let edid = subject.decoded.edid();
        let taken = kernel::modes(&edid);
        let marked = edid
            .timings()
            .into_iter()
            .filter(|it| it.stereo && !implausible::is_bad_mode(&it.timing));
        for listed @ ListedTiming { timing, .. } in
            marked.filter(|it| !has_mode(&taken, &it.timing))
        {
            let Some(why) = kernel::refusal(&edid, &listed) else { continue };
            let message = format!("the timing of {timing} {why}, so the kernel drops it");
            let finding = Finding::remark(Code::DroppedTiming, message).on(&subject.origin);
            let edit = Edit::Set("detailed-timing.stereo=null".into());
            let edit = ("Use a copy of the EDID without that mark:", edit);
            let is_taken = move |_: &Subject, edid: &Edid| has_mode(&kernel::modes(edid), &timing);
            let finding = self.repairs.offer(subject, finding, edit, is_taken);
            self.add(finding);
        }
    }
}

fn has_mode(modes: &[ListedTiming], timing: &Timing) -> bool {
    modes.iter().any(|listed| listed.timing.is_same_mode_as(timing))
}

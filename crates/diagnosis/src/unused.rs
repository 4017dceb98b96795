//! Findings about things that a valid EDID states, but that the kernel or the desktops ignore.

use edidd_codec::drivers::{desktop, kernel};
use edidd_codec::edid::implausible;
use edidd_codec::edid::timing::{ListedTiming, Timing};

use super::edid::MAX_ALIKE;
use super::{Case, Code, Diagnosis, Edit, Finding, Reason};

impl Diagnosis<'_> {
    pub(super) fn hidden_hdr(&mut self, case: &Case) {
        let obstacle = |case: &Case| desktop::hdr_obstacle(case.edid, case.monitor);
        let is_on = case.kms.is_some_and(|kms| kms.hdr_active == Some(true));
        if let Some(limit) = obstacle(case).filter(|_| case.monitor.hdr_ready && !is_on) {
            let finding = Finding::remark(Code::HiddenHdr, limit).on(&case.subject.origin);
            let edit =
                ("Use a copy of the EDID in which compositors find it:", &[Edit::AddHdr][..]);
            let finding =
                self.repairs.offer(case.subject, finding, edit, move |it| obstacle(it).is_none());
            self.add(finding);
        }
    }

    /// A timing with an empty sync pulse has a warning of its own.
    pub(super) fn dropped_timings(&mut self, case: &Case) {
        let is_lost = |it: &ListedTiming| {
            it.stereo && !implausible::is_bad_mode(&it.timing) && !has_mode(case, &it.timing)
        };
        let lost = case.edid.timings().into_iter().filter(is_lost);
        let refused = lost.filter_map(|it| Some((it.timing, kernel::refusal(case.edid, &it)?)));
        for (timing, cause) in refused.take(MAX_ALIKE) {
            let reason = Reason::DroppedTiming { mode: timing.name(), cause };
            let finding = Finding::remark(Code::DroppedTiming, reason).on(&case.subject.origin);
            let edits = [Edit::Set("detailed-timing.stereo=null".into())];
            let edit = ("Use a copy of the EDID without that mark:", &edits[..]);
            let finding =
                self.repairs.offer(case.subject, finding, edit, move |it| has_mode(it, &timing));
            self.add(finding);
        }
    }
}

fn has_mode(case: &Case, timing: &Timing) -> bool {
    case.of_size(timing.name()).iter().any(|mode| mode.timing.is_same_mode_as(timing))
}

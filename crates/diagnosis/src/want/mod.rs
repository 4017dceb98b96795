//! `doctor --want` says whether a mode or a feature is available, and names the first obstacle if
//! it is not.
//!
//! If we have the kernel's answer, that answer decides, and the EDID and the table of drivers give
//! the likely reason for a refusal. If the kernel could not be asked, they give an estimate.

mod case;
mod dropped;
mod features;
mod limits;
mod mode;
pub mod needs;
mod question;
mod tiles;
mod usable;
mod verdict;
mod vrr;

pub(super) use case::Case;
pub(super) use dropped::no_modes;
use edidd_codec::drivers::Encoding;
use edidd_codec::edid::timing::ModeName;
use edidd_codec::edid::{Severity, WarningKind};
use edidd_codec::edit::ModePattern;
use edidd_state::decoded::Decoded;
pub(super) use mode::not_in_use;
use question::Kind;
pub use question::Want;
pub(super) use tiles::missing_tiles;
use usable::Feature;
pub use usable::{UsableMode, usable_modes};
use verdict::{Granted, Obstacle};

use crate::listed::KernelList;
use crate::{Basis, Code, ConnectorFacts, Diagnosis, Finding, Reason, Remark, ddc, edid};

impl Diagnosis<'_> {
    pub(super) fn answer_all(&mut self, case: &Case) {
        let all = Vec::from_iter(self.wants.iter().map(|want| want.kind));
        for want in self.wants {
            let verdict = want.kind.judge(case, &all);
            let is_confirmed = verdict.as_ref().is_ok_and(|it| it.basis == Basis::Kernel);
            let unread = edid::failed_read(case.subject)
                .or_else(|| self.lost_with_a_block(case, want.kind, &all));
            let answer = match (unread, verdict) {
                (Some(unread), _) if !is_confirmed => unread,
                (_, Ok(granted)) => self.grant(granted, case.port).on(&case.subject.origin),
                (_, Err(obstacle)) => self.refuse(obstacle, case, want.kind, &all),
            };
            self.add_answer(want.answered(answer));
        }
        self.repairs.renew_trials();
    }

    /// Answers for a built-in panel that has modes but no EDID. Returns whether there was an
    /// answer.
    pub(super) fn answer_without_edid(&mut self, port: &ConnectorFacts) -> bool {
        let list = KernelList::of(port).filter(|_| !port.connector.has_monitor());
        let listed = self.wants.iter().map(|want| {
            let list = list.as_ref()?;
            let at_rate = |hz| {
                list.modes()
                    .iter()
                    .find_map(|&it| list.find(ModeName { refresh_hz: Some(hz), ..it }))
            };
            match want.kind {
                Kind::Mode(pattern) => list.find(pattern.name()),
                Kind::Rate(hz) => at_rate(hz),
                _ => None,
            }
        });
        let modes = listed.collect::<Option<Vec<_>>>().unwrap_or_default();
        for (want, &mode) in self.wants.iter().zip(&modes) {
            let answer = self.grant(mode::in_list(port, mode), Some(port));
            self.add_answer(want.answered(answer.on(port.connector.name())));
        }
        !modes.is_empty()
    }

    /// The answer for something that is only in the blocks that the driver has cut off.
    fn lost_with_a_block(&mut self, case: &Case, want: Kind, all: &[Kind]) -> Option<Finding> {
        let finding = ddc::cut_short(case, Severity::Error)?;
        let kept = Decoded::new(&case.port?.sysfs_edid, false).ok()?;
        let obstacle =
            want.judge(&Case::new(&case.subject.edited(&kept), &kept.edid()), all).err()?;
        let (code, wants) = (obstacle.finding.code, all.to_vec());
        let is_past_it = move |case: &Case| match want.judge(case, &wants) {
            Ok(_) => true,
            Err(next) => code == Code::NotOffered && next.finding.code != code,
        };
        let finding = self.repairs.offer(case.subject, finding, ddc::FULL_COUNT, is_past_it);
        finding.fix.as_ref()?;
        let next = self.repairs.look_ahead(case.subject, &[], |it| want.judge(it, all).err())?;
        Some(finding.and_all(next.map(|it| it.finding.statement.after(Remark::EvenThen))))
    }

    fn grant(&mut self, granted: Granted, port: Option<&ConnectorFacts>) -> Finding {
        let Granted { statement, basis, unused } = granted;
        unused.into_iter().for_each(|note| self.add(*note));
        let advice = match port {
            None => "A file says nothing of the cable, the port or the monitor's menu.",
            Some(port) if port.connector.name().is_builtin() => {
                "The laptop's firmware and its power settings can still limit a built-in panel."
            }
            Some(_) => {
                "The cable, the generation of the port and the monitor's menu cannot be seen from here."
            }
        };
        Finding::remark(Code::NoObstacle, statement).based_on(basis).advise(advice)
    }

    fn refuse(&mut self, obstacle: Obstacle, case: &Case, want: Kind, all: &[Kind]) -> Finding {
        let subject = case.subject;
        // A feature that no mode has gets its fix even if the mode that is asked for stays out of reach.
        let all =
            if matches!(want, Kind::Feature(it) if it.at_all(case).is_err()) { &[] } else { all };
        let mut finding = obstacle.finding.on(&subject.origin);
        let lacks_blocks =
            case.edid.warnings().iter().any(|it| it.kind() == WarningKind::MissingBlocks);
        if lacks_blocks && finding.fix.is_none() && !subject.is_builtin() {
            return finding.advise("Blocks of its EDID are missing, which is the likely cause. Try without a dock, switch or adapter.");
        }
        for (advice, edit) in &obstacle.edits {
            let first = std::slice::from_ref(edit);
            finding = self.repairs.offer(subject, finding, (advice, first), works(want, all));
        }
        // The first edit may only uncover the next obstacle, as when a new mode needs a faster link.
        if let Some((advice, first)) = obstacle.edits.first().filter(|_| finding.fix.is_none()) {
            let next = self
                .repairs
                .look_ahead(subject, std::slice::from_ref(first), |it| want.judge(it, all).err());
            if let Some((_, second)) = next
                .flatten()
                .and_then(|it| it.edits.into_iter().next())
                .filter(|it| !it.1.replaces(first))
            {
                let both = [first.clone(), second];
                finding = self.repairs.offer(subject, finding, (advice, &both), works(want, all));
            }
        }
        finding
    }

    pub(super) fn obstacle(&mut self, case: &Case, mode: ModeName) -> Option<Finding> {
        let want = Want::of(mode).kind;
        // A timing that the kernel does not take at all has a finding of its own.
        let obstacle =
            want.judge(case, &[]).err().filter(|it| it.finding.code != Code::NotOffered)?;
        // Making a timing even changes its rate slightly.
        let is_odd = obstacle.finding.statement.name == "pi-odd-timing";
        let rounded = format!("{mode:.0}").parse().ok().filter(|_| is_odd).map(Kind::Mode);
        Some(self.refuse(obstacle, case, rounded.unwrap_or(want), &[]))
    }

    /// Unless there are wants, this notes what the monitor's best mode cannot get. It returns that
    /// mode if it is out of reach.
    pub(super) fn best_mode(&mut self, case: &Case) -> Option<ModeName> {
        let is_due = self.wants.is_empty() && case.subject.decoded.failed_read().is_none();
        let mode = case.monitor.best_mode().filter(|_| is_due)?.name();
        if let Some(finding) = self.obstacle(case, mode) {
            self.add(finding.excused().after(Remark::BestMode));
            return Some(mode);
        }
        let sendable = tiles::judge(case, ModePattern::of(mode)).ok()?;
        let cause = Feature::Rgb.in_mode(case, &sendable, true).err()?.finding;
        if sendable.formats.has(Encoding::Ycbcr420) {
            let finding = Finding::remark(Code::Only420, Reason::Only420 { mode });
            let finding = finding.and(cause.statement.after(Remark::Because)).advise(cause.advice);
            self.add(finding.based_on(case.unconfirmed()).on(&case.subject.origin));
        }
        None
    }
}

fn works(want: Kind, all: &[Kind]) -> impl Fn(&Case) -> bool + use<> {
    let all = all.to_vec();
    move |case| want.judge(case, &all).is_ok()
}

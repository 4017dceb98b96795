//! Turns facts about a machine, a connector or an EDID into findings. It does no I/O.

mod code;
mod connector;
mod ddc;
mod edid;
mod facts;
mod finding;
mod fix;
mod listed;
mod machine;
mod modes;
pub mod reason;
mod record;
mod repairs;
mod stand_in;
mod stored;
mod unused;
mod want;

use std::collections::HashSet;

pub use code::{Basis, Code};
use edidd_codec::edid::Severity;
pub use facts::{ConnectorFacts, MachineFacts, Report, Subject};
pub use finding::Finding;
use fix::Edit;
pub use fix::{Fix, Repair, Target};
pub use modes::dropped_sizes;
use reason::{Reason, Remark};
pub use record::Record;
use repairs::Repairs;
use want::Case;
pub use want::{UsableMode, Want, usable_modes};

pub struct Diagnosis<'a> {
    report: &'a Report,
    /// If there are any wants, only their answers count toward the exit status.
    wants: &'a [Want],
    answers: Vec<Finding>,
    findings: Vec<Finding>,
    /// The code, the source, the want and the message of each.
    told: HashSet<(Code, Option<String>, Option<String>, String)>,
    /// These are for the monitor that is being examined.
    repairs: Repairs,
    pub monitors: usize,
    /// Whether we were denied access to an I²C bus while the daemon is running, or on a connector
    /// that has an override. That is normal for a user other than root.
    pub lacks_root: bool,
}

impl<'a> Diagnosis<'a> {
    pub fn new(report: &'a Report, wants: &'a [Want]) -> Self {
        let (answers, findings, told, repairs) = Default::default();
        Self { report, wants, answers, findings, told, repairs, monitors: 0, lacks_root: false }
    }

    pub fn file(&mut self, subject: &Subject) {
        self.examine(subject, |diagnosis, case| {
            diagnosis.answer_all(case);
            diagnosis.edid(case);
            diagnosis.best_mode(case);
        });
    }

    /// Lets `look` add the findings of one monitor, and gives the one combined edit to each finding
    /// that an edit fixes.
    fn examine(&mut self, subject: &Subject, look: impl FnOnce(&mut Self, &Case)) {
        let (answers, findings) = (self.answers.len(), self.findings.len());
        look(self, &Case::new(subject, &subject.decoded.edid()));
        self.monitors += 1;
        let Some((fix, repair)) = std::mem::take(&mut self.repairs).finish(subject) else { return };
        for finding in self.answers[answers..].iter_mut().chain(&mut self.findings[findings..]) {
            if matches!(finding.fix, Some(Fix::Edit(..))) {
                (finding.fix, finding.repair) = (Some(fix.clone()), Some(repair.clone()));
            }
        }
    }

    /// Avoids repeats. One missing kernel module shows on every connector, and one fault can be in
    /// several places of an EDID.
    fn is_new(&mut self, it: &Finding) -> bool {
        self.told.insert((it.code, it.source.clone(), it.want.clone(), it.statement.text.clone()))
    }

    fn add(&mut self, finding: Finding) {
        if self.is_new(&finding) {
            self.findings.push(finding);
        }
    }

    /// If there are no wants, an answer is treated like any other finding.
    fn add_answer(&mut self, finding: Finding) {
        if self.wants.is_empty() {
            self.add(finding);
        } else if self.is_new(&finding) {
            self.answers.push(finding);
        }
    }

    /// Gives every want the same answer.
    fn add_for_each_want(&mut self, finding: Finding) {
        match self.wants {
            [] => self.add(finding),
            wants => wants.iter().for_each(|want| self.add_answer(want.answered(finding.clone()))),
        }
    }

    /// Whether the connector has a finding with this code already.
    fn has_told(&self, code: Code, source: &str) -> bool {
        let mut findings = self.answers.iter().chain(&self.findings);
        findings.any(|it| it.code == code && it.source.as_deref() == Some(source))
    }

    /// If there are wants and none of them has been answered, they count as not met.
    pub fn end(&mut self) {
        if !self.wants.is_empty() && self.answers.is_empty() {
            let finding = Finding::new(Severity::Error, Code::NotOffered, Reason::NothingToAsk);
            let advice = "`edidctl list --all` shows what is connected.";
            self.add_for_each_want(finding.based_on(Basis::Kernel).advise(advice));
        }
    }

    pub fn is_healthy(&self) -> bool {
        let counted = if self.wants.is_empty() { &self.findings } else { &self.answers };
        counted.iter().all(|finding| finding.is_remark)
    }

    /// The answers, and then the other findings, worst first. A command may have to name a new file,
    /// and `is_taken` says which names it must avoid.
    pub fn records(&self, is_taken: impl Fn(&str) -> bool) -> Vec<Record<'_>> {
        let mut findings: Vec<_> = self.findings.iter().collect();
        findings.sort_by_key(|finding| (finding.severity, finding.is_remark));
        Record::all(self.answers.iter().chain(findings), is_taken)
    }
}

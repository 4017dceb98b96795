//! Turns facts about a machine, a connector or an EDID into findings. It does no I/O.

mod code;
mod connector;
mod ddc;
mod edid;
mod facts;
mod fix;
mod machine;
mod modes;
mod unused;
mod want;

use std::collections::HashSet;

use crate::edid::{Edid, Severity, Warning};
use code::Code;
use fix::{Edit, Fix};

pub use facts::{Machine, Port, Subject};
pub use fix::Target;
pub use modes::dropped_sizes;
pub use want::Want;

#[derive(Debug)]
pub struct Finding {
    pub severity: Severity,
    pub code: Code,
    pub source: Option<String>,
    pub message: String,
    pub advice: &'static str,
    pub fix: Option<Fix>,
    /// A remark is worth knowing, but leaves the status at 0.
    is_remark: bool,
}

impl Finding {
    fn new(severity: Severity, code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { severity, code, source: None, message, advice: "", fix: None, is_remark: false }
    }

    fn of(warning: &Warning) -> Self {
        Self::new(warning.severity(), Code::Warning(warning.kind()), warning.to_string())
    }

    fn remark(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, message).excused()
    }

    fn excused(self) -> Self {
        Self { severity: Severity::Note, is_remark: true, ..self }
    }

    fn on(self, source: impl ToString) -> Self {
        Self { source: Some(source.to_string()), ..self }
    }

    fn advise(self, advice: &'static str) -> Self {
        Self { advice, ..self }
    }

    fn fix(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }

    /// Suggests an edit if that has been tried in memory, and `is_fixed` holds for its result.
    fn or_edit(
        self,
        subject: &Subject,
        advice: &'static str,
        edit: Edit,
        is_fixed: impl Fn(&Edid) -> bool,
    ) -> Self {
        let try_it = || {
            let edited = crate::edit::apply_for(
                &subject.decoded.bytes,
                &edit.changes()?,
                subject.destination(),
            );
            Some(is_fixed(&Edid::parse(&edited.ok()?.bytes).ok()?))
        };
        match self.fix.is_none() && try_it() == Some(true) {
            true => self.advise(advice).fix(Fix::Edit(subject.target.clone(), edit)),
            false => self,
        }
    }
}

#[derive(Default)]
pub struct Diagnosis {
    machine: Machine,
    /// With any, only their answers count toward the status.
    wants: Vec<Want>,
    answers: Vec<Finding>,
    findings: Vec<Finding>,
    told: HashSet<(Code, Option<String>, String)>,
    pub monitors: usize,
    /// Whether a bus was closed to us while the daemon runs, which is as it should be.
    pub lacks_root: bool,
}

impl Diagnosis {
    pub fn new(machine: Machine, wants: &[Want]) -> Self {
        Self { machine, wants: wants.to_vec(), ..Self::default() }
    }

    /// One missing module shows on every connector, and one fault can be in several places.
    fn is_new(&mut self, finding: &Finding) -> bool {
        self.told.insert((finding.code, finding.source.clone(), finding.message.clone()))
    }

    fn add(&mut self, finding: Finding) {
        if self.is_new(&finding) {
            self.findings.push(finding);
        }
    }

    /// With no wants, it is a finding like any other.
    fn add_answer(&mut self, finding: Finding) {
        if self.wants.is_empty() {
            self.add(finding);
        } else if self.is_new(&finding) {
            self.answers.push(finding);
        }
    }

    /// A want that no monitor could answer is not met.
    pub fn end(&mut self) {
        if !self.wants.is_empty() && self.answers.is_empty() {
            let finding = Finding::new(
                Severity::Error,
                Code::NotOffered,
                "there is no EDID that could offer it",
            );
            self.answers.push(finding.advise("`edidctl list --all` shows what is connected."));
        }
    }

    pub fn is_healthy(&self) -> bool {
        let counted = if self.wants.is_empty() { &self.findings } else { &self.answers };
        counted.iter().all(|finding| finding.is_remark)
    }

    /// The answers, and then the other findings.
    pub fn worst_first(&self) -> Vec<&Finding> {
        let mut findings: Vec<_> = self.findings.iter().collect();
        findings.sort_by_key(|finding| (finding.severity, finding.is_remark));
        self.answers.iter().chain(findings).collect()
    }
}

//! Turns facts about a machine, a connector or an EDID into findings. It does no I/O.

mod code;
mod connector;
mod ddc;
mod edid;
mod facts;
mod fix;
mod listed;
mod machine;
mod modes;
mod record;
mod repairs;
mod stand_in;
mod stored;
mod unused;
mod want;

use std::collections::HashSet;

pub use code::Basis;
use code::Code;
use edidd_codec::edid::{Severity, Warning};
pub use facts::{ConnectorFacts, MachineFacts, Report, Subject};
pub use fix::Target;
use fix::{Edit, Fix};
pub use modes::dropped_sizes;
pub use record::Record;
use repairs::Repairs;
pub use want::Want;

#[derive(Debug)]
pub struct Finding {
    pub severity: Severity,
    pub code: Code,
    pub basis: Basis,
    pub source: Option<String>,
    pub message: String,
    /// The advice ends with a colon if a fix follows it.
    pub advice: String,
    pub fix: Option<Fix>,
    /// A remark is worth knowing, but leaves the exit status at 0.
    is_remark: bool,
}

impl Finding {
    fn new(severity: Severity, code: Code, message: impl Into<String>) -> Self {
        let (basis, message, advice) = (code.usual_basis(), message.into(), String::new());
        Self { severity, code, basis, source: None, message, advice, fix: None, is_remark: false }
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

    fn based_on(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    fn on(self, source: impl ToString) -> Self {
        Self { source: Some(source.to_string()), ..self }
    }

    fn advise(self, advice: impl Into<String>) -> Self {
        Self { advice: advice.into(), ..self }
    }

    fn fix(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }

    /// Whether one command fixes both. A command that only shows more does not count.
    pub fn shares_fix_with(&self, other: &Self) -> bool {
        matches!(self.fix, Some(Fix::Edit(..) | Fix::Probe(_))) && self.fix == other.fix
    }
}

pub struct Diagnosis<'a> {
    report: &'a Report,
    /// If there are any wants, only their answers count toward the exit status.
    wants: &'a [Want],
    answers: Vec<Finding>,
    findings: Vec<Finding>,
    told: HashSet<(Code, Option<String>, String)>,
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
        self.answer_all(subject);
        self.edid(subject);
        self.finish_monitor(subject);
    }

    /// Gives the one combined edit to each finding that an edit fixes.
    fn finish_monitor(&mut self, subject: &Subject) {
        self.monitors += 1;
        let whole = std::mem::take(&mut self.repairs).fix(subject);
        let fixes =
            self.answers.iter_mut().chain(&mut self.findings).filter_map(|it| it.fix.as_mut());
        for fix in
            fixes.filter(|it| matches!(it, Fix::Edit(target, _) if *target == subject.target))
        {
            *fix = whole.clone();
        }
    }

    /// Avoids repeats. One missing kernel module shows on every connector, and one fault can be in
    /// several places of an EDID.
    fn is_new(&mut self, finding: &Finding) -> bool {
        self.told.insert((finding.code, finding.source.clone(), finding.message.clone()))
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

    /// Whether the connector or the file has a finding with this code already.
    fn has_told(&self, code: Code, source: &str) -> bool {
        let mut findings = self.answers.iter().chain(&self.findings);
        findings.any(|it| it.code == code && it.source.as_deref() == Some(source))
    }

    /// If there are wants and none of them has been answered, this adds one error, so that they
    /// count as not met.
    pub fn end(&mut self) {
        if !self.wants.is_empty() && self.answers.is_empty() {
            let message = "there is no EDID that could offer it";
            let finding = Finding::new(Severity::Error, Code::NotOffered, message);
            let advice = "`edidctl list --all` shows what is connected.";
            self.answers.push(finding.based_on(Basis::Kernel).advise(advice));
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

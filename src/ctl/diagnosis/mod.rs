//! What is wrong with a machine, a connector or an EDID, and what to do about it.

mod connector;
mod ddc;
mod edid;
mod file_names;
mod machine;
mod modes;
mod unused;
mod want;

use std::collections::HashSet;

use serde::Serialize;

use crate::edid::{Severity, Warning};
use file_names::FileNames;

pub use modes::dropped_sizes;
pub use want::Want;

#[derive(Debug, Serialize, PartialEq)]
pub struct Finding {
    pub severity: Severity,
    code: &'static str,
    pub source: Option<String>,
    pub message: String,
    pub advice: &'static str,
    pub command: Option<String>,
    /// A remark is worth knowing, but leaves the status at 0.
    #[serde(skip)]
    is_remark: bool,
}

impl Finding {
    fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { severity, code, source: None, message, advice: "", command: None, is_remark: false }
    }

    fn of(warning: &Warning) -> Self {
        Self::new(warning.severity(), warning.code(), warning.to_string())
    }

    fn remark(code: &'static str, message: impl Into<String>) -> Self {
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

    fn run(self, command: impl Into<String>) -> Self {
        Self { command: Some(command.into()), ..self }
    }
}

#[derive(Default)]
pub struct Diagnosis {
    /// With any, only their answers count toward the status.
    wants: Vec<Want>,
    answers: Vec<Finding>,
    findings: Vec<Finding>,
    told: HashSet<(&'static str, Option<String>, String)>,
    files: FileNames,
    pub monitors: usize,
    /// Whether a bus was closed to us while the daemon runs, which is as it should be.
    pub lacks_root: bool,
}

impl Diagnosis {
    pub fn new(wants: &[Want]) -> Self {
        Self { wants: wants.to_vec(), ..Self::default() }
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
                "not-offered",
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

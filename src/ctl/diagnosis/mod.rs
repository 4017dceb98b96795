//! What is wrong with a machine, a connector or an EDID, and what to do about it.

mod connector;
mod ddc;
mod edid;
mod file_names;
mod machine;
mod modes;
mod unused;

use std::collections::HashSet;

use serde::Serialize;

use crate::edid::{Severity, Warning};
use file_names::FileNames;

pub use modes::dropped_sizes;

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
    findings: Vec<Finding>,
    told: HashSet<(&'static str, Option<String>, String)>,
    files: FileNames,
    pub monitors: usize,
    /// Whether a bus was closed to us while the daemon runs, which is as it should be.
    pub lacks_root: bool,
}

impl Diagnosis {
    fn add(&mut self, finding: Finding) {
        // One missing module shows on every connector, and one fault can be in several places.
        if self.told.insert((finding.code, finding.source.clone(), finding.message.clone())) {
            self.findings.push(finding);
        }
    }

    pub fn is_healthy(&self) -> bool {
        self.findings.iter().all(|finding| finding.is_remark)
    }

    pub fn worst_first(&self) -> Vec<&Finding> {
        let mut findings: Vec<_> = self.findings.iter().collect();
        findings.sort_by_key(|finding| (finding.severity, finding.is_remark));
        findings
    }
}

//! A finding with its command, as `doctor --json` prints it and as `Diagnose` returns it.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Map, Value};

use crate::{Finding, Repair};

#[derive(Serialize)]
pub struct Record<'a> {
    #[serde(skip)]
    pub finding: &'a Finding,
    /// The parts of `command`.
    #[serde(skip)]
    pub steps: Vec<String>,
    severity: String,
    code: &'a str,
    basis: &'a str,
    source: Option<&'a str>,
    message: &'a str,
    advice: &'a str,
    command: Option<String>,
    want: Option<&'a str>,
    reason: &'a str,
    details: &'a Map<String, Value>,
    pub fix: Option<&'a Repair>,
}

impl<'a> Record<'a> {
    /// Findings with the same fix get the same command.
    pub(super) fn all(
        findings: impl Iterator<Item = &'a Finding>,
        is_taken: impl Fn(&str) -> bool,
    ) -> Vec<Self> {
        let (mut commands, mut numbers) = (HashMap::new(), 1..);
        // This gives `fixed.bin`, then `fixed-2.bin`, and so on.
        let mut new_file = |stem: &str| {
            let name = |n| if n == 1 { format!("{stem}.bin") } else { format!("{stem}-{n}.bin") };
            numbers.by_ref().map(name).find(|name| !is_taken(name)).unwrap_or_default()
        };
        let record = |finding: &'a Finding| {
            let steps = finding
                .fix
                .as_ref()
                .map(|fix| commands.entry(fix).or_insert_with(|| fix.steps(&mut new_file)).clone());
            Self {
                finding,
                severity: finding.severity.to_string(),
                code: finding.code.as_str(),
                basis: finding.basis.as_str(),
                source: finding.source.as_deref(),
                message: &finding.statement.text,
                advice: &finding.advice,
                command: steps.as_ref().map(|steps| steps.join(" && ")),
                steps: steps.unwrap_or_default(),
                want: finding.want.as_deref(),
                reason: finding.statement.name,
                details: &finding.statement.details,
                fix: finding.repair.as_deref(),
            }
        };
        findings.map(record).collect()
    }
}

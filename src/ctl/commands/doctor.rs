//! `edidctl doctor`: what is wrong, worst first, and what to do about it.

use std::ffi::OsString;
use std::io;

use crate::ctl::diagnosis::{Diagnosis, Finding, Want};
use crate::ctl::failure::{Failure, Outcome};
use crate::ctl::output::{self, GOOD, KEY, Output, PLAIN};
use crate::ctl::targets::{self, Targets};

pub fn run(
    out: &mut Output,
    targets: &Targets,
    names: &[OsString],
    wants: &[Want],
) -> Result<Outcome, Failure> {
    let mut diagnosis = Diagnosis::new(wants);
    let mut outcome = Outcome::Success;
    if names.is_empty() {
        diagnosis.machine(targets.machine.view()?);
    }
    let (files, selectors): (Vec<_>, Vec<_>) =
        names.iter().cloned().partition(|name| targets::is_file(name));
    for selector in selectors {
        match targets.connector(&selector.to_string_lossy()) {
            Ok(connector) => diagnosis.named_connector(connector, targets.machine.view()?),
            Err(failure) => outcome = out.message(&failure).map(|()| Outcome::Failed)?,
        }
    }
    outcome = outcome.max(targets.each(out, &files, |_, item| {
        diagnosis.edid(&item);
        Ok(())
    })?);

    if outcome == Outcome::Success {
        diagnosis.end();
    }
    let findings = diagnosis.worst_first();
    let has_notes = !findings.is_empty();
    for finding in findings {
        if out.json { out.json_line(finding)? } else { print(out, finding)? }
    }
    if diagnosis.is_healthy() && outcome == Outcome::Success && !out.json && wants.is_empty() {
        let count = diagnosis.monitors;
        let plural = if count == 1 { "" } else { "s" };
        let caveat = if diagnosis.lacks_root { " (as root, I²C is checked too)" } else { "" };
        out.section()?;
        out.line(&[
            (GOOD, if has_notes { "Nothing else is wrong" } else { "Nothing is wrong" }),
            (PLAIN, &format!(": {count} monitor{plural} checked{caveat}.")),
        ])?;
    }
    Ok(outcome.max(Outcome::found_if(!diagnosis.is_healthy())))
}

fn print(out: &mut Output, finding: &Finding) -> io::Result<()> {
    let lead = format!("{:9}", finding.severity);
    let source = finding.source.as_ref().map_or_else(String::new, |source| format!("{source}: "));
    let indent = " ".repeat(lead.len());
    out.section()?;
    out.hanging(
        (output::severity_style(finding.severity), &lead),
        &format!("{source}{}", finding.message),
    )?;
    out.hanging((PLAIN, &indent), finding.advice)?;
    // Each step of a command has a line of its own, and the whole can still be pasted.
    let command = finding.command.as_deref().unwrap_or_default();
    let mut steps = command.split_inclusive(" && ");
    steps.try_for_each(|step| {
        out.line(&[(PLAIN, &indent), (KEY, &format!("  {}", step.trim_end()))])
    })
}

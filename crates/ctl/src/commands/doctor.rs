//! `edidctl doctor`: gathers the facts, and prints what is wrong and what to do, worst first.

use std::ffi::{OsStr, OsString};
use std::{fs, io};

use edidd_codec::dump;
use edidd_diagnosis::{Basis, Diagnosis, Finding, Record, Report, Subject, Target};
use edidd_state::{Connector, in_order};

use crate::args::Doctor;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::{self, GOOD, KEY, Output, PLAIN};
use crate::targets::{self, Targets, file, gather};

pub fn run(out: &mut Output, targets: &Targets, args: &Doctor) -> Exit {
    let is_file = |name: &OsString| args.report.is_none() && targets::is_file(name);
    let (files, selectors): (Vec<_>, Vec<_>) = args.targets.iter().cloned().partition(is_file);
    let stored = args.report.as_deref().map(read_report).transpose()?;
    let reported = stored.as_ref().map(|report| Targets {
        max_len: targets.max_len,
        machine: targets.machine.of_report(report.state()),
        picks: Vec::new(),
    });
    let (mut named, mut outcome) = (Vec::new(), Outcome::Success);
    for selector in selectors {
        match reported.as_ref().unwrap_or(targets).connector(&selector.to_string_lossy()) {
            Ok(connector) if named.contains(&connector) => {}
            Ok(connector) => named.push(connector),
            Err(failure) => outcome = out.message(&failure).map(|()| Outcome::Failed)?,
        }
    }
    let report = match stored {
        Some(report) => report,
        None if named.is_empty() && !args.targets.is_empty() => Report::default(),
        None => gather(targets, &named)?,
    };

    let mut diagnosis = Diagnosis::new(&report, &args.want);
    if args.targets.is_empty() {
        diagnosis.whole_machine();
    }
    named.iter().for_each(|connector| diagnosis.named_connector(connector.name()));
    outcome = outcome.max(targets.each(out, &files, |_, item| {
        let target = Target::File(item.source.clone(), item.number);
        diagnosis.file(&Subject::of_file(&item.decoded, item.origin(), target, &report));
        Ok(())
    })?);
    if outcome == Outcome::Success {
        diagnosis.end();
    }

    let findings = diagnosis.records(|name| fs::symlink_metadata(name).is_ok());
    print(out, &findings)?;
    let (count, is_healthy) = (diagnosis.monitors, diagnosis.is_healthy());
    if is_healthy && count > 0 && outcome == Outcome::Success && !out.json && args.want.is_empty() {
        let plural = if count == 1 { "" } else { "s" };
        let caveat = if diagnosis.lacks_root { " (run it as root to check I²C too)" } else { "" };
        out.section()?;
        out.line(&[
            (GOOD, if findings.is_empty() { "Nothing is wrong" } else { "Nothing else is wrong" }),
            (PLAIN, &format!(": {count} monitor{plural} checked{caveat}.")),
        ])?;
    }
    Ok(outcome.max(Outcome::found_if(!is_healthy)))
}

fn read_report(name: &OsStr) -> Result<Report, Failure> {
    let fail = |why: &dyn std::fmt::Display| Failure::of(&name.to_string_lossy(), why);
    let bytes = file::read(name, Report::MAX_LEN).map_err(|error| fail(&error))?;
    Report::check_len(bytes.len()).map_err(|error| fail(&error))?;
    let text = dump::text_of(&bytes, dump::MAX_LEN).map_err(|error| fail(&error))?;
    Report::parse(&text).map_err(|error| fail(&error))
}

/// The facts about the named connectors and the other tiles of their panels, or else about all.
fn gather(targets: &Targets, named: &[&Connector]) -> Result<Report, Failure> {
    let view = targets.machine.view()?;
    let mut connectors = in_order(&view.state);
    let is_meant = |it: &&Connector| named.iter().any(|one| one.is_of_one_panel_with(it));
    connectors.retain(|connector| named.is_empty() || is_meant(connector));
    Ok(Report {
        machine: gather::machine(view),
        ports: gather::ports(&connectors, !named.is_empty()),
    })
}

fn print(out: &mut Output, records: &[Record]) -> io::Result<()> {
    for (index, record @ Record { finding, command }) in records.iter().enumerate() {
        if out.json {
            out.json_line(&serde_json::Value::from_iter(record.keys()))?;
        } else {
            let sharers = |others: &[Record]| {
                others.iter().filter(|it| finding.shares_fix_with(it.finding)).count()
            };
            let (earlier, later) = (sharers(&records[..index]), sharers(&records[index + 1..]));
            print_text(out, finding, command.as_deref(), earlier, later)?;
        }
    }
    Ok(())
}

/// A command that fixes several findings follows the last of them. `earlier` and `later` count
/// the other findings that share this one's command.
fn print_text(
    out: &mut Output,
    finding: &Finding,
    command: Option<&str>,
    earlier: usize,
    later: usize,
) -> io::Result<()> {
    let lead = format!("{:9}", finding.severity);
    let indent = " ".repeat(lead.len());
    let source = finding.source.as_ref().map_or_else(String::new, |source| format!("{source}: "));
    let basis = match finding.basis {
        Basis::Edid => "from the EDID",
        Basis::Kernel => "from the kernel",
        Basis::Ddc => "from the monitor, over DDC",
        Basis::System => "from the system's settings",
        Basis::DriverTable => "an estimate",
    };
    let command = command.filter(|_| later == 0);
    let mut advice = finding.advice.clone();
    if (command.is_none() || earlier > 0) && advice.ends_with(':') {
        advice.replace_range(advice.len() - 1.., ".");
    }
    if later > 0 {
        advice += " The command follows a later finding.";
    } else if earlier > 0 {
        advice += &format!(" This command covers {} findings, this one included:", earlier + 1);
    }
    out.section()?;
    let message = format!("{source}{} [{basis}]", finding.message);
    out.hanging((output::severity_style(finding.severity), &lead), &message)?;
    out.hanging((PLAIN, &indent), &advice)?;
    // Each step of a command has a line of its own, and the whole can still be pasted.
    let mut steps = command.unwrap_or_default().split_inclusive(" && ");
    steps.try_for_each(|step| {
        out.line(&[(PLAIN, &indent), (KEY, &format!("  {}", step.trim_end()))])
    })
}

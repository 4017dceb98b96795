//! `edidctl doctor`: gathers the facts, and prints what is wrong and what to do, worst first.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::{fs, io};

use edidd_codec::dump;
use edidd_diagnosis::{Basis, Code, Diagnosis, Record, Report};

use crate::args::Doctor;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::{self, GOOD, KEY, Output, PLAIN};
use crate::targets::{self, Targets, file, gather};

pub fn run(out: &mut Output, targets: &Targets, args: &Doctor) -> Exit {
    if args.port.is_given() && (args.targets.is_empty() || args.report.is_some()) {
        return Err(Failure::Message(
            "--driver and --on are for a file or a monitor that you name".into(),
        ));
    }
    let is_file =
        |name: &OsString| args.port.is_given() || args.report.is_none() && targets::is_file(name);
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
        None => gather::report(&targets.machine, &named)?,
    };

    let mut diagnosis = Diagnosis::new(&report, &args.want);
    if args.targets.is_empty() {
        diagnosis.whole_machine();
    }
    named.iter().for_each(|connector| diagnosis.named_connector(connector.name()));
    outcome = outcome.max(targets.each(out, &files, |_, item| {
        diagnosis.file(&item.as_file(&args.port, &report));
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

fn print(out: &mut Output, records: &[Record]) -> io::Result<()> {
    if out.json {
        return records.iter().try_for_each(|record| out.json_line(record));
    }
    let is_same = |a: &Record, b: &Record| {
        let [a, b] =
            [a.finding, b.finding].map(|it| (&it.source, &it.statement.text, it.want.is_some()));
        a == b
    };
    // Wants that meet the same obstacle share one paragraph.
    let groups = Vec::from_iter(records.chunk_by(is_same));
    let has_several = records
        .iter()
        .any(|it| it.finding.want.is_some() && it.finding.want != records[0].finding.want);
    // This counts the findings of each shared fix that have been printed, and those still to come.
    let mut sharers = HashMap::<_, (usize, usize)>::new();
    groups
        .iter()
        .filter_map(|it| it[0].finding.shared_fix())
        .for_each(|fix| sharers.entry(fix).or_default().1 += 1);
    let is_yes = |record: &&Record| record.finding.code == Code::NoObstacle;
    let mut disclaimers =
        Vec::from_iter(records.iter().filter(is_yes).map(|it| &it.finding.advice));
    for group in groups {
        let wants =
            group.iter().filter_map(|it| it.finding.want.as_deref().filter(|_| has_several));
        let (record, wants) = (&group[0], Vec::from_iter(wants).join(" and "));
        let (mut earlier, mut later) = (0, 0);
        if let Some(counts) = record.finding.shared_fix().and_then(|fix| sharers.get_mut(fix)) {
            (earlier, later) = (counts.0, counts.1 - 1);
            *counts = (earlier + 1, later);
        }
        print_text(out, record, &wants, earlier, later)?;
    }
    disclaimers.sort();
    disclaimers.dedup();
    disclaimers
        .into_iter()
        .try_for_each(|text| out.section().and_then(|()| out.hanging((PLAIN, ""), text)))
}

/// A command that fixes several findings follows the last of them. `earlier` and `later` count
/// the other findings that share this one's command.
fn print_text(
    out: &mut Output,
    Record { finding, steps, .. }: &Record,
    wants: &str,
    earlier: usize,
    later: usize,
) -> io::Result<()> {
    let lead = format!("{:9}", finding.severity);
    let indent = " ".repeat(lead.len());
    let about = Vec::from_iter(
        finding.source.as_deref().into_iter().chain([wants]).filter(|it| !it.is_empty()),
    );
    let source =
        if about.is_empty() { String::new() } else { format!("{}: ", about.join(", for ")) };
    let basis = match finding.basis {
        Basis::Edid => "from the EDID",
        Basis::Kernel => "from the kernel",
        Basis::Ddc => "from the monitor, over DDC",
        Basis::System => "from the system's settings",
        Basis::DriverTable => "an estimate",
    };
    let steps = if later == 0 { &steps[..] } else { &[] };
    let mut advice = finding.advice.clone();
    if (steps.is_empty() || earlier > 0) && advice.ends_with(':') {
        advice.replace_range(advice.len() - 1.., ".");
    }
    if later > 0 {
        advice += " The command follows a later finding.";
    } else if earlier > 0 {
        advice += &format!(" This command covers {} findings, this one included:", earlier + 1);
    }
    out.section()?;
    let message = format!("{source}{} [{basis}]", finding.statement.text);
    out.hanging((output::severity_style(finding.severity), &lead), &message)?;
    // The advice of a "yes" is a disclaimer, which is printed once, at the end.
    if finding.code != Code::NoObstacle {
        out.hanging((PLAIN, &indent), &advice)?;
    }
    // Each step of a command has a line of its own, and the whole can still be pasted.
    steps.iter().zip(1..).try_for_each(|(step, number)| {
        let joint = if number < steps.len() { " &&" } else { "" };
        out.line(&[(PLAIN, &indent), (KEY, &format!("  {step}{joint}"))])
    })
}

//! `edidctl doctor`: gathers the facts, and prints what is wrong and what to do, worst first.

use std::ffi::OsString;
use std::path::Path;
use std::{fs, io};

use crate::admin::{kernel, overrides};
use crate::ctl::failure::{Exit, Outcome};
use crate::ctl::output::{self, GOOD, KEY, Output, PLAIN};
use crate::ctl::targets::{self, Targets};
use crate::diagnosis::{Diagnosis, Finding, Machine, Port, Subject, Target, Want};
use crate::drm;
use crate::drm::{ddc, sysfs};
use crate::model::{Connector, EdidSource, Force, Status, in_order};
use crate::service::now_us;

/// This is the `RuntimeDirectory=` of the probe service.
const PROBE_SERVICE: &str = "/run/edidd-probe";

pub fn run(out: &mut Output, targets: &Targets, names: &[OsString], wants: &[Want]) -> Exit {
    let (files, selectors): (Vec<_>, Vec<_>) =
        names.iter().cloned().partition(|name| targets::is_file(name));
    let view = (files.len() < names.len() || names.is_empty())
        .then(|| targets.machine.view())
        .transpose()?;
    let machine = Machine {
        kernel: kernel::version(),
        no_daemon: view.and_then(|view| view.no_daemon.as_ref()).map(ToString::to_string),
        has_probe_service: Path::new(PROBE_SERVICE).exists(),
        now_us: now_us(),
    };
    let (mut diagnosis, mut outcome) = (Diagnosis::new(machine, wants), Outcome::Success);
    if let Some(view) = view.filter(|_| names.is_empty()) {
        diagnosis.whole_machine(&Vec::from_iter(
            in_order(&view.state).into_iter().map(|it| port(it, false)),
        ));
    }
    for selector in selectors {
        match targets.connector(&selector.to_string_lossy()) {
            Ok(connector) => diagnosis.named_connector(&port(connector, true)),
            Err(failure) => outcome = out.message(&failure).map(|()| Outcome::Failed)?,
        }
    }
    outcome = outcome.max(targets.each(out, &files, |_, item| {
        let target = Target::File(item.source.clone(), item.number);
        diagnosis.edid(&Subject {
            decoded: &item.decoded,
            origin: item.origin(),
            target,
            port: None,
        });
        Ok(())
    })?);

    if outcome == Outcome::Success {
        diagnosis.end();
    }
    let (findings, mut files_named) = (diagnosis.worst_first(), 0);
    for finding in &findings {
        print(
            out,
            finding,
            finding.fix.as_ref().map(|fix| fix.command(|stem| new_file(stem, &mut files_named))),
        )?;
    }
    if diagnosis.is_healthy() && outcome == Outcome::Success && !out.json && wants.is_empty() {
        let count = diagnosis.monitors;
        let plural = if count == 1 { "" } else { "s" };
        let caveat = if diagnosis.lacks_root { " (as root, I²C is checked too)" } else { "" };
        out.section()?;
        out.line(&[
            (GOOD, if findings.is_empty() { "Nothing is wrong" } else { "Nothing else is wrong" }),
            (PLAIN, &format!(": {count} monitor{plural} checked{caveat}.")),
        ])?;
    }
    Ok(outcome.max(Outcome::found_if(!diagnosis.is_healthy())))
}

/// An empty bus can take seconds to time out, so it is read only if the user names its connector.
fn port(connector: &Connector, is_named: bool) -> Port {
    let (name, force) = (connector.name(), overrides::force_of(connector.name()));
    let in_debugfs =
        fs::read(kernel::debug_file(name, "edid_override")).is_ok_and(|it| !it.is_empty());
    let is_empty = connector.status == Status::Disconnected;
    Port {
        connector: connector.clone(),
        is_on_dock: drm::is_on_dock(&connector.info),
        force,
        is_overridden: connector.decoded.is_some() && (connector.overridden || in_debugfs),
        override_is_for: overrides::record_of(name).map(|record| record.request.monitor),
        sysfs_edid: sysfs::read_edid(name).unwrap_or_default(),
        sysfs_modes: sysfs::read_modes(name),
        ddc: match &connector.decoded {
            Some(decoded) if connector.source == EdidSource::I2c => Some(Ok(decoded.bytes.clone())),
            _ if is_empty && (!is_named || force == Some(Force::Off)) => None,
            _ => Some(ddc::read_connector(name)),
        },
    }
}

/// Gives `fixed.bin`, then `fixed-2.bin` and so on, and passes over the files that exist.
fn new_file(stem: &str, count: &mut usize) -> String {
    loop {
        *count += 1;
        let name = if *count == 1 { format!("{stem}.bin") } else { format!("{stem}-{count}.bin") };
        if fs::symlink_metadata(&name).is_err() {
            return name;
        }
    }
}

fn print(out: &mut Output, finding: &Finding, command: Option<String>) -> io::Result<()> {
    let Finding { severity, code, source, message, advice, .. } = finding;
    if out.json {
        return out.json_line(&serde_json::json!({
            "severity": severity, "code": code.as_str(), "source": source, "message": message,
            "advice": advice, "command": command,
        }));
    }
    let lead = format!("{severity:9}");
    let source = source.as_ref().map_or_else(String::new, |source| format!("{source}: "));
    let indent = " ".repeat(lead.len());
    out.section()?;
    out.hanging((output::severity_style(*severity), &lead), &format!("{source}{message}"))?;
    out.hanging((PLAIN, &indent), advice)?;
    // Each step of a command has a line of its own, and the whole can still be pasted.
    let mut steps = command.as_deref().unwrap_or_default().split_inclusive(" && ");
    steps.try_for_each(|step| {
        out.line(&[(PLAIN, &indent), (KEY, &format!("  {}", step.trim_end()))])
    })
}

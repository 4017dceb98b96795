//! `edidctl doctor`: what is wrong, worst first, and what to do about it.

use std::ffi::OsString;
use std::io;

use edidd::drm::{Status, ddc};
use edidd::edid::{Severity, Warning};
use edidd::service::{Connector, EdidSource};
use serde::Serialize;

use super::edit::quoted;
use crate::failure::{Failure, Outcome};
use crate::machine::{self, View};
use crate::output::{self, GOOD, KEY, Output, PLAIN};
use crate::target::{self, Item, Targets};

#[derive(Serialize, PartialEq)]
struct Finding {
    severity: Severity,
    code: &'static str,
    source: Option<String>,
    message: String,
    advice: String,
    command: Option<String>,
}

/// What to do next, and the command for it if there is one.
type Step = (&'static str, Option<String>);

#[derive(Default)]
struct Findings {
    all: Vec<Finding>,
    monitors: usize,
    /// Whether a bus was closed to us while the daemon runs, which is as it should be.
    lacks_root: bool,
}

pub fn run(out: &mut Output, targets: &Targets, names: &[OsString]) -> Result<Outcome, Failure> {
    let mut findings = Findings::default();
    let mut outcome = Outcome::Success;
    if names.is_empty() {
        findings.machine(targets.machine.view()?);
    }
    let (files, selectors): (Vec<_>, Vec<_>) =
        names.iter().cloned().partition(|name| target::is_file(name));
    for selector in selectors {
        match targets.connector(&selector.to_string_lossy()) {
            Ok(connector) => findings.named_connector(connector, targets.machine.view()?),
            Err(failure) => outcome = out.message(&failure).map(|()| Outcome::Failed)?,
        }
    }
    outcome = outcome.max(targets.each(out, &files, |_, item| {
        findings.edid(&item);
        Ok(())
    })?);

    findings.all.sort_by_key(|finding| finding.severity);
    for finding in &findings.all {
        if out.json { out.json_line(finding)? } else { print(out, finding)? }
    }
    if findings.all.is_empty() && outcome == Outcome::Success && !out.json {
        let count = format!(
            "{} monitor{}",
            findings.monitors,
            if findings.monitors == 1 { "" } else { "s" }
        );
        let caveat = if findings.lacks_root { " (as root, I²C is checked too)" } else { "" };
        out.line(&[(GOOD, "Nothing is wrong"), (PLAIN, &format!(": {count} checked{caveat}."))])?;
    }
    Ok(outcome.max(Outcome::found_if(!findings.all.is_empty())))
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
    out.hanging((PLAIN, &indent), &finding.advice)?;
    finding
        .command
        .iter()
        .try_for_each(|command| out.line(&[(PLAIN, &indent), (KEY, &format!("  {command}"))]))
}

impl Findings {
    fn add(
        &mut self,
        severity: Severity,
        code: &'static str,
        source: Option<String>,
        message: String,
        step: Step,
    ) {
        let finding =
            Finding { severity, code, source, message, advice: step.0.into(), command: step.1 };
        // One missing module shows on every connector.
        if finding.source.is_some() || !self.all.contains(&finding) {
            self.all.push(finding);
        }
    }

    fn machine(&mut self, view: &View) {
        if let Some(error) = &view.no_daemon {
            let step = (
                "Start it, so that programs hear of monitors:",
                Some("sudo systemctl start edidd".into()),
            );
            self.add(Severity::Warning, "no-daemon", None, error.to_string(), step);
        }
        if view.state.is_empty() {
            let step = (
                "If it has a display, see whether its driver loaded:",
                Some("sudo dmesg | grep -i drm".into()),
            );
            self.add(
                Severity::Note,
                "no-drm",
                None,
                "this machine has no DRM connectors".into(),
                step,
            );
        }
        machine::in_order(&view.state)
            .into_iter()
            .for_each(|connector| self.connector(connector, view));
    }

    fn named_connector(&mut self, connector: &Connector, view: &View) {
        if connector.decoded.is_none() && connector.error.is_empty() {
            let message = format!(
                "the kernel sees no monitor here: the status is {}",
                connector.status.as_str()
            );
            let step = ("Check the cable, the monitor's power and its choice of input.", None);
            self.add(
                Severity::Error,
                "no-monitor",
                Some(connector.name().to_string()),
                message,
                step,
            );
        }
        self.connector(connector, view);
    }

    fn connector(&mut self, connector: &Connector, view: &View) {
        let name = connector.name();
        let source = || Some(name.to_string());
        if !connector.error.is_empty() {
            let message = format!("{}, but {}", connector.status.as_str(), connector.error);
            let step = match connector.i2c_bus.is_empty() {
                true => {
                    ("Replug it. If that fails, load a saved EDID with drm.edid_firmware.", None)
                }
                false => (
                    "Replug it, or ask the monitor directly:",
                    Some(format!("sudo edidctl dump --i2c {name}")),
                ),
            };
            self.add(Severity::Error, "no-edid", source(), message, step);
        }
        if connector.ambiguous {
            let message = format!(
                "another monitor has the same id, {}, so their settings may be mixed up",
                connector.id().unwrap_or_default()
            );
            let command = format!(
                "edidctl edit {name} -o unique.bin --serial {}",
                name.short().replace('-', "")
            );
            let step = ("Tell them apart by port, or give one a serial:", Some(command));
            self.add(Severity::Warning, "twins", source(), message, step);
        }
        Item::of_connector(connector).inspect(|item| self.edid(item));
        if connector.status != Status::Disconnected && !name.is_gpu_asleep() {
            self.wire(connector, view);
        }
    }

    /// Holds the monitor's own bytes against the kernel's.
    fn wire(&mut self, connector: &Connector, view: &View) {
        let name = connector.name();
        let published = connector.decoded.as_ref().filter(|_| connector.source == EdidSource::I2c);
        let wire = match published
            .map_or_else(|| machine::read_wire(connector), |decoded| Ok(decoded.bytes.clone()))
        {
            Ok(wire) => wire,
            Err(ddc::Error::NoNode(_)) => {
                let message =
                    "there is no I²C access, so an EDID that the kernel misses cannot be read"
                        .into();
                let step = ("Load the module:", Some("sudo modprobe i2c-dev".into()));
                return self.add(Severity::Note, "no-i2c", None, message, step);
            }
            Err(ddc::Error::Permission(_)) if view.no_daemon.is_some() => {
                let message =
                    "this user has no I²C access, so the monitors' own EDIDs were not read".into();
                return self.add(
                    Severity::Note,
                    "no-i2c",
                    None,
                    message,
                    ("Ask as root:", Some("sudo edidctl doctor".into())),
                );
            }
            Err(error @ (ddc::Error::Noise(_) | ddc::Error::Timeout(_)))
                if connector.error.is_empty() =>
            {
                let step = ("The EDID may fail to load at the next plug. Try another cable.", None);
                return self.add(
                    Severity::Warning,
                    "bad-cable",
                    Some(name.to_string()),
                    error.to_string(),
                    step,
                );
            }
            Err(error) => return self.lacks_root |= matches!(error, ddc::Error::Permission(_)),
        };
        let sysfs = name.read_edid().unwrap_or_default();
        if sysfs != wire && (connector.status == Status::Connected || !sysfs.is_empty()) {
            let message = format!(
                "sysfs and I²C disagree: the kernel's EDID ({} bytes) is not the monitor's ({} bytes)",
                sysfs.len(),
                wire.len()
            );
            let command = format!("sudo edidctl dump --i2c {name} -o monitor.bin");
            let step = (
                "Unless an override is intended, save the monitor's own and load it with drm.edid_firmware:",
                Some(command),
            );
            self.add(
                Severity::Warning,
                "sysfs-i2c-mismatch",
                Some(name.to_string()),
                message,
                step,
            );
        }
    }

    fn edid(&mut self, item: &Item) {
        self.monitors += 1;
        for warning in
            item.decoded.warnings.iter().filter(|warning| warning.severity() != Severity::Note)
        {
            self.add(
                warning.severity(),
                warning.code(),
                Some(item.origin()),
                warning.to_string(),
                step(item, warning),
            );
        }
    }
}

fn step(item: &Item, warning: &Warning) -> Step {
    let pick = item.number.map_or_else(String::new, |number| format!(" --pick {number}"));
    let target = quoted(&item.source) + &pick;
    let edit = |change: &str| Some(format!("edidctl edit {target} -o fixed.bin{change}"));
    match warning.code() {
        "missing-blocks" | "repeated-block" if item.connector.is_some() => (
            "Try without a dock, switch or adapter, or ask the monitor directly:",
            Some(format!("sudo edidctl dump --i2c {target} -o monitor.bin")),
        ),
        "missing-blocks" => {
            ("Dump it again in full. To make do with the blocks that are there:", edit(""))
        }
        "bad-checksum" | "bad-header" | "bad-displayid-checksum" => {
            ("If the contents look right, write a repaired copy:", edit(""))
        }
        "no-preferred-mode" => {
            ("Choose one, with its size in place of WxH:", edit(" --prefer-mode WxH"))
        }
        "bad-range-limits"
        | "preferred-mode-out-of-range"
        | "impossible-timing"
        | "invalid-timing" => (
            "If a mode is missing or shows no picture, compare the timings:",
            Some(format!("edidctl modes {target}")),
        ),
        _ => (
            "Only the vendor can put this right. To see the bytes at fault:",
            Some(format!("edidctl decode --bytes {target}")),
        ),
    }
}

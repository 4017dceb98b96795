//! `edidctl override remove`: the overrides of one connector, of a monitor that is away, or all.

use super::{Report, warn};
use crate::admin::overrides::boot::{AtBoot, Root, steps};
use crate::admin::overrides::host::observe;
use crate::admin::overrides::remove::Removal;
use crate::admin::overrides::{System, persistent};
use crate::admin::signals::Signals;
use crate::ctl::args::Remove;
use crate::ctl::failure::{Exit, Failure, Outcome};
use crate::ctl::output::Output;
use crate::ctl::targets::Targets;
use crate::model::{Connector, ConnectorName};
use crate::runtime;

pub fn run(out: &mut Output, targets: &Targets, args: &Remove) -> Exit {
    let _lock = super::lock()?;
    let _signals = Signals::catch(&runtime::start()?)?;
    let (mut system, mut removal) = (System::default(), Removal::default());
    let mut installed = AtBoot::all(&Root::real());
    let Some(selector) = args.connector.as_deref() else {
        let failures = removal.all(&mut system).into_iter().map(Failure::from).collect();
        return finish(out, targets, None, removal, &installed, failures);
    };

    let selected = targets.exact_connector(selector).map(Connector::name);
    if args.temporary {
        let name = selected?;
        let result = removal.temporary(&mut system, name);
        if result.is_ok() && removal.changes.is_empty() {
            if persistent::candidates(&observe(&mut system)?, name).is_empty() {
                return Err(Failure::of(name.as_str(), "it has no temporary override"));
            }
            removal.changes.push(format!("{name} has no temporary override, so nothing changed"));
        }
        let failures = result.err().map(Failure::from).into_iter().collect();
        return finish(out, targets, Some(name.as_str()), removal, &[], failures);
    }

    let short = selected.as_ref().map_or(selector, |name| name.short());
    installed.retain(|at_boot| at_boot.connector.eq_ignore_ascii_case(short));
    let mut result =
        selected.as_ref().map_or(Ok(()), |name| removal.of_connector(&mut system, name));
    if result.is_ok() && removal.changes.is_empty() && installed.is_empty() {
        result = removal.as_listed(&mut system, selector);
        if result.is_ok() && removal.changes.is_empty() {
            return Err(nothing_on(&mut system, selected?)?);
        }
    }
    let source = selected.map_or(selector, |name| name.as_str());
    let failures = result.err().map(Failure::from).into_iter().collect();
    finish(out, targets, Some(source), removal, &installed, failures)
}

/// Deletes the overrides that are installed for boot, and reports all that was done.
fn finish(
    out: &mut Output,
    targets: &Targets,
    source: Option<&str>,
    Removal { changes, warnings }: Removal,
    installed: &[AtBoot],
    mut failures: Vec<Failure>,
) -> Exit {
    let mut report = Report { changes, steps: Vec::new() };
    for at_boot in installed {
        match at_boot.delete() {
            Ok(()) => report.changes.push(format!("deleted {}", at_boot.path().display())),
            Err(failure) => failures.push(failure.into()),
        }
    }
    if !installed.is_empty() {
        report.steps = steps::after_delete(&Root::real());
    }
    failures.extend(targets.machine.rescan_if_running().err());
    warn(out, &warnings)?;
    if !report.changes.is_empty() || out.json && failures.is_empty() {
        report.print(out, source)?;
    } else if failures.is_empty() {
        out.message(&"there was no override to remove")?;
    }
    failures.iter().try_for_each(|failure| out.message(failure))?;
    Ok(if failures.is_empty() { Outcome::Success } else { Outcome::Failed })
}

fn nothing_on(system: &mut System, name: &ConnectorName) -> Result<Failure, Failure> {
    let why = match observe(system)?.parameters.others().file_for(name) {
        Some(file) => {
            format!(
                "its override, {file}, was not made by edidctl, so take it out of drm.edid_firmware yourself"
            )
        }
        None => "it has no override (see `edidctl override list`)".into(),
    };
    Ok(Failure::of(name.as_str(), why))
}

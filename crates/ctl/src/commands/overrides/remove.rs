//! `edidctl override remove`: the overrides of one connector, of a monitor that is away, or all.

use edidd_admin::overrides::boot::{AtBoot, Root, steps};
use edidd_admin::overrides::host::observe;
use edidd_admin::overrides::remove::Removal;
use edidd_admin::overrides::{System, stored};
use edidd_admin::signals::Signals;
use edidd_client::runtime;
use edidd_state::{Connector, ConnectorName};

use super::{Done, warn};
use crate::args::Remove;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::Output;
use crate::targets::Targets;

pub fn run(out: &mut Output, targets: &Targets, args: &Remove) -> Exit {
    let (mut system, mut removal) = (System::default(), Removal::default());
    let _lock = super::lock(&mut system)?;
    let _signals = Signals::catch(&runtime::start()?)?;
    let mut installed = AtBoot::all(&Root::real());
    let Some(selector) = args.connector.as_deref() else {
        let failures = removal.all(&mut system).into_iter().map(Failure::from).collect();
        return finish(out, targets, None, removal, &installed, failures);
    };

    let selected = targets.exact_connector(selector).map(Connector::name);
    if args.temporary {
        let name = selected?;
        let result = removal.of_connector(&mut system, name, true);
        if result.is_ok() && removal.changes.is_empty() {
            if stored::candidates(&observe(&mut system)?, name).is_empty() {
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
        selected.as_ref().map_or(Ok(()), |name| removal.of_connector(&mut system, name, false));
    if result.is_ok() && removal.changes.is_empty() && installed.is_empty() {
        // With a monitor plugged in, the port must not stand for the overrides of other monitors.
        let is_port = targets
            .connector(selector)
            .is_ok_and(|it| it.is_occupied() && it.info.port.eq_ignore_ascii_case(selector));
        if !is_port {
            result = removal.as_listed(&mut system, selector);
        }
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
    let mut done = Done { changes, steps: Vec::new() };
    for at_boot in installed {
        match at_boot.delete() {
            Ok(()) => done.changes.push(format!("deleted {}", at_boot.path().display())),
            Err(failure) => failures.push(failure.into()),
        }
    }
    if !installed.is_empty() {
        done.steps = steps::after_delete(&Root::real());
    }
    failures.extend(targets.machine.rescan_if_running().err());
    warn(out, &warnings)?;
    if !done.changes.is_empty() || out.json && failures.is_empty() {
        done.print(out, source)?;
    } else if failures.is_empty() {
        out.message(&"there was no override to remove")?;
    }
    failures.iter().try_for_each(|failure| out.message(failure))?;
    Ok(if failures.is_empty() { Outcome::Success } else { Outcome::Failed })
}

fn nothing_on(system: &mut System, name: &ConnectorName) -> Result<Failure, Failure> {
    let world = observe(system)?;
    let mut others = stored::candidates(&world, name);
    others.retain(|it| !world.is_copy_of_persistent(it));
    let others: Vec<_> = others
        .iter()
        .map(|it| format!("{} (for {})", it.path.display(), it.request.owner()))
        .collect();
    let why = match world.parameters.others().file_for(name) {
        Some(file) => {
            format!(
                "its override, {file}, was not made by edidctl, so take it out of drm.edid_firmware yourself"
            )
        }
        None if !others.is_empty() => format!(
            "it has no override for what is plugged in now. To remove another monitor's, give its id or its file: {}",
            others.join(", ")
        ),
        None => "it has no override (see `edidctl override list`)".into(),
    };
    Ok(Failure::of(name.as_str(), why))
}

//! `edidctl override remove`: the overrides of one connector, of a monitor that is away, or all.

use edidd_admin::overrides::boot::{AtBoot, Root, steps};
use edidd_admin::overrides::host::observe;
use edidd_admin::overrides::remove::{Removal, nothing_on};
use edidd_admin::overrides::{System, list};
use edidd_admin::signals::Signals;
use edidd_client::runtime;
use edidd_state::Connector;

use super::service::Service;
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
        let result = removal.of_temporary(&mut system, name);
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
            return Err(nothing_on(&observe(&mut system)?, selected?).into());
        }
    }
    let source = selected.map_or(selector, |name| name.as_str());
    let failures = result.err().map(Failure::from).into_iter().collect();
    finish(out, targets, Some(source), removal, &installed, failures)
}

/// The service reports nothing but failures, so the list shows what has gone.
pub fn through_service(out: &mut Output, targets: &Targets, args: &Remove) -> Exit {
    let listed = || observe(&mut System::default()).map(|world| list::all(&world));
    let (before, service) = (listed()?, Service::connect()?);
    let selector = args.connector.as_deref().map(|selector| {
        targets.exact_connector(selector).map_or(selector, |it| it.name().as_str())
    });
    service.ask(async |it| match selector {
        Some(selector) => it.remove(selector, args.temporary).await,
        None => it.remove_all().await,
    })?;
    let (after, mut removal) = (listed()?, Removal::default());
    for gone in before
        .iter()
        .filter(|it| it.file.is_some() && after.iter().all(|left| left.file != it.file))
    {
        let (term, place) = (
            if gone.kept { "persistent" } else { "temporary" },
            gone.source.as_ref().unwrap_or(&gone.port),
        );
        removal.changes.push(format!("deleted the {term} override on {place}"));
    }
    if selector.is_none() && after.iter().any(|it| it.at_boot) {
        removal.warnings.push(
            "an override that is installed for boot is left, since only root can remove it".into(),
        );
    }
    finish(out, targets, selector, removal, &[], Vec::new())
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

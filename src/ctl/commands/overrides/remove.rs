//! `edidctl override remove`: every override of one connector, or of a monitor that is away.

use super::{Report, warn};
use crate::admin::overrides::boot::{AtBoot, steps};
use crate::admin::overrides::desktop::Desktop;
use crate::admin::overrides::record::{Active, Override};
use crate::admin::overrides::{self, kept, store};
use crate::admin::signals::Signals;
use crate::ctl::failure::{Failure, Outcome};
use crate::ctl::output::Output;
use crate::ctl::targets::Targets;
use crate::drm::ConnectorName;
use crate::runtime;
use crate::service::{Connector, State};

const DISCARDED: &str = "deleted the kept override";

pub fn run(out: &mut Output, targets: &Targets, selector: &str) -> Result<Outcome, Failure> {
    let _lock = super::lock()?;
    let _signals = Signals::catch(&runtime::start()?)?;
    let selected = targets.exact_connector(selector).map(Connector::name);
    // The daemon may rank a dock's ports differently, having seen others come and go.
    let state = overrides::scan()?;
    let mut done = Vec::new();
    let mut result = match selected.as_ref().ok().and_then(|name| state.get(name)) {
        Some(connector) => of_connector(out, connector, &state, &mut done),
        None => Ok(()),
    };
    let short = selected.as_ref().map_or(selector, |name| name.short());
    let at_boot = AtBoot::all().into_iter().find(|one| one.connector.eq_ignore_ascii_case(short));
    if result.is_ok() && done.is_empty() && at_boot.is_none() {
        result = as_listed(out, selector, &state, &mut done);
    }
    let mut report = Report { changes: done, steps: Vec::new() };
    if let Some(at_boot) = at_boot {
        at_boot.delete()?;
        report.changes.push(format!("deleted {}", at_boot.path().display()));
        report.steps = steps::after_delete();
    }
    let rescanned = targets.machine.rescan_if_running();
    if report.changes.is_empty() {
        result?;
        return Err(nothing_on(selected?));
    }
    let outcome = report.print(out, selected.map_or(selector, |name| name.as_str()))?;
    result.and(rescanned).map(|()| outcome)
}

fn of_connector(
    out: &mut Output,
    connector: &Connector,
    state: &State,
    done: &mut Vec<String>,
) -> Result<(), Failure> {
    if kept::discard(connector, state)? {
        done.push(DISCARDED.into());
    }
    store::active_on(connector.name()).map_or(Ok(()), |active| end(out, &active, state, done))
}

/// By what `override list` shows of it: its monitor's own id, its port, or its last connector.
fn as_listed(
    out: &mut Output,
    selector: &str,
    state: &State,
    done: &mut Vec<String>,
) -> Result<(), Failure> {
    let is_selector = |name: &str| name.eq_ignore_ascii_case(selector);
    let is_named = |request: &Override| {
        is_selector(&request.port) || request.monitor.as_deref().is_some_and(is_selector)
    };
    let mut active = store::active();
    active.retain(|Active { request, connector, .. }| {
        is_named(request) || is_selector(connector.as_str()) || is_selector(connector.short())
    });
    let mut meant: Vec<_> = store::kept().into_iter().flatten().filter(is_named).collect();
    meant.extend(active.iter().map(|active| active.request.clone()));
    if meant.iter().any(|request| !kept::is_same_place(request, &meant[0], state)) {
        let why = "it fits several overrides: name one by its connector, its port or its monitor";
        return Err(Failure::of(selector, why));
    }
    if store::discard(selector, |request| meant.contains(request))? {
        done.push(DISCARDED.into());
    }
    active.iter().try_for_each(|active| end(out, active, state, done))
}

fn end(
    out: &mut Output,
    active: &Active,
    state: &State,
    done: &mut Vec<String>,
) -> Result<(), Failure> {
    let Some(connector) = state.get(&active.connector) else {
        overrides::forget(active)?;
        done.push(format!("{} is not there now, and has no override any more", active.connector));
        return Ok(());
    };
    let restored = overrides::unload(connector, Desktop::Settled)?;
    done.push(restored.description);
    Ok(warn(out, &restored.warnings)?)
}

fn nothing_on(name: &ConnectorName) -> Failure {
    let why = match overrides::others().file_for(name) {
        Some(file) => {
            format!("its override, {file}, is not edidctl's: take it out of drm.edid_firmware")
        }
        None => "it has no override (see `edidctl override list`)".into(),
    };
    Failure::of(name.as_str(), why)
}

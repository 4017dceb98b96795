//! The parts of `override apply`: load an override, revert it, and make it persistent. The caller
//! must hold the lock.

use std::path::PathBuf;

use super::host::{Host, Looker, look, observe, perform_all, run};
use super::persistent;
use super::plan::{Desktop, Goal, Job, Outcome};
use super::record::Override;
use super::world::{Ddc, Method, Seen, World};
use crate::admin::Error;
use crate::admin::kernel;
use crate::consumer::drivers::Driver;
use crate::model::{ConnectorName, Force};

/// Builds the request to load this EDID, or says why the connector cannot take it. `world` must
/// come from `host::look` for this connector.
pub fn request(
    world: &World,
    name: &ConnectorName,
    edid: &[u8],
    enable: bool,
) -> Result<Override, Error> {
    let seen = world.connectors.get(name).ok_or_else(|| Error::of(name.as_str(), "it has gone"))?;
    let record = world.record(name);
    let monitor = world.own_monitor(name).id;
    let is_only_forced = record.is_some_and(|record| record.request.enable)
        && (monitor.is_none() || seen.ddc == Ddc::NoAnswer);
    let why = if seen.has_override_in_debugfs {
        let path = kernel::debug_file(name, "edid_override");
        format!(
            "the connector has an override in debugfs, which would take precedence (write `reset` to {})",
            path.display()
        )
    } else if let Some(why) = harm(seen, edid, enable) {
        why
    } else if !enable && record.is_some_and(|record| record.state.is_changing()) {
        format!(
            "an earlier change of its override was interrupted (run `sudo edidctl override remove {name}`)"
        )
    } else if !enable && world.force(name) == Some(Force::Off) {
        "the connector is forced off (--enable forces it on)".into()
    } else if !enable && (!seen.is_connected || is_only_forced) {
        "the kernel sees no monitor here (--enable forces it on)".into()
    } else {
        return Ok(Override { port: seen.port.clone(), monitor, enable, edid: edid.to_vec() });
    };
    Err(Error::of(name.as_str(), why))
}

/// Returns the reason why this override would harm the connector's driver, if it would.
pub fn harm(seen: &Seen, edid: &[u8], enable: bool) -> Option<String> {
    let (len, driver) = (edid.len(), &seen.driver);
    match Driver::of(driver).max_edid_len {
        Some(most) if len > most => Some(format!(
            "the EDID has {len} bytes, and an EDID of more than {most} bytes overruns a buffer in {driver}"
        )),
        _ if enable && seen.method == Method::Docking => Some(format!(
            "forcing a dock's port on can crash {driver} (use a port of the computer itself)"
        )),
        _ => None,
    }
}

/// Loads an override in place of any that we loaded before. If that fails, everything is put back.
pub fn load(
    host: &mut impl Host,
    world: &World,
    name: &ConnectorName,
    request: &Override,
) -> Result<Outcome, Error> {
    reach(host, world, name, Goal::Load(request.clone()))
}

/// Returns to the override that `loaded` replaced, or to none.
pub fn revert(
    host: &mut impl Host,
    name: &ConnectorName,
    loaded: &Outcome,
) -> Result<Outcome, Error> {
    let world = look(host, name, Looker::Administrator)?;
    reach(host, &world, name, loaded.way_back.clone())
}

fn reach(
    host: &mut impl Host,
    world: &World,
    name: &ConnectorName,
    goal: Goal,
) -> Result<Outcome, Error> {
    let job = Job::new(world, name, goal, Desktop::Settled);
    run(
        host,
        job.ok_or_else(|| Error::of(name.as_str(), "the record of its override has disappeared"))?,
    )
}

/// Stores an override that has been loaded, and returns its file.
pub fn persist(
    host: &mut impl Host,
    name: &ConnectorName,
    request: &Override,
) -> Result<PathBuf, Error> {
    let (path, steps) = persistent::store(&observe(host)?, name, request);
    perform_all(host, &steps).map(|()| path)
}

//! The parts of `override apply`: load an override on trial, and then keep it or revert it. The
//! caller must hold the lock during each, but not in between.

use std::path::PathBuf;
use std::time::Duration;

use edidd_codec::drivers::Driver;
use edidd_state::{ConnectorName, Force};

use super::host::{Host, observe, perform_all, run, settle};
use super::plan::{Desktop, Goal, Job, Outcome};
use super::record::Override;
use super::step::Step;
use super::stored::{self, Stored, Term};
use super::world::{Method, Occupant, Seen, World};
use crate::Error;
use crate::kernel;

/// How long an override waits for its confirmation.
pub const TRIAL: Duration = Duration::from_secs(20);
/// The service waits this much longer, so that a program that is alive ends its own trial.
const MARGIN: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub enable: bool,
    pub any_monitor: bool,
}

/// Builds the request to load this EDID, or says why the connector cannot take it. `world` must
/// come from `host::look` for this connector. `base` is the override that the EDID was made from.
pub fn request(
    world: &World,
    name: &ConnectorName,
    edid: &[u8],
    Options { enable, any_monitor }: Options,
    base: Option<&Override>,
) -> Result<Override, Error> {
    let seen = world.connectors.get(name).ok_or_else(|| Error::of(name.as_str(), "it has gone"))?;
    let occupant = world.occupant(name);
    let enable = enable || base.is_some_and(|base| base.enable);
    let any_monitor = any_monitor || base.is_some_and(|base| base.any_monitor);
    let why = if seen.has_override_in_debugfs {
        let path = kernel::debug_file(name, "edid_override");
        format!(
            "the connector has an override in debugfs, which would take precedence (write `reset` to {})",
            path.display()
        )
    } else if let Some(why) = harm(seen, edid, enable) {
        why
    } else if seen.method == Method::Docking && !any_monitor {
        format!(
            "behind a dock, {} reads the EDID before edidctl can see which monitor is there, so every monitor on this port would get the override (--any-monitor accepts that)",
            seen.driver
        )
    } else if !enable && world.record(name).is_some_and(|record| record.state.is_changing()) {
        format!(
            "an earlier change of its override was interrupted (run `sudo edidctl override remove {name}`)"
        )
    } else if !enable && world.force(name) == Some(Force::Off) {
        "the connector is forced off (--enable forces it on)".into()
    } else if !enable && (!seen.is_connected || occupant == Occupant::Nobody) {
        "the kernel sees no monitor here (--enable forces it on)".into()
    } else {
        let (monitor, unit) = match (occupant, base) {
            (Occupant::Monitor(own), _) => (Some(own.id), own.unit),
            // The monitor of that override may only be switched off.
            (_, Some(base)) => (base.monitor.clone(), base.unit.clone()),
            (_, None) => (None, None),
        };
        let (port, edid) = (seen.port.clone(), edid.to_vec());
        return Ok(Override { port, monitor, unit, any_monitor, enable, edid });
    };
    Err(Error::of(name.as_str(), why))
}

/// The confirmed override of the monitor that is there, on which a change builds.
pub fn base<'a>(world: &'a World, name: &ConnectorName) -> Option<&'a Override> {
    let mut fitting = stored::fitting(world, name);
    fitting.retain(|it| world.counts(it) && !it.is_trial());
    let wanted = stored::wanted(world, name).filter(|it| !it.is_trial());
    wanted.or(fitting.first().copied()).map(|it| &it.request)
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

/// Loads an override on trial, in place of any that we loaded before. If that fails, everything is
/// put back. If the program is killed, the service finds that the override is not stored, or that its
/// time has run out, and reverts it.
pub fn load(
    host: &mut impl Host,
    world: &World,
    name: &ConnectorName,
    request: &Override,
) -> Result<Outcome, Error> {
    let job = Job::new(world, name, Goal::Load(request.clone()), Desktop::Settled);
    let outcome = run(host, job.ok_or_else(|| Error::of(name.as_str(), "it has gone"))?)?;
    extend(host, request, TRIAL).inspect_err(|_| _ = settle(host, name))?;
    Ok(outcome)
}

/// Gives a trial this much time from now.
pub fn extend(host: &mut impl Host, request: &Override, time: Duration) -> Result<(), Error> {
    let until_ms = host.now_ms() + (time + MARGIN).as_millis() as u64;
    store(host, request, Term::Trial(until_ms)).map(drop)
}

/// Whether a trial has not been ended by its time, or by someone who removed it.
pub fn is_on_trial(host: &mut impl Host, request: &Override) -> Result<bool, Error> {
    Ok(!endings(&observe(host)?, request, Stored::is_trial).is_empty())
}

/// Confirms a trial, so that the override lasts while its holder lives, or else until the next boot.
/// Returns false if the trial has been ended in the meantime.
pub fn keep(host: &mut impl Host, request: &Override, holder: Option<u32>) -> Result<bool, Error> {
    let endings = endings(&observe(host)?, request, Stored::is_trial);
    if !endings.is_empty() {
        store(host, request, holder.map_or(Term::Temporary, Term::Held))?;
    }
    perform_all(host, &endings).map(|()| !endings.is_empty())
}

/// Stores an override that has been kept for every boot, and returns its file.
pub fn persist(host: &mut impl Host, request: &Override) -> Result<PathBuf, Error> {
    store(host, request, Term::Persistent)
}

/// Ends a trial, and returns to the override that the monitor had before, or to none.
pub fn revert(
    host: &mut impl Host,
    name: &ConnectorName,
    request: &Override,
) -> Result<Option<Outcome>, Error> {
    let endings = endings(&observe(host)?, request, Stored::is_trial);
    perform_all(host, &endings)?;
    settle(host, name)
}

/// Does the same for an override that this holder has kept.
pub fn release(
    host: &mut impl Host,
    name: &ConnectorName,
    request: &Override,
    holder: u32,
) -> Result<Option<Outcome>, Error> {
    let endings = endings(&observe(host)?, request, |it| it.term == Term::Held(holder));
    perform_all(host, &endings)?;
    settle(host, name)
}

fn endings(world: &World, request: &Override, is_meant: impl Fn(&Stored) -> bool) -> Vec<Step> {
    let own = world.stored.iter().filter(|it| is_meant(it) && it.request == *request);
    own.map(|it| Step::Delete(it.path.clone())).collect()
}

fn store(host: &mut impl Host, request: &Override, term: Term) -> Result<PathBuf, Error> {
    let (path, steps) = stored::store(&observe(host)?, request, term);
    perform_all(host, &steps).map(|()| path)
}

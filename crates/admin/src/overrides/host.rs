//! Observes a machine and carries out a plan's steps on it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use edidd_hardware::drm::{EdidFirmware, firmware};
use edidd_state::{ConnectorName, Force};

use super::files::{self, OWN_FIRMWARE, PERSISTENT, RUNTIME, TEMPORARY};
use super::parameters::{ENTRIES, LIST, Parameters, SEARCH_PATH};
use super::plan::{Desktop, Job, Outcome, Plan, plan, restore};
use super::record::{Active, State};
use super::step::Step;
use super::stored::{self, Stored, Term};
use super::world::{Ddc, Method, Seen, World};
use crate::Error;

/// One change can make the next one necessary. The longest chain has three changes: unloading an
/// override, loading another, and releasing the connector name from an earlier docking.
pub const MAX_CHANGES: usize = 3;

/// A kernel and its file systems. The tests have a fake one, with the habits of real drivers.
pub trait Host {
    fn connectors(&mut self) -> Result<BTreeMap<ConnectorName, Seen>, Error>;
    /// The regular files in a folder, sorted. A folder that is missing has none.
    fn list(&self, folder: &Path) -> Vec<PathBuf>;
    fn read(&self, path: &Path) -> std::io::Result<String>;
    fn is_locked(&self, path: &Path) -> bool;
    /// Brings sysfs up to date for a connector that has this force, which it leaves as it is.
    fn probe(&mut self, name: &ConnectorName, force: Option<Force>) -> Result<(), Error>;
    fn read_ddc(&mut self, name: &ConnectorName) -> Ddc;
    fn perform(&mut self, step: &Step) -> Result<(), Error>;
    /// The time since the boot.
    fn now_ms(&self) -> u64;
    fn skips_persistent(&self) -> bool;
}

/// Reads the records, the parameters and sysfs. It changes nothing, and needs no privilege.
pub fn observe(host: &mut impl Host) -> Result<World, Error> {
    let connectors = host.connectors()?;
    let parameter =
        |path: &str| Some(host.read(path.as_ref()).ok()?.trim_end_matches(['\n', '\0']).to_owned());
    let parameters = Parameters {
        list: EdidFirmware::new(parameter(LIST).unwrap_or_default()),
        search_path: parameter(SEARCH_PATH),
        entries: host.read(ENTRIES.as_ref()).unwrap_or_default(),
    };
    let texts = |folder: &str, extension: &str| {
        let mut paths = host.list(folder.as_ref());
        paths.retain(|path| path.extension().is_some_and(|it| it == extension));
        paths.into_iter().map(|path| (host.read(&path).map_err(|it| it.to_string()), path))
    };
    let records = texts(RUNTIME, "conf").filter_map(|(text, _)| Active::parse(&text.ok()?).ok());
    let active: BTreeMap<_, _> = records.map(|it| (it.connector.clone(), it)).collect();
    let (mut stored, mut damaged) = (Vec::new(), BTreeMap::new());
    for (folder, extension, term) in
        [(PERSISTENT, "conf", Term::Persistent), (RUNTIME, TEMPORARY, Term::Temporary)]
    {
        for (text, path) in texts(folder, extension) {
            match text.and_then(|text| Stored::parse(&path, &text, term)) {
                Ok(one) => stored.push(one),
                Err(why) => _ = damaged.insert(path, why),
            }
        }
    }
    stored.sort_by_key(|it| Reverse((it.term.rank(), it.order)));

    let mut folders = parameters.folders();
    folders
        .extend(active.values().map(|record| record.folder.clone()).chain([OWN_FIRMWARE.into()]));
    folders.sort();
    folders.dedup();
    let folders = folders.iter().filter_map(|folder| files::edid_folder(folder));
    let files = folders.flat_map(|folder| host.list(&folder)).collect();
    let (skips_persistent, now_ms) = (host.skips_persistent(), host.now_ms());
    let runtime = host.list(RUNTIME.as_ref());
    let holders = runtime
        .iter()
        .filter_map(|it| files::holder_id(it).filter(|_| host.is_locked(it)))
        .collect();
    Ok(World {
        connectors,
        active,
        stored,
        damaged,
        skips_persistent,
        now_ms,
        holders,
        parameters,
        files,
    })
}

/// Whoever takes the lock calls this first.
pub fn upkeep(host: &mut impl Host) -> Result<(), Error> {
    let mut steps = stored::upkeep(&observe(host)?);
    let is_dead = |path: &PathBuf| files::holder_id(path).is_some() && !host.is_locked(path);
    steps.extend(host.list(RUNTIME.as_ref()).into_iter().filter(is_dead).map(Step::Delete));
    let mark = Path::new(firmware::LIFTED_MARK);
    steps.extend(host.read(mark).is_ok().then(|| Step::Delete(mark.into())));
    perform_all(host, &steps)
}

/// The caller of [`look`], which decides how thorough it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Looker {
    Administrator,
    /// The service looks at every hotplug, so it must not wake a GPU or wait for a bus with no
    /// monitor.
    Service,
    /// The service has only been woken by a timer or by one of our own changes.
    IdleService,
}

/// Observes the machine after finding out what is really on one connector. Many drivers keep the
/// last monitor's EDID until a probe, and an override hides the monitor from sysfs.
pub fn look(host: &mut impl Host, name: &ConnectorName, looker: Looker) -> Result<World, Error> {
    let mut world = observe(host)?;
    // An interrupted change may have left the connector unplugged in software.
    let is_thorough = looker == Looker::Administrator
        || world.record(name).is_some_and(|record| record.state.is_changing());
    let may_lag = |seen: &Seen| (seen.is_connected || seen.status_lags) && !seen.is_asleep;
    if world.connectors.get(name).is_some_and(|seen| is_thorough || may_lag(seen)) {
        host.probe(name, world.force(name))?;
        world = observe(host)?;
    }
    // A monitor in standby may answer without its hotplug pin, and must not be forced on for another.
    let may_force = stored::candidates(&world, name).iter().any(|it| it.request.enable);
    let is_worth_asking = |it: &Seen| it.has_bus && (it.is_connected || is_thorough || may_force);
    let ddc = match world.connectors.get(name).is_some_and(is_worth_asking) {
        true => host.read_ddc(name),
        false => Ddc::Unknown,
    };
    let is_untold = |record: &&Active| match ddc {
        Ddc::Unknown => true,
        Ddc::NoAnswer | Ddc::Blank => !record.answers_ddc,
        Ddc::Edid(_) => false,
    };
    let behind_override = match world.hiding_record(name).filter(is_untold) {
        Some(record) if looker != Looker::IdleService => look_behind(host, &world, record)?,
        _ => None,
    };
    if let Some(seen) = world.connectors.get_mut(name) {
        (seen.ddc, seen.behind_override) = (ddc, behind_override);
    }
    Ok(world)
}

/// Lifts an override for one probe, which shows the monitor's own EDID on a port with no usable I²C
/// bus, as with NVIDIA's driver and behind docks. The picture does not change.
fn look_behind(
    host: &mut impl Host,
    world: &World,
    record: &Active,
) -> Result<Option<Vec<u8>>, Error> {
    let (name, request) = (&record.connector, &record.request);
    let can_tell = |seen: &Seen| seen.method == Method::Probe && !seen.is_asleep;
    if !record.state.is_settled()
        || request.enable
        || name.is_builtin()
        || !world.connectors.get(name).is_some_and(can_tell)
    {
        return Ok(None);
    }
    // If we are killed now, the next round sees an unfinished change and starts over.
    host.perform(
        &Active { state: State::Loading { was_connected: true }, ..record.clone() }.save(),
    )?;
    host.perform(&Step::Write(firmware::LIFTED_MARK.into(), Vec::new()))?;
    let mut probe_with = |world: &World, is_lifted: bool| {
        let is_loaded = |it: &&Active| it.is_listed() && !(is_lifted && it.connector == *name);
        let loaded: Vec<_> = world.active.values().filter(is_loaded).collect();
        perform_all(host, &world.parameters.steps_for(&loaded).map_err(Error::Message)?)?;
        host.probe(name, world.force(name))?;
        observe(host)
    };
    let lifted = probe_with(world, true)?;
    probe_with(&lifted, false)?;
    host.perform(&Step::Delete(firmware::LIFTED_MARK.into()))?;
    host.perform(&record.save())?;
    // A desktop may have probed in between.
    host.perform(&Step::Announce(name.clone()))?;
    let seen = lifted.connectors.get(name).filter(|it| it.is_connected && !it.shows(&request.edid));
    Ok(seen.map(|seen| seen.edid.clone()))
}

/// Gives a connector the override that is stored for its monitor, or none. Returns the outcome of the
/// last change, if any was needed.
pub fn settle(host: &mut impl Host, name: &ConnectorName) -> Result<Option<Outcome>, Error> {
    let mut last: Option<Outcome> = None;
    for _ in 0..MAX_CHANGES {
        let world = look(host, name, Looker::Administrator)?;
        let goal = restore::goal(&world, name);
        let Some(job) = goal.and_then(|it| Job::new(&world, name, it, Desktop::Settled)) else {
            break;
        };
        let mut outcome = run(host, job)?;
        let earlier =
            last.into_iter().flat_map(|it| it.warnings).filter(|it| !outcome.warnings.contains(it));
        outcome.warnings.splice(..0, Vec::from_iter(earlier));
        last = Some(outcome);
        if stored::candidates(&world, name).is_empty() {
            break;
        }
    }
    Ok(last)
}

pub fn perform_all(host: &mut impl Host, steps: &[Step]) -> Result<(), Error> {
    steps.iter().try_for_each(|step| host.perform(step))
}

/// Plans, performs and observes in turn, until the job is done.
pub fn run(host: &mut impl Host, mut job: Job) -> Result<Outcome, Error> {
    loop {
        job = match plan(job, &observe(host)?) {
            Plan::Done(result) => return result.map_err(Error::Message),
            Plan::Steps(steps, job) => match perform_all(host, &steps) {
                Ok(()) => *job,
                Err(failure) => job.after_failure(failure.to_string()),
            },
        };
    }
}

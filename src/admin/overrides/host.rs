//! Observes a machine and carries out a plan's steps on it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::files::{self, OWN_FIRMWARE, PERSISTENT, RUNTIME};
use super::parameters::{ENTRIES, LIST, Parameters, SEARCH_PATH};
use super::plan::{Job, Outcome, Plan, plan};
use super::record::{Active, Override};
use super::step::Step;
use super::world::{Ddc, Seen, World};
use crate::admin::Error;
use crate::drm::{EdidFirmware, firmware};
use crate::model::{ConnectorName, Force};

/// A kernel and its file systems. The tests have a fake one, with the habits of real drivers.
pub trait Host {
    fn connectors(&mut self) -> Result<BTreeMap<ConnectorName, Seen>, Error>;
    /// The regular files in a folder, sorted. A folder that is missing has none.
    fn list(&self, folder: &Path) -> Vec<PathBuf>;
    fn read(&self, path: &Path) -> std::io::Result<String>;
    /// Brings sysfs up to date for a connector that has this force, which it leaves as it is.
    fn probe(&mut self, name: &ConnectorName, force: Option<Force>) -> Result<(), Error>;
    fn read_ddc(&mut self, name: &ConnectorName) -> Ddc;
    fn perform(&mut self, step: &Step) -> Result<(), Error>;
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
    let texts = |folder: &str| {
        let mut paths = host.list(folder.as_ref());
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "conf"));
        paths.into_iter().map(|path| (host.read(&path).map_err(|it| it.to_string()), path))
    };
    let records = texts(RUNTIME).filter_map(|(text, _)| Active::parse(&text.ok()?).ok());
    let active: BTreeMap<_, _> = records.map(|it| (it.connector.clone(), it)).collect();
    let persistent =
        texts(PERSISTENT).map(|(text, path)| (path, text.and_then(|it| Override::parse(&it))));

    let mut folders = parameters.folders();
    folders
        .extend(active.values().map(|record| record.folder.clone()).chain([OWN_FIRMWARE.into()]));
    folders.sort();
    folders.dedup();
    let folders = folders.iter().filter_map(|folder| files::edid_folder(folder));
    let files = folders.flat_map(|folder| host.list(&folder)).collect();
    Ok(World { connectors, active, persistent: persistent.collect(), parameters, files })
}

/// The caller of [`look`], which decides how thorough it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Looker {
    Administrator,
    /// The service looks at every hotplug, so it must not wake a GPU or wait for a bus with no
    /// monitor.
    Service,
}

/// Observes the machine after finding out what is really on one connector. Many drivers keep the
/// last monitor's EDID until a probe, and under an override only DDC shows the monitor.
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
    let is_overridden = world.is_overridden(name);
    if let Some(seen) = world.connectors.get_mut(name) {
        let sysfs_tells =
            seen.is_connected && !is_overridden && firmware::refusal(&seen.edid).is_none();
        if seen.has_bus && !sysfs_tells && (seen.is_connected || is_thorough) {
            seen.ddc = host.read_ddc(name);
        }
    }
    Ok(world)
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

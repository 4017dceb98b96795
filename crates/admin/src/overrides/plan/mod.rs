//! Decides every change that an override makes, and does no I/O.
//!
//! [`plan`] is a pure function from a job and the observed [`World`] to a list of steps. The list
//! ends where the next decision needs a new observation, such as whether the driver has read the
//! EDID. `docs/development/architecture.md` has a diagram of the states that the steps lead a record through.

mod desktop;
mod reread;
pub mod restore;
mod verdict;

use std::path::PathBuf;

pub use desktop::Desktop;
use edidd_state::{ConnectorName, Force};

use super::files;
use super::record::{Active, Override, Shown, State};
use super::step::Step;
use super::world::{Ddc, Method, Occupant, Seen, World};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Goal {
    Load(Override),
    /// Loads an earlier override again. This also succeeds if the connector shows what it showed
    /// under that override, which may be no monitor at all.
    Return(Override, Shown),
    Unload,
}

pub enum Plan {
    /// The steps to perform, and the job as it is after them.
    Steps(Vec<Step>, Box<Job>),
    Done(Result<Outcome, String>),
}

#[derive(Debug)]
pub struct Outcome {
    /// A sentence that says what the connector was seen to show at the end.
    pub description: String,
    /// Whether the driver will read the override only at the next docking.
    pub awaits_docking: bool,
    pub warnings: Vec<String>,
}

/// How far a job has got. Each stage plans one list of steps, and names the stage that follows.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Stage {
    Begin,
    /// The force has been lifted in order to find out what it was. Afterwards the job goes on at
    /// the stage given.
    ForceLifted(Box<Stage>),
    WriteFile,
    Publish,
    /// This many attempts have been made to make the driver read the EDID.
    Reread(usize),
    Tell,
    Unplug,
    Plug {
        was_enabled: bool,
    },
    Replugged {
        was_enabled: bool,
    },
    Confirm,
    End,
    Ended(Result<String, String>),
}

/// One change to one connector's override, from its goal to its outcome.
pub struct Job {
    goal: Goal,
    desktop: Desktop,
    stage: Stage,
    /// The record is saved before each step that would have to be undone, so a kill loses nothing.
    record: Active,
    /// The record as it was when the job started. If there was none, this is the job's first
    /// record.
    found: Active,
    /// The goal that undoes a load that fails.
    way_back: Goal,
    /// What the connector showed at the start, and what the monitor answered over DDC at that time.
    start: Shown,
    ddc: Ddc,
    /// Whether the monitor is not the one that the override was loaded for.
    is_swapped: bool,
    /// Whether a monitor is there that has no EDID of its own.
    lacks_edid: bool,
    /// Whether the connector had a monitor before this job, or before the killed one that it resumes.
    was_connected: bool,
    /// The folders in which the EDID has not been tried yet.
    folders: Vec<String>,
    /// Why each folder could not be written. This is `None` once any folder could.
    write_failures: Option<Vec<String>>,
    /// Whether a desktop may hold the modes of an EDID other than the one at the start.
    is_desktop_stale: bool,
    has_told_desktop: bool,
    has_forced: bool,
    awaits_docking: bool,
    warnings: Vec<String>,
    /// Why the last list of steps stopped early, if it did.
    failure: Option<String>,
    /// Why loading failed. Once this is set, the job is reverting.
    load_failure: Option<String>,
}

pub fn plan(mut job: Job, world: &World) -> Plan {
    loop {
        let steps = job.advance(world).unwrap_or_else(|why| job.fail(why));
        if !steps.is_empty() {
            let forces = |step: &Step| matches!(step, Step::Force(_, Force::On | Force::OnDigital));
            job.has_forced |= steps.iter().any(forces);
            return Plan::Steps(steps, Box::new(job));
        }
        if let (Stage::Ended(result), None) = (&job.stage, &job.failure) {
            return Plan::Done(job.outcome(result.clone()));
        }
    }
}

impl Job {
    /// `world` must come from `host::look` for this connector. Returns `None` if there is nothing
    /// to do.
    pub fn new(world: &World, name: &ConnectorName, goal: Goal, desktop: Desktop) -> Option<Self> {
        let absent = Seen::default();
        let seen = world.connectors.get(name).unwrap_or(&absent);
        let (start, force) = (seen.shown(), seen.force(None));
        let mut record = match (world.record(name), goal.request()) {
            (Some(record), _) => record.clone(),
            (None, Some(request)) => Active::new(name, request, force, start.clone()),
            (None, None) => world.active.get(name)?.clone(),
        };
        if seen.is_newer_than(&record) {
            (record.former, record.force) = (force, force);
        }
        let occupant = world.occupant(name);
        let is_right =
            |earlier: &&Active| earlier.state.is_settled() && earlier.request.fits(&occupant);
        let way_back = match world.record(name).filter(is_right) {
            Some(earlier) => Goal::Return(earlier.request.clone(), start.clone()),
            None => Goal::Unload,
        };
        let found = record.clone();
        record.inode = seen.inode;
        let is_swapped =
            world.record(name).is_some_and(|it| !occupant.is_same_as(&Occupant::of_record(it)));
        if goal.request().is_some() {
            record.own_edid = occupant.edid();
            record.answers_ddc = matches!(seen.ddc, Ddc::Edid(_));
            record.original.take_if(|shown| is_swapped && matches!(shown, Shown::Edid(_)));
        }
        let is_resumed = world.record(name).is_some_and(|record| record.state.is_changing());
        Some(Self {
            was_connected: seen.is_connected
                || found.state.was_connected() && !seen.is_newer_than(&found),
            is_swapped,
            lacks_edid: occupant == Occupant::NoEdid,
            is_desktop_stale: is_resumed,
            ddc: seen.ddc.clone(),
            stage: Stage::Begin,
            folders: Vec::new(),
            write_failures: None,
            has_told_desktop: false,
            has_forced: false,
            awaits_docking: false,
            warnings: Vec::new(),
            failure: None,
            load_failure: None,
            goal,
            desktop,
            record,
            found,
            way_back,
            start,
        })
    }

    pub fn after_failure(self, why: String) -> Self {
        Self { failure: Some(why), ..self }
    }

    fn name(&self) -> &ConnectorName {
        &self.record.connector
    }

    fn then(&mut self, stage: Stage, steps: Vec<Step>) -> Result<Vec<Step>, String> {
        self.stage = stage;
        Ok(steps)
    }

    fn advance(&mut self, world: &World) -> Result<Vec<Step>, String> {
        // These two stages handle a failure themselves. `Publish` tries another folder, and `Plug`
        // plugs the connector in again.
        let handles_failure = matches!(self.stage, Stage::Publish | Stage::Plug { .. });
        if let Some(why) = self.failure.take_if(|_| !handles_failure) {
            return Err(why);
        }
        let seen = match (&self.stage, world.connectors.get(self.name())) {
            (Stage::Ended(_), _) => return Ok(Vec::new()),
            (_, Some(seen)) => seen,
            (_, None) => return self.forget(world),
        };
        match self.stage.clone() {
            Stage::Begin if self.goal == Goal::Unload && world.has_ended(&self.found) => {
                self.forget(world)
            }
            Stage::Begin => self.begin(world, seen),
            Stage::ForceLifted(next) => self.put_force_back(seen, *next),
            Stage::WriteFile => self.write_file(world, seen),
            Stage::Publish => self.publish(world),
            Stage::Reread(attempts) => self.reread(seen, attempts),
            Stage::Tell => self.tell_desktop(world, seen),
            Stage::Unplug => self.unplug(seen),
            Stage::Plug { was_enabled } => self.plug(seen, was_enabled),
            Stage::Replugged { was_enabled } => self.check_replug(seen, was_enabled),
            Stage::Confirm if self.awaits_docking || self.is_done(seen) => self.end(seen),
            Stage::Confirm => self.then(Stage::Reread(0), Vec::new()),
            Stage::End | Stage::Ended(_) => self.end(seen),
        }
    }

    fn begin(&mut self, world: &World, seen: &Seen) -> Result<Vec<Step>, String> {
        let (was_connected, is_resumed) = (self.was_connected, self.is_desktop_stale);
        // The folder that worked before comes first. If the new EDID has the same bytes as the old
        // one, we could not see that the kernel refuses another folder.
        self.folders = world.parameters.folders();
        self.folders.sort_by_key(|folder| *folder != self.found.folder);
        (self.write_failures, self.has_told_desktop) = (Some(Vec::new()), false);
        let (next, will_force) = match self.goal.request() {
            Some(request) => {
                self.record.file = files::edid_name(self.name(), request);
                self.record.request = request.clone();
                self.record.state = State::Loading { was_connected };
                (Stage::WriteFile, request.enable)
            }
            None => {
                self.record.force = self.record.former;
                self.record.state = State::Removing { was_connected };
                (Stage::Publish, false)
            }
        };
        let mut steps = vec![self.record.save()];
        self.stage = next;
        // A killed program may have died while the force was lifted, so that has to be found out
        // first.
        if self.record.former.is_none()
            && seen.method != Method::Docking
            && (will_force || is_resumed)
        {
            steps.extend(self.lift_force(self.stage.clone())?);
        }
        Ok(steps)
    }

    fn write_file(&mut self, world: &World, seen: &Seen) -> Result<Vec<Step>, String> {
        if self.folders.is_empty() {
            return match self.write_failures.take() {
                Some(failures) => Err(failures.join("; ")),
                // Such an override has to be set before we can see which monitor is there.
                None if seen.is_on_dock && self.record.request.any_monitor => {
                    self.awaits_docking = true;
                    self.then(Stage::Tell, Vec::new())
                }
                None => Err(verdict::not_taken(self.name(), seen)),
            };
        }
        self.record.folder = self.folders.remove(0);
        self.record.force = match self.record.request.enable {
            true => Some(reread::force_for(self.name(), &self.record.request.edid)),
            false => self.record.former,
        };
        let path = self.record.path();
        let write = Step::Write(path.clone(), self.record.request.edid.clone());
        // The name holds a hash, so a file that is there already has the right contents.
        let steps = [Some(self.record.save()), (!world.files.contains(&path)).then_some(write)];
        self.then(Stage::Publish, steps.into_iter().flatten().collect())
    }

    fn publish(&mut self, world: &World) -> Result<Vec<Step>, String> {
        match self.failure.take() {
            Some(why) if self.goal == Goal::Unload => Err(why),
            Some(why) => {
                self.write_failures.iter_mut().for_each(|failures| failures.push(why.clone()));
                self.then(Stage::WriteFile, Vec::new())
            }
            None => {
                self.write_failures = None;
                self.then(Stage::Reread(0), publish(world, Some(&self.record))?)
            }
        }
    }

    /// Whether the connector shows what the goal asks for.
    fn is_done(&self, seen: &Seen) -> bool {
        match &self.goal {
            Goal::Load(request) => seen.shows(&request.edid),
            Goal::Return(request, shown) => {
                // amdgpu can go on showing a monitor on an empty port after a force is lifted.
                let is_ghost = !request.enable && self.ddc == Ddc::NoAnswer;
                seen.shown() == *shown || seen.shows(&request.edid) && !is_ghost
            }
            Goal::Unload => self.verdict(seen).is_ok(),
        }
    }

    fn end(&mut self, seen: &Seen) -> Result<Vec<Step>, String> {
        let name = self.name().clone();
        if seen.method == Method::Force && self.has_forced && !name.is_builtin() {
            self.warnings.push(verdict::FORCE_WARNING.into());
        }
        if self.goal != Goal::Unload {
            let is_docked = self.awaits_docking || seen.method == Method::Docking;
            self.record.state = if is_docked { State::ReadAtDocking } else { State::InForce };
            let has = match &self.goal {
                Goal::Return(..) => "has its earlier override again".into(),
                _ if self.awaits_docking => "gets its earlier override at the next docking".into(),
                _ => format!("has the override for {} again", self.record.request.owner()),
            };
            return self.then(Stage::Ended(Ok(format!("{name} {has}"))), vec![self.record.save()]);
        }
        match self.verdict(seen) {
            Ok(shows) => {
                if self.record.may_have_lost_force {
                    self.warnings.push(format!("{name}: {}", verdict::LOST_FORCE_WARNING));
                }
                let delete = Step::Delete(files::record_path(&name));
                self.then(Stage::Ended(Ok(format!("{name} {shows}"))), vec![delete])
            }
            Err(why) => {
                self.record.state = State::Lingering;
                let way_out = verdict::way_out(&self.record, seen);
                let why = format!("{name}: reverting failed: {why}. {way_out}");
                self.then(Stage::Ended(Err(why)), vec![self.record.save()])
            }
        }
    }

    /// Drops an override that no connector shows. This changes only files and parameters.
    fn forget(&mut self, world: &World) -> Result<Vec<Step>, String> {
        let name = self.name().clone();
        self.record.state = State::Lingering;
        let mut steps = vec![self.record.save()];
        steps.extend(publish(world, Some(&self.record))?);
        steps.push(Step::Delete(files::record_path(&name)));
        let result = match self.goal {
            Goal::Unload if world.connectors.contains_key(&name) => {
                Ok(format!("{name} has no override any more"))
            }
            Goal::Unload => Ok(format!("{name} is not there now, and has no override any more")),
            _ => Err(format!("{name}: it has gone")),
        };
        self.then(Stage::Ended(result), steps)
    }

    /// A load that fails is reverted. Any other failure ends the job, and leaves the record for a
    /// later `remove`.
    fn fail(&mut self, why: String) -> Vec<Step> {
        let name = self.name().clone();
        let remove = format!("`sudo edidctl override remove {name}`");
        self.stage = match self.goal {
            Goal::Load(_) => {
                self.is_desktop_stale |= self.has_told_desktop;
                self.found = self.record.clone();
                (self.goal, self.load_failure) = (self.way_back.clone(), Some(why));
                self.awaits_docking = false;
                Stage::Begin
            }
            Goal::Return(..) => Stage::Ended(Err(format!(
                "{name}: cannot revert to its earlier override ({why}). Run {remove}, or reboot"
            ))),
            Goal::Unload => Stage::Ended(Err(format!(
                "{name}: reverting failed: {why}. Run {remove} again, or reboot"
            ))),
        };
        self.failure = None;
        Vec::new()
    }

    fn outcome(&self, result: Result<String, String>) -> Result<Outcome, String> {
        if let Some(why) = &self.load_failure {
            let (Ok(then) | Err(then)) = result;
            return Err(format!("{why}; {then}"));
        }
        result.map(|description| Outcome {
            description,
            awaits_docking: self.awaits_docking,
            warnings: self.warnings.clone(),
        })
    }
}

impl Goal {
    pub fn request(&self) -> Option<&Override> {
        match self {
            Self::Load(request) | Self::Return(request, _) => Some(request),
            Self::Unload => None,
        }
    }
}

/// The steps that make the kernel's parameters and our EDID files fit the records. `changed` takes
/// the place of its connector's record.
pub fn publish(world: &World, changed: Option<&Active>) -> Result<Vec<Step>, String> {
    let is_unchanged = |it: &&Active| changed.is_none_or(|new| new.connector != it.connector);
    let records = world.active.values().filter(is_unchanged).chain(changed);
    let loaded: Vec<_> = records.filter(|record| record.is_listed()).collect();
    let mut steps = world.parameters.steps_for(&loaded)?;

    // Two folders can be the same one, as /lib and /usr/lib are, so only the names are compared.
    let is_used = |path: &PathBuf| loaded.iter().any(|record| path.ends_with(&record.file));
    let unused = world.files.iter().filter(|path| files::is_our_edid(path) && !is_used(path));
    steps.extend(unused.clone().cloned().map(Step::Discard));
    let emptied = unused.filter_map(|path| Some(path.parent()?.to_owned()));
    // A write that was killed leaves a folder with no EDID in it.
    let left = changed.filter(|it| !it.is_listed()).and_then(|it| files::edid_folder(&it.folder));
    let mut folders: Vec<_> = emptied.chain(left).collect();
    folders.dedup();
    steps.extend(folders.into_iter().map(Step::RemoveFolderIfEmpty));
    Ok(steps)
}

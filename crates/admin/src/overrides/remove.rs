//! The forms of `override remove`. Each deletes stored overrides, and then gives the connectors what
//! is left for them. The caller must hold the lock.

use edidd_state::ConnectorName;

use super::boot::AtBoot;
use super::host::{Host, Looker, look, observe, perform_all, settle};
use super::plan::publish;
use super::record::Override;
use super::step::Step;
use super::stored::{self, Stored, Term};
use super::world::{Occupant, World};
use crate::Error;

/// What has been done so far. It is reported even if a later step fails.
#[derive(Debug, Default)]
pub struct Removal {
    pub changes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Removal {
    /// Removes the overrides of the monitor that is on a connector. With `only_temporary`, it
    /// returns to the persistent override if the monitor has one.
    pub fn of_connector(
        &mut self,
        host: &mut impl Host,
        name: &ConnectorName,
        only_temporary: bool,
    ) -> Result<(), Error> {
        let world = observe(host)?;
        if stored::candidates(&world, name).is_empty() && !world.active.contains_key(name) {
            return Ok(());
        }
        let world = look(host, name, Looker::Administrator)?;
        let is_meant = |it: &&Stored| {
            !only_temporary || it.term != Term::Persistent && !world.is_copy_of_persistent(it)
        };
        let mut meant = stored::fitting(&world, name);
        if world.occupant(name) == Occupant::Nobody {
            // An empty port can have overrides for several monitors, and only one of them may go.
            meant = stored::candidates(&world, name);
            meant.retain(|it| is_meant(it) && !stored::follows_monitor(&it.request, &world));
            if let Some(record) = world.record(name).filter(|record| record.request.enable) {
                meant.retain(|it| stored::is_same_slot(&it.request, &record.request, &world));
            }
            check_one_slot(&world, name.as_str(), &meant)?;
        }
        meant.retain(is_meant);
        self.delete(host, &world, &meant)?;
        self.settle(host, name)
    }

    /// Removes a temporary override. It is no failure if only a persistent one is there.
    pub fn of_temporary(
        &mut self,
        host: &mut impl Host,
        name: &ConnectorName,
    ) -> Result<(), Error> {
        self.of_connector(host, name, true)?;
        if self.changes.is_empty() {
            if stored::candidates(&observe(host)?, name).is_empty() {
                return Err(Error::NotFound(format!("{name}: it has no temporary override")));
            }
            self.changes.push(format!("{name} has no temporary override, so nothing changed"));
        }
        Ok(())
    }

    /// Removes an override by what `override list` shows: its monitor's id, its port, its file, or
    /// the last name of its connector. This works while the monitor or the card is away.
    pub fn as_listed(&mut self, host: &mut impl Host, selector: &str) -> Result<(), Error> {
        let world = observe(host)?;
        let is_selector = |name: &str| name.eq_ignore_ascii_case(selector);
        let is_named = |request: &Override| {
            is_selector(&request.port) || request.monitor.as_deref().is_some_and(is_selector)
        };
        let mut records: Vec<_> = world.active.values().collect();
        let mut last_seen = records.clone();
        last_seen
            .retain(|it| is_selector(it.connector.as_str()) || is_selector(it.connector.short()));
        let is_meant = |it: &&Stored| {
            is_named(&it.request)
                || it.path.as_os_str() == selector
                || last_seen.iter().any(|record| record.request == it.request)
        };
        let named: Vec<_> = world.stored.iter().filter(is_meant).collect();
        check_one_slot(&world, selector, &named)?;
        let is_in_slot = |request| {
            named.first().is_some_and(|it| stored::is_same_slot(&it.request, request, &world))
        };
        let meant: Vec<_> = world.stored.iter().filter(|it| is_in_slot(&it.request)).collect();
        self.delete(host, &world, &meant)?;
        records.retain(|it| {
            is_in_slot(&it.request) || is_named(&it.request) || last_seen.contains(it)
        });
        records.into_iter().try_for_each(|record| self.settle(host, &record.connector))
    }

    /// Removes every override. One failure does not stop the rest.
    pub fn all(&mut self, host: &mut impl Host) -> Vec<Error> {
        let world = match observe(host) {
            Ok(world) => world,
            Err(failure) => return vec![failure],
        };
        for path in world.damaged.keys() {
            self.warnings.push(format!(
                "did not delete {}, because it is not a valid override",
                path.display()
            ));
        }
        let mut results = vec![self.delete(host, &world, &Vec::from_iter(&world.stored))];
        results.extend(world.active.keys().map(|name| self.settle(host, name)));
        // An earlier release may have left a file that no record names.
        let leftovers =
            observe(host).and_then(|world| publish(&world, None).map_err(Error::Message));
        results.push(leftovers.and_then(|steps| perform_all(host, &steps)));
        results.into_iter().filter_map(Result::err).collect()
    }

    /// The weakest goes first, so that a kill cannot bring an older override back into force.
    fn delete(
        &mut self,
        host: &mut impl Host,
        world: &World,
        meant: &[&Stored],
    ) -> Result<(), Error> {
        for it in meant.iter().rev() {
            host.perform(&Step::Delete(it.path.clone()))?;
            let (path, owner) = (it.path.display(), it.request.owner());
            self.changes.extend(match it.term {
                Term::Persistent => {
                    Some(format!("deleted the persistent override {path}, which was for {owner}"))
                }
                _ if world.is_copy_of_persistent(it) => None,
                _ => Some(format!("deleted the temporary override for {owner}")),
            });
        }
        Ok(())
    }

    fn settle(&mut self, host: &mut impl Host, name: &ConnectorName) -> Result<(), Error> {
        if let Some(outcome) = settle(host, name)? {
            self.changes.push(outcome.description);
            self.warnings.extend(outcome.warnings);
        }
        Ok(())
    }
}

/// Says why a connector has no override that could be removed.
pub fn nothing_on(world: &World, name: &ConnectorName) -> Error {
    let mut others = stored::candidates(world, name);
    others.retain(|it| !world.is_copy_of_persistent(it));
    let others = Vec::from_iter(
        others.iter().map(|it| format!("{} (for {})", it.path.display(), it.request.owner())),
    );
    let why = match world.parameters.others().file_for(name) {
        _ if AtBoot::of(name).is_some() => {
            format!(
                "its override is installed for boot, so run `sudo edidctl override remove {name}`"
            )
        }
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
    Error::NotFound(format!("{name}: {why}"))
}

/// Fails if these overrides are for several monitors or ports, and says how to choose one.
fn check_one_slot(world: &World, selector: &str, meant: &[&Stored]) -> Result<(), Error> {
    if meant.iter().all(|it| stored::is_same_slot(&it.request, &meant[0].request, world)) {
        return Ok(());
    }
    let choices = meant.iter().filter(|it| !world.is_copy_of_persistent(it));
    let choices: Vec<_> =
        choices.map(|it| format!("{} (for {})", it.path.display(), it.request.owner())).collect();
    let why = "this name matches several overrides, so give the monitor's id or the file of one";
    Err(Error::of(selector, format_args!("{why}: {}", choices.join(", "))))
}

//! The forms of `override remove`. The caller must hold the lock.

use super::host::{Host, Looker, look, observe, perform_all, run};
use super::persistent;
use super::plan::{Desktop, Goal, Job, publish};
use super::record::{Active, Override};
use super::step::Step;
use crate::admin::Error;
use crate::model::ConnectorName;

/// What has been done so far. It is reported even if a later step fails.
#[derive(Debug, Default)]
pub struct Removal {
    pub changes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Removal {
    /// Removes both the persistent and the active override of a connector.
    pub fn of_connector(
        &mut self,
        host: &mut impl Host,
        name: &ConnectorName,
    ) -> Result<(), Error> {
        let mut world = observe(host)?;
        // Behind a dock, the monitor decides which persistent override is meant.
        if persistent::candidates(&world, name)
            .iter()
            .any(|it| persistent::follows_monitor(it, &world))
        {
            world = look(host, name, Looker::Administrator)?;
        }
        let mut requests = persistent::belonging_to(&world, name);
        requests.extend(world.active.get(name).map(|record| &record.request));
        let port = world.connectors.get(name).map(|seen| seen.port.as_str());
        self.delete(host, &persistent::delete(&world, &requests, port))?;
        self.unload(host, name)
    }

    /// Drops a temporary override, and returns to the persistent one if there is one for the monitor.
    pub fn temporary(&mut self, host: &mut impl Host, name: &ConnectorName) -> Result<(), Error> {
        let mut world = look(host, name, Looker::Administrator)?;
        let Some(record) = world.active.get(name) else { return Ok(()) };
        if world.is_persistent(&record.request) && record.state.is_settled() {
            return Ok(());
        }
        // A force hides whether a monitor is there, so we lift it first unless the persistent
        // override needs it too.
        let may_hide_monitor = record.request.enable || !record.state.is_settled();
        if persistent::wanted(&world, name).is_none_or(|it| may_hide_monitor && !it.enable) {
            self.unload(host, name)?;
            world = look(host, name, Looker::Administrator)?;
        }
        let goal = persistent::wanted(&world, name).cloned().map(Goal::Load);
        if let Some(job) = goal.and_then(|goal| Job::new(&world, name, goal, Desktop::Settled)) {
            let outcome = run(host, job)?;
            self.warnings.extend(outcome.warnings);
            self.changes.push(match outcome.awaits_docking {
                true => format!("{name} gets its persistent override at the next docking"),
                false => format!("{name} has its persistent override again"),
            });
        }
        Ok(())
    }

    /// Removes an override by what `override list` shows: its monitor's id, its port, or the last
    /// name of its connector. This works while the monitor or the card is away.
    pub fn as_listed(&mut self, host: &mut impl Host, selector: &str) -> Result<(), Error> {
        let world = observe(host)?;
        let is_selector = |name: &str| name.eq_ignore_ascii_case(selector);
        let is_named = |request: &&Override| {
            is_selector(&request.port) || request.monitor.as_deref().is_some_and(is_selector)
        };
        let records = world.active.values().filter(|Active { request, connector, .. }| {
            is_named(&request) || is_selector(connector.as_str()) || is_selector(connector.short())
        });
        let mut meant: Vec<_> = world.persistent_requests().filter(is_named).collect();
        meant.extend(records.clone().map(|record| &record.request));
        if meant.iter().any(|request| !persistent::is_same_place(request, meant[0], &world)) {
            let why = "this name matches several overrides, so choose one by its connector, its port or its monitor's id";
            return Err(Error::of(selector, why));
        }
        self.delete(host, &persistent::delete(&world, &meant, Some(selector)))?;
        records.into_iter().try_for_each(|record| self.unload(host, &record.connector))
    }

    /// Removes every persistent and active override. One failure does not stop the rest.
    pub fn all(&mut self, host: &mut impl Host) -> Vec<Error> {
        let world = match observe(host) {
            Ok(world) => world,
            Err(failure) => return vec![failure],
        };
        for (path, _) in world.persistent.iter().filter(|(_, request)| request.is_err()) {
            self.warnings.push(format!(
                "did not delete {}, because it is not a valid override",
                path.display()
            ));
        }
        let requests: Vec<_> = world.persistent_requests().collect();
        let mut results = vec![self.delete(host, &persistent::delete(&world, &requests, None))];
        results.extend(world.active.keys().map(|name| self.unload(host, name)));
        // An earlier release may have left a file that no record names.
        let leftovers =
            observe(host).and_then(|world| publish(&world, None).map_err(Error::Message));
        results.push(leftovers.and_then(|steps| perform_all(host, &steps)));
        results.into_iter().filter_map(Result::err).collect()
    }

    fn delete(&mut self, host: &mut impl Host, steps: &[Step]) -> Result<(), Error> {
        for step in steps {
            host.perform(step)?;
            if let Step::Delete(path) = step {
                self.changes.push(format!("deleted the persistent override {}", path.display()));
            }
        }
        Ok(())
    }

    fn unload(&mut self, host: &mut impl Host, name: &ConnectorName) -> Result<(), Error> {
        if !observe(host)?.active.contains_key(name) {
            return Ok(());
        }
        let world = look(host, name, Looker::Administrator)?;
        if let Some(job) = Job::new(&world, name, Goal::Unload, Desktop::Settled) {
            let outcome = run(host, job)?;
            self.changes.push(outcome.description);
            self.warnings.extend(outcome.warnings);
        }
        Ok(())
    }
}

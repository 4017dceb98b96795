//! One pass of `override restore` over the connectors, which the service repeats at each hotplug.

use std::collections::{BTreeMap, BTreeSet};

use super::host::{Host, Looker, look, observe, run};
use super::persistent;
use super::plan::{Desktop, Goal, Job, restore};
use crate::admin::Error;
use crate::drm::Scope;
use crate::model::ConnectorName;

/// One change can make the next one necessary. The longest chain has three changes: unloading an
/// override, loading another, and releasing the connector name from an earlier docking.
const MAX_PASSES: usize = 3;

/// What the service remembers between rounds.
#[derive(Default)]
pub struct Rounds {
    /// The change that last failed on each connector. It is tried again only when the situation has
    /// changed, because each try causes the event that starts the next round.
    failed: BTreeMap<ConnectorName, Case>,
    /// The complaints that still hold, so that each is logged once.
    skipped: BTreeMap<ConnectorName, Vec<String>>,
    damaged: BTreeSet<String>,
}

#[derive(PartialEq)]
struct Case {
    goal: Goal,
    inode: Option<u64>,
    monitor: Option<String>,
}

#[derive(Default)]
pub struct Round {
    /// The lines for the journal.
    pub news: Vec<String>,
    pub has_persistent_overrides: bool,
    /// Whether the port of every persistent override is there.
    pub has_all_ports: bool,
}

impl Rounds {
    /// Only the cards in `scope` are looked at. The caller must hold the lock.
    pub fn run(
        &mut self,
        host: &mut impl Host,
        scope: &Scope,
        desktop: Desktop,
    ) -> Result<Round, Error> {
        let world = observe(host)?;
        let mut round = Round {
            news: Vec::new(),
            has_persistent_overrides: world.persistent_requests().next().is_some(),
            has_all_ports: world.persistent_requests().all(|it| persistent::has_place(it, &world)),
        };
        let damages = world.persistent.iter().filter_map(|(path, request)| {
            Some(format!("{}: skipped as damaged: {}", path.display(), request.as_ref().err()?))
        });
        round.news.extend(damages.filter(|damage| self.damaged.insert(damage.clone())));

        let has_candidates =
            |name: &&ConnectorName| !persistent::candidates(&world, name).is_empty();
        let names = world.connectors.keys().filter(has_candidates).chain(world.active.keys());
        let names: BTreeSet<_> = names.collect();
        self.failed.retain(|name, _| names.contains(name));
        self.skipped.retain(|name, _| names.contains(name));
        for _ in 0..MAX_PASSES {
            let mut has_changed = false;
            for name in names.iter().filter(|name| scope.covers(name.card())) {
                match self.visit(host, name, desktop, &mut round.news) {
                    Ok(changed) => has_changed |= changed,
                    Err(failure) => round.news.push(failure.to_string()),
                }
            }
            if !has_changed {
                break;
            }
        }
        Ok(round)
    }

    /// Makes the next change that the connector needs, and returns whether there was one.
    fn visit(
        &mut self,
        host: &mut impl Host,
        name: &ConnectorName,
        desktop: Desktop,
        news: &mut Vec<String>,
    ) -> Result<bool, Error> {
        let mut world = observe(host)?;
        if restore::depends_on_monitor(&world, name) || restore::goal(&world, name).is_some() {
            world = look(host, name, Looker::Service)?;
        }
        let Some(goal) = restore::goal(&world, name) else {
            self.failed.remove(name);
            let skipped = restore::skipped(&world, name);
            if self.skipped.insert(name.clone(), skipped.clone()).as_ref() != Some(&skipped) {
                news.extend(skipped);
            }
            return Ok(false);
        };
        let inode = world.connectors.get(name).and_then(|seen| seen.inode);
        let case = Case { goal: goal.clone(), inode, monitor: world.own_monitor(name).id };
        let has_ended = world.active.get(name).is_some_and(|record| world.has_ended(record));
        if self.failed.get(name) == Some(&case) && !has_ended {
            return Ok(false);
        }
        let Some(job) = Job::new(&world, name, goal, desktop) else { return Ok(false) };
        let is_load = case.goal != Goal::Unload;
        match run(host, job) {
            Ok(outcome) if is_load => {
                news.extend(outcome.warnings.iter().map(|warning| format!("warning: {warning}")));
                news.push(match outcome.awaits_docking {
                    true => {
                        format!("{name}: the persistent override takes effect at the next docking")
                    }
                    false => format!("{name}: loaded the persistent override"),
                });
            }
            Ok(_) => {}
            Err(failure) => {
                self.failed.insert(name.clone(), case);
                return Err(failure);
            }
        }
        Ok(true)
    }
}

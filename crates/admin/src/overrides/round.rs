//! One pass of `override restore` over the connectors, which the service repeats at each hotplug.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use edidd_hardware::drm::Scope;
use edidd_state::ConnectorName;

use super::host::{Host, Looker, MAX_CHANGES, look, observe, run, upkeep};
use super::plan::{Desktop, Goal, Job, restore};
use super::stored::{self, Term};
use super::world::Occupant;
use crate::Error;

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
    occupant: Occupant,
}

#[derive(Default)]
pub struct Round {
    /// The lines for the journal.
    pub news: Vec<String>,
    /// Whether any override is stored or loaded, so that the service is still needed.
    pub has_overrides: bool,
    /// While any holder lives, the service is needed too.
    pub holders: BTreeSet<u32>,
    /// Whether the port of every override is there.
    pub has_all_ports: bool,
    /// How long it is until the next trial ends.
    pub trial_ends_in: Option<Duration>,
}

impl Rounds {
    /// `hotplugged` are the cards on which a monitor may have been swapped. The caller must hold the
    /// lock.
    pub fn run(
        &mut self,
        host: &mut impl Host,
        scope: &Scope,
        hotplugged: &Scope,
        desktop: Desktop,
    ) -> Result<Round, Error> {
        upkeep(host)?;
        let (world, mut round) = (observe(host)?, Round::default());
        let damages = world
            .damaged
            .iter()
            .map(|(path, why)| format!("{}: skipped as damaged: {why}", path.display()));
        round.news.extend(damages.filter(|damage| self.damaged.insert(damage.clone())));

        let has_candidates = |name: &&ConnectorName| {
            stored::candidates(&world, name).iter().any(|it| world.counts(it))
        };
        let names = world.connectors.keys().filter(has_candidates).chain(world.active.keys());
        let names: BTreeSet<_> = names.collect();
        self.failed.retain(|name, _| names.contains(name));
        self.skipped.retain(|name, _| names.contains(name));
        for pass in 0..MAX_CHANGES {
            let mut has_changed = false;
            for name in names.iter().filter(|name| scope.covers(name.card())) {
                let may_be_swapped = pass == 0 && hotplugged.covers(name.card());
                let looker = if may_be_swapped { Looker::Service } else { Looker::IdleService };
                match self.visit(host, name, looker, desktop, &mut round.news) {
                    Ok(changed) => has_changed |= changed,
                    Err(failure) => round.news.push(failure.to_string()),
                }
            }
            if !has_changed {
                break;
            }
        }
        let world = observe(host)?;
        let stored = || world.stored.iter().filter(|it| it.is_trial() || world.counts(it));
        let trials = stored()
            .filter_map(|it| if let Term::Trial(until) = it.term { Some(until) } else { None });
        Ok(Round {
            has_overrides: stored().next().is_some()
                || world.active.values().any(|it| it.is_listed()),
            has_all_ports: stored().all(|it| stored::has_place(&it.request, &world)),
            trial_ends_in: trials
                .min()
                .map(|until| Duration::from_millis(until.saturating_sub(world.now_ms))),
            holders: world.holders.clone(),
            ..round
        })
    }

    /// Makes the next change that the connector needs, and returns whether there was one.
    fn visit(
        &mut self,
        host: &mut impl Host,
        name: &ConnectorName,
        looker: Looker,
        desktop: Desktop,
        news: &mut Vec<String>,
    ) -> Result<bool, Error> {
        let world = look(host, name, looker)?;
        let Some(goal) = restore::goal(&world, name) else {
            self.failed.remove(name);
            let skipped = restore::skipped(&world, name);
            if self.skipped.insert(name.clone(), skipped.clone()).as_ref() != Some(&skipped) {
                news.extend(skipped);
            }
            return Ok(false);
        };
        let inode = world.connectors.get(name).and_then(|seen| seen.inode);
        let case = Case { goal: goal.clone(), inode, occupant: world.occupant(name) };
        let has_ended = world.active.get(name).is_some_and(|record| world.has_ended(record));
        if self.failed.get(name) == Some(&case) && !has_ended {
            return Ok(false);
        }
        let Some(job) = Job::new(&world, name, goal, desktop) else { return Ok(false) };
        let is_persistent =
            |request| if world.is_persistent(request) { "persistent" } else { "temporary" };
        match run(host, job) {
            Ok(outcome) => {
                news.extend(outcome.warnings.iter().map(|warning| format!("warning: {warning}")));
                news.extend(match (case.goal.request().map(is_persistent), world.record(name)) {
                    (Some(term), _) if outcome.awaits_docking => Some(format!(
                        "{name}: the {term} override takes effect at the next docking"
                    )),
                    (Some(term), _) => Some(format!("{name}: loaded the {term} override")),
                    (None, Some(record)) => Some(format!(
                        "{name}: withdrew the override for {}",
                        record.request.owner()
                    )),
                    (None, None) => None,
                });
            }
            Err(failure) => {
                self.failed.insert(name.clone(), case);
                return Err(failure);
            }
        }
        Ok(true)
    }
}

//! `edidctl probe --watch`, which probes as a compositor would. `edidd-probe.service` does so at
//! every event, and `edidd-autoprobe.service` only if nothing else has.

mod need;
mod rate_limit;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use edidd_hardware::drm::{self, Events, sysfs};
use edidd_state::ConnectorName;
use need::Snapshot;
use rate_limit::RateLimit;

use crate::kernel::probe::probe;
use crate::{Error, Log, overrides, systemd};

/// The time that a desktop gets to probe after an event. Further events can triple it.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Card {
    rate_limit: RateLimit,
    /// Whether the card has sent a hotplug event since its last probe. A suspended card is woken
    /// for a probe only if it has.
    has_sent_event: bool,
    /// When something last happened on this card that a desktop may react to.
    last_stirred: Option<Instant>,
    /// What sysfs held after the last decision.
    before: Option<Snapshot>,
}

struct Prober {
    cards: BTreeMap<String, Card>,
    only_if_needed: bool,
    log: Log,
}

/// With `only_if_needed`, it ends when no card is left that could need a probe.
pub async fn run(log: Log, only_if_needed: bool) -> Result<(), Error> {
    let no_events = |error| Error::of("cannot listen to udev", error);
    let mut events = Events::open().map_err(no_events)?;
    // This lock tells `edidctl doctor` that we run. Anyone may hold it, so we never wait for it.
    let folder = std::env::var_os("RUNTIME_DIRECTORY").and_then(|it| std::fs::File::open(it).ok());
    let _running = folder.inspect(|it| _ = it.try_lock());
    let mut prober = Prober { cards: BTreeMap::new(), only_if_needed, log };
    let resumed = systemd::watch_resumes()?;
    prober.ask_all();
    prober.probe_due()?;
    systemd::notify("READY=1");
    while !only_if_needed || prober.cards.values().any(Card::may_need_probe) {
        let due = prober.cards.values().filter_map(|card| card.due(only_if_needed)).min();
        let timer = tokio::time::sleep_until(due.unwrap_or_else(Instant::now).into());
        tokio::select! {
            batch = events.next() => {
                let batch = batch.map_err(no_events)?;
                batch.hotplugged.into_iter().for_each(|card| prober.event(card));
                batch.cards.into_iter().filter(|_| only_if_needed).for_each(|card| prober.stir(card));
                if batch.overflow {
                    prober.ask_all();
                }
            }
            () = resumed.notified() => prober.ask_all(),
            () = timer, if due.is_some() => {}
        }
        if let Err(failure) = prober.probe_due() {
            log(&failure);
        }
    }
    Ok(())
}

impl Card {
    fn due(&self, only_if_needed: bool) -> Option<Instant> {
        let after_desktop = self.last_stirred.filter(|_| only_if_needed).map(|at| at + PATIENCE);
        match (self.rate_limit.due(), after_desktop) {
            (Some(due), Some(later)) => Some(later.clamp(due, due + 3 * PATIENCE)),
            (due, later) => due.or(later),
        }
    }

    fn may_need_probe(&self) -> bool {
        self.last_stirred.is_some() || self.before.as_ref().is_some_and(Snapshot::may_need_probe)
    }
}

impl Prober {
    fn event(&mut self, card: String) {
        let card = self.cards.entry(card).or_default();
        card.rate_limit.event(Instant::now());
        card.has_sent_event = card.rate_limit.due().is_some();
    }

    /// A card or a connector may have come, or an override may have changed what sysfs holds.
    fn stir(&mut self, card: String) {
        self.cards.entry(card).or_default().last_stirred = Some(Instant::now());
    }

    fn ask_all(&mut self) {
        for name in connectors() {
            let card = self.cards.entry(name.card().to_owned()).or_default();
            card.rate_limit.ask(Instant::now());
            card.last_stirred = Some(Instant::now());
        }
    }

    /// One connector's failure does not keep the others from their probes.
    fn probe_due(&mut self) -> Result<(), Error> {
        let mut result = Ok(());
        for (number, card) in &mut self.cards {
            if card.due(self.only_if_needed).is_none_or(|due| due > Instant::now()) {
                continue;
            }
            // An override may be setting a force, which a probe at the wrong moment would lift.
            let _lock = overrides::lock_against_changes();
            let (may_wake, is_asked) =
                (std::mem::take(&mut card.has_sent_event), card.rate_limit.take_due());
            let mut names = connectors();
            if self.only_if_needed {
                let before = card.before.as_ref();
                let now = Snapshot::of(number);
                names = if is_asked || before.is_none() {
                    now.to_probe(before, may_wake)
                } else {
                    Vec::new()
                };
                (card.before, card.last_stirred) = (Some(now), None);
            }
            names.retain(|name| name.card() == number && (may_wake || !sysfs::is_gpu_asleep(name)));
            for name in &names {
                result = probe(name, overrides::force_of(name)).and(result);
            }
            if !names.is_empty() {
                card.rate_limit.probed(Instant::now());
                if self.only_if_needed {
                    card.before = Some(Snapshot::of(number));
                    (self.log)(&format_args!("{number}: probed, because nothing else had"));
                }
            }
        }
        result
    }
}

fn connectors() -> Vec<ConnectorName> {
    drm::connectors().unwrap_or_default()
}

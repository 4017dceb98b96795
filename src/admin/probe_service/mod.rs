//! `edidctl probe --watch`, which `edidd-probe.service` runs: it probes as a compositor would.

mod rate_limit;

use std::collections::BTreeMap;
use std::time::Instant;

use crate::admin::kernel::probe::probe;
use crate::admin::{Error, Log, overrides, systemd};
use crate::drm::{self, Events, sysfs};
use crate::model::ConnectorName;
use rate_limit::RateLimit;

#[derive(Default)]
struct Card {
    rate_limit: RateLimit,
    /// Whether the card has sent an event since its last probe. A suspended card is woken for a
    /// probe only if it has.
    has_sent_event: bool,
}

struct Prober {
    cards: BTreeMap<String, Card>,
}

pub async fn run(log: Log) -> Result<(), Error> {
    let no_events = |error| Error::of("cannot listen to udev", error);
    let mut events = Events::open().map_err(no_events)?;
    let mut prober = Prober { cards: BTreeMap::new() };
    let resumed = systemd::watch_resumes()?;
    prober.ask_all();
    prober.probe_due()?;
    systemd::notify_ready();
    loop {
        let due = prober.cards.values().filter_map(|card| card.rate_limit.due()).min();
        let timer = tokio::time::sleep_until(due.unwrap_or_else(Instant::now).into());
        tokio::select! {
            batch = events.next() => {
                let batch = batch.map_err(no_events)?;
                batch.hotplugged.into_iter().for_each(|card| prober.event(card));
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
}

impl Prober {
    fn event(&mut self, card: String) {
        let card = self.cards.entry(card).or_default();
        card.rate_limit.event(Instant::now());
        card.has_sent_event = card.rate_limit.due().is_some();
    }

    fn ask_all(&mut self) {
        for name in connectors() {
            self.cards.entry(name.card().to_owned()).or_default().rate_limit.ask(Instant::now());
        }
    }

    /// One connector's failure does not keep the others from their probes.
    fn probe_due(&mut self) -> Result<(), Error> {
        let mut result = Ok(());
        for (number, card) in &mut self.cards {
            if card.rate_limit.due().is_none_or(|due| due > Instant::now()) {
                continue;
            }
            let mut names = connectors();
            let may_wake = std::mem::take(&mut card.has_sent_event);
            names.retain(|name| name.card() == number && (may_wake || !sysfs::is_gpu_asleep(name)));
            for name in names {
                result = probe(&name, overrides::force_of(&name)).and(result);
            }
            card.rate_limit.probed(Instant::now());
        }
        result
    }
}

fn connectors() -> Vec<ConnectorName> {
    drm::connectors().unwrap_or_default()
}

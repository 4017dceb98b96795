//! `edidctl probe --watch`, which `edidd-probe.service` runs: it probes as a compositor would.

mod rate_limit;

use std::collections::BTreeMap;
use std::time::Instant;

use sd_notify::NotifyState;

use crate::admin::kernel::probe::{Probed, probe};
use crate::admin::overrides;
use crate::admin::resumes::Resumes;
use crate::admin::{Error, Log};
use crate::bus::client;
use crate::drm::{self, ConnectorName, Events};
use rate_limit::RateLimit;

#[derive(Default)]
struct Card {
    rate_limit: RateLimit,
    /// Whether it sent an event since its last probe. Only then is it woken for the next.
    has_sent_event: bool,
}

struct Prober {
    cards: BTreeMap<String, Card>,
    resumes: Resumes,
}

pub async fn run(log: Log) -> Result<(), Error> {
    let no_events = |error| Error::of("cannot listen to udev", error);
    let mut events = Events::open().map_err(no_events)?;
    let mut prober = Prober { cards: BTreeMap::new(), resumes: Resumes::open(log).await? };
    prober.ask_all();
    prober.probe_due().await?;
    sd_notify::notify(&[NotifyState::Ready]).ok();
    loop {
        let due = prober.cards.values().filter_map(|card| card.rate_limit.due()).min();
        let timer = tokio::time::sleep_until(due.unwrap_or_else(Instant::now).into());
        tokio::select! {
            batch = events.next() => {
                let batch = batch.map_err(no_events)?;
                batch.cards.into_iter().for_each(|card| prober.event(card));
                if batch.overflow {
                    prober.ask_all();
                }
            }
            resumed = prober.resumes.next() => {
                resumed?;
                prober.ask_all();
            }
            () = timer, if due.is_some() => {}
        }
        if let Err(failure) = prober.probe_due().await {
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
    async fn probe_due(&mut self) -> Result<(), Error> {
        let (mut is_unnoticed, mut result) = (false, Ok(()));
        for (number, card) in &mut self.cards {
            if card.rate_limit.due().is_none_or(|due| due > Instant::now()) {
                continue;
            }
            let mut names = connectors();
            let may_wake = std::mem::take(&mut card.has_sent_event);
            names.retain(|name| name.card() == number && (may_wake || !name.is_gpu_asleep()));
            for name in names {
                match probe(&name, overrides::force_of(&name)) {
                    Ok(probed) => is_unnoticed |= probed == Some(Probed::UnlessForced),
                    Err(failure) => result = Err(failure),
                }
            }
            card.rate_limit.probed(Instant::now());
        }
        if let Some(link) = self.resumes.link.as_ref().filter(|_| is_unnoticed) {
            client::request_rescan(link).await?;
        }
        result
    }
}

fn connectors() -> Vec<ConnectorName> {
    drm::connectors().unwrap_or_default()
}

//! `edidctl override restore`, which `edidd-override.service` runs: it loads each kept override
//! when its monitor is on its port, and takes it away from any other.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use edidd::drm::{Events, Status};
use edidd::service::{Connector, State};
use sd_notify::NotifyState;

use super::desktop::Desktop;
use super::record::Override;
use super::store;
use crate::failure::{Failure, Outcome};
use crate::kernel::{self, probe::probe};
use crate::output::Output;
use crate::resumes::Resumes;
use crate::runtime;

/// How long the display manager waits for a card whose driver is still loading.
const BOOT_PATIENCE: Duration = Duration::from_secs(5);
/// The least time between two rounds, during which further events gather.
const GAP: Duration = Duration::from_millis(500);

#[derive(Default)]
struct Keeper {
    /// For each port, the override and the monitor that were last judged. A pair is tried and told
    /// of once, since loading causes an event.
    judged: BTreeMap<String, (Override, Option<String>)>,
    told: BTreeSet<String>,
}

pub fn run(out: &mut Output, watch: bool) -> Result<Outcome, Failure> {
    if kernel::boot_options("edidd.override=").last().is_some_and(|value| value == "0") {
        out.message(
            &"edidd.override=0 is on the kernel's command line, so kept overrides are skipped",
        )?;
        sd_notify::notify(&[NotifyState::Ready]).ok();
        return Ok(Outcome::Success);
    }
    let mut keeper = Keeper::default();
    if !watch {
        return keeper.round(out).map(|_| Outcome::Success);
    }
    let no_events = |error| Failure::of("cannot listen to udev", error);
    let runtime = runtime::start()?;
    let mut events = runtime.block_on(async { Events::open() }).map_err(no_events)?;
    let mut resumes = runtime.block_on(Resumes::open(out))?;
    let mut ready_by = Some(Instant::now() + BOOT_PATIENCE);
    loop {
        let has_all_ports = keeper.round(out)?;
        if ready_by.take_if(|by| has_all_ports || *by <= Instant::now()).is_some() {
            sd_notify::notify(&[NotifyState::Ready]).ok();
        }
        runtime.block_on(async {
            tokio::time::sleep(GAP).await;
            let timer = tokio::time::sleep_until(ready_by.unwrap_or_else(Instant::now).into());
            tokio::select! {
                heard = events.next() => heard.map(drop).map_err(no_events),
                resumed = resumes.next() => resumed,
                () = timer, if ready_by.is_some() => Ok(()),
            }
        })?;
    }
}

impl Keeper {
    /// Says whether the port of every kept override is there.
    fn round(&mut self, out: &mut Output) -> Result<bool, Failure> {
        let _lock = store::lock(|| ())?;
        let mut kept = Vec::new();
        for wish in store::kept() {
            match wish {
                Ok(wish) => kept.push(wish),
                Err(damage) if self.told.insert(damage.to_string()) => out.message(&damage)?,
                Err(_) => {}
            }
        }
        let state = super::look()?;
        self.forget_departed(&state)?;
        let mut has_all_ports = true;
        for wish in kept {
            match state.values().find(|connector| connector.socket.port == wish.port) {
                Some(connector) => match self.judge(connector, wish) {
                    Ok(None) => {}
                    Ok(Some(done)) => out.message(&format_args!("{}: {done}", connector.name()))?,
                    Err(failure) => out.message(&failure)?,
                },
                None => has_all_ports = false,
            }
        }
        Ok(has_all_ports)
    }

    /// A card that comes back may have other names, and another card these.
    fn forget_departed(&mut self, state: &State) -> Result<(), Failure> {
        self.judged
            .retain(|port, _| state.values().any(|connector| connector.socket.port == *port));
        for active in store::active() {
            let is_there = |connector: &Connector| {
                connector.socket.port == active.wish.port
                    && (!active.wish.enable || connector.status == Status::Connected)
            };
            if !state.get(&active.connector).is_some_and(is_there) {
                self.judged.remove(&active.wish.port);
                super::forget(&active)?;
            }
        }
        Ok(())
    }

    fn judge(&mut self, connector: &Connector, wish: Override) -> Result<Option<String>, Failure> {
        let active = store::active_on(connector.name());
        // One that was applied by hand since then lasts until the next boot.
        if active.as_ref().is_some_and(|active| active.wish != wish || wish.enable) {
            return Ok(None);
        }
        let connector = &if wish.enable { connector.clone() } else { up_to_date(connector)? };
        if !wish.enable && connector.status == Status::Disconnected && connector.decoded.is_none() {
            self.judged.remove(&wish.port);
            // With no wire to ask, the next monitor has to be seen bare.
            if active.is_some() && connector.i2c_bus.is_empty() {
                super::unload(connector, Desktop::Settled)?;
            }
            return Ok(None);
        }
        let own = super::own_id(connector);
        let pair = (wish.clone(), own.clone());
        if self.judged.insert(wish.port.clone(), pair.clone()) == Some(pair) {
            return Ok(None);
        }
        if wish.enable || own == wish.monitor {
            let load = || {
                super::load(connector, &wish, Desktop::Settled)
                    .map(|_| "loaded the kept override".to_owned())
            };
            return active.is_none().then(load).transpose();
        }
        super::unload(connector, Desktop::Settled)?;
        let [wanted, found] =
            [wish.monitor, own].map(|id| id.unwrap_or_else(|| "one with no EDID".into()));
        Ok(Some(format!(
            "skipped the kept override: it is for {wanted}, and this monitor is {found}"
        )))
    }
}

/// Probes where sysfs cannot be believed. No driver answers such a probe with an event each time.
fn up_to_date(connector: &Connector) -> Result<Connector, Failure> {
    let (name, habits) = (connector.name(), connector.socket.habits());
    let may_lag = connector.status == Status::Unknown
        || habits.status_lags
        || habits.edid_lags && connector.i2c_bus.is_empty();
    if !may_lag || name.is_gpu_asleep() {
        return Ok(connector.clone());
    }
    probe(name, super::force_of(name))?;
    Ok(super::look()?.remove(name).unwrap_or_else(|| connector.clone()))
}

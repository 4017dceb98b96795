//! Loads each kept override whose monitor is on its port, and takes it away from any other.

use std::collections::{BTreeMap, BTreeSet};

use super::desktop::Desktop;
use super::record::{Active, Override};
use super::transaction::inode;
use super::{kept, store};
use crate::admin::kernel::probe::probe;
use crate::admin::{Error, Log};
use crate::drm::{ConnectorName, Status};
use crate::service::{Connector, State};

#[derive(Default)]
pub struct Rounds {
    /// Whether the last round found no kept override.
    pub is_idle: bool,
    /// What was last judged on each connector. It is tried and told of once, since loading causes
    /// an event.
    judged: BTreeMap<ConnectorName, Case>,
    /// The unfinished changes that have been taken up, each with its connector's inode.
    resumed: BTreeSet<(ConnectorName, Option<u64>)>,
    damages: BTreeSet<String>,
}

#[derive(Clone, PartialEq)]
struct Case {
    inode: Option<u64>,
    request: Option<Override>,
    monitor: Option<String>,
}

impl Rounds {
    /// Says whether the port of every kept override is there.
    pub fn run(&mut self, log: Log, desktop: Desktop) -> Result<bool, Error> {
        let _lock = store::lock(|| ())?;
        let mut requests = Vec::new();
        for request in store::kept() {
            match request {
                Ok(request) => requests.push(request),
                Err(damage) if self.damages.insert(damage.to_string()) => log(&damage),
                Err(_) => {}
            }
        }
        self.is_idle = requests.is_empty();
        let mut state = super::scan()?;
        for active in store::active() {
            match self.review(&active, &state, desktop) {
                Ok(false) => continue,
                Ok(true) => {}
                Err(failure) => log(&failure),
            }
            self.judged.remove(&active.connector);
            state = super::scan()?;
        }
        self.judged.retain(|name, _| state.contains_key(name));
        self.resumed
            .retain(|(name, _)| store::active_on(name).is_some_and(|it| it.is_unfinished()));
        for connector in state.values() {
            let candidates: Vec<_> = requests
                .iter()
                .filter(|request| kept::may_be_for(request, connector, &state))
                .collect();
            if !candidates.is_empty() {
                match self.judge(connector, &candidates, &state, desktop) {
                    Ok(news) => news.iter().for_each(|news| log(news)),
                    Err(failure) => log(&failure),
                }
            }
        }
        Ok(requests.iter().all(|request| kept::has_place(request, &state)))
    }

    /// Ends an override whose connector has gone, or whose change was cut off, and says whether it
    /// did. A card that comes back may have other names, and a dock's port another monitor.
    fn review(&mut self, active: &Active, state: &State, desktop: Desktop) -> Result<bool, Error> {
        let (name, port) = (&active.connector, &active.request.port);
        let awaits_docking = active.reads_at_docking && !active.is_unfinished();
        match state.get(name).filter(|connector| kept::is_same_card(&connector.info.port, port)) {
            None if awaits_docking && !state.contains_key(name) => return Ok(false),
            Some(_) if active.is_over() => {
                store::forget_active(name)?;
            }
            Some(connector) if active.is_unfinished() => {
                if !self.resumed.insert((name.clone(), inode(name))) {
                    return Ok(false);
                }
                super::unload(connector, desktop)?;
            }
            Some(connector) if connector.info.is_on_dock() => {
                if awaits_docking || active.inode.is_none_or(|own| Some(own) == inode(name)) {
                    return Ok(false);
                }
                super::unload(connector, desktop)?;
            }
            Some(connector)
                if connector.info.port == *port
                    && (!active.request.enable || connector.status != Status::Disconnected) =>
            {
                return Ok(false);
            }
            _ => super::forget(active)?,
        }
        Ok(true)
    }

    /// `candidates` is the override of its port, or those of the monitors behind its card's docks.
    fn judge(
        &mut self,
        connector: &Connector,
        candidates: &[&Override],
        state: &State,
        desktop: Desktop,
    ) -> Result<Vec<String>, Error> {
        let name = connector.name();
        let active = store::active_on(name);
        // One that was applied by hand since then lasts until the next boot.
        let is_settled = |active: &Active| {
            active.is_unfinished()
                || active.request.enable
                || !candidates.contains(&&active.request)
        };
        if active.as_ref().is_some_and(is_settled) {
            return Ok(Vec::new());
        }
        let is_forced = candidates.iter().any(|request| request.enable);
        let connector = &if is_forced { connector.clone() } else { up_to_date(connector)? };
        if !is_forced && connector.status == Status::Disconnected && connector.decoded.is_none() {
            self.judged.remove(name);
            // With no DDC bus to ask, the next monitor has to be seen with its own EDID.
            if active.is_some_and(|active| !active.reads_at_docking) && connector.i2c_bus.is_empty()
            {
                super::unload(connector, desktop)?;
            }
            return Ok(Vec::new());
        }
        let monitor = super::own_id(connector);
        let request =
            candidates.iter().copied().find(|request| request.enable || request.monitor == monitor);
        let case = Case { inode: inode(name), request: request.cloned(), monitor };
        if self.judged.insert(name.clone(), case.clone()).as_ref() == Some(&case) {
            return Ok(Vec::new());
        }
        match request {
            Some(request) if active.is_some_and(|active| active.request == *request) => {
                Ok(Vec::new())
            }
            Some(request) => load(connector, request, state, desktop),
            None => {
                super::unload(connector, desktop)?;
                let skipped =
                    candidates.iter().filter(|request| !kept::follows_monitor(request, state));
                let id = |id: &Option<String>| id.clone().unwrap_or("one with no EDID".into());
                let explain = |request: &&Override| {
                    let (wanted, found) = (id(&request.monitor), id(&case.monitor));
                    format!(
                        "{name}: skipped the kept override: it is for {wanted}, and this monitor is {found}"
                    )
                };
                Ok(skipped.map(explain).collect())
            }
        }
    }
}

/// Gives the lines for the journal.
fn load(
    connector: &Connector,
    request: &Override,
    state: &State,
    desktop: Desktop,
) -> Result<Vec<String>, Error> {
    let (name, mut news) = (connector.name(), Vec::new());
    // The name that the monitor had at an earlier docking is free now, or another monitor's.
    for earlier in store::active().iter().filter(|active| active.request == *request) {
        match state.get(&earlier.connector) {
            _ if !earlier.reads_at_docking || earlier.inode == inode(&earlier.connector) => {}
            Some(other) => {
                news.extend(super::unload(other, desktop).err().map(|it| it.to_string()))
            }
            None => super::forget(earlier)?,
        }
    }
    let loaded = super::load(connector, request, desktop)?;
    news.extend(loaded.warnings.iter().map(|warning| format!("warning: {warning}")));
    news.push(match loaded.awaits_docking {
        true => {
            format!("{name}: the kept override takes effect at the next docking: plug it in again")
        }
        false => format!("{name}: loaded the kept override"),
    });
    Ok(news)
}

/// Many drivers keep the last monitor's EDID until a probe, and send no event when the desktop's
/// probe replaces it. No driver answers our own probe with an event each time.
fn up_to_date(connector: &Connector) -> Result<Connector, Error> {
    let name = connector.name();
    let may_lag = connector.status != Status::Disconnected || connector.info.quirks().status_lags;
    if may_lag && !name.is_gpu_asleep() {
        probe(name, super::force_of(name))?;
        return Ok(super::scan()?.remove(name).unwrap_or_else(|| connector.clone()));
    }
    Ok(connector.clone())
}

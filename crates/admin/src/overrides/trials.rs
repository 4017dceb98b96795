//! Which caller of the bus service has which override on trial, or holds it. The lock must be held
//! during each method.

use std::collections::BTreeMap;
use std::time::Duration;

pub use edidd_client::Lasting;
use edidd_state::ConnectorName;

use super::apply::{self, Options, TRIAL};
use super::host::{Host, Looker, look};
use super::plan::Outcome;
use super::record::Override;
use crate::Error;

/// What a caller asks to try.
pub struct Attempt {
    pub edid: Vec<u8>,
    /// An option that is not given is inherited from the monitor's override.
    pub enable: Option<bool>,
    pub any_monitor: Option<bool>,
    /// What sysfs showed when the call came, which may have been long before polkit's answer.
    pub shown: Vec<u8>,
}

struct Claim {
    caller: String,
    request: Override,
}

pub struct Trials {
    holder: u32,
    /// Each has the time at which it ends, in milliseconds since the boot.
    running: BTreeMap<ConnectorName, (Claim, u64)>,
    held: Vec<(ConnectorName, Claim)>,
}

impl Trials {
    pub fn new(holder: u32) -> Self {
        Self { holder, running: BTreeMap::new(), held: Vec::new() }
    }

    /// A caller's new trial replaces its last one on that connector.
    pub fn start(
        &mut self,
        host: &mut impl Host,
        caller: &str,
        name: &ConnectorName,
        attempt: &Attempt,
    ) -> Result<(Override, Outcome), Error> {
        if let Some((claim, _)) = self.running.get(name)
            && claim.caller != caller
            && apply::is_on_trial(host, &claim.request)?
        {
            return Err(busy(name));
        }
        let world = look(host, name, Looker::Administrator)?;
        let is_other = world.connectors.get(name).is_some_and(|seen| seen.edid != attempt.shown);
        if is_other && !attempt.shown.is_empty() {
            return Err(Error::of(
                name.as_str(),
                "its monitor or its EDID has changed since the call, so nothing was loaded",
            ));
        }
        let Attempt { enable, any_monitor, .. } = *attempt;
        let base = apply::base(&world, name).filter(|base| {
            enable.unwrap_or(true) >= base.enable && any_monitor.unwrap_or(true) >= base.any_monitor
        });
        let options =
            Options { enable: enable == Some(true), any_monitor: any_monitor == Some(true) };
        let request = apply::request(&world, name, &attempt.edid, options, base)?;
        let loaded = apply::load(host, &world, name, &request)?;
        let (claim, until_ms) =
            (Claim { caller: caller.into(), request: request.clone() }, deadline(host, TRIAL));
        if let Some((last, _)) = self
            .running
            .insert(name.clone(), (claim, until_ms))
            .filter(|it| !it.0.request.is_for_same_monitor_as(&request))
        {
            apply::revert(host, name, &last.request)?;
        }
        Ok((request, loaded))
    }

    /// Gives the caller's trial this much time from now.
    pub fn extend(
        &mut self,
        host: &mut impl Host,
        caller: &str,
        name: &ConnectorName,
        time: Duration,
    ) -> Result<(), Error> {
        let claim = self.take(caller, name)?;
        if !apply::is_on_trial(host, &claim.request)? {
            return Err(Error::NoTrial(name.clone()));
        }
        apply::extend(host, &claim.request, time)?;
        self.running.insert(name.clone(), (claim, deadline(host, time)));
        Ok(())
    }

    pub fn keep(
        &mut self,
        host: &mut impl Host,
        caller: &str,
        name: &ConnectorName,
        lasting: Lasting,
    ) -> Result<(), Error> {
        let claim = self.take(caller, name)?;
        if !apply::keep(host, &claim.request, (lasting == Lasting::Caller).then_some(self.holder))?
        {
            return Err(Error::NoTrial(name.clone()));
        }
        match lasting {
            Lasting::Caller => {
                // Its file has replaced that of the last caller who held one for this monitor.
                self.held.retain(|(on, it)| {
                    on != name || !it.request.is_for_same_monitor_as(&claim.request)
                });
                self.held.push((name.clone(), claim));
            }
            Lasting::Persistent => _ = apply::persist(host, &claim.request)?,
            _ => {}
        }
        Ok(())
    }

    /// Ends the caller's trial, or else the override that it holds.
    pub fn revert(
        &mut self,
        host: &mut impl Host,
        caller: &str,
        name: &ConnectorName,
    ) -> Result<(), Error> {
        if let Ok(claim) = self.take(caller, name) {
            return apply::revert(host, name, &claim.request).map(drop);
        }
        let at = self.held.iter().rposition(|(on, claim)| on == name && claim.caller == caller);
        let (_, claim) = self.held.remove(at.ok_or_else(|| Error::NoTrial(name.clone()))?);
        apply::release(host, name, &claim.request, self.holder).map(drop)
    }

    /// Ends everything of a caller that has left the bus. One failure does not stop the rest.
    pub fn forget(&mut self, host: &mut impl Host, caller: &str) -> Vec<Error> {
        let names =
            Vec::from_iter(self.claims().filter(|it| it.1.caller == caller).map(|it| it.0.clone()));
        names.iter().filter_map(|name| self.revert(host, caller, name).err()).collect()
    }

    /// Ends the trials whose time has run out.
    pub fn expire(&mut self, host: &mut impl Host) -> Vec<Error> {
        let now_ms = host.now_ms();
        let over =
            Vec::from_iter(self.running.extract_if(.., |_, (_, until_ms)| *until_ms <= now_ms));
        over.iter()
            .filter_map(|(name, (claim, _))| apply::revert(host, name, &claim.request).err())
            .collect()
    }

    pub fn next_end_in(&self, host: &impl Host) -> Option<Duration> {
        let first = self.running.values().map(|(_, until_ms)| until_ms).min()?;
        Some(Duration::from_millis(first.saturating_sub(host.now_ms())))
    }

    pub fn is_on_trial(&self, name: &ConnectorName) -> bool {
        self.running.contains_key(name)
    }

    /// The callers that have a trial or hold an override.
    pub fn callers(&self) -> impl Iterator<Item = &str> {
        self.claims().map(|(_, claim)| claim.caller.as_str())
    }

    fn claims(&self) -> impl Iterator<Item = (&ConnectorName, &Claim)> {
        let running = self.running.iter().map(|(name, (claim, _))| (name, claim));
        running.chain(self.held.iter().map(|(name, claim)| (name, claim)))
    }

    fn take(&mut self, caller: &str, name: &ConnectorName) -> Result<Claim, Error> {
        let own = self
            .running
            .extract_if(.., |on, (claim, _)| on == name && claim.caller == caller)
            .next();
        own.map(|(_, (claim, _))| claim).ok_or_else(|| Error::NoTrial(name.clone()))
    }
}

fn deadline(host: &impl Host, time: Duration) -> u64 {
    host.now_ms() + time.as_millis() as u64
}

pub fn busy(name: &ConnectorName) -> Error {
    Error::Busy(format!(
        "{name}: someone else has an override on trial there, so try again in {} seconds",
        TRIAL.as_secs()
    ))
}

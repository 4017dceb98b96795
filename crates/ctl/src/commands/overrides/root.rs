//! How root loads an override: by itself, so that it needs no bus.

use std::fs::File;

use edidd_admin::overrides::apply::{self, Options};
use edidd_admin::overrides::host::{Looker, look};
use edidd_admin::overrides::record::Override;
use edidd_admin::overrides::world::World;
use edidd_admin::overrides::{self, Holder, System, checks};
use edidd_client::{Bus, Lasting};
use edidd_state::Connector;

use super::apply::{Loader, Report};
use super::source::Chosen;
use crate::failure::Failure;
use crate::output;
use crate::targets::Targets;
use crate::targets::machine::Machine;

pub struct Direct<'a> {
    connector: &'a Connector,
    bus: Bus,
    system: System,
    request: Override,
    holder: Option<Holder>,
    lock: Option<File>,
    trial_lock: Option<File>,
}

fn rescan(bus: Bus) {
    Machine::new(bus).rescan_if_running().ok();
}

impl<'a> Loader<'a> for Direct<'a> {
    fn open(targets: &Targets, connector: &'a Connector) -> Result<(Self, World), Failure> {
        overrides::check_access()?;
        let (name, bus, mut system) = (connector.name(), targets.machine.bus, System::default());
        let explain = || {
            output::complain(&format_args!(
                "waiting for another override on {name} to be confirmed"
            ))
        };
        let trial_lock = Some(overrides::lock_connector(name, explain)?);
        let lock = Some(super::lock(&mut system)?);
        let world = look(&mut system, name, Looker::Administrator)?;
        Ok((
            Self {
                connector,
                bus,
                system,
                request: Override::default(),
                holder: None,
                lock,
                trial_lock,
            },
            world,
        ))
    }

    fn prepare(&mut self, world: &World, chosen: &Chosen, options: Options) -> Result<(), Failure> {
        let name = self.connector.name();
        self.request =
            apply::request(world, name, &chosen.decoded.bytes, options, chosen.base.as_ref())?;
        Ok(())
    }

    fn load(&mut self, world: &World, chosen: &Chosen) -> Result<(Vec<String>, bool), Failure> {
        overrides::service::start()?;
        let loaded = apply::load(&mut self.system, world, self.connector.name(), &self.request)?;
        let warnings = checks::after_loading(
            &chosen.decoded,
            &self.connector.info,
            self.request.enable,
            &loaded,
        );
        Ok((warnings, loaded.awaits_docking))
    }

    fn pause<T>(&mut self, wait: impl FnOnce() -> T) -> Result<T, Failure> {
        self.lock = None;
        // A question must not wait for the daemon, but a command should find it up to date.
        let bus = self.bus;
        if self.holder.is_some() {
            rescan(bus)
        } else {
            drop(std::thread::spawn(move || rescan(bus)))
        }
        let result = wait();
        // Even a message could block here.
        self.lock = Some(overrides::lock(|| ())?);
        Ok(result)
    }

    fn keep(&mut self, lasting: Lasting) -> Result<Option<Report>, Failure> {
        self.holder = (lasting == Lasting::Caller).then(Holder::new).transpose()?;
        let is_kept =
            apply::keep(&mut self.system, &self.request, self.holder.as_ref().map(|it| it.id))?;
        self.trial_lock = None;
        if !is_kept || lasting != Lasting::Persistent {
            return Ok(is_kept.then(Report::default));
        }
        let path = apply::persist(&mut self.system, &self.request).map_err(|why| {
            Failure::Message(format!("{why}; the override lasts until the next boot"))
        })?;
        self.lock = None;
        Ok(Some(Report {
            change: Some(format!(
                "stored the override in {}, so it is loaded at every boot",
                path.display()
            )),
            warnings: Vec::from_iter(overrides::service::enable().err().map(|why| why.to_string())),
        }))
    }

    fn revert(&mut self) -> Result<Report, Failure> {
        let (system, name) = (&mut self.system, self.connector.name());
        let outcome = match &self.holder {
            Some(holder) => apply::release(system, name, &self.request, holder.id),
            None => apply::revert(system, name, &self.request),
        };
        Ok(outcome?
            .map(|it| Report { change: Some(it.description), warnings: it.warnings })
            .unwrap_or_default())
    }
}

/// However the command ends, the daemon knows the result by the time it returns.
impl Drop for Direct<'_> {
    fn drop(&mut self) {
        self.lock = None;
        rescan(self.bus);
    }
}

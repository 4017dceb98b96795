//! How a user other than root changes overrides: through the service on the bus, which asks polkit.

use std::fs::File;
use std::io::Read;
use std::process::{Child, Command, Stdio};

use edidd_admin::overrides::System;
use edidd_admin::overrides::apply::Options;
use edidd_admin::overrides::host::observe;
use edidd_admin::overrides::world::World;
use edidd_admin::signals::Signals;
use edidd_client::{Error, Lasting, Overrides, TryOptions, runtime};
use edidd_state::Connector;
use rustix::process::{Pid, Signal, kill_process};

use super::apply::{Loader, Report};
use super::source::Chosen;
use crate::failure::Failure;
use crate::targets::Targets;

pub struct Service {
    overrides: Overrides,
    agent: Option<Child>,
}

impl Service {
    pub fn connect() -> Result<Self, Failure> {
        let overrides = runtime::block_on(Overrides::connect())?;
        Ok(Self { overrides: overrides.map_err(unavailable)?, agent: start_agent() })
    }

    /// A signal ends the wait. The service then sees us leave the bus, and reverts any trial.
    pub fn ask<T>(
        &self,
        call: impl AsyncFnOnce(&Overrides) -> Result<T, Error>,
    ) -> Result<T, Failure> {
        let runtime = runtime::start()?;
        let mut signals = Signals::catch(&runtime)?;
        runtime.block_on(async {
            tokio::select! {
                () = signals.next() => Err(Failure::Message("interrupted".into())),
                result = call(&self.overrides) => result.map_err(|error| match error.name() {
                    Some(name) if name.ends_with(".ServiceUnknown") || name.contains(".Spawn.") => unavailable(error),
                    _ => Failure::Message(error.to_string()),
                }),
            }
        })
    }
}

fn unavailable(error: Error) -> Failure {
    Failure::Message(format!(
        "the service for overrides is not available ({error}), so this needs root: run it with sudo"
    ))
}

/// Lets polkit ask on this terminal, unless the desktop has an agent of its own.
fn start_agent() -> Option<Child> {
    File::open("/dev/tty").ok()?;
    let mut command = Command::new("pkttyagent");
    // polkit ignores a fallback agent for a process that is in no session.
    let has_desktop =
        ["WAYLAND_DISPLAY", "DISPLAY"].iter().any(|it| std::env::var_os(it).is_some());
    command.args(has_desktop.then_some("--fallback"));
    command.args(["--notify-fd", "0"]).stdout(Stdio::null()).stderr(Stdio::null());
    let (mut ready, notifier) = std::io::pipe().ok()?;
    let agent = command.stdin(notifier).spawn().ok();
    drop(command);
    // The agent closes the pipe when it has registered.
    ready.read_to_end(&mut Vec::new()).ok().and(agent)
}

impl Drop for Service {
    fn drop(&mut self) {
        if let Some(agent) = &mut self.agent {
            // With this signal, it restores the terminal's echo.
            kill_process(Pid::from_child(agent), Signal::TERM).ok();
            agent.wait().ok();
        }
    }
}

pub struct ThroughService<'a> {
    service: Service,
    name: &'a str,
    options: TryOptions,
}

/// To have no trial is an answer, and no failure.
fn unless_ended(result: Result<(), Error>) -> Result<bool, Error> {
    match result {
        Err(error) if error.name().is_some_and(|name| name.ends_with(".NoTrial")) => Ok(false),
        result => result.map(|()| true),
    }
}

impl<'a> Loader<'a> for ThroughService<'a> {
    fn open(_: &Targets, connector: &'a Connector) -> Result<(Self, World), Failure> {
        let (service, name) = (Service::connect()?, connector.name().as_str());
        Ok((
            Self { service, name, options: TryOptions::default() },
            observe(&mut System::default())?,
        ))
    }

    fn prepare(&mut self, _: &World, _: &Chosen, options: Options) -> Result<(), Failure> {
        (self.options.enable, self.options.any_monitor) =
            (Some(options.enable), Some(options.any_monitor));
        Ok(())
    }

    fn load(&mut self, _: &World, chosen: &Chosen) -> Result<(Vec<String>, bool), Failure> {
        let trial = self
            .service
            .ask(async |it| it.try_edid(self.name, &chosen.decoded.bytes, self.options).await)?;
        Ok((trial.warnings, trial.pending))
    }

    fn pause<T>(&mut self, wait: impl FnOnce() -> T) -> Result<T, Failure> {
        Ok(wait())
    }

    fn keep(&mut self, lasting: Lasting) -> Result<Option<Report>, Failure> {
        let kept = self.service.ask(async |it| unless_ended(it.keep(self.name, lasting).await));
        let is_kept = kept.inspect_err(|_| _ = self.revert())?;
        let change = (lasting == Lasting::Persistent)
            .then(|| "stored the override, so it is loaded at every boot".into());
        Ok(is_kept.then(|| Report { change, ..Report::default() }))
    }

    fn revert(&mut self) -> Result<Report, Failure> {
        self.service
            .ask(async |it| unless_ended(it.revert(self.name).await))
            .map(|_| Report::default())
    }
}

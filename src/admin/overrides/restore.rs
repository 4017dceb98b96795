//! `edidctl override restore`, which `edidd-override.service` runs: a round at its start, and one
//! at each hotplug, until no override is kept any more.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::desktop::Desktop;
use super::round::Rounds;
use super::store;
use crate::admin::kernel;
use crate::admin::signals::Signals;
use crate::admin::{Error, Log, systemd};
use crate::drm::Events;
use crate::runtime;

/// How long the display manager waits for a card whose driver is still loading.
const BOOT_PATIENCE: Duration = Duration::from_secs(5);
/// The least time between two rounds, during which further events gather.
const GAP: Duration = Duration::from_millis(500);
/// It is there until systemd lets users log in, which waits for this service.
const NO_LOGIN: &str = "/run/nologin";

pub fn run(log: Log, watch: bool) -> Result<(), Error> {
    if kernel::boot_options("edidd.override=").last().is_some_and(|value| value == "0") {
        log(&"edidd.override=0 is on the kernel's command line, so kept overrides are skipped");
        systemd::notify_ready();
        return Ok(());
    }
    let runtime = runtime::start()?;
    let (mut signals, mut rounds) = (Signals::catch(&runtime)?, Rounds::default());
    if !watch {
        return rounds.run(log, Desktop::Settled).map(drop);
    }
    let no_events = |error| Error::of("cannot listen to udev", error);
    let mut events = runtime.block_on(async { Events::open() }).map_err(no_events)?;
    let resumed = systemd::watch_resumes()?;
    let deletions = store::watch_deletions();
    let mut ready_by = Some(Instant::now() + BOOT_PATIENCE);
    loop {
        let desktop = match ready_by {
            Some(_) if Path::new(NO_LOGIN).exists() => Desktop::NotStarted,
            Some(_) => Desktop::Settled,
            None => Desktop::MayBeReacting,
        };
        let has_all_ports = rounds.run(log, desktop)?;
        if ready_by.take_if(|by| has_all_ports || *by <= Instant::now()).is_some() {
            systemd::notify_ready();
        }
        if rounds.is_idle {
            log(&"no override is kept, so there is nothing to follow");
            return Ok(());
        }
        let goes_on = runtime.block_on(async {
            tokio::time::sleep(GAP).await;
            let timer = tokio::time::sleep_until(ready_by.unwrap_or_else(Instant::now).into());
            tokio::select! {
                () = signals.next() => Ok(false),
                () = deletions.notified() => Ok(true),
                batch = events.next() => batch.map(|_| true).map_err(no_events),
                () = resumed.notified() => Ok(true),
                () = timer, if ready_by.is_some() => Ok(true),
            }
        })?;
        if !goes_on {
            return Ok(());
        }
    }
}

/// Turns the service on, now and for every boot.
pub fn enable_service() -> Result<(), Error> {
    const SERVICE: &str = "edidd-override.service";
    let systemctl =
        Command::new("systemctl").args(["enable", "--now", SERVICE]).stdin(Stdio::null()).output();
    let why = match systemctl {
        Ok(ended) if ended.status.success() => return Ok(()),
        Ok(ended) => {
            String::from_utf8_lossy(&ended.stderr).lines().next().unwrap_or_default().to_owned()
        }
        Err(error) => format!("systemctl: {error}"),
    };
    Err(Error::Message(format!(
        "cannot turn on {SERVICE} ({why}), so have `edidctl override restore --watch` run at boot"
    )))
}

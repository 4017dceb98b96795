//! `edidctl override restore`, which `edidd-override.service` runs. It makes a round at its start
//! and at each hotplug, until no persistent override is left.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use inotify::{Inotify, WatchMask};
use tokio::sync::Notify;

use super::plan::Desktop;
use super::round::Rounds;
use super::{System, files};
use crate::admin::signals::Signals;
use crate::admin::{Error, Log, kernel, systemd};
use crate::drm::{Events, Scope};
use crate::runtime;

/// How long the display manager waits for a card whose driver is still loading.
const BOOT_PATIENCE: Duration = Duration::from_secs(5);
/// The least time between two rounds, during which further events gather.
const GAP: Duration = Duration::from_millis(500);
/// This file exists until systemd lets users log in, and systemd waits for this service before
/// that. So the file shows that the machine is still booting.
const NO_LOGIN: &str = "/run/nologin";

pub fn run(log: Log, watch: bool) -> Result<(), Error> {
    if kernel::boot_options("edidd.override=").last().is_some_and(|value| value == "0") {
        log(
            &"edidd.override=0 is on the kernel's command line, so persistent overrides are skipped",
        );
        systemd::notify_ready();
        return Ok(());
    }
    let runtime = runtime::start()?;
    let mut signals = Signals::catch(&runtime)?;
    let (mut system, mut rounds) = (System::default(), Rounds::default());
    let mut round = |scope: &Scope, desktop| {
        let _lock = super::lock(|| ())?;
        let round = rounds.run(&mut system, scope, desktop)?;
        round.news.iter().for_each(|news| log(news));
        Ok::<_, Error>(round)
    };
    if !watch {
        return round(&Scope::Everything, Desktop::Settled).map(drop);
    }
    let no_events = |error| Error::of("cannot listen to udev", error);
    let mut events = runtime.block_on(async { Events::open() }).map_err(no_events)?;
    let (resumed, deleted) = (systemd::watch_resumes()?, watch_deletions());
    let mut ready_by = Some(Instant::now() + BOOT_PATIENCE);
    let mut next = Some(Scope::Everything);
    while let Some(scope) = next {
        let desktop = match ready_by {
            Some(_) if Path::new(NO_LOGIN).exists() => Desktop::NotStarted,
            Some(_) => Desktop::Settled,
            None => Desktop::MayBeReacting,
        };
        let round = round(&scope, desktop)?;
        if ready_by.take_if(|by| round.has_all_ports || *by <= Instant::now()).is_some() {
            systemd::notify_ready();
        }
        if !round.has_persistent_overrides {
            log(&"there is no persistent override, so there is nothing to follow");
            break;
        }
        next = runtime.block_on(async {
            tokio::time::sleep(GAP).await;
            let timer = tokio::time::sleep_until(ready_by.unwrap_or_else(Instant::now).into());
            let no_card = Scope::Cards(BTreeSet::new());
            tokio::select! {
                () = signals.next() => Ok(None),
                batch = events.next() => batch.map(|batch| Some(batch.scope())).map_err(no_events),
                () = resumed.notified() => Ok(Some(Scope::Everything)),
                () = deleted.notified() => Ok(Some(no_card)),
                () = timer, if ready_by.is_some() => Ok(Some(no_card)),
            }
        })?;
    }
    Ok(())
}

/// The result is notified whenever a persistent override is deleted, by `remove` or by hand.
fn watch_deletions() -> Arc<Notify> {
    let notify = Arc::new(Notify::new());
    let watched = Inotify::init().and_then(|inotify| {
        let mask = WatchMask::DELETE | WatchMask::MOVED_FROM;
        inotify.watches().add(files::PERSISTENT, mask).map(|_| inotify)
    });
    // Without the folder there is no override. Without inotify, the next hotplug shows a deletion.
    if let Ok(mut inotify) = watched {
        let notify = Arc::clone(&notify);
        std::thread::spawn(move || {
            while inotify.read_events_blocking(&mut [0; 1024]).is_ok() {
                notify.notify_one();
            }
        });
    }
    notify
}

/// Turns the service on, now and for every boot.
pub fn enable() -> Result<(), Error> {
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

//! `edidctl override restore`, which `edidd-override.service` runs. It makes a round at its start,
//! at each hotplug and at the end of each trial, until no override and no holder is left.

use std::collections::BTreeSet;
use std::future::ready;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use edidd_client::runtime;
use edidd_hardware::drm::{Events, Scope};
use futures_util::{Stream, StreamExt, stream};
use inotify::{EventOwned, Inotify, WatchMask};
use tokio::sync::Notify;

use super::host::Host;
use super::locks::open_lock;
use super::plan::Desktop;
use super::round::Rounds;
use super::{Holder, System, files};
use crate::signals::Signals;
use crate::{Error, Log, systemd};

const UNIT: &str = "edidd-override.service";
/// The service holds a shared lock on the file of this name for as long as it runs.
const RUNNING: &str = "service";
/// How long the display manager waits for a card whose driver is still loading.
const BOOT_PATIENCE: Duration = Duration::from_secs(5);
const START_PATIENCE: Duration = Duration::from_secs(10);
/// The least time between two rounds, during which further events gather.
const GAP: Duration = Duration::from_millis(500);
/// This file exists until systemd lets users log in, and systemd waits for this service before
/// that. So the file shows that the machine is still booting.
const NO_LOGIN: &str = "/run/nologin";

pub fn run(log: Log, watch: bool) -> Result<(), Error> {
    let (mut system, mut rounds) = (System::default(), Rounds::default());
    if system.skips_persistent() {
        log(
            &"edidd.override=0 is on the kernel's command line, so persistent overrides are skipped",
        );
    }
    let runtime = runtime::start()?;
    let mut signals = Signals::catch(&runtime)?;
    let mut round = |(scope, hotplugged): &(Scope, Scope), desktop| {
        let lock = super::lock(|| ())?;
        let round = rounds.run(&mut system, scope, hotplugged, desktop)?;
        round.news.iter().for_each(|news| log(news));
        Ok::<_, Error>((round, lock))
    };
    let (everything, nothing) = (Scope::Everything, Scope::Cards(BTreeSet::new()));
    let mut next = Some((everything.clone(), everything.clone()));
    if !watch {
        return next.iter().try_for_each(|scopes| round(scopes, Desktop::Settled).map(drop));
    }
    let running = open_lock(RUNNING)?;
    running
        .lock_shared()
        .map_err(|error| Error::of("cannot mark the service as running", error))?;
    let no_events = |error| Error::of("cannot listen to udev", error);
    let mut events = runtime.block_on(async { Events::open() }).map_err(no_events)?;
    let resumed = systemd::watch_resumes()?;
    let mut changes = runtime.block_on(async { watch_files().ready_chunks(1024) });
    let mut ready_by = Some(Instant::now() + BOOT_PATIENCE);
    let (mut awaited, holder_ended) = (BTreeSet::new(), Arc::new(Notify::new()));
    while let Some(scopes) = next {
        let desktop = match ready_by {
            Some(_) if Path::new(NO_LOGIN).exists() => Desktop::NotStarted,
            Some(_) => Desktop::Settled,
            None => Desktop::MayBeReacting,
        };
        let (round, lock) = round(&scopes, desktop)?;
        if ready_by.take_if(|by| round.has_all_ports || *by <= Instant::now()).is_some() {
            systemd::notify("READY=1");
        }
        awaited.retain(|id| round.holders.contains(id));
        for &id in round.holders.iter().filter(|&&id| awaited.insert(id)) {
            let ended = Arc::clone(&holder_ended);
            std::thread::spawn(move || (Holder::wait_for_end(id), ended.notify_one()));
        }
        if !round.has_overrides && round.holders.is_empty() {
            log(&"there is no override, so there is nothing to follow");
            // The lock ends with the process, so the next `apply` cannot take it for still running.
            std::mem::forget(lock);
            break;
        }
        drop(lock);
        let trial_end = round.trial_ends_in.map(|time| Instant::now() + time);
        let deadline = ready_by.into_iter().chain(trial_end).min();
        next = runtime.block_on(async {
            tokio::time::sleep(GAP).await;
            let timer = tokio::time::sleep_until(deadline.unwrap_or_else(Instant::now).into());
            Ok::<_, Error>(tokio::select! {
                biased;
                () = signals.next() => None,
                () = resumed.notified() => Some((everything.clone(), everything.clone())),
                batch = events.next() => {
                    let batch = batch.map_err(no_events)?;
                    let is_lost = batch.overflow;
                    let hotplugged = if is_lost { everything.clone() } else { Scope::Cards(batch.hotplugged.clone()) };
                    Some((if trial_end.is_some() { everything.clone() } else { batch.scope() }, hotplugged))
                }
                () = holder_ended.notified() => Some((everything.clone(), nothing.clone())),
                Some(_) = changes.next() => Some((everything.clone(), nothing.clone())),
                () = timer, if deadline.is_some() => Some((everything.clone(), nothing.clone())),
            })
        })?;
    }
    Ok(())
}

/// Has an item whenever an override or a record is written or deleted, also by hand. Without
/// inotify it has none, and the next hotplug shows the change.
pub(crate) fn watch_files() -> impl Stream<Item = EventOwned> + Unpin {
    let events = Inotify::init().and_then(|it| it.into_event_stream([0; 1024])).ok();
    for (events, folder) in
        events.iter().flat_map(|it| [(it, files::RUNTIME), (it, files::PERSISTENT)])
    {
        events.watches().add(folder, WatchMask::DELETE | WatchMask::MOVE).ok();
    }
    let is_ours =
        |it: &EventOwned| it.name.as_ref().is_some_and(|it| Path::new(it).extension().is_some());
    stream::iter(events).flatten().filter_map(move |event| ready(event.ok().filter(is_ours)))
}

/// Makes sure that the service runs, before an override is loaded. The caller must hold the lock.
/// Where systemd does not start it, it runs as a process of its own.
pub fn start() -> Result<(), Error> {
    if is_running()? || systemctl(&["start", "--no-block", UNIT]).is_ok() {
        return Ok(());
    }
    let spawn = || {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["override", "restore", "--watch"]).current_dir("/").process_group(0);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
    };
    spawn()
        .map(drop)
        .map_err(|error| Error::of("cannot start `edidctl override restore --watch`", error))
}

/// Does the same for a service that may not command systemd, and whose unit has systemd start it.
pub(crate) fn wait_until_started() -> Result<(), Error> {
    let deadline = Instant::now() + START_PATIENCE;
    while !is_running()? {
        if Instant::now() > deadline {
            return Err(Error::of(
                UNIT,
                "it does not run, so nothing would end a trial after a crash",
            ));
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}

fn is_running() -> Result<bool, Error> {
    Ok(open_lock(RUNNING)?.try_lock().is_err())
}

/// Turns the service on for every boot.
pub fn enable() -> Result<(), Error> {
    systemctl(&["enable", UNIT]).map_err(|why| {
        Error::Message(format!(
            "cannot turn on {UNIT} ({why}), so have `edidctl override restore --watch` run at boot"
        ))
    })
}

/// In a container or a chroot, systemctl would otherwise succeed without starting anything.
fn systemctl(args: &[&str]) -> Result<(), String> {
    let ended = Command::new("systemctl")
        .args(args)
        .env("SYSTEMD_IGNORE_CHROOT", "1")
        .stdin(Stdio::null())
        .output();
    let ended = ended.map_err(|error| format!("systemctl: {error}"))?;
    let complaint = String::from_utf8_lossy(&ended.stderr);
    if ended.status.success() {
        Ok(())
    } else {
        Err(complaint.lines().next().unwrap_or_default().into())
    }
}

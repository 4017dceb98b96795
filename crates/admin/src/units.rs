//! `edidctl units`: keeps a systemd target active for each occupied connector and each monitor's id.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;
use std::pin::pin;
use std::process::{Command, Stdio};
use std::time::Duration;

use edidd_client::bus::Bus;
use edidd_client::bus::mirror::{Mirror, Update};
use edidd_client::runtime::block_on;
use edidd_state::Published;

use crate::{Error, Log, systemd};

/// After a start, we check at growing intervals that it has worked. The last check comes after about
/// eight minutes, so that a masked target does not keep waking us.
const FIRST_CHECK: Duration = Duration::from_secs(2);
const MAX_CHECKS: u32 = 8;

/// The name of each target that should be active, with the id of the monitor that it stands for.
type Wanted = BTreeMap<String, Option<String>>;

/// The targets are left as they are while the daemon is away, and when this program ends. That is
/// why a restart of either does not restart the units that follow a target.
pub fn run(log: Log, bus: Bus, is_user: bool) -> Result<Infallible, Error> {
    block_on(async {
        let mut mirror = Mirror::subscribe(bus).await?;
        let mut targets = Targets { log, is_user, last: None, checks: None };
        match mirror.state().await {
            Ok(published) => targets.reconcile(&published),
            Err(error) if error.is_about_the_daemon() => {
                log(&format_args!("{error}; waiting for it"));
            }
            Err(error) => return Err(error.into()),
        }
        // `edidd-units-resume.service` starts the active targets again, so the outdated must be gone.
        systemd::notify("READY=1");
        loop {
            // The wait for an update goes on across the timeout, since it is not safe to cancel.
            let mut next = pin!(mirror.next());
            let update = loop {
                let Some(checks) = targets.checks else { break next.await };
                match tokio::time::timeout(FIRST_CHECK * (1 << checks), &mut next).await {
                    Ok(update) => break update,
                    Err(_) => targets.start_again(checks + 1),
                }
            };
            if let Update::State(published, _) = update? {
                targets.reconcile(&published);
            }
        }
    })?
}

struct Targets {
    log: Log,
    is_user: bool,
    /// What was wanted the last time, and whether every card had answered by then.
    last: Option<(Wanted, bool)>,
    /// How often the last start has been checked, while another check is due.
    checks: Option<u32>,
}

impl Targets {
    fn reconcile(&mut self, published: &Published) {
        let (wanted, is_complete) = (wanted(published), published.pending_cards.is_empty());
        let last = self.last.replace((wanted.clone(), is_complete));
        if last == self.last {
            return;
        }
        let before = last.unwrap_or_default().0;
        let is_outdated = |name: &&String| match (before.get(*name), wanted.get(*name)) {
            // Another monitor has taken the connector.
            (Some(Some(old)), Some(Some(new))) => old != new,
            (_, Some(_)) => false,
            (Some(_), None) => true,
            // A target from before our start may belong to a card that has not answered.
            (None, None) => is_complete,
        };
        // Without the list, we go by what we have started ourselves.
        let active = self.active().unwrap_or_else(|| before.keys().cloned().collect());
        let outdated: Vec<_> = active.iter().filter(is_outdated).collect();
        let missing = wanted.keys().filter(|it| !active.contains(*it) || outdated.contains(it));
        // systemctl returns when the stop jobs have finished, so no new target starts before that.
        self.change(&["stop"], &outdated);
        let missing = Vec::from_iter(missing);
        self.change(&["start", "--no-block"], &missing);
        self.checks = (!missing.is_empty()).then_some(0);
    }

    fn start_again(&mut self, checks: u32) {
        let active = self.active().unwrap_or_default();
        let wanted = self.last.iter().flat_map(|(wanted, _)| wanted.keys());
        let missing: Vec<_> = wanted.filter(|name| !active.contains(*name)).collect();
        self.change(&["start", "--no-block"], &missing);
        self.checks = (!missing.is_empty() && checks < MAX_CHECKS).then_some(checks);
    }

    fn active(&self) -> Option<BTreeSet<String>> {
        let options = ["--plain", "--no-legend", "--full", "--", "edidd-monitor@*.target"];
        let table = self.systemctl(&["list-units"], options)?;
        Some(
            table.lines().filter_map(|row| row.split_whitespace().next()).map(Into::into).collect(),
        )
    }

    fn change(&self, verb: &[&str], names: &[&String]) {
        if !names.is_empty() {
            self.systemctl(verb, names.iter().map(|name| name.as_str()));
        }
    }

    /// A failure is only logged. systemctl names the unit at fault, and still handles the others.
    fn systemctl<'a>(
        &self,
        verb: &[&str],
        rest: impl IntoIterator<Item = &'a str>,
    ) -> Option<String> {
        let mut command = Command::new("systemctl");
        command.env_remove("NOTIFY_SOCKET");
        command.arg(if self.is_user { "--user" } else { "--system" }).arg("--no-ask-password");
        let why = match command.args(verb).args(rest).stderr(Stdio::inherit()).output() {
            Ok(ended) if ended.status.success() => return String::from_utf8(ended.stdout).ok(),
            Ok(ended) => ended.status.to_string(),
            Err(error) => error.to_string(),
        };
        (self.log)(&format_args!("systemctl {} failed: {why}", verb[0]));
        None
    }
}

fn wanted(published: &Published) -> Wanted {
    let mut wanted = Wanted::new();
    for connector in published.connectors.values().filter(|it| it.is_occupied()) {
        for instance in [connector.name().short()].into_iter().chain(connector.id()) {
            wanted.entry(target(instance)).or_insert(connector.id().map(String::from));
        }
    }
    wanted
}

/// The name is not escaped, so that people can write it as they see it.
fn target(instance: &str) -> String {
    let is_barred = |c: char| !c.is_ascii_alphanumeric() && !":-_.@\\".contains(c);
    format!("edidd-monitor@{}.target", instance.replace(is_barred, "_"))
}

//! This machine's connectors: from the daemon, or read directly where there is none.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use edidd_client::bus::mirror::Mirror;
use edidd_client::bus::proxy::{self, ConnectorProxy, ask_manager};
use edidd_client::bus::{self, Bus};
use edidd_client::runtime::block_on;
use edidd_hardware::inspect;
use edidd_hardware::tracking::{I2cMode, Watcher};
use edidd_state::{Connector, ConnectorName, Published, State};

use crate::failure::Failure;
use crate::output;

/// The state is read only when a command asks for it, so a command that only reads a file never
/// connects to the bus.
pub struct Machine {
    pub bus: Bus,
    view: OnceCell<View>,
}

pub struct View {
    pub state: State,
    /// Why the daemon could not be asked.
    pub no_daemon: Option<bus::Error>,
    pub pending_cards: Vec<String>,
    /// The connectors for which this is known.
    lit: BTreeMap<ConnectorName, bool>,
}

impl View {
    async fn of_daemon(bus: Bus) -> Result<Self, bus::Error> {
        let (mut daemon, mut lit) = (Mirror::subscribe(bus).await?, BTreeMap::new());
        let Published { connectors: state, pending_cards } = daemon.state().await?;
        for card in &pending_cards {
            output::complain(&format_args!(
                "note: {card} has not answered yet, so its monitors are not known"
            ));
        }
        let connection = proxy::connect(bus).await?;
        for (name, connector) in &state {
            // `IsLit` is also true where the driver does not tell, and only sysfs shows that.
            let is_lit =
                ConnectorProxy::new(&connection, bus::path(name)).await?.is_lit().await.ok();
            let known = is_lit.filter(|&is_lit| !is_lit || inspect::is_lit(connector).is_some());
            lit.extend(known.map(|is_lit| (name.clone(), is_lit)));
        }
        Ok(Self { state, no_daemon: None, pending_cards, lit })
    }

    async fn of_sysfs(no_daemon: bus::Error) -> Self {
        explain_direct_read(&no_daemon);
        let state = Watcher::snapshot(I2cMode::Fallback).await;
        let lit = state
            .iter()
            .filter_map(|(name, it)| Some((name.clone(), inspect::is_lit(it)?)))
            .collect();
        Self { state, no_daemon: Some(no_daemon), pending_cards: Vec::new(), lit }
    }

    pub fn is_lit(&self, connector: &Connector) -> Option<bool> {
        self.lit.get(connector.name()).copied()
    }
}

impl Machine {
    pub fn new(bus: Bus) -> Self {
        Self { bus, view: OnceCell::new() }
    }

    /// Another machine, whose connectors are known from a report.
    pub fn of_report(&self, state: State) -> Self {
        let view = View { state, no_daemon: None, pending_cards: Vec::new(), lit: BTreeMap::new() };
        Self { bus: self.bus, view: view.into() }
    }

    pub fn view(&self) -> Result<&View, Failure> {
        if let Some(view) = self.view.get() {
            return Ok(view);
        }
        let view = block_on(async {
            match View::of_daemon(self.bus).await {
                Ok(view) => view,
                Err(error) => View::of_sysfs(error).await,
            }
        })?;
        Ok(self.view.get_or_init(|| view))
    }

    pub fn rescan(&self) -> Result<(), Failure> {
        Ok(block_on(ask_manager(self.bus, async |it| it.rescan().await))??)
    }

    /// Returns once the daemon has read everything again. It does not start a daemon that is not
    /// running.
    pub fn rescan_if_running(&self) -> Result<(), Failure> {
        match block_on(ask_manager(self.bus, async |it| it.rescan_if_running().await))? {
            Err(bus::Error::NoBus(..) | bus::Error::NoDaemon(_)) => Ok(()),
            result => Ok(result?),
        }
    }
}

/// It is normal that no daemon is running, so only other errors get a message.
pub fn explain_direct_read(error: &bus::Error) {
    if !matches!(error, bus::Error::NoDaemon(_)) {
        output::complain(&format_args!("{error}; reading the connectors directly"));
    }
}

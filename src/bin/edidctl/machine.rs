//! This machine's connectors: from the daemon, or read directly where there is none.

use std::cell::OnceCell;
use std::sync::mpsc;
use std::thread;

use edidd::bus::client::Client;
use edidd::bus::{self, Bus};
use edidd::drm::ddc;
use edidd::service::{Connector, I2cMode, Service, State};
use tokio::runtime::Runtime;

use crate::failure::Failure;
use crate::output;

/// It is looked at only when a command asks, so that reading a file costs no connection.
pub struct Machine {
    pub bus: Bus,
    view: OnceCell<View>,
}

pub struct View {
    pub state: State,
    /// Why the daemon could not be asked.
    pub no_daemon: Option<bus::Error>,
}

impl Machine {
    pub fn new(bus: Bus) -> Self {
        Self { bus, view: OnceCell::new() }
    }

    pub fn view(&self) -> Result<&View, Failure> {
        if let Some(view) = self.view.get() {
            return Ok(view);
        }
        let view = block_on(async {
            match async { Client::connect(self.bus).await?.state().await }.await {
                Ok(state) => View { state, no_daemon: None },
                Err(error) => {
                    explain_direct_read(&error);
                    View {
                        state: Service::snapshot(I2cMode::Fallback).await,
                        no_daemon: Some(error),
                    }
                }
            }
        })?;
        Ok(self.view.get_or_init(|| view))
    }

    pub fn rescan(&self) -> Result<(), Failure> {
        Ok(block_on(async { Client::connect(self.bus).await?.rescan().await })??)
    }

    /// Returns once the daemon has read everything again, and starts none for that.
    pub fn rescan_if_running(&self) -> Result<(), Failure> {
        match block_on(async { Client::connect(self.bus).await?.rescan_running().await })? {
            Err(bus::Error::NoBus(..) | bus::Error::NoDaemon(_)) => Ok(()),
            result => Ok(result?),
        }
    }
}

/// An absent daemon is no surprise. Anything else is.
pub fn explain_direct_read(error: &bus::Error) {
    if !matches!(error, bus::Error::NoDaemon(_)) {
        output::complain(&format_args!("{error}; reading the connectors directly"));
    }
}

pub fn runtime() -> Result<Runtime, Failure> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(|error| Failure::of("cannot start", error))
}

pub fn block_on<T>(future: impl Future<Output = T>) -> Result<T, Failure> {
    Ok(runtime()?.block_on(future))
}

/// Connectors in the order in which people count them.
pub fn in_order(state: &State) -> Vec<&Connector> {
    let mut connectors: Vec<_> = state.values().collect();
    connectors.sort_by_key(|connector| connector.name().natural_key());
    connectors
}

/// The EDID straight from the wire.
pub fn read_wire(connector: &Connector) -> Result<Vec<u8>, ddc::Error> {
    let mut failures = Vec::new();
    for node in ddc::nodes(connector.name())? {
        match read_bus(node) {
            Ok(bytes) => return Ok(bytes),
            Err(failure) => failures.push(failure),
        }
    }
    Err(ddc::Error::most_telling(failures))
}

/// A read that hangs is left behind.
fn read_bus(node: String) -> Result<Vec<u8>, ddc::Error> {
    let (sender, receiver) = mpsc::channel();
    let timeout = ddc::Error::Timeout(node.clone());
    thread::spawn(move || sender.send(ddc::read(&node, ddc::KNOCKS)));
    receiver.recv_timeout(ddc::DEADLINE).unwrap_or(Err(timeout))
}

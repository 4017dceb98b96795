//! Everything that changes the kernel's state or runs as root: overrides, probes and systemd's
//! targets.
//!
//! This crate prints nothing, and the daemon does not depend on it.

pub mod bus_service;
pub mod kernel;
pub mod overrides;
mod own_files;
pub mod probe_service;
pub mod signals;
mod systemd;
pub mod units;

use std::fmt::Display;

/// A service passes its lines for the journal to this function.
pub type Log = fn(&dyn Display);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Message(String),
    #[error("{0}")]
    NotFound(String),
    /// Someone else has an override on trial on that connector.
    #[error("{0}")]
    Busy(String),
    #[error("{0}: you have no override on trial there, or its time has run out")]
    NoTrial(edidd_state::ConnectorName),
    #[error(transparent)]
    Bus(#[from] edidd_client::bus::Error),
    #[error(transparent)]
    Runtime(#[from] edidd_client::runtime::Error),
}

impl Error {
    /// Makes a message of the form "thing: cause".
    pub fn of(thing: &str, cause: impl Display) -> Self {
        Self::Message(format!("{thing}: {cause}"))
    }
}

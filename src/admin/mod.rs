//! All that changes the kernel or runs as root: probes, overrides, and the service of each.
//!
//! It prints nothing, and the daemon uses none of it.

pub mod kernel;
pub mod overrides;
mod own_files;
pub mod probe_service;
pub mod signals;
mod systemd;

use std::fmt::Display;

/// Takes a service's lines for the journal.
pub type Log = fn(&dyn Display);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Message(String),
    #[error(transparent)]
    Runtime(#[from] crate::runtime::Error),
}

impl Error {
    /// Names the thing, then the cause.
    pub fn of(thing: &str, cause: impl Display) -> Self {
        Self::Message(format!("{thing}: {cause}"))
    }
}

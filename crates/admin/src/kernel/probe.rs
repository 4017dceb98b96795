//! Makes the kernel probe a connector. It never lifts a force, because that can blank a headless
//! host.

use std::io;

use edidd_hardware::drm::sysfs;
use edidd_state::{ConnectorName, Force};

use crate::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Probed {
    /// The connector was probed, unless it has a force that we cannot see.
    Yes,
    No(Force),
}

/// Returns `None` if the connector has disappeared, as the connectors of an MST hub do.
pub fn probe(connector: &ConnectorName, force: Option<Force>) -> Result<Option<Probed>, Error> {
    let probed = match force {
        Some(Force::None) => write(connector, Force::None.word()).map(|()| Probed::Yes),
        Some(force) => Ok(Probed::No(force)),
        None => unless_forced(connector).map(|()| Probed::Yes),
    };
    if sysfs::read_status(connector).is_err() { Ok(None) } else { probed.map(Some) }
}

/// The kernel's `status_store` refuses a word that it does not know, but it still probes if the
/// connector has no force. So this write probes without lifting a force.
pub fn unless_forced(connector: &ConnectorName) -> Result<(), Error> {
    write(connector, "reprobe")
}

fn write(connector: &ConnectorName, word: &str) -> Result<(), Error> {
    let path = sysfs::path(connector, "status");
    match super::write_sysfs(&path, word.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::InvalidInput => {
            Err(super::cannot_write(&path, error))
        }
        _ => Ok(()),
    }
}

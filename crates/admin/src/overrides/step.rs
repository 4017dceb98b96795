//! The changes that an override can make to a machine.

use std::path::PathBuf;

use edidd_state::{ConnectorName, Force};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Step {
    Write(PathBuf, Vec<u8>),
    Delete(PathBuf),
    /// Deletes a file that is no longer used, and ignores a failure.
    Discard(PathBuf),
    RemoveFolderIfEmpty(PathBuf),
    /// Sets a module parameter.
    Set(&'static str, String),
    /// Writes to the connector's `status`. `Force::None` also probes.
    Force(ConnectorName, Force),
    ProbeUnlessForced(ConnectorName),
    /// Makes amdgpu act as if the monitor had been plugged in (true) or unplugged (false).
    Hotplug(ConnectorName, bool),
    /// Sends the event on which desktops read the card's connectors.
    Announce(ConnectorName),
    Pause,
    /// Waits, for a limited time, until the desktop has turned the output on (true) or off (false).
    AwaitEnabled(ConnectorName, bool),
}

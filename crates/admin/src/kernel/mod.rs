//! The kernel operations that need root: probing a connector, forcing it on or off, and announcing
//! a change to the desktop. The daemon does none of them.

pub mod force;
pub mod probe;
pub mod users;

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use edidd_state::ConnectorName;

use crate::Error;

/// Sysfs needs the whole value in one write, and the file must exist already.
pub fn write_sysfs(path: &Path, value: &[u8]) -> io::Result<()> {
    OpenOptions::new().write(true).truncate(true).open(path)?.write_all(value)
}

/// Returns the path of a connector's file in debugfs. To use it, we must be root, debugfs must be
/// mounted, and the kernel must not be locked down.
pub fn debug_file(connector: &ConnectorName, file: &str) -> PathBuf {
    let minor = connector.card().trim_start_matches("card");
    ["/sys/kernel/debug/dri", minor, connector.short(), file].iter().collect()
}

/// Tells compositors to scan the connector's card. Most of them wait for `HOTPLUG=1`, which
/// userspace cannot send, so our udev rule adds it when it sees our key. The kernel requires a UUID
/// in a synthetic event, but any UUID will do.
pub fn announce(connector: &ConnectorName) -> Result<(), Error> {
    let path = Path::new("/sys/class/drm").join(connector.card()).join("uevent");
    write_sysfs(&path, b"change 6d0e1d0d-0000-4000-8000-000000000001 EDIDD=1")
        .map_err(|error| cannot_write(&path, error))
}

pub fn cannot_write(path: &Path, error: io::Error) -> Error {
    let way_out = match error.kind() {
        io::ErrorKind::PermissionDenied => " (this needs root: run it with sudo)",
        io::ErrorKind::ReadOnlyFilesystem if path.starts_with("/sys") => {
            " (this needs a writable /sys, which a container lacks)"
        }
        _ => "",
    };
    let cause = error.get_ref().map_or_else(|| error.kind().to_string(), ToString::to_string);
    Error::of(&path.to_string_lossy(), format_args!("cannot write: {cause}{way_out}"))
}

/// The values of an option on the kernel's command line, such as `video=`.
pub fn boot_options(key: &str) -> Vec<String> {
    let line = std::fs::read_to_string("/proc/cmdline").unwrap_or_default().replace('"', "");
    line.split_whitespace().filter_map(|word| Some(word.strip_prefix(key)?.to_owned())).collect()
}

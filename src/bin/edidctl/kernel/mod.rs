//! What takes root: having the kernel probe. The daemon does none of it.

pub mod force;
pub mod probe;

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use edidd::drm::ConnectorName;

use crate::failure::Failure;

/// Sysfs takes a value in one write, and makes no new file.
fn store(path: &Path, value: &[u8]) -> io::Result<()> {
    OpenOptions::new().write(true).truncate(true).open(path)?.write_all(value)
}

/// A connector's file in debugfs, which takes root, a mount and a kernel that is not locked down.
pub fn debug_file(connector: &ConnectorName, file: &str) -> PathBuf {
    let minor = connector.card().trim_start_matches("card");
    ["/sys/kernel/debug/dri", minor, connector.short(), file].iter().collect()
}

pub fn cannot_write(path: &Path, error: io::Error) -> Failure {
    let way_out = match error.kind() {
        io::ErrorKind::PermissionDenied => " (this needs root: run it with sudo)",
        io::ErrorKind::ReadOnlyFilesystem if path.starts_with("/sys") => {
            " (this needs a writable /sys, which a container lacks)"
        }
        _ => "",
    };
    Failure::of(&path.to_string_lossy(), format_args!("cannot write: {}{way_out}", error.kind()))
}

/// The values of an option on the kernel's command line, such as `video=`.
fn boot_options(key: &str) -> Vec<String> {
    let line = std::fs::read_to_string("/proc/cmdline").unwrap_or_default().replace('"', "");
    line.split_whitespace().filter_map(|word| Some(word.strip_prefix(key)?.to_owned())).collect()
}

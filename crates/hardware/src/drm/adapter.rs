//! The I²C adapters that belong to a connector. No other is ever touched: on a memory SMBus, a
//! write to 0x30 can write-protect the RAM's SPD chip for good.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use edidd_state::ConnectorName;

use super::sysfs;

/// Adapters that lead to no monitor, even when a connector links to them.
const DENIED: [&str; 8] = [
    "SMBus",
    "Synopsys DesignWare",
    "soc:i2cdsi",
    "smu",
    "mac-io",
    "u4",
    "AMDGPU SMU",
    "AMDGPU DM i2c OEM",
];

/// This adapter of DisplayLink's driver carries only DDC/CI, and logs a kernel warning for each
/// attempt to read an EDID.
const DISPLAYLINK: &str = "DisplayLink I2C Adapter";

/// An adapter that sysfs ties to a connector.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Adapter {
    /// The device node, such as `/dev/i2c-4`.
    pub node: String,
    pub name: Option<String>,
}

impl Adapter {
    /// Returns the connector's own child adapter, which is DisplayPort's AUX channel, and then its
    /// `ddc` link. AUX fails behind a passive adapter, and amdgpu and radeon then reach the monitor
    /// by the link.
    pub fn all_of(connector: &ConnectorName) -> Vec<Self> {
        let children = fs::read_dir(sysfs::path(connector, "")).into_iter().flatten().flatten();
        let own = children.filter_map(|child| Self::at(&child.path(), &child.file_name()));
        let link = sysfs::path(connector, "ddc");
        let linked = fs::read_link(&link).ok().and_then(|to| Self::at(&link, to.file_name()?));
        let mut adapters: Vec<_> = own.take(1).chain(linked).collect();
        // On i915, the `ddc` link points to the AUX channel itself.
        adapters.dedup();
        adapters.retain(|adapter| adapter.name.as_deref() != Some(DISPLAYLINK));
        adapters
    }

    fn at(folder: &Path, sysname: &OsStr) -> Option<Self> {
        let number: u32 = sysname.to_str()?.strip_prefix("i2c-")?.parse().ok()?;
        let name = fs::read_to_string(folder.join("name")).ok().map(|name| name.trim().to_owned());
        Some(Self { node: format!("/dev/i2c-{number}"), name })
    }

    /// Whether it may be used, and has a device node. It has none without the module `i2c-dev`.
    pub fn is_usable(&self) -> bool {
        !self.is_denied() && Path::new(&self.node.replace("/dev/", "/sys/class/i2c-dev/")).exists()
    }

    /// An adapter whose name cannot be read is denied too, since we cannot check it.
    pub fn is_denied(&self) -> bool {
        self.name.as_ref().is_none_or(|name| DENIED.iter().any(|denied| name.starts_with(denied)))
    }
}

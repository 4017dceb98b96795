//! The I²C adapter that belongs to a connector. No other is ever touched: on a memory SMBus, a
//! write to 0x30 can write-protect the RAM's SPD chip for good.

use std::fs;

use super::ConnectorName;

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

/// An adapter that sysfs ties to a connector.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Adapter {
    /// `/dev/i2c-4`
    pub node: String,
    pub name: Option<String>,
}

impl Adapter {
    /// The connector's own child, which is DisplayPort's AUX channel, or else its `ddc` link.
    pub fn of(connector: &ConnectorName) -> Option<Self> {
        let is_adapter =
            |name: &String| name.strip_prefix("i2c-").is_some_and(|n| n.parse::<u32>().is_ok());
        let children = fs::read_dir(connector.path("")).ok()?.flatten();
        let child =
            children.filter_map(|entry| entry.file_name().into_string().ok()).find(is_adapter);
        let folder = connector.path(child.as_deref().unwrap_or("ddc"));
        let linked = || fs::read_link(&folder).ok()?.file_name()?.to_str().map(str::to_owned);
        let adapter = child.or_else(linked).filter(is_adapter)?;
        let name = fs::read_to_string(folder.join("name")).ok().map(|name| name.trim().to_owned());
        Some(Self { node: format!("/dev/{adapter}"), name })
    }

    /// One whose name cannot be read cannot be cleared either.
    pub fn is_denied(&self) -> bool {
        self.name.as_ref().is_none_or(|name| DENIED.iter().any(|denied| name.starts_with(denied)))
    }
}

//! A connector with its monitor, and the questions that can be asked about it.

use edidd_codec::edid::Warning;
use edidd_codec::monitor::{Mode, Monitor};
use edidd_state::ConnectorName;

use super::{Bus, Edited, Error, Finding, UsableMode, ask, parsed};
use crate::bus::mirror::Properties;
use crate::bus::proxy::{ConnectorProxy, ask_connector};

/// A connector, with the values of its properties on the bus. A text that is absent is empty.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Connector {
    /// The kernel's name for it, such as `HDMI-A-1`.
    pub name: String,
    /// Its card, such as `card0`.
    pub card: String,
    /// Its type, such as `HDMI-A`.
    pub kind: String,
    /// The card's driver, such as `i915`.
    pub driver: String,
    /// `connected`, `disconnected` or `unknown`, as the kernel says.
    pub status: String,
    /// Whether it is a laptop's own panel, or another one that is wired in.
    pub builtin: bool,
    /// A name that stays the same from one boot to the next, such as `pci-0000:00:02.0/HDMI-A-1`.
    pub port: String,
    /// Its number in the KMS API, or 0 if the kernel does not show it.
    pub connector_id: u32,
    /// Where the EDID was read, which is `sysfs` or `i2c`.
    pub edid_source: String,
    /// The node of its I²C bus, such as `/dev/i2c-4`.
    pub i2c_bus: String,
    /// Why it has no EDID although something is connected.
    pub error: String,
    /// Whether the kernel uses a file in place of the monitor's own EDID.
    pub overridden: bool,
    /// How often it has lost its monitor since the daemon started.
    pub disconnects: u32,
    /// The times of the last eight losses, oldest first, in microseconds since 1970.
    pub disconnect_times_us: Vec<u64>,
    /// The monitor on it, decoded from [`edid`](Self::edid).
    pub monitor: Option<Monitor>,
    /// The bytes of the monitor's EDID.
    pub edid: Vec<u8>,
    /// The faults of that EDID, worst first.
    pub warnings: Vec<Warning>,
    /// Whether another monitor has the same id.
    pub ambiguous: bool,
    /// The names of the connected tiles of its panel, row by row. It is empty if the panel is not tiled.
    pub tiles: Vec<String>,
    /// The monitor's fastest mode at its native size, or that of the whole panel if it is tiled.
    pub best_mode: Option<Mode>,
    /// The text to store with the monitor's settings, for [`Update::match_tokens`](super::Update::match_tokens).
    pub token: String,
    pub(super) is_display: bool,
    sysfs_name: ConnectorName,
    bus: Bus,
}

impl Connector {
    pub(super) fn of(bus: Bus, it: &edidd_state::Connector) -> Self {
        let (name, decoded) = (it.name(), it.decoded.as_deref());
        Self {
            name: name.short().into(),
            card: name.card().into(),
            kind: name.kind().into(),
            driver: it.info.driver.clone(),
            status: it.status.as_str().into(),
            builtin: name.is_builtin(),
            port: it.info.port.clone(),
            connector_id: it.connector_id,
            edid_source: it.source.as_str().into(),
            i2c_bus: it.i2c_bus.clone(),
            error: it.error.clone(),
            overridden: it.overridden,
            disconnects: it.disconnects.count,
            disconnect_times_us: it.disconnects.times_us.clone(),
            monitor: it.monitor().cloned(),
            edid: decoded.map(|it| it.bytes.clone()).unwrap_or_default(),
            warnings: decoded.map(|it| it.warnings.clone()).unwrap_or_default(),
            ambiguous: it.relations.has_twin,
            tiles: it.relations.tiles.iter().map(|tile| tile.short().into()).collect(),
            best_mode: it.best_mode(),
            token: it.token(),
            is_display: it.is_display(),
            sysfs_name: name.clone(),
            bus,
        }
    }

    /// Asks the daemon what is wrong, worst first.
    ///
    /// `wants` are values of `edidctl doctor --want`, such as `3840x2160@120` or `hdr`, and are judged
    /// together. The answers to those come first, and the code `no-obstacle` means yes.
    pub async fn diagnose(&self, wants: &[&str]) -> Result<Vec<Finding>, Error> {
        let wants = Vec::from_iter(wants.iter().map(ToString::to_string));
        parsed(&self.ask(async move |it| it.diagnose(&wants, Properties::new()).await).await?)
    }

    /// Asks what each of the monitor's modes can really get.
    pub async fn usable_modes(&self) -> Result<Vec<UsableMode>, Error> {
        parsed(&self.ask(async |it| it.get_usable_modes(Properties::new()).await).await?)
    }

    /// Asks for a copy of the monitor's EDID with these flags of `edidctl edit` applied, such as
    /// `["--add-mode", "2560x1080@75:rb"]`. It changes nothing.
    pub async fn edit(&self, flags: &[&str]) -> Result<Edited, Error> {
        let flags = Vec::from_iter(flags.iter().map(ToString::to_string));
        let (edid, cautions) = self.ask(async move |it| it.edit(&flags).await).await?;
        Ok(Edited { edid, cautions })
    }

    /// Asks whether the computer is sending a picture to this connector. The stream has no update
    /// for a change of that.
    pub async fn is_lit(&self) -> Result<bool, Error> {
        self.ask(async |it| it.is_lit().await).await
    }

    async fn ask<T: Send + 'static>(
        &self,
        call: impl AsyncFnOnce(ConnectorProxy) -> zbus::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        let (bus, name) = (self.bus, self.sysfs_name.clone());
        ask(async move || ask_connector(bus, &name, call).await).await
    }
}

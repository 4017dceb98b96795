//! The methods of the daemon and of the service for overrides. A [`Mirror`](super::mirror::Mirror) needs its messages in order, so these
//! calls have a connection of their own.

use std::time::Duration;

use edidd_state::ConnectorName;
use zbus::{Connection, proxy};

use super::mirror::Properties;
use super::{Bus, CALL_TIMEOUT, Error, path, socket};

#[proxy(
    interface = "org.edidd.Edid1.Manager",
    default_service = "org.edidd.Edid1",
    default_path = "/org/edidd/Edid1"
)]
pub trait Manager {
    fn rescan(&self) -> zbus::Result<()>;

    #[zbus(name = "Rescan", no_autostart)]
    fn rescan_if_running(&self) -> zbus::Result<()>;
}

#[proxy(interface = "org.edidd.Edid1.Connector", default_service = "org.edidd.Edid1")]
pub trait Connector {
    #[zbus(no_autostart)]
    fn is_lit(&self) -> zbus::Result<bool>;

    #[zbus(no_autostart)]
    fn diagnose(&self, wants: &[String], options: Properties) -> zbus::Result<Vec<Properties>>;

    #[zbus(no_autostart)]
    fn get_usable_modes(&self, options: Properties) -> zbus::Result<Vec<Properties>>;

    #[zbus(no_autostart)]
    fn edit(&self, flags: &[String]) -> zbus::Result<(Vec<u8>, Vec<String>)>;
}

pub type Flags = std::collections::BTreeMap<&'static str, zbus::Variant<'static>>;

#[proxy(
    interface = "org.edidd.Admin1.Overrides",
    default_service = "org.edidd.Admin1",
    default_path = "/org/edidd/Admin1"
)]
pub trait Admin {
    #[zbus(name = "Try", allow_interactive_auth)]
    fn try_edid(&self, connector: &str, edid: &[u8], options: Flags) -> zbus::Result<Properties>;

    #[zbus(allow_interactive_auth)]
    fn keep(&self, connector: &str, lasting: &str) -> zbus::Result<()>;

    fn revert(&self, connector: &str) -> zbus::Result<()>;

    #[zbus(allow_interactive_auth)]
    fn remove(&self, selector: &str, options: Flags) -> zbus::Result<()>;

    fn list(&self) -> zbus::Result<Vec<Properties>>;

    #[zbus(signal)]
    fn changed(&self) -> zbus::Result<()>;
}

pub async fn connect(bus: Bus) -> Result<Connection, Error> {
    connect_with(bus, CALL_TIMEOUT).await
}

/// Its calls have time for a password prompt, and then for a slow desktop.
pub async fn connect_patiently(bus: Bus) -> Result<Connection, Error> {
    connect_with(bus, Duration::from_secs(300)).await
}

async fn connect_with(bus: Bus, timeout: Duration) -> Result<Connection, Error> {
    let connect = async { socket::connect(bus.address()?)?.method_timeout(timeout).build().await };
    connect.await.map_err(|error| Error::NoBus(bus, error))
}

pub async fn ask_manager<T>(
    bus: Bus,
    call: impl AsyncFnOnce(ManagerProxy) -> zbus::Result<T>,
) -> Result<T, Error> {
    let manager = ManagerProxy::new(&connect(bus).await?).await?;
    call(manager).await.map_err(|error| Error::of_call(bus, error))
}

pub async fn ask_connector<T>(
    bus: Bus,
    name: &ConnectorName,
    call: impl AsyncFnOnce(ConnectorProxy) -> zbus::Result<T>,
) -> Result<T, Error> {
    let connector = ConnectorProxy::new(&connect(bus).await?, path(name)).await?;
    call(connector).await.map_err(|error| Error::of_call(bus, error))
}

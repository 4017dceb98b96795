//! Our interfaces on each object, with the properties that calls, signals and introspection share.

use std::collections::BTreeMap;

use edidd_client::bus::{CONNECTOR, MANAGER, MONITOR, path};
use edidd_state::decoded::Decoded;
use edidd_state::{Connector, Published};
use zbus::Variant;

use super::monitor;
use super::property::{Property, Values, pick};

static MANAGER_PROPERTIES: [Property<Published>; 5] = [
    ("Version", |_| env!("CARGO_PKG_VERSION").into()),
    ("Connectors", |it| paths(it, |_| true)),
    ("Monitors", |it| paths(it, Connector::has_monitor)),
    ("Displays", |it| paths(it, Connector::is_display)),
    ("PendingCards", |it| it.pending_cards.clone().into()),
];

static CONNECTOR_PROPERTIES: [Property<Connector>; 14] = [
    ("Name", |c| c.name().short().into()),
    ("Card", |c| c.name().card().into()),
    ("Type", |c| c.name().kind().into()),
    ("Driver", |c| c.info.driver.as_str().into()),
    ("Status", |c| c.status.as_str().into()),
    ("Builtin", |c| c.name().is_builtin().into()),
    ("Port", |c| c.info.port.as_str().into()),
    ("ConnectorId", |c| c.connector_id.into()),
    ("EdidSource", |c| c.source.as_str().into()),
    ("I2cBus", |c| c.i2c_bus.as_str().into()),
    ("Error", |c| c.error.as_str().into()),
    ("Overridden", |c| c.overridden.into()),
    ("Disconnects", |c| c.disconnects.count.into()),
    ("DisconnectTimesUs", |c| c.disconnects.times_us.clone().into()),
];

fn paths(published: &Published, is_listed: fn(&Connector) -> bool) -> Variant<'static> {
    let listed = published.connectors.values().filter(|connector| is_listed(connector));
    let mut paths: Vec<_> = listed.map(|connector| path(connector.name())).collect();
    paths.sort();
    paths.into()
}

/// One of our interfaces on one object.
#[derive(Clone, Copy)]
pub(super) enum Interface<'a> {
    Manager(&'a Published),
    Connector(&'a Connector),
    Monitor(&'a Decoded, &'a Connector),
}

impl<'a> Interface<'a> {
    pub fn monitor(connector: &'a Connector) -> Option<Self> {
        Some(Self::Monitor(connector.decoded.as_ref()?, connector))
    }

    pub fn all_of(connector: &'a Connector) -> Vec<Self> {
        [Self::Connector(connector)].into_iter().chain(Self::monitor(connector)).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Manager(_) => MANAGER,
            Self::Connector(_) => CONNECTOR,
            Self::Monitor(..) => MONITOR,
        }
    }

    /// The properties whose names are wanted.
    pub fn values(self, wanted: &dyn Fn(&str) -> bool) -> Values<'a> {
        match self {
            Self::Manager(published) => pick(&MANAGER_PROPERTIES, published, wanted),
            Self::Connector(connector) => pick(&CONNECTOR_PROPERTIES, connector, wanted),
            Self::Monitor(decoded, connector) => monitor::values(decoded, connector, wanted),
        }
    }

    pub fn all_values(self) -> Values<'a> {
        self.values(&|_| true)
    }
}

/// Interfaces by name with all their properties, as `ObjectManager` gives them.
pub(super) fn with_values<'a>(
    interfaces: impl IntoIterator<Item = Interface<'a>>,
) -> BTreeMap<&'static str, Values<'a>> {
    interfaces.into_iter().map(|interface| (interface.name(), interface.all_values())).collect()
}

/// A connector in the reply to `GetManagedObjects`. Its values are built only while it is being
/// serialised. If we built those of all connectors at once, the allocator would keep that memory
/// afterwards.
pub(super) struct Managed<'a>(pub &'a Connector);

impl zbus::Type for Managed<'_> {
    const SIGNATURE: &'static zbus::Signature = <BTreeMap<&str, Values> as zbus::Type>::SIGNATURE;
}

impl serde::Serialize for Managed<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        with_values(Interface::all_of(self.0)).serialize(serializer)
    }
}

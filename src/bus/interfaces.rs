//! Our interfaces on each object, with the properties that calls, signals and introspection share.

use std::collections::BTreeMap;

use zbus::ObjectPath;

use super::property::{Property, Values, pick};
use super::{CONNECTOR, MANAGER, MONITOR, monitor, path};
use crate::model::{Connector, State};

static MANAGER_PROPERTIES: [Property<State>; 3] = [
    ("Version", |_| env!("CARGO_PKG_VERSION").into()),
    ("Connectors", |state| paths(state.values()).into()),
    ("Monitors", |state| paths(state.values().filter(|c| c.decoded.is_some())).into()),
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

fn paths<'a>(connectors: impl Iterator<Item = &'a Connector>) -> Vec<ObjectPath<'static>> {
    let mut paths: Vec<_> = connectors.map(|connector| path(connector.name())).collect();
    paths.sort();
    paths
}

/// One of our interfaces on one object.
#[derive(Clone, Copy)]
pub(super) enum Interface<'a> {
    Manager(&'a State),
    Connector(&'a Connector),
    Monitor(monitor::Object<'a>),
}

impl<'a> Interface<'a> {
    pub fn monitor(connector: &'a Connector) -> Option<Self> {
        Some(Self::Monitor((connector.decoded.as_ref()?, connector.ambiguous)))
    }

    pub fn all_of(connector: &'a Connector) -> Vec<Self> {
        [Self::Connector(connector)].into_iter().chain(Self::monitor(connector)).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Manager(_) => MANAGER,
            Self::Connector(_) => CONNECTOR,
            Self::Monitor(_) => MONITOR,
        }
    }

    /// The properties whose names are wanted.
    pub fn values(self, wanted: &dyn Fn(&str) -> bool) -> Values<'a> {
        match self {
            Self::Manager(state) => pick(&MANAGER_PROPERTIES, state, wanted),
            Self::Connector(connector) => pick(&CONNECTOR_PROPERTIES, connector, wanted),
            Self::Monitor((decoded, ambiguous)) => {
                let mut values = pick(monitor::PROPERTIES, decoded, wanted);
                values.extend(wanted("Ambiguous").then(|| ("Ambiguous", ambiguous.into())));
                values
            }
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

/// A connector in the reply to `GetManagedObjects`. Its values are made only while it is written,
/// since the allocator would keep the memory for those of all connectors at once.
pub(super) struct Managed<'a>(pub &'a Connector);

impl zbus::Type for Managed<'_> {
    const SIGNATURE: &'static zbus::Signature = <BTreeMap<&str, Values> as zbus::Type>::SIGNATURE;
}

impl serde::Serialize for Managed<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        with_values(Interface::all_of(self.0)).serialize(serializer)
    }
}

//! The signals that tell of changes.

use zbus::{Message, ObjectPath, Result};

use super::interfaces::{Interface, with_values};
use super::property::Values;
use super::{MANAGER, MONITOR, OBJECT_MANAGER, PROPERTIES, ROOT, path};
use crate::model::{Connector, State};
use crate::service::{self, Change};

/// The signals for `changes`, which led to `state`: those of each connector, then the manager's,
/// and `MonitorChanged` last, so that a client that mirrors the rest is up to date when it arrives.
pub fn signals(changes: &[Change], state: &State) -> Result<Vec<Message>> {
    let mut signals = Vec::new();
    for change in changes {
        connector_signals(change, &mut signals)?;
    }

    let holds_monitor =
        |side: &Option<Connector>| side.as_ref().is_some_and(|side| side.decoded.is_some());
    let lists = Interface::Manager(state).values(&|name| match name {
        "Connectors" => changes.iter().any(|change| change.old.is_some() != change.new.is_some()),
        "Monitors" => {
            changes.iter().any(|change| holds_monitor(&change.old) != holds_monitor(&change.new))
        }
        _ => false,
    });
    let root = ObjectPath::from_static_str_unchecked(ROOT);
    signals.extend(properties_changed(&root, MANAGER, lists)?);

    for (event, connector) in service::events(changes) {
        let body = (path(connector.name()), event.as_str(), connector.id().unwrap_or_default());
        signals.push(Message::signal(ROOT, MANAGER, "MonitorChanged").build(&body)?);
    }
    Ok(signals)
}

fn connector_signals(change: &Change, signals: &mut Vec<Message>) -> Result<()> {
    match (&change.old, &change.new) {
        (Some(old), Some(new)) => {
            let path = path(new.name());
            if change.left().is_some() {
                signals.push(removed(&path, &[MONITOR])?);
            }
            let [before, after] = [old, new].map(Interface::Connector);
            signals.extend(difference(&path, before, after)?);
            if change.arrived().is_some() {
                signals.push(added(&path, Interface::monitor(new).into_iter().collect())?);
            } else if let Some((old, new)) = Interface::monitor(old).zip(Interface::monitor(new)) {
                signals.extend(difference(&path, old, new)?);
            }
        }
        (None, Some(new)) => signals.push(added(&path(new.name()), Interface::all_of(new))?),
        (Some(old), None) => {
            let names: Vec<_> =
                Interface::all_of(old).into_iter().rev().map(Interface::name).collect();
            signals.push(removed(&path(old.name()), &names)?);
        }
        (None, None) => {}
    }
    Ok(())
}

fn added(path: &ObjectPath, interfaces: Vec<Interface>) -> Result<Message> {
    Message::signal(ROOT, OBJECT_MANAGER, "InterfacesAdded").build(&(path, with_values(interfaces)))
}

fn removed(path: &ObjectPath, names: &[&str]) -> Result<Message> {
    Message::signal(ROOT, OBJECT_MANAGER, "InterfacesRemoved").build(&(path, names))
}

fn difference(path: &ObjectPath, old: Interface, new: Interface) -> Result<Option<Message>> {
    let (before, mut after) = (old.all_values(), new.all_values());
    after.retain(|name, value| before.get(name) != Some(value));
    properties_changed(path, new.name(), after)
}

fn properties_changed(
    path: &ObjectPath,
    interface: &str,
    values: Values,
) -> Result<Option<Message>> {
    let invalidated: &[&str] = &[];
    let signal = Message::signal(path, PROPERTIES, "PropertiesChanged");
    (!values.is_empty()).then(|| signal.build(&(interface, &values, invalidated))).transpose()
}

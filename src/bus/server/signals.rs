//! Builds the signals that announce changes.

use std::collections::BTreeSet;

use zbus::{Message, ObjectPath, Result};

use super::interfaces::{Interface, with_values};
use super::property::Values;
use crate::bus::{CONNECTOR, MANAGER, MONITOR, OBJECT_MANAGER, PROPERTIES, ROOT, path};
use crate::model::{self, Change, Connector, Published};

/// The signals for `changes`, which led to `now`. Those of each connector come first, and then the
/// manager's. `MonitorChanged` is last, so that a client that mirrors the rest is up to date by then.
pub fn signals(
    changes: &[Change],
    was_pending: &[String],
    now: &Published,
) -> Result<Vec<Message>> {
    let mut signals = Vec::new();
    for change in changes {
        connector_signals(change, &mut signals)?;
    }

    let differs = |is_listed: fn(&Connector) -> bool| {
        let listed = |side: &Option<Connector>| side.as_ref().is_some_and(is_listed);
        changes.iter().any(|change| listed(&change.old) != listed(&change.new))
    };
    let lists = Interface::Manager(now).values(&|name| match name {
        "Connectors" => differs(|_| true),
        "Monitors" => differs(Connector::has_monitor),
        "Displays" => differs(Connector::is_display),
        "PendingCards" => was_pending != now.pending_cards,
        _ => false,
    });
    let root = ObjectPath::from_static_str_unchecked(ROOT);
    signals.extend(properties_changed(&root, MANAGER, &lists)?);

    // The findings about one tile depend on the other tiles of its panel.
    let changed = changes.iter().filter_map(|change| change.new.as_ref());
    let concerned = changed.flat_map(|it| it.relations.tiles.iter().chain([it.name()]));
    for name in BTreeSet::from_iter(concerned) {
        signals.push(Message::signal(path(name), CONNECTOR, "DiagnosisChanged").build(&())?);
    }

    for (event, connector) in model::events(changes) {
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
                signals.extend(added(&path, Interface::monitor(new))?);
            } else if let Some((old, new)) = Interface::monitor(old).zip(Interface::monitor(new)) {
                signals.extend(difference(&path, old, new)?);
            }
        }
        (None, Some(new)) => signals.extend(added(&path(new.name()), Interface::all_of(new))?),
        (Some(old), None) => {
            let names: Vec<_> =
                Interface::all_of(old).into_iter().rev().map(Interface::name).collect();
            signals.push(removed(&path(old.name()), &names)?);
        }
        (None, None) => {}
    }
    Ok(())
}

/// A plain proxy, such as `Gio.DBusProxy`, does not listen for `InterfacesAdded`, and would keep
/// the values of the previous monitor or dock at this path. So each value is also sent in
/// `PropertiesChanged`.
fn added<'a>(
    path: &ObjectPath,
    interfaces: impl IntoIterator<Item = Interface<'a>>,
) -> Result<Vec<Message>> {
    let all = with_values(interfaces);
    let signal = Message::signal(ROOT, OBJECT_MANAGER, "InterfacesAdded");
    let mut signals = vec![signal.build(&(path, &all))?];
    for (interface, values) in &all {
        signals.extend(properties_changed(path, interface, values)?);
    }
    Ok(signals)
}

fn removed(path: &ObjectPath, names: &[&str]) -> Result<Message> {
    Message::signal(ROOT, OBJECT_MANAGER, "InterfacesRemoved").build(&(path, names))
}

fn difference(path: &ObjectPath, old: Interface, new: Interface) -> Result<Option<Message>> {
    let (before, mut after) = (old.all_values(), new.all_values());
    after.retain(|name, value| before.get(name) != Some(value));
    properties_changed(path, new.name(), &after)
}

fn properties_changed(
    path: &ObjectPath,
    interface: &str,
    values: &Values,
) -> Result<Option<Message>> {
    let invalidated: &[&str] = &[];
    let signal = Message::signal(path, PROPERTIES, "PropertiesChanged");
    (!values.is_empty()).then(|| signal.build(&(interface, values, invalidated))).transpose()
}

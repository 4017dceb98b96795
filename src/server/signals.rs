//! Sends the signals that announce changes.

use edidd_client::bus::{
    CONNECTOR, Error, MANAGER, MONITOR, OBJECT_MANAGER, PROPERTIES, ROOT, path,
};
use edidd_state::{Change, Connector, Published};
use zbus::{Message, ObjectPath, Result};

use super::Connection;
use super::interfaces::{Interface, with_values};
use super::property::Values;

/// Sends the signals for `changes`, which led to `now`. Those of each connector come first, and then
/// the manager's. `MonitorChanged` is last, so that a client that mirrors the rest is up to date by then.
pub async fn announce(
    connection: &mut Connection,
    changes: &[Change],
    was_pending: &[String],
    now: &Published,
) -> std::result::Result<(), Error> {
    for change in changes {
        let Some(connector) = change.new.as_ref().or(change.old.as_ref()) else { continue };
        let path = path(connector.name());
        let (mut signals, added) = connector_signals(&path, change)?;
        let added = with_values(added);
        if !added.is_empty() {
            let signal = Message::signal(ROOT, OBJECT_MANAGER, "InterfacesAdded");
            signals.push(signal.build(&(&path, &added))?);
        }
        // The bus takes a while to check a monitor's values, and does so while we build the rest.
        connection.send(signals).await?;
        // A plain proxy, such as `Gio.DBusProxy`, does not listen for `InterfacesAdded`, and would
        // keep the values of the previous monitor or dock at this path.
        for (interface, values) in &added {
            connection.send(Vec::from_iter(properties_changed(&path, interface, values)?)).await?;
        }
    }
    connection.send(closing_signals(changes, was_pending, now)?).await
}

/// Returns the signals for what has gone or changed on one object, and the interfaces that are new.
fn connector_signals<'a>(
    path: &ObjectPath,
    change: &'a Change,
) -> Result<(Vec<Message>, Vec<Interface<'a>>)> {
    let (mut signals, mut added) = (Vec::new(), Vec::new());
    match (&change.old, &change.new) {
        (Some(old), Some(new)) => {
            if change.left().is_some() {
                signals.push(removed(path, &[MONITOR])?);
            }
            let [before, after] = [old, new].map(Interface::Connector);
            signals.extend(difference(path, before, after)?);
            if change.arrived().is_some() {
                added.extend(Interface::monitor(new));
            } else if let Some((old, new)) = Interface::monitor(old).zip(Interface::monitor(new)) {
                signals.extend(difference(path, old, new)?);
            }
        }
        (None, Some(new)) => added = Interface::all_of(new),
        (Some(old), None) => {
            let names: Vec<_> =
                Interface::all_of(old).into_iter().rev().map(Interface::name).collect();
            signals.push(removed(path, &names)?);
        }
        (None, None) => {}
    }
    Ok((signals, added))
}

/// The manager's properties, then `DiagnosisChanged`, and then `MonitorChanged`.
fn closing_signals(
    changes: &[Change],
    was_pending: &[String],
    now: &Published,
) -> Result<Vec<Message>> {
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
    let mut signals = Vec::from_iter(properties_changed(&root, MANAGER, &lists)?);

    // The findings about one tile depend on the other tiles, even where they cannot be paired.
    let sides = || changes.iter().flat_map(|change| change.old.iter().chain(&change.new));
    let is_concerned = |it: &&Connector| sides().any(|changed| changed.is_of_one_panel_with(it));
    for name in now.connectors.values().filter(is_concerned).map(Connector::name) {
        signals.push(Message::signal(path(name), CONNECTOR, "DiagnosisChanged").build(&())?);
    }

    for (event, connector) in edidd_state::events(changes) {
        let body = (path(connector.name()), event.as_str(), connector.id().unwrap_or_default());
        signals.push(Message::signal(ROOT, MANAGER, "MonitorChanged").build(&body)?);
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

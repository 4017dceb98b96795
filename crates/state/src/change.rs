//! The difference between two states. The daemon signals it, and `edidctl watch` prints it.

use super::{Connector, State};

/// A connector that has appeared, disappeared or changed. At least one of the two sides is present.
#[derive(Debug, Clone, PartialEq)]
pub struct Change {
    pub old: Option<Connector>,
    pub new: Option<Connector>,
}

/// What happened to a monitor. The order is that in which they are signalled, so that a monitor that
/// moves to another port leaves before it arrives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Disconnected,
    Connected,
    Changed,
}

impl Event {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Disconnected => "disconnected",
            Self::Connected => "connected",
            Self::Changed => "changed",
        }
    }
}

pub fn compare(old: &State, new: &State) -> Vec<Change> {
    let gone =
        old.iter().filter(|(name, _)| !new.contains_key(name)).map(|(_, old)| (Some(old), None));
    let present = new.iter().map(|(name, new)| (old.get(name), Some(new)));
    let differing = gone.chain(present).filter(|(old, new)| old != new);
    differing.map(|(old, new)| Change { old: old.cloned(), new: new.cloned() }).collect()
}

impl Change {
    /// The monitor before and after, if it is the same one.
    pub fn kept(&self) -> Option<(&Connector, &Connector)> {
        let (old, new) = self.old.as_ref().zip(self.new.as_ref())?;
        (old.id().is_some() && old.id() == new.id()).then_some((old, new))
    }

    /// If the same monitor now has other bytes, this returns the keys of `monitor` that differ. If
    /// none of those keys shows the difference, it returns `blocks`.
    fn differences(&self) -> Option<Vec<String>> {
        let (old, new) = self.kept().filter(|(old, new)| old.decoded != new.decoded)?;
        let [old, new] =
            [old, new].map(|it| serde_json::to_value(it.monitor()).unwrap_or_default());
        let differing = new.as_object()?.iter().filter(|(key, value)| old[key] != **value);
        let keys: Vec<_> = differing.map(|(key, _)| key.clone()).collect();
        Some(if keys.is_empty() { vec!["blocks".into()] } else { keys })
    }

    /// The connector as it was, if its monitor has left.
    pub fn left(&self) -> Option<&Connector> {
        self.old.as_ref().filter(|old| old.id().is_some() && self.kept().is_none())
    }

    /// The connector as it is, if its monitor is new.
    pub fn arrived(&self) -> Option<&Connector> {
        self.new.as_ref().filter(|new| new.id().is_some() && self.kept().is_none())
    }
}

/// What these changes have altered in the monitor that `connector` still holds.
pub fn differences(changes: &[Change], connector: &Connector) -> Option<Vec<String>> {
    changes.iter().find(|change| change.new.as_ref() == Some(connector))?.differences()
}

/// Each event, with the connector as it was while it held the monitor concerned.
pub fn events(changes: &[Change]) -> Vec<(Event, &Connector)> {
    let mut events = Vec::new();
    for change in changes {
        events.extend(change.left().map(|old| (Event::Disconnected, old)));
        events.extend(change.arrived().map(|new| (Event::Connected, new)));
        let rewritten = change.kept().filter(|(old, new)| old.decoded != new.decoded);
        events.extend(rewritten.map(|(_, new)| (Event::Changed, new)));
    }
    events.sort_by_key(|&(event, _)| event);
    events
}

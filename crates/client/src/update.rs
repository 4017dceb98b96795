//! One item of the stream: the whole state, and what has led to it.

use edidd_codec::monitor::Monitor;
use edidd_state::{ConnectorName, Published, in_order};

use super::{Bus, Connector};

/// The state after a change. A panel can redraw from it, and a script can go through its events.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Update {
    /// Every connector, with or without a monitor, sorted by card and name.
    pub connectors: Vec<Connector>,
    /// What has happened since the last update.
    pub events: Vec<Event>,
    /// While the daemon is not running, `connectors` holds what was last known.
    pub is_daemon_running: bool,
    /// The cards that have not answered since the daemon started. Their monitors may be missing.
    pub pending_cards: Vec<String>,
}

/// Something that has happened on a connector.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Event {
    /// What has happened.
    pub kind: EventKind,
    /// The connector as it is now, or as it was before if the monitor or the connector has gone.
    pub connector: Connector,
}

/// The kinds of [`Event`]. A swap of monitors is `Disconnected` followed by `Connected`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// The monitor was there when the stream began.
    Present,
    /// A monitor has been plugged in.
    Connected,
    /// A monitor has been unplugged.
    Disconnected,
    /// The monitor has the same id as before, but another EDID.
    Changed,
    /// Anything else: the connector has come or gone, or its properties or its findings have changed.
    Updated,
}

impl Update {
    /// One entry for each physical display. A tiled panel appears once, as its first connected tile.
    pub fn displays(&self) -> impl Iterator<Item = (&Connector, &Monitor)> {
        let displays = self.connectors.iter().filter(|connector| connector.is_display);
        displays.filter_map(|connector| Some((connector, connector.monitor.as_ref()?)))
    }

    /// Finds the display that each stored [`Connector::token`] belongs to, as the bus's `Match` does.
    /// No display is given to two tokens.
    pub fn match_tokens(&self, stored: &[impl AsRef<str>]) -> Vec<Option<&Connector>> {
        let displays = Vec::from_iter(self.displays().map(|(connector, _)| connector));
        let found =
            edidd_state::match_tokens(stored, &Vec::from_iter(displays.iter().map(|it| &it.token)));
        found.into_iter().map(|at| Some(displays[at?])).collect()
    }

    fn of(bus: Bus, now: &Published, events: Vec<(EventKind, &edidd_state::Connector)>) -> Self {
        let event = |(kind, it)| Event { kind, connector: Connector::of(bus, it) };
        Self {
            connectors: in_order(&now.connectors).iter().map(|it| Connector::of(bus, it)).collect(),
            events: events.into_iter().map(event).collect(),
            is_daemon_running: true,
            pending_cards: now.pending_cards.clone(),
        }
    }

    pub(super) fn first(bus: Bus, now: &Published) -> Self {
        let monitors = in_order(&now.connectors).into_iter().filter(|it| it.has_monitor());
        Self::of(bus, now, monitors.map(|it| (EventKind::Present, it)).collect())
    }

    pub(super) fn between(
        bus: Bus,
        before: &Published,
        now: &Published,
        doubted: &[ConnectorName],
    ) -> Self {
        let changes = edidd_state::compare(&before.connectors, &now.connectors);
        let kind = |event| match event {
            edidd_state::Event::Connected => EventKind::Connected,
            edidd_state::Event::Disconnected => EventKind::Disconnected,
            edidd_state::Event::Changed => EventKind::Changed,
        };
        let mut events = Vec::from_iter(
            edidd_state::events(&changes).iter().map(|&(event, it)| (kind(event), it)),
        );
        let changed = changes.iter().filter_map(|it| it.new.as_ref().or(it.old.as_ref()));
        for connector in changed.chain(doubted.iter().filter_map(|name| now.connectors.get(name))) {
            if events.iter().all(|(_, told)| told.name() != connector.name()) {
                events.push((EventKind::Updated, connector));
            }
        }
        Self::of(bus, now, events)
    }

    pub(super) fn without_daemon(self) -> Self {
        Self { events: Vec::new(), is_daemon_running: false, ..self }
    }

    pub(super) fn is_news_after(&self, last: &Self) -> bool {
        !self.events.is_empty()
            || self.is_daemon_running != last.is_daemon_running
            || self.pending_cards != last.pending_cards
    }
}

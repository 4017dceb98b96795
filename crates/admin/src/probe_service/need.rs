//! Decides from sysfs whether a card needs our probe, or whether something else has seen to it.
//!
//! A desktop's probe leaves no event, but it shows in what it changes. Only a probe changes `modes`,
//! and on some drivers only a probe changes `status` or `edid`.

use std::collections::BTreeMap;

use edidd_hardware::drm::{self, Adapter, Device, sysfs};
use edidd_state::{ConnectorName, Status};

/// What sysfs holds for the connectors of one card.
pub struct Snapshot(BTreeMap<ConnectorName, Shown>);

struct Shown {
    status: Option<Status>,
    edid: Vec<u8>,
    modes: Option<String>,
    /// Whether a screen may be lit.
    may_be_lit: bool,
    status_lags: bool,
    edid_lags: bool,
    /// Whether the daemon can ask the monitor itself.
    has_ddc: bool,
    /// Whether an event may leave no sign in sysfs, or none that the daemon can follow up.
    may_need_probe: bool,
}

impl Shown {
    fn read(name: &ConnectorName, driver: &str) -> Self {
        let (quirks, status) = (name.quirks(driver), sysfs::read_status(name).ok());
        let has_ddc = Adapter::all_of(name).iter().any(Adapter::is_usable);
        let edid_lags = quirks.edid_lags || drm::is_on_dock(name, driver);
        Self {
            status,
            edid: sysfs::read_edid(name).unwrap_or_default(),
            modes: sysfs::read_modes(name),
            may_be_lit: sysfs::is_lit(name, driver).unwrap_or(status == Some(Status::Connected)),
            status_lags: quirks.status_lags,
            edid_lags,
            has_ddc,
            may_need_probe: quirks.status_lags || quirks.is_guessed || edid_lags && !has_ddc,
        }
    }

    /// Whether nothing has probed it yet, and the daemon cannot find out for itself.
    fn is_unread(&self) -> bool {
        self.status == Some(Status::Unknown) && !self.has_ddc && self.edid.is_empty()
    }

    /// Returns whether sysfs now has all that the daemon needs, or `None` if nothing has changed.
    fn has_caught_up(&self, before: &Self) -> Option<bool> {
        let (status, edid) = (self.status != before.status, self.edid != before.edid);
        let was_probed =
            self.modes != before.modes || status && self.status_lags || edid && self.edid_lags;
        let is_enough = status && (self.has_ddc || !self.edid_lags);
        (was_probed || status || edid).then_some(was_probed || is_enough)
    }
}

impl Snapshot {
    pub fn of(card: &str) -> Self {
        let (mut names, driver) =
            (drm::connectors().unwrap_or_default(), Device::of_card(card).driver);
        names.retain(|name| name.card() == card);
        Self(names.into_iter().map(|name| (name.clone(), Shown::read(&name, &driver))).collect())
    }

    /// Whether a later event on this card may need a probe.
    pub fn may_need_probe(&self) -> bool {
        self.0.values().any(|it| it.may_need_probe)
    }

    /// The connectors to probe, a moment after an event. At the first look, a card that shows a
    /// picture is left alone unless it has sent a hotplug event, because a probe can make it blink.
    pub fn to_probe(&self, before: Option<&Self>, has_sent_event: bool) -> Vec<ConnectorName> {
        let is_due = match before {
            None => has_sent_event || self.0.values().all(|it| !it.may_be_lit),
            Some(before) => {
                let sign = |(name, now): (_, &Shown)| match before.0.get(name) {
                    Some(before) => now.has_caught_up(before),
                    None => Some(!now.is_unread()),
                };
                let gone = before.0.keys().filter(|name| !self.0.contains_key(name)).map(|_| true);
                let signs: Vec<_> = self.0.iter().filter_map(sign).chain(gone).collect();
                signs.is_empty() || signs.contains(&false)
            }
        };
        let needy = self.0.iter().filter(|(_, it)| is_due && (it.may_need_probe || it.is_unread()));
        needy.map(|(name, _)| name.clone()).collect()
    }
}

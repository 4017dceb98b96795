//! Gives each connector its `Port`, the name that stays the same at the next boot.

use std::collections::BTreeSet;

use edidd_state::{ConnectorInfo, ConnectorName};

use super::{Device, sysfs};

/// The ports of these connectors, as the daemon names them when it starts.
pub fn of(names: &[ConnectorName]) -> Vec<ConnectorInfo> {
    let of_card = |card: &str| {
        let own = names.iter().filter(|name| name.card() == card);
        let own = own.map(|name| (name.clone(), sysfs::is_mst(name))).collect();
        (own, Device::of_card(card))
    };
    let cards: BTreeSet<_> = names.iter().map(ConnectorName::card).collect();
    cards.into_iter().map(of_card).fold(Vec::new(), |mut all, (own, device)| {
        all.extend(assign(own, &device, all.iter().map(|it| it.port.clone()).collect()));
        all
    })
}

/// Each new connector gets the lowest free number among the ports of the same card and type. It
/// comes with whether it is a dock's.
pub(crate) fn assign(
    mut new: Vec<(ConnectorName, bool)>,
    device: &Device,
    mut taken: BTreeSet<String>,
) -> Vec<ConnectorInfo> {
    // The kernel can give a dock's port a lower number than one of the card's own ports, so the
    // card's own ports are numbered first.
    new.sort_by(|a, b| (a.1, a.0.natural_key()).cmp(&(b.1, b.0.natural_key())));
    let info = |(name, _): (ConnectorName, bool)| {
        let mut ports = (1..).map(|rank| format!("{}/{}-{rank}", device.location, name.kind()));
        let port = ports.find(|port| taken.insert(port.clone())).unwrap_or_default();
        ConnectorInfo { name, driver: device.driver.clone(), port }
    };
    new.into_iter().map(info).collect()
}

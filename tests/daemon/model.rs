//! Random histories, after which the bus must equal the hardware.

use std::collections::BTreeMap;

use edidd_rig::edid::{monitor, sealed};
use edidd_rig::{Daemon, Eeprom};
use serde_json::{Value, json};

use super::*;

const CONNECTORS: [&str; 5] = [DP1, DP2, HDMI, "card1-DP-3", "card1-VGA-1"];
/// Its sysfs never has an EDID.
const WIRED: usize = 4;

/// Few enough that twins and new bytes for one id are common.
fn random_edid(random: &mut fastrand::Rng) -> Vec<u8> {
    let mut edid = monitor("MODEL", &format!("S{}", random.u8(..3)));
    edid[17] += random.u8(..2);
    sealed(edid)
}

fn show(rig: &Rig, eeprom: &Eeprom, index: usize, edid: &Option<Vec<u8>>) {
    if index == WIRED {
        eeprom.state().contents = edid.clone();
    }
    let in_sysfs = edid.as_deref().filter(|_| index != WIRED).unwrap_or_default();
    rig.set(CONNECTORS[index], if edid.is_some() { "connected" } else { "disconnected" }, in_sysfs);
}

fn edids(objects: &Value) -> [Value; 5] {
    CONNECTORS.map(|name| objects[name.replace('-', "_")]["Monitor"]["Edid"].clone())
}

/// The ids that `MonitorChanged` alone leaves, where each signal must fit those before it.
fn replay(signals: &[String]) -> BTreeMap<&str, &str> {
    let mut ids = BTreeMap::new();
    for signal in signals {
        match signal.split(' ').collect::<Vec<_>>()[..] {
            ["connected", path, id] => assert_eq!(ids.insert(path, id), None, "{signal}"),
            ["disconnected", path, id] => assert_eq!(ids.remove(path), Some(id), "{signal}"),
            ["changed", path, id] => assert_eq!(ids.get(path), Some(&id), "{signal}"),
            _ => {}
        }
    }
    ids
}

fn check(daemon: &Daemon, truth: &[Option<Vec<u8>>; 5], signals: &mut Vec<String>) {
    while edids(&daemon.mirror()) != truth.clone().map(|edid| json!(edid)) {
        signals.push(daemon.next_signal().expect("the daemon reaches the true state"));
    }
    let objects = daemon.objects();
    signals.extend(daemon.take_signals());
    assert_eq!(daemon.mirror(), objects);
    assert_eq!(edids(&objects), truth.clone().map(|edid| json!(edid)));

    let monitors = objects
        .as_object()
        .unwrap()
        .iter()
        .filter_map(|(path, object)| Some((&**path, object.get("Monitor")?)));
    let ids: BTreeMap<_, _> =
        monitors.clone().map(|(path, monitor)| (path, monitor["Id"].as_str().unwrap())).collect();
    assert_eq!(replay(signals), ids);
    for (path, monitor) in monitors {
        assert_eq!(monitor["Ambiguous"], ids.values().filter(|id| **id == ids[path]).count() > 1);
    }
}

#[test]
fn after_any_history_the_bus_and_a_mirror_of_its_signals_equal_the_hardware() {
    for seed in 0..6 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rig = rig();
        rig.add_card(1, &["DP-3", "VGA-1"]);
        let eeprom = rig.add_ddc(CONNECTORS[WIRED], "vga");
        let daemon = rig.start(&[]);
        daemon.start_mirror();
        let (mut truth, mut signals) = (<[_; 5]>::default(), Vec::new());

        for _round in 0..10 {
            let (mut lost_event, mut stale) = (false, Vec::new());
            for _step in 0..random.usize(1..20) {
                let index = random.usize(..CONNECTORS.len());
                truth[index] = (random.u8(..3) > 0).then(|| random_edid(&mut random));
                match random.u8(..5) {
                    // Only sysfs lags behind an event. DDC is never stale.
                    0 if index != WIRED => stale.push(index),
                    1 => {
                        show(&rig, &eeprom, index, &truth[index]);
                        lost_event = true;
                        continue;
                    }
                    _ => show(&rig, &eeprom, index, &truth[index]),
                }
                rig.hotplug(CONNECTORS[index]);
            }
            if lost_event {
                rig.overflow();
            }
            signals.extend(daemon.settled_signals());
            stale.into_iter().for_each(|index| show(&rig, &eeprom, index, &truth[index]));
            check(&daemon, &truth, &mut signals);
        }
    }
}

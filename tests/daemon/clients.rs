//! Clients that flood the daemon, or never read.

use edidd_rig::Client;
use edidd_rig::edid::INVECAS;
use zbus::Message;

use super::*;

/// A client sends these calls, and reads no reply. A monitor is plugged in the middle of it.
fn flood(count: usize, call: impl Fn() -> Message) {
    let rig = rig();
    let daemon = rig.start(&[]);
    daemon.exchange(&call()).ok();
    let before_kb = daemon.process.statistic("VmHWM");
    let rude = Client::connect(&rig.bus);
    for sent in 0..count {
        rude.send(&call());
        if sent == count / 2 {
            rig.plug(DP1, &alpha());
        }
    }
    daemon.expect(&ALPHA_CAME);
    let call_kb = call().data().len() as u64 / 1024;
    let growth_kb = daemon.process.statistic("VmHWM") - before_kb;
    assert!(growth_kb < 2048 + 4 * call_kb, "grew by {growth_kb} kB");
    assert_eq!(daemon.process.statistic("Threads"), 1);
}

#[test]
fn a_flood_of_rescan_leaves_hotplug_served_and_memory_bounded() {
    flood(5000, || Client::message("", "Manager.Rescan", &()));
}

#[test]
fn a_flood_of_decode_leaves_hotplug_served_and_memory_bounded() {
    flood(1000, || Client::message("", "Manager.Decode", &INVECAS));
}

#[test]
fn a_flood_of_oversized_calls_is_not_kept() {
    let text = "x".repeat(4 << 20);
    flood(30, || Client::message("", "Manager.GetMonitor", &text));
}

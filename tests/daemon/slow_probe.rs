//! A probe blocks every read of `edid` on its card.

use edidd_rig::Client;

use super::*;

const OTHER: &str = "card1-DP-3";

#[test]
fn only_rescan_waits_for_a_probe_and_another_card_signals_meanwhile() {
    let rig = rig();
    rig.add_card(1, &["DP-3"]);
    rig.set(DP2, "connected", &beta());
    let daemon = rig.start(&[]);
    rig.set(DP1, "connected", &alpha());
    let mut probe = rig.start_probe(DP1);
    rig.hotplug(DP1);
    probe.wait_for_reader();

    let rescan = Client::message("", "Manager.Rescan", &());
    daemon.send(&rescan);
    assert_eq!(daemon.text(DP2, "Monitor.Id"), "DEL-BETA-B8");
    assert_eq!(daemon.get_monitor("B8").unwrap(), "card0_DP_2");
    assert!(rig.edidctl(&["show", "DP-2"]).stdout.contains("DEL-BETA-B8"));
    rig.set(OTHER, "connected", &edidd_rig::edid::monitor("GAMMA", "C9"));
    rig.overflow();
    assert_eq!(daemon.wait_for("connected"), "connected card1_DP_3 DEL-GAMMA-C9");

    drop(probe);
    daemon.reply_to(&rescan).unwrap();
    assert_eq!(daemon.take_signals(), ALPHA_CAME);
}

#[test]
fn a_monitor_that_is_back_within_the_grace_time_outlasts_the_probe_that_finds_it() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&["--disconnect-grace", "2s"]);
    rig.unplug(DP1);
    daemon.next_signal().unwrap();
    rig.write(DP1, "edid", alpha());
    let mut probe = rig.start_probe(DP1);
    rig.write(DP1, "status", "connected\n");
    rig.hotplug(DP1);
    probe.wait_for_reader();
    // This is the driver's delay, which is what is being tested.
    std::thread::sleep(std::time::Duration::from_millis(2200));
    drop(probe);
    daemon.expect(&["card0_DP_1 Connector: Status"]);
}

#[test]
fn the_thread_of_a_card_ends_with_it() {
    let rig = rig();
    rig.add_card(1, &["DP-3"]);
    let daemon = rig.start(&[]);
    assert_eq!(daemon.process.threads_named("card1"), 1);
    rig.remove(OTHER);
    rig.remove("card1");
    edidd_rig::until("it has ended", || daemon.process.threads_named("card1") == 0);
}

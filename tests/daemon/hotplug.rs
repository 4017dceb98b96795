//! Monitors, connectors and cards that come and go.

use std::time::Duration;

use edidd_rig::Source;
use edidd_rig::edid::{Builder, sealed};
use serde_json::json;

use super::*;

#[test]
fn monitors_present_at_start_are_there_with_the_name_and_signal_nothing() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    rig.set(HDMI, "unknown", &beta());
    rig.write(HDMI, "connector_id", "95\n");
    let daemon = rig.start(&[]);
    assert_eq!(daemon.get("", "Manager.Monitors"), json!(["card0_DP_1", "card0_HDMI_A_1"]));
    assert_eq!(
        daemon.get("", "Manager.Connectors"),
        json!(["card0_DP_1", "card0_DP_2", "card0_HDMI_A_1"])
    );
    assert_eq!(
        daemon.objects()["card0_HDMI_A_1"]["Connector"],
        json!({
            "Name": "HDMI-A-1", "Card": "card0", "Type": "HDMI-A", "Driver": "i915", "Status": "unknown",
            "Builtin": false, "Port": "pci-0000:00:02.0/HDMI-A-1", "EdidSource": "sysfs", "I2cBus": "", "Error": "",
            "Overridden": false, "ConnectorId": 95, "Disconnects": 0, "DisconnectTimesUs": [],
        })
    );
    daemon.expect(&[]);
}

#[test]
fn plugging_and_unplugging_signal_and_log_once_each() {
    let rig = rig();
    let daemon = rig.start(&[]);
    rig.plug(DP1, &alpha());
    daemon.expect(&ALPHA_CAME);
    assert_eq!(daemon.get(DP1, "Monitor.Edid"), json!(alpha()));
    rig.unplug(DP1);
    daemon.expect(&ALPHA_LEFT);
    assert_eq!(
        daemon.stop(),
        [
            "INFO card0-DP-1: connected: Dell ALPHA (DEL-ALPHA-A7)",
            "INFO card0-DP-1: disconnected: Dell ALPHA (DEL-ALPHA-A7)"
        ]
    );
}

#[test]
fn an_old_edid_in_sysfs_does_not_keep_an_unplugged_monitor() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    rig.set(DP1, "disconnected", &alpha());
    rig.hotplug(DP1);
    daemon.expect(&ALPHA_LEFT);
}

#[test]
fn swapping_monitors_signals_disconnect_then_connect() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    rig.plug(DP1, &beta());
    daemon.expect(&ALPHA_BECAME_BETA);
}

#[test]
fn new_bytes_of_the_same_monitor_signal_only_what_differs() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    let mut later = alpha();
    later[17] += 1;
    rig.plug(DP1, &sealed(later));
    daemon.expect(&[
        "card0_DP_1 Monitor: Edid,EdidHash,Token,Year",
        "changed card0_DP_1 DEL-ALPHA-A7",
    ]);
    assert_eq!(daemon.get(DP1, "Monitor.Year"), 2021);
}

#[test]
fn an_event_that_changes_nothing_signals_and_logs_nothing() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    rig.hotplug(DP1);
    daemon.rescan();
    daemon.expect(&[]);
    assert_eq!(daemon.stop(), [""; 0]);
}

#[test]
fn sysfs_that_catches_up_two_seconds_after_the_only_event_is_noticed() {
    let rig = rig();
    let daemon = rig.start(&[]);
    rig.hotplug(DP1);
    daemon.expect(&[]);
    // This is the driver's delay, which is what is being tested.
    std::thread::sleep(Duration::from_secs(2));
    rig.set(DP1, "connected", &alpha());
    daemon.expect(&ALPHA_CAME);
}

#[test]
fn an_mst_connector_comes_and_goes_and_ports_stay_fixed() {
    let rig = rig();
    let daemon = rig.start(&[]);
    rig.add_connector("card0-DP-7");
    rig.announce("card0-DP-7");
    daemon.expect(&["card0_DP_7 +Connector", "Manager: Connectors"]);
    rig.add_connector("card0-DP-8");
    rig.announce("card0-DP-8");
    daemon.expect(&["card0_DP_8 +Connector", "Manager: Connectors"]);
    rig.plug("card0-DP-7", &alpha());
    daemon.wait_for("connected card0_DP_7");

    rig.remove("card0-DP-7");
    daemon.expect(&[
        "card0_DP_7 -Monitor,Connector",
        "Manager: Connectors,Displays,Monitors",
        "disconnected card0_DP_7 DEL-ALPHA-A7",
    ]);
    assert_eq!(daemon.get("card0-DP-8", "Connector.Port"), "pci-0000:00:02.0/DP-4");
    rig.add_connector("card0-DP-9");
    daemon.rescan();
    assert_eq!(daemon.get("card0-DP-9", "Connector.Port"), "pci-0000:00:02.0/DP-3");
}

#[test]
fn a_second_card_comes_and_goes_and_its_ports_count_from_one() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    daemon.process.signal(edidd_rig::SIGSTOP);
    rig.add_card(1, &["DP-3"]);
    rig.set("card1-DP-3", "connected", &beta());
    rig.announce("card1");
    daemon.process.signal(edidd_rig::SIGCONT);
    daemon.expect(&[
        "card1_DP_3 +Connector,Monitor",
        "Manager: Connectors,Displays,Monitors",
        "connected card1_DP_3 DEL-BETA-B8",
    ]);
    assert_eq!(daemon.get("card1-DP-3", "Connector.Port"), "pci-0000:00:03.0/DP-1");

    rig.remove("card1-DP-3");
    rig.remove("card1");
    daemon.expect(&[
        "card1_DP_3 -Monitor,Connector",
        "Manager: Connectors,Displays,Monitors",
        "disconnected card1_DP_3 DEL-BETA-B8",
    ]);
    assert_eq!(daemon.get("", "Manager.Monitors"), json!(["card0_DP_1"]));
}

#[test]
fn ports_have_the_form_of_id_path() {
    let rig = bare_rig();
    let soc = rig.device("platform/soc", "bus/platform");
    rig.add_card_on(&rig.device(soc.join("gpu"), "bus/platform"), 0, &["DSI-1"]);
    let host = rig.device("pci0000:00/0000:00:14.0", "bus/pci");
    let hub = rig.device(rig.device(host.join("usb3"), "bus/usb").join("3-2"), "bus/usb");
    rig.add_card_on(&rig.device(hub.join("3-2:1.0"), "bus/usb"), 1, &["DVI-I-1"]);
    let bridge = rig.device("pci0000:00/0000:00:01.0", "bus/pci");
    rig.add_card_on(&rig.device(bridge.join("0000:01:00.0"), "bus/pci"), 2, &["DP-10", "DP-9"]);
    rig.set("card0-DSI-1", "connected", &alpha());

    let daemon = rig.start(&[]);
    assert_eq!(daemon.get("card0-DSI-1", "Connector.Port"), "platform-gpu/DSI-1");
    assert_eq!(
        daemon.get("card1-DVI-I-1", "Connector.Port"),
        "pci-0000:00:14.0-usb-0:2:1.0/DVI-I-1"
    );
    assert_eq!(daemon.get("card2-DP-10", "Connector.Port"), "pci-0000:01:00.0/DP-2");
    assert_eq!(daemon.get("card0-DSI-1", "Connector.Builtin"), true);
    assert_eq!(daemon.get("card0-DSI-1", "Monitor.DisplayName"), "Built-in display");
}

#[test]
fn new_bytes_under_a_stale_status_are_a_change_until_the_probe_finds_the_monitor_gone() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    let mut other = alpha();
    other[23] += 1;
    rig.plug(DP1, &edidd_rig::edid::sealed(other));
    daemon.wait_for("changed card0_DP_1 DEL-ALPHA-A7");
    rig.write(DP1, "status", "disconnected\n");
    daemon.expect(&ALPHA_LEFT);
}

#[test]
fn the_driver_of_a_virtio_card_is_not_its_transport() {
    let rig = bare_rig();
    let transport = rig.device("pci0000:00/0000:00:03.0", "bus/pci");
    rig.bind(&transport, "virtio-pci");
    rig.bind(&rig.device(transport.join("virtio0"), "bus/virtio"), "virtio_gpu");
    rig.add_card_on(&transport, 0, &["Virtual-1"]);
    let daemon = rig.start(&[]);
    assert_eq!(daemon.get("card0-Virtual-1", "Connector.Driver"), "virtio_gpu");
    assert_eq!(daemon.get("card0-Virtual-1", "Connector.Port"), "pci-0000:00:03.0/Virtual-1");
}

#[test]
fn twins_with_no_serial_are_ambiguous_while_both_are_there() {
    let twin = Builder::new().serial_number(0x0101_0101).text(1, 0xfc, b"TWIN").build();
    let rig = rig();
    rig.set(DP2, "connected", &twin);
    let daemon = rig.start(&[]);
    rig.plug(DP1, &twin);
    let other = "card0_DP_2 Monitor: Ambiguous";
    daemon.expect(&[
        PLUGGED,
        "card0_DP_1 +Monitor",
        other,
        MONITORS,
        "connected card0_DP_1 DEL-TWIN-4321",
    ]);
    assert_eq!([DP1, DP2].map(|twin| daemon.get(twin, "Monitor.Ambiguous")), [true, true]);

    let (name, message) = daemon.get_monitor("DEL-TWIN-4321").unwrap_err();
    assert_eq!(name, "org.edidd.Edid1.Error.Ambiguous");
    assert!(message.contains(DP1) && message.contains(DP2), "{message}");
    assert_eq!(daemon.get_monitor("pci-0000:00:02.0/DP-2").unwrap(), "card0_DP_2");

    rig.unplug(DP1);
    daemon.expect(&[
        "card0_DP_1 -Monitor",
        UNPLUGGED,
        other,
        MONITORS,
        "disconnected card0_DP_1 DEL-TWIN-4321",
    ]);
    assert_eq!(daemon.get(DP2, "Monitor.Ambiguous"), false);
}

#[test]
fn the_tiles_of_one_panel_are_no_twins() {
    let tile = |column| Builder::new().serial_number(77).tile(column, 77).build();
    let rig = rig();
    rig.set(DP1, "connected", &tile(1));
    rig.set(DP2, "connected", &tile(0));
    let daemon = rig.start(&[]);
    assert_eq!([DP1, DP2].map(|tile| daemon.get(tile, "Monitor.Ambiguous")), [false, false]);
    assert_eq!(daemon.get_monitor("77").unwrap(), "card0_DP_2");
    assert_eq!(daemon.get_monitor("DP-1").unwrap(), "card0_DP_1");

    rig.plug(HDMI, &tile(1));
    daemon.wait_for("connected");
    assert!(daemon.get_monitor("77").unwrap_err().0.ends_with("Ambiguous"));
}

#[test]
fn a_name_with_nul_and_control_bytes_is_published_clean() {
    let rig = rig();
    let daemon = rig.start(&[]);
    rig.plug(
        DP1,
        &Builder::new().text(1, 0xfc, b"A\x1b[2J\x07\x82\0hid").text(2, 0xff, b"\0X").build(),
    );
    daemon.expect(&[
        PLUGGED,
        "card0_DP_1 +Monitor",
        MONITORS,
        "connected card0_DP_1 DEL-A_2J-4321",
    ]);
    assert_eq!(daemon.get(DP1, "Monitor.Model"), "A[2Jé");
    assert!(!daemon.stop().concat().contains(char::is_control));
}

#[test]
fn a_machine_with_no_drm_is_served_until_a_card_comes() {
    let rig = bare_rig();
    let daemon = rig.start(&[]);
    assert_eq!(daemon.objects(), json!({}));
    daemon.expect(&[]);
    rig.add_card(0, &["VGA-1"]);
    rig.announce("card0");
    daemon.expect(&["card0_VGA_1 +Connector", "Manager: Connectors"]);
    assert_eq!(daemon.stop(), [""; 0]);
}

#[test]
fn a_bad_edid_gets_a_reason_and_costs_only_its_connector() {
    let rig = rig();
    rig.set(DP2, "connected", &beta());
    let daemon = rig.start(&["--i2c", "off"]);
    let oversized = [alpha(), vec![7; 40_000]].concat();
    for (edid, reason) in
        [(&[][..], "sysfs has no EDID"), (&[0x55; 128], "header"), (&oversized, "too large")]
    {
        rig.plug(DP1, edid);
        daemon.wait_for("card0_DP_1 Connector: Error");
        assert!(daemon.text(DP1, "Connector.Error").contains(reason), "{reason}");
        assert_eq!(daemon.get("", "Manager.Monitors"), json!(["card0_DP_2"]));
    }
    rig.plug(DP1, &alpha());
    daemon.expect(&[
        "card0_DP_1 Connector: EdidSource,Error",
        "card0_DP_1 +Monitor",
        MONITORS,
        ALPHA_CAME[3],
    ]);
}

/// A card that has had no event has no follow-up reads, so only the stimulus can reveal the monitor.
fn after_quiet_plug(stimulus: impl Fn(&Rig)) {
    let rig = bare_rig();
    let daemon = rig.start(&[]);
    rig.add_card(0, &["DP-1"]);
    rig.set(DP1, "connected", &alpha());
    daemon.expect(&[]);
    stimulus(&rig);
    daemon.expect(&[
        "card0_DP_1 +Connector,Monitor",
        "Manager: Connectors,Displays,Monitors",
        ALPHA_CAME[3],
    ]);
}

#[test]
fn a_wake_up_with_no_event_reads_everything() {
    after_quiet_plug(|rig| rig.overflow());
}

#[test]
fn the_events_of_udevd_alone_and_of_the_kernel_alone_are_enough() {
    for source in [Source::Udevd, Source::Kernel] {
        after_quiet_plug(|rig| {
            rig.source.set(source);
            rig.hotplug(DP1);
        });
    }
}

fn seat_changed(property: &str) -> zbus::Message {
    let (path, interface) =
        ("/org/freedesktop/login1/seat/seat0", "org.freedesktop.DBus.Properties");
    let changed = std::collections::HashMap::from([(property, zbus::Variant::from("2"))]);
    let body = ("org.freedesktop.login1.Seat", changed, Vec::<&str>::new());
    zbus::Message::signal(path, interface, "PropertiesChanged").build(&body).unwrap()
}

#[test]
fn resume_a_new_session_and_another_active_one_read_everything() {
    let session = ("2", zbus::ObjectPath::try_from("/org/freedesktop/login1/session/_32").unwrap());
    for signal in [
        prepare_for_sleep().build(&false).unwrap(),
        logind_signal("SessionNew").build(&session).unwrap(),
        seat_changed("ActiveSession"),
    ] {
        after_quiet_plug(|rig| from_logind(rig, &signal));
    }
}

#[test]
fn forged_or_other_signals_and_the_events_of_other_subsystems_read_nothing() {
    let rig = bare_rig();
    let daemon = rig.start(&[]);
    rig.add_card(0, &["DP-1"]);
    daemon.send(&prepare_for_sleep().destination(edidd_rig::NAME).build(&false).unwrap());
    daemon.send(&prepare_for_sleep().build(&false).unwrap());
    daemon.send(&seat_changed("ActiveSession"));
    from_logind(&rig, &seat_changed("IdleHint"));
    from_logind(&rig, &prepare_for_sleep().build(&true).unwrap());
    rig.source.set(Source::Kernel);
    rig.event("change", &rig.device("LNXSYSTM:00/BAT0", "class/power_supply"), "power_supply");
    daemon.expect(&[]);
}

#[test]
fn the_kernels_events_of_other_devices_never_reach_the_daemon() {
    let rig = rig();
    let daemon = rig.start(&[]);
    rig.source.set(Source::Kernel);
    // It reads nothing now, so the socket is empty only if nothing is let in.
    daemon.process.signal(edidd_rig::SIGSTOP);
    for depth in [1, 10, 30] {
        let device = rig.device("0000:00:14.0/".repeat(depth) + "usb1", "bus/usb");
        rig.event("add", &device, "usb");
    }
    rig.wait_until_heard();
    daemon.process.signal(edidd_rig::SIGCONT);
    rig.plug(DP1, &alpha());
    daemon.expect(&ALPHA_CAME);
}

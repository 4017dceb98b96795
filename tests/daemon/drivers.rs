//! Sysfs as each driver fills it while nothing probes.

use std::time::{Duration, Instant};

use edidd_rig::edid::SONY_TV;
use edidd_rig::{Daemon, Eeprom};
use serde_json::json;

use super::*;

#[test]
fn a_port_that_needs_no_edid_has_no_error_and_logs_nothing() {
    for (driver, short, status) in BARE {
        let (rig, name) = (bare_rig(), format!("card0-{short}"));
        rig.add_card_of(driver, 0, &[short]);
        rig.set(&name, status, &[]);
        if short == "VGA-1" {
            rig.add_ddc(&name, "nobody");
        }
        let daemon = rig.start(&[]);
        assert_eq!(daemon.get(&name, "Connector.Error"), "", "{driver}");
        assert_eq!(daemon.stop(), [""; 0]);
    }
}

#[test]
fn an_override_wins_over_ddc_even_when_it_is_cut_short() {
    let rig = rig();
    let eeprom = rig.add_ddc(DP1, "ddc");
    eeprom.state().forbidden = true;
    let daemon = rig.start(&[]);
    rig.set_edid_firmware("DP-1:edid/tv.bin");
    rig.plug(DP1, &SONY_TV[..128]);
    daemon.wait_for("connected card0_DP_1 SNY");
    daemon.rescan();
    assert_eq!(daemon.get(DP1, "Monitor.Edid"), json!(SONY_TV[..128]));
    assert_eq!([DP1, DP2].map(|name| daemon.get(name, "Connector.Overridden")), [true, false]);

    rig.set(DP1, "connected", SONY_TV);
    daemon.wait_for("changed");
    rig.set_edid_firmware("");
    rig.hotplug(DP1);
    daemon.expect(&["card0_DP_1 Connector: Overridden"]);
}

#[test]
fn one_event_causes_at_most_15_transfers_on_a_bus_with_nobody_on_it() {
    use edidd_rig::{EIO, ENXIO, EREMOTEIO, ETIMEDOUT};
    let rig = rig_of("radeon");
    rig.add_connector("card0-DVI-I-1");
    rig.add_connector("card0-VGA-1");
    let names = [DP1, DP2, HDMI, "card0-VGA-1"];
    let mut buses = names.map(|name| rig.add_ddc(name, "empty")).to_vec();
    buses.push(rig.add_aux(DP1));
    rig.share_ddc("card0-DVI-I-1", "card0-VGA-1");
    for (bus, errno) in buses.iter().zip([EIO, ENXIO, EREMOTEIO, EIO, ETIMEDOUT]) {
        bus.state().errno = Some(errno);
    }
    let daemon = rig.start(&[]);
    names.iter().chain(&["card0-DVI-I-1"]).for_each(|name| rig.set(name, "connected", &[]));
    rig.hotplug(DP1);
    daemon.wait_for("card0_DP_1 Connector: Error");
    daemon.wait_until_idle();
    let counts: Vec<_> = buses.iter().map(|bus| bus.blocks_read().len()).collect();
    assert!(counts.iter().all(|count| (4..=15).contains(count)), "{counts:?}");

    // The next event has transfers of its own.
    buses[3].load(&alpha());
    rig.hotplug(DP1);
    daemon.wait_for("connected card0_VGA_1");
}

/// Alpha was plugged into a bridge and probed, and has left. Sysfs keeps its bytes.
fn after_alpha_on_a_bridge(driver: &str, story: impl Fn(&Rig, &Eeprom, &Daemon)) {
    let rig = rig_of(driver);
    let eeprom = rig.add_ddc(DP1, "DesignWare HDMI");
    eeprom.state().errno = Some(edidd_rig::EIO);
    eeprom.load(&alpha());
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    eeprom.state().contents = None;
    rig.set(DP1, "disconnected", &alpha());
    rig.hotplug(DP1);
    daemon.expect(&ALPHA_LEFT);
    story(&rig, &eeprom, &daemon);
}

#[test]
fn a_swap_on_a_bridge_never_announces_the_old_monitor() {
    for driver in ["imx-drm", "rockchip-drm", "meson-drm", "sun4i-drm", "a-driver-with-no-row"] {
        after_alpha_on_a_bridge(driver, |rig, eeprom, daemon| {
            eeprom.load(&beta());
            rig.plug(DP1, &alpha());
            assert_eq!(daemon.wait_for("connected"), "connected card0_DP_1 DEL-BETA-B8");
            // Nor does DDC's silence bring it back.
            eeprom.state().contents = None;
            daemon.rescan();
            daemon.expect(&[]);
            rig.set(DP1, "connected", &beta());
            daemon.expect(&["card0_DP_1 Connector: EdidSource"]);
        });
    }
}

#[test]
fn slow_ddc_is_waited_for_on_a_bridge() {
    after_alpha_on_a_bridge("imx-drm", |rig, eeprom, daemon| {
        eeprom.load(&beta());
        eeprom.state().hangs_after = Some(0);
        rig.plug(DP1, &alpha());
        daemon.expect(&["card0_DP_1 Connector: Error,Status"]);
        eeprom.release();
        assert_eq!(daemon.wait_for("connected"), "connected card0_DP_1 DEL-BETA-B8");
    });
}

#[test]
fn a_bridge_gives_sysfs_when_ddc_agrees_or_is_silent() {
    for contents in [Some(alpha()), None] {
        after_alpha_on_a_bridge("imx-drm", |rig, eeprom, daemon| {
            eeprom.state().contents = contents.clone();
            rig.plug(DP1, &alpha());
            daemon.expect(&ALPHA_CAME);
            assert_eq!(daemon.get(DP1, "Connector.EdidSource"), "sysfs");
        });
    }
}

#[test]
fn a_bridge_that_is_overridden_is_not_asked() {
    after_alpha_on_a_bridge("imx-drm", |rig, eeprom, daemon| {
        eeprom.state().forbidden = true;
        rig.set_edid_firmware("edid/alpha.bin");
        rig.plug(DP1, &alpha());
        assert_eq!(daemon.wait_for("connected"), ALPHA_CAME[3]);
        daemon.rescan();
    });
}

#[test]
fn a_bridge_that_was_swapped_before_the_start_or_with_no_unplug_shows_the_new_monitor() {
    let rig = rig_of("rockchip-drm");
    let eeprom = rig.add_ddc(DP1, "rk3x-i2c");
    rig.set(DP1, "connected", SONY_TV);
    eeprom.load(&alpha());
    let daemon = rig.start(&[]);
    eeprom.load(&beta());
    rig.hotplug(DP1);
    daemon.expect(&ALPHA_BECAME_BETA);
}

const ALPHA_CAME_UNPROBED: [&str; 4] =
    ["card0_DP_1 Connector: EdidSource", ALPHA_CAME[1], MONITORS, ALPHA_CAME[3]];
const ALPHA_LEFT_UNPROBED: [&str; 4] = [
    ALPHA_LEFT[0],
    "card0_DP_1 Connector: DisconnectTimesUs,Disconnects,EdidSource",
    MONITORS,
    ALPHA_LEFT[3],
];

/// What amdgpu does at a plug and at an unplug.
fn store_edid(rig: &Rig, edid: &[u8]) {
    rig.write(DP1, "edid", edid);
    rig.hotplug(DP1);
}

fn amdgpu_with_alpha_over_ddc() -> (Rig, Eeprom) {
    let rig = rig_of("amdgpu");
    let eeprom = rig.add_ddc(DP1, "AMDGPU DM i2c hw bus 0");
    eeprom.load(&alpha());
    (rig, eeprom)
}

#[test]
fn amdgpu_with_nobody_probing_is_confirmed_over_ddc_and_gone_when_its_edid_empties() {
    let (rig, eeprom) = amdgpu_with_alpha_over_ddc();
    let daemon = rig.start(&[]);
    let plugged = Instant::now();
    store_edid(&rig, &alpha());
    daemon.expect(&ALPHA_CAME_UNPROBED);
    assert!(eeprom.state().transfers[0].1 >= plugged + Duration::from_secs(1));
    assert_eq!(daemon.get(DP1, "Connector.Status"), "disconnected");

    eeprom.state().contents = None;
    daemon.rescan();
    daemon.expect(&[]);
    store_edid(&rig, &[]);
    daemon.expect(&ALPHA_LEFT_UNPROBED);
}

#[test]
fn doctor_finds_nothing_stale_on_amdgpu() {
    let (rig, _) = amdgpu_with_alpha_over_ddc();
    rig.add_ddc(DP2, "AMDGPU DM i2c hw bus 1");
    rig.add_ddc(HDMI, "AMDGPU DM i2c hw bus 2");
    rig.set(DP1, "connected", &alpha());
    rig.put("proc/sys/kernel/osrelease", "7.3.0\n");
    let _daemon = rig.start(&[]);
    assert_eq!(rig.edidctl(&["doctor", "--json"]).ok().stdout, "");
}

#[test]
fn the_port_that_a_dock_is_plugged_into_is_no_monitor() {
    let (rig, _) = amdgpu_with_alpha_over_ddc();
    rig.add_ddc(DP2, "AMDGPU DM i2c hw bus 1").load(&beta());
    rig.write(DP1, "edid", alpha());
    rig.write(DP2, "edid", beta());
    rig.dock("card0-DP-3", &alpha());
    assert_eq!(rig.start(&[]).get("", "Manager.Monitors"), json!(["card0_DP_2", "card0_DP_3"]));
    let advice = rig.edidctl(&["doctor", "DP-1", "--json"]).stdout;
    assert!(advice.contains("a dock is plugged into") && !advice.contains("video="), "{advice}");
}

#[test]
fn the_bus_of_a_displaylink_dock_is_left_alone() {
    let rig = rig_of("evdi");
    rig.add_ddc(DP1, "DisplayLink I2C Adapter").state().forbidden = true;
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    daemon.rescan();
    assert_eq!(
        [daemon.get(DP1, "Connector.I2cBus"), daemon.get(DP1, "Connector.EdidSource")],
        ["", "sysfs"]
    );
}

#[test]
fn where_the_driver_does_not_tell_whether_a_screen_is_lit_we_do_not_call_it_dark() {
    for (driver, short) in
        [("nvidia", "DP-1"), ("nv_platform", "DP-1"), ("msm", "eDP-1"), ("rockchip-drm", "eDP-1")]
    {
        let (rig, name) = (bare_rig(), format!("card0-{short}"));
        rig.add_card_of(driver, 0, &[short, "DP-2"]);
        rig.set(&name, "connected", &alpha());
        rig.write(&name, "enabled", if short == "eDP-1" { "enabled\n" } else { "disabled\n" });
        rig.write(&name, "dpms", "Off\n");
        let daemon = rig.start(&[]);
        let is_lit = |name| {
            daemon.call(name, "Connector.IsLit", &()).unwrap().body().deserialize() == Ok(true)
        };
        let lit = || {
            json!(Vec::from_iter(
                rig.edidctl(&["list", "--all", "--json"])
                    .json()
                    .iter()
                    .map(|it| it["connector"]["lit"].clone())
            ))
        };
        assert_eq!([is_lit(&name), is_lit(DP2)], [true, false], "{driver}");
        assert_eq!(
            lit(),
            if short == "DP-1" { json!([null, false]) } else { json!([false, null]) }
        );
        assert!(!rig.edidctl(&["show"]).stdout.contains("not lit"));
        if short == "DP-1" {
            assert!(rig.edidctl(&["doctor"]).stdout.contains("Xorg"));
            rig.light(DP2);
            assert_eq!(lit(), json!([false, true]));
        }
    }
}

#[test]
fn a_port_has_no_automatic_number_and_an_override_that_was_stored_with_one_still_fits() {
    let rig = bare_rig();
    rig.add_card_on(&rig.device("platform/mediatek-drm.7.auto", "bus/platform"), 0, &["HDMI-A-1"]);
    let stored =
        std::fs::read_to_string("tests/data/overrides/platform-testcard_HDMI-A-1.conf").unwrap();
    rig.put(
        "system/etc/edidd/overrides/a.conf",
        stored.replace("testcard", "mediatek-drm.12.auto"),
    );
    let listed = edidd_rig::finish(rig.administrator().args(["override", "list", "--json"]), b"")
        .ok()
        .json();
    assert_eq!(
        [&listed[0]["source"], &listed[0]["port"]],
        [HDMI, "platform-mediatek-drm/HDMI-A-1"]
    );
}

#[test]
fn the_daemon_does_not_publish_the_moment_in_which_an_override_is_lifted() {
    let rig = rig();
    rig.set(DP1, "connected", &beta());
    let mut command = rig.as_root("edidd");
    let daemon = rig.start_with(&mut command);
    rig.put("system/run/edidd/lifted", "");
    let mut probe = rig.start_probe(DP2);
    rig.write(DP2, "status", "connected\n");
    rig.plug(DP1, &alpha());
    // The daemon reads the second connector after the first.
    probe.wait_for_reader();
    rig.set(DP1, "connected", &beta());
    drop(probe);
    edidd_rig::until("the scan is waiting", || daemon.process.is_sleeping("card0"));
    std::fs::remove_file(rig.root().join("system/run/edidd/lifted")).unwrap();
    daemon.rescan();
    assert_eq!(daemon.get(DP1, "Connector.Disconnects"), 0);
}

#[test]
fn amdgpu_under_a_desktop_gets_no_i2c_traffic() {
    let (rig, eeprom) = amdgpu_with_alpha_over_ddc();
    eeprom.state().forbidden = true;
    let daemon = rig.start(&[]);
    store_edid(&rig, &alpha());
    daemon.expect(&[]);
    rig.write(DP1, "status", "connected\n");
    daemon.expect(&ALPHA_CAME);
    store_edid(&rig, &[]);
    daemon.expect(&ALPHA_LEFT_UNPROBED);
    rig.write(DP1, "status", "disconnected\n");
    daemon.expect(&["card0_DP_1 Connector: Status"]);
    daemon.rescan();
}

#[test]
fn amdgpu_that_stays_connected_loses_its_monitor_and_finds_one_that_it_refuses() {
    let (rig, eeprom) = amdgpu_with_alpha_over_ddc();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    store_edid(&rig, &[]);
    daemon.expect(&ALPHA_LEFT_UNPROBED);
    daemon.rescan();
    daemon.expect(&[]);

    let mut refused = beta();
    refused[127] ^= 1;
    eeprom.load(&refused);
    rig.hotplug(DP1);
    daemon.wait_for("connected card0_DP_1 DEL-BETA-B8");
    assert!(
        daemon.stop().iter().all(|line| line.starts_with("INFO") || line.contains("is damaged"))
    );
}

#[test]
fn amdgpu_that_lagged_before_the_start_has_its_monitor_in_the_first_answer() {
    let (rig, _) = amdgpu_with_alpha_over_ddc();
    rig.write(DP1, "edid", alpha());
    assert_eq!(rig.edidctl(&["list", "--json"]).ok().json().len(), 1);
    assert_eq!(rig.start(&[]).get("", "Manager.Monitors"), json!(["card0_DP_1"]));
}

#[test]
fn new_bytes_that_ddc_cannot_confirm_publish_nothing() {
    for (driver, has_bus, i2c) in
        [("virtio_gpu", false, "fallback"), ("amdgpu", true, "fallback"), ("amdgpu", true, "off")]
    {
        let rig = rig_of(driver);
        has_bus.then(|| rig.add_ddc(DP1, "nobody"));
        let daemon = rig.start(&["--i2c", i2c]);
        store_edid(&rig, &alpha());
        daemon.settled_signals();
        daemon.rescan();
        assert_eq!(daemon.get("", "Manager.Monitors"), json!([]));
        assert_eq!(daemon.stop(), [""; 0]);
    }
}

#[test]
fn a_write_to_status_starts_the_scans_again() {
    let rig = rig();
    let daemon = rig.start(&[]);
    rig.add_card(1, &["DP-3"]);
    rig.announce("card1");
    daemon.wait_until_idle();
    for (name, edid) in [(DP1, alpha()), ("card1-DP-3", beta())] {
        std::fs::write(rig.folder(name).join("status"), "connected\n").unwrap();
        daemon.wait_for(&format!("{} Connector: Error", name.replace('-', "_")));
        // Only a follow-up scan can find this.
        rig.write(name, "edid", edid);
        daemon.wait_for("connected");
    }
}

#[test]
fn virtio_that_nothing_has_probed_shows_no_monitor_on_a_later_head() {
    let rig = bare_rig();
    rig.add_card_of("virtio_gpu", 0, &["Virtual-2", "Virtual-3"]);
    rig.set("card0-Virtual-2", "unknown", &alpha());
    rig.set("card0-Virtual-3", "unknown", &alpha());
    assert_eq!(rig.start(&[]).get("", "Manager.Monitors"), json!(["card0_Virtual_2"]));
}

#[test]
fn a_port_that_an_override_forces_on_keeps_its_monitor_when_its_status_goes_stale() {
    let rig = rig();
    rig.set_edid_firmware("DP-1:edidd/card0-DP-1-forced-0123abcd.bin");
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    rig.write(DP1, "status", "disconnected\n");
    rig.hotplug(DP1);
    daemon.expect(&[]);
    // A force of `off` also clears the EDID.
    rig.unplug(DP1);
    daemon.expect(&ALPHA_LEFT);
}

//! `edidctl probe` and its service. Here `status` is a plain file, which keeps the word written.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixDatagram;

use edidd_rig::{Process, finish};
use serde_json::json;

use super::*;

fn written(rig: &Rig, connector: &str) -> String {
    fs::read_to_string(rig.folder(connector).join("status")).unwrap()
}

const UNTOUCHED: &str = "disconnected\n";

#[test]
fn probe_detects_where_debugfs_shows_no_force_and_says_what_it_left_alone() {
    let rig = rig();
    for (name, force) in [("DP-1", "unspecified"), ("DP-2", "digital"), ("HDMI-A-1", "off")] {
        rig.put(&format!("sys/kernel/debug/dri/0/{name}/force"), format!("{force}\n"));
    }
    let run = rig.edidctl(&["probe"]).ok();
    assert!(run.stdout.contains("forced off, so it was left alone"), "{}", run.stdout);
    assert_eq!([DP1, DP2, HDMI].map(|name| written(&rig, name)), ["detect", UNTOUCHED, UNTOUCHED]);
    assert_eq!(
        rig.edidctl(&["probe", "--json", "DP-2"]).ok().json(),
        [json!({"source": DP2, "label": "DP-2", "status": "disconnected", "force": "on-digital"})]
    );
}

#[test]
fn without_debugfs_probe_heeds_the_command_line_and_never_writes_detect() {
    let rig = rig();
    rig.put("proc/cmdline", "quiet video=DP-2:1920x1080@60e\n");
    assert!(rig.edidctl(&["probe", "DP-1", "DP-2"]).ok().stdout.contains("forced on"));
    assert_eq!([DP1, DP2, HDMI].map(|name| written(&rig, name)), ["reprobe", UNTOUCHED, UNTOUCHED]);
}

#[test]
fn probe_returns_once_the_daemon_has_the_result_even_over_ddc() {
    let rig = rig();
    let eeprom = rig.add_ddc(DP1, "ddc");
    eeprom.load(&alpha());
    let daemon = rig.start(&[]);
    rig.edidctl(&["probe", "DP-1"]).ok();
    assert_eq!(daemon.get("", "Manager.Monitors"), json!(["card0_DP_1"]));
}

#[test]
fn probe_says_that_it_needs_root_and_names_an_unknown_connector() {
    let rig = rig();
    fs::set_permissions(rig.folder(DP1).join("status"), Permissions::from_mode(0o444)).unwrap();
    let refused = finish(rig.unprivileged("edidctl").arg("probe"), b"");
    assert_eq!((refused.status, refused.stderr.lines().count()), (Some(2), 1));
    assert!(refused.stderr.contains("needs root"), "{}", refused.stderr);

    let unknown = rig.edidctl(&["probe", "DP-9", "DP-2"]);
    assert!(unknown.status == Some(2) && unknown.stderr.contains("DP-9"));
    assert_eq!(written(&rig, DP2), "reprobe");
}

fn start_service(rig: &Rig, flags: &[&str]) -> Process {
    let path = rig.root().join("notify");
    let systemd = UnixDatagram::bind(&path).unwrap();
    systemd.set_read_timeout(Some(edidd_rig::PATIENCE)).unwrap();
    let mut command = rig.command(rig.program("edidctl"));
    let service =
        Process::start(command.args(["probe", "--watch"]).args(flags).env("NOTIFY_SOCKET", path));
    systemd.recv(&mut [0; 64]).unwrap();
    service
}

/// Waits for a probe, and puts the status back as the kernel would.
#[track_caller]
fn expect_probe(rig: &Rig, connector: &str) {
    edidd_rig::until("it is probed", || written(rig, connector) == "reprobe");
    rig.write(connector, "status", UNTOUCHED);
}

#[test]
fn the_service_probes_at_start_and_after_lost_events_and_wakes_a_card_only_for_its_own_event() {
    const ASLEEP: &str = "card0-DP-1";
    const AWAKE: &str = "card1-DP-2";
    let rig = bare_rig();
    rig.add_card(0, &["DP-1"]);
    rig.add_card(1, &["DP-2"]);
    rig.write("card0", "device/power/runtime_status", "suspended\n");
    let _service = start_service(&rig, &[]);
    expect_probe(&rig, AWAKE);
    rig.overflow();
    expect_probe(&rig, AWAKE);
    rig.hotplug(AWAKE);
    expect_probe(&rig, AWAKE);
    assert_eq!(written(&rig, ASLEEP), UNTOUCHED);

    rig.hotplug(ASLEEP);
    expect_probe(&rig, ASLEEP);
    assert_eq!(written(&rig, AWAKE), UNTOUCHED);
}

#[test]
fn the_service_probes_for_no_event_but_a_hotplug() {
    const OTHER: &str = "card1-DP-2";
    let rig = bare_rig();
    rig.add_card(0, &["DP-1"]);
    rig.add_card(1, &["DP-2"]);
    let _service = start_service(&rig, &[]);
    [DP1, OTHER].into_iter().for_each(|connector| expect_probe(&rig, connector));
    for (field, action) in
        [("LEASE=1", "change"), ("SYNTH_UUID=0", "change"), ("SYNTH_UUID=0", "add")]
    {
        rig.event_with(field, action, &rig.folder("card0"), "drm");
    }
    // The cards are probed in order, so the first would have had its probe before the second.
    rig.hotplug(OTHER);
    expect_probe(&rig, OTHER);
    assert_eq!(written(&rig, DP1), UNTOUCHED);
}

#[test]
fn by_default_the_service_ends_if_no_driver_needs_it() {
    let rig = rig();
    rig.add_card_of("cirrus", 1, &["VGA-1"]);
    start_service(&rig, &["--if-needed"]).wait().ok();
    assert_eq!(written(&rig, DP1), UNTOUCHED);
}

#[test]
fn by_default_the_service_probes_only_where_nothing_else_has_and_spares_a_lit_screen_at_its_start()
{
    const LAST: &str = "card3-DP-9";
    let rig = rig_of("amdgpu");
    rig.add_card_of("tomorrow", 1, &["DP-4"]);
    rig.add_card_of("nvidia", 2, &["DP-5"]);
    rig.add_card_of("udl", 3, &["DP-9"]);
    let _buses = [DP2, "card1-DP-4"].map(|name| rig.add_ddc(name, "ddc"));
    [DP1, "card1-DP-4"].into_iter().for_each(|name| rig.light(name));
    rig.write("card2", "device/power/runtime_status", "suspended\n");
    let service = start_service(&rig, &["--if-needed"]);
    // The cards are looked at in order, so the last one's probe shows that the others have had none.
    let expect = |cards: &[&str]| {
        for card in cards {
            let line = service.error_line();
            assert!(line.contains(&format!("{card}: probed")), "{card} was due, and not: {line}");
        }
    };
    expect(&["card3"]);

    // A desktop has probed the first card, and DDC can tell what is on the second.
    rig.write(DP2, "modes", "1920x1080\n");
    rig.plug(DP2, &alpha());
    rig.plug("card1-DP-4", &alpha());
    rig.plug(LAST, &[]);
    expect(&["card3"]);

    rig.write(DP2, "edid", "");
    [DP2, "card1-DP-4", "card2-DP-5"].into_iter().for_each(|name| rig.hotplug(name));
    expect(&["card0", "card1", "card2"]);
}

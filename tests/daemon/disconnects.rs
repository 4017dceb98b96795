//! The count of disconnects, and what `doctor` makes of it.

use std::time::{SystemTime, UNIX_EPOCH};

use edidd_rig::Daemon;

use super::*;

fn now_us() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_micros() as u64
}

fn flap(rig: &Rig, daemon: &Daemon, times: usize) {
    for _ in 0..times {
        rig.unplug(DP1);
        daemon.settled_signals();
        rig.plug(DP1, &alpha());
        daemon.settled_signals();
    }
}

#[test]
fn each_loss_counts_within_the_grace_time_too_and_the_last_eight_have_their_times() {
    for grace in ["0s", "1h"] {
        let rig = rig();
        rig.set(DP1, "connected", &alpha());
        let daemon = rig.start(&["--disconnect-grace", grace]);
        flap(&rig, &daemon, 2);
        let start = now_us();
        flap(&rig, &daemon, 8);
        assert_eq!([DP1, DP2].map(|name| daemon.get(name, "Connector.Disconnects")), [10, 0]);
        let times: Vec<u64> =
            serde_json::from_value(daemon.get(DP1, "Connector.DisconnectTimesUs")).unwrap();
        assert!(times.len() == 8 && [&[start][..], &times, &[now_us()]].concat().is_sorted());

        let line: serde_json::Value =
            serde_json::from_str(&rig.edidctl(&["list", "--json"]).stdout).unwrap();
        assert_eq!(line["connector"]["disconnects"], 10);
        assert_eq!(line["connector"]["disconnect_times_us"], serde_json::json!(times));
        assert!(rig.edidctl(&["show"]).stdout.contains("lost its monitor 10 times"));
    }
}

#[test]
fn a_docks_port_keeps_its_count_under_a_new_name() {
    let rig = rig();
    let daemon = rig.start(&[]);
    for (name, count) in [("card0-DP-5", 0), ("card0-DP-6", 1), ("card0-DP-7", 2)] {
        rig.dock(name, &alpha());
        rig.announce(name);
        daemon.wait_for("connected");
        assert_eq!(daemon.get(name, "Connector.Disconnects"), count);
        rig.remove(name);
        daemon.wait_for("disconnected");
    }
}

#[test]
fn doctor_notes_flapping_from_the_fourth_loss() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    flap(&rig, &daemon, 3);
    assert!(!rig.edidctl(&["doctor", "--json"]).stdout.contains("flapping"));
    flap(&rig, &daemon, 1);
    let doctor = rig.edidctl(&["doctor", "--json"]);
    assert_eq!(doctor.status, Some(0));
    for words in [r#""code":"flapping""#, "monitor 4 times in 5 minutes", "input search"] {
        assert!(doctor.stdout.contains(words), "{}", doctor.stdout);
    }
}

#[test]
fn the_manuals_line_writes_a_text_file_for_prometheus() {
    let rig = bare_rig();
    rig.add_card(0, &["DP-1", "DP-2"]);
    rig.set(DP1, "connected", &alpha());
    rig.light(DP1);
    let daemon = rig.start(&[]);
    flap(&rig, &daemon, 2);

    let page = std::fs::read_to_string("docs/administration.md").unwrap();
    let line = page
        .split("```")
        .find(|block| block.contains("edidd.prom"))
        .unwrap()
        .strip_prefix("sh")
        .unwrap();
    let path = format!("{}:{}", rig.program("").display(), std::env::var("PATH").unwrap());
    edidd_rig::finish(
        rig.command("sh").args(["-c", line]).env("PATH", path).current_dir(rig.root()),
        b"",
    )
    .ok();
    assert_eq!(
        std::fs::read_to_string(rig.root().join("edidd.prom")).unwrap(),
        r#"edidd_monitor_present{port="pci-0000:00:02.0/DP-1",id="DEL-ALPHA-A7"} 1
edidd_monitor_present{port="pci-0000:00:02.0/DP-2",id=""} 0
edidd_lit{port="pci-0000:00:02.0/DP-1",id="DEL-ALPHA-A7"} 1
edidd_lit{port="pci-0000:00:02.0/DP-2",id=""} 0
edidd_disconnects_total{port="pci-0000:00:02.0/DP-1",id="DEL-ALPHA-A7"} 2
edidd_disconnects_total{port="pci-0000:00:02.0/DP-2",id=""} 0
"#
    );
}

#[test]
fn what_an_override_causes_is_no_loss() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    let count_after = |change: &dyn Fn()| {
        change();
        daemon.settled_signals();
        daemon.get(DP1, "Connector.Disconnects")
    };
    rig.set_edid_firmware("DP-1:edid/beta.bin");
    assert_eq!(count_after(&|| rig.plug(DP1, &beta())), 0);
    rig.set_edid_firmware("");
    assert_eq!(count_after(&|| rig.plug(DP1, &alpha())), 0);
    assert_eq!(count_after(&|| rig.plug(DP1, &beta())), 1);
}

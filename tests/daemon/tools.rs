//! `edidctl` and `busctl` against the daemon and the hardware.

use std::process::Command;

use edidd_rig::edid::SONY_TV;
use edidd_rig::{Process, SIGKILL, finish};
use serde_json::{Value, json};

use super::*;

fn shell(rig: &Rig, script: &str) -> Command {
    let mut command = Command::new("bash");
    rig.bus.attach(command.args(["-c", script]));
    command
}

#[test]
fn the_busctl_commands_of_the_readme_give_what_it_shows() {
    let rig = rig();
    rig.set(HDMI, "connected", SONY_TV);
    let _daemon = rig.start(&[]);
    let (monitors, calls): (Vec<_>, Vec<_>) = sessions("README.md")
        .concat()
        .into_iter()
        .filter(|(command, _)| command.starts_with("busctl"))
        .partition(|(command, _)| command.contains(" monitor "));
    assert_eq!((monitors.len(), calls.len()), (1, 1));
    for (command, shown) in calls {
        assert_eq!(finish(&mut shell(&rig, &command), b"").ok().stdout.trim(), shown);
    }

    let busctl = Process::start(&mut shell(&rig, &format!("exec {}", monitors[0].0)));
    // It says nothing until it sees something, so monitors come and go until it does.
    let mut seen = String::new();
    edidd_rig::until("busctl sees a monitor come", || {
        rig.plug(DP1, &alpha());
        _daemon.wait_for("connected");
        rig.unplug(DP1);
        _daemon.wait_for("disconnected");
        seen.extend(busctl.lines_so_far());
        seen.contains(
            &monitors[0].1.replace("HDMI_A_1", "DP_1").replace("SNY-SONY_TV-2C02", "DEL-ALPHA-A7"),
        )
    });
}

#[test]
fn list_gives_the_same_with_the_daemon_and_without() {
    let rig = rig();
    rig.set(HDMI, "connected", SONY_TV);
    rig.set(DP1, "connected", &[]);
    rig.add_ddc(DP1, "ddc").load(&alpha());
    let lists = || {
        [
            &["list", "--all", "--json"][..],
            &["--json"],
            &["show", "--json", "a7"],
            &["list", "--all"],
        ]
        .map(|args| rig.edidctl(args).ok())
    };
    let alone = lists();
    let _daemon = rig.start(&[]);
    assert_eq!(lists().map(|run| run.stdout), alone.each_ref().map(|run| run.stdout.clone()));

    let [all, monitors, shown, table] = alone;
    assert_eq!((all.json().len(), monitors.json().len()), (3, 2));
    assert_eq!(
        all.json()[1],
        json!({
            "source": DP2, "label": "DP-2", "sha256": null, "monitor": null, "warnings": [],
            "connector": {
                "name": "DP-2", "card": "card0", "type": "DP", "driver": "i915", "status": "disconnected", "builtin": false,
                "port": "pci-0000:00:02.0/DP-2", "edid_source": "", "i2c_bus": "", "error": "", "overridden": false,
                "ambiguous": false, "lit": false, "connector_id": 0, "disconnects": 0, "disconnect_times_us": [],
                "best_mode": null, "current_mode": null, "hdr_active": null, "vrr_active": null, "vrr_capable": null,
            },
        })
    );
    assert_eq!(
        (&shown.json()[0]["source"], &shown.json()[0]["connector"]["edid_source"]),
        (&json!("a7"), &json!("i2c"))
    );
    assert_eq!(
        table.stdout,
        "CONNECTOR  MONITOR        SIZE  MODE          SERIAL\n\
         DP-1       Dell ALPHA    27.0\"  1920x1080@60  A7\n\
         DP-2       disconnected\n\
         HDMI-A-1   Sony TV       40.0\"  1280x720@60\n"
    );
}

#[test]
fn watch_tells_of_each_change_and_outlives_the_daemon() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    let watch = Process::start(rig.command(rig.program("edidctl")).args(["watch", "--json"]));
    let next = || {
        let line: Value = serde_json::from_str(&watch.line()).unwrap();
        [&line["event"], &line["label"], &line["monitor"]["id"], &line["connector"]["status"]]
            .map(|text| text.as_str().unwrap())
            .join(" ")
    };
    assert_eq!(next(), "present DP-1 DEL-ALPHA-A7 connected");
    rig.plug(DP1, &beta());
    assert_eq!(
        [next(), next()],
        ["disconnected DP-1 DEL-ALPHA-A7 connected", "connected DP-1 DEL-BETA-B8 connected"]
    );

    daemon.process.signal(SIGKILL);
    assert!(watch.error_line().contains("the daemon has left"));
    rig.set(DP1, "disconnected", &[]);
    let _daemon = rig.start(&[]);
    assert_eq!(next(), "disconnected DP-1 DEL-BETA-B8 disconnected");
    rig.plug(DP2, &alpha());
    assert_eq!(next(), "connected DP-2 DEL-ALPHA-A7 connected");

    rig.bus.process.signal(SIGKILL);
    assert_eq!(watch.wait().status, Some(2));
}

#[test]
fn watch_and_rescan_need_the_daemon_and_say_so_in_one_line() {
    let rig = rig();
    for command in ["watch", "rescan"] {
        let no_daemon = rig.edidctl(&[command]);
        assert_eq!(
            (no_daemon.status, &*no_daemon.stderr),
            (Some(2), "edidctl: the daemon is not running on the system bus (start edidd)\n")
        );
        let no_bus = rig.edidctl(&[command, "--session"]);
        assert_eq!((no_bus.status, no_bus.stderr.lines().count()), (Some(2), 1));
    }
}

#[test]
fn dump_gives_the_kernels_bytes_or_those_of_ddc() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    rig.add_ddc(DP1, "ddc").load(&beta());
    assert_eq!(rig.edidctl(&["dump", "DP-1"]).ok().bytes, alpha());
    assert_eq!(rig.edidctl(&["dump", "--i2c", "a7"]).ok().bytes, beta());
    let empty = rig.edidctl(&["dump", "DP-2"]);
    assert_eq!((empty.status, &*empty.stderr), (Some(2), "edidctl: card0-DP-2 has no monitor\n"));
}

#[test]
fn only_a_bus_that_cannot_be_used_is_worth_a_message() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let [no_daemon, no_bus] =
        [&["list"][..], &["list", "--session"]].map(|args| rig.edidctl(args).ok());
    assert_eq!((&no_bus.stdout, &*no_daemon.stderr), (&no_daemon.stdout, ""));
    assert!(no_bus.stderr.starts_with("edidctl: cannot reach the session bus: "), "{no_bus:?}");
}

#[test]
fn a_tiled_panel_is_one_monitor_for_people_and_a_line_per_connector_in_json() {
    let tile = |column| {
        let half = edidd::edit::Change::AddMode("2560x2880@60:rb2".parse().unwrap());
        let edid = edidd_rig::edid::Builder::new().serial_number(77).tile(column, 77).build();
        edidd::edit::apply(&edid, &[half]).unwrap().bytes
    };
    let rig = rig();
    rig.set(DP2, "connected", &tile(0));
    let rows = || {
        rig.edidctl(&["list"]).ok().stdout.lines().skip(1).map(str::to_owned).collect::<Vec<_>>()
    };
    assert!(rows()[0].contains("1920x1080@60"));

    rig.set(DP1, "connected", &tile(1));
    assert_eq!(rows(), ["DP-2+DP-1  Dell 27\"  27.0\"  5120x2880@60  77"]);
    for args in [&["show"][..], &["show", "DP-1"]] {
        let shown = rig.edidctl(args).ok().stdout;
        assert_eq!(
            shown.matches("one panel of 5120x2880@60, tiled over DP-2 and DP-1").count(),
            1,
            "{shown}"
        );
    }
    assert_eq!(
        ["list", "show"].map(|command| rig.edidctl(&[command, "--json"]).json().len()),
        [2, 2]
    );
}

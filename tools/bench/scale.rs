//! Times every command and bus method on an input of one size, and on ten times that.

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use common::*;
use edidd_rig::edid::Builder;
use edidd_rig::{Client, Rig};
use zbus::{Message, Variant};

const PORT: &str = "card0-DP-1";
const MAX_GROWTH: f64 = 15.0;

/// These read one EDID, of 3 KiB and then of 32 KiB.
const ON_ONE_EDID: [&str; 14] = [
    "list",
    "show DP-1",
    "decode DP-1",
    "decode --json DP-1",
    "dump DP-1 --format hex",
    "modes DP-1",
    "modes --usable DP-1",
    "diff DP-1 other.bin",
    "doctor DP-1",
    "doctor DP-1 --want 1080p120 --want hdr",
    "report",
    "edit DP-1 -o - --hide-serial",
    "edit DP-1 -o - --max-mode 1080p60",
    "edit DP-1 -o - --prefer-mode 1080p120",
];

/// Each block has six different timings near 1080p at 120 Hz, which is the hardest case for most.
fn crowded(blocks: u32, seed: u32) -> Vec<u8> {
    let timing = |number: u32| {
        let ([low, high, ..], front) =
            ((29_600 + number % 200).to_le_bytes(), 8 + number / 200 + seed % 2 * 16);
        format!("{low:02x}{high:02x} 80 18 71 38 2d 40 {front:02x} 2c 45 00 55 50 21 00 00 1e")
    };
    let block = |edid: Builder, at: u32| {
        edid.cta(&[], &[&String::from_iter((0..6).map(|it| timing(at * 6 + it)))])
    };
    (0..blocks).fold(Builder::new().serial_number(seed + 1000), block).build()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A machine and its files, with `scale` times the smallest input.
fn machine_of(scale: u32) -> Rig {
    let (rig, _) = machine(1, 1);
    rig.set(PORT, "connected", &crowded(25 * scale, 0));
    rig.write(PORT, "modes", "1920x1080\n");
    rig.put("other.bin", crowded(25 * scale, 1));
    let broken = |number| format!("{}00\n\n", hex(&television(number)[..255]));
    rig.put("broken.txt", String::from_iter((0..4000 * scale).map(broken)));
    let line = |number| {
        let edid = hex(&crowded(255, number));
        format!(
            r#"{{"format":1,"connector":"DP-{number}","driver":"i915","sysfs_modes":"1920x1080\n","edid":"{edid}"}}"#
        ) + "\n"
    };
    rig.put("report.jsonl", String::from_iter((1..=25 * scale).map(line)));
    rig
}

fn run(rig: &Rig, command: &mut Command) -> Duration {
    command.current_dir(rig.root()).stdout(Stdio::null()).stderr(Stdio::null());
    time(|| assert!(command.status().unwrap().code() < Some(2), "{command:?}"))
}

fn compare(what: &str, most_seconds: f64, mut work: impl FnMut(usize) -> Duration) {
    let [small, large] = [0, 1].map(|side| (0..3).map(|_| work(side)).min().unwrap());
    ratio(what, large, small, Some(MAX_GROWTH));
    if large.as_secs_f64() > most_seconds {
        row("  its longest time", &format!("{large:.1?}"), large.as_secs_f64(), Some(most_seconds));
    }
}

fn main() {
    let rigs = [1, 10].map(machine_of);
    let daemons = rigs.each_ref().map(|rig| rig.start_with(&mut command(rig, "edidd")));
    let edidctl = |side: usize, line: &str| {
        run(&rigs[side], command(&rigs[side], "edidctl").args(line.split(' ')))
    };
    ON_ONE_EDID.into_iter().for_each(|line| compare(line, 1.0, |side| edidctl(side, line)));
    for line in ["doctor broken.txt", "decode --json broken.txt", "doctor --report report.jsonl"] {
        compare(line, 10.0, |side| edidctl(side, line));
    }
    let modes = |count| {
        String::from_iter((0..count).map(|it| format!(" --mode {}x1080@60", 1000 + 2 * it)))
    };
    compare("new, with 100 and 1,000 modes", 1.0, |side| {
        edidctl(side, &format!("new -o -{}", modes([100, 1000][side])))
    });

    let options = BTreeMap::<&str, Variant>::new;
    let calls: [(&str, &dyn Fn(usize) -> Message); 9] = [
        ("GetManagedObjects", &|_| Client::message("", "ObjectManager.GetManagedObjects", &())),
        ("GetMonitor", &|_| Client::message("", "Manager.GetMonitor", &"DP-1")),
        ("Rescan", &|_| Client::message("", "Manager.Rescan", &())),
        ("Decode", &|side| Client::message("", "Manager.Decode", &rigs[side].read(PORT, "edid"))),
        ("Match", &|side| {
            Client::message(
                "",
                "Manager.Match",
                &vec![daemons[side].text(PORT, "Monitor.Token"); [100, 1000][side]],
            )
        }),
        ("GetDecoded", &|_| Client::message(PORT, "Monitor.GetDecoded", &())),
        ("Diagnose", &|_| Client::diagnosis_call(PORT, &["1080p120", "hdr"])),
        ("GetUsableModes", &|_| Client::message(PORT, "Connector.GetUsableModes", &(options(),))),
        ("Edit", &|_| {
            Client::message(PORT, "Connector.Edit", &vec!["--add-mode", "2560x1080@75:rb"])
        }),
    ];
    for (method, call) in calls {
        compare(method, 1.0, |side| {
            let call = call(side);
            time(|| drop(daemons[side].exchange(&call).unwrap()))
        });
    }
    peak_of_largest_report(&rigs[1], &built("edidctl"));
}

fn peak_of_largest_report(rig: &Rig, edidctl: &Path) {
    let mut timed = Command::new("time");
    timed.args(["-q", "-f", "%M", "-o", "peak"]).arg(edidctl).args([
        "doctor",
        "--report",
        "report.jsonl",
    ]);
    run(rig, &mut timed);
    let megabytes =
        fs::read_to_string(rig.root().join("peak")).unwrap().trim().parse::<f64>().unwrap()
            * 1.024e-3;
    row(
        "peak memory for the largest report",
        &format!("{megabytes:.0} MB"),
        megabytes,
        Some(512.0),
    );
}

//! `edidctl report`, and when `edidctl` opens a card.

use edidd_rig::edid::{Builder, SONY_TV, monitor};
use edidd_rig::finish;
use serde_json::{Value, json};

use super::*;

fn from_report(rig: &Rig, report: &str, args: &[&str]) -> Vec<Value> {
    let mut command = rig.command(rig.program("edidctl"));
    finish(command.args(["doctor", "--json", "--report", "-"]).args(args), report.as_bytes()).json()
}

#[test]
fn a_report_gives_the_findings_of_the_machine_itself() {
    let rig = rig();
    rig.add_card_of("nvidia", 1, &["DP-3", "DP-4", "DP-5", "DP-6"]);
    let mut damaged = beta();
    damaged[127] ^= 1;
    for (name, edid) in [
        (DP1, &*alpha()),
        (DP2, &alpha()),
        (HDMI, &[]),
        ("card1-DP-3", &SONY_TV[..128]),
        ("card1-DP-4", &damaged),
    ] {
        rig.set(name, "connected", edid);
    }
    rig.add_ddc(DP1, "ddc").load(&monitor("ALPHA", "A8"));
    rig.add_ddc("card1-DP-5", "ddc").load(&beta());
    rig.write(DP2, "modes", "");

    let kept = rig.edidctl(&["report", "--keep-serials"]).ok().stdout;
    let hidden = rig.edidctl(&["report"]).ok().stdout;
    let grades = |findings: &[Value]| {
        Vec::from_iter(findings.iter().map(|it| json!([it["source"], it["code"], it["severity"]])))
    };
    for args in [&[][..], &["DP-5"], &["DP-6"], &["--want", "1080p60"]] {
        let own = rig.edidctl(&[&["doctor", "--json"], args].concat()).json();
        assert!(own.len() >= if args.is_empty() { 9 } else { 1 }, "{own:?}");
        assert_eq!(from_report(&rig, &kept, args), own);
        assert_eq!(grades(&from_report(&rig, &hidden, args)), grades(&own));
    }
}

#[test]
fn stand_ins_keep_equal_serials_equal_and_different_ones_different() {
    let unit = |text: &str, number| {
        let base = Builder::new().serial_number(number).text(1, 0xff, text.as_bytes());
        // A vendor's own descriptor repeats the serial.
        base.text(2, 0x01, text.as_bytes()).tile(0, number).build()
    };
    let rig = rig();
    let units = [("SECRET1", 0x5ec2_e701), ("SECRET1", 0x5ec2_e701), ("SECRET2", 0x5ec2_e702)];
    for (name, (text, number)) in [DP1, DP2, HDMI].into_iter().zip(units) {
        rig.set(name, "connected", &unit(text, number));
    }
    rig.add_ddc(DP1, "ddc").load(&unit("SECRET3", 0x5ec2_e703));
    let leaks =
        |report: &str| ["534543524554", "e7c25e", "SECRET"].iter().any(|it| report.contains(it));
    assert!(leaks(&rig.edidctl(&["report", "--keep-serials"]).stdout));
    let report = rig.edidctl(&["report"]).ok();
    assert!(!leaks(&report.stdout), "{}", report.stdout);

    let lines = report.json();
    let edids = [&lines[1]["edid"], &lines[2]["edid"], &lines[3]["edid"], &lines[1]["ddc_edid"]];
    let [first, twin, other, on_the_wire] = edids.map(|hex| {
        let bytes = edidd_rig::edid::hex(hex.as_str().unwrap());
        let edid = edidd::Edid::parse(&bytes).unwrap();
        assert!(edid.warnings().iter().all(|it| !it.to_string().contains("checksum")));
        let monitor = edidd::Monitor::from(&edid);
        [
            monitor.serial_text.unwrap(),
            monitor.serial_number.to_string(),
            monitor.tile.unwrap().group,
        ]
    });
    assert_eq!(first, twin);
    assert!((0..3).all(|at| first[at] != other[at] && first[at] != on_the_wire[at]));
}

#[test]
fn a_report_has_no_serial_from_any_place_and_no_week() {
    let rig = rig();
    for (place, bytes) in edidd_rig::edid::with_hidden_serials() {
        rig.set(DP1, "connected", &bytes);
        let line = &rig.edidctl(&["report"]).ok().json()[1];
        let edid = line["edid"].as_str().or(line["sysfs_edid"].as_str()).unwrap();
        let edid = edidd_rig::edid::hex(edid);
        assert!(edid.len() == bytes.len() && !edidd_rig::edid::has_secret(&edid), "{place}");
        assert_ne!(edid[16], 12, "{place}");
    }
}

#[test]
fn edids_that_differ_only_in_what_is_blanked_still_differ_in_a_report() {
    let rig = rig();
    rig.set(DP1, "connected", &Builder::new().build());
    rig.add_ddc(DP1, "ddc").load(&Builder::new().set(16, "0d").build());
    let findings = from_report(&rig, &rig.edidctl(&["report"]).ok().stdout, &[]);
    assert!(findings.iter().any(|it| it["code"] == "sysfs-i2c-mismatch"), "{findings:?}");
}

#[test]
fn the_manual_lists_every_key_of_a_report() {
    let rig = rig();
    let manual = std::fs::read_to_string("docs/development/reports.md").unwrap();
    let lines = rig.edidctl(&["report"]).ok().json();
    assert_eq!([&lines[0]["kind"], &lines[1]["connector"]], ["machine", "DP-1"]);
    for key in lines.iter().flat_map(|line| line.as_object().unwrap().keys()) {
        assert!(manual.contains(&format!("`{key}`")), "{key}");
    }
}

/// The simulated card's node is a plain file, so each attempt to read it ends in a note.
#[test]
fn only_three_commands_open_a_card_and_only_one_that_is_lit_and_awake() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let notes = |command: &str| {
        let run = rig.edidctl(&Vec::from_iter(command.split(' ')));
        run.stderr.matches("cannot read /dev/dri/card0").count()
    };
    let openers = ["show", "show DP-1 DP-1", "doctor", "doctor DP-1", "report"];
    assert_eq!(openers.map(notes), [0; 5]);
    rig.light(DP1);
    assert_eq!(openers.map(notes), [1; 5]);
    let others = ["list", "decode DP-1", "modes DP-1", "wait", "show tests/data/sony-tv.bin"];
    assert_eq!(others.map(notes), [0; 5]);
    let connector = &rig.edidctl(&["show", "--json"]).ok().json()[0]["connector"];
    for key in ["current_mode", "hdr_active", "vrr_active", "vrr_capable"] {
        assert_eq!(connector.get(key), Some(&Value::Null));
    }

    rig.write("card0", "device/power/runtime_status", "suspended\n");
    assert_eq!(openers.map(notes), [0; 5]);
}

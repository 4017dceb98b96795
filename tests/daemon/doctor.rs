//! `edidctl doctor` on a machine.

use edidd_rig::edid::{Builder, FULL_HD, SONY_TV};
use serde_json::{Value, json};

use super::*;

/// The status, and the codes of the findings.
fn doctor(rig: &Rig, targets: &[&str]) -> (i32, Vec<String>) {
    let run = rig.edidctl(&[&["doctor", "--json"], targets].concat());
    let code = |finding: &Value| finding["code"].as_str().unwrap().to_owned();
    (run.status.unwrap(), run.json().iter().map(code).collect())
}

/// What it says, on one line.
fn words(rig: &Rig, targets: &[&str]) -> String {
    let text = rig.edidctl(&[&["doctor"], targets].concat()).stdout;
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn doctor_gives_a_healthy_machine_one_line() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    rig.add_ddc(DP1, "ddc").load(&alpha());
    let _daemon = rig.start(&[]);
    assert_eq!(rig.edidctl(&["doctor"]).ok().stdout, "Nothing is wrong: 1 monitor checked.\n");
}

#[test]
fn doctor_finds_each_fault_of_a_machine_worst_first() {
    let rig = rig();
    rig.add_card(1, &["DP-3", "DP-4"]);
    let twin = Builder::new().build();
    rig.set(DP1, "connected", &twin);
    rig.set(DP2, "connected", &twin);
    rig.set(HDMI, "connected", &[]);
    rig.set("card1-DP-3", "connected", &SONY_TV[..128]);
    rig.set("card1-DP-4", "connected", &alpha());
    rig.add_ddc("card1-DP-4", "ddc").load(&beta());
    std::fs::remove_file(rig.node(&rig.add_ddc(DP1, "no node"))).unwrap();

    let run = rig.edidctl(&["doctor", "--json"]);
    let codes: Vec<_> = run.json().iter().map(|finding| finding["code"].clone()).collect();
    assert_eq!(
        codes,
        [
            "no-edid",
            "missing-blocks",
            "no-daemon",
            "twins",
            "twins",
            "sysfs-i2c-mismatch",
            "no-i2c"
        ]
    );
    assert_eq!((run.status, &run.json()[6]["command"]), (Some(1), &json!("sudo modprobe i2c-dev")));
    assert!(
        rig.edidctl(&["doctor"])
            .stdout
            .lines()
            .all(|line| line.chars().count() <= 80 || line.contains("edidctl "))
    );
}

#[test]
fn a_port_that_needs_no_edid_is_healthy_even_when_named() {
    for (driver, short, status) in BARE {
        let (rig, name) = (bare_rig(), format!("card0-{short}"));
        rig.add_card_of(driver, 0, &[short]);
        rig.set(&name, status, &[]);
        let bus = (short == "VGA-1").then(|| rig.add_ddc(&name, "nobody"));
        let daemon = rig.start(&[]);
        let notes = Vec::from_iter((status == "unknown").then(|| "no-monitor".into()));
        assert_eq!(
            [doctor(&rig, &[]), doctor(&rig, &[short])],
            [(0, notes), (0, vec![])],
            "{name}"
        );

        if let Some(bus) = bus {
            std::fs::remove_file(rig.node(&bus)).unwrap();
            daemon.rescan();
            assert_eq!(doctor(&rig, &[]), (0, vec!["no-i2c".into()]));
        }
    }
}

#[test]
fn an_override_that_someone_meant_is_healthy() {
    let rig = rig();
    for (name, edid) in [(DP1, SONY_TV), (DP2, &SONY_TV[..128]), (HDMI, &beta())] {
        rig.set(name, "connected", edid);
        rig.add_ddc(name, "ddc").load(&alpha());
    }
    rig.set_edid_firmware("DP-:edid/tv.bin");
    rig.put("sys/kernel/debug/dri/0/HDMI-A-1/edid_override", beta());
    let _daemon = rig.start(&[]);
    assert_eq!(doctor(&rig, &[]).0, 0, "{}", words(&rig, &[]));
}

#[test]
fn a_named_connector_that_is_disconnected_has_its_wire_asked_once() {
    let rig = rig();
    let eeprom = rig.add_ddc(HDMI, "ddc");
    let _daemon = rig.start(&[]);
    assert_eq!((doctor(&rig, &[]), eeprom.blocks_read()), ((0, vec!["no-monitor".into()]), vec![]));
    assert!(words(&rig, &["HDMI-A-1"]).contains("Check the cable"));

    eeprom.load(&alpha());
    let said = words(&rig, &["HDMI-A-1"]);
    let wanted = ["hotplug pin", "video=HDMI-A-1:e", "sudo edidctl probe card0-HDMI-A-1"];
    assert!(wanted.iter().all(|words| said.contains(words)), "{said}");
    assert_eq!(eeprom.blocks_read(), [0, 0]);
    assert_eq!(doctor(&rig, &["HDMI-A-1"]), (1, vec!["no-monitor".into()]));

    rig.put("proc/cmdline", "video=HDMI-A-1:d");
    assert!(words(&rig, &["HDMI-A-1"]).contains("forced off"));
}

#[test]
fn a_card_whose_sysfs_may_be_stale_gets_advice_and_stays_healthy() {
    for (driver, status, is_advised) in [
        ("nvidia", "disconnected", true),
        ("virtio_gpu", "disconnected", true),
        ("radeon", "unknown", true),
        ("i915", "disconnected", false),
    ] {
        let rig = bare_rig();
        rig.add_card_of(driver, 0, &["HDMI-A-1", "VGA-1"]);
        rig.set(HDMI, status, &[]);
        let _daemon = rig.start(&[]);
        let said = words(&rig, &[]);
        assert_eq!(said.contains("enable --now edidd-probe"), is_advised, "{said}");
        assert_eq!(said.matches("sudo edidctl probe").count(), 1, "{said}");
        assert_eq!(doctor(&rig, &[]).0, 0);
    }
}

#[test]
fn a_mode_that_the_kernel_names_otherwise_or_never_makes_is_not_called_dropped() {
    let interlaced = FULL_HD.replace(" 1e", " 9e");
    for (edid, name) in [
        (Builder::new().set(37, "80"), "1152x864"),
        (Builder::new().set(38, "8bc0"), "1360x768"),
        (Builder::new().descriptor(1, &interlaced), "1920x1080i"),
        (Builder::new().set(38, "2020 1200"), ""),
        (Builder::new().block("10 01 00 00 01 e1c0"), ""),
    ] {
        let rig = rig();
        rig.set(DP1, "connected", &edid.build());
        rig.write(DP1, "modes", format!("1920x1080\n{name}\n"));
        rig.light(DP1);
        assert_eq!(doctor(&rig, &[DP1]), (0, vec![]), "{name}");
    }
}

#[test]
fn a_header_with_nothing_behind_it_is_a_failed_read_for_which_no_edit_is_suggested() {
    for filler in [0, 0xff] {
        let bytes = [&alpha()[..8], &[filler; 120]].concat();
        let rig = rig();
        let _daemon = rig.start(&[]);
        let file = rig.root().join("failed.bin");
        std::fs::write(&file, &bytes).unwrap();
        let file = file.to_str().unwrap();
        let shown = rig.edidctl(&["show", "--json", file]).json().remove(0);
        let first = &shown["warnings"][0];
        assert_eq!([&first["code"], &first["severity"]], ["failed-read", "error"]);
        assert_eq!(shown["monitor"]["size_mm"], Value::Null);
        assert_eq!(doctor(&rig, &[file]), (1, vec!["failed-read".into()]));

        for (status, in_sysfs) in
            [("disconnected", vec![]), ("connected", alpha()), ("connected", bytes.clone())]
        {
            rig.set(DP1, status, &in_sysfs);
            rig.add_ddc(DP1, "ddc").load(&bytes);
            rig.edidctl(&["rescan"]).ok();
            let said = words(&rig, &[DP1, file]);
            assert!(said.contains("card0-DP-1: ") && !said.contains("edidctl edit"), "{said}");
        }
        let refusal = rig.edidctl(&["override", "apply", "--yes", DP1, file]).stderr;
        assert!(refusal.contains("the read failed") && !refusal.contains("edit"), "{refusal}");
    }
}

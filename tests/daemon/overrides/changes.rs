//! `override apply` with the editor's flags, and what other commands say of an override.

use super::*;

fn edidctl(rig: &Rig, args: &[&str]) -> Finished {
    finish(rig.administrator().args(args), b"")
}

/// The model, the serial and whether HDR is ready, as DP-1 shows them.
fn facts(rig: &Rig) -> serde_json::Value {
    let monitor = &edidctl(rig, &["show", "--json", "DP-1"]).ok().json()[0]["monitor"];
    json!([monitor["model"], monitor["serial"], monitor["hdr_ready"]])
}

#[test]
fn changes_start_from_the_monitor_and_then_build_on_the_override() {
    let (rig, file) = machine();
    assert!(
        run(&rig, &["apply", "DP-1", "--add-hdr", "--yes"]).ok().stdout.contains("added HDR10")
    );
    assert_eq!(facts(&rig), json!(["ALPHA", "A7", true]));
    run(&rig, &["apply", "DP-1", "--name", "MINE", "--yes"]).ok();
    assert_eq!(facts(&rig), json!(["MINE", "A7", true]));
    run(&rig, &["apply", "DP-1", &file, "--serial", "D1", "--yes"]).ok();
    assert_eq!(facts(&rig), json!(["FIXED", "D1", false]));
}

#[test]
fn without_a_file_enable_is_inherited_and_persist_alone_asks_nothing() {
    let (rig, file) = machine();
    let listed = || {
        let line = &run(&rig, &["list", "--json"]).ok().json()[0];
        json!([line["enable"], line["kept"], line["monitor_id"]])
    };
    run(&rig, &["apply", "DP-1", &file, "--enable", "--yes"]).ok();
    run(&rig, &["apply", "DP-1", "--add-hdr", "--yes"]).ok();
    assert_eq!(listed(), json!([true, false, "DEL-ALPHA-A7"]));
    run(&rig, &["apply", "DP-1", "--persist"]).ok();
    assert_eq!(
        (listed(), facts(&rig)),
        (json!([true, true, "DEL-ALPHA-A7"]), json!(["FIXED", "C9", true]))
    );
    run(&rig, &["apply", "DP-1", "--name", "BOOT", "--at-boot", "--any-monitor"]).ok();

    let copy = rig.root().join("copy.bin").display().to_string();
    assert!(
        edidctl(&rig, &["edit", "DP-1", "-o", &copy]).ok().stdout.contains("--enable --persist")
    );
    run(&rig, &["apply", "DP-1", &file, "--yes"]).ok();
    assert!(
        !edidctl(&rig, &["edit", "DP-1", "-o", &copy, "--force"]).ok().stdout.contains("--enable")
    );
}

#[test]
fn a_file_is_loaded_as_it_is_unless_a_change_or_a_repair_is_asked_for() {
    let (rig, file) = machine();
    let mut damaged = fixed();
    damaged[127] ^= 1;
    fs::write(&file, damaged).unwrap();
    let refused = run(&rig, &["apply", "DP-1", &file, "--yes"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("checksum"), "{refused:?}");
    run(&rig, &["apply", "DP-1", &file, "--repair", "--yes"]).ok();
    assert_eq!(shown(&rig, DP1), fixed());
}

#[test]
fn apply_needs_something_to_do_and_something_to_start_from() {
    let (rig, _) = machine();
    for (args, why) in [
        (&["DP-1"][..], "nothing to apply"),
        (&["DP-1", "--yes"], "nothing to apply"),
        (&["DP-2", "--add-hdr", "--enable", "--yes"], "no EDID to start from"),
        (&["DP-1", "--remove-mode", "7x7", "--yes"], "nothing was changed"),
    ] {
        let refused = run(&rig, &[&["apply"], args].concat());
        assert!(refused.status == Some(2) && refused.stderr.contains(why), "{refused:?}");
        assert_as_it_was(&rig);
    }
}

#[test]
fn diff_of_one_connector_compares_the_monitor_with_its_override_or_says_why_not() {
    let (rig, file) = machine();
    let refusal = |connector| {
        let refused = edidctl(&rig, &["diff", connector]);
        assert_eq!(refused.status, Some(2), "{refused:?}");
        refused.stderr
    };
    assert!(refusal("DP-1").contains("no override") && refusal(&file).contains("a file"));
    run(&rig, &["apply", "DP-1", &file, "--yes"]).ok();
    run(&rig, &["apply", "DP-1", "--add-hdr", "--yes"]).ok();
    let found = edidctl(&rig, &["diff", "DP-1"]);
    assert!(found.status == Some(1) && found.stdout.contains("ALPHA -> FIXED"), "{found:?}");

    // Release 0.3.0 did not record the monitor's bytes.
    let record = system(&rig, "run/edidd/card0-DP-1.conf");
    fs::write(&record, fs::read_to_string(&record).unwrap().replace("own_edid=", "#")).unwrap();
    assert!(refusal("DP-1").contains("was not recorded"));
}

#[test]
fn after_a_swap_under_a_force_show_names_the_override_and_doctor_the_monitor() {
    let (rig, file) = machine();
    let eeprom = rig.add_ddc(DP1, "ddc");
    eeprom.load(&alpha());
    let shown = || edidctl(&rig, &["show", "DP-1"]).ok().stdout;
    let findings = || edidctl(&rig, &["doctor", "DP-1", "--json"]).ok().json();
    assert!(!shown().contains("Override"));
    run(&rig, &["apply", "DP-1", &file, "--enable", "--yes"]).ok();
    assert!(findings().iter().all(|finding| finding["code"] != "other-monitor"));

    eeprom.load(&beta());
    assert!(
        shown().contains("Override   in force") && shown().contains("is forced"),
        "{}",
        shown()
    );
    let finding = findings().into_iter().find(|it| it["code"] == "other-monitor").unwrap();
    assert!(
        finding["message"].as_str().unwrap().ends_with("is Dell BETA (DEL-BETA-B8)"),
        "{finding}"
    );
}

#[test]
fn a_monitor_that_the_driver_refuses_for_its_checksum_gets_a_repair_that_runs() {
    let (rig, _) = machine();
    let mut refused = alpha();
    refused[127] ^= 1;
    rig.add_ddc(DP2, "ddc").load(&refused);
    let finding = &rig.edidctl(&["doctor", "--json", "DP-2"]).json()[0];
    assert!(finding["message"].as_str().unwrap().contains("refuses it for the bad checksum"));

    rig.plug_with_loader(DP2, &[]);
    let words: Vec<_> = finding["command"].as_str().unwrap().split(' ').collect();
    edidctl(&rig, &[&words[2..], &["--yes"]].concat()).ok();
    assert_eq!(shown(&rig, DP2), alpha());
}

#[test]
fn removing_the_package_names_what_is_still_in_force() {
    let (rig, file) = machine();
    let notice = || {
        finish(std::process::Command::new("packaging/removal-notice").arg(system(&rig, "")), b"")
            .ok()
            .stdout
    };
    assert_eq!(notice(), "");
    run(&rig, &["apply", "DP-1", &file, "--yes", "--persist"]).ok();
    run(&rig, &["apply", "DP-2", &file, "--at-boot", "--any-monitor"]).ok();
    for part in [
        "until you reboot",
        "card0-DP-1.conf",
        "00_02.0_DP-1.conf",
        "edidd-boot/DP-2.bin",
        "remove --all",
    ] {
        assert!(notice().contains(part), "{}", notice());
    }
}

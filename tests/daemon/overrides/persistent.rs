//! Persistent overrides, and the service that loads them.

use super::*;

/// Stores an override for alpha on DP-1, and boots again.
fn after_a_boot_with_a_persistent_override(more: &[&str]) -> Rig {
    let (rig, file) = machine();
    let applied = run(&rig, &[&["apply", "DP-1", &file, "--yes", "--persist"], more].concat()).ok();
    assert!(
        applied.stdout.contains("/etc/edidd/overrides/pci-0000_00_02.0_DP-1.conf"),
        "{applied:?}"
    );
    fs::remove_dir_all(system(&rig, "run")).unwrap();
    rig.set_edid_firmware(THEIRS);
    rig.put(SEARCH_PATH, "\n");
    rig.remove(DP1);
    rig
}

#[test]
fn a_persistent_override_follows_its_port_to_another_name_past_a_damaged_file() {
    let rig = after_a_boot_with_a_persistent_override(&[]);
    rig.remove(DP2);
    rig.add_connector("card0-DP-5");
    rig.plug_with_loader("card0-DP-5", &alpha());
    fs::write(system(&rig, "etc/edidd/overrides/a.conf"), "format=1\nenable=no\nedid=00f").unwrap();
    let restored = run(&rig, &["restore"]).ok();
    assert!(restored.stderr.contains("a.conf: skipped as damaged"), "{restored:?}");
    assert_eq!(shown(&rig, "card0-DP-5"), fixed());

    run(&rig, &["remove", "DP-5"]).ok();
    assert_as_it_was(&rig);
    assert_eq!(fs::read_dir(system(&rig, "etc/edidd/overrides")).unwrap().count(), 1);
}

#[test]
fn a_persistent_override_is_skipped_for_another_monitor_and_by_the_kernels_command_line() {
    let rig = after_a_boot_with_a_persistent_override(&[]);
    rig.add_connector(DP1);
    rig.set(DP1, "connected", &beta());
    assert!(
        run(&rig, &["restore"])
            .ok()
            .stderr
            .contains("it is for DEL-ALPHA-A7, and this monitor is DEL-BETA-B8")
    );
    rig.set(DP1, "connected", &alpha());
    rig.put("proc/cmdline", "quiet edidd.override=0\n");
    assert!(run(&rig, &["restore"]).ok().stderr.contains("edidd.override=0"));
    assert_as_it_was(&rig);
}

pub fn stored_files(rig: &Rig) -> usize {
    fs::read_dir(system(rig, "etc/edidd/overrides")).unwrap().count()
}

#[test]
fn remove_deletes_a_docked_monitors_persistent_override_after_a_sibling_has_gone() {
    let (rig, _) = machine_that_ignores_overrides();
    rig.dock("card0-DP-3", &beta());
    rig.dock("card0-DP-4", &alpha());
    let daemon = rig.start(&[]);
    run(&rig, &["apply", "DP-4", "DP-4", "--yes", "--persist"]).ok();
    rig.remove("card0-DP-3");
    daemon.wait_for("disconnected card0_DP_3");
    run(&rig, &["remove", "DP-4"]).ok();
    assert_eq!(stored_files(&rig), 0);
    assert_as_it_was(&rig);
}

#[test]
fn monitors_that_were_stored_on_one_dock_port_each_find_theirs_on_any_other() {
    let (rig, _) = machine();
    for edid in [alpha(), beta()] {
        rig.dock("card0-DP-3", &edid);
        run(&rig, &["apply", "DP-3", "DP-3", "--yes", "--persist"]).ok();
        rig.remove("card0-DP-3");
        run(&rig, &["restore"]).ok();
    }
    assert_eq!(stored_files(&rig), 2);
    rig.dock("card0-DP-5", &beta());
    rig.dock("card0-DP-6", SONY_TV);
    rig.dock("card0-DP-7", &alpha());
    run(&rig, &["restore"]).ok();
    let listed = run(&rig, &["list", "--json"]).ok().json();
    let mut ours: Vec<_> = listed.iter().filter(|line| line["kept"] == true).collect();
    ours.sort_by_key(|line| line["source"].to_string());
    assert_eq!(
        json!(ours.iter().map(|line| [&line["source"], &line["monitor_id"]]).collect::<Vec<_>>()),
        json!([["card0-DP-5", "DEL-BETA-B8"], ["card0-DP-7", "DEL-ALPHA-A7"]])
    );
    // DP-1 has alpha too, and is a port of the card itself.
    assert!(!read(&rig, LIST).contains("DP-1:"));

    rig.remove("card0-DP-5");
    run(&rig, &["remove", "DEL-BETA-B8"]).ok();
    assert!(stored_files(&rig) == 1 && !read(&rig, LIST).contains("DP-5:"));
}

#[test]
fn the_files_of_format_1_load_whole() {
    let rig = bare_rig();
    let device = rig.device("platform/testcard", "bus/platform");
    rig.add_card_on(&device, 0, &["DP-1", "DP-2", "HDMI-A-1"]);
    rig.set(HDMI, "connected", SONY_TV);
    for file in fs::read_dir("tests/data/overrides").unwrap().map(Result::unwrap) {
        let name = file.file_name().into_string().unwrap();
        rig.put(&format!("system/etc/edidd/overrides/{name}"), fs::read(file.path()).unwrap());
    }
    let sha256 = |file| rig.edidctl(&["show", "--json", file]).ok().json()[0]["sha256"].clone();
    let keys = ["source", "enable", "monitor_id", "sha256"];
    let listed = run(&rig, &["list", "--json"]).ok().json();
    assert_eq!(
        json!(listed.iter().map(|line| keys.map(|key| &line[key])).collect::<Vec<_>>()),
        json!([
            [DP2, true, null, sha256("tests/data/invecas.bin")],
            [HDMI, false, "SNY-SONY_TV-2C02", sha256("tests/data/lontium.bin")],
        ])
    );
}

#[test]
fn the_service_loads_for_a_port_that_comes_later_and_unloads_after_a_swap() {
    let rig = after_a_boot_with_a_persistent_override(&[]);
    rig.remove(DP2);
    fs::write(system(&rig, "etc/edidd/overrides/a.conf"), "").unwrap();
    let service = Process::start(rig.administrator().args(["override", "restore", "--watch"]));
    assert!(service.error_line().contains("damaged"));
    service.signal(edidd_rig::SIGSTOP);
    rig.add_connector(DP1);
    let eeprom = rig.add_ddc(DP1, "ddc");
    eeprom.load(&alpha());
    let loader = rig.plug_with_loader(DP1, &alpha());
    rig.put("sys/kernel/debug/dri/0/clients", "command tgid dev master a uid magic\n");
    rig.hotplug(DP1);
    service.signal(edidd_rig::SIGCONT);
    assert!(service.error_line().ends_with("card0-DP-1: loaded the persistent override"));

    eeprom.load(&beta());
    loader.swap_monitor(&beta());
    rig.hotplug(DP1);
    assert!(service.error_line().ends_with("card0-DP-1: withdrew the override for DEL-ALPHA-A7"));
    assert!(service.error_line().contains("this monitor is DEL-BETA-B8"));
    assert_as_it_was(&rig);
}

#[test]
fn the_service_ends_with_the_last_persistent_override_even_if_its_port_is_away() {
    let rig = after_a_boot_with_a_persistent_override(&[]);
    rig.remove(DP2);
    fs::write(system(&rig, "etc/edidd/overrides/a.conf"), "").unwrap();
    let service = Process::start(rig.administrator().args(["override", "restore", "--watch"]));
    assert!(service.error_line().contains("damaged"));
    run(&rig, &["remove", "pci-0000:00:02.0/DP-1"]).ok();
    assert!(service.wait().ok().stderr.contains("no override"));
}

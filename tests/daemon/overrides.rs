//! `edidctl override`. No kernel reads the parameters here: where it is to take an EDID, sysfs has
//! that from the start. `make test-vm` does the same on a real one.

use std::fs;
use std::path::PathBuf;

use edidd_rig::edid::SONY_TV;
use edidd_rig::{Finished, Process, Terminal, finish};
use serde_json::json;

use super::*;

const LIST: &str = "sys/module/drm/parameters/edid_firmware";
const SEARCH_PATH: &str = "sys/module/firmware_class/parameters/path";
const THEIRS: &str = "DP-10:edid/ten.bin,HDMI-A-1:edid/tv.bin";

/// DP-1 shows alpha, which is also in the file.
fn machine() -> (Rig, String) {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    rig.set_edid_firmware(THEIRS);
    rig.put(SEARCH_PATH, "\n");
    rig.put("alpha.bin", alpha());
    let file = rig.root().join("alpha.bin").display().to_string();
    (rig, file)
}

fn run(rig: &Rig, args: &[&str]) -> Finished {
    finish(rig.administrator().arg("override").args(args), b"")
}

fn read(rig: &Rig, path: &str) -> String {
    fs::read_to_string(rig.root().join(path)).unwrap().trim_end_matches(['\n', '\0']).to_owned()
}

fn status(rig: &Rig, connector: &str) -> String {
    fs::read_to_string(rig.folder(connector).join("status")).unwrap()
}

fn system(rig: &Rig, path: &str) -> PathBuf {
    rig.root().join("system").join(path)
}

#[track_caller]
fn assert_as_it_was(rig: &Rig) {
    assert_eq!([read(rig, LIST), read(rig, SEARCH_PATH)], [THEIRS, ""]);
    assert!(!system(rig, "run/edidd/firmware/edidd").exists());
}

#[test]
fn apply_loads_from_run_beside_the_others_and_remove_leaves_no_trace() {
    let (rig, file) = machine();
    let daemon = rig.start(&[]);
    run(&rig, &["apply", "DP-1", &file, "--yes"]).ok();
    let list = read(&rig, LIST);
    let ours = list.split(',').find_map(|entry| entry.strip_prefix("DP-1:")).unwrap();
    assert_eq!(fs::read(system(&rig, "run/edidd/firmware").join(ours)).unwrap(), alpha());
    assert!(list.contains("DP-11:,DP-10:edid/ten.bin,DP-1:") && list.ends_with(THEIRS), "{list}");
    assert_eq!(read(&rig, SEARCH_PATH), "/run/edidd/firmware");
    assert!(fs::read_to_string(rig.folder("card0").join("uevent")).unwrap().ends_with(" EDIDD=1"));
    assert_eq!(daemon.get(DP1, "Connector.Overridden"), true);

    let listed = run(&rig, &["list", "--json"]).ok().json();
    let keys = |index: usize| {
        json!([listed[index]["source"], listed[index]["monitor_id"], listed[index]["foreign"]])
    };
    assert_eq!(
        [keys(0), keys(1)],
        [json!([DP1, "DEL-ALPHA-A7", null]), json!([HDMI, null, "edid/tv.bin"])]
    );

    run(&rig, &["remove", "DP-1"]).ok();
    assert_as_it_was(&rig);
    assert_eq!(daemon.get(DP1, "Connector.Overridden"), false);
    assert!(run(&rig, &["remove", "HDMI-A-1"]).stderr.contains("is not edidctl's"));
}

#[test]
fn our_entries_are_known_if_the_program_died_on_either_side_of_writing_the_parameter() {
    for was_written in [false, true] {
        let (rig, file) = machine();
        run(&rig, &["apply", "DP-1", &file, "--yes"]).ok();
        let entries = system(&rig, "run/edidd/entries");
        fs::write(&entries, format!("\n\n{}", fs::read_to_string(&entries).unwrap())).unwrap();
        if !was_written {
            rig.set_edid_firmware(THEIRS);
        }
        run(&rig, &["remove", "DP-1"]).ok();
        assert_as_it_was(&rig);
    }
}

#[test]
fn a_search_path_that_is_taken_stays_and_gets_the_file() {
    let (rig, file) = machine();
    rig.put(SEARCH_PATH, "/run/vendor\n");
    run(&rig, &["apply", "DP-1", &file, "--yes"]).ok();
    assert_eq!(fs::read_dir(system(&rig, "run/vendor/edidd")).unwrap().count(), 1);
    run(&rig, &["remove", "DP-1"]).ok();
    assert_eq!(read(&rig, SEARCH_PATH), "/run/vendor");
    assert!(!system(&rig, "run/vendor/edidd").exists());
}

#[test]
fn enable_forces_the_port_on_probe_spares_that_and_remove_brings_the_former_force_back() {
    let (rig, file) = machine();
    rig.put("proc/cmdline", "video=DP-1:d");
    assert!(run(&rig, &["apply", "DP-1", &file, "--yes"]).stderr.contains("forced off"));
    run(&rig, &["apply", "DP-1", &file, "--yes", "--enable"]).ok();
    assert!(
        finish(rig.administrator().args(["probe", "DP-1"]), b"").ok().stdout.contains("forced on")
    );
    assert_eq!(status(&rig, DP1), "on");
    run(&rig, &["remove", "DP-1"]).ok();
    assert_eq!(status(&rig, DP1), "off");
}

#[test]
fn an_edid_that_the_kernel_does_not_take_is_undone_with_the_reason() {
    let (rig, _) = machine();
    rig.put("sys/kernel/debug/dri/0/DP-1/force", "unspecified\n");
    let refused = run(&rig, &["apply", "DP-1", "tests/data/sony-tv.bin", "--yes", "--enable"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("did not take"), "{refused:?}");
    assert_as_it_was(&rig);
    assert_eq!(status(&rig, DP1), "detect");
}

#[test]
fn amdgpu_gets_all_the_42_bytes_that_it_reads_of_a_hotplug_request() {
    const TRIGGER: &str = "sys/kernel/debug/dri/0/DP-1/trigger_hotplug";
    let (rig, _) = machine();
    rig.bind(&fs::canonicalize(rig.folder("card0").join("device")).unwrap(), "amdgpu");
    rig.add_ddc(DP1, "AMDGPU DM i2c hw bus 0");
    rig.put(TRIGGER, "");
    run(&rig, &["apply", "DP-1", "tests/data/sony-tv.bin", "--yes"]);
    assert_eq!(fs::read(rig.root().join(TRIGGER)).unwrap(), [&b"1\n"[..], &[0; 40]].concat());
}

#[test]
fn an_override_that_cannot_be_announced_does_not_stay() {
    let (rig, file) = machine();
    fs::remove_file(rig.folder("card0").join("uevent")).unwrap();
    fs::create_dir(rig.folder("card0").join("uevent")).unwrap();
    let failed = run(&rig, &["apply", "DP-1", &file, "--yes"]);
    assert!(failed.status == Some(2) && failed.stderr.contains("uevent"), "{failed:?}");
    assert_as_it_was(&rig);
}

#[test]
fn with_no_terminal_a_bad_file_or_an_override_in_debugfs_nothing_changes() {
    let (rig, file) = machine();
    rig.put("short.bin", &SONY_TV[..128]);
    rig.put(
        "counted.bin",
        edidd_rig::edid::Builder::new().cta(&["e2 78 02"], &[]).block("ff").set(126, "01").build(),
    );
    rig.put("proc/sys/kernel/osrelease", "6.1.0-9-amd64\n");
    rig.put("sys/kernel/debug/dri/0/DP-2/edid_override", beta());
    let [short, counted] =
        ["short.bin", "counted.bin"].map(|name| rig.root().join(name).display().to_string());
    for (args, why) in [
        (&["DP-1", &file][..], "no terminal"),
        (&["DP-1", &short, "--yes"], "announces 256"),
        (&["DP-1", &counted, "--yes"], "before Linux 6.2"),
        (&["DP-2", &file, "--yes"], "debugfs"),
    ] {
        let refused = run(&rig, &[&["apply"], args].concat());
        assert!(refused.status == Some(2) && refused.stderr.contains(why), "{refused:?}");
        assert_as_it_was(&rig);
    }
}

/// Applies on a terminal, and lets `answer` react to the question.
fn ask(answer: impl Fn(&Process, Terminal) -> Option<Terminal>) -> (Rig, Option<i32>) {
    let (rig, file) = machine();
    let (terminal, input) = Terminal::open();
    let process = Process::start_reading(
        rig.administrator().args(["override", "apply", "DP-1", &file]),
        input,
    );
    edidd_rig::until("it is loaded", || read(&rig, LIST).contains("DP-1:"));
    let _still_open = answer(&process, terminal);
    let status = process.wait().status;
    (rig, status)
}

#[test]
fn yes_keeps_it() {
    let (rig, status) = ask(|_, terminal| Some(terminal.typing("y\n")));
    assert!(status == Some(0) && read(&rig, LIST).contains("DP-1:"));
}

#[test]
fn no_a_signal_and_a_closed_terminal_each_go_back() {
    let mut results = vec![ask(|_, terminal| Some(terminal.typing("\n"))), ask(|_, _closed| None)];
    for signal in [edidd_rig::SIGINT, edidd_rig::SIGTERM, edidd_rig::SIGHUP] {
        results.push(ask(|process, terminal| {
            process.signal(signal);
            Some(terminal)
        }));
    }
    for (rig, status) in results {
        assert_eq!(status, Some(1));
        assert_as_it_was(&rig);
    }
}

#[test]
fn a_second_apply_says_that_it_waits_for_the_one_on_trial() {
    let (rig, file) = machine();
    let apply = ["override", "apply", "DP-1", &file];
    let (terminal, input) = Terminal::open();
    let first = Process::start_reading(rig.administrator().args(apply), input);
    edidd_rig::until("it is loaded", || read(&rig, LIST).contains("DP-1:"));
    let second = Process::start(rig.administrator().args(apply).arg("--yes"));
    assert!(second.error_line().contains("waiting for another override"));
    let _terminal = terminal.typing("n\n");
    assert_eq!([first.wait().status, second.wait().status], [Some(1), Some(0)]);
    assert!(read(&rig, LIST).contains("DP-1:"));
}

#[test]
fn silence_goes_back() {
    let (rig, status) = ask(|_, terminal| Some(terminal));
    assert_eq!(status, Some(1));
    assert_as_it_was(&rig);
}

/// Keeps alpha's EDID for DP-1, and boots again.
fn after_a_boot_with_a_kept_override(more: &[&str]) -> Rig {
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
fn a_kept_override_follows_its_port_to_another_name_past_a_damaged_file() {
    let rig = after_a_boot_with_a_kept_override(&[]);
    rig.remove(DP2);
    rig.add_connector("card0-DP-5");
    rig.set("card0-DP-5", "connected", &alpha());
    fs::write(system(&rig, "etc/edidd/overrides/a.conf"), "format=1\nenable=no\nedid=00f").unwrap();
    let restored = run(&rig, &["restore"]).ok();
    assert!(restored.stderr.contains("a.conf: skipped as damaged"), "{restored:?}");
    assert!(read(&rig, LIST).contains("DP-5:edidd/"));

    run(&rig, &["remove", "DP-5"]).ok();
    assert_as_it_was(&rig);
    assert_eq!(fs::read_dir(system(&rig, "etc/edidd/overrides")).unwrap().count(), 1);
}

#[test]
fn a_kept_override_is_skipped_for_another_monitor_and_by_the_kernels_command_line() {
    let rig = after_a_boot_with_a_kept_override(&[]);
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

#[test]
fn a_kept_override_that_forces_its_port_on_is_for_any_monitor() {
    let rig = after_a_boot_with_a_kept_override(&["--enable"]);
    rig.add_connector(DP1);
    rig.set(DP1, "connected", &alpha());
    let kept = system(&rig, "etc/edidd/overrides/pci-0000_00_02.0_DP-1.conf");
    fs::write(&kept, fs::read_to_string(&kept).unwrap().replace("DEL-ALPHA-A7", "DEL-BETA-B8"))
        .unwrap();
    run(&rig, &["restore"]).ok();
    assert_eq!(status(&rig, DP1), "on");
}

fn kept_files(rig: &Rig) -> usize {
    fs::read_dir(system(rig, "etc/edidd/overrides")).unwrap().count()
}

#[test]
fn remove_deletes_a_docked_monitors_kept_override_after_a_sibling_has_gone() {
    let (rig, file) = machine();
    rig.dock("card0-DP-3", &beta());
    rig.dock("card0-DP-4", &alpha());
    let daemon = rig.start(&[]);
    run(&rig, &["apply", "DP-4", &file, "--yes", "--persist"]).ok();
    rig.remove("card0-DP-3");
    daemon.wait_for("disconnected card0_DP_3");
    run(&rig, &["remove", "DP-4"]).ok();
    assert_eq!(kept_files(&rig), 0);
    assert_as_it_was(&rig);
}

#[test]
fn monitors_that_were_kept_on_one_dock_port_each_find_theirs_on_any_other() {
    let (rig, _) = machine();
    for edid in [alpha(), beta()] {
        rig.dock("card0-DP-3", &edid);
        run(&rig, &["apply", "DP-3", "DP-3", "--yes", "--persist"]).ok();
        rig.remove("card0-DP-3");
        run(&rig, &["restore"]).ok();
    }
    assert_eq!(kept_files(&rig), 2);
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
    assert!(kept_files(&rig) == 1 && !read(&rig, LIST).contains("DP-5:"));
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
fn the_service_loads_for_a_port_that_comes_later_and_unloads_after_a_swap_during_sleep() {
    let rig = after_a_boot_with_a_kept_override(&[]);
    rig.remove(DP2);
    fs::write(system(&rig, "etc/edidd/overrides/a.conf"), "").unwrap();
    let service = Process::start(rig.administrator().args(["override", "restore", "--watch"]));
    assert!(service.error_line().contains("damaged"));
    service.signal(edidd_rig::SIGSTOP);
    rig.add_connector(DP1);
    let eeprom = rig.add_ddc(DP1, "wire");
    eeprom.load(&alpha());
    rig.plug(DP1, &alpha());
    service.signal(edidd_rig::SIGCONT);
    assert!(service.error_line().ends_with("card0-DP-1: loaded the kept override"));

    eeprom.load(&beta());
    rig.set(DP1, "connected", &alpha());
    from_logind(&rig, &prepare_for_sleep().build(&false).unwrap());
    assert!(service.error_line().contains("this monitor is DEL-BETA-B8"));
    assert_as_it_was(&rig);
}

#[test]
fn the_service_ends_with_the_last_kept_override_even_if_its_port_is_away() {
    let rig = after_a_boot_with_a_kept_override(&[]);
    rig.remove(DP2);
    fs::write(system(&rig, "etc/edidd/overrides/a.conf"), "").unwrap();
    let service = Process::start(rig.administrator().args(["override", "restore", "--watch"]));
    assert!(service.error_line().contains("damaged"));
    run(&rig, &["remove", "pci-0000:00:02.0/DP-1"]).ok();
    assert!(service.wait().ok().stderr.contains("no override is kept"));
}

//! `edidctl override`, on a connector that loads firmware EDIDs as the kernel does. The fake kernel
//! in `crates/admin/tests/simulation` has forces and hotplug too, and `make test-vm` a real one.

mod at_boot;
mod bus;
mod changes;
mod owners;
mod persistent;

use std::fs;
use std::path::PathBuf;

use edidd_rig::edid::SONY_TV;
use edidd_rig::{Finished, Process, Terminal, finish};
use serde_json::json;

use super::*;

const LIST: &str = "sys/module/drm/parameters/edid_firmware";
const SEARCH_PATH: &str = "sys/module/firmware_class/parameters/path";
const THEIRS: &str = "DP-10:edid/ten.bin,HDMI-A-1:edid/tv.bin";

fn fixed() -> Vec<u8> {
    edidd_rig::edid::monitor("FIXED", "C9")
}

/// DP-1 has the monitor alpha, and the file has another EDID.
fn machine() -> (Rig, String) {
    let (rig, file) = machine_that_ignores_overrides();
    rig.plug_with_loader(DP1, &alpha());
    (rig, file)
}

/// The same with a driver that shows alpha whatever the parameters say.
fn machine_that_ignores_overrides() -> (Rig, String) {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    rig.set_edid_firmware(THEIRS);
    rig.put(SEARCH_PATH, "\n");
    rig.put("fixed.bin", fixed());
    let file = rig.root().join("fixed.bin").display().to_string();
    (rig, file)
}

fn shown(rig: &Rig, connector: &str) -> Vec<u8> {
    rig.read(connector, "edid")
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
    assert!(!system(rig, "lib/firmware/edidd").exists());
}

#[test]
fn apply_loads_from_run_beside_the_others_and_remove_leaves_no_trace() {
    let (rig, file) = machine();
    run(&rig, &["apply", "DP-1", &file, "--yes"]).ok();
    let list = read(&rig, LIST);
    let ours = list.split(',').find_map(|entry| entry.strip_prefix("DP-1:")).unwrap();
    assert_eq!(fs::read(system(&rig, "run/edidd/firmware").join(ours)).unwrap(), fixed());
    assert_eq!(shown(&rig, DP1), fixed());
    assert!(list.contains("DP-11:,DP-10:edid/ten.bin,DP-1:") && list.ends_with(THEIRS), "{list}");
    assert_eq!(read(&rig, SEARCH_PATH), "/run/edidd/firmware");
    assert!(fs::read_to_string(rig.folder("card0").join("uevent")).unwrap().ends_with(" EDIDD=1"));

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
    assert_eq!(shown(&rig, DP1), alpha());
    assert!(run(&rig, &["remove", "HDMI-A-1"]).stderr.contains("was not made by edidctl"));
}

#[test]
fn the_daemon_knows_of_an_override_by_the_time_the_command_returns() {
    let (rig, _) = machine_that_ignores_overrides();
    let daemon = rig.start(&[]);
    run(&rig, &["apply", "DP-1", "DP-1", "--yes"]).ok();
    assert_eq!(daemon.get(DP1, "Connector.Overridden"), true);
    run(&rig, &["remove", "DP-1"]).ok();
    assert_eq!(daemon.get(DP1, "Connector.Overridden"), false);
}

#[test]
fn remove_all_undoes_temporary_persistent_and_installed_overrides() {
    let (rig, file) = machine();
    rig.plug_with_loader(DP2, &beta());
    run(&rig, &["apply", "DP-1", &file, "--yes", "--persist"]).ok();
    run(&rig, &["apply", "DP-2", &file, "--yes"]).ok();
    run(&rig, &["apply", "HDMI-A-1", &file, "--at-boot", "--any-monitor"]).ok();
    rig.put("system/lib/firmware/edidd-boot/notes.bin", "mine");
    run(&rig, &["remove", "--all"]).ok();
    assert_as_it_was(&rig);
    assert_eq!([shown(&rig, DP1), shown(&rig, DP2)], [alpha(), beta()]);
    let count = |folder| fs::read_dir(system(&rig, folder)).unwrap().count();
    assert_eq!([count("etc/edidd/overrides"), count("lib/firmware/edidd-boot")], [0, 1]);
    assert!(run(&rig, &["remove", "--all"]).ok().stderr.contains("no override"));
}

#[test]
fn remove_temporary_returns_to_the_persistent_override_and_leaves_that() {
    let (rig, file) = machine();
    assert_eq!(run(&rig, &["remove", "DP-1", "--temporary"]).status, Some(2));
    run(&rig, &["apply", "DP-1", &file, "--yes", "--persist"]).ok();
    run(&rig, &["apply", "DP-1", "tests/data/sony-tv.bin", "--yes"]).ok();
    assert_eq!(shown(&rig, DP1), SONY_TV);
    for _ in 0..2 {
        run(&rig, &["remove", "DP-1", "--temporary"]).ok();
        assert_eq!(shown(&rig, DP1), fixed());
    }
    assert_eq!(run(&rig, &["list", "--json"]).ok().json()[0]["kept"], true);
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
    let (rig, _) = machine_that_ignores_overrides();
    rig.put("sys/kernel/debug/dri/0/DP-1/force", "unspecified\n");
    let refused = run(&rig, &["apply", "DP-1", "tests/data/sony-tv.bin", "--yes", "--enable"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("did not take"), "{refused:?}");
    assert_as_it_was(&rig);
    assert_eq!(status(&rig, DP1), "detect");
}

#[test]
fn amdgpu_gets_all_the_42_bytes_that_it_reads_of_a_hotplug_request() {
    const TRIGGER: &str = "sys/kernel/debug/dri/0/DP-1/trigger_hotplug";
    let (rig, _) = machine_that_ignores_overrides();
    rig.bind(&fs::canonicalize(rig.folder("card0").join("device")).unwrap(), "amdgpu");
    rig.add_ddc(DP1, "AMDGPU DM i2c hw bus 0");
    rig.put(TRIGGER, "");
    run(&rig, &["apply", "DP-1", "tests/data/sony-tv.bin", "--yes"]);
    assert_eq!(fs::read(rig.root().join(TRIGGER)).unwrap(), [&b"1\n"[..], &[0; 40]].concat());
}

#[test]
fn a_driver_that_is_known_not_to_take_it_is_given_its_reason() {
    for (driver, connector, reason) in
        [("nouveau", "HDMI-A-1", "GSP firmware"), ("i915", "eDP-1", "--at-boot")]
    {
        let rig = bare_rig();
        rig.add_card_of(driver, 0, &[connector]);
        rig.set(&format!("card0-{connector}"), "connected", &alpha());
        rig.set_edid_firmware("");
        let refused = run(&rig, &["apply", connector, "tests/data/sony-tv.bin", "--yes"]);
        assert!(refused.status == Some(2) && refused.stderr.contains(reason), "{refused:?}");
    }
}

#[test]
fn a_displayport_of_amdgpu_with_no_bus_is_taken_for_a_docks_and_gets_no_force() {
    let rig = rig_of("amdgpu");
    rig.set(DP1, "connected", &alpha());
    rig.set_edid_firmware("");
    let apply = ["apply", "DP-1", "tests/data/sony-tv.bin", "--yes"];
    assert!(run(&rig, &[&apply[..], &["--enable"]].concat()).stderr.contains("can crash amdgpu"));
    let refused = run(&rig, &apply);
    assert!(refused.status == Some(2) && refused.stderr.contains("--any-monitor"), "{refused:?}");
    assert!(
        run(&rig, &[&apply[..], &["--any-monitor"]].concat()).ok().stdout.contains("next docking")
    );
    assert_eq!(status(&rig, DP1), "reprobe");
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

#[test]
fn remove_deletes_no_file_that_is_not_ours_in_any_folder() {
    let (rig, file) = machine();
    rig.put(SEARCH_PATH, "/run/vendor\n");
    run(&rig, &["apply", "DP-1", &file, "--yes"]).ok();
    // Release 0.3.0 left such a record if it was killed at one of its first writes.
    let record = system(&rig, "run/edidd/card0-DP-1.conf");
    let text = fs::read_to_string(&record).unwrap();
    fs::write(&record, text.replace("folder=/run/vendor", "folder=")).unwrap();
    let foreign = [
        "home/edidd/notes.txt",
        "home/edidd/card0-DP-1-0123abcd.bin",
        "run/vendor/edidd/notes.txt",
        "run/edidd/firmware/edidd/tv.bin",
        "lib/firmware/edidd/card0-DP-1-original.bin",
        "lib/firmware/edidd-boot/notes.bin",
        "etc/edidd/overrides/notes.conf",
    ];
    foreign.iter().for_each(|path| rig.put(&format!("system/{path}"), "mine"));

    for selector in ["DP-1", "notes"] {
        let mut remove = rig.administrator();
        finish(
            remove.args(["override", "remove", selector]).current_dir(system(&rig, "home")),
            b"",
        );
    }
    let missing: Vec<_> = foreign.iter().filter(|path| !system(&rig, path).exists()).collect();
    assert!(missing.is_empty(), "{missing:?}");
    assert_eq!(fs::read_dir(system(&rig, "run/vendor/edidd")).unwrap().count(), 1);
    assert_eq!(read(&rig, LIST), THEIRS);
}

#[test]
fn a_search_path_that_is_relative_gets_no_file() {
    let (rig, file) = machine();
    rig.put(SEARCH_PATH, "vendor\n");
    let folder = tempfile::tempdir().unwrap();
    let mut apply = rig.administrator();
    finish(apply.args(["override", "apply", "DP-1", &file, "--yes"]).current_dir(&folder), b"")
        .ok();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    assert_eq!(fs::read_dir(system(&rig, "lib/firmware/edidd")).unwrap().count(), 1);
}

#[test]
fn a_boot_deletes_our_files_from_lib_firmware_and_no_others() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("usr/lib/firmware/edidd");
    fs::create_dir_all(&folder).unwrap();
    for name in ["card0-DP-1-0123abcd.bin", "notes.txt"] {
        fs::write(folder.join(name), "").unwrap();
    }
    let mut tmpfiles = std::process::Command::new("systemd-tmpfiles");
    tmpfiles.args(["--boot", "--remove", "--root"]).arg(root.path()).arg("-");
    finish(&mut tmpfiles, &fs::read("systemd/edidd.tmpfiles").unwrap()).ok();
    let left: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name()).collect();
    assert_eq!(left, ["notes.txt"]);
}

/// Runs `apply` as a background job of a shell with job control, whose terminal gets `keys`.
fn in_the_background(then: &str, keys: &str) -> (Rig, String) {
    let (rig, file) = machine();
    let apply = rig.administrator();
    let words = [apply.get_program()].into_iter().chain(apply.get_args());
    let words: Vec<_> = words.map(|word| format!("'{}'", word.to_str().unwrap())).collect();
    let job = format!("{} override apply DP-1 {file} &", words.join(" "));
    rig.put("job", format!("set -m; stty tostop; {job}\n{then}; echo status=$?"));
    let mut script = std::process::Command::new("script");
    script.arg("-qec").arg(format!("bash {}/job", rig.root().display())).arg("/dev/null");
    script.envs(apply.get_envs().filter_map(|(key, value)| Some((key, value?))));
    let (terminal, input) = Terminal::open();
    let _terminal = terminal.typing(keys);
    let output = Process::start_reading(&mut script, input).wait().stdout;
    (rig, output)
}

#[test]
fn a_background_job_is_not_stopped_at_its_question_and_reverts() {
    let (rig, output) = in_the_background("wait $!", "");
    assert!(output.contains("Keep this override?") && output.contains("status=1\n"), "{output}");
    assert_as_it_was(&rig);
}

#[test]
fn a_background_job_takes_its_answer_once_it_is_in_the_foreground() {
    let is_asking = "until grep -qs loaded=true $UMOCKDEV_DIR/system/run/edidd/*.conf; do :; done";
    let (rig, output) = in_the_background(&format!("{is_asking}; fg"), "y\n");
    assert!(output.contains("status=0\n"), "{output}");
    assert_eq!(shown(&rig, DP1), fixed());
}

#[test]
fn apply_reads_at_most_1_mib_before_and_after_unpacking() {
    let (rig, _) = machine();
    let dump = fs::read("tests/data/dumps/xxd.txt").unwrap();
    for (len, status) in [((1 << 20) + 1, 2), (1 << 20, 0)] {
        let mut log = dump.clone();
        log.resize(len, b'\n');
        let packed = finish(&mut std::process::Command::new("gzip"), &log).ok().bytes;
        for input in [log, packed] {
            rig.put("input", input);
            let path = rig.root().join("input").display().to_string();
            let ended = run(&rig, &["apply", "DP-1", &path, "--yes"]);
            assert_eq!(ended.status, Some(status), "{ended:?}");
            assert_eq!(ended.stderr.contains("1 MiB"), status == 2);
        }
    }
}

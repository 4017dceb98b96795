//! Where `edidctl` writes: the file that `-o` names, and a pipe whose reader has gone.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;
use std::process::Command;

use edidd_rig::edid::SONY_TV;
use edidd_rig::{Finished, finish};
use tempfile::{TempDir, tempdir};

const SONY: &str = "tests/data/sony-tv.bin";
const STRANGER: u32 = 54321;

fn edidctl(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_edidctl"));
    command.args(args).env_remove("SUDO_UID");
    command
}

fn dump_to(path: &Path) -> Finished {
    finish(edidctl(&["dump", SONY, "--force", "-o"]).arg(path), b"")
}

/// A folder like `/tmp`.
fn shared_folder() -> TempDir {
    let folder = tempdir().unwrap();
    fs::set_permissions(&folder, Permissions::from_mode(0o1777)).unwrap();
    folder
}

#[test]
#[ignore = "it takes root to give a file to another user"]
fn a_file_that_another_user_planted_in_a_shared_folder_is_refused() {
    let shared = shared_folder();
    let planted = shared.path().join("monitor.bin");
    fs::write(&planted, "").unwrap();
    chown(&planted, Some(STRANGER), None).unwrap();
    assert!(dump_to(&planted).stderr.contains("another user"));
    assert_eq!(fs::read(&planted).unwrap(), b"");
}

#[test]
#[ignore = "it takes root to give a file to another user"]
fn a_file_that_is_replaced_keeps_its_owner_and_its_mode() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("monitor.bin");
    fs::write(&path, "old").unwrap();
    chown(&path, Some(STRANGER), Some(STRANGER)).unwrap();
    fs::set_permissions(&path, Permissions::from_mode(0o662)).unwrap();
    dump_to(&path).ok();
    let new = fs::metadata(&path).unwrap();
    assert_eq!((new.uid(), new.gid(), new.mode() & 0o7777), (STRANGER, STRANGER, 0o662));
    assert_eq!(fs::read(&path).unwrap(), SONY_TV);
}

#[test]
fn a_link_counts_as_a_file_and_is_replaced_but_never_followed() {
    let folder = tempdir().unwrap();
    let [link, victim] = ["link", "victim"].map(|name| folder.path().join(name));
    fs::write(&victim, "precious").unwrap();
    symlink(&victim, &link).unwrap();
    assert!(finish(edidctl(&["dump", SONY, "-o"]).arg(&link), b"").stderr.contains("--force"));
    dump_to(&link).ok();
    assert!(!link.is_symlink());
    assert_eq!([link, victim].map(|it| fs::read(it).unwrap()), [SONY_TV, b"precious"]);
}

#[test]
fn a_log_that_a_descriptor_appends_to_is_appended_to() {
    for (name, number) in [("/dev/stderr", 2), ("/proc/self/fd/1", 1), ("/dev/fd/7", 7)] {
        let folder = tempdir().unwrap();
        let log = folder.path().join("log");
        fs::write(&log, "earlier\n").unwrap();
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!(r#""$0" dump {SONY} -o {name} {number}>>"$1""#));
        let run = finish(shell.arg(env!("CARGO_BIN_EXE_edidctl")).arg(&log), b"").ok();
        assert_eq!(fs::read(&log).unwrap(), [b"earlier\n", SONY_TV].concat(), "{name}");
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn a_closed_pipe_changes_no_exit_status() {
    let many = [SONY; 200];
    for (args, status) in [
        (vec!["doctor", SONY, "--want", "hdr"], 1),
        (vec!["diff", SONY, "tests/data/invecas.bin"], 1),
        (vec!["show", SONY, "Cargo.toml"], 2),
        ([&["decode"], &many[..], &["Cargo.toml"]].concat(), 2),
        ([&["decode"], &many[..]].concat(), 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = edidctl(&args).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{}", args[0]);
        assert_eq!(output.stderr.is_empty(), status != 2);
    }
}

#[test]
fn a_full_disk_is_a_failure() {
    let full = fs::File::create("/dev/full").unwrap();
    assert_eq!(edidctl(&["show", SONY]).stdout(full).output().unwrap().status.code(), Some(2));
}

//! An override belongs to the monitor that it was made for. `override restore` stands for the
//! service here, except in the tests about time.

use edidd_rig::edid::Builder;
use edidd_rig::{Eeprom, Loader};

use super::persistent::stored_files;
use super::*;

/// DP-1 with the monitor alpha, and with a bus if `has_ddc`.
struct Port {
    rig: Rig,
    file: String,
    loader: Loader,
    eeprom: Option<Eeprom>,
}

impl Port {
    fn new(has_ddc: bool) -> Self {
        let (rig, file) = machine_that_ignores_overrides();
        let eeprom = has_ddc.then(|| rig.add_ddc(DP1, "ddc"));
        let port = Self { loader: rig.plug_with_loader(DP1, &alpha()), rig, file, eeprom };
        port.swap(&alpha());
        port
    }

    fn swap(&self, monitor: &[u8]) {
        self.loader.swap_monitor(monitor);
        self.eeprom.iter().for_each(|eeprom| eeprom.load(monitor));
    }

    /// Swaps the monitor, and returns what the new one is shown once the service has reacted.
    fn shows_to(&self, monitor: &[u8]) -> Vec<u8> {
        self.swap(monitor);
        run(&self.rig, &["restore"]).ok();
        shown(&self.rig, DP1)
    }

    fn apply(&self, args: &[&str]) {
        run(&self.rig, &[&["apply", "DP-1", "--yes"], args].concat()).ok();
    }

    fn ask(&self) -> (Process, Terminal) {
        let (terminal, input) = Terminal::open();
        let mut apply = self.rig.administrator();
        let process =
            Process::start_reading(apply.args(["override", "apply", "DP-1", &self.file]), input);
        let trial = system(&self.rig, "run/edidd/pci-0000_00_02.0_DP-1.trial.override");
        edidd_rig::until("it is on trial", || trial.exists());
        (process, terminal)
    }
}

#[test]
fn a_temporary_override_leaves_with_its_monitor_and_returns_with_it() {
    for has_ddc in [true, false] {
        let port = Port::new(has_ddc);
        port.apply(&[&port.file]);
        assert_eq!(port.shows_to(&beta()), beta());
        assert_eq!(run(&port.rig, &["list", "--json"]).ok().json()[0]["active"], false);
        assert_eq!(port.shows_to(&[0xff; 128]), [0xff; 128]);
        assert_eq!(port.shows_to(&alpha()), fixed());
        assert_eq!(port.shows_to(&[0xff; 128]), [0xff; 128]);
    }
}

#[test]
fn an_override_is_withdrawn_at_the_unplug_before_any_other_monitor_comes() {
    let port = Port::new(true);
    port.apply(&[&port.file, "--persist"]);
    port.swap(&[]);
    port.rig.write(DP1, "status", "disconnected\n");
    run(&port.rig, &["restore"]).ok();
    assert_as_it_was(&port.rig);
}

#[test]
fn changes_never_start_from_another_monitors_override() {
    for has_ddc in [true, false] {
        let port = Port::new(has_ddc);
        port.apply(&[&port.file]);
        port.swap(&beta());
        port.apply(&["--serial", "B9", "--persist"]);
        assert_eq!(shown(&port.rig, DP1), edidd_rig::edid::monitor("BETA", "B9"));
    }
}

#[test]
fn a_port_keeps_an_override_for_each_monitor_and_remove_takes_only_the_one_that_is_there() {
    let port = Port::new(true);
    port.apply(&[&port.file, "--persist"]);
    port.swap(&beta());
    port.apply(&["tests/data/sony-tv.bin", "--persist"]);
    assert_eq!((stored_files(&port.rig), port.shows_to(&alpha())), (2, fixed()));
    assert_eq!(port.shows_to(&beta()), SONY_TV);

    let removed = run(&port.rig, &["remove", "DP-1"]).ok().stdout;
    assert!(removed.contains("DEL-BETA-B8") && !removed.contains("ALPHA"), "{removed}");
    for selector in ["DP-1", "pci-0000:00:02.0/DP-1"] {
        let refused = run(&port.rig, &["remove", selector]);
        assert!(
            refused.status == Some(2) && refused.stderr.contains("DEL-ALPHA-A7"),
            "{refused:?}"
        );
    }
    assert_eq!((stored_files(&port.rig), port.shows_to(&alpha())), (1, fixed()));
}

#[test]
fn two_televisions_with_one_id_each_have_their_own_override() {
    let tv = |year| Builder::new().text(1, 0xfc, b"TV").set(17, year).build();
    let port = Port::new(true);
    port.swap(&tv("14"));
    port.apply(&[&port.file, "--persist"]);
    assert_eq!(port.shows_to(&tv("1c")), tv("1c"));
    port.apply(&["tests/data/sony-tv.bin", "--persist"]);
    assert_eq!(port.shows_to(&tv("14")), fixed());

    port.rig.remove(DP1);
    let refused = run(&port.rig, &["remove", "DEL-TV-4321"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("DP-1.2.conf"), "{refused:?}");
    run(&port.rig, &["remove", "/etc/edidd/overrides/pci-0000_00_02.0_DP-1.2.conf"]).ok();
    assert_eq!(stored_files(&port.rig), 1);
}

#[test]
fn a_forced_override_gives_way_to_a_stranger_and_returns_when_the_port_is_silent() {
    let port = Port::new(true);
    port.apply(&[&port.file, "--enable", "--persist"]);
    assert_eq!(port.shows_to(&fixed()), fixed());
    assert_eq!(status(&port.rig, DP1), "on");
    port.swap(&beta());
    let journal = run(&port.rig, &["restore"]).ok().stderr;
    assert!(journal.contains("this monitor is DEL-BETA-B8"), "{journal}");
    assert_eq!((shown(&port.rig, DP1), status(&port.rig, DP1) == "on"), (beta(), false));
    assert_eq!((port.shows_to(&[]), status(&port.rig, DP1)), (fixed(), "on".into()));
}

#[test]
fn any_monitor_gives_every_monitor_the_override_and_changes_inherit_that() {
    let port = Port::new(true);
    port.apply(&[&port.file, "--any-monitor"]);
    assert_eq!(port.shows_to(&beta()), fixed());
    port.apply(&["--serial", "C8"]);
    assert_eq!(port.shows_to(&alpha()), edidd_rig::edid::monitor("FIXED", "C8"));
    assert!(run(&port.rig, &["list"]).ok().stdout.contains("any monitor"));
}

#[test]
fn a_question_delays_no_other_port_and_its_override_outlasts_a_replug() {
    let port = Port::new(true);
    port.rig.plug_with_loader(DP2, &beta());
    let (asking, terminal) = port.ask();
    assert_eq!(
        run(&port.rig, &["apply", "DP-2", &port.file, "--yes"])
            .ok()
            .stderr
            .matches("confirmed")
            .count(),
        0
    );
    assert_eq!([port.shows_to(&beta()), port.shows_to(&alpha())], [beta(), fixed()]);
    let _terminal = terminal.typing("y\n");
    asking.wait().ok();
}

#[test]
fn an_override_that_was_never_confirmed_ends_after_a_kill_even_without_systemd() {
    let port = Port::new(true);
    run(&port.rig, &["list"]).ok();
    fs::remove_file(port.rig.root().join("stubs/systemctl")).unwrap();
    std::os::unix::fs::symlink("/bin/false", port.rig.root().join("stubs/systemctl")).unwrap();
    let (asking, _terminal) = port.ask();
    asking.signal(edidd_rig::SIGKILL);
    let running = fs::File::open(system(&port.rig, "run/edidd/service")).unwrap();
    edidd_rig::until("the service runs", || {
        running.try_lock().and_then(|()| running.unlock().map_err(fs::TryLockError::Error)).is_err()
    });
    running.lock().unwrap();
    assert_as_it_was(&port.rig);
}

#[test]
fn a_temporary_override_of_the_last_release_follows_its_monitor_too() {
    let port = Port::new(true);
    port.apply(&[&port.file]);
    fs::remove_file(system(&port.rig, "run/edidd/pci-0000_00_02.0_DP-1.override")).unwrap();
    let record = system(&port.rig, "run/edidd/card0-DP-1.conf");
    let text = fs::read_to_string(&record).unwrap();
    let is_old = |line: &&str| {
        !["stored", "monitor_edid", "answers", "may_have"].iter().any(|key| line.starts_with(key))
    };
    fs::write(&record, Vec::from_iter(text.lines().filter(is_old)).join("\n")).unwrap();
    assert_eq!(
        [&alpha(), &beta(), &alpha()].map(|it| port.shows_to(it)),
        [fixed(), beta(), fixed()]
    );
}

#[test]
fn remove_does_not_say_as_it_was_when_it_may_have_lost_a_force() {
    let port = Port::new(true);
    port.apply(&[&port.file, "--enable"]);
    let removed = run(&port.rig, &["remove", "DP-1"]).ok();
    assert!(
        !removed.stdout.contains("as it was") && removed.stderr.contains("debugfs"),
        "{removed:?}"
    );
    port.apply(&[&port.file]);
    assert!(run(&port.rig, &["remove", "DP-1"]).ok().stdout.contains("as it was"));
}

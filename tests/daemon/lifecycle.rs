//! How the daemon starts and ends.

use std::os::unix::net::UnixDatagram;

use edidd_rig::{NAME, SIGKILL, finish};

use super::*;

#[test]
fn a_second_daemon_says_that_the_name_is_taken_and_nobody_can_take_it_over() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let second = finish(&mut rig.command(rig.program("edidd")), b"");
    assert_eq!(
        (second.status, second.stderr.lines().last().unwrap()),
        (Some(1), "edidd: the name org.edidd.Edid1 is taken: another edidd is running")
    );

    const REPLACE_AND_DO_NOT_QUEUE: u32 = 6;
    const EXISTS: u32 = 3;
    assert_eq!(
        daemon
            .driver("RequestName", &(NAME, REPLACE_AND_DO_NOT_QUEUE))
            .body()
            .deserialize::<u32>()
            .unwrap(),
        EXISTS
    );
}

#[test]
fn losing_the_bus_ends_it_with_status_1_and_a_message() {
    let rig = rig();
    let daemon = rig.start(&[]);
    rig.bus.process.signal(SIGKILL);
    let ended = daemon.process.wait();
    assert_eq!(
        (ended.status, ended.stderr.lines().last().unwrap()),
        (Some(1), "edidd: lost the connection to the system bus")
    );
}

#[test]
fn no_bus_and_a_wrong_flag_each_get_a_plain_message() {
    let rig = rig();
    let run = |args: &[&str]| finish(rig.command(rig.program("edidd")).args(args), b"");
    let no_bus = run(&["--session"]);
    assert_eq!((no_bus.status, no_bus.stderr.lines().count()), (Some(1), 1));
    assert!(no_bus.stderr.starts_with("edidd: cannot reach the session bus"));
    for (args, named) in [(["--i2c", "always"], "always"), (["--disconnect-grace", "9999y"], "24h")]
    {
        let wrong = run(&args);
        assert!(wrong.status == Some(2) && wrong.stderr.contains(named), "{wrong:?}");
    }
}

#[test]
fn it_serves_on_the_session_bus_with_no_system_bus() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let on_session = |program: &str| {
        let mut command = rig.command(rig.program(program));
        command
            .env("DBUS_SESSION_BUS_ADDRESS", &rig.bus.address)
            .env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent");
        command.arg("--session");
        command
    };
    let daemon = rig.start_with(&mut on_session("edidd"));
    assert_eq!(daemon.get(DP1, "Monitor.Serial"), "A7");
    finish(on_session("edidctl").arg("rescan"), b"").ok();
}

#[test]
fn rust_log_sets_the_level() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    for (filter, lines) in [("warn", 0), ("warn,edidd=info", 1), ("edidd=loud", 2)] {
        let daemon = rig.start_with(rig.command(rig.program("edidd")).env("RUST_LOG", filter));
        daemon.process.signal(edidd_rig::SIGTERM);
        assert_eq!(daemon.process.wait().stderr.lines().count(), lines, "{filter}");
    }
}

#[test]
fn systemd_hears_of_readiness_and_of_the_number_of_monitors() {
    let rig = rig();
    let path = rig.root().join("notify");
    let systemd = UnixDatagram::bind(&path).unwrap();
    systemd.set_read_timeout(Some(edidd_rig::PATIENCE)).unwrap();
    let hear = || {
        let mut text = [0; 256];
        let len = systemd.recv(&mut text).unwrap();
        String::from_utf8_lossy(&text[..len]).into_owned()
    };
    let _daemon = rig.start_with(rig.command(rig.program("edidd")).env("NOTIFY_SOCKET", &path));
    assert_eq!(hear(), "READY=1\nSTATUS=0 monitors connected\n");
    rig.plug(DP1, &alpha());
    assert_eq!(hear(), "STATUS=1 monitor connected\n");
}

#[test]
fn the_daemon_holds_nothing_of_what_runs_as_root() {
    let has = |program: &str, text: &str| {
        memchr::memmem::find(&std::fs::read(program).unwrap(), text.as_bytes()).is_some()
    };
    for text in ["/etc/edidd/overrides", "/sys/kernel/debug", "firmware_class/parameters"] {
        assert!(has(env!("CARGO_BIN_EXE_edidctl"), text), "{text}");
        assert!(!has(env!("CARGO_BIN_EXE_edidd"), text), "{text}");
    }
}

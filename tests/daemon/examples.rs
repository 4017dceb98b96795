//! The panel and the subscribers, against the daemon.

use std::io::Write;
use std::process::Command;

use edidd_rig::edid::{SONY_TV, monitor};
use edidd_rig::{Process, SIGTERM};

use super::*;

#[test]
fn the_panel_follows_hotplug_and_a_restart_and_shows_markup_as_text() {
    let rig = rig();
    rig.set(HDMI, "connected", SONY_TV);
    let daemon = rig.start(&[]);
    let screen = Process::start(Command::new("Xvfb").args(["-displayfd", "1", "-nolisten", "tcp"]));
    let mut command = Command::new("examples/panel.py");
    command.env("DISPLAY", format!(":{}", screen.line())).env("GDK_BACKEND", "x11");
    rig.bus.attach(command.env("GSK_RENDERER", "cairo").env("GTK_A11Y", "none"));
    let panel = Process::start(&mut command);
    let shows = |list: &str| while panel.line() != list {};

    assert_eq!(panel.line(), r#"["Sony TV"]"#);
    rig.plug(DP1, &monitor("<b>AB&C</b>", "7"));
    shows(r#"["Dell <b>AB&C</b>", "Sony TV"]"#);
    rig.plug(DP2, SONY_TV);
    shows(r#"["Dell <b>AB&C</b>", "Sony TV (DP-2)", "Sony TV (HDMI-A-1)"]"#);
    rig.unplug(DP2);
    daemon.stop();
    shows("[]");
    rig.set(HDMI, "disconnected", &[]);
    let _daemon = rig.start(&[]);
    shows(r#"["Dell <b>AB&C</b>"]"#);

    let without_bus =
        Process::start(command.env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent"));
    assert_eq!(without_bus.line(), "[]");
    for panel in [panel, without_bus] {
        panel.signal(SIGTERM);
        let errors = panel.wait().stderr;
        assert!(!errors.contains("Traceback") && !errors.contains("assertion"), "{errors}");
    }
    // So that it removes its socket.
    screen.signal(SIGTERM);
    screen.wait();
}

#[test]
fn both_subscribers_print_each_change_and_outlive_the_daemon() {
    let rig = rig();
    for (program, after_restart) in [
        ("examples/subscribe.sh".into(), "present"),
        (rig.program("examples/subscribe"), "connected"),
    ] {
        rig.set(DP1, "connected", &alpha());
        let daemon = rig.start(&[]);
        let mut command = Command::new(program);
        rig.bus.attach(&mut command);
        let subscriber = Process::start(&mut command);
        assert_eq!(
            [subscriber.line(), subscriber.line()],
            ["listening", "present DEL-ALPHA-A7 Dell ALPHA"]
        );
        rig.unplug(DP1);
        assert_eq!(subscriber.line(), "disconnected DEL-ALPHA-A7");

        daemon.stop();
        rig.set(DP1, "connected", &beta());
        let daemon = rig.start(&[]);
        assert_eq!(subscriber.line(), format!("{after_restart} DEL-BETA-B8 Dell BETA"));
        rig.plug(DP1, &alpha());
        assert_eq!(subscriber.line(), "disconnected DEL-BETA-B8");
        assert_eq!(subscriber.line(), "connected DEL-ALPHA-A7 Dell ALPHA");
        daemon.stop();
    }
}

#[test]
fn the_simulator_takes_commands_from_a_script_and_outlives_its_daemon() {
    let script = "list\nstop\nunplug DP-1\nplug DP-9 tv\ndriver amdgpu\nswap eDP-1 office\nplug DP-4 5k\nlist\nquit\n";
    let mut simulator = Command::new(bare_rig().program("simulate"));
    let said = edidd_rig::finish(simulator.arg("--steady"), script.as_bytes()).ok().stdout;
    let rows = |start: &str| {
        let own = said.lines().filter(|line| line.starts_with(start));
        Vec::from_iter(own.map(|line| Vec::from_iter(line.split_whitespace().skip(1)).join(" ")))
    };
    assert_eq!(
        rows("DP-1 "),
        ["Vantage 32 31.5\" 3840x2160@144 V32-77015", "disconnected"],
        "{said}"
    );
    assert!(rows("DP-2+DP-3 ")[0].starts_with("Studio 5K 27.0\" 5120x2880@"), "{said}");
    assert!(
        rows("DP-5 ")[0].ends_with("(twin)") && rows("DP-5 ")[1].starts_with("Studio"),
        "{said}"
    );
    assert_eq!(rows("error:").len(), 1, "{said}");
}

#[test]
fn the_simulator_starts_the_daemon_again_for_a_new_driver() {
    let (input, mut keyboard) = std::io::pipe().unwrap();
    let mut simulator = Command::new(bare_rig().program("simulate"));
    let simulator = Process::start_reading(simulator.arg("--steady"), input);
    while !simulator.line().starts_with("present") {}
    writeln!(keyboard, "stop\nunplug DP-1\ndriver amdgpu").unwrap();
    // Only a new daemon can tell the watcher of the unplug.
    while !simulator.line().starts_with("disconnected card0-DP-1") {}
    writeln!(keyboard, "quit").unwrap();
    simulator.wait().ok();
}

#[test]
fn a_plain_proxy_gets_the_name_of_the_next_monitor() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let _daemon = rig.start(&[]);
    let script = r#"
from gi.repository import Gio, GLib
name, path = "org.edidd.Edid1", "/org/edidd/Edid1/card0_DP_1"
proxy = Gio.DBusProxy.new_for_bus_sync(Gio.BusType.SYSTEM, 0, None, name, path, name + ".Monitor", None)
show = lambda *_: print(proxy.get_cached_property("DisplayName").unpack(), flush=True)
proxy.connect("g-properties-changed", show)
show()
GLib.MainLoop().run()"#;
    let mut command = Command::new("/usr/bin/python3");
    rig.bus.attach(command.args(["-c", script]));
    let proxy = Process::start(&mut command);
    assert_eq!(proxy.line(), "Dell ALPHA");
    rig.plug(DP1, &beta());
    assert_eq!(proxy.line(), "Dell BETA");
}

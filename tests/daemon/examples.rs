//! The panel and the subscribers, against the daemon.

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
fn both_subscribers_print_each_change() {
    let rig = rig();
    let _daemon = rig.start(&[]);
    for program in ["examples/subscribe.sh".into(), rig.program("examples/subscribe")] {
        let mut command = Command::new(program);
        rig.bus.attach(&mut command);
        let subscriber = Process::start(&mut command);
        assert_eq!(subscriber.line(), "listening");
        rig.plug(DP1, &alpha());
        assert_eq!(subscriber.line(), "connected DEL-ALPHA-A7 Dell ALPHA");
        rig.unplug(DP1);
        assert_eq!(subscriber.line(), "disconnected DEL-ALPHA-A7");
    }
}

//! `--disconnect-grace`

use super::*;

const STATUS: &str = "card0_DP_1 Connector: Status";

fn with_alpha_unplugged(grace: &str, story: impl Fn(&Rig, &edidd_rig::Daemon)) {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&["--disconnect-grace", grace]);
    rig.unplug(DP1);
    assert_eq!(daemon.next_signal().unwrap(), format!("{COUNTED},Status"));
    story(&rig, &daemon);
}

#[test]
fn a_monitor_that_is_back_in_time_was_never_gone() {
    with_alpha_unplugged("1h", |rig, daemon| {
        assert_eq!(daemon.get(DP1, "Monitor.Id"), "DEL-ALPHA-A7");
        // It comes back as through a dock: first with no EDID.
        rig.plug(DP1, &[]);
        daemon.expect(&[STATUS]);
        rig.plug(DP1, &alpha());
        daemon.expect(&[]);
    });
}

#[test]
fn a_monitor_that_is_back_too_late_leaves_and_comes() {
    with_alpha_unplugged("300ms", |rig, daemon| {
        daemon.expect(&[
            ALPHA_LEFT[0],
            "card0_DP_1 Connector: EdidSource",
            MONITORS,
            ALPHA_LEFT[3],
        ]);
        rig.plug(DP1, &alpha());
        daemon.expect(&ALPHA_CAME);
    });
}

#[test]
fn another_monitor_ends_the_wait_at_once() {
    with_alpha_unplugged("1h", |rig, daemon| {
        rig.plug(DP1, &beta());
        let [removed, _, added, left, came] = ALPHA_BECAME_BETA;
        daemon.expect(&[removed, STATUS, added, left, came]);
    });
}

#[test]
fn a_connector_that_goes_ends_the_wait_at_once() {
    with_alpha_unplugged("1h", |rig, daemon| {
        rig.remove(DP1);
        daemon.expect(&[
            "card0_DP_1 -Monitor,Connector",
            "Manager: Connectors,Displays,Monitors",
            ALPHA_LEFT[3],
        ]);
    });
}

#[test]
fn a_monitor_that_moves_to_another_port_is_not_its_own_twin() {
    with_alpha_unplugged("1h", |rig, daemon| {
        rig.plug(DP2, &alpha());
        assert_eq!(daemon.wait_for("disconnected"), ALPHA_LEFT[3]);
        daemon.expect(&["connected card0_DP_2 DEL-ALPHA-A7"]);
        assert_eq!(daemon.get(DP2, "Monitor.Ambiguous"), false);
    });
}

//! Sysfs as each driver fills it while nothing probes.

use super::*;

#[test]
fn a_port_that_needs_no_edid_has_no_error_and_logs_nothing() {
    for (driver, short, status) in BARE {
        let (rig, name) = (bare_rig(), format!("card0-{short}"));
        rig.add_card_of(driver, 0, &[short]);
        rig.set(&name, status, &[]);
        if short == "VGA-1" {
            rig.add_ddc(&name, "nobody");
        }
        let daemon = rig.start(&[]);
        assert_eq!(daemon.get(&name, "Connector.Error"), "", "{driver}");
        assert_eq!(daemon.stop(), [""; 0]);
    }
}

#[test]
fn an_unknown_driver_is_taken_at_its_word() {
    let rig = rig_of("tomorrow");
    rig.add_ddc(DP1, "wire").state().forbidden = true;
    let daemon = rig.start(&[]);
    rig.set(DP1, "disconnected", &alpha());
    rig.hotplug(DP1);
    daemon.rescan();
    daemon.expect(&[]);
    rig.plug(DP1, &alpha());
    daemon.expect(&ALPHA_CAME);
}

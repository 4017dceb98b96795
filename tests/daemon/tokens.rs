//! `Token` and `Match`, by which a panel finds its monitors again.

use edidd_rig::edid::{Builder, SONY_TV};
use edidd_rig::{Client, Daemon};

use super::*;

/// A token of format 1, for `tests/data/sony-tv.bin` on the first HDMI port.
const STORED: &str = "1:AP_______wBN2QIsAQEBAQEVAQOAWTJ4Cg3JoFdHmCcSSEwgAAABAQEBAQEBAQEBAQEBAQEBAR0AclHQHiBuKFUAdvIxAAAeAR0AclHQHiBuKFUAdvIxAAAeAAAA_ABTT05ZIFRWCiAgICAgAAAA_QAwPg5GCAAKICAgICAgAfFwY2ktMDAwMDowMDowMi4wL0hETUktQS0xy4mrGQ";

/// The last part of each path, which is empty for no display.
fn matched(client: &Client, tokens: &[&str]) -> Result<Vec<String>, String> {
    let reply = client.call("", "Manager.Match", &tokens).map_err(|error| error.0)?;
    let paths: Vec<zbus::OwnedObjectPath> = reply.body().deserialize().unwrap();
    Ok(paths.iter().map(|path| path.rsplit('/').next().unwrap().to_owned()).collect())
}

/// Plugs these in, and leaves the other ports empty.
fn arrange(rig: &Rig, daemon: &Daemon, monitors: &[(&str, &[u8])]) -> Vec<String> {
    [DP1, DP2, HDMI].iter().for_each(|port| rig.set(port, "disconnected", b""));
    monitors.iter().for_each(|(port, edid)| rig.set(port, "connected", edid));
    daemon.rescan();
    monitors.iter().map(|(port, _)| daemon.text(port, "Monitor.Token")).collect()
}

#[test]
fn a_token_follows_its_monitor_and_no_other() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let office = || Builder::new().text(1, 0xfc, b"OFFICE").serial_number(4321);
    let tv = || Builder::new().vendor("GSM", 1).text(1, 0xfc, b"LG TV");
    for (what, then, now, is_same) in [
        ("an input with a serial text", office(), office().text(2, 0xff, b"ZV0204321"), true),
        ("an input with its own code", tv(), tv().vendor("GSM", 2), true),
        ("another unit", office(), office().serial_number(4322), false),
        ("a newer model with the same id", tv(), tv().set(17, "21"), false),
        ("a larger model with the same id", tv(), tv().set(21, "79 44"), false),
    ] {
        let stored = arrange(&rig, &daemon, &[(DP1, &then.build())]);
        arrange(&rig, &daemon, &[(HDMI, &now.build())]);
        let found = if is_same { "card0_HDMI_A_1" } else { "" };
        assert_eq!(matched(&daemon, &[&stored[0]]).unwrap(), [found], "{what}");
    }
}

#[test]
fn twins_keep_their_ports_and_no_display_is_given_twice() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let twin = &Builder::new().text(1, 0xfc, b"TWIN").build()[..];
    let stored = arrange(&rig, &daemon, &[(DP1, twin), (DP2, twin)]);
    let stored = [&*stored[0], &*stored[1]];
    assert_eq!(matched(&daemon, &[stored[1], stored[0]]).unwrap(), ["card0_DP_2", "card0_DP_1"]);
    arrange(&rig, &daemon, &[(DP2, twin)]);
    assert_eq!(matched(&daemon, &stored).unwrap(), ["", "card0_DP_2"]);
    arrange(&rig, &daemon, &[(DP2, twin), (HDMI, twin)]);
    assert_eq!(matched(&daemon, &stored).unwrap(), ["card0_HDMI_A_1", "card0_DP_2"]);
}

#[test]
fn format_1_is_accepted_and_a_damaged_token_matches_nothing() {
    let rig = rig();
    let daemon = rig.start(&[]);
    assert_eq!(arrange(&rig, &daemon, &[(HDMI, SONY_TV)]), [STORED]);
    let flipped = format!("{}x{}", &STORED[..180], &STORED[181..]);
    let tokens = ["", "1:", "1:AAAAAA", &STORED[..STORED.len() - 4], &flipped, STORED];
    assert_eq!(matched(&daemon, &tokens).unwrap(), ["", "", "", "", "", "card0_HDMI_A_1"]);
    assert_eq!(matched(&daemon, &[STORED; 1024]).unwrap().concat(), "card0_HDMI_A_1");
    assert!(matched(&daemon, &[STORED; 1025]).unwrap_err().ends_with("InvalidArgs"));
}

//! What the daemon's log says about monitors that drop out, change or are damaged.

use edidd_rig::Process;
use edidd_rig::edid::Builder;
use serde_json::{Value, json};

use super::*;

#[test]
fn the_start_is_one_summary_and_a_damaged_edid_gets_one_warning() {
    let rig = rig();
    let mut damaged = beta();
    damaged[127] ^= 1;
    rig.set(DP1, "connected", &alpha());
    rig.set(DP2, "connected", &damaged);
    let daemon = rig.start(&["--i2c", "off"]);
    let summary = "started with Dell ALPHA (DEL-ALPHA-A7) on card0-DP-1, Dell BETA (DEL-BETA-B8) on card0-DP-2";
    assert!(daemon.process.error_line().ends_with(summary));
    rig.plug(HDMI, &beta());
    daemon.wait_for("connected");
    let log = daemon.stop();
    assert!(
        log.len() == 2 && log[0].starts_with("WARN card0-DP-2: the EDID is damaged"),
        "{log:?}"
    );
}

#[test]
fn a_loss_that_the_grace_time_hides_is_logged() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&["--disconnect-grace", "1h"]);
    rig.unplug(DP1);
    daemon.next_signal().unwrap();
    rig.plug(DP1, &alpha());
    daemon.next_signal().unwrap();
    let log = daemon.stop();
    assert!(
        log.len() == 1 && log[0].starts_with("INFO card0-DP-1: dropped: Dell ALPHA"),
        "{log:?}"
    );
}

#[test]
fn a_swap_for_a_monitor_with_the_same_id_names_what_differs() {
    let rig = rig();
    rig.set(DP1, "connected", &Builder::new().build());
    let daemon = rig.start(&[]);
    let watch = Process::start(rig.command(rig.program("edidctl")).args(["watch", "--json"]));
    let differences =
        || serde_json::from_str::<Value>(&watch.line()).unwrap()["differences"].take();
    assert_eq!(differences(), Value::Null);
    let newer = Builder::new().set(17, "1f").set(35, "20");
    rig.plug(DP1, &newer.clone().build());
    assert_eq!(differences(), json!(["year", "modes"]));
    rig.plug(DP1, &newer.set(24, "86").build());
    assert_eq!(differences(), json!(["blocks"]));
    assert!(daemon.stop()[0].ends_with("now differs in year, modes"));
}

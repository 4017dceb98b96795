//! `edidctl units`, with a script in the place of `systemctl`. The guest has the real one.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use edidd_rig::Process;
use edidd_rig::edid::Builder;

use super::*;

/// It keeps a file for each active target, and tells of each change on standard error.
const SYSTEMCTL: &str = r#"#!/bin/sh
cd "$(dirname "$0")/active"
verb=$3
shift 3
[ "$1" != --no-block ] || shift
case $verb in
    list-units) exec ls ;;
    start) rm ../refuse 2>/dev/null || touch "$@" ;;
    stop) rm "$@" ;;
esac
echo "$verb $*" | sed 's/edidd-monitor@//g; s/\.target//g' >&2
"#;

#[test]
fn targets_follow_the_monitors_and_stay_as_they_are_at_a_restart() {
    let rig = rig();
    rig.add_card(1, &["DSI-1"]);
    rig.put("bin/systemctl", SYSTEMCTL);
    rig.put("bin/active/edidd-monitor@DEL-ALPHA-A7.target", "");
    rig.put("bin/active/edidd-monitor@STALE.target", "");
    fs::set_permissions(rig.root().join("bin/systemctl"), fs::Permissions::from_mode(0o755))
        .unwrap();
    rig.set(DP1, "connected", &alpha());
    rig.set("card1-DSI-1", "connected", &[]);
    let daemon = rig.start(&[]);
    let start = || {
        let path = format!("{}/bin:/usr/bin:/bin", rig.root().display());
        Process::start(rig.command(rig.program("edidctl")).arg("units").env("PATH", path))
    };
    let does = |units: &Process, steps: &[&str]| {
        assert_eq!(Vec::from_iter(steps.iter().map(|_| units.error_line())), steps);
    };
    let units = start();
    does(&units, &["stop STALE", "start DP-1 DSI-1"]);

    // A twin keeps the target of its id active. A start that has had no effect is tried again.
    rig.put("bin/refuse", "");
    rig.plug(DP2, &alpha());
    does(&units, &["start DP-2", "start DP-2"]);
    rig.plug(DP1, &Builder::new().vendor("[]^", 1).build());
    does(&units, &["stop DP-1", "start DP-1 ___-0001"]);
    rig.plug(DP2, &beta());
    does(&units, &["stop DEL-ALPHA-A7 DP-2", "start DEL-BETA-B8 DP-2"]);

    // After both have been restarted, the targets of a card that does not answer are kept.
    daemon.stop();
    drop(units);
    rig.set(DP2, "disconnected", &[]);
    rig.add_card(2, &["DP-9"]);
    rig.set("card2-DP-9", "connected", &alpha());
    let probe = rig.start_probe(DP1).held();
    let _daemon = rig.start(&[]);
    let units = start();
    does(&units, &["start DEL-ALPHA-A7 DP-9"]);
    drop(probe);
    does(&units, &["stop DEL-BETA-B8 DP-2"]);
}

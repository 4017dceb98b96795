//! A card whose sysfs blocks while the daemon starts.

use edidd_rig::Process;
use serde_json::json;

use super::*;

const OTHER: &str = "card1-DP-3";

#[test]
fn the_other_cards_are_served_and_clients_keep_the_monitors_of_the_pending_one() {
    let rig = rig();
    rig.add_card(1, &["DP-3"]);
    rig.set(DP1, "connected", &alpha());
    rig.set(OTHER, "connected", &beta());
    let daemon = rig.start(&[]);
    let watch = Process::start(rig.command(rig.program("edidctl")).arg("watch"));
    assert!([watch.line(), watch.line()].iter().all(|line| line.starts_with("present")));
    daemon.stop();

    let probe = rig.start_probe(DP1).held();
    let daemon = rig.start(&[]);
    assert_eq!(daemon.get("", "Manager.PendingCards"), json!(["card0"]));
    assert_eq!(daemon.get("", "Manager.Monitors"), json!(["card1_DP_3"]));
    assert!(rig.edidctl(&["list"]).stderr.contains("card0 has not answered"));
    let report = rig.edidctl(&["report"]).ok().bytes;
    let from_report = edidd_rig::finish(
        rig.command(rig.program("edidctl")).args(["doctor", "--json", "--report", "-"]),
        &report,
    );
    for doctor in [rig.edidctl(&["doctor", "--json"]), from_report] {
        let worst = &doctor.json()[0];
        assert_eq!(
            json!([doctor.status, worst["severity"], worst["code"], worst["source"]]),
            json!([1, "error", "pending-card", "card0"])
        );
    }
    let gone = |name| rig.edidctl(&["wait", name, "--gone", "--timeout", "0"]).status.unwrap();
    assert_eq!(gone("A7"), 1);
    rig.unplug(OTHER);
    assert!(watch.line().starts_with("disconnected card1-DP-3"));
    assert_eq!(gone("DP-3"), 0);

    drop(probe);
    daemon.wait_for("Manager: Connectors,Displays,Monitors,PendingCards");
    assert_eq!(daemon.next_signal().unwrap(), "connected card0_DP_1 DEL-ALPHA-A7");
    assert_eq!(daemon.get("", "Manager.PendingCards"), json!([]));
    rig.plug(OTHER, &beta());
    assert!(watch.line().starts_with("connected    card1-DP-3"));
    assert!(daemon.stop().contains(&"INFO card0-DP-1: present: Dell ALPHA (DEL-ALPHA-A7)".into()));
}

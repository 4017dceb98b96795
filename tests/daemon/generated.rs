//! Clients whose proxies a toolkit generates from the interface files.

use std::process::Command;

use edidd_rig::edid::SONY_TV;
use edidd_rig::{Process, finish};
use serde_json::Value;
use tempfile::TempDir;

use super::*;

fn builds_and_follows_the_monitors(toolkit: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    finish(Command::new(format!("examples/{toolkit}/build")).arg(folder.path()), b"").ok();
    let rig = rig();
    rig.set(HDMI, "connected", SONY_TV);
    let daemon = rig.start(&[]);
    let mut command = Command::new(folder.path().join("client"));
    rig.bus.attach(&mut command);
    let client = Process::start(&mut command);

    let describes = |edid: &[u8]| {
        let hex: String = edid.iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(client.line(), format!("edid {hex}"));
        let monitor = edidd::Monitor::from(&edidd::Edid::parse(edid).unwrap());
        let modes = monitor
            .modes
            .iter()
            .map(|mode| format!(" {}x{}@{:.2}", mode.width, mode.height, mode.refresh_hz));
        assert_eq!(client.line(), format!("modes{}", String::from_iter(modes)));
        let decoded: Value = serde_json::from_str(&client.line()).unwrap();
        assert_eq!(decoded["monitor"]["id"], monitor.id);
    };
    describes(SONY_TV);
    rig.plug(DP1, &alpha());
    assert_eq!(client.line(), "connected DEL-ALPHA-A7");
    describes(&alpha());
    rig.unplug(DP1);
    assert_eq!(client.line(), "disconnected DEL-ALPHA-A7");

    daemon.stop();
    rig.set(HDMI, "connected", &beta());
    let _daemon = rig.start(&[]);
    describes(&beta());
    rig.unplug(HDMI);
    assert_eq!(client.line(), "disconnected DEL-BETA-B8");
    folder
}

#[test]
fn a_glib_client_gets_all_the_bytes_and_its_reference_has_our_comments() {
    let folder = builds_and_follows_the_monitors("glib");
    let reference =
        std::fs::read_to_string(folder.path().join("reference-org.edidd.Edid1.Monitor.xml"));
    assert!(reference.unwrap().contains("its rule never changes."));
}

#[test]
fn a_qt_client_gets_all_the_bytes() {
    builds_and_follows_the_monitors("qt");
}

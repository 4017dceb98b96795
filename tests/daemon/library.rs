//! `edidd::client`, on an executor that is not tokio.

use std::process::Command;

use edidd::client::{self, Bus, EventKind, Updates};
use pollster::block_on;

use super::*;

/// The client finds its bus in the environment, so the test runs a second time with a bus of its own.
#[test]
fn the_stream_gives_the_monitors_then_each_change_and_outlives_the_daemon() {
    let mut rig = rig();
    let Ok(address) = std::env::var("CLIENT_TEST_BUS") else {
        let mut again = Command::new(std::env::current_exe().unwrap());
        rig.bus.attach(again.arg("library::").env("CLIENT_TEST_BUS", &rig.bus.address));
        let run = edidd_rig::finish(&mut again, b"");
        return assert!(run.stdout.contains("1 passed"), "{}", run.stdout);
    };
    rig.bus.address = address;
    let next = |updates: &mut Updates| {
        let update = block_on(updates.next()).unwrap().unwrap();
        let events =
            Vec::from_iter(update.events.iter().map(|it| (it.kind, it.connector.name.clone())));
        (update, events)
    };
    let on_dp1 =
        |kinds: &[EventKind]| Vec::from_iter(kinds.iter().map(|&it| (it, "DP-1".to_owned())));

    let mut updates = client::watch(Bus::System);
    assert!(!next(&mut updates).0.is_daemon_running);
    rig.set(DP1, "connected", &alpha());
    let daemon = rig.start(&[]);
    let (update, events) = next(&mut updates);
    assert_eq!(events, on_dp1(&[EventKind::Present]));
    let [(connector, monitor)] = Vec::from_iter(update.displays())[..] else { panic!() };
    assert_eq!(*monitor, edidd::Monitor::from(&edidd::Edid::parse(&alpha()).unwrap()));
    assert_eq!(
        (&*connector.port, connector.best_mode),
        ("pci-0000:00:02.0/DP-1", monitor.fastest_mode)
    );
    assert_eq!(block_on(connector.diagnose(&["hdr"])).unwrap()[0].code, "not-offered");
    assert!(block_on(connector.diagnose(&["speed"])).unwrap_err().to_string().contains("144hz"));
    let stored = [connector.token.clone()];
    assert_eq!(update.match_tokens(&stored)[0].unwrap().name, "DP-1");
    rig.light(DP1);
    assert!(block_on(connector.is_lit()).unwrap());

    rig.set_edid_firmware("DP-1:edid/own.bin");
    daemon.rescan();
    let (update, events) = next(&mut updates);
    assert!(update.connectors[0].overridden && events == on_dp1(&[EventKind::Updated]));

    daemon.stop();
    let (update, _) = next(&mut updates);
    assert!(!update.is_daemon_running && update.displays().count() == 1);
    rig.set(DP1, "connected", &beta());
    let _daemon = rig.start(&[]);
    let (update, events) = next(&mut updates);
    assert_eq!(events[..2], on_dp1(&[EventKind::Disconnected, EventKind::Connected]));
    assert!(update.match_tokens(&stored)[0].is_none());
}

//! Clients that flood the daemon, or never read.

use edidd_rig::Client;
use edidd_rig::edid::INVECAS;
use zbus::Message;

use super::*;

/// A client sends these calls, and reads no reply. A monitor is plugged in the middle of it.
fn flood(count: usize, call: impl Fn() -> Message) {
    let rig = rig();
    let daemon = rig.start(&[]);
    daemon.exchange(&call()).ok();
    let before_kb = daemon.process.statistic("VmHWM");
    let rude = Client::connect(&rig.bus);
    for sent in 0..count {
        rude.send(&call());
        if sent == count / 2 {
            rig.plug(DP1, &alpha());
        }
    }
    daemon.expect(&ALPHA_CAME);
    let call_kb = call().data().len() as u64 / 1024;
    let growth_kb = daemon.process.statistic("VmHWM") - before_kb;
    // One caller may have 2 MiB of calls waiting.
    assert!(growth_kb < 2 * 2048 + 4 * call_kb, "grew by {growth_kb} kB");
    edidd_rig::until("no call is left", || daemon.process.statistic("Threads") == 2);
}

#[test]
fn a_flood_of_rescan_leaves_hotplug_served_and_memory_bounded() {
    flood(5000, || Client::message("", "Manager.Rescan", &()));
}

#[test]
fn a_flood_of_decode_leaves_hotplug_served_and_memory_bounded() {
    flood(1000, || Client::message("", "Manager.Decode", &INVECAS));
}

#[test]
fn a_flood_of_diagnose_leaves_hotplug_served_and_memory_bounded() {
    flood(3000, || Client::diagnosis_call(DP1, &["4k60"; 16]));
}

#[test]
fn a_flood_of_oversized_calls_is_not_kept() {
    let text = "x".repeat(4 << 20);
    flood(30, || Client::message("", "Manager.GetMonitor", &text));
}

#[test]
fn replies_that_pile_up_in_the_bus_do_not_cut_the_daemon_off() {
    let rig = rig();
    let daemon = rig.start(&[]);
    // Each reply is over a megabyte.
    let bitmap = ["07 00 0a ffffffffffffffffffff"];
    let edid = (0..40)
        .fold(edidd_rig::edid::Builder::new(), |edid, _| edid.displayid(0x13, &bitmap))
        .build();
    let rude = [Client::connect(&rig.bus), Client::connect(&rig.bus)];
    for client in rude.iter().cycle().take(60) {
        client.send(&Client::message("", "Manager.Decode", &edid));
    }
    daemon.wait_for_owner(edidd_rig::NAME);
    assert!(daemon.process.error_line().contains("started with"));
    assert!(daemon.process.error_line().contains("connecting again"));
    rig.plug(DP1, &alpha());
    daemon.expect(&ALPHA_CAME);
}

#[test]
fn a_message_that_zbus_cannot_parse_is_skipped() {
    use std::io::Write;
    let rig = rig();
    let daemon = rig.start(&[]);
    // The bus counts nested arrays anew inside a struct, and zbus does not.
    let (deep, shallow) =
        (format!("{}({}y)", "a".repeat(17), "a".repeat(16)), format!("a({})", "y".repeat(33)));
    let empty = zbus::Array::new(&shallow[1..].parse().unwrap());
    let mut call = Client::message("", "Manager.Decode", &empty).data().to_vec();
    let at = call.windows(shallow.len()).position(|text| text == shallow.as_bytes()).unwrap();
    call[at..at + deep.len()].copy_from_slice(deep.as_bytes());
    // An empty array of arrays has no padding after its length.
    call.truncate(call.len() - 4);
    call[4] = 4;

    let path = rig.bus.address.split([',', '=']).nth(1).unwrap();
    let mut raw = std::os::unix::net::UnixStream::connect(path).unwrap();
    let to_bus = |member, body: &dyn Fn(zbus::message::Builder) -> Message| {
        body(
            Message::method_call("/org/freedesktop/DBus", member)
                .destination("org.freedesktop.DBus"),
        )
    };
    let hello = to_bus("Hello", &|call| call.build(&()).unwrap());
    let done = to_bus("RequestName", &|call| call.build(&("test.Done", 0_u32)).unwrap());
    raw.write_all(
        &[b"\0AUTH EXTERNAL\r\nDATA\r\nBEGIN\r\n", &**hello.data(), &call, &**done.data()].concat(),
    )
    .unwrap();
    daemon.wait_for_owner("test.Done");
    daemon.expect(&[]);
}

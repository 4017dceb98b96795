//! One caller cannot starve the others. The order of the replies shows that, and `make bench` has the times.

use edidd_rig::edid::largest;
use edidd_rig::{Client, Process};
use zbus::Message;

use super::*;

fn decode(edid: &[u8]) -> Message {
    Client::message("", "Manager.Decode", &edid)
}

#[test]
fn a_cheap_call_and_another_callers_decode_overtake_a_flood() {
    let rig = rig();
    let (daemon, flooder) = (rig.start(&[]), Client::connect(&rig.bus));
    let flood = [(); 40].map(|()| decode(&largest()));
    flood.iter().for_each(|call| flooder.send(call));
    let ping = Client::message("", "Peer.Ping", &());
    flooder.send(&ping);
    let is_reply = |message: &Message| message.header().reply_serial().is_some();
    let replies = std::iter::from_fn(|| flooder.receive()).filter(is_reply);
    let is_pong =
        |it: &Message| it.header().reply_serial() == Some(ping.primary_header().serial_num());
    assert!(replies.take_while(|it| !is_pong(it)).count() < 20);
    daemon.exchange(&decode(&alpha())).unwrap();
}

#[test]
fn busy_callers_cannot_keep_another_out_and_one_that_has_left_gets_no_work() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let mut probe = rig.start_probe(DP1);
    daemon.send(&Client::diagnosis_call(DP1, &[]));
    probe.wait_for_reader();
    // Each of their calls would block for ever.
    let _endless = rig.start_probe(DP2).held();
    let busy = [(); 3].map(|()| Client::connect(&rig.bus));
    for caller in &busy {
        (0..32).for_each(|_| caller.send(&Client::diagnosis_call(DP2, &[])));
        caller.ping();
    }
    let no_reply =
        Message::method_call(edidd_rig::path(DP2), "Diagnose").destination(edidd_rig::NAME);
    let no_options = std::collections::BTreeMap::<&str, zbus::Variant>::new();
    daemon.send(
        &no_reply
            .with_flags(zbus::message::Flags::NO_REPLY_EXPECTED)
            .build(&(&[""; 0][..], no_options))
            .unwrap(),
    );
    let ordinary = Client::diagnosis_call(HDMI, &[]);
    daemon.send(&ordinary);
    daemon.ping();
    drop(busy);
    let names =
        || daemon.driver("ListNames", &()).body().deserialize::<Vec<String>>().unwrap().len();
    edidd_rig::until("the busy callers have left", || names() == 4);
    drop(probe);
    daemon.reply_to(&ordinary).unwrap();
}

#[test]
fn watch_prints_an_event_while_the_daemon_answers_no_call() {
    let rig = rig();
    rig.set(DP2, "connected", &beta());
    let daemon = rig.start(&[]);
    let watch = Process::start(rig.command(rig.program("edidctl")).arg("watch"));
    assert!(watch.line().starts_with("present"));
    watch.signal(edidd_rig::SIGSTOP);
    rig.plug(DP1, &alpha());
    daemon.wait_for("connected");
    daemon.process.signal(edidd_rig::SIGSTOP);
    watch.signal(edidd_rig::SIGCONT);
    assert!(watch.line().starts_with("connected"));
    daemon.process.signal(edidd_rig::SIGCONT);
}

//! 10,000 hotplugs of all-different EDIDs over 64 connectors leave the daemon as it was.

mod common;

use std::collections::BTreeMap;

use common::*;
use edidd::{Edid, Monitor};

fn main() {
    let (rig, names) = machine(8, 8);
    let daemon = rig.start_with(command(&rig, "edidd").env("RUST_LOG", "warn"));
    let process = &daemon.process;
    let usage =
        || (process.statistic("VmRSS"), process.descriptors(), process.statistic("Threads"));
    let mut random = fastrand::Rng::with_seed(1);
    let mut plugged = BTreeMap::new();
    let mut early = None;
    for number in 1..=10_000 {
        let (name, edid) = (random.choice(&names).unwrap(), television(number));
        if random.bool() {
            rig.unplug(name);
        }
        rig.plug(name, &edid);
        plugged.insert(name, edid);
        if number % 10 == 0 {
            daemon.settled_signals();
        }
        if number == 1000 {
            early = Some(usage());
        }
    }
    let (early, late) = (early.unwrap(), usage());
    for (name, edid) in plugged {
        assert_eq!(daemon.text(name, "Monitor.Id"), Monitor::from(&Edid::parse(&edid).unwrap()).id);
    }
    for (after, (resident, descriptors, threads)) in [(1000, early), (10_000, late)] {
        println!("after {after:>5}: {resident} kB, {descriptors} descriptors, {threads} threads");
    }
    assert!(late.0 <= early.0 + 1000 && late.1 <= early.1 && late.2 <= early.2);
}

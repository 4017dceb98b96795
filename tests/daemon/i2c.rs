//! EDIDs from DDC. The rig fails each of these if a transfer is anything but an E-DDC read.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use edidd_rig::edid::{Builder, sealed};
use edidd_rig::{Client, Daemon, Eeprom, Segments};
use serde_json::json;

use super::*;

/// DP-1 has a bus, on which this answers.
fn wired(contents: &[u8]) -> (Rig, Eeprom) {
    let rig = rig();
    let eeprom = rig.add_ddc(DP1, "i915 gmbus dpb");
    eeprom.load(contents);
    (rig, eeprom)
}

/// The same, connected with nothing in sysfs.
fn only_over_ddc(contents: &[u8]) -> (Rig, Eeprom) {
    let (rig, eeprom) = wired(contents);
    rig.set(DP1, "connected", &[]);
    (rig, eeprom)
}

/// Alpha, with blocks that all differ.
fn blocks(count: usize) -> Vec<u8> {
    let base = Builder::new().text(1, 0xfc, b"ALPHA").text(2, 0xff, b"A7");
    (1..count).fold(base, |edid, index| edid.block(&format!("ff {index:02x}"))).build()
}

#[track_caller]
fn assert_published(daemon: &Daemon, source: &str, edid: &[u8], codes: &[&str]) {
    assert_eq!(
        daemon.get(DP1, "Connector.EdidSource"),
        source,
        "{}",
        daemon.get(DP1, "Connector.Error")
    );
    assert_eq!(daemon.get(DP1, "Monitor.Edid"), json!(edid));
    let warnings = daemon.get(DP1, "Monitor.Warnings");
    assert_eq!(
        warnings.as_array().unwrap().iter().map(|warning| &warning[1]).collect::<Vec<_>>(),
        codes
    );
}

/// The error names the cause and the way out, and more reads of DDC do not log it again.
#[track_caller]
fn assert_error(rig: &Rig, daemon: Daemon, words: &[&str]) {
    rig.hotplug(DP1);
    daemon.rescan();
    let error = daemon.text(DP1, "Connector.Error");
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
    assert_eq!(daemon.get("", "Manager.Monitors"), json!([]));
    assert_eq!(daemon.stop(), [format!("WARN card0-DP-1: {error}")]);
}

#[test]
fn edids_of_1_2_4_and_256_blocks_are_read_whole() {
    for count in [1, 2, 4, 256] {
        let (rig, eeprom) = only_over_ddc(&blocks(count));
        let daemon = rig.start(&[]);
        daemon.rescan();
        assert_published(&daemon, "i2c", &blocks(count), &[]);
        assert_eq!(daemon.get(DP1, "Connector.I2cBus"), eeprom.node);
    }
}

#[test]
fn the_override_count_is_followed_past_what_sysfs_has() {
    let whole = Builder::new()
        .serial_number(9)
        .cta(&["e2 78 03"], &[])
        .block("ff 01")
        .block("ff 02")
        .set(126, "01")
        .build();
    let (rig, _) = wired(&whole);
    rig.set(DP1, "connected", &whole[..256]);
    assert_published(&rig.start(&[]), "i2c", &whole, &[]);
}

#[test]
fn a_monitor_that_is_only_over_ddc_gives_one_connected_and_is_not_read_again() {
    let (rig, eeprom) = wired(&alpha());
    let daemon = rig.start(&[]);
    rig.source.set(edidd_rig::Source::Kernel);
    rig.plug(DP1, &[]);
    daemon.expect(&ALPHA_CAME);
    let reads = eeprom.blocks_read();

    // With no event, only a follow-up read can find this, and it looks at the whole card.
    rig.set(DP2, "connected", &beta());
    daemon.wait_for("connected card0_DP_2");
    assert_eq!(eeprom.blocks_read(), reads);
    rig.set(DP1, "connected", &alpha());
    daemon.expect(&["card0_DP_1 Connector: EdidSource"]);
}

#[test]
fn a_swap_that_only_ddc_shows_is_signalled() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    let daemon = rig.start(&[]);
    eeprom.load(&beta());
    rig.hotplug(DP1);
    daemon.expect(&ALPHA_BECAME_BETA);
}

#[test]
fn the_connectors_own_adapter_comes_before_its_link() {
    let (rig, linked) = only_over_ddc(&beta());
    linked.state().forbidden = true;
    rig.add_aux(DP1).load(&alpha());
    assert_published(&rig.start(&[]), "i2c", &alpha(), &[]);
}

#[test]
fn behind_a_passive_adapter_the_link_is_tried_after_the_aux_channel() {
    for errno in [edidd_rig::ETIMEDOUT, edidd_rig::EIO] {
        let (rig, linked) = only_over_ddc(&alpha());
        rig.add_aux(DP1).state().errno = Some(errno);
        let daemon = rig.start(&[]);
        assert_published(&daemon, "i2c", &alpha(), &[]);
        assert_eq!(daemon.get(DP1, "Connector.I2cBus"), linked.node);
        assert_eq!(rig.edidctl(&["dump", "--i2c", "DP-1"]).ok().bytes, alpha());
    }
}

#[test]
fn a_link_that_comes_after_the_event_is_found() {
    let rig = rig();
    let daemon = rig.start(&[]);
    rig.plug(DP1, &[]);
    daemon.wait_for("card0_DP_1 Connector: Error");
    rig.add_ddc(DP1, "late").load(&alpha());
    daemon.wait_for("connected card0_DP_1");
}

#[test]
fn fallback_leaves_ddc_alone_when_sysfs_is_whole_or_the_connector_empty() {
    let (rig, eeprom) = wired(&beta());
    eeprom.state().forbidden = true;
    let daemon = rig.start(&[]);
    daemon.rescan();
    rig.plug(DP1, &alpha());
    daemon.expect(&ALPHA_CAME);
    daemon.rescan();
}

#[test]
fn what_sysfs_gave_stays_when_ddc_has_nothing_better() {
    let (rig, eeprom) = wired(&blocks(4));
    eeprom.state().segments = Segments::Refused;
    rig.set(DP1, "connected", &blocks(4)[..256]);
    assert_published(&rig.start(&[]), "sysfs", &blocks(4)[..256], &["missing-blocks"]);
}

#[test]
fn prefer_shows_the_monitor_under_an_override_and_falls_back_to_sysfs() {
    let (rig, eeprom) = wired(&alpha());
    let daemon = rig.start(&["--i2c", "prefer"]);
    rig.plug(DP1, &beta());
    daemon.expect(&ALPHA_CAME);
    eeprom.state().contents = None;
    daemon.rescan();
    assert_published(&daemon, "sysfs", &beta(), &[]);
}

#[test]
fn off_never_opens_the_bus() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    eeprom.state().forbidden = true;
    assert_error(&rig, rig.start(&["--i2c", "off"]), &["I²C is off", "--i2c fallback"]);
}

#[test]
fn adapters_on_the_deny_list_are_refused_even_when_linked() {
    let names = [
        "SMBus PIIX4 adapter port 0 at 0b00",
        "Synopsys DesignWare I2C adapter",
        "soc:i2cdsi",
        "smu 0",
        "mac-io 0",
        "u4 1",
        "AMDGPU SMU 0",
        "AMDGPU DM i2c OEM bus",
    ];
    for name in names {
        let rig = rig();
        rig.add_ddc(DP1, name).state().forbidden = true;
        rig.set(DP1, "connected", &[]);
        assert_error(&rig, rig.start(&["--i2c", "prefer"]), &["refusing", name]);
    }
}

#[test]
fn with_no_linked_bus_none_is_guessed() {
    let rig = rig();
    rig.add_ddc(DP2, "the neighbour's").state().forbidden = true;
    rig.set(DP1, "connected", &[]);
    assert_error(&rig, rig.start(&[]), &["no I²C bus is linked", "edidctl override"]);
}

#[test]
fn a_missing_module_is_named() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    fs::remove_file(rig.node(&eeprom)).unwrap();
    assert_error(&rig, rig.start(&[]), &[&eeprom.node, "load the i2c-dev module"]);
}

#[test]
fn missing_permission_is_named() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    fs::set_permissions(rig.node(&eeprom), Permissions::from_mode(0o000)).unwrap();
    let mut command = rig.unprivileged("edidd");
    assert_error(&rig, rig.start_with(&mut command), &["permission denied", "udev rule"]);
}

#[test]
fn udev_gets_time_to_grant_the_bus_of_a_card_that_comes_late() {
    let rig = rig();
    let daemon = rig.start_with(&mut rig.unprivileged("edidd"));
    rig.add_card(1, &["DP-3", "DP-4"]);
    let nodes = ["card1-DP-3", "card1-DP-4"].map(|name| {
        let eeprom = rig.add_ddc(name, "ddc");
        eeprom.load(&alpha());
        rig.set(name, "connected", &[]);
        fs::set_permissions(rig.node(&eeprom), Permissions::from_mode(0o000)).unwrap();
        rig.node(&eeprom)
    });
    rig.announce("card1");
    daemon.wait_for("card1_DP_3 +Connector");
    fs::set_permissions(&nodes[0], Permissions::from_mode(0o666)).unwrap();
    daemon.wait_for("card1_DP_4 Connector: Error");
    let complaints =
        Vec::from_iter(daemon.stop().into_iter().filter(|line| line.contains("udev rule")));
    assert!(complaints.len() == 1 && complaints[0].contains("DP-4"), "{complaints:?}");
}

#[test]
fn no_answer_at_0x50_is_named_and_not_asked_five_times() {
    let (rig, eeprom) = only_over_ddc(&[]);
    eeprom.state().contents = None;
    assert!(rig.edidctl(&["dump", "--i2c", "DP-1"]).stderr.contains("no monitor answers"));
    // One read lists the connectors, and one is the dump's.
    assert_eq!(eeprom.blocks_read(), [0, 0]);
    assert_error(&rig, rig.start(&[]), &["no monitor answers at 0x50", "cable"]);
}

#[test]
fn a_blank_eeprom_is_no_monitor() {
    for (fill, words) in [(0x00, "all bytes are 00"), (0xff, "all bytes are FF")] {
        let (rig, _) = only_over_ddc(&[fill; 256]);
        assert_error(&rig, rig.start(&[]), &[words]);
    }
}

#[test]
fn noise_on_some_reads_is_retried() {
    let (rig, eeprom) = only_over_ddc(&blocks(2));
    eeprom.state().noisy_reads = 3;
    assert_published(&rig.start(&[]), "i2c", &blocks(2), &[]);
    assert_eq!(eeprom.blocks_read(), [0, 0, 0, 0, 1, 0]);
}

#[test]
fn noise_on_every_read_is_never_published() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    eeprom.state().noisy_reads = usize::MAX;
    assert_error(&rig, rig.start(&[]), &["different bytes at each read", "cable"]);
}

#[test]
fn a_burst_of_noise_does_not_unplug_a_monitor() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    let daemon = rig.start(&[]);
    eeprom.state().noisy_reads = 5;
    daemon.rescan();
    daemon.expect(&[]);
}

#[test]
fn the_same_bad_checksum_on_each_read_is_the_monitors_own() {
    let mut edid = blocks(2);
    edid[255] ^= 1;
    let (rig, _) = only_over_ddc(&edid);
    assert_published(&rig.start(&[]), "i2c", &edid, &["bad-checksum"]);
}

#[test]
fn a_segment_that_is_refused_or_ignored_leaves_the_good_blocks() {
    for segments in [Segments::Refused, Segments::Ignored] {
        let (rig, eeprom) = only_over_ddc(&blocks(4));
        eeprom.state().segments = segments;
        assert_published(&rig.start(&[]), "i2c", &blocks(4)[..256], &["missing-blocks"]);
    }
}

#[test]
fn a_held_lock_is_respected_until_it_is_given_up() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    let ddcutil = File::open(rig.node(&eeprom)).unwrap();
    ddcutil.lock().unwrap();
    let daemon = rig.start(&[]);
    daemon.rescan();
    assert!(daemon.text(DP1, "Connector.Error").contains("locked by another program"));
    assert_eq!(eeprom.blocks_read(), [0; 0]);
    ddcutil.unlock().unwrap();
    daemon.wait_for("connected card0_DP_1");
}

#[test]
fn a_suspended_gpu_gets_no_transfer_whatever_the_status() {
    for status in ["unknown", "connected"] {
        let (rig, eeprom) = wired(&alpha());
        rig.set(DP1, status, &[]);
        rig.write("card0", "device/power/runtime_status", "suspended\n");
        let daemon = rig.start(&["--i2c", "prefer"]);
        rig.hotplug(DP1);
        daemon.rescan();
        assert!(rig.edidctl(&["dump", "--i2c", "DP-1"]).stderr.contains("suspended"));
        assert_eq!(eeprom.blocks_read(), [0; 0]);
        rig.write("card0", "device/power/runtime_status", "active\n");
        daemon.rescan();
        assert_published(&daemon, "i2c", &alpha(), &[]);
    }
}

#[test]
fn an_unknown_connector_with_nobody_on_its_bus_is_no_fault() {
    let (rig, eeprom) = wired(&[]);
    eeprom.state().contents = None;
    rig.set(DP1, "unknown", &[]);
    let daemon = rig.start(&[]);
    assert_eq!(daemon.get(DP1, "Connector.Error"), "");
    assert_eq!(daemon.stop(), [""; 0]);
}

#[test]
fn a_hung_bus_stalls_nothing_else_and_gets_no_second_read() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    eeprom.state().hangs_after = Some(0);
    let daemon = rig.start(&[]);
    eeprom.wait_until_hung();
    let rescan = Client::message("", "Manager.Rescan", &());
    daemon.send(&rescan);
    rig.plug(DP2, &beta());
    daemon.wait_for("connected card0_DP_2");

    daemon.reply_to(&rescan).unwrap();
    assert!(daemon.text(DP1, "Connector.Error").contains("timed out"));
    rig.hotplug(DP1);
    daemon.rescan();
    assert_eq!((eeprom.hung_reads(), daemon.process.threads_named("ddc")), (1, 1));
    // The read is still hanging, so the daemon ends without it or not at all.
    daemon.stop();
}

#[test]
fn a_bus_that_recovers_is_read_again() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    eeprom.state().hangs_after = Some(0);
    let daemon = rig.start(&[]);
    daemon.rescan();
    eeprom.release();
    rig.hotplug(DP1);
    daemon.wait_for("connected card0_DP_1");
}

fn monitor_events(daemon: &Daemon) -> Vec<String> {
    daemon.rescan();
    daemon.settled_signals().into_iter().filter(|signal| signal.contains("connected ")).collect()
}

#[test]
fn a_monitor_that_is_unplugged_during_a_read_is_not_published() {
    for with_event in [true, false] {
        let (rig, eeprom) = only_over_ddc(&alpha());
        eeprom.state().hangs_after = Some(0);
        let daemon = rig.start(&[]);
        rig.set(DP1, "disconnected", &[]);
        if with_event {
            rig.hotplug(DP1);
        }
        eeprom.release();
        edidd_rig::until("the read has ended", || daemon.process.threads_named("ddc") == 0);
        assert_eq!(monitor_events(&daemon), [""; 0]);
    }
}

#[test]
fn blocks_of_two_monitors_are_never_joined() {
    let other = sealed([&beta()[..126], &[1, 0, 0xff, 9], &[0; 126]].concat());
    let (rig, eeprom) = only_over_ddc(&blocks(2));
    eeprom.state().hangs_after = Some(1);
    let daemon = rig.start(&[]);
    eeprom.wait_until_hung();
    eeprom.load(&other);
    eeprom.release();
    assert_eq!(daemon.wait_for("connected"), "connected card0_DP_1 DEL-BETA-B8");
    assert_published(&daemon, "i2c", &other, &[]);
}

#[test]
fn a_read_from_before_an_event_is_dropped() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    eeprom.state().hangs_after = Some(0);
    let daemon = rig.start(&[]);
    rig.hotplug(DP1);
    daemon.settled_signals();
    {
        // The old monitor answers the read that hangs, and the new one every later read.
        daemon.process.signal(edidd_rig::SIGSTOP);
        eeprom.release();
        eeprom.load(&beta());
        daemon.process.signal(edidd_rig::SIGCONT);
    }
    assert_eq!(monitor_events(&daemon), ["connected card0_DP_1 DEL-BETA-B8"]);
}

#[test]
fn callers_cause_one_read_of_a_bus_per_second() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    let daemon = rig.start(&[]);
    eeprom.state().transfers.clear();
    let began = std::time::Instant::now();
    for _round in 0..3 {
        let calls: Vec<_> = (0..40).map(|_| Client::message("", "Manager.Rescan", &())).collect();
        calls.iter().for_each(|call| daemon.send(call));
        calls.iter().for_each(|call| assert!(daemon.reply_to(call).is_ok()));
    }
    let reads = eeprom.state().transfers.clone();
    assert!(reads.len() >= 3);
    for (index, (_, time)) in reads.into_iter().enumerate() {
        assert!(time >= began + Duration::from_secs(index as u64));
    }
}

#[test]
fn more_than_64_waiting_rescans_are_refused() {
    let (rig, eeprom) = only_over_ddc(&alpha());
    let daemon = rig.start(&[]);
    eeprom.state().hangs_after = Some(0);
    let calls: Vec<_> = (0..65).map(|_| Client::message("", "Manager.Rescan", &())).collect();
    calls.iter().for_each(|call| daemon.send(call));
    assert_eq!(
        daemon.reply_to(&calls[64]).unwrap_err().0,
        "org.freedesktop.DBus.Error.LimitsExceeded"
    );
    eeprom.release();
    calls[..64].iter().for_each(|call| assert!(daemon.reply_to(call).is_ok()));
}

#[test]
fn one_refused_segment_does_not_shorten_an_edid_that_was_whole() {
    let (rig, eeprom) = only_over_ddc(&blocks(4));
    let daemon = rig.start(&[]);
    eeprom.state().segments = Segments::Refused;
    daemon.rescan();
    daemon.expect(&[]);
}

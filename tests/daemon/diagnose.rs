//! `Connector.Diagnose`, `GetUsableModes` and `Edit`

use edidd_rig::Client;
use edidd_rig::edid::{INVECAS, SONY_TV, samples};
use serde_json::Value;

use super::*;

fn as_on_the_bus(line: &mut Value) {
    line.as_object_mut().unwrap().retain(|_, it| !it.is_null());
    if let Some(edid) = line.pointer_mut("/fix/edid") {
        *edid = hex::decode(edid.as_str().unwrap()).unwrap().into();
    }
}

/// `DIAGNOSE_EDIDS` may name a folder of further EDIDs.
#[test]
fn diagnose_gives_the_findings_of_doctor() {
    let folder = std::env::var_os("DIAGNOSE_EDIDS").map(|it| std::fs::read_dir(it).unwrap());
    let more = folder.into_iter().flatten().map(|it| std::fs::read(it.unwrap().path()).unwrap());
    let rig = rig();
    let (daemon, mut count) = (rig.start(&["--i2c", "off"]), 0);
    let wants: [&[&str]; 3] = [&[], &["4k60", "144hz"], &["hdr", "vrr", "audio", "10-bit"]];
    let own = samples().into_iter().chain([SONY_TV[..128].into(), vec![]]);
    for (index, edid) in own.chain(more).enumerate() {
        let (name, wants) = ([DP1, HDMI][index % 2], wants[index % 3]);
        rig.set(name, "connected", &edid);
        rig.write(name, "modes", "1920x1080\n1280x720\n");
        daemon.rescan();
        let flags = wants.iter().flat_map(|want| ["--want", want]);
        let mut doctors = rig
            .edidctl(&Vec::from_iter(["doctor", "--json", name].into_iter().chain(flags)))
            .json();
        doctors.iter_mut().for_each(as_on_the_bus);
        assert_eq!(daemon.diagnose(name, wants).unwrap(), doctors, "EDID {index}");
        count += doctors.len();
        let mut usable = rig.edidctl(&["modes", "--usable", "--json", name]).json();
        usable.iter_mut().for_each(as_on_the_bus);
        assert_eq!(daemon.usable_modes(name), usable, "EDID {index}");
    }
    println!("{count} findings agree");
    assert!(count > 16);
}

#[test]
fn diagnose_starts_no_i2c_read_and_says_when_it_estimates() {
    let rig = rig_of("amdgpu");
    rig.set(HDMI, "connected", INVECAS);
    let buses = [HDMI, DP1].map(|name| rig.add_ddc(name, "ddc"));
    buses.iter().for_each(|bus| bus.load(&alpha()));
    let daemon = rig.start(&[]);
    let answer = daemon.diagnose(HDMI, &["1080p60"]).unwrap().remove(0);
    assert_eq!([&answer["code"], &answer["basis"]], ["no-obstacle", "driver-table"]);
    assert!(
        answer["message"].as_str().unwrap().contains("an estimate")
            && answer.get("command").is_none()
    );
    assert_eq!(daemon.diagnose(DP1, &[]).unwrap()[0]["code"], "no-monitor");
    assert!(buses.iter().all(|bus| bus.blocks_read().is_empty()));
}

#[test]
fn a_bad_want_gets_the_accepted_forms_and_too_many_get_the_limit() {
    let rig = rig();
    let daemon = rig.start(&[]);
    let long = "x".repeat(5000);
    for (wants, cause) in [(&["speed"][..], "144hz, hdr"), (&["hdr"; 17], "16"), (&[&long], "4096")]
    {
        let (name, message) = daemon.diagnose(DP1, wants).unwrap_err();
        assert!(name.ends_with(".InvalidArgs") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_call_that_waits_for_a_probe_delays_no_other_and_its_queue_is_bounded() {
    let rig = rig();
    rig.add_card(1, &["DP-3"]);
    let daemon = rig.start(&[]);
    // The daemon itself does not read the `edid` of an empty connector.
    let mut probe = rig.start_probe(DP1);
    let waiting = Client::diagnosis_call(DP1, &[]);
    daemon.send(&waiting);
    probe.wait_for_reader();
    assert_eq!(daemon.diagnose("card1-DP-3", &[]).unwrap().len(), 1);
    assert_eq!(daemon.text(DP1, "Connector.Status"), "disconnected");
    let queued = [(); 32].map(|()| Client::diagnosis_call(DP1, &[]));
    queued.iter().for_each(|call| daemon.send(call));
    assert!(daemon.diagnose(DP1, &[]).unwrap_err().0.ends_with("LimitsExceeded"));
    drop(probe);
    [waiting].iter().chain(&queued).for_each(|call| drop(daemon.reply_to(call).unwrap()));
}

#[test]
fn a_new_list_of_modes_is_signalled_though_no_property_changes() {
    let rig = rig();
    rig.set(DP1, "connected", &alpha());
    rig.write(DP1, "modes", "");
    rig.light(DP1);
    let daemon = rig.start(&[]);
    assert_eq!(daemon.diagnose(DP1, &[]).unwrap()[0]["code"], "no-modes");
    rig.write(DP1, "modes", "1920x1080\n");
    rig.hotplug(DP1);
    daemon.wait_for_new_diagnosis(DP1);
    assert_eq!(daemon.diagnose(DP1, &[]).unwrap(), Vec::<Value>::new());
    daemon.expect(&[]);
}

#[test]
fn tiles_that_cannot_be_paired_all_hear_of_each_other() {
    let (rig, tile) = (rig(), |column| edidd_rig::edid::Builder::new().tile(column, 7).build());
    [DP1, DP2].into_iter().for_each(|name| rig.set(name, "connected", &tile(0)));
    let daemon = rig.start(&[]);
    rig.plug(HDMI, &tile(1));
    [DP1, DP2, HDMI].into_iter().for_each(|name| daemon.wait_for_new_diagnosis(name));
}

#[test]
fn edit_returns_a_changed_copy_with_its_cautions_and_opens_no_file() {
    let rig = rig();
    rig.set(HDMI, "connected", SONY_TV);
    let daemon = rig.start(&[]);
    let edit = |name, flags: &[&str]| daemon.call(name, "Connector.Edit", &flags);
    let reply = edit(HDMI, &["--add-mode", "2560x1080@75:rb"]).unwrap();
    let (edid, cautions): (Vec<u8>, Vec<String>) = reply.body().deserialize().unwrap();
    let own = rig.edidctl(&["edit", HDMI, "-o", "-", "--add-mode", "2560x1080@75:rb"]).ok();
    assert_eq!(edid, own.bytes);
    assert!(
        !cautions.is_empty() && cautions.iter().all(|it| own.stderr.contains(it)),
        "{cautions:?}"
    );
    assert_eq!(rig.read(HDMI, "edid"), SONY_TV);
    for (name, flags, error, cause) in [
        (HDMI, &["--set", "base.year=2000"][..], "InvalidArgs", "not available"),
        (HDMI, &["--copy-audio=/etc/shadow"], "InvalidArgs", "not available"),
        (HDMI, &["-o", "/tmp/x"], "InvalidArgs", "'-o'"),
        (HDMI, &["--help"], "InvalidArgs", "'--help'"),
        (HDMI, &["--no-hdr"; 65], "InvalidArgs", "64"),
        (HDMI, &["--remove-mode", "123x456"], "CannotEdit", "123x456"),
        (DP1, &[], "NotFound", "no EDID"),
    ] {
        let (name, message) = edit(name, flags).unwrap_err();
        assert!(name.ends_with(error) && message.contains(cause), "{name}: {message}");
    }
}

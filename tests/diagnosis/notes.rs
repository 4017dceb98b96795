//! What `doctor` says when it is asked for nothing in particular.

use edidd_rig::edid::FULL_HD;

use super::*;

#[test]
fn only_dropped_modes_that_a_user_would_miss_are_noted() {
    // VICs 5, 4 and 102 are 1080i, 720p and 4096x2160. The established timings are legacy sizes.
    let edid = tv(&["45 10 05 04 61 66", HDMI_14, FORUM_600]).set(35, "ff ff");
    let listing = |modes| report("i915", HDMI, edid.clone()).listing(modes).doctor();
    assert!(listing("3840x2160@60 1920x1080@60").all.is_empty());
    let missed = listing("1920x1080@60").is("dropped-modes", "kernel");
    missed.says("offers 3840x2160@60, which").says("--want 3840x2160@60");
}

#[test]
fn the_size_of_a_tvs_own_panel_is_missed_even_if_a_larger_one_is_listed() {
    let own = "6621 56 aa 51 00 1e 30 46 8f 33 00 55 50 21 00 00 1e";
    let pi = report("vc4-drm", HDMI, tv(&[HDMI_14]).descriptor(1, own)).listing("1920x1080@60");
    pi.doctor().is("dropped-modes", "kernel").says("1366x768");
}

#[test]
fn a_connected_monitor_with_no_modes_gets_a_probe_first() {
    let dark = report("amdgpu", DP, Builder::new());
    for dark in [dark.clone().listing(""), dark.with("sysfs_modes", "")] {
        let findings = dark.doctor().is("no-modes", "kernel").says("sudo edidctl probe card0-DP-1");
        assert_eq!(findings.codes(), ["no-modes"]);
    }
}

#[test]
fn a_missing_edid_gets_a_probe_before_an_override() {
    let bare =
        report("i915", HDMI, Builder::new()).with("edid", Value::Null).with("status", "connected");
    let missed =
        bare.clone().with("edid", hex::encode(Builder::new().build())).with("edid_source", "i2c");
    let missed =
        missed.with("sysfs_edid", "").with("ddc_edid", hex::encode(Builder::new().build()));
    for (report, code, basis) in
        [(bare, "no-edid", "kernel"), (missed, "sysfs-i2c-mismatch", "ddc")]
    {
        let findings = report.doctor().is(code, basis).says("First plug the monitor in again");
        assert_eq!(findings.all[0]["command"], "sudo edidctl probe card0-HDMI-A-1");
    }
}

#[test]
fn nvidias_stand_in_is_a_failed_read() {
    let stand_in = report("nvidia", DP, Builder::new().vendor("NVD", 0));
    for findings in [stand_in.doctor(), stand_in.want("144hz")] {
        let findings = findings.is("failed-read", "edid").says("could not read the monitor's EDID");
        assert_eq!(findings.all[0]["command"], Value::Null);
    }
    assert!(report("nvidia", DP, Builder::new().vendor("NVD", 1)).doctor().all.is_empty());
}

#[test]
fn a_machine_with_no_monitor_gets_a_note_with_the_likely_reasons() {
    let empty =
        report("i915", DP, Builder::new()).with("edid", Value::Null).with("status", "disconnected");
    empty.doctor().is("no-monitor", "kernel").says("switched off");
    assert!(!empty.run(&[]).stdout.contains("Nothing"));
}

#[test]
fn one_command_fixes_all_the_findings_of_a_monitor_and_is_printed_once() {
    let stereo = |timing: &str| timing.replace(" 1e", " 3e");
    let hdr_in_displayid = ["81 00 08", "e3 05 80 00  e3 06 05 01"];
    let edid = Builder::new().descriptor(1, &stereo(FULL_HD_144)).descriptor(2, &stereo(UHD_60));
    let edid = edid.cta(&[], &[&stereo(UHD_60), FULL_HD]).displayid(0x20, &hdr_in_displayid);
    let mut bytes = edid.build();
    bytes[127] ^= 1;

    let findings = Findings::of(edidctl(&["doctor", "--json", "-"], &bytes));
    assert_eq!(
        findings.codes(),
        ["bad-checksum", "dropped-timing", "dropped-timing", "hidden-hdr"]
    );
    let command = findings.all[0]["command"].as_str().unwrap();
    assert!(findings.all.iter().all(|finding| finding["command"] == command));
    let text = edidctl(&["doctor", "-"], &bytes).stdout;
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    assert_eq!(text.matches("edidctl edit").count(), 1);
    assert_eq!(text.matches("The command follows a later finding.").count(), 3);
    assert!(text.contains("covers 4 findings, this one included: edidctl edit"), "{text}");

    let folder = tempfile::tempdir().unwrap();
    let fixed = folder.path().join("fixed.bin").display().to_string();
    let words =
        command.split(' ').skip(1).map(|word| if word == "fixed.bin" { &fixed } else { word });
    edidctl(&Vec::from_iter(words), &bytes).ok();
    assert_eq!(edidctl(&["doctor", "--json", &fixed], b"").ok().stdout, "");
}

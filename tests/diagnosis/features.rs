//! `--want` with VRR, HDR or 10 bits.

use super::*;

const FREESYNC: &str = "68 1a0000 01 01 30 4b 00";
const HDR: &str = "e3 05 80 00  e3 06 05 01";

#[test]
fn each_driver_treats_an_input_with_12_bits_and_not_10_in_its_own_way() {
    let ask = |driver| report(driver, HDMI, tv(&["41 10", "67 030c00 1000 28 3c"])).want("10-bit");
    ask("i915").is("no-obstacle", "driver-table").says("12 bits where they fit, and else 8");
    ask("amdgpu").is("no-obstacle", "driver-table").says("12 bits where they fit, and else 10");
    ask("nvidia").is("driver-limit", "driver-table").says("sends 8 bits");
}

#[test]
fn nvidia_needs_only_the_lowest_rate_of_a_range() {
    let gsync = Builder::new().descriptor(1, FULL_HD_144).cta(&["65 4b0400 01 01"], &[]);
    report("nvidia", DP, gsync.clone())
        .want("vrr")
        .is("no-obstacle", "driver-table")
        .says("G-SYNC module");
    report("i915", DP, gsync).want("vrr").is("driver-limit", "driver-table");
    let no_maximum = tv(&["41 10", HDMI_14, "6a d85dc4 01 78 80 00 00 30 00"]);
    report("nvidia", HDMI, no_maximum)
        .want("vrr")
        .is("no-obstacle", "driver-table")
        .says("from 48 to 60 Hz");
}

#[test]
fn some_drivers_have_no_vrr_on_some_routes_or_on_any() {
    let hdmi_tv = || tv(&["41 10", HDMI_14, FORUM_FRL, FREESYNC]);
    for (report, why) in [
        (report("amdgpu", DP, gaming_monitor()).with("mst", true), "behind a dock"),
        (report("nvidia", DP, hdmi_tv()), "through a converter"),
        (report("vc4-drm", HDMI, hdmi_tv()), "on any connector"),
        (report("nouveau", DP, gaming_monitor()), "on any connector"),
    ] {
        report.want("vrr").is("driver-limit", "driver-table").says(why);
    }
    let converted = report("amdgpu", DP, hdmi_tv()).want("vrr");
    converted
        .is("no-obstacle", "driver-table")
        .says("from 48 to 75 Hz")
        .says("depends on the converter");
}

#[test]
fn the_kernels_word_on_vrr_wins_both_ways() {
    let docked = report("amdgpu", DP, gaming_monitor()).with("mst", true);
    docked.clone().with("vrr_capable", true).want("vrr").is("no-obstacle", "kernel");
    docked
        .with("vrr_capable", false)
        .want("vrr")
        .is("driver-limit", "kernel")
        .says("behind a dock");
    let direct = report("i915", DP, gaming_monitor());
    direct.want("vrr").is("no-obstacle", "driver-table");
    direct.with("vrr_capable", false).want("vrr").is("driver-limit", "kernel");
}

#[test]
fn the_kernels_word_on_hdr_wins_both_ways() {
    let docked = report("i915", DP, Builder::new().cta(&[HDR], &[])).with("mst", true);
    docked.want("hdr").is("driver-limit", "driver-table");
    docked.clone().with("hdr_capable", true).want("hdr").is("no-obstacle", "kernel");
    docked.with("mst", false).with("hdr_capable", false).want("hdr").is("driver-limit", "kernel");
}

#[test]
fn what_is_possible_but_not_in_use_is_a_note() {
    let monitor = report("i915", DP, gaming_monitor().cta(&[HDR], &[]));
    let desktop = monitor.listing("1920x1080@144 1920x1080@60").sending("1920x1080@60");
    let sentence = "144 Hz is available, but the desktop has chosen 60 Hz";
    desktop.doctor().is("not-in-use", "kernel").says(sentence);
    desktop.want("144hz").next().is("not-in-use", "kernel").says(sentence);
    assert_eq!(desktop.want("60hz").codes(), ["no-obstacle"]);
    assert!(desktop.clone().sending("1920x1080@144").doctor().all.is_empty());

    for feature in ["vrr", "hdr"] {
        let capable = desktop.clone().with(&format!("{feature}_capable"), true);
        let with =
            |is_on: bool| capable.clone().with(&format!("{feature}_active"), is_on).want(feature);
        with(false).next().is("not-in-use", "kernel").says("the desktop has it turned off");
        assert_eq!(with(true).codes(), ["no-obstacle"]);
    }
}

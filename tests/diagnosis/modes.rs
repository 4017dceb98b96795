//! `--want` with a mode or a rate.

use super::*;

#[test]
fn a_mode_that_the_kernel_lists_is_granted_whatever_the_tables_say() {
    let intel = report("i915", HDMI, uhd_tv(FORUM_FRL));
    intel.want("4k120").is("driver-limit", "driver-table");
    let listed = intel.listing("3840x2160@119.88 1280x800@60");
    for wanted in ["4k120", "120hz", "3840x2160@119.5", "1280x800@60"] {
        listed.want(wanted).is("no-obstacle", "kernel").says("the kernel lists");
    }
    assert_eq!(listed.want("3840x2160@121").status, 1);
}

#[test]
fn a_4k_monitor_that_is_stuck_at_30_hz_gets_the_likely_reason() {
    let stuck = |connector| {
        report("i915", connector, uhd_tv(FORUM_600)).listing("3840x2160@30 1920x1080@60")
    };
    let reason = |report: Report, words| report.want("4k60").is("not-listed", "kernel").says(words);
    reason(stuck(HDMI), "the GPU's port").says("594 MHz, and no listed mode exceeds 297 MHz");
    reason(stuck(DP).with("mst", true), "the dock");
    reason(stuck(DP).with("converter", "HDMI"), "the converter");
    reason(stuck(DP).with("converter", "none"), "the GPU's port");
    assert_eq!(stuck(HDMI).want("4k30").status, 0);
}

#[test]
fn where_the_tables_have_a_reason_they_explain_the_kernels_refusal() {
    let only_420 = tv(&["42 10 5f", HDMI_14, "e2 0e 61"]);
    let nouveau = report("nouveau", HDMI, only_420).listing("3840x2160@30 1920x1080@60");
    nouveau.want("4k60").is("driver-limit", "kernel").says("The likely reason").says("4:2:0");
}

#[test]
fn sysfs_alone_gives_an_estimate_unless_its_names_have_rates() {
    let seen = |lines: &str| {
        report("i915", DP, gaming_monitor().cta(&["41 10"], &[]))
            .with("sysfs_modes", lines)
            .want("144hz")
    };
    seen("1920x1080\n1920x1080\n").is("no-obstacle", "driver-table").says("an estimate");
    seen("1920x1080p144\n1920x1080p60\n").is("no-obstacle", "kernel");
    seen("1920x1080p60\n1920x1080p50\n").is("not-listed", "kernel");
}

#[test]
fn the_text_tells_facts_from_estimates() {
    let words = |report: Report| {
        Vec::from_iter(report.run(&["--want", "4k120"]).stdout.split_whitespace()).join(" ")
    };
    let intel = report("i915", HDMI, uhd_tv(FORUM_FRL));
    assert!(words(intel.clone()).contains("[an estimate]"));
    assert!(words(intel.listing("3840x2160@60")).contains("[from the kernel]"));
}

#[test]
fn the_fixed_rate_link_needs_no_room_for_most_of_the_blanking() {
    let nvidia = report("nvidia", HDMI, uhd_tv(FORUM_FRL)).want("4k120");
    nvidia
        .says("RGB with 8 bits, which requires HDMI 2.1 at 32")
        .says("RGB with 10 bits, which requires HDMI 2.1 at 40");
    // VIC 199 is 8K at 60 Hz, and this input has 96 Gbit/s.
    let newest = tv(&["42 10 c7", HDMI_14, "67 d85dc4 01 78 80 90"]).build();
    let file = Findings::of(edidctl(&["doctor", "--json", "-", "--want", "8k60"], &newest));
    file.is("no-obstacle", "edid").says("HDMI 2.2 at 64 Gbit/s");
}

#[test]
fn amdgpus_fixed_rate_link_goes_by_its_feature_mask() {
    let on = |kernel: &str, mask: u32| {
        let amdgpu = report("amdgpu", HDMI, uhd_tv(FORUM_FRL)).on_machine("kernel", kernel);
        amdgpu.on_machine("amdgpu_dcfeaturemask", mask).want("4k120")
    };
    on("7.3.0", 0xa).is("driver-limit", "system").says("Add amdgpu.dcfeaturemask=0x40a");
    on("7.3.0", 0x402).is("no-obstacle", "driver-table");
    on("6.12.0", 0x402).is("driver-limit", "driver-table").says("With Linux 7.2 or later");
}

#[test]
fn a_raspberry_pi_4_needs_a_setting_for_4k60_and_has_it_on_one_port() {
    let pi = |chip: &str, port, is_set: bool| {
        let pi = report("vc4-drm", port, uhd_tv(FORUM_600)).with("compatible", chip);
        pi.on_machine("hdmi_enable_4kp60", is_set).want("4k60")
    };
    pi("brcm,bcm2711-vc5", HDMI, false)
        .is("driver-limit", "system")
        .says("Add hdmi_enable_4kp60=1");
    pi("brcm,bcm2711-vc5", HDMI, true).is("no-obstacle", "driver-table");
    pi("brcm,bcm2711-vc5", "HDMI-A-2", true).is("driver-limit", "driver-table").says("HDMI0");
    pi("brcm,bcm2712-vc6", "HDMI-A-2", false).is("no-obstacle", "driver-table");
    let unknown = report("vc4-drm", HDMI, uhd_tv(FORUM_600)).listing("3840x2160@30");
    unknown.want("4k60").is("driver-limit", "kernel").says("hdmi_enable_4kp60=1");
}

#[test]
fn a_raspberry_pi_4_drops_an_odd_timing_and_gets_an_even_one() {
    // The front porch is 89 pixels.
    let odd = tv(&[HDMI_14]).descriptor(0, "e939 80 18 71 38 2d 40 59 2c 45 00 55 50 21 00 00 1e");
    let pi = report("vc4-drm", HDMI, odd).with("compatible", "brcm,bcm2711-vc5");
    for (pi, basis) in [(pi.clone(), "driver-table"), (pi.listing("640x480@60"), "kernel")] {
        let findings = pi.doctor().is("driver-limit", basis).says("odd number").never_says("cable");
        findings.says("1920 2010 2054 2202 1080");
    }
}

#[test]
fn the_full_size_of_a_tiled_panel_needs_every_tile() {
    let share = "03 00 14 a0bc00 84 ff09 9f00 2f80 1f00 3f0b 5100 0200 0900";
    let tile = |column| Builder::new().tile(column, 7).displayid(0x12, &[share]);
    let left = report("i915", DP, tile(0)).listing("2560x2880@59.98 1920x1080@60");
    left.want("5120x2880@60").is("missing-tile", "kernel").says("column 1, row 0");
    left.doctor().is("missing-tile", "kernel");

    let both = left.and("i915", "DP-2", tile(1));
    let whole = both.clone().listing("2560x2880@59.98 1920x1080@60").want("5120x2880@60");
    assert_eq!(whole.is("no-obstacle", "kernel").codes(), ["no-obstacle"]);
    let slow = both.listing("1920x1080@60").want("5120x2880@60");
    slow.is("not-listed", "kernel").says("on the tile at card0-DP-2");
}

#[test]
fn a_built_in_panel_gets_no_advice_about_cables() {
    let laptop = report("i915", "eDP-1", gaming_monitor()).listing("1920x1080@60");
    laptop.want("144hz").is("not-listed", "kernel").says("laptop").never_says("cable");
    laptop.want("4k60").is("not-offered", "edid").says("laptop").never_says("menu");
    laptop.want("60hz").is("no-obstacle", "kernel").never_says("cable");
}

#[test]
fn a_timing_that_the_kernel_replaces_is_named_with_its_replacement() {
    let old = report("i915", DP, Builder::new().set(37, "80")).listing("1920x1080@60 1152x864@75");
    old.want("1152x870@75").is("not-offered", "edid").says("the kernel turns it into 1152x864@75");
}

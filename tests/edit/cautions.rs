//! What a driver could use before an edit, and can use after it.

use super::*;

const LIMITS: &str = "0000 00 fd 00 30 90 1e a0 3c 01 0a 202020202020";

fn tv(blocks: &[&str]) -> Vec<u8> {
    Builder::new().set(19, "03 80").cta(blocks, &[]).build()
}

#[test]
fn what_an_edit_costs_or_fails_to_achieve_is_named() {
    let (hdmi, forum) = ("67 030c00 1000 00 3c", "67 d85dc4 01 78 80 00");
    let uhd = tv(&["43 61 5f 10", hdmi, forum, "e2 0f 01"]);
    let continuous = Builder::new().set(24, "07").set(35, "21 08").descriptor(1, LIMITS);
    let g_sync = continuous.clone().cta(&["65 4b0400 01 01"], &[]).build();
    for (bytes, change, caution) in [
        (tv(&["41 10", hdmi, "e2 0e 61"]), Change::NoYcbcr, "these modes are gone: 3840x2160@60"),
        (
            tv(&["42 61 10", hdmi, "e2 0f 01"]),
            Change::NoYcbcr,
            "need more than 300 MHz: 3840x2160@60",
        ),
        (
            tv(&["41 76", hdmi, "67 d85dc4 01 78 80 60", "e2 0f 01"]),
            Change::NoYcbcr,
            "gone for amdgpu",
        ),
        (
            uhd.clone(),
            Change::MaxTmds(300),
            "no longer fit in RGB, but only as 4:2:0: 3840x2160@60",
        ),
        (uhd.clone(), Change::MaxTmds(150), "need more than 150 MHz: 3840x2160@60, 3840x2160@30"),
        (uhd.clone(), Change::AddHdr, "get 8 bits or YCbCr: 3840x2160@60"),
        (uhd.clone(), Change::RemoveBlock("hdmi".into()), "runs as DVI"),
        (uhd.clone(), add("1920x1080@50"), "a TV expects the timing that :std gives"),
        (uhd, Change::VrrRange([48, 120]), "Intel's driver has no VRR on HDMI"),
        (continuous.clone().build(), Change::VrrRange([30, 50]), "above 50 Hz: 1920x1080@60"),
        (continuous.clone().build(), remove("1024x768"), "will infer 1024x768@85, 1024x768@75.03"),
        (continuous.build(), Change::NoVrr, "which the kernel inferred"),
        (g_sync, Change::VrrRange([60, 144]), "NVIDIA's own block"),
        (Builder::new().set(20, "0e").build(), Change::AddHdr, "from an analog EDID"),
        (
            Builder::new().set(19, "03 80").build(),
            Change::AddAudio("lpcm".parse().unwrap()),
            "no HDMI block",
        ),
    ] {
        let cautions = cautions(&bytes, &[change]);
        assert!(cautions.contains(caution), "{caution}: {cautions}");
    }
}

#[test]
fn only_a_suffix_that_helps_is_advised() {
    let office =
        Builder::new().descriptor(1, "0000 00 fd 00 30 4c 1e 55 13 01 0a 202020202020").build();
    for (mode, advice) in [
        ("1920x1080@75", Some(":same")),
        ("1920x1200@60", Some(":std")),
        ("2200x1080@60", Some(":rb")),
        ("1280x720@120", None),
    ] {
        let cautions = cautions(&office, &[add(mode)]);
        let advised =
            cautions.split_once("; added with ").and_then(|(_, rest)| rest.split(' ').next());
        assert!(
            cautions.contains("outside the monitor's limits") && advised == advice,
            "{mode}: {cautions}"
        );
    }
}

#[test]
fn fitting_leaves_an_absent_tmds_limit_absent_and_derives_none_below_a_listed_mode() {
    let limit = |hdmi| {
        let edited =
            edit::apply(&tv(&["41 5f", hdmi]), &[add("1920x1080@75:rb"), Change::FitLimits]);
        answers(&edited.unwrap().bytes).hdmi.unwrap().max_tmds_mhz
    };
    assert_eq!([limit("65 030c00 1000"), limit("67 030c00 1000 00 1e")], [None, Some(300)]);
}

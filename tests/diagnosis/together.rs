//! Wants that are judged together, the table of usable modes, and findings as data.

use edidd_rig::edid::samples;

use super::*;

const HDR: &str = "e3 05 80 00  e3 06 05 01";
/// With 48 Gbit/s, and 10 bits as 4:2:0.
const FORUM_48: &str = "6a d85dc4 01 78 80 61 00 30 78";

/// It takes 2160p at 60 and 120 Hz as 4:2:0 too.
fn oled_tv() -> Builder {
    tv(&[VIDEO, HDMI_14, FORUM_48, "e2 0f 0c", HDR]).descriptor(0, UHD_60).text(2, 0xfc, b"OLED TV")
}

fn wants(report: &Report, all: &[&str]) -> Findings {
    let flags = all.iter().flat_map(|want| ["--want", want]);
    Findings::of(report.run(&Vec::from_iter(flags.chain(["--json"]))))
}

fn of_file(args: &[&str], edid: &[u8]) -> Vec<Value> {
    edidctl(&[args, &["-", "--json"]].concat(), edid).json()
}

#[test]
fn features_are_judged_in_the_mode_that_is_asked_for() {
    let amdgpu = report("amdgpu", HDMI, oled_tv());
    let answers = wants(&amdgpu, &["4K120", "hdr", "10-bit", "rgb"]);
    assert_eq!(
        answers.codes()[..4],
        ["no-obstacle", "driver-limit", "driver-limit", "driver-limit"]
    );
    assert_eq!(
        Vec::from_iter(answers.all[..4].iter().map(|it| &it["want"])),
        ["4K120", "hdr", "10-bit", "rgb"]
    );
    let hdr = wants(&amdgpu, &["4k120", "hdr"]).next().says("The nearest that works: 3840x2160@60");
    assert_eq!(hdr.all[0]["reason"], "input-clock");
    let details = &hdr.all[0]["details"];
    assert_eq!([&details["tmds_clock_khz"], &details["max_clock_khz"]], [742_500, 600_000]);
    assert_eq!(wants(&amdgpu, &["4k60", "hdr"]).status, 0);
    assert_eq!(
        wants(&report("nvidia", HDMI, oled_tv()), &["4k120", "hdr", "10-bit", "rgb"]).status,
        0
    );
    amdgpu.doctor().is("only-420", "driver-table").never_says("DisplayPort");
}

#[test]
fn the_table_has_the_depth_of_each_encoding_that_fits() {
    let table = |driver| {
        of_file(&["modes", "--usable", "--driver", driver, "--on", "hdmi"], &oled_tv().build())
    };
    let [intel, amdgpu] = ["i915", "amdgpu"].map(table);
    assert_eq!([&intel[0]["usable"], &intel[0]["reason"]], [&json!(false), &json!("driver-clock")]);
    assert_eq!(
        [&amdgpu[0]["encodings"], &amdgpu[0]["hdr"]],
        [&json!({"ycbcr420": 8}), &json!(false)]
    );
    assert_eq!(
        [&intel[1]["encodings"], &intel[1]["hdr"]],
        [&json!({"rgb": 8, "ycbcr420": 10}), &json!(true)]
    );
    let text =
        edidctl(&["modes", "--usable", "--driver", "amdgpu", "-"], &oled_tv().build()).ok().stdout;
    assert!(
        text.contains("3840x2160  120    -      -      -      8  -    -    only 4:2:0"),
        "{text}"
    );
}

#[test]
fn the_table_and_the_wants_agree_on_every_mode() {
    for (edid, driver) in samples()
        .into_iter()
        .chain([oled_tv().build()])
        .zip(["i915", "amdgpu", "nvidia"].iter().cycle())
    {
        let rows = of_file(&["modes", "--usable", "--driver", driver], &edid);
        assert!(!rows.is_empty());
        for row in rows.iter().take(6) {
            let scan = if row["interlaced"] == true { "i" } else { "" };
            let mode = format!(
                "{}x{}{scan}@{:.3}",
                row["width"],
                row["height"],
                row["refresh_hz"].as_f64().unwrap()
            );
            let answers = of_file(
                &["doctor", "--driver", driver, "--want", &mode, "--want", "hdr", "--want", "vrr"],
                &edid,
            );
            let granted =
                Vec::from_iter(answers[..3].iter().map(|it| json!(it["code"] == "no-obstacle")));
            assert_eq!(
                granted,
                ["usable", "hdr", "vrr"].map(|key| row[key].clone()),
                "{driver} {row}"
            );
        }
    }
}

#[test]
fn a_value_is_understood_or_refused() {
    let receiver = report("i915", HDMI, tv(&["41 10", HDMI_14, "26 0d0707 570701"]));
    let stereo = report("i915", HDMI, tv(&["41 10", HDMI_14, "23 090707"]));
    for (want, reason) in [("5.1", "few-channels"), ("7.1", "few-channels"), ("atmos", "no-atmos")]
    {
        receiver.want(want).is("no-obstacle", "edid");
        assert_eq!(stereo.want(want).all[0]["reason"], reason);
    }
    assert_eq!(stereo.want("444").all[0]["reason"], "rgb-fits");
    for want in ["4k120:10bit", "2.1", "422"] {
        assert!(stereo.run(&["--want", want]).stderr.contains("one thing at a time"), "{want}");
    }
}

#[test]
fn a_fix_holds_the_bytes_that_its_command_makes_and_only_an_override_has_one() {
    let hidden = || Builder::new().displayid(0x20, &["81 00 08", HDR]);
    let finding = report("i915", "eDP-1", hidden()).want("hdr").all.remove(0);
    let edited = edidctl(&["edit", "-", "-o", "-", "--add-hdr"], &hidden().build()).bytes;
    assert_eq!(
        [&finding["fix"]["edid"], &finding["fix"]["needs_reboot"]],
        [&json!(hex::encode(edited)), &json!(true)]
    );
    assert_eq!(report("i915", DP, hidden()).want("hdr").all[0]["fix"]["needs_reboot"], false);
    let flapping = report("i915", DP, gaming_monitor()).listing("1920x1080@60").want("144hz");
    assert!(flapping.all[0]["fix"].is_null());
}

#[test]
fn an_output_that_is_off_gets_a_note_only_if_it_is_named() {
    let dark = report("i915", DP, Builder::new()).with("lit", false);
    assert_eq!(Findings::of(dark.run(&["--json", DP])).all[0]["reason"], "output-off");
    assert_eq!(dark.doctor().codes(), [""; 0]);
}

#[test]
fn nvidia_refuses_hdr_beside_3d_and_the_fix_removes_only_that() {
    let with_3d = tv(&["41 10", "6a 030c00 1000 38 3c 20 80 00", HDR]);
    let nvidia = report("nvidia", HDMI, with_3d.clone())
        .want("hdr")
        .is("driver-limit", "driver-table")
        .says("--no-3d");
    assert_eq!(nvidia.all[0]["details"]["evidence"], "nvDpyIsHDRCapable");
    assert!(!nvidia.all[0]["message"].to_string().contains("nvDpy"));
    report("amdgpu", HDMI, with_3d).want("hdr").is("no-obstacle", "driver-table");
}

#[test]
fn the_switch_for_the_fixed_rate_link_is_named_when_it_costs_vrr() {
    let amdgpu =
        report("amdgpu", HDMI, tv(&[VIDEO, HDMI_14, FORUM_48, "68 1a0000 01 01 30 78 e6"]))
            .with("vrr_capable", false);
    let switched = amdgpu.on_machine("kernel", "7.3.0").on_machine("amdgpu_dcfeaturemask", 0x402);
    assert_eq!(switched.want("vrr").all[0]["reason"], "vrr-with-frl");
}

#[test]
fn blocks_that_the_driver_has_cut_off_come_back_with_a_full_count() {
    let whole = tv(&["e2 78 02", "41 10", HDMI_14, FORUM_600]).cta(&[], &[FULL_HD_144]);
    let whole = whole.set(126, "01").build();
    let cut = report("amdgpu", HDMI, Builder::new()).with("edid", hex::encode(&whole[..256]));
    let findings =
        cut.with("ddc_edid", hex::encode(&whole)).want("144hz").is("sysfs-i2c-mismatch", "ddc");
    let fixed = hex::decode(findings.all[0]["fix"]["edid"].as_str().unwrap()).unwrap();
    assert!(fixed.len() >= whole.len() && fixed.len() == 128 * (1 + usize::from(fixed[126])));
}

#[test]
fn the_suggested_command_works_for_any_name_and_leaves_nothing_to_fix() {
    let folder = tempfile::tempdir().unwrap();
    // Its HDMI block is in the extension that has been lost, and it needs more than DVI has.
    let cut =
        tv(&["41 10", HDMI_14]).descriptor(0, FULL_HD_144).set(20, "a2").build()[..128].to_vec();
    let damaged = tv(&["41 10", "23 090707", "64 030c00 10"]).build();
    let padded = [Builder::new().build(), vec![0; 128]].concat();
    for (name, edid) in [("-x.bin", cut), ("it's a && b.bin", damaged), ("padded.bin", padded)] {
        std::fs::write(folder.path().join(name), edid).unwrap();
        let shell = |script: &str| {
            let script = format!(r#"edidctl() {{ "$0" "$@"; }}; {script}"#);
            let mut command = Command::new("bash");
            finish(
                command
                    .args(["-c", &script, env!("CARGO_BIN_EXE_edidctl"), name])
                    .current_dir(&folder),
                b"",
            )
        };
        let said = shell(r#"edidctl doctor -- "$1""#).stdout;
        let command = said.lines().find(|line| line.contains("edidctl edit")).expect(&said);
        let after =
            shell(&format!("{command} >&2 && edidctl doctor --json fixed.bin && rm fixed.bin"))
                .ok();
        assert!(after.json().iter().all(|it| it["fix"].is_null()), "{}", after.stdout);
    }
}

#[test]
fn a_want_that_cannot_be_met_takes_no_fix_away() {
    let hidden = report("i915", DP, Builder::new().displayid(0x20, &["81 00 08", HDR]));
    let answers = wants(&hidden, &["4k60", "hdr"]).next().is("hidden-hdr", "edid");
    assert!(answers.all[0]["fix"].is_object());
    let limits = "0000 00 fd 00 30 90 1e aa 3c 01 0a 202020202020";
    let damaged = report("i915", HDMI, tv(&["42 10 04", "64 030c00 10"]).descriptor(1, limits));
    let findings =
        wants(&damaged, &["1080p100", "1080p110", "1080p130", "1080p140", "1600x900@75"]).all;
    let damage = findings.iter().find(|it| it["code"] == "short-data-block").unwrap();
    assert!(damage["fix"].is_object(), "{damage}");
}

#[test]
fn the_nearest_mode_has_every_feature_that_is_wanted_and_one_obstacle_is_printed_once() {
    let intel = report("i915", HDMI, oled_tv());
    let nearest =
        |all| wants(&intel, all).all[0]["details"]["nearest_modes"][0]["refresh_hz"].clone();
    assert_eq!([nearest(&["4k120"]), nearest(&["4k120", "10-bit", "rgb"])], [60.0, 30.0]);
    let said = intel.run(&["--want", "4k120", "--want", "hdr"]).stdout;
    assert!(said.matches("error").count() == 1 && said.contains("4k120 and hdr: "), "{said}");
}

#[test]
fn a_detailed_timing_has_its_twin_at_the_standards_clock() {
    let has_60_hz = |clock: &str| {
        let timing = format!("{clock} 80 18 71 38 2d 40 58 2c 45 00 55 50 21 00 00 1e");
        let edid = Builder::new().descriptor(0, &timing).cta(&[], &[]).build();
        of_file(&["doctor", "--want", "1920x1080@60.000"], &edid)[0]["code"] == "no-obstacle"
    };
    // The kernel takes 148.35 MHz for 148.352, but not 148.34.
    assert_eq!(["f339", "f239"].map(has_60_hz), [true, false]);
}

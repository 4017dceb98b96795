//! `edidctl doctor --want`

use edidd_rig::edid::{Builder, FORUM_600, FULL_HD, FULL_HD_144, UHD_60, tv};
use edidd_rig::finish;
use serde_json::Value;

use super::*;

/// VICs 16, 97 and 118: 1080p60, 2160p60 and 2160p120.
const VIDEO: &str = "43 10 61 76";
/// With 10 bits, and 300 MHz.
const HDMI_14: &str = "67 030c00 1000 18 3c";
/// With 48 Gbit/s, and VRR from 48 to 120 Hz.
const FORUM_FRL: &str = "6a d85dc4 01 78 80 60 00 30 78";
const ALL_420: &str = "e2 0f 06";
const HDR: &str = "e3 05 80 00  e3 06 05 01";

fn gaming_monitor() -> Builder {
    Builder::new().descriptor(1, FULL_HD_144)
}

struct Answer {
    rig: Rig,
    connector: &'static str,
    want: &'static str,
    status: i32,
    finding: Value,
}

fn ask(driver: &str, connector: &'static str, edid: Builder, want: &'static str) -> Answer {
    let rig = rig_of(driver);
    rig.set(connector, "connected", &edid.build());
    Answer { rig, connector, want, status: 0, finding: Value::Null }.again()
}

impl Answer {
    fn again(self) -> Self {
        let run = self.rig.edidctl(&["doctor", "--json", self.connector, "--want", self.want]);
        Self { status: run.status.unwrap(), finding: run.json().remove(0), ..self }
    }

    fn with_modes(self, lines: &str) -> Self {
        self.rig.write(self.connector, "modes", lines);
        self.again()
    }

    #[track_caller]
    fn is(self, code: &str, words: &str) -> Self {
        let status = i32::from(code != "no-obstacle");
        assert_eq!(
            (self.status, self.finding["code"].as_str()),
            (status, Some(code)),
            "{}",
            self.finding
        );
        assert!(self.finding["message"].as_str().unwrap().contains(words), "{}", self.finding);
        self
    }

    #[track_caller]
    fn has_no_edit(self) {
        assert_eq!(self.finding["command"], Value::Null);
    }

    /// Runs the suggested command, and plugs its result in.
    #[track_caller]
    fn yields_to(self, flag: &str) {
        let command =
            self.finding["command"].as_str().unwrap_or_else(|| panic!("{}", self.finding));
        assert!(command.contains(flag), "{command}");
        self.rig.set_edid_firmware("");
        self.rig.plug_with_loader(self.connector, &self.rig.read(self.connector, "edid"));
        let args = command.split_once("edidctl ").unwrap().1.split(' ');
        finish(self.rig.administrator().args(args).arg("--yes"), b"").ok();
        let file = self.rig.root().join("system/lib/firmware/edidd-boot/eDP-1.bin");
        let fixed = std::fs::read(file).unwrap_or(self.rig.read(self.connector, "edid"));
        self.rig.set(self.connector, "connected", &fixed);
        self.again().is("no-obstacle", "");
    }
}

#[test]
fn a_mode_that_is_not_offered_gets_an_edit_only_within_the_monitors_limits() {
    let limited =
        || Builder::new().descriptor(1, "0000 00 fd 00 30 4c 1e 5a 14 00 0a 202020202020");
    ask("i915", DP1, limited(), "144hz")
        .is("not-offered", "144 Hz. The nearest that works: 1920x1080@60")
        .has_no_edit();
    ask("i915", DP1, limited(), "2560x1440@50")
        .is("not-offered", "works: 1920x1080@60")
        .has_no_edit();
    ask("i915", DP1, limited(), "720p60").is("not-offered", "").has_no_edit();
    ask("i915", DP1, limited().set(35, "20"), "720p60")
        .is("not-offered", "")
        .yields_to("1280x720@60:std");
    ask("i915", DP1, Builder::new(), "75hz").is("not-offered", "75 Hz").has_no_edit();
    ask("i915", DP1, limited(), "75 Hz")
        .is("not-offered", "75 Hz")
        .yields_to("--add-mode 1920x1080@75:same");
}

#[test]
fn a_timing_that_the_kernel_drops_is_not_offered() {
    let stereo = Builder::new().descriptor(1, &FULL_HD_144.replace(" 1e", " 3e"));
    ask("i915", DP1, stereo, "1080p144")
        .is("not-offered", "marked for stereo")
        .yields_to("--add-mode");
}

#[test]
fn a_mode_beyond_the_monitors_hdmi_limit_gets_the_figures() {
    let old = || tv(&[VIDEO, HDMI_14]);
    ask("i915", HDMI, old(), "4k120")
        .is("over-limit", "1188 MHz as RGB with 8 bits, and HDMI goes up to 300 MHz")
        .has_no_edit();
    ask("i915", HDMI, old(), "4k60").is("over-limit", "594 MHz").yields_to("--max-tmds 595");
    ask("i915", HDMI, tv(&[VIDEO, HDMI_14, ALL_420]), "4k60")
        .is("no-obstacle", "297 MHz as YCbCr 4:2:0 with 8 bits");
    ask("i915", HDMI, gaming_monitor(), "144hz")
        .is("over-limit", "as DVI, up to 165 MHz")
        .yields_to("--add-hdmi");
}

#[test]
fn each_driver_meets_4k120_on_hdmi_in_its_own_way() {
    let (with_420, without) =
        (|| tv(&[VIDEO, HDMI_14, FORUM_FRL, ALL_420]), || tv(&[VIDEO, HDMI_14, FORUM_FRL]));
    let want = "3840x2160@120";
    ask("i915", HDMI, with_420(), want)
        .is("driver-limit", "1188 MHz, and on HDMI Intel's driver")
        .has_no_edit();
    ask("amdgpu", HDMI, with_420(), want)
        .is("no-obstacle", "594 MHz as YCbCr 4:2:0 with 8 bits, which requires HDMI 2.0");
    ask("amdgpu", HDMI, without(), want).is("driver-limit", "and no 4:2:0").has_no_edit();
    ask("amdgpu", HDMI, tv(&[VIDEO, HDMI_14, FORUM_FRL, "e2 0f 02"]), want)
        .is("driver-limit", "")
        .yields_to("@120:420");
    ask("nvidia", HDMI, without(), want)
        .is("no-obstacle", "as RGB with 8 bits, which requires HDMI 2.1 at 32 Gbit/s")
        .is("no-obstacle", "as RGB with 10 bits, which requires HDMI 2.1 at 40 Gbit/s");
}

#[test]
fn the_drivers_list_proves_a_dropped_rate_by_its_count_and_plain_doctor_notes_it() {
    let answer = ask("i915", DP1, gaming_monitor(), "144hz")
        .with_modes("1920x1080\n1920x1080\n")
        .is("no-obstacle", "8.5 Gbit/s as RGB with 8 bits, which requires four lanes of HBR,");
    assert!(answer.finding["advice"].as_str().unwrap().contains("cable"));
    let answer = answer.with_modes("1920x1080\n").is("not-listed", "1 of the 2 rates");

    let _daemon = answer.rig.start(&[]);
    let plain = answer.rig.edidctl(&["doctor", "--json"]).ok().json().remove(0);
    assert_eq!([&plain["code"], &plain["severity"]], ["not-listed", "note"]);
    assert!(answer.rig.edidctl(&["doctor"]).stdout.contains("Nothing else is wrong"));
    answer.rig.edidctl(&["doctor", DP1, "--want", "1080p59.94"]).ok();
}

#[test]
fn hdr_must_be_offered_where_compositors_look() {
    ask("i915", DP1, Builder::new(), "hdr").is("not-offered", "HDR10").has_no_edit();
    ask("i915", DP1, Builder::new().cta(&[HDR], &[]), "HDR")
        .is("no-obstacle", "fewer than 10 bits");
    let nested = Builder::new().displayid(0x20, &["81 00 08", HDR]);
    ask("i915", DP1, nested, "hdr").is("hidden-hdr", "inside DisplayID").yields_to("--add-hdr");
}

#[test]
fn vrr_goes_by_the_driver_and_the_link() {
    let tv = || tv(&["41 10", HDMI_14, FORUM_FRL]);
    ask("i915", DP1, Builder::new(), "vrr").is("not-offered", "").has_no_edit();
    ask("i915", HDMI, tv(), "vrr").is("driver-limit", "has no VRR on HDMI").has_no_edit();
    ask("nvidia", HDMI, tv(), "freesync").is("no-obstacle", "from 48 to 120 Hz");
    let amdgpu = || ask("amdgpu", HDMI, tv(), "vrr").is("driver-limit", "finds no VRR range");
    amdgpu().yields_to("--vrr-range 48-120");
    let newer = amdgpu();
    newer.rig.put("proc/sys/kernel/osrelease", "7.3.0\n");
    newer.again().has_no_edit();
}

#[test]
fn audio_needs_an_hdmi_block_on_hdmi() {
    let speakers = || Builder::new().cta(&["23 090707"], &[]);
    ask("i915", DP1, Builder::new(), "audio").is("not-offered", "no audio").has_no_edit();
    ask("i915", DP1, speakers(), "audio").is("no-obstacle", "lpcm");
    ask("i915", HDMI, speakers(), "audio").is("over-limit", "as DVI").yields_to("--add-hdmi");
}

#[test]
fn ten_bits_must_fit_in_the_preferred_mode() {
    let uhd =
        |forum| tv(&["42 61 5f", HDMI_14, forum]).descriptor(0, UHD_60).descriptor(1, FULL_HD);
    ask("i915", DP1, Builder::new(), "10-bit").is("not-offered", "no more than 8 bits");
    ask("nvidia", HDMI, uhd(FORUM_600), "10-bit").is("no-obstacle", "4:2:2");
    ask("i915", HDMI, uhd(FORUM_600), "10-bit")
        .is("over-limit", "743 MHz")
        .is("over-limit", "3840x2160@30");
    let only_420 = tv(&["41 10", "67 030c00 1000 00 3c", "67 d85dc4 01 78 80 01"]);
    ask("i915", HDMI, only_420, "10-bit")
        .is("over-limit", "only as YCbCr 4:2:0, which 1920x1080@60 lacks");
    ask("i915", HDMI, uhd(FORUM_FRL), "10bit").is("driver-limit", "no fixed-rate link");
    ask("nvidia", HDMI, uhd(FORUM_FRL), "10-bit").is("no-obstacle", "HDMI 2.1 at 24 Gbit/s");
}

#[test]
fn a_file_gets_the_first_two_steps_and_other_findings_do_not_count() {
    let rig = rig();
    let mut bytes = tv(&[VIDEO, HDMI_14, FORUM_FRL]).build();
    bytes[127] ^= 1;
    let doctor = |want| {
        let mut command = rig.command(rig.program("edidctl"));
        let run = finish(command.args(["doctor", "--json", "-", "--want", want]), &bytes);
        (
            run.status.unwrap(),
            Vec::from_iter(run.json().iter().map(|finding| finding["code"].to_string())).join(" "),
        )
    };
    assert_eq!(doctor("4k120"), (0, r#""no-obstacle" "bad-checksum""#.into()));
    assert_eq!(doctor("8k60"), (1, r#""not-offered" "bad-checksum""#.into()));
    assert_eq!(doctor("speed"), (2, String::new()));
}

#[test]
fn an_empty_connector_is_the_first_obstacle() {
    let rig = rig();
    for (args, code) in [(&[DP1][..], "no-monitor"), (&[], "not-offered")] {
        let run = rig.edidctl(&[&["doctor", "--json", "--want", "hdr"], args].concat());
        assert_eq!((run.status, &run.json()[0]["code"]), (Some(1), &code.into()));
    }
}

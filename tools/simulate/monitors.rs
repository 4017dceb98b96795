//! The monitors that can be plugged in. The made-up ones are built with our own editor.

use std::error::Error;
use std::path::Path;
use std::process::Command;

use edidd_rig::edid::Builder;
use edidd_rig::finish;

/// This connector is there only while the dock is plugged in.
pub const DOCK: &str = "DP-7";

pub struct Model {
    pub name: &'static str,
    /// Where it is plugged in at the start. A tiled panel has a connector for each tile.
    pub connectors: &'static [&'static str],
    pub description: &'static str,
    /// The name in its EDID, and the other arguments of `edidctl new`.
    label: &'static str,
    flags: &'static str,
}

pub const MODELS: [Model; 7] = [
    Model {
        name: "laptop",
        connectors: &["eDP-1"],
        description: "a 14-inch laptop panel with 120 Hz",
        label: "Slate 14",
        flags: "--serial S14-0382 --size 302x189 --mode 2880x1800@120 --mode 2880x1800@60 \
                --bits-per-color 10 --vrr-range 48-120 --primaries 0.66,0.33,0.29,0.63,0.15,0.06,0.3127,0.329",
    },
    Model {
        name: "gaming",
        connectors: &["DP-1"],
        description: "a 4K gaming monitor with 144 Hz, HDR and VRR",
        label: "Vantage 32",
        flags: "--serial V32-77015 --size 698x393 --mode 3840x2160@60 --mode 3840x2160@144 \
                --mode 2560x1440@144 --mode 1920x1080@60 --vrr-range 48-144 --add-audio lpcm:2 \
                --add-hdr --luminance 1000,400,0.05 --primaries 0.68,0.31,0.25,0.68,0.15,0.05,0.3127,0.329",
    },
    Model {
        name: "5k",
        connectors: &["DP-2", "DP-3"],
        description: "a 5K panel of two tiles",
        label: "Studio 5K",
        flags: "--serial S5K-00941 --size 597x336 --mode 2560x1440@60 --mode 2560x2880@60 \
                --bits-per-color 10 --primaries dci-p3",
    },
    Model {
        name: "office",
        connectors: &["DP-4", "DP-5"],
        description: "an office monitor with no serial, so that two of them are twins",
        label: "Office 24",
        flags: "--size 527x296 --mode 1920x1080@60 --mode 1280x720@60",
    },
    Model {
        name: "oled",
        connectors: &["DP-6"],
        description: "a monitor that needs a fix, since its HDR is where desktops do not look",
        label: "Ember 27",
        flags: "--serial E27-5120 --size 597x336 --mode 2560x1440@60 --mode 2560x1440@120 --mode 1920x1080@60 \
                --bits-per-color 10 --primaries dci-p3",
    },
    Model {
        name: "travel",
        connectors: &[DOCK],
        description: "a small monitor, which starts behind the dock",
        label: "Travel 15",
        flags: "--serial T15-3307 --size 344x194 --mode 1920x1080@60 --mode 1280x720@60",
    },
    Model {
        name: "tv",
        connectors: &["HDMI-A-1"],
        description: "a 65-inch TV with 4K at 120 Hz, HDR and Dolby Atmos",
        label: "Cinema TV 65",
        flags: r#"--input hdmi --serial C65-20417 --size 1428x804 --mode 3840x2160@60 --mode 3840x2160@120
                --mode 1920x1080@60 --vrr-range 40-120 --add-hdr --luminance 1400,300,0.001
                --primaries 0.69,0.305,0.22,0.72,0.14,0.05,0.3127,0.329 --add-audio lpcm:8 --add-audio e-ac-3:8
                --set audio.formats.1.features=["joint-object-coding"]"#,
    },
];

impl Model {
    /// Its EDID, or one for each of its tiles.
    pub fn edids(&self, edidctl: &Path) -> Vec<Vec<u8>> {
        let run = |args: &[&str], flags: &str, input: &[u8]| {
            let mut command = Command::new(edidctl);
            finish(command.args(args).args(flags.split_whitespace()), input).ok().bytes
        };
        // The letters AAA belong to no vendor.
        let new = ["new", "-o", "-", "--set", "base.pnp_id=AAA", "--name", self.label];
        let edid = run(&new, self.flags, b"");
        // The editor has no flag for these blocks, but it counts and seals one that is appended.
        let with = |more: Builder| {
            run(&["edit", "-", "-o", "-"], "", &[&edid, &more.build()[128..]].concat())
        };
        match self.name {
            "5k" => [0, 1].map(|column| with(Builder::new().tile(column, 941))).into(),
            "oled" => vec![with(
                Builder::new().displayid(0x20, &["81 00 0b  e3 05 80 00  e6 06 05 01 8a 60 00"]),
            )],
            _ => vec![edid],
        }
    }
}

/// The EDIDs in a file, which may be binary or text.
pub fn read(file: &Path) -> Result<Vec<Vec<u8>>, String> {
    let named = |error: &dyn Error| format!("{}: {error}", file.display());
    let found = edidd::dump::find(&std::fs::read(file).map_err(|error| named(&error))?);
    found.into_iter().map(|it| it.map(|it| it.bytes).map_err(|error| named(&error))).collect()
}

//! `edidctl doctor --report`, on reports of machines that we do not have.

mod features;
mod modes;
mod notes;
mod stored;
mod together;

use std::process::Command;

use edidd_rig::edid::{Builder, FORUM_600, FULL_HD_144, UHD_60, tv};
use edidd_rig::{Finished, finish};
use serde_json::{Value, json};

const HDMI: &str = "HDMI-A-1";
const DP: &str = "DP-1";

/// VICs 16, 95, 97 and 118 are 1080p60, and 2160p at 30, 60 and 120 Hz.
const VIDEO: &str = "44 10 5f 61 76";
/// This HDMI block has 10 and 12 bits, and 300 MHz.
const HDMI_14: &str = "67 030c00 1000 38 3c";
/// This one has 40 Gbit/s, and VRR from 48 to 120 Hz.
const FORUM_FRL: &str = "6a d85dc4 01 78 80 50 00 30 78";

fn uhd_tv(forum: &str) -> Builder {
    tv(&[VIDEO, HDMI_14, forum]).descriptor(0, UHD_60)
}

/// It has 1080p at 60 and 144 Hz, and VRR from 48 to 144 Hz in its range limits.
fn gaming_monitor() -> Builder {
    let limits = "0000 00 fd 00 30 90 1e aa 3c 01 0a 202020202020";
    Builder::new().set(24, "07").descriptor(1, FULL_HD_144).descriptor(2, limits)
}

fn edidctl(args: &[&str], input: &[u8]) -> Finished {
    let mut command = Command::new(env!("CARGO_BIN_EXE_edidctl"));
    finish(command.args(args).env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent"), input)
}

fn mode(name: &str) -> Value {
    let numbers: Vec<f64> = name.split(['x', '@']).map(|number| number.parse().unwrap()).collect();
    json!({"width": numbers[0] as u32, "height": numbers[1] as u32, "refresh_hz": numbers[2], "interlaced": false})
}

/// The machine's line comes first. Each method that sets a key sets it on the last connector.
#[derive(Clone)]
struct Report(Vec<Value>);

fn report(driver: &str, connector: &str, edid: Builder) -> Report {
    Report(vec![json!({"format": 1, "kind": "machine"})]).and(driver, connector, edid)
}

impl Report {
    fn and(mut self, driver: &str, connector: &str, edid: Builder) -> Self {
        let edid = hex::encode(edid.build());
        self.0.push(json!({"format": 1, "connector": connector, "driver": driver, "edid": edid}));
        self
    }

    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.last_mut().unwrap()[key] = value.into();
        self
    }

    fn on_machine(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0[0][key] = value.into();
        self
    }

    fn listing(self, modes: &str) -> Self {
        self.with("modes", Vec::from_iter(modes.split_whitespace().map(mode)))
    }

    fn sending(self, name: &str) -> Self {
        self.with("current_mode", mode(name))
    }

    fn text(&self) -> String {
        self.0.iter().map(|line| format!("{line}\n")).collect()
    }

    fn run(&self, args: &[&str]) -> Finished {
        edidctl(&[&["doctor", "--report", "-"], args].concat(), self.text().as_bytes())
    }

    fn doctor(&self) -> Findings {
        Findings::of(self.run(&["--json"]))
    }

    fn want(&self, what: &str) -> Findings {
        Findings::of(self.run(&["--json", "--want", what]))
    }
}

struct Findings {
    status: i32,
    all: Vec<Value>,
}

impl Findings {
    fn of(run: Finished) -> Self {
        assert_eq!(run.stderr, "");
        Self { status: run.status.unwrap(), all: run.json() }
    }

    fn codes(&self) -> Vec<&str> {
        self.all.iter().map(|finding| finding["code"].as_str().unwrap()).collect()
    }

    /// Checks the first finding, and that the status is 1 exactly if that is no note.
    #[track_caller]
    fn is(self, code: &str, basis: &str) -> Self {
        let first = &self.all[0];
        assert_eq!([&first["code"], &first["basis"]], [code, basis], "{first}");
        assert_eq!(self.status, i32::from(first["severity"] != "note"), "{first}");
        self
    }

    /// Looks in the message, the advice and the command of the first finding.
    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.all[0].to_string().contains(words), "{}", self.all[0]);
        self
    }

    #[track_caller]
    fn never_says(self, words: &str) -> Self {
        assert!(!json!(self.all).to_string().contains(words), "{}", json!(self.all));
        self
    }

    /// The findings after the first.
    fn next(mut self) -> Self {
        self.all.remove(0);
        self
    }
}

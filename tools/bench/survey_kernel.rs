//! Has a real kernel parse each change to a folder of real EDIDs, and prints how often the change
//! takes effect there, or says that it will not.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use edidd::edid::Severity;
use edidd::edit::{self, Edited};
use edidd::monitor::Mode;
use edidd::{Edid, Monitor};
#[allow(dead_code, reason = "the kernel is the judge here")]
use edidd_rig::trials;
use serde::Deserialize;

const UNREAD: &str = "the kernel reads no";
const DROPPED: &[&str] = &["may drop it", "will not take"];

/// What the test card shows of the kernel's `drm_display_info`.
#[derive(Deserialize)]
struct Parsed {
    edid: usize,
    hdmi: u8,
    audio: u8,
    sads: usize,
    bpc: u32,
    tmds_khz: u32,
    size_mm: [u32; 2],
    cec: u32,
    color_formats: u32,
    deep_color: u32,
    peak: u32,
    monitor_name: String,
    eotf: u32,
    vrr: [u32; 2],
    non_desktop: u8,
    tile: u8,
    modes: Vec<KernelMode>,
    #[serde(skip)]
    is_displayport: bool,
}

#[derive(Deserialize, Clone, Copy)]
struct KernelMode {
    width: u32,
    height: u32,
    clock_khz: u32,
    line_pixels: u32,
    lines: u32,
    interlaced: u8,
    preferred: u8,
    only_420: u8,
}

/// A size, and the whole rate.
type Name = (u32, u32, u32);

impl KernelMode {
    fn name(&self) -> Name {
        let frames = f64::from(self.clock_khz) * 1000.0
            / f64::from(self.line_pixels)
            / f64::from(self.lines);
        (self.width, self.height, (frames * f64::from(1 + self.interlaced)).round() as u32)
    }
}

impl Parsed {
    /// On HDMI each driver drops the modes above the TMDS limit that the parser has found.
    fn usable(&self) -> impl Iterator<Item = &KernelMode> {
        self.modes.iter().filter(|mode| {
            self.is_displayport
                || self.tmds_khz == 0
                || mode.clock_khz >> mode.only_420 <= self.tmds_khz
        })
    }

    fn has(&self, name: Name) -> bool {
        self.usable().any(|mode| mode.name() == name)
    }

    fn lacks(&self, width: u32, height: u32) -> bool {
        !self
            .modes
            .iter()
            .any(|mode| (mode.width, mode.height, mode.interlaced) == (width, height, 0))
    }
}

struct Side {
    kernel: Parsed,
    monitor: Monitor,
}

impl Side {
    fn listed(&self) -> BTreeSet<Name> {
        // The kernel takes the established 1152x870 for 1152x864.
        let height =
            |mode: &Mode| if (mode.width, mode.height) == (1152, 870) { 864 } else { mode.height };
        self.monitor
            .modes
            .iter()
            .map(|mode| (mode.width, height(mode), mode.refresh_hz.round() as u32))
            .collect()
    }
}

/// Whether the kernel shows the change, and the words of the cautions that say that it will not.
/// Of what its parser does not read, it shows only that nothing else is lost.
fn effect(trial: &str, before: &Side, after: &Side) -> (bool, &'static [&'static str]) {
    let (old, new) = (&before.kernel, &after.kernel);
    // HDMI's claims are read by the drivers, and not by the parser.
    let is_hdmi = old.hdmi == 1 && !old.is_displayport;
    match trial {
        "--remove-mode 3840x2160" => (new.lacks(3840, 2160), &["will infer"]),
        "--remove-mode 1920x1080" => (new.lacks(1920, 1080), &["will infer"]),
        "--add-mode 1600x1024@60:rb" => (new.has((1600, 1024, 60)), DROPPED),
        "--add-mode 5120x1440@30:rb2" => (new.has((5120, 1440, 30)), DROPPED),
        "--add-mode 1280x720@50:std" => (new.has((1280, 720, 50)), DROPPED),
        "--add-mode 1920x1080@72:same" => (new.has((1920, 1080, 72)), DROPPED),
        "--add-mode 3840x2160@50:420" => (
            new.usable().any(|it| it.name() == (3840, 2160, 50) && it.only_420 == 1),
            &["may drop it", UNREAD],
        ),
        "--fit-limits" => (new.has((2560, 1440, 120)), DROPPED),
        "--prefer-mode 1280x720" => {
            (new.usable().find(|it| it.preferred == 1).is_some_and(|it| it.width == 1280), DROPPED)
        }
        "--clear-standard-timings" => (
            before.listed().difference(&after.listed()).all(|&name| !new.has(name)),
            &["will infer"],
        ),
        "--name" => (new.monitor_name == edidd::edid::Hex::new(b"Kiosk").to_string(), &[]),
        "--size" => (new.size_mm == [600, 340], &[]),
        "--refresh-range" => (old.vrr == [0, 0] || new.vrr == [48, 144], &[]),
        "--cec-address" => (new.cec == 0x2100, &[UNREAD]),
        "--no-audio" => (new.audio == 0 && new.sads == 0, &[]),
        "--no-hdr" => (new.eotf == 0, &[]),
        "--no-ycbcr" => (
            new.color_formats.count_ones() <= 1 && new.modes.iter().all(|it| it.only_420 == 0),
            &[],
        ),
        "--vrr-range" => (new.vrr == [48, 144] || is_hdmi, &["finds no VRR range"]),
        "--no-vrr" => (new.vrr[1] <= new.vrr[0] + 10, &[]),
        "--add-hdr" => (new.eotf & 4 != 0, &[UNREAD]),
        "--luminance" => (new.peak.abs_diff(400) <= 2, &[UNREAD]),
        "--add-audio" => (new.audio == 1 && new.sads > old.sads, &[UNREAD]),
        "--copy-audio" => (new.audio == 1 && new.sads >= after.monitor.audio.len(), &[UNREAD]),
        "--max-tmds" => (new.tmds_khz == 600_000, &[UNREAD]),
        "--bits-per-color 8" => (new.bpc <= 8 && new.deep_color == 0, &[UNREAD]),
        "--add-hdmi" => (new.hdmi == 1, &[]),
        "--headset" => (new.non_desktop == 1, &[UNREAD]),
        "--remove-block audio" => (new.sads == 0, &[]),
        "--remove-block displayid" => (new.tile == 0, &[]),
        "--serial" | "--hide-serial" | "--primaries" | "--set base.product_code=4660" => {
            (true, &[])
        }
        _ => panic!("nothing says what the kernel should make of {trial}"),
    }
}

/// A listed mode, or the last of a size, that the kernel had and has no more.
fn has_lost_a_mode(before: &Side, after: &Side) -> bool {
    let (listed, now): (_, BTreeSet<_>) =
        (before.listed(), after.kernel.usable().map(KernelMode::name).collect());
    let has_size =
        |(width, height, _): Name| now.iter().any(|name| (name.0, name.1) == (width, height));
    before
        .kernel
        .usable()
        .map(KernelMode::name)
        .any(|name| !has_size(name) || listed.contains(&name) && !now.contains(&name))
}

fn judge(trial: &str, before: &Side, after: &Side, edited: &Edited) -> &'static str {
    let says = |words: &[&str]| {
        edited.cautions.iter().any(|caution| words.iter().any(|word| caution.contains(word)))
    };
    let removes = trial.starts_with("--remove-mode") || trial == "--clear-standard-timings";
    match effect(trial, before, after) {
        _ if after.kernel.edid != edited.bytes.len() => "the kernel does not take all of it",
        _ if !removes && has_lost_a_mode(before, after) && !says(&["are gone"]) => {
            "a mode is lost in silence"
        }
        (true, _) => "takes effect",
        (false, words) if says(words) => "says so",
        (false, _) => "has no effect, in silence",
    }
}

/// Gives a line of JSON for each.
fn parse_in_guest(vm: &Path, edids: &[&[u8]]) -> String {
    let [input, output] = ["survey.hex", "survey.jsonl"].map(|name| vm.join(name));
    let lines: String =
        edids.iter().map(|bytes| format!("{}\n", edidd::edid::Hex::new(bytes))).collect();
    fs::create_dir_all(vm).and_then(|()| fs::write(&input, lines)).unwrap();
    let status =
        Command::new("python3").arg("tests/vm/parse.py").args([vm, &input, &output]).status();
    assert!(status.unwrap().success());
    fs::read_to_string(output).unwrap()
}

fn is_sound(bytes: &[u8]) -> bool {
    Edid::parse(bytes)
        .is_ok_and(|edid| edid.warnings().iter().all(|it| it.severity() != Severity::Error))
        && edit::apply(bytes, &[]).is_ok_and(|edited| edited.bytes == bytes)
}

fn main() {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [vm, folder] = &arguments[..] else { panic!("usage: survey-kernel VM_FOLDER FOLDER") };
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let trials = trials::all();
    let mut cases = Vec::new();
    for (path, bytes) in
        paths.iter().map(|path| (path, fs::read(path).unwrap())).filter(|it| is_sound(&it.1))
    {
        let edits = trials
            .iter()
            .filter_map(|trial| Some((trial.name, edit::apply(&bytes, &trial.changes).ok()?)));
        let edits: Vec<_> = edits.filter(|(_, edited)| edited.bytes != bytes).collect();
        cases.push((path.file_stem().unwrap().display(), bytes, edits));
    }
    println!("{} of {} EDIDs are sound", cases.len(), paths.len());

    let all = cases.iter().flat_map(|(_, bytes, edits)| {
        [bytes].into_iter().chain(edits.iter().map(|it| &it.1.bytes))
    });
    let answers = parse_in_guest(vm.as_ref(), &all.map(Vec::as_slice).collect::<Vec<_>>());
    let mut answers = answers.lines();
    let mut side = |bytes: &[u8]| {
        let mut kernel: Parsed = serde_json::from_str(answers.next().unwrap()).unwrap();
        let monitor = Monitor::from(&Edid::parse(bytes).unwrap());
        kernel.is_displayport = monitor.input.name() == Some("displayport");
        Side { kernel, monitor }
    };
    let mut verdicts = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for (name, bytes, edits) in &cases {
        let before = side(bytes);
        for (trial, edited) in edits {
            let verdict = judge(trial, &before, &side(&edited.bytes), edited);
            verdicts.entry(*trial).or_default().entry(verdict).or_default().push(name);
        }
    }
    for (trial, mut verdicts) in verdicts {
        let tried: usize = verdicts.values().map(Vec::len).sum();
        let [effective, told] = ["takes effect", "says so"]
            .map(|it| verdicts.remove(it).map_or(0, |names| names.len()));
        let percent = 100.0 * (effective + told) as f64 / tried as f64;
        println!(
            "{trial:30} {effective:4} take effect and {told:4} say that they will not, of {tried:4}  {percent:.2} %"
        );
        verdicts
            .iter()
            .for_each(|(why, names)| println!("    {:4}  {why} ({})", names.len(), names[0]));
    }
}

//! The command line. The man pages and the completions are made from it.

mod overrides;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand, ValueEnum, ValueHint};
use edidd_args::Changes;
use edidd_args::Examples;
use edidd_codec::drivers::{Abilities, Destination, Link};
use edidd_codec::edit::NewMode;
use edidd_diagnosis::Want;
pub use overrides::*;

/// List, read, compare and repair the EDIDs of monitors
///
/// A TARGET is a file, `-` for standard input, or a connected monitor. Name a monitor by its
/// connector (DP-1 or card0-DP-1), its id, its port, its serial number or your desktop's name for
/// it. A file may be a binary EDID, or any text that contains a dump of one, such as the output of
/// `xrandr --verbose`, an Xorg or kernel log, a hex dump, a C array or a registry export.
///
/// The exit status is 0 on success and 2 on failure. It is 1 if diff finds a difference, if doctor
/// finds a problem, or if wait times out.
#[derive(Debug, Parser)]
#[command(name = "edidctl", version, max_term_width = 80)]
#[command(examples = "\
edidctl
edidctl show DP-1
xrandr --verbose | edidctl decode -
edidctl edit HDMI-A-1 -o tv.bin --add-mode 1366x768@60:rb")]
pub struct Args {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// Print JSON Lines, with one object on each line
    #[arg(long, global = true, display_order = 100)]
    pub json: bool,

    /// Use a daemon on the session bus instead of the system bus
    #[arg(long, global = true, display_order = 101)]
    pub session: bool,

    /// Choose one EDID from a file that contains several. Give this once for each TARGET
    #[arg(long, global = true, display_order = 102, value_name = "LABEL|NUMBER")]
    pub pick: Vec<String>,
}

// Only the arguments of the command that runs are built.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// List the connected monitors (the default command)
    #[command(
        examples = "edidctl list --all\nedidctl list --json | jq -r .monitor.id\nedidctl list --csv"
    )]
    List {
        /// List empty connectors too
        #[arg(long, short)]
        all: bool,
        /// Print CSV for an inventory, with a row for each display
        #[arg(long)]
        csv: bool,
    },

    /// Show a monitor's name, size, modes, HDR, VRR and audio
    #[command(examples = "edidctl show\nedidctl show DP-1 /var/log/Xorg.0.log")]
    Show {
        /// The files or monitors to show. The default is every connected monitor
        #[arg(value_name = "TARGET", value_hint = ValueHint::FilePath)]
        targets: Vec<OsString>,
    },

    /// Print the connected monitors, and then a line for each hotplug event
    #[command(examples = "\
edidctl watch
edidctl watch --json | jq -r '.event + \" \" + .monitor.id'
edidctl watch --exec 'logger -- \"$EDIDD_EVENT $EDIDD_NAME\"'
edidctl watch --settle 2s --exec 'jq -s length'")]
    Watch(Watch),

    /// Keep a systemd target active for each monitor, as edidd-units.service does
    ///
    /// While a monitor is connected, edidd-monitor@CONNECTOR.target and edidd-monitor@ID.target are
    /// active. They stay as they are when this command ends.
    #[command(examples = "sudo edidctl units\nedidctl units --user")]
    Units {
        /// Manage the targets of your own systemd instance
        #[arg(long)]
        user: bool,
    },

    /// Wait until a monitor is connected, or until it is gone
    ///
    /// The exit status is 0 as soon as that happens, and 1 if the timeout passes first.
    #[command(examples = "edidctl wait HDMI-A-1 --timeout 30s\nedidctl wait --gone")]
    Wait(Wait),

    /// Print everything that an EDID says, block by block
    #[command(examples = "edidctl decode --bytes DP-1\nedidctl decode --json *.bin")]
    Decode {
        /// Show the offset and the raw bytes beside each field
        #[arg(long)]
        bytes: bool,
        /// The files or monitors to decode
        #[arg(value_name = "TARGET", required = true, value_hint = ValueHint::FilePath)]
        targets: Vec<OsString>,
    },

    /// Save or print the bytes of an EDID
    #[command(examples = "\
edidctl dump DP-1 -o monitor.bin
edidctl dump --i2c VGA-1
edidctl dump forum-post.txt --format c")]
    Dump(Dump),

    /// List every mode with its full timing, or with what it can really get
    #[command(examples = "\
edidctl modes HDMI-A-1
edidctl modes --usable HDMI-A-1
edidctl modes --usable tv.bin --driver amdgpu --on hdmi
edidctl modes --modeline monitor.bin")]
    Modes(Modes),

    /// Show how two EDIDs differ, or how an override differs from its monitor's own EDID
    #[command(examples = "\
edidctl diff HDMI-A-1 tv.bin
edidctl diff HDMI-A-1
edidctl diff xrandr.txt xrandr.txt --pick DP-1 --pick DP-2")]
    Diff {
        /// The old and then the new file or monitor, or one connector that has an override
        #[arg(value_name = "TARGET", required = true, num_args = 1..=2, action = clap::ArgAction::Set, value_hint = ValueHint::FilePath)]
        targets: Vec<OsString>,
    },

    /// Write an edited or repaired copy of an EDID
    ///
    /// The header, the version, the block count and the checksums are always corrected. Modes are
    /// removed first, then added, and then the preferred mode is set. Nothing is ever written to a
    /// monitor. To make the kernel use the copy, run `edidctl override apply`.
    #[command(examples = "\
edidctl edit broken.bin -o repaired.bin
edidctl edit HDMI-A-1 -o tv.bin --add-mode 1366x768@60:rb
edidctl edit tv.bin -o tv.bin --force --prefer-mode 1366x768
edidctl edit DP-1 -o fast.bin --add-mode 2560x1440@144:rb2 --no-audio")]
    Edit(Box<Edit>),

    /// Create a new EDID from a list of modes
    ///
    /// Use this for a virtual display on a port with no monitor, or for a monitor whose EDID cannot
    /// be read. The range limits are chosen to fit the modes.
    #[command(examples = "\
edidctl new -o stream.bin --mode 3840x2160@120 --mode 2732x2048@60 \\
  --name Stream
edidctl new -o tv.bin --input hdmi --mode 3840x2160@60 \\
  --add-hdr --add-audio lpcm:8")]
    New(Box<New>),

    /// Make the kernel use your own EDID for a connector, without a reboot
    #[command(subcommand)]
    #[command(examples = "\
edidctl override apply HDMI-A-1 tv.bin --persist
edidctl override apply DP-1 stream.bin --enable --yes --persist
edidctl override remove HDMI-A-1")]
    Override(OverrideCommand),

    /// Diagnose problems with monitors, and suggest a fix for each
    #[command(examples = "\
edidctl doctor
edidctl doctor monitor.bin
edidctl doctor DP-1 --want 144hz
edidctl doctor tv.bin --driver amdgpu --on hdmi --want 4k120 --want hdr
edidctl doctor --report report.jsonl")]
    Doctor(Doctor),

    /// Print all the facts that doctor uses, to attach to a bug report
    ///
    /// The output is JSON Lines, which `doctor --report` reads on any machine. Each serial number
    /// is replaced with a stand-in. As root, the report also has what each monitor says over DDC.
    #[command(examples = "edidctl report > report.jsonl")]
    Report {
        /// Leave the real serial numbers in the report
        #[arg(long)]
        keep_serials: bool,
    },

    /// Make the daemon read every connector again
    #[command(examples = "edidctl rescan && edidctl list")]
    Rescan,

    /// Make the kernel look for monitors now (needs root)
    ///
    /// When no desktop is running, some drivers notice a monitor only at a probe. A probe can make a
    /// screen blink. A connector that is forced on or off is not probed.
    #[command(
        examples = "sudo edidctl probe\nsudo edidctl probe HDMI-A-1\nsudo edidctl probe --watch"
    )]
    Probe {
        /// The connectors to probe. The default is every connector
        #[arg(value_name = "CONNECTOR")]
        connectors: Vec<String>,
        /// Keep running, and probe at each hotplug event and on resume, as edidd-probe.service does
        #[arg(long, conflicts_with = "connectors")]
        watch: bool,
        /// Probe only where nothing else brings sysfs up to date within a second, and end if no card can need that
        #[arg(long, requires = "watch")]
        if_needed: bool,
    },
}

#[derive(Debug, clap::Args)]
pub struct Doctor {
    /// Ask whether you can have something: a mode such as 3840x2160@120, a rate such as 144hz, hdr,
    /// vrr, 10-bit, rgb, audio, 5.1, 7.1 or atmos. Several wants are judged together. The exit status
    /// is then 1 only if something prevents one
    #[arg(long, value_name = "WHAT")]
    pub want: Vec<Want>,
    /// Diagnose another machine from the output of `edidctl report`. Give - to read standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub report: Option<OsString>,
    /// The files or monitors to check, or connectors of the report. The default is the whole machine
    #[arg(value_name = "TARGET", value_hint = ValueHint::FilePath)]
    pub targets: Vec<OsString>,

    #[command(flatten)]
    pub port: AssumedPort,
}

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("assumed").args(["driver", "on"]).multiple(true).requires("usable"))]
pub struct Modes {
    /// Print X11 modelines
    #[arg(long)]
    pub modeline: bool,
    /// Show in which encodings and depths each mode can be sent, and whether HDR and VRR work in it
    #[arg(long, conflicts_with = "modeline")]
    pub usable: bool,
    /// A file or a monitor
    #[arg(value_hint = ValueHint::FilePath)]
    pub target: OsString,

    #[command(flatten)]
    pub port: AssumedPort,
}

// With either flag, a connected monitor is judged by its EDID alone, as if it were a file.
#[derive(Debug, clap::Args)]
pub struct AssumedPort {
    /// Judge the EDID as if a card with this driver had it: i915, xe, amdgpu, nvidia, nouveau or vc4
    #[arg(long, value_parser = driver)]
    driver: Option<&'static str>,
    /// Judge the EDID as if it were on this kind of port. The default is the kind that the EDID names
    #[arg(long, value_enum, ignore_case = true, value_name = "PORT")]
    on: Option<Input>,
}

impl AssumedPort {
    pub fn is_given(&self) -> bool {
        self.driver.is_some() || self.on.is_some()
    }

    /// What the flags leave open is taken from `real`.
    pub fn or(&self, real: Destination) -> Destination {
        let (link, driver) = (self.on.map(Link::from), self.driver.and_then(Abilities::of));
        Destination { link: link.or(real.link), driver: driver.or(real.driver) }
    }
}

fn driver(name: &str) -> Result<&'static str, &'static str> {
    let module = match &*name.to_lowercase() {
        "vc4" => "vc4-drm".into(),
        other => other.to_owned(),
    };
    let known = Abilities::of(&module).map(|driver| driver.id);
    known.ok_or("the drivers whose limits are known are i915, xe, amdgpu, nvidia, nouveau and vc4")
}

#[derive(Debug, clap::Args)]
pub struct Watch {
    /// Run a shell command for each event, one at a time. The command gets EDIDD_EVENT,
    /// EDIDD_CONNECTOR, EDIDD_ID and EDIDD_NAME in its environment, and the event's JSON line on
    /// its standard input
    #[arg(long, value_name = "COMMAND")]
    pub exec: Option<String>,
    /// Run the command once at the start, and then once after each burst of events, when nothing
    /// has changed for this time, such as 2s. The command gets the lines of `list --json` on its
    /// standard input
    #[arg(long, value_name = "TIME", value_parser = time, requires = "exec")]
    pub settle: Option<Duration>,
}

#[derive(Debug, clap::Args)]
pub struct Wait {
    /// The monitor's connector, id, port or serial number, or your desktop's name for it. The
    /// default is any monitor
    pub selector: Option<String>,
    /// Wait until the monitor is disconnected
    #[arg(long)]
    pub gone: bool,
    /// Count a connector that is connected even if it has no EDID, as some built-in panels do
    #[arg(long)]
    pub connector: bool,
    /// Give up after this time, such as 30s. The default is to wait forever
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub timeout: Option<Duration>,
}

/// A bare number is seconds.
fn time(text: &str) -> Result<Duration, humantime::DurationError> {
    text.parse().map(Duration::from_secs).or_else(|_| humantime::parse_duration(text))
}

#[derive(Debug, clap::Args)]
pub struct Dump {
    /// A file or a monitor
    #[arg(value_hint = ValueHint::FilePath)]
    pub target: OsString,
    /// Write to this file
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Overwrite that file if it exists
    #[arg(long)]
    pub force: bool,
    /// The output format. The default is hex on a terminal, and raw otherwise
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Format>,
    /// Read the EDID from the monitor itself over I²C, instead of using the kernel's copy
    #[arg(long)]
    pub i2c: bool,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Format {
    Raw,
    Hex,
    C,
}

#[derive(Debug, clap::Args)]
pub struct Edit {
    /// A file or a monitor
    #[arg(value_hint = ValueHint::FilePath)]
    pub target: OsString,
    /// Write the copy to this file
    #[arg(long, short, value_name = "FILE")]
    pub output: PathBuf,
    /// Overwrite that file if it exists
    #[arg(long)]
    pub force: bool,

    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Debug, clap::Args)]
pub struct New {
    /// Write the EDID to this file
    #[arg(long, short, value_name = "FILE")]
    pub output: PathBuf,
    /// Overwrite that file if it exists
    #[arg(long)]
    pub force: bool,
    /// A mode, written as for --add-mode. The first one is the preferred mode. Without a suffix, a
    /// mode gets its standard timing if it has one, and reduced blanking otherwise
    #[arg(long, required = true, value_parser = NewMode::standard)]
    pub mode: Vec<NewMode>,
    /// The kind of port that the EDID is for. The default is DisplayPort, unless a change needs HDMI
    #[arg(long, value_enum, ignore_case = true)]
    pub input: Option<Input>,

    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Input {
    #[value(alias = "dp")]
    Displayport,
    Hdmi,
    #[value(alias = "vga")]
    Analog,
}

impl From<Input> for Link {
    fn from(input: Input) -> Self {
        match input {
            Input::Displayport => Self::DisplayPort,
            Input::Hdmi => Self::Hdmi,
            Input::Analog => Self::Analog,
        }
    }
}

//! The command line. The man pages and the completions are made from it.

mod changes;
pub mod order;
mod overrides;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand, ValueEnum, ValueHint};

use crate::diagnosis::Want;
use crate::edit::NewMode;
use crate::help::Examples;

pub use changes::Changes;
pub use overrides::*;

/// List, read, compare and repair the EDIDs of monitors
///
/// A TARGET is a file, `-` for standard input, or a monitor: DP-1, card0-DP-1, an id, a port, a
/// serial, or what a desktop calls it. A file may be binary, or any text that holds a dump: xrandr --verbose, an Xorg or kernel
/// log, hexdump, a C array, a registry export, and so on.
///
/// The status is 0 on success, 1 for a difference (diff), a finding (doctor) or a timeout (wait), and 2 on failure.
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

    /// Print JSON Lines
    #[arg(long, global = true, display_order = 100)]
    pub json: bool,

    /// Talk to a daemon on the session bus
    #[arg(long, global = true, display_order = 101)]
    pub session: bool,

    /// Choose one EDID of a file that holds several; repeat it for each TARGET
    #[arg(long, global = true, display_order = 102, value_name = "LABEL|NUMBER")]
    pub pick: Vec<String>,
}

// Only the arguments of the command that runs are built.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// List the monitors (the default)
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

    /// Show a monitor's answers on one screen
    #[command(examples = "edidctl show\nedidctl show DP-1 /var/log/Xorg.0.log")]
    Show {
        /// Files or monitors; by default, every monitor
        #[arg(value_name = "TARGET", value_hint = ValueHint::FilePath)]
        targets: Vec<OsString>,
    },

    /// Print the monitors, then a line for each change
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

    /// Wait until a monitor is there, or gone
    ///
    /// The status is 0 as soon as that is so, and 1 at the timeout.
    #[command(examples = "edidctl wait HDMI-A-1 --timeout 30s\nedidctl wait --gone")]
    Wait(Wait),

    /// Print everything that an EDID says, block by block
    #[command(examples = "edidctl decode --bytes DP-1\nedidctl decode --json *.bin")]
    Decode {
        /// Put each field beside its offset and its bytes
        #[arg(long)]
        bytes: bool,
        /// Files or monitors
        #[arg(value_name = "TARGET", required = true, value_hint = ValueHint::FilePath)]
        targets: Vec<OsString>,
    },

    /// Write the bytes of an EDID
    #[command(examples = "\
edidctl dump DP-1 -o monitor.bin
edidctl dump --i2c VGA-1
edidctl dump forum-post.txt --format c")]
    Dump(Dump),

    /// List every mode with its full timing, in order of priority
    #[command(examples = "edidctl modes HDMI-A-1\nedidctl modes --modeline monitor.bin")]
    Modes {
        /// Print X11 modelines
        #[arg(long)]
        modeline: bool,
        /// A file or a monitor
        #[arg(value_hint = ValueHint::FilePath)]
        target: OsString,
    },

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

    /// Write a changed or repaired copy of an EDID
    ///
    /// The header, the version, the block count and the checksums are always put right. Modes are removed, then
    /// added, then preferred. Nothing is ever written to a monitor.
    #[command(examples = "\
edidctl edit broken.bin -o repaired.bin
edidctl edit HDMI-A-1 -o tv.bin --add-mode 1366x768@60:rb
edidctl edit tv.bin -o tv.bin --force --prefer-mode 1366x768
edidctl edit DP-1 -o fast.bin --add-mode 2560x1440@144:rb2 --no-audio")]
    Edit(Box<Edit>),

    /// Make an EDID from nothing
    ///
    /// For a port with no monitor, or one whose EDID is lost. The limits are made to fit the modes.
    #[command(examples = "\
edidctl new -o stream.bin --mode 3840x2160@120 --mode 2732x2048@60 \\
  --name Stream
edidctl new -o tv.bin --input hdmi --mode 3840x2160@60 \\
  --add-hdr --add-audio lpcm:8")]
    New(Box<New>),

    /// Have the kernel use an EDID of yours, with no reboot
    #[command(subcommand)]
    #[command(examples = "\
sudo edidctl override apply HDMI-A-1 tv.bin --persist
sudo edidctl override apply DP-1 stream.bin --enable --yes --persist
sudo edidctl override remove HDMI-A-1")]
    Override(OverrideCommand),

    /// Say what is wrong, worst first, and what to do about it
    #[command(examples = "\
edidctl doctor
edidctl doctor monitor.bin
edidctl doctor DP-1 --want 144hz
edidctl doctor --report report.jsonl")]
    Doctor(Doctor),

    /// Print everything that doctor goes by, to attach to a bug report
    ///
    /// The output is JSON Lines, which `doctor --report` reads on any machine. Each serial number
    /// is replaced with a stand-in. As root, the report also has what each monitor says over DDC.
    #[command(examples = "edidctl report > report.jsonl")]
    Report {
        /// Leave the real serial numbers in the report
        #[arg(long)]
        keep_serials: bool,
    },

    /// Have the daemon read every connector again
    #[command(examples = "edidctl rescan && edidctl list")]
    Rescan,

    /// Have the kernel probe, as root
    ///
    /// With no desktop, some drivers notice a monitor only then. A probe can blink a screen. A
    /// connector that is forced on or off is left alone.
    #[command(
        examples = "sudo edidctl probe\nsudo edidctl probe HDMI-A-1\nsudo edidctl probe --watch"
    )]
    Probe {
        /// By default, every connector
        #[arg(value_name = "CONNECTOR")]
        connectors: Vec<String>,
        /// Go on, and probe at each hotplug event and on resume, as edidd-probe.service does
        #[arg(long, conflicts_with = "connectors")]
        watch: bool,
    },
}

#[derive(Debug, clap::Args)]
pub struct Doctor {
    /// Name the first obstacle to a mode (3840x2160@120, 144hz), hdr, vrr, audio or 10-bit;
    /// the status is then 1 only if there is one
    #[arg(long, value_name = "WHAT")]
    pub want: Vec<Want>,
    /// Diagnose the machine that `edidctl report` described in this file, or in - for standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub report: Option<OsString>,
    /// Files or monitors, or connectors of the report; by default, the whole machine
    #[arg(value_name = "TARGET", value_hint = ValueHint::FilePath)]
    pub targets: Vec<OsString>,
}

#[derive(Debug, clap::Args)]
pub struct Watch {
    /// Run a shell command for each event, one at a time, with EDIDD_EVENT, EDIDD_CONNECTOR,
    /// EDIDD_ID and EDIDD_NAME in its environment and the JSON line on its input
    #[arg(long, value_name = "COMMAND")]
    pub exec: Option<String>,
    /// Instead, run the command at the start, and then whenever changes have been followed by so
    /// much quiet time, such as 2s. It gets the lines of `list --json` on its input
    #[arg(long, value_name = "TIME", value_parser = time, requires = "exec")]
    pub settle: Option<Duration>,
}

#[derive(Debug, clap::Args)]
pub struct Wait {
    /// A connector, an id, a port, a serial or a desktop's name for it; by default, any monitor
    pub selector: Option<String>,
    /// Wait until there is no such monitor
    #[arg(long)]
    pub gone: bool,
    /// Wait for the connector alone, so that a panel with no EDID counts too
    #[arg(long)]
    pub connector: bool,
    /// Give up after this time, such as 30s; by default, never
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
    /// Say nothing when that replaces other contents
    #[arg(long)]
    pub force: bool,
    /// The form of the bytes; by default hex on a terminal, and else raw
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Format>,
    /// Read from the monitor itself, past the kernel's copy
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
    /// Write it to this file
    #[arg(long, short, value_name = "FILE")]
    pub output: PathBuf,
    /// Overwrite that file if it exists
    #[arg(long)]
    pub force: bool,
    /// A mode, written as for --add-mode; the first is preferred. With no suffix it is the
    /// standard timing, or else has reduced blanking
    #[arg(long, required = true, value_parser = NewMode::standard)]
    pub mode: Vec<NewMode>,
    /// The kind of port; by default DisplayPort, unless a change needs HDMI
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

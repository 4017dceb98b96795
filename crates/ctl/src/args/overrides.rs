//! The arguments of `edidctl override`.

use std::ffi::OsString;

use clap::{Subcommand, ValueHint};
use edidd_args::Changes;
use edidd_args::Examples;

#[derive(Debug, Subcommand)]
pub enum OverrideCommand {
    /// Load an EDID file or an edit, and ask whether to keep it
    ///
    /// If you give a FILE and no change, its bytes are loaded as they are. Without a FILE, the
    /// changes apply to the monitor's current override if it has one, and otherwise to its own
    /// EDID. The override is loaded only while that monitor is plugged in.
    ///
    /// The override is reverted after 20 seconds without an answer, and on Ctrl-C, SIGTERM or a
    /// closed terminal. The exit status is then 1. Unless you are root, polkit asks for a password.
    #[command(examples = "\
edidctl override apply DP-1 --add-hdr
edidctl override apply DP-1 --persist
edidctl override apply DP-2 stream.bin --enable --yes --persist
edidctl override apply DP-1 --vrr-range 60-144 --while ./game
sudo edidctl override apply eDP-1 fixed.bin --at-boot")]
    Apply(Box<Apply>),

    /// List the temporary and persistent overrides, and those that are installed for boot
    #[command(examples = "edidctl override list")]
    List,

    /// Revert to the monitor's own EDID, and delete the stored override
    #[command(examples = "\
edidctl override remove HDMI-A-1
edidctl override remove DP-2 --temporary
edidctl override remove --all")]
    Remove(Remove),

    /// Give each monitor the override that is stored for it (needs root)
    #[command(examples = "sudo edidctl override restore")]
    Restore {
        /// Keep running, and handle the cards and monitors that appear later, as edidd-override.service does
        #[arg(long)]
        watch: bool,
    },

    /// Offer overrides on the system bus until nobody needs them, as edidd-admin.service does
    #[command(examples = "sudo edidctl override serve")]
    Serve,
}

#[derive(Debug, clap::Args)]
pub struct Apply {
    /// A connector such as HDMI-A-1, from `edidctl list --all`
    pub connector: String,
    /// The EDID to load, as a binary file or a text dump
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<OsString>,
    /// Also force-enable the connector, so that it is connected even with nothing plugged in
    #[arg(long)]
    pub enable: bool,
    /// Give the override to every monitor on this port, and not only to the one that is there now
    #[arg(long)]
    pub any_monitor: bool,
    /// Keep the override without asking
    #[arg(long, short)]
    pub yes: bool,
    /// Load the override at every boot too, once you have confirmed it
    #[arg(long)]
    pub persist: bool,
    /// Keep the override only while this shell command runs, and exit with its status
    #[arg(long = "while", value_name = "COMMAND", conflicts_with_all = ["persist", "at_boot"])]
    pub while_running: Option<String>,
    /// Install the EDID for the kernel to load at boot, as a laptop's panel needs, and print the
    /// remaining steps (needs root)
    #[arg(long, conflicts_with_all = ["enable", "persist"])]
    pub at_boot: bool,
    /// Correct the header, the block count and the checksums, as any change also does
    #[arg(long)]
    pub repair: bool,

    #[command(flatten)]
    pub changes: Changes,
}

#[derive(Debug, clap::Args)]
pub struct Remove {
    /// A connector. For a monitor that is not plugged in, give its id, its port or its file from
    /// `edidctl override list --json`
    #[arg(required_unless_present = "all")]
    pub connector: Option<String>,
    /// Remove every override that edidctl has made
    #[arg(long, conflicts_with = "connector")]
    pub all: bool,
    /// Remove only a temporary override, and return to the persistent one if there is one
    #[arg(long, conflicts_with = "all")]
    pub temporary: bool,
}

//! The arguments of `edidctl override`.

use std::ffi::OsString;

use clap::{Subcommand, ValueHint};
use edidd_args::Changes;
use edidd_args::Examples;

#[derive(Debug, Subcommand)]
pub enum OverrideCommand {
    /// Load an EDID file or an edit, and ask whether to keep it (needs root)
    ///
    /// If you give a FILE and no change, its bytes are loaded as they are. Without a FILE, the
    /// changes apply to the monitor's current override if it has one, and otherwise to its own
    /// EDID. The override is loaded only while that monitor is plugged in.
    ///
    /// The override is reverted after 20 seconds without an answer, and on Ctrl-C, SIGTERM or a
    /// closed terminal. The exit status is then 1.
    #[command(examples = "\
sudo edidctl override apply DP-1 --add-hdr
sudo edidctl override apply DP-1 --persist
sudo edidctl override apply DP-2 stream.bin --enable --yes --persist
sudo edidctl override apply eDP-1 fixed.bin --at-boot")]
    Apply(Box<Apply>),

    /// List the temporary and persistent overrides, and those that are installed for boot
    #[command(examples = "edidctl override list")]
    List,

    /// Revert to the monitor's own EDID, and delete the stored override (needs root)
    #[command(examples = "\
sudo edidctl override remove HDMI-A-1
sudo edidctl override remove DP-2 --temporary
sudo edidctl override remove --all")]
    Remove(Remove),

    /// Give each monitor the override that is stored for it (needs root)
    #[command(examples = "sudo edidctl override restore")]
    Restore {
        /// Keep running, and handle the cards and monitors that appear later, as edidd-override.service does
        #[arg(long)]
        watch: bool,
    },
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
    /// Install the EDID for the kernel to load at boot, as a laptop's panel needs, and print the
    /// remaining steps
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

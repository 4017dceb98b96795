//! The arguments of `edidctl override`.

use std::ffi::OsString;

use clap::{Subcommand, ValueHint};

use crate::help::Examples;

#[derive(Debug, Subcommand)]
pub enum OverrideCommand {
    /// Load an EDID, as root, and ask whether to keep it
    ///
    /// It goes back after 20 seconds of silence, and on Ctrl-C, SIGTERM or a closed terminal. The
    /// status is then 1.
    #[command(examples = "\
sudo edidctl override apply HDMI-A-1 tv.bin --persist
sudo edidctl override apply DP-1 stream.bin --enable --yes --persist
sudo edidctl override apply eDP-1 fixed.bin --at-boot")]
    Apply(Apply),

    /// List the temporary and persistent overrides, and those that are installed for boot
    #[command(examples = "edidctl override list")]
    List,

    /// Bring back the monitor's own EDID, and delete a persistent or installed override (needs root)
    #[command(examples = "\
sudo edidctl override remove HDMI-A-1
sudo edidctl override remove DP-2 --temporary
sudo edidctl override remove --all")]
    Remove(Remove),

    /// Load the persistent overrides (needs root)
    #[command(examples = "sudo edidctl override restore")]
    Restore {
        /// Go on, and follow cards and monitors that come later, as edidd-override.service does
        #[arg(long)]
        watch: bool,
    },
}

#[derive(Debug, clap::Args)]
pub struct Apply {
    /// Such as HDMI-A-1; see `edidctl list --all`
    pub connector: String,
    /// The EDID, in any form that edidctl reads
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: OsString,
    /// Also force the connector on, for a port with nothing plugged in
    #[arg(long)]
    pub enable: bool,
    /// Keep it without asking
    #[arg(long, short)]
    pub yes: bool,
    /// Once it is confirmed, load it at every boot too
    #[arg(long)]
    pub persist: bool,
    /// Install it for the kernel to load at boot, as a laptop's panel needs, and print the steps left
    #[arg(long, conflicts_with_all = ["enable", "persist"])]
    pub at_boot: bool,
}

#[derive(Debug, clap::Args)]
pub struct Remove {
    /// A connector. For a monitor that is not plugged in, give its id or its port from `list`
    #[arg(required_unless_present = "all")]
    pub connector: Option<String>,
    /// Remove every override that edidctl has made
    #[arg(long, conflicts_with = "connector")]
    pub all: bool,
    /// Remove only a temporary override, and return to the persistent one if there is one
    #[arg(long, conflicts_with = "all")]
    pub temporary: bool,
}

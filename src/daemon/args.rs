//! The daemon's command line.

use std::time::Duration;

use edidd_args::Examples;
use edidd_hardware::tracking::I2cMode;

const MAX_GRACE: Duration = Duration::from_secs(24 * 60 * 60);

/// Publish each connected monitor's EDID on D-Bus
///
/// edidd watches the DRM connectors, reads each monitor's EDID from sysfs or over I²C, and serves
/// the decoded values under the bus name org.edidd.Edid1. It has no configuration file and stores
/// nothing. The environment variable RUST_LOG sets the log level, such as warn or debug.
#[derive(Debug, clap::Parser)]
#[command(name = "edidd", version, max_term_width = 80, args_override_self = true)]
#[command(examples = "\
edidd --disconnect-grace 3s
RUST_LOG=warn edidd --session --i2c off")]
pub struct Args {
    /// Serve on the session bus instead of the system bus
    #[arg(long)]
    pub session: bool,

    /// When to read EDIDs over I²C
    #[arg(long, value_enum, value_name = "WHEN", default_value_t)]
    pub i2c: I2cMode,

    /// Do not tell clients of a disconnect if the monitor is back within this time, such as 3s
    #[arg(long, value_name = "DURATION", default_value = "0", value_parser = grace)]
    pub disconnect_grace: Duration,
}

fn grace(text: &str) -> Result<Duration, String> {
    match humantime::parse_duration(text) {
        Ok(grace) if grace > MAX_GRACE => Err("the longest grace time is 24h".into()),
        grace => grace.map_err(|error| error.to_string()),
    }
}

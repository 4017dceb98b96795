//! The daemon as a process: its flags, its signals and its exit status.

use std::error::Error;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use edidd_client::bus::Bus;
use edidd_hardware::tracking::Options;
use tokio::signal::unix::{SignalKind, signal};

use super::args::Args;

/// Runs `edidd` with the arguments of this process.
#[tokio::main(flavor = "current_thread")]
pub async fn main() -> ExitCode {
    let args = Args::parse();
    super::log::init();
    match serve(args).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // This does not go through the log, because RUST_LOG can turn the log off.
            writeln!(std::io::stderr(), "edidd: {error}").ok();
            ExitCode::FAILURE
        }
    }
}

async fn serve(args: Args) -> Result<(), Box<dyn Error>> {
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let bus = if args.session { Bus::Session } else { Bus::System };
    let options = Options { i2c: args.i2c, disconnect_grace: args.disconnect_grace };
    tokio::select! {
        biased;
        _ = terminate.recv() => Ok(()),
        _ = interrupt.recv() => Ok(()),
        Err(error) = super::run(bus, options) => Err(error.into()),
    }
}

//! The command line: lists, reads, compares and repairs the EDIDs of monitors.

mod args;
mod commands;
mod failure;
mod output;
mod targets;

use std::io::Write;
use std::process::ExitCode;

use args::{Args, Command};
use clap::{CommandFactory, Parser};
use edidd_admin::probe_service;
use edidd_client::bus::Bus;
use edidd_client::runtime;
use failure::{Exit, Outcome};
use output::Output;
use targets::Targets;
use targets::machine::Machine;

/// The arguments of `edidctl`, for its man pages and completions.
pub fn arguments() -> clap::Command {
    Args::command()
}

/// Runs `edidctl` with the arguments of this process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    let mut out = Output::new(args.json);
    let result = run(args, &mut out);
    match result.and_then(|outcome| Ok(out.flush().map(|()| outcome)?)) {
        Ok(outcome) => outcome.into(),
        Err(failure) => {
            out.message(&failure).ok();
            Outcome::Failed.into()
        }
    }
}

fn run(args: Args, out: &mut Output) -> Exit {
    let bus = if args.session { Bus::Session } else { Bus::System };
    // `override` runs as root, so it spends little time and memory on a file.
    let is_privileged = matches!(args.command, Some(Command::Override(_)));
    let max_len = if is_privileged { 1 << 20 } else { edidd_codec::dump::MAX_LEN };
    let targets = Targets { machine: Machine::new(bus), picks: args.pick, max_len };
    match args.command.unwrap_or(Command::List { all: false, csv: false }) {
        Command::List { all, csv } => commands::list::run(out, &targets.machine, all, csv),
        Command::Show { targets: names } => commands::show::run(out, &targets, &names),
        Command::Watch(args) => commands::watch::run(out, bus, &args),
        Command::Units { user } => match edidd_admin::units::run(output::complain, bus, user)? {},
        Command::Wait(args) => commands::wait::run(out, bus, &args),
        Command::Decode { bytes, targets: names } => {
            commands::decode::run(out, &targets, &names, bytes)
        }
        Command::Dump(args) => commands::dump::run(out, &targets, &args),
        Command::Modes(args) if args.usable => commands::usable::run(out, &targets, &args),
        Command::Modes(args) => commands::modes::run(out, &targets, &args.target, args.modeline),
        Command::Diff { targets: names } => commands::diff::run(out, &targets, &names),
        Command::Edit(args) => commands::edit::run(out, &targets, *args),
        Command::New(args) => commands::new::run(out, &targets, &args),
        Command::Override(command) => commands::overrides::run(out, &targets, &command),
        Command::Doctor(args) => commands::doctor::run(out, &targets, &args),
        Command::Report { keep_serials } => {
            commands::report::run(out, &targets.machine, keep_serials)
        }
        Command::Probe { watch: true, if_needed, .. } => {
            runtime::block_on(probe_service::run(output::complain, if_needed))??;
            Ok(Outcome::Success)
        }
        Command::Probe { connectors, .. } => commands::probe::run(out, &targets, &connectors),
        Command::Rescan => targets.machine.rescan().map(|()| Outcome::Success),
    }
}

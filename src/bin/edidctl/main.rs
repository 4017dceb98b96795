//! The command line: lists, reads, compares and repairs the EDIDs of monitors.

mod args;
mod changes;
mod command;
mod diagnosis;
mod difference;
mod failure;
mod file;
mod format;
mod gamut;
mod hook;
mod kernel;
mod line;
mod machine;
mod output;
mod overrides;
mod panel;
mod prober;
mod progress;
mod resumes;
mod runtime;
mod shell;
mod signals;
mod target;
mod tree;
mod wire;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use edidd::bus::Bus;

use args::{Args, Command};
use failure::{Failure, Outcome};
use machine::Machine;
use output::Output;
use target::Targets;

fn main() -> ExitCode {
    let args = Args::parse();
    let mut out = Output::new(args.json);
    let result = run(args, &mut out);
    match result.and_then(|outcome| Ok(out.flush().map(|()| outcome)?)) {
        Ok(outcome) => outcome.into(),
        // The reader has seen enough, as `head` does.
        Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(failure) => {
            out.message(&failure).ok();
            Outcome::Failed.into()
        }
    }
}

fn run(args: Args, out: &mut Output) -> Result<Outcome, Failure> {
    let bus = if args.session { Bus::Session } else { Bus::System };
    let targets = Targets { machine: Machine::new(bus), picks: args.pick };
    match args.command.unwrap_or(Command::List { all: false }) {
        Command::List { all } => command::list::run(out, &targets.machine, all),
        Command::Show { targets: names } => command::show::run(out, &targets, &names),
        Command::Watch { exec } => command::watch::run(out, bus, exec.as_deref()),
        Command::Wait(args) => command::wait::run(out, bus, &args),
        Command::Decode { bytes, targets: names } => {
            command::decode::run(out, &targets, &names, bytes)
        }
        Command::Dump(args) => command::dump::run(out, &targets, &args),
        Command::Modes { modeline, target } => {
            command::modes::run(out, &targets, &target, modeline)
        }
        Command::Diff { targets: names } => command::diff::run(out, &targets, &names),
        Command::Edit(args) => command::edit::run(out, &targets, *args),
        Command::New(args) => command::new::run(out, &targets, &args),
        Command::Override(command) => command::overrides::run(out, &targets, &command),
        Command::Doctor { targets: names } => command::doctor::run(out, &targets, &names),
        Command::Probe { watch: true, .. } => runtime::block_on(prober::run(out))?,
        Command::Probe { connectors, .. } => command::probe::run(out, &targets, &connectors),
        Command::Rescan => targets.machine.rescan().map(|()| Outcome::Success),
    }
}

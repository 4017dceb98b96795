//! `edidctl override`: an EDID of the user's in place of a monitor's own.

mod apply;
mod list;
mod remove;

use std::fs::File;

use crate::args::OverrideCommand;
use crate::failure::{Failure, Outcome};
use crate::output::{self, GOOD, Output};
use crate::overrides::{self, store};
use crate::target::Targets;

pub fn run(
    out: &mut Output,
    targets: &Targets,
    command: &OverrideCommand,
) -> Result<Outcome, Failure> {
    match command {
        OverrideCommand::Apply(args) => apply::run(out, targets, args),
        OverrideCommand::Restore { watch } => overrides::keeper::run(out, *watch),
        OverrideCommand::List => list::run(out, &targets.machine),
        OverrideCommand::Remove { connector } => remove::run(out, targets, connector),
    }
}

fn lock() -> Result<File, Failure> {
    store::lock(|| output::complain(&"waiting for another override, which is on trial or loading"))
}

fn warn(out: &mut Output, warnings: &[String]) -> std::io::Result<()> {
    warnings.iter().try_for_each(|warning| out.message(&format_args!("warning: {warning}")))
}

fn tell(out: &mut Output, source: &str, done: &[String]) -> Result<Outcome, Failure> {
    match out.json {
        true => out.json_line(&serde_json::json!({ "source": source, "changes": done }))?,
        false => done.iter().try_for_each(|done| out.hanging((GOOD, "* "), done))?,
    }
    Ok(Outcome::Success)
}

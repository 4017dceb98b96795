//! `edidctl override`: an EDID of the user's in place of a monitor's own.

mod apply;
mod at_boot;
mod list;
mod question;
mod remove;
mod root;
mod service;
mod source;

use std::fs::File;

use edidd_admin::overrides::boot::steps::Step;
use edidd_admin::overrides::{self, System};
use serde_json::json;

use crate::args::OverrideCommand;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::{self, GOOD, HEADING, KEY, Output};
use crate::targets::Targets;

pub fn run(out: &mut Output, targets: &Targets, command: &OverrideCommand) -> Exit {
    let is_root = rustix::process::geteuid().is_root();
    match command {
        OverrideCommand::Apply(args) if args.at_boot && !is_root => Err(Failure::Message(
            "--at-boot installs a file for the kernel, so this needs root: run it with sudo".into(),
        )),
        OverrideCommand::Apply(args) if args.at_boot => at_boot::run(out, targets, args),
        OverrideCommand::Apply(args) if is_root => apply::run::<root::Direct>(out, targets, args),
        OverrideCommand::Apply(args) => apply::run::<service::ThroughService>(out, targets, args),
        OverrideCommand::Serve => {
            edidd_admin::bus_service::run(output::complain)?;
            Ok(Outcome::Success)
        }
        OverrideCommand::Restore { watch } => {
            overrides::service::run(output::complain, *watch)?;
            Ok(Outcome::Success)
        }
        OverrideCommand::List => list::run(out),
        OverrideCommand::Remove(args) if is_root => remove::run(out, targets, args),
        OverrideCommand::Remove(args) => remove::through_service(out, targets, args),
    }
}

fn lock(system: &mut System) -> Result<File, Failure> {
    let lock =
        overrides::lock(|| output::complain(&"waiting while another override is being changed"))?;
    overrides::host::upkeep(system)?;
    Ok(lock)
}

fn warn(out: &mut Output, warnings: &[String]) -> std::io::Result<()> {
    warnings.iter().try_for_each(|warning| out.message(&format_args!("warning: {warning}")))
}

/// What a command has done, and what is left for the administrator.
struct Done {
    changes: Vec<String>,
    steps: Vec<Step>,
}

impl Done {
    fn print(&self, out: &mut Output, source: Option<&str>) -> Exit {
        let Self { changes, steps } = self;
        if out.json {
            out.json_line(&json!({ "source": source, "changes": changes, "steps": steps }))?;
            return Ok(Outcome::Success);
        }
        changes.iter().try_for_each(|change| out.hanging((GOOD, "* "), change))?;
        for (step, number) in steps.iter().zip(1..) {
            out.hanging((HEADING, &format!("{number}. ")), &step.text)?;
            for line in step.parameter.iter().chain(&step.commands) {
                out.line(&[(KEY, &format!("     {line}"))])?;
            }
        }
        Ok(Outcome::Success)
    }
}

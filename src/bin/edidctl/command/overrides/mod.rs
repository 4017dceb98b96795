//! `edidctl override`: an EDID of the user's in place of a monitor's own.

mod apply;
mod list;

use std::fs::File;

use crate::args::OverrideCommand;
use crate::failure::{Failure, Outcome};
use crate::output::{self, GOOD, Output};
use crate::overrides::desktop::Desktop;
use crate::overrides::{self, store};
use crate::runtime;
use crate::signals::Signals;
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
        OverrideCommand::Remove { connector } => remove(out, targets, connector),
    }
}

/// A kept override may be for a port that is not there now.
fn remove(out: &mut Output, targets: &Targets, selector: &str) -> Result<Outcome, Failure> {
    let _lock = lock()?;
    let connector = match targets.connector(selector) {
        Ok(connector) => connector,
        Err(_) if store::discard(selector)? => {
            return tell(out, selector, &["deleted the kept override".into()]);
        }
        Err(failure) => return Err(failure),
    };
    let (name, mut done) = (connector.name(), Vec::new());
    if store::discard(&connector.socket.port)? {
        done.push("deleted the kept override".into());
    }
    if store::active_on(name).is_some() {
        let _signals = Signals::catch(&runtime::start()?)?;
        let restored = overrides::unload(connector, Desktop::Settled);
        targets.machine.rescan_if_running()?;
        let restored = restored?;
        warn(out, &restored.warnings)?;
        done.push(restored.description);
    }
    match overrides::others().file_for(name) {
        _ if !done.is_empty() => tell(out, name.as_str(), &done),
        Some(file) => Err(Failure::of(
            name.as_str(),
            format_args!(
                "its override, {file}, is not edidctl's: take it out of drm.edid_firmware"
            ),
        )),
        None => Err(Failure::of(name.as_str(), "it has no override (see `edidctl override list`)")),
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

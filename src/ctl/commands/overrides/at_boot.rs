//! `edidctl override apply --at-boot`: installs the file, and prints the steps that are left.

use std::slice;

use super::{Report, checks};
use crate::admin::overrides::boot::{AtBoot, steps};
use crate::admin::overrides::{self, System, apply, host::observe};
use crate::ctl::args::Apply;
use crate::ctl::failure::{Failure, Outcome};
use crate::ctl::output::Output;
use crate::ctl::targets::Targets;

pub fn run(out: &mut Output, targets: &Targets, args: &Apply) -> Result<Outcome, Failure> {
    let item = targets.one(slice::from_ref(&args.file), 0)?;
    checks::file(&item)?;
    let connector = targets.exact_connector(&args.connector)?;
    let world = observe(&mut System::default())?;
    let seen = world.connectors.get(connector.name());
    if let Some(why) = seen.and_then(|seen| apply::harm(seen, &item.decoded.bytes, false)) {
        return Err(Failure::of(connector.name().as_str(), why));
    }
    overrides::check_access()?;

    let _lock = super::lock()?;
    let installed = AtBoot::of(connector.name());
    installed.install(&item.decoded.bytes)?;
    let done = format!("installed {} as {}", item.source, installed.path().display());
    let report = Report { changes: vec![done], steps: steps::after_install(&installed) };
    report.print(out, Some(connector.name().as_str()))
}

//! `edidctl override apply`: loads an EDID, asks whether to keep it, and reverts if not.

use std::io::{self, IsTerminal, Write};

use edidd_admin::overrides::apply::Options;
use edidd_admin::overrides::world::World;
use edidd_client::Lasting;
use edidd_state::Connector;

use super::question::Question;
use super::source::{Chosen, Request};
use super::{Done, warn};
use crate::args::Apply;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::Output;
use crate::targets::Targets;

/// Root makes the changes itself, and anyone else asks the service on the bus.
pub trait Loader<'a>: Sized {
    /// Returns what is known of the overrides, and of the monitor that is there.
    fn open(targets: &Targets, connector: &'a Connector) -> Result<(Self, World), Failure>;
    /// Fails if it is already clear that the connector cannot take this EDID.
    fn prepare(&mut self, world: &World, chosen: &Chosen, options: Options) -> Result<(), Failure>;
    /// Returns the warnings, and whether the driver will read the EDID only at the next docking.
    fn load(&mut self, world: &World, chosen: &Chosen) -> Result<(Vec<String>, bool), Failure>;
    /// Lets others make their changes during `wait`.
    fn pause<T>(&mut self, wait: impl FnOnce() -> T) -> Result<T, Failure>;
    /// Returns `None` if the trial has been ended in the meantime.
    fn keep(&mut self, lasting: Lasting) -> Result<Option<Report>, Failure>;
    /// Ends the trial, or what was kept for the caller.
    fn revert(&mut self) -> Result<Report, Failure>;
}

#[derive(Default)]
pub struct Report {
    pub change: Option<String>,
    pub warnings: Vec<String>,
}

pub fn run<'a, L: Loader<'a>>(out: &mut Output, targets: &'a Targets, args: &Apply) -> Exit {
    let request = Request::read(targets, args)?;
    let connector = targets.exact_connector(&args.connector)?;
    let (name, (mut loader, world)) = (connector.name(), L::open(targets, connector)?);
    let chosen = request.choose(&world, connector, args)?;
    let inherited =
        chosen.base.as_ref().map(|base| (base.enable, base.any_monitor)).unwrap_or_default();
    let options = Options {
        enable: args.enable || inherited.0,
        any_monitor: args.any_monitor || inherited.1,
    };
    loader.prepare(&world, &chosen, options)?;
    // With only `--persist`, the picture stays the one that the user has already accepted.
    let in_force = world.record(name).filter(|it| {
        it.state.is_settled()
            && (&it.request.edid, it.request.enable) == (&chosen.decoded.bytes, options.enable)
    });
    let must_ask =
        !(args.yes || args.file.is_none() && chosen.base.is_some() && in_force.is_some());
    if must_ask && !io::stdin().is_terminal() {
        let why = "there is no terminal on which to ask whether the picture is right, so nothing was changed (--yes skips the question)";
        return Err(Failure::Message(why.into()));
    }

    let mut question = Question::prepare()?;
    let (warnings, awaits_docking) = loader.load(&world, &chosen)?;
    // From here on, nothing that can fail or block may come before the revert.
    let mut warnings = [chosen.cautions, warnings].concat();
    // Nobody can judge an EDID that is not in force yet.
    if must_ask && !awaits_docking {
        if !loader.pause(|| question.is_confirmed(&warnings))? {
            let mut reverted = loader.revert()?;
            reverted.warnings.retain(|warning| !warnings.contains(warning));
            warn(out, &reverted.warnings).ok();
            let change = reverted.change.unwrap_or(format!("{name} is as it was before"));
            out.message(&format_args!("not kept: {change}")).ok();
            return Ok(Outcome::Found);
        }
        warnings.clear();
    }
    let lasting = match args.while_running {
        Some(_) => Lasting::Caller,
        None if args.persist => Lasting::Persistent,
        None => Lasting::Boot,
    };
    let Some(kept) = loader.keep(lasting)? else {
        out.message(&format_args!(
            "not kept: the override on {name} was removed before your answer"
        ))?;
        return Ok(Outcome::Found);
    };

    let (mut changes, edid) = (chosen.edits, chosen.description);
    changes.push(match awaits_docking {
        true => format!(
            "{name} gets {edid} at the next docking, so plug the dock in again. If the picture \
             is wrong then, run `edidctl override remove {name}`"
        ),
        false => format!("{name} now uses {edid}"),
    });
    changes.extend(kept.change);
    let is_stored = in_force.is_some_and(|it| world.is_persistent(&it.request));
    if lasting == Lasting::Boot && !is_stored {
        changes.push(format!("the override lasts until the next boot (to keep it, run `edidctl override apply {name} --persist`)"));
    }
    let report = |out: &mut Output| {
        warn(out, &[warnings, kept.warnings].concat())?;
        Done { changes, steps: Vec::new() }.print(out, Some(name.as_str()))
    };
    let Some(command) = &args.while_running else {
        drop(loader);
        return report(out);
    };
    let status = loader.pause(|| {
        report(out).and_then(|_| Ok(out.flush()?)).and_then(|()| question.run(command))
    })?;
    warn(out, &loader.revert()?.warnings)?;
    Ok(Outcome::Of(status?))
}

//! `edidctl override apply`: loads an EDID, asks whether to keep it, and reverts if not.

use std::io::{self, IsTerminal};

use edidd_admin::overrides::host::{Looker, look};
use edidd_admin::overrides::{self, System, apply};
use edidd_hardware::drm::sysfs;

use super::question::Question;
use super::source::Request;
use super::{Done, checks, warn};
use crate::args::Apply;
use crate::failure::{Exit, Failure, Outcome};
use crate::output::{self, Output};
use crate::targets::Targets;
use crate::targets::machine::Machine;

pub fn run(out: &mut Output, targets: &Targets, args: &Apply) -> Exit {
    let request = Request::read(targets, args)?;
    let connector = &targets.exact_connector(&args.connector)?.info;
    let name = &connector.name;
    overrides::check_access()?;

    let explain = || {
        output::complain(&format_args!("waiting for another override on {name} to be confirmed"))
    };
    let (_trial, mut system) = (overrides::lock_connector(name, explain)?, System::default());
    let mut lock = super::lock(&mut system)?;
    let world = look(&mut system, name, Looker::Administrator)?;
    let chosen = request.choose(&world, connector, args)?;
    let options = apply::Options { enable: args.enable, any_monitor: args.any_monitor };
    let request =
        apply::request(&world, name, &chosen.decoded.bytes, options, chosen.base.as_ref())?;
    // With only `--persist`, the picture stays the one that the user has already accepted.
    let is_in_force = chosen.base.is_some()
        && world.record(name).is_some_and(|it| {
            it.state.is_settled()
                && (&it.request.edid, it.request.enable) == (&request.edid, request.enable)
        });
    let must_ask = !(args.yes || args.file.is_none() && is_in_force);
    if must_ask && !io::stdin().is_terminal() {
        let why = "there is no terminal on which to ask whether the picture is right, so nothing was changed (--yes skips the question)";
        return Err(Failure::Message(why.into()));
    }

    overrides::service::start()?;
    let mut question = Question::prepare()?;
    let loaded = apply::load(&mut system, &world, name, &request);
    // From here on, nothing that can fail or block may come before the revert.
    let bus = targets.machine.bus;
    let rescan = move || Machine::new(bus).rescan_if_running().ok();
    let loaded = loaded.inspect_err(|_| _ = rescan())?;
    let mut warnings = [&chosen.cautions[..], &loaded.warnings].concat();
    warnings.extend(checks::beyond_driver(&chosen.decoded, connector, request.enable));
    if !loaded.awaits_docking {
        let listed = sysfs::read_modes(name).unwrap_or_default();
        let dropped = edidd_diagnosis::dropped_sizes(&listed, &chosen.decoded.edid());
        warnings.extend(checks::warnings(&chosen.decoded, connector, &dropped));
    }
    // Nobody can judge an EDID that is not in force yet.
    if must_ask && !loaded.awaits_docking {
        std::thread::spawn(rescan);
        drop(lock);
        let is_confirmed = question.is_confirmed(&warnings);
        // Even a message could block here.
        lock = overrides::lock(|| ())?;
        if !is_confirmed {
            let restored = apply::revert(&mut system, name, &request);
            rescan();
            let description = match restored? {
                Some(mut restored) => {
                    restored.warnings.retain(|warning| !warnings.contains(warning));
                    warn(out, &restored.warnings).ok();
                    restored.description
                }
                None => format!("{name} needed no change"),
            };
            out.message(&format_args!("not kept: {description}")).ok();
            return Ok(Outcome::Found);
        }
        warnings.clear();
    }
    if !apply::keep(&mut system, &request)? {
        out.message(&format_args!(
            "not kept: the override on {name} was removed before your answer"
        ))?;
        return Ok(Outcome::Found);
    }
    let persisted = args.persist.then(|| apply::persist(&mut system, &request));
    drop(lock);
    rescan();
    warn(out, &warnings)?;

    let (mut done, edid) = (chosen.edits, chosen.description);
    done.push(match loaded.awaits_docking {
        true => format!(
            "{name} gets {edid} at the next docking, so plug the dock in again. If the picture \
             is wrong then, run `sudo edidctl override remove {name}`"
        ),
        false => format!("{name} now uses {edid}"),
    });
    if let Some(path) = persisted {
        let path = path.map_err(|why| {
            Failure::Message(format!("{why}; the override lasts until the next boot"))
        })?;
        done.push(format!(
            "stored the override in {}, so it is loaded at every boot",
            path.display()
        ));
        if let Err(why) = overrides::service::enable() {
            warn(out, &[why.to_string()])?;
        }
    } else if !world.is_persistent(&request) {
        done.push(format!(
            "the override lasts until the next boot (to keep it, run `sudo edidctl override apply {name} --persist`)"
        ));
    }
    Done { changes: done, steps: Vec::new() }.print(out, Some(name.as_str()))
}

//! `edidctl override apply`: load, ask, and keep or go back.

use std::io::{self, IsTerminal};
use std::slice;

use super::{Report, checks, warn};
use crate::admin::overrides::host::{Looker, look};
use crate::admin::overrides::{self, System, apply};
use crate::ctl::args::Apply;
use crate::ctl::commands::overrides::question::Question;
use crate::ctl::diagnosis;
use crate::ctl::failure::{Failure, Outcome};
use crate::ctl::output::Output;
use crate::ctl::targets::Targets;
use crate::ctl::targets::machine::Machine;

pub fn run(out: &mut Output, targets: &Targets, args: &Apply) -> Result<Outcome, Failure> {
    if !args.yes && !io::stdin().is_terminal() {
        let why = "there is no terminal to ask whether the picture is right, so nothing was changed (--yes answers for you)";
        return Err(Failure::Message(why.into()));
    }
    let item = targets.one(slice::from_ref(&args.file), 0)?;
    checks::file(&item)?;
    let connector = targets.exact_connector(&args.connector)?;
    let name = connector.name();
    overrides::check_access()?;

    let lock = super::lock()?;
    let mut system = System::default();
    let world = look(&mut system, name, Looker::Administrator)?;
    let request = apply::request(&world, name, &item.decoded.bytes, args.enable)?;
    let mut question = Question::prepare()?;
    let loaded = apply::load(&mut system, &world, name, &request);
    // From here on, nothing that fails or waits may stand in the way back.
    let bus = targets.machine.bus;
    let rescan = move || Machine::new(bus).rescan_if_running().ok();
    let loaded = loaded.inspect_err(|_| _ = rescan())?;
    let mut warnings = loaded.warnings.clone();
    warnings.extend(checks::beyond_driver(&item, &connector.info, args.enable));
    if !loaded.awaits_docking {
        let dropped = diagnosis::dropped_sizes(name, &item.decoded.edid());
        warnings.extend(checks::warnings(&item, name, &dropped));
    }
    // Nobody can judge an EDID that is not in force yet.
    if !args.yes && !loaded.awaits_docking {
        std::thread::spawn(rescan);
        if !question.is_confirmed(&warnings) {
            let restored = apply::revert(&mut system, name, &loaded);
            rescan();
            let restored = restored?;
            let (description, mut later) = (restored.description, restored.warnings);
            later.retain(|warning| !warnings.contains(warning));
            warn(out, &later).ok();
            out.message(&format_args!("not kept: {description}")).ok();
            return Ok(Outcome::Found);
        }
        warnings.clear();
    }
    rescan();
    warn(out, &warnings)?;
    let mut done = vec![match loaded.awaits_docking {
        true => format!(
            "the EDID of {} is set for {name}, and takes effect at the next docking: plug it in \
             again. If the picture is wrong then, run `sudo edidctl override remove {name}`",
            item.source
        ),
        false => format!("{name} has the EDID of {}", item.source),
    }];
    if args.persist {
        let path = apply::persist(&mut system, name, &request).map_err(|why| {
            Failure::Message(format!("{why}; the override lasts until the next boot"))
        })?;
        done.push(format!("kept it in {}", path.display()));
        drop(lock);
        if let Err(why) = overrides::service::enable() {
            warn(out, &[why.to_string()])?;
        }
    } else {
        done.push("it lasts until the next boot (--persist keeps it)".into());
    }
    Report { changes: done, steps: Vec::new() }.print(out, Some(name.as_str()))
}

//! `edidctl override apply --at-boot`: installs the file, and prints the steps that are left.

use edidd_admin::overrides::boot::{AtBoot, Root, steps};
use edidd_admin::overrides::host::{Looker, look};
use edidd_admin::overrides::{self, System, apply};

use super::source::Request;
use super::{Done, warn};
use crate::args::Apply;
use crate::failure::{Exit, Failure};
use crate::output::Output;
use crate::targets::Targets;

pub fn run(out: &mut Output, targets: &Targets, args: &Apply) -> Exit {
    let request = Request::read(targets, args)?;
    let connector = targets.exact_connector(&args.connector)?;
    let name = connector.name();
    if !(name.is_builtin() || args.any_monitor) {
        let why = "the kernel would give an override that is loaded at boot to every monitor on this port, so use --persist, or add --any-monitor";
        return Err(Failure::of(name.as_str(), why));
    }
    overrides::check_access()?;

    let mut system = System::default();
    let _lock = super::lock(&mut system)?;
    let world = look(&mut system, name, Looker::Administrator)?;
    let chosen = request.choose(&world, connector, args)?;
    let edid = &chosen.decoded.bytes;
    if let Some(why) = world.connectors.get(name).and_then(|seen| apply::harm(seen, edid, false)) {
        return Err(Failure::of(name.as_str(), why));
    }
    let installed = AtBoot::install(name, edid, world.occupant(name).edid().as_deref())?;
    warn(out, &chosen.cautions)?;
    let mut changes = chosen.edits;
    changes.push(format!("installed {} as {}", chosen.description, installed.path().display()));
    let root = Root::real();
    changes.push(match steps::setup_name(&root) {
        Some(setup) => format!("the remaining steps are for {setup}"),
        None => "it is not clear how this machine boots, so the remaining steps are general".into(),
    });
    let steps = steps::after_install(&root, &installed);
    Done { changes, steps }.print(out, Some(name.as_str()))
}

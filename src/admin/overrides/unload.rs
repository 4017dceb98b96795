//! Brings back a monitor's own EDID and a connector's former force, and checks that they are back.

use super::desktop::Desktop;
use super::record::{Active, Shown};
use super::transaction::Transaction;
use super::{files, parameters, shows, store};
use crate::admin::Error;
use crate::admin::kernel::force::Force;
use crate::drm::ddc;
use crate::service::Connector;

pub struct Restored {
    /// What the connector was seen to show.
    pub description: String,
    pub warnings: Vec<String>,
}

/// If it fails, the record stays, so that it can be tried again.
pub fn unload(connector: &Connector, desktop: Desktop) -> Result<Restored, Error> {
    let name = connector.name();
    let Some(active) = store::active_on(name).filter(|active| !active.is_over()) else {
        store::forget_active(name)?;
        return Ok(Restored {
            description: format!("{name} has no override any more"),
            warnings: vec![],
        });
    };
    let failed = |why: &dyn std::fmt::Display, way_out: &str| {
        Error::of(name.as_str(), format_args!("going back failed: {why}. {way_out}"))
    };
    let (verdict, warnings) = try_unload(connector, &active, desktop).map_err(|why| {
        failed(&why, &format!("Run `sudo edidctl override remove {name}` again, or reboot"))
    })?;
    let description = verdict.map_err(|why| failed(&why, way_out(connector, &active)))?;
    store::forget_active(name)?;
    Ok(Restored { description: format!("{name} {description}"), warnings })
}

/// What the connector shows now, or what is wrong with that.
type Verdict = Result<&'static str, &'static str>;

fn try_unload(
    connector: &Connector,
    active: &Active,
    desktop: Desktop,
) -> Result<(Verdict, Vec<String>), Error> {
    let name = connector.name();
    let mut transaction = Transaction::begin(connector, &active.request)?;
    let Transaction { record, start, was_connected, .. } = &mut transaction;
    record.needs_replug |= start.is_connected() && record.original.as_ref() != Some(start);
    (record.is_loaded, record.force) = (false, record.former);
    let (start, was_connected) = (start.clone(), *was_connected);
    transaction.update_kernel()?;

    let verdict = || judge(connector, active, &start, was_connected);
    // After a change that was cut off, other bytes may be those of the override before it.
    let is_back = || match active.changing_from {
        Some(_) if active.original.is_some() => active.original == Some(Shown::on(name)),
        _ => verdict().is_ok(),
    };
    transaction.reread(&is_back)?;
    if verdict().is_ok() {
        transaction.tell_desktop(desktop, &|| verdict().is_ok())?;
    }
    Ok((verdict(), transaction.end()?))
}

/// The monitor may have been unplugged or swapped since the override was loaded.
fn judge(connector: &Connector, active: &Active, start: &Shown, was_connected: bool) -> Verdict {
    let name = connector.name();
    let is_lost = || match ddc::read_connector(connector.name()) {
        Ok(_) => true,
        Err(error) => !error.is_no_answer() && !active.request.enable,
    };
    match Shown::on(name) {
        now if active.original.as_ref() == Some(&now) => Ok("is as it was before the override"),
        Shown::Disconnected if was_connected && active.former != Some(Force::Off) && is_lost() => {
            Err("the driver says that the monitor is disconnected")
        }
        Shown::Disconnected => Ok("has no override now, and no monitor"),
        Shown::NoEdid if *start != Shown::NoEdid || active.changing_from.is_some() => {
            Err("the driver shows a monitor with no EDID")
        }
        Shown::NoEdid => Ok("has no override now, and no EDID"),
        Shown::Edid(_) if shows(name, &active.request.edid) => {
            Err("the driver still shows the override")
        }
        Shown::Edid(_) => Ok("has its monitor's own EDID again"),
    }
}

fn way_out(connector: &Connector, active: &Active) -> &'static str {
    if connector.info.is_on_dock() {
        "The override is no longer set, so plug the dock in again"
    } else if connector.name().is_builtin() {
        "The override is no longer set, so reboot"
    } else if active.original == Some(Shown::Disconnected) {
        "The override is no longer set, so plug a monitor in, suspend and resume, or reboot"
    } else {
        "The override is no longer set, so plug it in again, or reboot"
    }
}

/// Takes the override of a connector that has gone out of the kernel's list.
pub fn forget(active: &Active) -> Result<(), Error> {
    store::note_active(&Active { is_loaded: false, ..active.clone() })?;
    parameters::update()?;
    files::sweep();
    store::forget_active(&active.connector).map(drop)
}

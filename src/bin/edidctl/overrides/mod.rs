//! EDIDs that the kernel takes in place of monitors' own.

pub mod checks;
pub mod keeper;
mod parameters;
pub mod question;
pub mod record;
pub mod store;

use std::path::Path;

use edidd::drm::{ConnectorName, Status, firmware};
use edidd::edid::base::Input;
use edidd::report::Decoded;
use edidd::service::{Connector, I2cMode, Service, State};

use crate::failure::Failure;
use crate::kernel::force::Force;
use crate::kernel::{self, reread};
use crate::runtime::block_on;
use crate::wire;
use record::{Active, Override};

pub use parameters::{check_access, others};

/// The connectors as they are now. The daemon may lag, or be away at boot.
pub fn look() -> Result<State, Failure> {
    block_on(Service::snapshot(I2cMode::Fallback))
}

/// A connector's force, which one of our overrides may have set.
pub fn force_of(name: &ConnectorName) -> Option<Force> {
    Force::of(name, store::active_on(name).and_then(|active| active.force))
}

/// The id of the monitor that is really there. Under an override only the wire can tell, and if
/// that is silent, it is taken to be the one that was there before.
pub fn own_id(connector: &Connector) -> Option<String> {
    let on_wire = || Some(Decoded::new(&wire::read_edid(connector).ok()?, false).ok()?.monitor.id);
    let shown = || connector.id().map(str::to_owned);
    match connector.overridden && connector.status != Status::Disconnected {
        true => on_wire().or_else(|| {
            store::active_on(connector.name()).map_or_else(shown, |active| active.wish.monitor)
        }),
        false => shown(),
    }
}

/// Has the kernel take an override in place of any that we loaded there before. If it does not,
/// everything is put back.
pub fn load(connector: &Connector, wish: &Override) -> Result<Active, Failure> {
    let (name, before) = (connector.name(), store::active_on(connector.name()));
    let why = match try_load(connector, wish) {
        Ok(Some(active)) => match kernel::announce(name) {
            Ok(()) => return Ok(active),
            Err(failure) => failure,
        },
        Ok(None) => Failure::of(
            name.as_str(),
            format_args!("the kernel did not take the EDID: {}", why_not(connector)),
        ),
        Err(failure) => failure,
    };
    go_back(connector, before.as_ref())?;
    Err(Failure::Message(format!("{why}; all is as it was")))
}

/// To an earlier override of ours, or to none.
pub fn go_back(connector: &Connector, before: Option<&Active>) -> Result<(), Failure> {
    match before {
        Some(before) => {
            try_load(connector, &before.wish).and_then(|_| kernel::announce(connector.name()))
        }
        None => unload(connector),
    }
}

fn try_load(connector: &Connector, wish: &Override) -> Result<Option<Active>, Failure> {
    let (name, driver) = (connector.name(), &connector.socket.driver);
    let before = store::active_on(name);
    let mut former = before.as_ref().map_or_else(|| force_of(name), |before| before.former);
    if wish.enable && former.is_none() {
        former = Some(reread::find_force(name)?);
    }
    let force = if wish.enable { Some(on_for(name, &wish.edid)) } else { former };
    let (folder, file) = parameters::put_file(name, &wish.edid)?;
    let mut active =
        Active { wish: wish.clone(), connector: name.clone(), file, folder, former, force };
    store::note_active(&active)?;
    before.filter(|before| before.file != active.file).as_ref().map(delete_file).transpose()?;
    parameters::update()?;

    let is_taken = || shows(name, &wish.edid);
    if !reread::until(name, driver, active.force, is_taken)? && active.force.is_none() {
        active.former = Some(reread::find_force(name)?);
        active.force = active.former;
        store::note_active(&active)?;
        reread::until(name, driver, active.force, is_taken)?;
    }
    // Without debugfs, amdgpu keeps an override only while it is forced on.
    if !is_taken() && reread::needs_force(driver) && active.force == Some(Force::None) {
        active.force = Some(on_for(name, &wish.edid));
        store::note_active(&active)?;
        reread::until(name, driver, active.force, is_taken)?;
    }
    Ok(is_taken().then_some(active))
}

/// Brings back the monitor's own EDID and the connector's former force.
pub fn unload(connector: &Connector) -> Result<(), Failure> {
    let name = connector.name();
    let Some(active) = store::active_on(name) else { return Ok(()) };
    forget(&active)?;
    reread::until(name, &connector.socket.driver, active.former, || {
        !shows(name, &active.wish.edid)
    })?;
    kernel::announce(name)
}

/// Takes an override out of the kernel's list, and does not touch its connector.
pub fn forget(active: &Active) -> Result<(), Failure> {
    store::forget_active(&active.connector)?;
    parameters::update()?;
    delete_file(active)
}

fn delete_file(active: &Active) -> Result<(), Failure> {
    let path = Path::new(&active.folder).join(&active.file);
    store::delete(&path)?;
    // It is our own folder, and goes with its last file.
    path.parent().map(std::fs::remove_dir);
    Ok(())
}

pub fn shows(connector: &ConnectorName, edid: &[u8]) -> bool {
    connector.read_edid().is_ok_and(|shown| shown == edid || shown == firmware::by_base_count(edid))
}

/// A DVI-I port has to be told which of its halves to drive.
fn on_for(connector: &ConnectorName, edid: &[u8]) -> Force {
    let is_digital =
        edidd::Edid::parse(edid).is_ok_and(|edid| matches!(edid.base().input, Input::Digital(_)));
    if is_digital && connector.kind() == "DVI-I" { Force::OnDigital } else { Force::On }
}

fn why_not(connector: &Connector) -> &'static str {
    match (connector.socket.driver.as_str(), connector.name().kind()) {
        ("evdi", _) => "evdi ignores overrides",
        ("nvidia", _) => "under Linux 6.1, NVIDIA's driver takes overrides only through debugfs",
        ("i915" | "xe", "eDP") => {
            "the driver reads a built-in panel only as it loads, so this needs drm.edid_firmware at boot"
        }
        ("virtio_gpu" | "bochs-drm", _) => "the driver reads an EDID only when the host sends one",
        _ => "the driver did not read it, or the kernel refused the file (see `sudo dmesg`)",
    }
}

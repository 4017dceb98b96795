//! Has the kernel take an override, and checks that it has.

use super::desktop::Desktop;
use super::record::{Active, Override, Shown};
use super::transaction::Transaction;
use super::unload::{Restored, unload};
use super::{checks, files, shows, store};
use crate::admin::kernel::force::Force;
use crate::admin::kernel::reread::Method;
use crate::admin::{Error, own_files};
use crate::drm::ConnectorName;
use crate::edid::base::Input;
use crate::service::Connector;

/// An override that has been loaded, and the way back from it.
pub struct Loaded {
    /// Whether the kernel has it only from the next docking on.
    pub awaits_docking: bool,
    pub warnings: Vec<String>,
    earlier: Option<Active>,
    start: Shown,
}

/// It takes the place of any that we loaded there before. If it fails, everything is put back.
pub fn load(connector: &Connector, request: &Override, desktop: Desktop) -> Result<Loaded, Error> {
    let name = connector.name();
    checks::driver(&connector.info, &request.edid, request.enable)?;
    let earlier = store::active_on(name).filter(|earlier| !earlier.is_unfinished());
    let transaction = Transaction::begin(connector, request)?;
    let start = transaction.start.clone();
    let mut loaded = Loaded { awaits_docking: false, warnings: Vec::new(), earlier, start };
    let is_taken = || shows(name, &request.edid);
    match put(transaction, connector, request, desktop, &is_taken) {
        Ok(warnings) => {
            (loaded.awaits_docking, loaded.warnings) = (!is_taken(), warnings);
            Ok(loaded)
        }
        Err(why) => Err(Error::Message(match loaded.revert(connector) {
            Ok(restored) => format!("{why}; {}", restored.description),
            Err(failure) => format!("{why}; {failure}"),
        })),
    }
}

impl Loaded {
    /// Goes back to the earlier override of ours, or to none.
    pub fn revert(&self, connector: &Connector) -> Result<Restored, Error> {
        let name = connector.name();
        let Some(Active { request, .. }) = &self.earlier else {
            return unload(connector, Desktop::Settled);
        };
        let is_back = || Shown::on(name) == self.start;
        let warnings = Transaction::begin(connector, request).and_then(|transaction| {
            put(transaction, connector, request, Desktop::Settled, &is_back)
        });
        match warnings {
            Ok(warnings) if is_back() => {
                Ok(Restored { description: format!("{name} is as it was"), warnings })
            }
            failed => {
                let why = failed.err().map(|why| format!(" ({why})")).unwrap_or_default();
                let way_out = format!("run `sudo edidctl override remove {name}`, or reboot");
                let what = format!("cannot go back to its earlier override{why}: {way_out}");
                Err(Error::of(name.as_str(), what))
            }
        }
    }
}

/// Gives the warnings. On a dock it also succeeds if the driver has not read the EDID yet.
fn put(
    mut transaction: Transaction,
    connector: &Connector,
    request: &Override,
    desktop: Desktop,
    is_taken: &impl Fn() -> bool,
) -> Result<Vec<String>, Error> {
    let name = connector.name();
    if request.enable {
        transaction.find_force()?;
    }
    let record = &mut transaction.record;
    record.force = if request.enable { Some(on_for(name, &request.edid)) } else { record.former };
    (record.request, record.file) = (request.clone(), files::name(name, &request.edid));

    let is_read = read_from_some_folder(&mut transaction, is_taken)?;
    if !is_read && !connector.info.is_on_dock() {
        let why = format!("the kernel did not take the EDID: {}", why_not(connector));
        return Err(Error::of(name.as_str(), why));
    }
    transaction.record.reads_at_docking = !is_read || transaction.reader.method == Method::Docking;
    let Transaction { record, start, .. } = &mut transaction;
    record.needs_replug |= start.is_connected() && *start != Shown::on(name);
    transaction.save()?;
    if !transaction.tell_desktop(desktop, &|| !is_read || is_taken())? {
        return Err(Error::of(name.as_str(), "it lost the EDID as the desktop was told of it"));
    }
    transaction.end()
}

fn read_from_some_folder(
    transaction: &mut Transaction,
    is_taken: &impl Fn() -> bool,
) -> Result<bool, Error> {
    let mut unwritable = Vec::new();
    let folders = files::folders();
    for folder in &folders {
        let record =
            Active { folder: folder.clone(), is_loaded: true, ..transaction.record.clone() };
        if let Err(failure) = own_files::write(&record.path(), &record.request.edid) {
            unwritable.push(failure.to_string());
            continue;
        }
        transaction.record = record;
        transaction.update_kernel()?;
        if transaction.reread(is_taken)? {
            return Ok(true);
        }
    }
    match unwritable.len() == folders.len() {
        true => Err(Error::Message(unwritable.join("; "))),
        false => Ok(false),
    }
}

/// A DVI-I port has to be told which of its halves to drive.
fn on_for(connector: &ConnectorName, edid: &[u8]) -> Force {
    let is_digital =
        crate::Edid::parse(edid).is_ok_and(|edid| matches!(edid.base().input, Input::Digital(_)));
    if is_digital && connector.kind() == "DVI-I" { Force::OnDigital } else { Force::On }
}

fn why_not(connector: &Connector) -> &'static str {
    match (connector.info.driver.as_str(), connector.name().kind()) {
        _ if connector.name().is_builtin() => {
            "the driver reads a built-in panel only as it loads, so use --at-boot"
        }
        ("evdi", _) => "evdi ignores overrides",
        ("nvidia", _) => "under Linux 6.1, NVIDIA's driver takes overrides only through debugfs",
        ("nouveau", "HDMI-A" | "DVI-D" | "DVI-I") => {
            "on HDMI and DVI, nouveau has the GPU's GSP firmware read the EDID, which knows no override"
        }
        ("virtio_gpu" | "bochs-drm", _) => "the driver reads an EDID only when the host sends one",
        _ => "the driver did not read it, or the kernel refused the file (see `sudo dmesg`)",
    }
}

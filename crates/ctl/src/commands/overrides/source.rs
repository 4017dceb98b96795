//! Chooses the bytes that `override apply` loads: a file's or the connector's, with any changes.

use std::ffi::OsString;

use edidd_admin::overrides::boot::AtBoot;
use edidd_admin::overrides::record::Override;
use edidd_admin::overrides::world::{Ddc, World};
use edidd_admin::overrides::{apply, checks};
use edidd_codec::edit::{self, Change};
use edidd_state::decoded::Decoded;
use edidd_state::{Connector, EdidSource};

use crate::args::Apply;
use crate::failure::Failure;
use crate::targets::{Item, Targets};

/// What the command line gives. It is read before the lock is taken, since a pipe can be slow.
pub struct Request {
    file: Option<Item>,
    /// This is `None` if the bytes are to be loaded as they are.
    changes: Option<Vec<Change>>,
}

pub struct Chosen {
    pub decoded: Decoded,
    /// A phrase for the report, such as "the EDID of tv.bin".
    pub description: String,
    /// The override that the bytes were made from, whose flags they inherit.
    pub base: Option<Override>,
    /// What the editor did, and what it warns of.
    pub edits: Vec<String>,
    pub cautions: Vec<String>,
}

impl Request {
    pub fn read(targets: &Targets, args: &Apply) -> Result<Self, Failure> {
        let names: Vec<OsString> =
            args.file.iter().chain(&args.changes.copy_audio).cloned().collect();
        let file = args.file.as_ref().map(|_| targets.one(&names, 0)).transpose()?;
        file.as_ref().map_or(Ok(()), |item| checks::was_read(&item.decoded, &item.origin()))?;
        let audio = args.changes.copy_audio.as_ref().map(|_| targets.one(&names, names.len() - 1));
        let audio = audio.transpose()?.map(|source| source.decoded.bytes.clone());
        let changes = Some(args.changes.in_order(audio)).filter(|it| args.repair || !it.is_empty());
        if file.is_none()
            && changes.is_none()
            && !(args.enable || args.any_monitor || args.persist || args.at_boot)
        {
            let why =
                "there is nothing to apply: give a file, a change such as --add-hdr, or --persist";
            return Err(Failure::of(&args.connector, why));
        }
        Ok(Self { file, changes })
    }

    /// `world` must come from `host::look` for this connector.
    pub fn choose(
        &self,
        world: &World,
        connector: &Connector,
        args: &Apply,
    ) -> Result<Chosen, Failure> {
        let name = connector.name();
        let (bytes, origin, mut description, base) = match &self.file {
            Some(item) => {
                let file = if item.source == "-" { "standard input" } else { &item.source };
                let description = format!("the EDID of {file}");
                (item.decoded.bytes.clone(), item.origin(), description, None)
            }
            None => {
                let (bytes, description, base) = current(world, connector, args.at_boot)?;
                (bytes, name.to_string(), description.to_owned(), base)
            }
        };
        let decode =
            |bytes: &[u8]| Decoded::new(bytes, false).map_err(|why| Failure::of(&origin, why));
        let mut decoded = decode(&bytes)?;
        checks::was_read(&decoded, &origin)?;
        let (mut edits, mut cautions) = (Vec::new(), Vec::new());
        if let Some(changes) = &self.changes {
            let edited = edit::apply_for(&bytes, changes, connector.info.destination())
                .map_err(|why| Failure::of(&origin, format_args!("{why}; nothing was changed")))?;
            if edited.bytes != bytes {
                description = format!("a changed copy of {description}");
            }
            decoded = decode(&edited.bytes)?;
            cautions = edited.cautions;
            edits = edited.done;
        }
        checks::loadable(&decoded.bytes).map_err(|why| Failure::of(&origin, why))?;
        Ok(Chosen { decoded, description, base, edits, cautions })
    }
}

/// Returns the bytes that a change starts from, a description of them, and the override that
/// they are from. That is never another monitor's.
fn current(
    world: &World,
    connector: &Connector,
    at_boot: bool,
) -> Result<(Vec<u8>, &'static str, Option<Override>), Failure> {
    const OVERRIDE: &str = "the EDID of its override";
    let name = connector.name();
    if let Some(base) = apply::base(world, name) {
        return Ok((base.edid.clone(), OVERRIDE, Some(base.clone())));
    }
    let installed = AtBoot::of(name).filter(|installed| at_boot || installed.is_in_this_boot());
    // Someone else's override has no record, but sysfs shows its bytes.
    let foreign = || {
        let seen =
            world.connectors.get(name).filter(|seen| seen.is_connected && !seen.edid.is_empty())?;
        (world.is_overridden(name) && world.record(name).is_none()).then(|| seen.edid.clone())
    };
    if let Some(bytes) = installed.and_then(|installed| installed.edid()).or_else(foreign) {
        return Ok((bytes, OVERRIDE, None));
    }
    let why = "the connector has no EDID to start from, so give a file (`edidctl new` makes one)";
    // A user who is not root cannot read the bus, but the daemon may have done so.
    let is_unasked = world.connectors.get(name).is_some_and(|seen| seen.ddc == Ddc::Unknown);
    let read_by_daemon =
        connector.decoded.as_ref().filter(|_| is_unasked && connector.source == EdidSource::I2c);
    let own = world
        .occupant(name)
        .edid()
        .or(read_by_daemon.map(|it| it.bytes.clone()))
        .ok_or_else(|| Failure::of(name.as_str(), why))?;
    Ok((own, "its monitor's EDID", None))
}

//! Where the files of overrides are, and how they are named.

use std::path::{Path, PathBuf};

use edidd_codec::edid::Hex;
use edidd_hardware::drm::firmware;
use edidd_state::ConnectorName;
use sha2::{Digest, Sha256};

use super::record::Override;
use super::stored::Term;

/// Persistent overrides are stored here.
pub const PERSISTENT: &str = "/etc/edidd/overrides";
/// This holds the temporary overrides, the records of what is loaded, and the locks.
pub const RUNTIME: &str = "/run/edidd";
/// We point `firmware_class.path` here, unless someone else has set that parameter.
pub const OWN_FIRMWARE: &str = "/run/edidd/firmware";
pub const USUAL_FIRMWARE: &str = "/lib/firmware";
/// Our EDIDs are in a folder of this name, inside any folder that the kernel searches.
const SUBFOLDER: &str = "edidd";

/// The extension of a temporary override, which tells it from a record in the same folder.
pub const TEMPORARY: &str = "override";

pub fn record_path(connector: &ConnectorName) -> PathBuf {
    path(RUNTIME, connector.as_str(), "conf")
}

/// The name of a port's override with this number, counting from 1.
pub fn stored_path(port: &str, number: u32, term: Term) -> PathBuf {
    let name = if number == 1 { port.into() } else { format!("{port}.{number}") };
    match term {
        Term::Persistent => path(PERSISTENT, &name, "conf"),
        Term::Temporary => path(RUNTIME, &name, TEMPORARY),
        Term::Held(_) => path(RUNTIME, &format!("{name}.held"), TEMPORARY),
        Term::Trial(_) => path(RUNTIME, &format!("{name}.trial"), TEMPORARY),
    }
}

/// A holder keeps this file locked.
pub fn holder_path(id: u32) -> PathBuf {
    Path::new(RUNTIME).join(format!("holder-{id}"))
}

pub fn holder_id(path: &Path) -> Option<u32> {
    path.file_name()?.to_str()?.strip_prefix("holder-")?.parse().ok()
}

fn path(folder: &str, name: &str, extension: &str) -> PathBuf {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || ".-".contains(c);
    Path::new(folder).join(format!("{}.{extension}", name.replace(|c| !is_plain(c), "_")))
}

/// Eight hex digits that tell one file's contents from another's.
fn short_hash(bytes: &[u8]) -> String {
    Hex::new(&Sha256::digest(bytes)[..4]).to_string()
}

/// The name by which the kernel asks for the EDID, such as `edidd/card0-DP-1-0123abcd.bin`.
pub fn edid_name(connector: &ConnectorName, request: &Override) -> String {
    let mark = if request.enable { firmware::FORCED_MARK } else { "" };
    format!("{SUBFOLDER}/{connector}{mark}-{}.bin", short_hash(&request.edid))
}

/// Whether [`edid_name`] could have given a file its name. We delete no other file.
pub fn is_our_edid(path: &Path) -> bool {
    let stem = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".bin"));
    stem.and_then(|stem| stem.rsplit_once('-')).is_some_and(|(connector, hash)| {
        ConnectorName::new(connector.to_owned()).is_some()
            && hash.len() == 8
            && hash.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'))
    })
}

/// The folder that holds our EDIDs, inside one that the kernel searches. A relative path is
/// refused, because it would lead into the directory in which the administrator happens to be.
pub fn edid_folder(firmware_folder: &str) -> Option<PathBuf> {
    Some(Path::new(firmware_folder).join(SUBFOLDER)).filter(|folder| folder.is_absolute())
}

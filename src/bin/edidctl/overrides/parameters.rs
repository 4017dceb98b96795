//! The two module parameters that lead the kernel to our files. Both are shared with others.

use std::fs::{self, OpenOptions};
use std::path::Path;

use edidd::drm::firmware::PARAMETER;
use edidd::drm::{ConnectorName, EdidFirmware};
use edidd::edid::Hex;
use sha2::{Digest, Sha256};

use super::store::{self, RUNTIME};
use crate::failure::Failure;
use crate::kernel::{cannot_write, write_sysfs};

/// One folder for all drivers, which the kernel searches first.
const SEARCH_PATH: &str = "/sys/module/firmware_class/parameters/path";
const OWN_FOLDER: &str = "/run/edidd/firmware";
const USUAL_FOLDER: &str = "/lib/firmware";
/// Sysfs takes a page in one write.
const MAX_LIST_LEN: usize = 4095;

pub fn check_access() -> Result<(), Failure> {
    let path = Path::new(PARAMETER);
    if !path.exists() {
        return Err(Failure::Message(
            "this kernel cannot load an EDID: it was built without DRM_LOAD_EDID_FIRMWARE".into(),
        ));
    }
    OpenOptions::new().write(true).open(path).map(drop).map_err(|error| cannot_write(path, error))
}

/// Puts an EDID where the kernel will find it, and gives that folder and its name there. Our own
/// folder needs no writable `/usr`, but only while nobody else has set the search path.
pub fn put_file(connector: &ConnectorName, edid: &[u8]) -> Result<(String, String), Failure> {
    let file = format!("edidd/{connector}-{}.bin", Hex::new(&Sha256::digest(edid)[..4]));
    let put = |folder: &str| {
        store::write(&Path::new(folder).join(&file), edid).map(|()| folder.to_owned())
    };
    let folder = match search_path().as_deref() {
        Some("" | OWN_FOLDER) => put(OWN_FOLDER)?,
        Some(theirs) => put(theirs).or_else(|_| put(USUAL_FOLDER)).map_err(|_| {
            Failure::Message(format!(
                "firmware_class.path is taken, and neither {theirs} nor {USUAL_FOLDER} is writable"
            ))
        })?,
        None => put(USUAL_FOLDER)?,
    };
    Ok((folder, file))
}

fn search_path() -> Option<String> {
    Some(fs::read_to_string(SEARCH_PATH).ok()?.trim_end_matches(['\n', '\0']).to_owned())
}

/// What others have put into `drm.edid_firmware`.
pub fn others() -> EdidFirmware {
    let ours = fs::read_to_string(Path::new(RUNTIME).join("entries")).unwrap_or_default();
    EdidFirmware::read().without(&ours.lines().collect::<Vec<_>>())
}

/// Makes both parameters fit the active overrides.
pub fn update() -> Result<(), Failure> {
    let (active, others) = (store::active(), others());
    let files: Vec<_> =
        active.iter().map(|active| (active.connector.short(), active.file.as_str())).collect();
    let ours = others.entries_for(&files);
    let all: Vec<_> = ours
        .iter()
        .map(String::as_str)
        .chain([others.as_str()])
        .filter(|entry| !entry.is_empty())
        .collect();
    let list = all.join(",");
    if list.len() > MAX_LIST_LEN {
        return Err(Failure::Message("drm.edid_firmware has no room for another override".into()));
    }
    match (search_path().as_deref(), active.iter().any(|active| active.folder == OWN_FOLDER)) {
        (Some(""), true) => set(SEARCH_PATH, OWN_FOLDER)?,
        (Some(OWN_FOLDER), false) => set(SEARCH_PATH, "")?,
        _ => {}
    }
    set(PARAMETER, &list)?;
    store::write(&Path::new(RUNTIME).join("entries"), ours.join("\n").as_bytes())
}

/// It takes a NUL to clear one, since a write of nothing never arrives and a newline is kept.
fn set(parameter: &str, value: &str) -> Result<(), Failure> {
    let (path, value) = (Path::new(parameter), if value.is_empty() { "\0" } else { value });
    write_sysfs(path, value.as_bytes()).map_err(|error| cannot_write(path, error))
}

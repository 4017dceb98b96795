//! The two module parameters that lead the kernel to our files. Both are shared with others.

use std::fs::{self, OpenOptions};
use std::path::{Path, PathBuf};

use super::store::{self, RUNTIME};
use crate::admin::kernel::{cannot_write, write_sysfs};
use crate::admin::{Error, own_files};
use crate::drm::EdidFirmware;
use crate::drm::firmware::PARAMETER;

/// One folder for all drivers, which the kernel searches first.
const SEARCH_PATH: &str = "/sys/module/firmware_class/parameters/path";
pub const OWN_FOLDER: &str = "/run/edidd/firmware";
/// Sysfs takes a page in one write.
const MAX_LIST_LEN: usize = 4095;

pub fn check_access() -> Result<(), Error> {
    let path = Path::new(PARAMETER);
    if !path.exists() {
        return Err(Error::Message(
            "this kernel cannot load an EDID: it was built without DRM_LOAD_EDID_FIRMWARE".into(),
        ));
    }
    OpenOptions::new().write(true).open(path).map(drop).map_err(|error| cannot_write(path, error))
}

pub fn search_path() -> Option<String> {
    Some(fs::read_to_string(SEARCH_PATH).ok()?.trim_end_matches(['\n', '\0']).to_owned())
}

/// What others have put into `drm.edid_firmware`.
pub fn others() -> EdidFirmware {
    let list = EdidFirmware::read();
    list.without(&own_entries(&list).iter().map(String::as_str).collect::<Vec<_>>())
}

/// Our entries are recorded one to a line. While the parameter is being written, an empty line and
/// the entries to come follow, so that the record is right whenever the program is killed.
fn own_entries(list: &EdidFirmware) -> Vec<String> {
    let text = fs::read_to_string(entries_path()).unwrap_or_default();
    let (before, after) = text.split_once("\n\n").unwrap_or((&text, &text));
    let is_listed = |entries: &&str| {
        entries.lines().all(|entry| list.as_str().split(',').any(|listed| listed == entry))
    };
    let listed = [before, after].into_iter().filter(is_listed).max_by_key(|entries| entries.len());
    listed.unwrap_or(before).lines().map(str::to_owned).collect()
}

fn entries_path() -> PathBuf {
    Path::new(RUNTIME).join("entries")
}

/// Makes both parameters fit the loaded overrides.
pub fn update() -> Result<(), Error> {
    let (mut active, others) = (store::active(), others());
    active.retain(|active| active.is_loaded);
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
        return Err(Error::Message("drm.edid_firmware has no room for another override".into()));
    }
    match (search_path().as_deref(), active.iter().any(|active| active.folder == OWN_FOLDER)) {
        (Some(""), true) => set(SEARCH_PATH, OWN_FOLDER)?,
        (Some(OWN_FOLDER), false) => set(SEARCH_PATH, "")?,
        _ => {}
    }
    let [before, after] = [own_entries(&EdidFirmware::read()), ours].map(|lines| lines.join("\n"));
    own_files::write(&entries_path(), format!("{before}\n\n{after}").as_bytes())?;
    set(PARAMETER, &list)?;
    own_files::write(&entries_path(), after.as_bytes())
}

/// It takes a NUL to clear one, since a write of nothing never arrives and a newline is kept.
fn set(parameter: &str, value: &str) -> Result<(), Error> {
    let (path, value) = (Path::new(parameter), if value.is_empty() { "\0" } else { value });
    write_sysfs(path, value.as_bytes()).map_err(|error| cannot_write(path, error))
}

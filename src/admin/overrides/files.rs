//! The EDID files that the kernel loads, each in a folder `edidd` on its firmware search path.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::parameters::{OWN_FOLDER, search_path};
use super::store;
use crate::admin::own_files;
use crate::drm::ConnectorName;
use crate::edid::Hex;

pub const USUAL_FOLDER: &str = "/lib/firmware";

/// The name by which the kernel asks for an EDID.
pub fn name(connector: &ConnectorName, edid: &[u8]) -> String {
    format!("edidd/{connector}-{}.bin", Hex::new(&Sha256::digest(edid)[..4]))
}

/// Whether [`name`] could have given a file this name.
fn is_ours(file_name: &str) -> bool {
    let parts = file_name.strip_suffix(".bin").and_then(|stem| stem.rsplit_once('-'));
    parts.is_some_and(|(connector, hash)| {
        ConnectorName::new(connector.to_owned()).is_some()
            && hash.len() == 8
            && hash.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'))
    })
}

/// The folders to try, in order. Our own needs no writable `/usr`, but someone else may have set
/// the search path, and a security module may keep the kernel from loading from `/run`.
pub fn folders() -> Vec<String> {
    let first = search_path().map(|path| if path.is_empty() { OWN_FOLDER.into() } else { path });
    let mut folders: Vec<_> = first.into_iter().chain([USUAL_FOLDER.into()]).collect();
    folders.retain(|folder| Path::new(folder).is_absolute());
    folders.dedup();
    folders
}

/// Deletes each file of ours that no loaded override uses, such as one that a killed program has left.
pub fn sweep() {
    let records = store::active();
    let loaded = records.iter().filter(|active| active.is_loaded);
    let used: Vec<_> = loaded.map(|active| active.path()).collect();
    let used: Vec<_> = used.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let recorded = records.iter().map(|active| active.folder.clone());
    for folder in recorded.chain(folders()).chain([OWN_FOLDER.into()]) {
        let folder = Path::new(&folder).join("edidd");
        for file in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let is_used = file.path().canonicalize().is_ok_and(|path| used.contains(&path));
            if !is_used && file.file_name().to_str().is_some_and(is_ours) {
                // A file on a file system that has become read-only harms nobody.
                own_files::delete(&file.path()).ok();
            }
        }
        own_files::remove_folder_if_empty(&folder);
    }
}

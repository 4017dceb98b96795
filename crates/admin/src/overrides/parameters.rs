//! The two module parameters that lead the kernel to our files. Other programs may use both too.

use std::path::PathBuf;

use edidd_hardware::drm::EdidFirmware;
pub use edidd_hardware::drm::firmware::PARAMETER as LIST;

use super::files::{self, OWN_FIRMWARE, USUAL_FIRMWARE};
use super::record::Active;
use super::step::Step;
/// This names one folder for all drivers, which the kernel searches first.
pub const SEARCH_PATH: &str = "/sys/module/firmware_class/parameters/path";
/// This file says which entries of the list are ours, one to a line. While the list is being
/// written, an empty line and the future entries follow, so the file is right whenever we are killed.
pub const ENTRIES: &str = "/run/edidd/entries";
/// Sysfs takes at most a page in one write.
const MAX_LIST_LEN: usize = 4095;

pub struct Parameters {
    pub list: EdidFirmware,
    /// This is `None` in a kernel that lacks the parameter.
    pub search_path: Option<String>,
    /// The contents of [`ENTRIES`].
    pub entries: String,
}

impl Parameters {
    /// What others have put into `drm.edid_firmware`.
    pub fn others(&self) -> EdidFirmware {
        self.list.without(&self.own_entries())
    }

    fn own_entries(&self) -> Vec<&str> {
        let text = self.entries.as_str();
        let (before, after) = text.split_once("\n\n").unwrap_or((text, text));
        let is_listed = |entries: &&str| {
            entries.lines().all(|entry| self.list.as_str().split(',').any(|it| it == entry))
        };
        let listed = [before, after].into_iter().filter(is_listed).max_by_key(|it| it.len());
        listed.unwrap_or(before).lines().collect()
    }

    /// The folders to try for an EDID, in order. Our own needs no writable `/usr`, but someone else
    /// may have set the search path, and a security module may keep the kernel from reading `/run`.
    pub fn folders(&self) -> Vec<String> {
        let first =
            self.search_path.as_deref().map(|it| if it.is_empty() { OWN_FIRMWARE } else { it });
        let mut folders: Vec<_> =
            first.into_iter().chain([USUAL_FIRMWARE]).map(String::from).collect();
        folders.retain(|folder| files::edid_folder(folder).is_some());
        folders.dedup();
        folders
    }

    /// The steps that make both parameters name exactly these overrides.
    pub fn steps_for(&self, loaded: &[&Active]) -> Result<Vec<Step>, String> {
        let others = self.others();
        let files: Vec<_> = loaded.iter().map(|it| (it.connector.short(), &*it.file)).collect();
        let ours = others.entries_for(&files);
        let all = ours.iter().map(String::as_str).chain([others.as_str()]);
        let list = all.filter(|entry| !entry.is_empty()).collect::<Vec<_>>().join(",");
        if list.len() > MAX_LIST_LEN {
            return Err("drm.edid_firmware has no room for another override".into());
        }

        let mut steps = Vec::new();
        match (self.search_path.as_deref(), loaded.iter().any(|it| it.folder == OWN_FIRMWARE)) {
            (Some(""), true) => steps.push(Step::Set(SEARCH_PATH, OWN_FIRMWARE.into())),
            (Some(OWN_FIRMWARE), false) => steps.push(Step::Set(SEARCH_PATH, String::new())),
            _ => {}
        }
        let (before, after) = (self.own_entries().join("\n"), ours.join("\n"));
        let note = |text: String| Step::Write(PathBuf::from(ENTRIES), text.into_bytes());
        if list != self.list.as_str() {
            steps.extend([
                note(format!("{before}\n\n{after}")),
                Step::Set(LIST, list),
                note(after),
            ]);
        } else if self.entries != after {
            steps.push(note(after));
        }
        Ok(steps)
    }
}

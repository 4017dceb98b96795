//! The kernel's loader of firmware EDIDs, for one connector.
//!
//! The connector's `edid` becomes a pipe, and a thread answers each read with the file that
//! `drm.edid_firmware` names at that moment, or else with the monitor's own EDID. Two readers at
//! once would share one answer, so the daemon must not be running.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustix::fs::{CWD, Mode, mkfifoat};

/// Its thread ends with the test's process, or when the connector is removed.
pub struct Loader {
    monitor: Arc<Mutex<Vec<u8>>>,
}

impl Loader {
    pub(crate) fn start(root: PathBuf, folder: PathBuf, name: String, own: &[u8]) -> Self {
        let monitor = Arc::new(Mutex::new(own.to_vec()));
        let (path, own) = (folder.join("edid"), Arc::clone(&monitor));
        put_pipe(&path).unwrap();
        std::thread::spawn(move || {
            while let Ok(mut pipe) = File::options().write(true).open(&path) {
                // The next reader gets a new pipe, so that it cannot join this one's answer.
                if put_pipe(&path).is_err() {
                    break;
                }
                let edid = firmware_edid(&root, &name).unwrap_or(own.lock().unwrap().clone());
                pipe.write_all(&edid).ok();
            }
        });
        Self { monitor }
    }

    pub fn swap_monitor(&self, edid: &[u8]) {
        *self.monitor.lock().unwrap() = edid.to_vec();
    }
}

fn put_pipe(path: &Path) -> std::io::Result<()> {
    let next = path.with_extension("next");
    mkfifoat(CWD, &next, Mode::RUSR | Mode::WUSR)?;
    fs::rename(next, path)
}

pub(crate) fn firmware_edid(root: &Path, name: &str) -> Option<Vec<u8>> {
    let parameter = |path: &str| {
        let text = fs::read_to_string(root.join("sys/module").join(path)).unwrap_or_default();
        text.trim_end_matches(['\n', '\0']).to_owned()
    };
    let list = parameter("drm/parameters/edid_firmware");
    let mut entries = list.split(',').filter_map(|entry| entry.split_once(':'));
    let (_, file) = entries.find(|(prefix, _)| name.starts_with(prefix))?;
    let folders = [parameter("firmware_class/parameters/path"), "/lib/firmware".into()];
    folders
        .iter()
        .find_map(|folder| fs::read(format!("{}/system{folder}/{file}", root.display())).ok())
}

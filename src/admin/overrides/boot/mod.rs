//! Overrides that the kernel has from the start of a boot, for a driver that reads only as it loads.
//!
//! Each is a file named after its connector, which our hooks copy into the initramfs. The kernel
//! parameter that names it is the administrator's to set.

mod initramfs;
mod loader;
pub mod steps;

use std::fs;
use std::path::{Path, PathBuf};

use super::files::USUAL_FIRMWARE;
use crate::admin::kernel;
use crate::admin::{Error, own_files};
use crate::drm::{ConnectorName, EdidFirmware};

const FOLDER: &str = "edidd-boot";
const KEY: &str = "drm.edid_firmware=";

/// One that is installed. The parameter knows a connector by its name without the card.
pub struct AtBoot {
    pub connector: String,
}

impl AtBoot {
    pub fn of(connector: &ConnectorName) -> Self {
        Self { connector: connector.short().to_owned() }
    }

    pub fn all() -> Vec<Self> {
        let files = fs::read_dir(Path::new(USUAL_FIRMWARE).join(FOLDER)).into_iter().flatten();
        let names = files.flatten().filter_map(|file| file.file_name().into_string().ok());
        let mut names: Vec<_> =
            names.filter_map(|name| Some(name.strip_suffix(".bin")?.to_owned())).collect();
        names.retain(|name| ConnectorName::is_short(name));
        names.sort();
        names.into_iter().map(|connector| Self { connector }).collect()
    }

    /// The name by which the kernel loads it.
    pub fn file(&self) -> String {
        format!("{FOLDER}/{}.bin", self.connector)
    }

    pub fn path(&self) -> PathBuf {
        Path::new(USUAL_FIRMWARE).join(self.file())
    }

    pub fn install(&self, edid: &[u8]) -> Result<(), Error> {
        own_files::write(&self.path(), edid)
    }

    pub fn delete(&self) -> Result<(), Error> {
        own_files::delete(&self.path())?;
        self.path().parent().map(own_files::remove_folder_if_empty);
        Ok(())
    }

    /// Whether the kernel was started with a parameter that names it.
    pub fn is_in_this_boot(&self) -> bool {
        booted_with().file_for_name(&self.connector) == Some(&self.file())
    }
}

/// The last one on the kernel's command line wins.
fn booted_with() -> EdidFirmware {
    EdidFirmware::new(kernel::boot_options(KEY).pop().unwrap_or_default())
}

fn has_program(name: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(name).is_file())
}

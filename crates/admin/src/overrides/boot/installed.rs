//! The files that are installed for the kernel to load at boot, and the parameter that names them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use edidd_hardware::drm::EdidFirmware;
use edidd_state::ConnectorName;

use super::root::Root;
use crate::overrides::files::USUAL_FIRMWARE;
use crate::{Error, own_files};

/// Our files are in a folder of this name, inside a folder that the kernel searches.
pub const FOLDER: &str = "edidd-boot";
pub const KEY: &str = "drm.edid_firmware=";
/// This is used where `/lib/firmware` is read-only or missing.
pub const WRITABLE_FIRMWARE: &str = "/etc/firmware";

/// One installed override. The parameter knows a connector by its name without the card.
pub struct AtBoot {
    pub connector: String,
    pub firmware_folder: String,
}

/// Where this machine's overrides are installed.
pub fn firmware_folder(root: &Root) -> String {
    if root.exists("/run/ostree-booted") {
        // `firmware_class.path` holds only one folder, so we use that folder if it is already set.
        search_path(root).unwrap_or(WRITABLE_FIRMWARE.into())
    } else if root.exists("/etc/NIXOS") {
        WRITABLE_FIRMWARE.into()
    } else {
        USUAL_FIRMWARE.into()
    }
}

pub fn search_path(root: &Root) -> Option<String> {
    root.parameter("firmware_class.path=").filter(|path| path.starts_with('/'))
}

impl AtBoot {
    pub fn all(root: &Root) -> Vec<Self> {
        let mut folders = vec![firmware_folder(root), USUAL_FIRMWARE.into()];
        folders.dedup();
        let mut all = Vec::new();
        for folder in folders {
            let names = root.names(&format!("{folder}/{FOLDER}"));
            let connectors = names.iter().filter_map(|name| name.strip_suffix(".bin"));
            all.extend(
                connectors.filter(|name| ConnectorName::is_short(name)).map(|name| Self {
                    connector: name.to_owned(),
                    firmware_folder: folder.clone(),
                }),
            );
        }
        all
    }

    pub fn of(name: &ConnectorName) -> Option<Self> {
        Self::all(&Root::real()).into_iter().find(|one| one.connector == name.short())
    }

    /// `own_edid` is the monitor's own, if it is known. It is stored for `edidctl diff`.
    pub fn install(
        name: &ConnectorName,
        edid: &[u8],
        own_edid: Option<&[u8]>,
    ) -> Result<Self, Error> {
        let firmware_folder = firmware_folder(&Root::real());
        let installed = Self { connector: name.short().to_owned(), firmware_folder };
        own_files::write(&installed.path(), edid)?;
        own_edid.map_or(Ok(()), |own| own_files::write(&installed.own_path(), own))?;
        Ok(installed)
    }

    /// The name by which the kernel loads it.
    pub fn file(&self) -> String {
        format!("{FOLDER}/{}.bin", self.connector)
    }

    /// NixOS builds the kernel parameter itself, and only for a file in the folder `edid`.
    pub fn file_on_nixos(&self) -> String {
        format!("edid/edidd-{}.bin", self.connector)
    }

    pub fn is_named(&self, file: &str) -> bool {
        file == self.file() || file == self.file_on_nixos()
    }

    pub fn path(&self) -> PathBuf {
        Path::new(&self.firmware_folder).join(self.file())
    }

    /// The hooks copy only `*.bin`, so this file stays out of the initramfs.
    fn own_path(&self) -> PathBuf {
        self.path().with_extension("own")
    }

    pub fn edid(&self) -> Option<Vec<u8>> {
        read_edid(&self.path())
    }

    pub fn own_edid(&self) -> Option<Vec<u8>> {
        read_edid(&self.own_path())
    }

    pub fn delete(&self) -> Result<(), Error> {
        own_files::delete(&self.own_path())?;
        own_files::delete(&self.path())?;
        // If a folder that rpm-ostree tracks is missing, every later upgrade fails.
        if !Root::real().exists("/run/ostree-booted") {
            self.path().parent().map(own_files::remove_folder_if_empty);
        }
        Ok(())
    }

    /// Whether the kernel was started with a parameter that names this override.
    pub fn is_in_this_boot(&self) -> bool {
        self.is_in_boot_of(&Root::real())
    }

    pub fn is_in_boot_of(&self, root: &Root) -> bool {
        let list = EdidFirmware::new(root.parameter(KEY).unwrap_or_default());
        list.file_for_name(&self.connector).is_some_and(|file| self.is_named(file))
    }
}

/// A file that is too long for an EDID is read only far enough to show that.
fn read_edid(path: &Path) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .ok()?
        .take(edidd_codec::edid::MAX_LEN as u64 + 1)
        .read_to_end(&mut bytes)
        .ok()?;
    Some(bytes)
}

/// The values that the parameter has in these files, in order.
pub fn values_in(root: &Root, files: &[&str]) -> Vec<String> {
    let lines: Vec<_> = files.iter().flat_map(|file| root.lines(file)).collect();
    let words = lines.iter().flat_map(|line| line.split([' ', '\t', '"', '\'']));
    words.filter_map(|word| Some(word.split_once(KEY)?.1.to_owned())).collect()
}

/// Builds the parameter's value. It names our installed files first, followed by the entries that
/// other people have put in `values`.
pub fn value(root: &Root, values: &[String]) -> String {
    let mut theirs = Vec::new();
    for entry in values.iter().rev().flat_map(|value| without_ours(value)) {
        if !theirs.contains(&entry) {
            theirs.push(entry);
        }
    }
    let theirs = EdidFirmware::new(theirs.join(","));
    let installed: Vec<_> =
        AtBoot::all(root).into_iter().map(|one| (one.file(), one.connector)).collect();
    let files: Vec<_> =
        installed.iter().map(|(file, name)| (name.as_str(), file.as_str())).collect();
    let mut entries = theirs.entries_for(&files);
    // The administrator has to type this value, so keep it short. Only docks give a machine ten or
    // more connectors of one type, so only DisplayPort needs the entries that guard longer names.
    entries.retain(|entry| entry.starts_with("DP-") || entry.contains(FOLDER));
    entries.extend((!theirs.as_str().is_empty()).then(|| theirs.as_str().to_owned()));
    entries.join(",")
}

/// Leaves out our files, and the guard entries that keep a name such as `DP-1` from also matching
/// `DP-10`.
fn without_ours(value: &str) -> Vec<String> {
    let ours: Vec<_> = value
        .split(',')
        .filter_map(|entry| Some(entry.split_once(&format!(":{FOLDER}/"))?.0))
        .collect();
    let is_guard =
        |entry: &str| entry.ends_with(':') && ours.iter().any(|name| entry.starts_with(name));
    let is_theirs = |entry: &&str| !entry.is_empty() && !entry.contains(FOLDER) && !is_guard(entry);
    value.split(',').filter(is_theirs).map(str::to_owned).collect()
}

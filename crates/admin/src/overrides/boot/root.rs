//! Reads what a machine's files say about how it boots. Nothing here writes.

use std::fs;
use std::path::PathBuf;

/// The vendor of the EFI variables that systemd-boot and unified kernel images set.
const SYSTEMD_GUID: &str = "4a67b082-0a4c-41cf-b6c7-440b29bb8c4f";
const SECURE_BOOT: &str =
    "/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c";

/// The root of a file system, which in the tests is a small tree in a temporary folder.
pub struct Root {
    path: PathBuf,
    program_folders: Vec<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loader {
    Grub,
    SystemdBoot,
    Limine,
    Refind,
}

impl Root {
    pub fn real() -> Self {
        let path = std::env::var_os("PATH").unwrap_or_default();
        Self { path: "/".into(), program_folders: std::env::split_paths(&path).collect() }
    }

    #[cfg(test)]
    pub fn at(path: &std::path::Path) -> Self {
        Self { path: path.into(), program_folders: vec![path.join("usr/bin")] }
    }

    fn join(&self, path: &str) -> PathBuf {
        self.path.join(path.trim_start_matches('/'))
    }

    pub fn exists(&self, path: &str) -> bool {
        self.join(path).exists()
    }

    pub fn has_program(&self, name: &str) -> bool {
        self.program_folders.iter().any(|folder| folder.join(name).is_file())
    }

    /// The names in a folder, sorted.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.join(folder)).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.filter_map(|it| it.file_name().into_string().ok()).collect();
        names.sort();
        names
    }

    /// The whole text of a file, or nothing if it cannot be read.
    pub fn read(&self, path: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.join(path)).unwrap_or_default()).into()
    }

    /// The lines that are not comments, of a file or of a pattern such as `/etc/cmdline.d/*.conf`.
    pub fn lines(&self, pattern: &str) -> Vec<String> {
        let text: String = match pattern.split_once("/*") {
            Some((folder, ending)) => {
                let names = self.names(folder).into_iter().filter(|name| name.ends_with(ending));
                names.map(|name| self.read(&format!("{folder}/{name}")) + "\n").collect()
            }
            None => self.read(pattern),
        };
        text.lines()
            .map(str::trim)
            .filter(|line| !line.starts_with('#'))
            .map(String::from)
            .collect()
    }

    /// Whether a line that is not a comment contains this text.
    pub fn says(&self, pattern: &str, text: &str) -> bool {
        self.lines(pattern).iter().any(|line| line.contains(text))
    }

    /// The value of a parameter such as `video=` on this boot's command line. The last one wins.
    pub fn parameter(&self, key: &str) -> Option<String> {
        let line = self.read("/proc/cmdline").replace('"', "");
        line.split_whitespace().rev().find_map(|word| Some(word.strip_prefix(key)?.to_owned()))
    }

    /// The text of one of systemd's EFI variables, which is UTF-16 after four bytes of attributes.
    pub fn efi_text(&self, name: &str) -> Option<String> {
        let bytes =
            fs::read(self.join(&format!("/sys/firmware/efi/efivars/{name}-{SYSTEMD_GUID}")))
                .ok()?;
        let units = bytes.get(4..)?.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
        Some(char::decode_utf16(units.take_while(|&unit| unit != 0)).flatten().collect())
    }

    /// Whether this boot began with a unified kernel image.
    pub fn booted_uki(&self) -> bool {
        self.efi_text("StubInfo").is_some()
    }

    pub fn has_secure_boot(&self) -> bool {
        fs::read(self.join(SECURE_BOOT)).is_ok_and(|bytes| bytes.last() == Some(&1))
    }

    /// The boot loader that started this boot, if it has left a trace. An installed program proves
    /// little, since a loader's files remain after a change to another loader.
    pub fn booted_by(&self) -> Option<Loader> {
        if self.parameter("BOOT_IMAGE=").is_some() {
            return Some(Loader::Grub);
        }
        let info = self.efi_text("LoaderInfo")?;
        let names = [
            ("systemd-boot", Loader::SystemdBoot),
            ("GRUB", Loader::Grub),
            ("Limine", Loader::Limine),
            ("rEFInd", Loader::Refind),
        ];
        names.into_iter().find(|(name, _)| info.starts_with(name)).map(|(_, loader)| loader)
    }
}

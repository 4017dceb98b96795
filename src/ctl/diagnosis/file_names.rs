//! Names for the files that suggested commands write.

use std::cell::Cell;

use crate::ctl::targets::Item;
use crate::drm::ConnectorName;

#[derive(Default)]
pub(super) struct FileNames {
    last: Cell<usize>,
}

impl FileNames {
    /// `monitor.bin` and `fixed.bin`, numbered so that no file and no earlier command has them.
    pub fn next(&self) -> [String; 2] {
        loop {
            self.last.update(|last| last + 1);
            let names = ["monitor", "fixed"].map(|stem| match self.last.get() {
                1 => format!("{stem}.bin"),
                number => format!("{stem}-{number}.bin"),
            });
            if names.iter().all(|name| std::fs::symlink_metadata(name).is_err()) {
                return names;
            }
        }
    }

    /// The command that applies these flags of the editor: to a connector as an override, and to a
    /// file as a copy.
    pub fn edit(&self, item: &Item, flags: &str) -> String {
        if let Some(connector) = &item.connector {
            return apply_command(connector.name(), flags);
        }
        let [_, fixed] = self.next();
        format!("edidctl edit {} -o {fixed}{flags}", item.as_argument())
    }

    /// The steps that read a connector's DDC bus, and load a repaired copy.
    pub fn load_from_ddc(&self, name: &ConnectorName) -> String {
        let [dump, _] = self.next();
        let apply = apply_command(name, &format!(" {dump} --repair"));
        format!("sudo edidctl dump --i2c {name} -o {dump} && {apply}")
    }
}

/// Most drivers read a built-in panel only as they load, so its override has to be there at boot.
pub(super) fn apply_command(name: &ConnectorName, flags: &str) -> String {
    let flags = if flags.is_empty() { " --repair" } else { flags };
    let lasting = if name.is_builtin() { "--at-boot" } else { "--persist" };
    format!("sudo edidctl override apply {name}{flags} {lasting}")
}

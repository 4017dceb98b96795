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

    /// The command that writes a copy of an EDID with these flags.
    pub fn edit(&self, item: &Item, flags: &str) -> String {
        let [_, fixed] = self.next();
        format!("edidctl edit {} -o {fixed}{flags}", item.as_argument())
    }

    /// The steps that read a connector's DDC bus, and load a repaired copy with these flags.
    pub fn load_from_ddc(&self, name: &ConnectorName, flags: &str) -> String {
        let [dump, fixed] = self.next();
        format!(
            "sudo edidctl dump --i2c {name} -o {dump} && edidctl edit {dump} -o {fixed} \
             && sudo edidctl override apply {name} {fixed} {flags}"
        )
    }
}

//! The programs that build an initramfs.

use std::path::Path;

use super::has_program;

pub struct Generator {
    /// A program that only it has. dracut can stand in for `update-initramfs`.
    program: &'static str,
    pub rebuild: &'static str,
    /// Where `make install` or a package puts our hook for it.
    hooks: &'static [&'static str],
}

/// Parts of dracut can be installed beside the others, so it comes last.
const GENERATORS: [Generator; 3] = [
    Generator {
        program: "mkinitramfs",
        rebuild: "sudo update-initramfs -u -k all",
        hooks: &["/usr/share/initramfs-tools/hooks/edidd", "/etc/initramfs-tools/hooks/edidd"],
    },
    Generator {
        program: "mkinitcpio",
        rebuild: "sudo mkinitcpio -P",
        hooks: &["/etc/mkinitcpio.conf.d/zz-edidd.conf"],
    },
    Generator {
        program: "dracut",
        rebuild: "sudo dracut --force --regenerate-all",
        hooks: &["/usr/lib/dracut/dracut.conf.d/50-edidd.conf", "/etc/dracut.conf.d/50-edidd.conf"],
    },
];

impl Generator {
    pub fn find() -> Option<&'static Self> {
        // Debian's dracut takes the place of this program, and leaves initramfs-tools' library.
        let is_in_charge = |generator: &&Self| {
            has_program(generator.program)
                && (generator.program != "mkinitramfs" || has_program("update-initramfs"))
        };
        GENERATORS.iter().find(is_in_charge)
    }

    pub fn has_hook(&self) -> bool {
        self.hooks.iter().any(|hook| Path::new(hook).exists())
    }
}

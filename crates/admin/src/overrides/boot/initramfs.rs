//! The programs that build an initramfs.

use super::root::Root;

pub struct Generator {
    /// The generator is installed if this program is. `update-initramfs` would not do, because
    /// dracut can provide it too.
    pub program: &'static str,
    pub rebuild: &'static str,
    /// The program that lists the files in an image.
    pub lister: &'static str,
    /// Where `make install` or a package puts our hook for it.
    hooks: &'static [&'static str],
    /// Returns a setting that would keep our file out of the image, with what to do about it.
    pub trap: fn(&Root) -> Option<&'static str>,
}

/// Parts of dracut can be installed beside the other generators, so dracut comes last.
const GENERATORS: [Generator; 3] = [
    Generator {
        program: "mkinitramfs",
        rebuild: "sudo update-initramfs -u -k all",
        lister: "lsinitramfs",
        hooks: &["/usr/share/initramfs-tools/hooks/edidd", "/etc/initramfs-tools/hooks/edidd"],
        trap: |root| {
            root.says("/etc/initramfs-tools/update-initramfs.conf", "update_initramfs=no").then_some(
                "Set update_initramfs=yes in /etc/initramfs-tools/update-initramfs.conf. With the \
                 present setting, update-initramfs builds nothing.",
            )
        },
    },
    Generator {
        program: "mkinitcpio",
        rebuild: "sudo mkinitcpio -P",
        lister: "lsinitcpio",
        hooks: &["/etc/mkinitcpio.conf.d/zz-edidd.conf"],
        trap: |root| {
            let options = ["_config=", "\"-c ", " -c ", "--config"];
            options.iter().any(|option| root.says("/etc/mkinitcpio.d/*.preset", option)).then_some(
                "A preset in /etc/mkinitcpio.d names a configuration file, so mkinitcpio skips \
                 edidd's drop-in. Comment that setting out, or add the EDID file to FILES in that \
                 configuration file.",
            )
        },
    },
    Generator {
        program: "dracut",
        rebuild: "sudo dracut --force --regenerate-all",
        lister: "lsinitrd",
        hooks: &["/usr/lib/dracut/dracut.conf.d/50-edidd.conf", "/etc/dracut.conf.d/50-edidd.conf"],
        trap: |_| None,
    },
];

impl Generator {
    pub fn find(root: &Root) -> Option<&'static Self> {
        // Debian's dracut takes the place of update-initramfs, and leaves initramfs-tools' library.
        let is_in_charge = |generator: &&Self| {
            root.has_program(generator.program)
                && (generator.program != "mkinitramfs" || root.has_program("update-initramfs"))
        };
        GENERATORS.iter().find(is_in_charge)
    }

    pub fn has_hook(&self, root: &Root) -> bool {
        self.hooks.iter().any(|hook| root.exists(hook))
    }
}

//! How each kind of system sets a kernel parameter and rebuilds its initramfs.
//!
//! The rows are read from each tool's source or manual. `docs/overrides.md` says which have been booted.

use super::root::{Loader, Root};

pub struct Setup {
    /// The table in `docs/overrides.md` uses the same names.
    pub name: &'static str,
    /// The loader that this row configures. `None` stands for a tool that serves any loader.
    pub loader: Option<Loader>,
    pub fits: fn(&Root) -> bool,
    /// The files in which the parameter may have a value already.
    pub files: &'static [&'static str],
    pub place: Place,
    /// The commands that carry the new parameter into the loader's entries.
    pub regenerate: &'static [&'static str],
    pub rebuild: Rebuild,
    /// Whether the rebuild is what writes the command line, so that it must follow any change.
    pub rebuild_writes_line: bool,
    pub has_menu: bool,
    pub caution: &'static str,
}

/// Where the parameter goes. In a command or a line, `{ARG}` stands for the whole parameter.
pub enum Place {
    /// The administrator edits the place that this text describes.
    Edit(&'static str),
    /// The administrator puts a line at the end of a file.
    LastLine {
        file: &'static str,
        line: &'static str,
    },
    /// A file of our own, with one line.
    DropIn {
        file: &'static str,
        line: &'static str,
    },
    /// `/etc/kernel/cmdline`, which is the whole command line.
    KernelCmdline,
    /// A drop-in in `/etc/cmdline.d`, which becomes the whole line if there is no other file.
    CmdlineDropIn,
    /// A tool that replaces an older value by itself.
    Tool {
        set: &'static str,
        unset: &'static str,
    },
    /// kernelstub keeps an older value unless it is given exactly that value to delete.
    Kernelstub,
    RpmOstree,
    NixOs,
}

pub enum Rebuild {
    /// The command of whichever generator is installed.
    Generator,
    Command(&'static str),
    /// The second command applies if the generator is dracut.
    OrWithDracut(&'static str, &'static str),
    /// The steps for the `Place` already include the rebuild.
    ByPlace,
    /// No generator on this machine builds the image that boots.
    Unknown,
}

pub const KERNEL_CMDLINE: &str = "/etc/kernel/cmdline";
pub const CMDLINE_DROP_INS: &str = "/etc/cmdline.d/*.conf";
const GRUB: &str = "/etc/default/grub";
const ENTRIES: [&str; 3] = [
    "/boot/loader/entries/*.conf",
    "/efi/loader/entries/*.conf",
    "/boot/efi/loader/entries/*.conf",
];
pub const LIMINE_FILES: [&str; 5] = [
    "/boot/limine.conf",
    "/boot/limine/limine.conf",
    "/boot/EFI/BOOT/limine.conf",
    "/boot/EFI/limine/limine.conf",
    "/efi/limine.conf",
];
const PRESETS: &str = "/etc/mkinitcpio.d/*.preset";
const UPDATE_INITRAMFS: &str = "sudo update-initramfs -u -k all";
/// dracut alone would write the image under a name that Debian's entries do not use.
const DEBIAN_HOOKS: Rebuild =
    Rebuild::OrWithDracut(UPDATE_INITRAMFS, "sudo dpkg-reconfigure linux-image-$(uname -r)");
const SUSE_TOOL: Place = Place::Tool {
    set: "sudo update-bootloader --add-option {ARG}",
    unset: "sudo update-bootloader --del-option drm.edid_firmware",
};
const SIGN_AGAIN: &str = "Under Secure Boot, sign the new image before you reboot.";

/// This is the fallback. It names the parameter and the file, and does not guess a command for the
/// loader.
pub const UNKNOWN: Setup = Setup {
    name: "Anything else",
    loader: None,
    fits: |_| true,
    files: &[GRUB, KERNEL_CMDLINE],
    place: Place::Edit("the kernel's command line in your boot loader"),
    regenerate: &[],
    rebuild: Rebuild::Generator,
    rebuild_writes_line: false,
    has_menu: true,
    caution: "",
};
const PI: Setup = Setup { rebuild: Rebuild::Command(UPDATE_INITRAMFS), has_menu: false, ..UNKNOWN };
const SYSTEMD_BOOT: Setup = Setup {
    loader: Some(Loader::SystemdBoot),
    files: &[KERNEL_CMDLINE],
    place: Place::KernelCmdline,
    rebuild_writes_line: true,
    ..UNKNOWN
};
const LIMINE_TOOL: Setup = Setup {
    loader: Some(Loader::Limine),
    files: &["/etc/limine-entry-tool.d/*.conf", "/etc/default/limine", KERNEL_CMDLINE],
    rebuild: Rebuild::OrWithDracut("sudo limine-mkinitcpio", "sudo limine-update"),
    rebuild_writes_line: true,
    ..UNKNOWN
};
const SDBOOT_MANAGE: Setup = Setup {
    loader: Some(Loader::SystemdBoot),
    files: &["/etc/sdboot-manage.conf", "/etc/sdboot-manage.conf.d/*.conf"],
    regenerate: &["sudo sdboot-manage gen"],
    rebuild: Rebuild::Command("sudo mkinitcpio -P"),
    caution: "Unless its configuration has REMOVE_EXISTING=\"no\", `sdboot-manage gen` deletes every \
              entry that it did not make, including those of other systems.",
    ..UNKNOWN
};
const ARCH_UKI: Setup = Setup {
    files: &[KERNEL_CMDLINE, CMDLINE_DROP_INS],
    rebuild: Rebuild::Command("sudo mkinitcpio -P"),
    rebuild_writes_line: true,
    caution: SIGN_AGAIN,
    ..UNKNOWN
};
const ARCH_GRUB: Setup = Setup {
    loader: Some(Loader::Grub),
    files: &[GRUB],
    place: Place::Edit("GRUB_CMDLINE_LINUX_DEFAULT in /etc/default/grub"),
    regenerate: &["sudo grub-mkconfig -o /boot/grub/grub.cfg"],
    ..UNKNOWN
};

/// The first row that fits counts. Read-only systems come first, then tools that generate another
/// tool's files, and plain loaders last.
pub static SETUPS: &[Setup] = &[
    Setup {
        name: "NixOS",
        fits: |root| root.exists("/etc/NIXOS"),
        files: &[],
        place: Place::NixOs,
        rebuild: Rebuild::Command("sudo nixos-rebuild boot"),
        has_menu: false,
        ..UNKNOWN
    },
    Setup {
        name: "Silverblue, Bazzite and other systems with rpm-ostree",
        fits: |root| root.exists("/run/ostree-booted") && root.has_program("rpm-ostree"),
        files: &[],
        place: Place::RpmOstree,
        rebuild: Rebuild::ByPlace,
        has_menu: false,
        ..UNKNOWN
    },
    Setup {
        name: "bootc without rpm-ostree",
        fits: |root| root.exists("/run/ostree-booted"),
        files: &["/usr/lib/bootc/kargs.d/*.toml"],
        place: Place::Edit("a file in /usr/lib/bootc/kargs.d of your image"),
        rebuild: Rebuild::Unknown,
        has_menu: false,
        caution: "This system needs a new image that has the file in /usr/lib/firmware/edidd-boot and in its initramfs.",
        ..UNKNOWN
    },
    Setup {
        name: "Debian on a Raspberry Pi",
        // This set-up can be recognised only by a comment in config.txt that names the file.
        fits: |root| root.read("/boot/firmware/config.txt").contains("raspi-extra-cmdline"),
        files: &["/etc/default/raspi-extra-cmdline"],
        place: Place::Edit(
            "the one line of /etc/default/raspi-extra-cmdline (create the file if it is missing)",
        ),
        rebuild: DEBIAN_HOOKS,
        ..PI
    },
    Setup {
        name: "Ubuntu 25.10 or later on a Raspberry Pi",
        fits: |root| root.exists("/boot/firmware/current/cmdline.txt"),
        files: &["/boot/firmware/current/cmdline.txt"],
        place: Place::Edit("the one line of /boot/firmware/current/cmdline.txt"),
        ..PI
    },
    Setup {
        name: "Raspberry Pi OS, and older Ubuntu on a Raspberry Pi",
        fits: |root| root.exists("/boot/firmware/cmdline.txt"),
        files: &["/boot/firmware/cmdline.txt"],
        place: Place::Edit("the one line of /boot/firmware/cmdline.txt"),
        ..PI
    },
    Setup {
        name: "Raspberry Pi OS 11 or earlier",
        fits: |root| root.says("/boot/cmdline.txt", "root="),
        files: &["/boot/cmdline.txt"],
        place: Place::Edit("the one line of /boot/cmdline.txt"),
        ..PI
    },
    Setup {
        name: "openSUSE with GRUB",
        fits: |root| suse_loader_is(root, ["grub2", "grub2-efi"]),
        files: &[GRUB],
        place: SUSE_TOOL,
        regenerate: &["sudo update-bootloader --config"],
        rebuild: Rebuild::Command("sudo dracut --force --regenerate-all"),
        ..UNKNOWN
    },
    Setup {
        name: "openSUSE with sdbootutil",
        fits: |root| suse_loader_is(root, ["systemd-boot", "grub2-bls"]),
        files: &[KERNEL_CMDLINE],
        place: SUSE_TOOL,
        regenerate: &["sudo sdbootutil update-all-entries"],
        rebuild: Rebuild::Command("sudo sdbootutil mkinitrd"),
        ..UNKNOWN
    },
    Setup {
        name: "Pop!_OS",
        fits: |root| {
            root.exists("/etc/kernelstub/configuration") && root.exists("/sys/firmware/efi")
        },
        files: &["/etc/kernelstub/configuration"],
        place: Place::Kernelstub,
        rebuild: Rebuild::Command(UPDATE_INITRAMFS),
        rebuild_writes_line: false,
        ..SYSTEMD_BOOT
    },
    Setup {
        name: "CachyOS and Omarchy with Limine",
        fits: |root| {
            root.has_program("limine-mkinitcpio")
                && root.says("/etc/default/limine", "KERNEL_CMDLINE[default]")
        },
        place: Place::LastLine {
            file: "/etc/default/limine",
            line: "KERNEL_CMDLINE[default]+=\" {ARG}\"",
        },
        ..LIMINE_TOOL
    },
    // Once any of Limine's files sets that key, /etc/kernel/cmdline is ignored.
    Setup {
        name: "Limine's tool with its command line in a drop-in",
        fits: |root| {
            let files = [
                "/etc/limine-entry-tool.conf",
                "/etc/limine-entry-tool.d/*.conf",
                "/etc/default/limine",
            ];
            root.has_program("limine-mkinitcpio")
                && files.iter().any(|file| root.says(file, "KERNEL_CMDLINE["))
        },
        place: Place::Edit("KERNEL_CMDLINE, in the file of limine-entry-tool that sets it"),
        ..LIMINE_TOOL
    },
    Setup {
        name: "Limine's tool with /etc/kernel/cmdline",
        fits: |root| root.has_program("limine-mkinitcpio"),
        place: Place::KernelCmdline,
        ..LIMINE_TOOL
    },
    Setup {
        name: "CachyOS with systemd-boot",
        fits: |root| has_sdboot_manage(root) && root.exists("/etc/sdboot-manage.conf.d"),
        place: Place::DropIn {
            file: "/etc/sdboot-manage.conf.d/zz-edidd.conf",
            line: "LINUX_OPTIONS+=\" {ARG}\"",
        },
        ..SDBOOT_MANAGE
    },
    Setup {
        name: "CachyOS with systemd-boot, before June 2024",
        fits: has_sdboot_manage,
        place: Place::Edit("LINUX_OPTIONS in /etc/sdboot-manage.conf"),
        ..SDBOOT_MANAGE
    },
    Setup {
        name: "EndeavourOS with systemd-boot",
        fits: |root| root.has_program("reinstall-kernels"),
        rebuild: Rebuild::Command("sudo reinstall-kernels"),
        ..SYSTEMD_BOOT
    },
    Setup {
        name: "Arch with a UKI whose preset names a command line",
        fits: |root| {
            has_arch_uki(root)
                && (root.says(PRESETS, "--cmdline") || root.says(PRESETS, "_cmdline="))
        },
        place: Place::Edit(
            "the file that your preset in /etc/mkinitcpio.d names as its command line",
        ),
        ..ARCH_UKI
    },
    Setup { name: "Arch with a UKI", fits: has_arch_uki, place: Place::CmdlineDropIn, ..ARCH_UKI },
    Setup {
        name: "Debian with systemd-boot",
        fits: |root| {
            booted_systemd_boot(root) && root.exists("/etc/initramfs/post-update.d/systemd-boot")
        },
        rebuild: DEBIAN_HOOKS,
        ..SYSTEMD_BOOT
    },
    Setup {
        name: "rEFInd",
        loader: Some(Loader::Refind),
        fits: |root| root.exists("/boot/refind_linux.conf") && !root.booted_uki(),
        files: &["/boot/refind_linux.conf"],
        place: Place::Edit(
            "the second pair of quotes of the first entry in /boot/refind_linux.conf",
        ),
        ..UNKNOWN
    },
    Setup {
        name: "Other systems with kernel-install",
        fits: |root| booted_systemd_boot(root) && entry_is_from_kernel_install(root),
        rebuild: Rebuild::Command("sudo kernel-install add-all"),
        caution: "`kernel-install add-all` needs systemd 255 or later.",
        ..SYSTEMD_BOOT
    },
    Setup {
        name: "systemd-boot with entries written by hand",
        loader: Some(Loader::SystemdBoot),
        fits: |root| booted_systemd_boot(root) && !root.booted_uki(),
        files: &ENTRIES,
        place: Place::Edit(
            "the `options` line of your entry in loader/entries, under the path that `bootctl -x` prints",
        ),
        ..UNKNOWN
    },
    Setup {
        name: "Fedora and RHEL",
        loader: Some(Loader::Grub),
        fits: |root| root.has_program("grubby") && root.exists("/boot/loader/entries"),
        files: &[GRUB, KERNEL_CMDLINE, ENTRIES[0]],
        place: Place::Tool {
            set: "sudo grubby --update-kernel=ALL --args={ARG}",
            unset: "sudo grubby --update-kernel=ALL --remove-args=drm.edid_firmware",
        },
        rebuild: Rebuild::Command("sudo dracut --force --regenerate-all"),
        ..UNKNOWN
    },
    Setup {
        name: "Debian and Ubuntu with GRUB",
        fits: |root| {
            booted_grub(root)
                && root.has_program("update-grub")
                && root.exists("/etc/debian_version")
        },
        files: &[GRUB, "/etc/default/grub.d/*.cfg"],
        // The file sorts last, since the last value wins. The recovery entry does not get this
        // variable, and so remains a way back.
        place: Place::DropIn {
            file: "/etc/default/grub.d/zz-edidd.cfg",
            line: "GRUB_CMDLINE_LINUX_DEFAULT=\"$GRUB_CMDLINE_LINUX_DEFAULT {ARG}\"",
        },
        regenerate: &["sudo update-grub"],
        ..ARCH_GRUB
    },
    Setup {
        name: "EndeavourOS with GRUB",
        fits: |root| booted_grub(root) && root.has_program("dracut-rebuild"),
        rebuild: Rebuild::Command("sudo dracut-rebuild"),
        ..ARCH_GRUB
    },
    Setup {
        name: "Arch with GRUB",
        fits: |root| booted_grub(root) && root.exists(GRUB) && root.exists("/boot/grub/grub.cfg"),
        ..ARCH_GRUB
    },
    Setup {
        name: "Limine configured by hand",
        loader: Some(Loader::Limine),
        fits: |root| LIMINE_FILES.iter().any(|file| root.exists(file)),
        files: &LIMINE_FILES,
        place: Place::Edit("the `cmdline:` line of your entry in limine.conf"),
        caution: "If a hash of limine.conf is enrolled, or the entry has a hash of the initramfs, renew \
                  it before you reboot. Limine refuses to boot otherwise.",
        ..UNKNOWN
    },
];

impl Setup {
    pub fn find(root: &Root) -> &'static Self {
        let booted = root.booted_by();
        let may_have_booted =
            |setup: &&Self| setup.loader.zip(booted).is_none_or(|(own, booted)| own == booted);
        let mut fitting = SETUPS.iter().filter(may_have_booted).filter(|setup| (setup.fits)(root));
        let first = fitting.next().unwrap_or(&UNKNOWN);
        // The files of two loaders are there, and this boot does not tell us which is in use.
        let is_unclear = first.loader.is_some()
            && fitting.any(|other| other.loader.is_some_and(|it| Some(it) != first.loader));
        if is_unclear { &UNKNOWN } else { first }
    }
}

fn booted_grub(root: &Root) -> bool {
    root.booted_by() == Some(Loader::Grub)
}

fn booted_systemd_boot(root: &Root) -> bool {
    root.booted_by() == Some(Loader::SystemdBoot)
}

fn has_sdboot_manage(root: &Root) -> bool {
    booted_systemd_boot(root) && root.has_program("sdboot-manage")
}

fn has_arch_uki(root: &Root) -> bool {
    root.booted_uki() && !booted_grub(root) && root.says(PRESETS, "_uki=")
}

fn suse_loader_is(root: &Root, types: [&str; 2]) -> bool {
    let lines = root.lines("/etc/sysconfig/bootloader");
    let mut values = lines.iter().filter_map(|line| line.strip_prefix("LOADER_TYPE="));
    values.any(|value| types.contains(&value.trim_matches(['"', '\''])))
}

fn entry_is_from_kernel_install(root: &Root) -> bool {
    let entry = root.efi_text("LoaderEntrySelected").unwrap_or_default();
    let tokens = ["/etc/kernel/entry-token", "/etc/machine-id"].map(|file| root.read(file));
    tokens
        .iter()
        .map(|token| token.trim())
        .any(|token| !token.is_empty() && entry.starts_with(token))
}

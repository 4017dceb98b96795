//! A small directory tree for each row of the table of set-ups.

use std::fs;

use tempfile::TempDir;

use super::setups::{SETUPS, Setup, UNKNOWN};
use super::{AtBoot, Root, installed, steps};

const ARG: &str = "drm.edid_firmware=eDP-1:edidd-boot/eDP-1.bin";
const EFI: &str = "sys/firmware/efi/efivars";
const SYSTEMD: &str = "4a67b082-0a4c-41cf-b6c7-440b29bb8c4f";
const SYSTEMD_BOOT: &str = "LoaderInfo: systemd-boot 257";
const UKI: &str = "StubInfo: systemd-stub 257";
const UKI_PRESET: &str = "/etc/mkinitcpio.d/linux.preset: default_uki=\"/efi/EFI/Linux/arch.efi\"";

/// An entry is a program, a `/path`, a `/path: contents`, or an `EfiVariable: text`.
fn tree(entries: &[&str]) -> (TempDir, Root) {
    let folder = tempfile::tempdir().unwrap();
    for entry in entries {
        let (name, text) = entry.split_once(": ").unwrap_or((entry, ""));
        let (path, bytes) = match name.strip_prefix('/') {
            Some(path) => (path.to_owned(), text.as_bytes().to_vec()),
            None if text.is_empty() => (format!("usr/bin/{name}"), Vec::new()),
            None => {
                let units = [6, 0].into_iter().chain(text.encode_utf16()).chain([0]);
                (format!("{EFI}/{name}-{SYSTEMD}"), units.flat_map(u16::to_le_bytes).collect())
            }
        };
        let path = folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    let root = Root::at(folder.path());
    (folder, root)
}

/// The steps after installing an override for eDP-1, and after deleting it.
fn printed(entries: &[&str]) -> [String; 2] {
    let (_folder, without) = tree(entries);
    let file = format!("{}/edidd-boot/eDP-1.bin", installed::firmware_folder(&without));
    let (_folder, with) = tree(&[entries, &[&file]].concat());
    [steps::after_install(&with, &AtBoot::all(&with)[0]), steps::after_delete(&without)].map(
        |steps| {
            let lines = steps.iter().flat_map(|step| {
                let commands = step.commands.iter().map(|command| format!("$ {command}"));
                [step.text.clone()].into_iter().chain(step.parameter.clone()).chain(commands)
            });
            lines.map(|line| line.replace(ARG, "ARG") + "\n").collect()
        },
    )
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        let found = rest.split_once(&part.replace('¶', "\n"));
        rest = found.unwrap_or_else(|| panic!("no `{part}` at its place in:\n{text}")).1;
    }
}

#[test]
fn each_set_up_is_recognised_and_gets_its_own_steps() {
    let rows = include_str!("trees.txt").split("\n\n").skip(1).map(|it| Vec::from_iter(it.lines()));
    let names = SETUPS.iter().chain([&UNKNOWN]).map(|setup| setup.name);
    assert!(names.eq(rows.clone().map(|row| row[0])), "each set-up needs a tree");
    for row in rows {
        let items = |line: usize| Vec::from_iter(row[line].split_once(": ").unwrap().1.split("; "));
        assert_eq!(Setup::find(&tree(&items(1)).1).name, row[0]);
        let [install, remove] = printed(&items(1));
        assert_in_order(&install, &items(2));
        assert_in_order(&remove, &items(3));
    }
}

#[test]
fn no_command_is_guessed_when_the_boot_does_not_tell_two_loaders_apart() {
    let both = ["/boot/refind_linux.conf", "/boot/limine.conf"];
    assert_eq!(Setup::find(&tree(&both).1).name, UNKNOWN.name);
    assert!(!printed(&both).concat().contains("$ "));
    let told = [&both[..], &["LoaderInfo: Limine 9.0"]].concat();
    assert_eq!(Setup::find(&tree(&told).1).name, "Limine configured by hand");
}

#[test]
fn there_is_no_trial_for_a_sealed_image_or_a_menu_without_an_editor() {
    let secure_boot =
        "/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c: \x01";
    let [sealed, _] =
        printed(&[UKI, UKI_PRESET, SYSTEMD_BOOT, secure_boot, "/etc/cmdline.d/root.conf: rw"]);
    assert_in_order(&sealed, &["Copy the working image", "zz-edidd.conf", "$ sudo mkinitcpio -P"]);
    assert!(
        !sealed.contains("Try the override") && !sealed.contains("/etc/kernel/cmdline"),
        "{sealed}"
    );
    let [locked, _] = printed(&[SYSTEMD_BOOT, "/boot/loader/loader.conf: editor   no"]);
    assert!(!locked.contains("Try the override"), "{locked}");
}

#[test]
fn a_setting_that_would_defeat_the_steps_is_named() {
    let says = |entries: &[&str], phrase: &str| printed(entries)[0].contains(phrase);
    let preset = "/etc/mkinitcpio.d/linux.preset: ALL_config=\"/etc/mkinitcpio.conf\"";
    assert!(says(&["mkinitcpio", preset], "skips edidd's drop-in"));
    assert!(!says(&["mkinitcpio", &preset.replace("ALL", "#ALL")], "skips"));
    let off = "/etc/initramfs-tools/update-initramfs.conf: update_initramfs=no";
    assert!(says(&["mkinitramfs", "update-initramfs", off], "builds nothing"));
    assert!(says(&["/etc/crypttab: root UUID=1 none tpm2-device=auto"], "recovery key"));
}

#[test]
fn on_ostree_a_search_path_and_a_value_that_are_set_already_are_used() {
    let line =
        "/proc/cmdline: firmware_class.path=/usr/local/lib/firmware drm.edid_firmware=DP-9:a.bin";
    let [install, remove] = printed(&["/run/ostree-booted", "rpm-ostree", line]);
    let item = "install_items+=\" /usr/local/lib/firmware/edidd-boot/eDP-1.bin \"";
    assert_in_order(
        &install,
        &["kargs --replace='ARG,DP-9:a.bin'\n", item, "rpm-ostree initramfs --enable"],
    );
    assert!(!remove.contains("firmware_class.path"), "{remove}");
}

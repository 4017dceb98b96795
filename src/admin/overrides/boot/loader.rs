//! Where this machine's kernel parameters are set. These files are only ever read.

use std::fs;
use std::path::{Path, PathBuf};

use super::steps::Step;
use super::{KEY, has_program};
use crate::text::quoted;

const GRUB: &str = "/etc/default/grub";
/// It sorts last, since the last value on the command line wins.
const GRUB_DROP_IN: &str = "/etc/default/grub.d/zz-edidd.cfg";
const KERNEL_CMDLINE: &str = "/etc/kernel/cmdline";
const RASPBERRY_PI: [&str; 2] = ["/boot/firmware/cmdline.txt", "/boot/cmdline.txt"];

#[derive(Clone, Copy)]
pub enum Loader {
    /// As in Debian and Ubuntu.
    GrubWithDropIns,
    /// As in Fedora.
    Grubby,
    Grub,
    /// systemd-boot, or a unified kernel image.
    KernelCmdline,
    RaspberryPi(&'static str),
    Unknown,
}

impl Loader {
    pub fn find() -> Self {
        let exists = |path: &str| Path::new(path).exists();
        match RASPBERRY_PI.into_iter().find(|path| exists(path)) {
            Some(path) => Self::RaspberryPi(path),
            None if has_program("grubby") => Self::Grubby,
            None if has_program("update-grub") && exists("/etc/debian_version") => {
                Self::GrubWithDropIns
            }
            None if exists(KERNEL_CMDLINE) => Self::KernelCmdline,
            None if exists(GRUB) => Self::Grub,
            None => Self::Unknown,
        }
    }

    /// How to change the kernel's command line for one boot, if there is a menu.
    pub fn menu(self) -> Option<&'static str> {
        match self {
            Self::GrubWithDropIns | Self::Grubby | Self::Grub => Some(
                "Reboot, and in GRUB's menu (Shift or Esc shows it) press e. Add this at the end \
                 of the line that starts with `linux`, and press Ctrl-X:",
            ),
            Self::KernelCmdline | Self::Unknown => Some(
                "Reboot, and in the boot menu (Space shows systemd-boot's) press e. Add this at \
                 the end of the line, and press Enter:",
            ),
            Self::RaspberryPi(_) => None,
        }
    }

    /// The step that gives every boot this value of the parameter, or none if it is empty.
    pub fn set(self, lead: &str, value: &str) -> Step {
        let parameter = format!("{KEY}{value}");
        let by_hand = |place: &str, then: &[&str]| {
            let text = match value {
                "" => format!("{lead} take {KEY}… out of {place}."),
                _ => format!("{lead} put {parameter} into {place}, in place of any {KEY}… there."),
            };
            Step::new(text, then)
        };
        let run = |commands: &[&str]| Step::new(lead, commands);
        match self {
            Self::GrubWithDropIns if !value.contains(super::FOLDER) => {
                run(&[&format!("sudo rm -f {GRUB_DROP_IN}"), "sudo update-grub"])
            }
            Self::GrubWithDropIns => {
                // The recovery entry gets no such value, and so stays a way back.
                let line = format!(
                    "GRUB_CMDLINE_LINUX_DEFAULT=\"$GRUB_CMDLINE_LINUX_DEFAULT {parameter}\""
                );
                run(&[
                    "sudo mkdir -p /etc/default/grub.d",
                    &format!("echo {} | sudo tee {GRUB_DROP_IN}", quoted(&line)),
                    "sudo update-grub",
                ])
            }
            Self::Grubby if value.is_empty() => {
                run(&["sudo grubby --update-kernel=ALL --remove-args=drm.edid_firmware"])
            }
            Self::Grubby => {
                run(&[&format!("sudo grubby --update-kernel=ALL --args={}", quoted(&parameter))])
            }
            Self::Grub => by_hand(
                &format!("GRUB_CMDLINE_LINUX_DEFAULT in {GRUB}"),
                &["sudo grub-mkconfig -o /boot/grub/grub.cfg"],
            ),
            Self::KernelCmdline => by_hand(
                &format!("the one line of {KERNEL_CMDLINE}"),
                &["sudo kernel-install add-all"],
            ),
            Self::RaspberryPi(path) => by_hand(&format!("the one line of {path}"), &[]),
            Self::Unknown => by_hand("the kernel's command line in your boot loader", &[]),
        }
    }
}

/// The values of the parameter in the boot loaders' files, which this boot may not have.
pub fn configured() -> Vec<String> {
    let drop_ins = fs::read_dir("/etc/default/grub.d").into_iter().flatten().flatten();
    let mut files: Vec<_> = drop_ins.map(|file| file.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "cfg"));
    files.sort();
    let others = [GRUB, KERNEL_CMDLINE].into_iter().chain(RASPBERRY_PI).map(PathBuf::from);
    let text: String = others
        .chain(files)
        .filter_map(|file| Some(fs::read_to_string(file).ok()? + "\n"))
        .collect();
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let words = lines.flat_map(|line| line.split([' ', '\t', '"', '\'']));
    words.filter_map(|word| Some(word.split_once(KEY)?.1.to_owned())).collect()
}

//! The steps that the administrator must still take on this machine after we have installed or
//! deleted a file.

use edidd_state::text::quoted;
use serde::Serialize;

use super::initramfs::Generator;
use super::installed::{self, AtBoot, FOLDER, KEY, WRITABLE_FIRMWARE};
use super::root::{Loader, Root};
use super::setups::{
    CMDLINE_DROP_INS, KERNEL_CMDLINE, LIMINE_FILES, Place, Rebuild, Setup, UNKNOWN,
};

#[derive(Serialize)]
pub struct Step {
    pub text: String,
    /// This is to be typed into the boot menu.
    pub parameter: Option<String>,
    /// These are to be run in a shell.
    pub commands: Vec<String>,
}

impl Step {
    fn new(text: impl Into<String>, commands: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let commands = commands.into_iter().map(Into::into).collect();
        Self { text: text.into(), parameter: None, commands }
    }

    fn say(text: impl Into<String>) -> Self {
        Self::new(text, [""; 0])
    }
}

/// A machine, and the value that its parameter should get.
struct Case<'a> {
    root: &'a Root,
    setup: &'static Setup,
    generator: Option<&'static Generator>,
    /// The values that the boot loader's files have now.
    configured: Vec<String>,
    value: String,
}

/// The name of the set-up whose steps this machine gets, unless that is unclear.
pub fn setup_name(root: &Root) -> Option<&'static str> {
    Some(Setup::find(root).name).filter(|name| *name != UNKNOWN.name)
}

pub fn after_install(root: &Root, installed: &AtBoot) -> Vec<Step> {
    let case = Case::of(root);
    let mut steps: Vec<_> = case.preparations(installed).into_iter().flatten().collect();
    let menu = case.menu();
    let in_menu = |lead: &str, value: &str| {
        Some(Step {
            parameter: Some(format!("{KEY}{value}")),
            ..Step::say(format!("{lead} {}", menu?))
        })
    };
    if installed.is_in_boot_of(root) {
        steps.extend(case.set("This boot has the parameter. If it is not permanent yet"));
        steps.extend(case.rebuild(true));
        steps
            .extend(in_menu("If the screen then stays black, boot once without the override.", ""));
    } else if menu.is_some() {
        steps.extend(case.rebuild(true));
        steps.extend(in_menu("Try the override for one boot.", &case.value));
        steps.extend(case.set("If the picture is right, make the parameter permanent"));
        steps.extend(case.rebuild(false).filter(|_| case.setup.rebuild_writes_line));
    } else {
        steps.extend(case.set("Set the kernel parameter"));
        steps.extend(case.rebuild(true));
    }
    let way_back = match case.setup.place {
        _ if menu.is_some() => "",
        Place::NixOs | Place::RpmOstree => {
            " If the screen stays black, choose the previous entry in the boot menu."
        }
        _ if case.setup.has_menu => "",
        _ => " If the screen stays black, take the parameter out again on another computer.",
    };
    steps.push(Step::say(format!("After the next reboot, `edidctl override list` shows whether the override is active.{way_back}")));
    steps
}

pub fn after_delete(root: &Root) -> Vec<Step> {
    let case = Case::of(root);
    let mut steps = case.set("If you made the kernel parameter permanent, take the file out of it");
    steps.extend(case.rebuild(false));
    steps.push(Step::say("Reboot. Until then, the driver may keep the override."));
    steps
}

impl<'a> Case<'a> {
    fn of(root: &'a Root) -> Self {
        let setup = Setup::find(root);
        let configured = installed::values_in(root, setup.files);
        let values: Vec<_> = configured.iter().cloned().chain(root.parameter(KEY)).collect();
        let value = installed::value(root, &values);
        Self { root, setup, generator: Generator::find(root), configured, value }
    }

    /// The cautions, and the steps that must come before any other.
    fn preparations(&self, installed: &AtBoot) -> [Option<Step>; 6] {
        let (root, path) = (self.root, installed.path().display().to_string());
        let uses_hook = !matches!(self.setup.place, Place::NixOs | Place::RpmOstree)
            && !matches!(self.setup.rebuild, Rebuild::Unknown);
        let lacks_hook = uses_hook && !self.generator.is_some_and(|it| it.has_hook(root));
        let lacks_line = !root.exists(KERNEL_CMDLINE)
            && match self.setup.place {
                Place::KernelCmdline => true,
                Place::CmdlineDropIn => root.lines(CMDLINE_DROP_INS).is_empty(),
                _ => false,
            };
        // A file with nothing but our parameter would leave the kernel without `root=`.
        let fill = match root.exists("/usr/lib/kernel/cmdline") {
            true => format!("sudo cp /usr/lib/kernel/cmdline {KERNEL_CMDLINE}"),
            false => format!(
                r"sed -E 's/(^| )(BOOT_IMAGE|initrd|drm\.edid_firmware)=[^ ]*//g' /proc/cmdline | sudo tee {KERNEL_CMDLINE}"
            ),
        };
        [
            (!self.setup.caution.is_empty()).then(|| Step::say(self.setup.caution)),
            root.says("/etc/crypttab", "tpm2").then(|| {
                Step::say("Have your disk's recovery key at hand. The TPM may refuse to unlock the disk after these changes.")
            }),
            self.is_sealed().then(|| {
                Step::say(
                    "Under Secure Boot, this kernel image ignores changes in the boot menu, so you cannot try the \
                     override for one boot. Copy the working image to another name in EFI/Linux, as a way back.",
                )
            }),
            lacks_line.then(|| {
                Step::new(format!("Create {KERNEL_CMDLINE} from the present command line:"), ["sudo mkdir -p /etc/kernel".to_owned(), fill])
            }),
            self.generator.filter(|_| uses_hook).and_then(|it| (it.trap)(root)).map(Step::say),
            lacks_hook.then(|| {
                Step::say(format!("If the driver loads from an initramfs, add {path} to it. edidd has no hook installed that would do so."))
            }),
        ]
    }

    /// Under Secure Boot, a unified kernel image ignores the command line that the loader gives it.
    fn is_sealed(&self) -> bool {
        self.root.booted_uki() && self.root.has_secure_boot()
    }

    /// How to change the kernel's command line for one boot, if that is possible.
    fn menu(&self) -> Option<&'static str> {
        let root = self.root;
        let is_off = |line: &String| {
            matches!(
                line.split_whitespace().collect::<Vec<_>>()[..],
                ["editor" | "editor_enabled:", "no" | "false" | "0"]
            )
        };
        let settings =
            ["/boot/loader/loader.conf", "/efi/loader/loader.conf", "/boot/efi/loader/loader.conf"];
        let has_no_editor =
            settings.iter().chain(&LIMINE_FILES).any(|file| root.lines(file).iter().any(is_off));
        Some(match root.booted_by().or(self.setup.loader) {
            _ if !self.setup.has_menu || self.is_sealed() => return None,
            Some(Loader::Grub) => {
                "Reboot, and in GRUB's menu (Shift or Esc shows it) press e. Add this at the end of the line that starts with `linux`, and press Ctrl-X:"
            }
            Some(Loader::SystemdBoot | Loader::Limine) if has_no_editor => return None,
            Some(Loader::SystemdBoot) => {
                "Reboot, hold Space for systemd-boot's menu, and press e. Add this at the end of the line, and press Enter:"
            }
            Some(Loader::Limine) => {
                "Reboot, and in Limine's menu press e. Add this at the end of the `cmdline` line, and press F10:"
            }
            Some(Loader::Refind) => {
                "Reboot, and in rEFInd's menu press F2 twice. Add this at the end of the line, and press Enter:"
            }
            None => {
                "Reboot, and if your boot loader lets you edit the kernel's command line, add this to it:"
            }
        })
    }

    /// The steps that give every boot the new value, or take the parameter away if that is empty.
    fn set(&self, lead: &str) -> Vec<Step> {
        let (value, has_ours) = (&self.value, self.value.contains(FOLDER));
        let parameter = format!("{KEY}{value}");
        let regenerate = || self.setup.regenerate.iter().map(|&command| command.to_owned());
        let run = |commands: Vec<String>| {
            Step::new(format!("{lead}:"), commands.into_iter().chain(regenerate()))
        };
        let by_hand = |what: String| Step::new(format!("{lead}: {what}"), regenerate());
        let edit = |place: &str| match value.is_empty() {
            true => by_hand(format!("delete {KEY}… from {place}.")),
            false => by_hand(format!(
                "add {parameter} to {place}, in place of any {KEY}… that is there."
            )),
        };
        let drop_in = |file: &str, line: &str| match has_ours {
            true => run(vec![
                format!("sudo mkdir -p {}", file.rsplit_once('/').unwrap_or_default().0),
                format!("echo {} | sudo tee {file}", quoted(&line.replace("{ARG}", &parameter))),
            ]),
            false => run(vec![format!("sudo rm -f {file}")]),
        };
        vec![match self.setup.place {
            Place::Edit(place) => edit(place),
            Place::KernelCmdline => edit(&format!("the one line of {KERNEL_CMDLINE}")),
            Place::DropIn { file, line } => drop_in(file, line),
            Place::CmdlineDropIn => drop_in("/etc/cmdline.d/zz-edidd.conf", "{ARG}"),
            Place::LastLine { file, line } if has_ours => by_hand(format!(
                "add the line {} at the end of {file}, in place of any line that names {FOLDER}.",
                line.replace("{ARG}", &parameter)
            )),
            Place::LastLine { file, .. } => {
                by_hand(format!("delete the line that names {FOLDER} from {file}."))
            }
            Place::Tool { unset, .. } if value.is_empty() => run(vec![unset.into()]),
            Place::Tool { set, .. } => run(vec![set.replace("{ARG}", &quoted(&parameter))]),
            Place::Kernelstub => {
                let command = |verb: &str, value: &String| {
                    format!("sudo kernelstub --{verb}-options {}", quoted(&format!("{KEY}{value}")))
                };
                let deletions = self.configured.iter().map(|old| command("delete", old));
                run(deletions.chain((!value.is_empty()).then(|| command("add", value))).collect())
            }
            Place::RpmOstree => return self.set_with_rpm_ostree(lead),
            Place::NixOs => self.set_on_nixos(),
        }]
    }

    fn set_with_rpm_ostree(&self, lead: &str) -> Vec<Step> {
        let (firmware, has_ours) =
            (installed::firmware_folder(self.root), self.value.contains(FOLDER));
        let (parameter, folder) =
            (quoted(&format!("{KEY}{}", self.value)), quoted(&format!("{firmware}/{FOLDER}")));
        let mut kargs = match (self.value.is_empty(), self.root.parameter(KEY).is_some()) {
            (true, _) => "sudo rpm-ostree kargs --delete=drm.edid_firmware".to_owned(),
            // `--append-if-missing` compares the whole word, and would leave the old value too.
            (false, true) => format!("sudo rpm-ostree kargs --replace={parameter}"),
            (false, false) => format!("sudo rpm-ostree kargs --append-if-missing={parameter}"),
        };
        if has_ours && installed::search_path(self.root).is_none() {
            kargs += &format!(" --append-if-missing=firmware_class.path={WRITABLE_FIRMWARE}");
        }
        let mut steps = vec![Step::new(format!("{lead}:"), [kargs])];
        const DRACUT: &str = "/etc/dracut.conf.d/zz-edidd.conf";
        let rmdir = format!("sudo rmdir {folder}");
        // `initramfs-etc` takes only paths in /etc.
        steps.push(match (firmware.starts_with("/etc/"), has_ours) {
            (true, true) => Step::new(
                "Put the folder into the initramfs:",
                [format!("sudo rpm-ostree initramfs-etc --track={folder} --force-sync")],
            ),
            (true, false) => Step::new(
                "Take the folder out of the initramfs, and only then delete it:",
                [format!("sudo rpm-ostree initramfs-etc --untrack={folder}"), rmdir],
            ),
            (false, true) => {
                let paths: Vec<_> = AtBoot::all(self.root).iter().map(|it| it.path().display().to_string()).collect();
                let line = quoted(&format!("install_items+=\" {} \"", paths.join(" ")));
                Step::new(
                    "Put the file into the initramfs, which dracut will then rebuild at every upgrade:",
                    [format!("echo {line} | sudo tee {DRACUT}"), "sudo rpm-ostree initramfs --enable".into()],
                )
            }
            (false, false) => Step::new(
                "Take the file out of the initramfs. If nothing else needs a local initramfs, also run \
                 `sudo rpm-ostree initramfs --disable`:",
                [format!("sudo rm -f {DRACUT}"), rmdir],
            ),
        });
        if !has_ours && firmware == WRITABLE_FIRMWARE {
            steps.push(Step::say(
                "If you set firmware_class.path only for this override, also run \
                 `sudo rpm-ostree kargs --delete=firmware_class.path`.",
            ));
        }
        steps
    }

    fn set_on_nixos(&self) -> Step {
        let describe = |one: &AtBoot| {
            let (file, connector) = (one.file_on_nixos(), &one.connector);
            format!(
                "Give hardware.display.edid.packages a package that holds {} as lib/firmware/{file}. Set \
                 hardware.display.outputs.\"{connector}\".edid to \"{}\", and add \"{file}\" to \
                 boot.initrd.extraFirmwarePaths.",
                one.path().display(),
                file.trim_start_matches("edid/"),
            )
        };
        let mut sentences: Vec<_> = AtBoot::all(self.root).iter().map(describe).collect();
        sentences
            .push("Delete the settings for any edidd file that is no longer installed.".into());
        Step::say(format!("Edit your NixOS configuration. {}", sentences.join(" ")))
    }

    /// With `is_adding`, the step also says how to check that the new image has our file.
    fn rebuild(&self, is_adding: bool) -> Option<Step> {
        let uses_dracut = self.generator.is_some_and(|generator| generator.program == "dracut");
        let command = match self.setup.rebuild {
            Rebuild::ByPlace | Rebuild::Unknown => return None,
            Rebuild::Generator => self.generator.map(|generator| generator.rebuild),
            Rebuild::OrWithDracut(_, command) if uses_dracut => Some(command),
            Rebuild::Command(command) | Rebuild::OrWithDracut(command, _) => Some(command),
        };
        let text = match self.generator.filter(|_| is_adding) {
            _ if command.is_none() => "Rebuild the initramfs, if there is one.".into(),
            Some(Generator { lister, .. }) => {
                format!("Rebuild the initramfs. `{lister}` should then list {FOLDER} in it:")
            }
            None if self.setup.rebuild_writes_line => {
                "Rebuild the initramfs and the boot entries:".into()
            }
            None => "Rebuild the initramfs:".into(),
        };
        Some(Step::new(text, command))
    }
}

//! What is left for the administrator to do, on this machine, once a file is installed or deleted.

use serde::Serialize;

use super::initramfs::Generator;
use super::loader::{self, Loader};
use super::{AtBoot, FOLDER, KEY, booted_with};
use crate::drm::EdidFirmware;

#[derive(Serialize)]
pub struct Step {
    pub text: String,
    /// To type into the boot menu.
    pub parameter: Option<String>,
    /// To run in a shell.
    pub commands: Vec<String>,
}

impl Step {
    pub(super) fn new(text: impl Into<String>, commands: &[&str]) -> Self {
        let commands = commands.iter().map(|&command| command.to_owned()).collect();
        Self { text: text.into(), parameter: None, commands }
    }
}

pub fn after_install(installed: &AtBoot) -> Vec<Step> {
    let (loader, value) = (Loader::find(), value());
    let in_menu = |lead: &str, value: &str| {
        let parameter = Some(format!("{KEY}{value}"));
        Some(Step { parameter, ..Step::new(format!("{lead} {}", loader.menu()?), &[]) })
    };
    let mut steps = vec![rebuild(Some(installed))];
    if installed.is_in_this_boot() {
        steps.push(loader.set("This boot has the parameter. If it does not last yet:", &value));
        steps.extend(in_menu("If the screen then stays black, boot once without it.", ""));
    } else {
        steps.extend(in_menu("Try it for one boot.", &value));
        let lead = match loader.menu() {
            Some(_) => "If the picture is right, make it last:",
            None => "Then reboot. If the screen stays black, undo this on another computer:",
        };
        steps.push(loader.set(lead, &value));
    }
    steps
}

pub fn after_delete() -> Vec<Step> {
    let lead = "If you made the kernel parameter last, take the file out of it:";
    let reboot = Step::new("Reboot. Until then, the driver may keep the override.", &[]);
    vec![Loader::find().set(lead, &value()), rebuild(None), reboot]
}

fn rebuild(installed: Option<&AtBoot>) -> Step {
    let generator = Generator::find();
    let commands: Vec<_> = generator.iter().map(|generator| generator.rebuild).collect();
    match installed.filter(|_| !generator.is_some_and(Generator::has_hook)) {
        Some(installed) => {
            let path = installed.path();
            let text = format!(
                "If the driver loads from an initramfs, add {} to that, since edidd has no hook \
                 installed for it, and rebuild it.",
                path.display()
            );
            Step::new(text, &commands)
        }
        None if commands.is_empty() => Step::new("Rebuild the initramfs, if there is one.", &[]),
        None => Step::new("Rebuild the initramfs:", &commands),
    }
}

/// The installed files, in front of whatever others have put into the parameter.
fn value() -> String {
    let mut theirs = Vec::new();
    for value in loader::configured().into_iter().chain([booted_with().as_str().into()]).rev() {
        for entry in without_ours(&value) {
            if !theirs.contains(&entry) {
                theirs.push(entry);
            }
        }
    }
    let theirs = EdidFirmware::new(theirs.join(","));
    let installed: Vec<_> =
        AtBoot::all().into_iter().map(|one| (one.file(), one.connector)).collect();
    let files: Vec<_> =
        installed.iter().map(|(file, name)| (name.as_str(), file.as_str())).collect();
    let mut entries = theirs.entries_for(&files);
    // It has to be typed, and only docks make ten connectors of a type.
    entries.retain(|entry| entry.starts_with("DP-") || entry.contains(FOLDER));
    entries.extend((!theirs.as_str().is_empty()).then(|| theirs.as_str().to_owned()));
    entries.join(",")
}

/// Without our files, and without the entries that kept their names from matching longer ones.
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

//! The device behind a card: its driver, and where it is.

use std::ffi::OsStr;
use std::path::Path;
use std::{fs, iter};

use super::sysfs::CLASS;

/// What the connectors of one card share.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Device {
    pub driver: String,
    /// In the form of udev's `ID_PATH`, but worked out from sysfs so that it needs no udevd.
    pub location: String,
}

impl Device {
    pub fn of_card(card: &str) -> Self {
        let card = udev::Device::from_syspath(&Path::new(CLASS).join(card));
        let parent = card.ok().and_then(|card| card.parent());
        let driver = parent.as_ref().map(driver).unwrap_or_default();
        Self { driver, location: location(parent) }
    }
}

/// A virtio card's parent is its transport. The GPU driver is bound to a sibling device.
fn driver(device: &udev::Device) -> String {
    let name = text(device.driver());
    let behind_transport = || {
        let mut children = fs::read_dir(device.syspath()).ok()?.flatten();
        let child = children.find(|child| text(Some(&child.file_name())).starts_with("virtio"))?;
        Some(text(fs::read_link(child.path().join("driver")).ok()?.file_name()).to_owned())
    };
    name.starts_with("virtio-").then(behind_transport).flatten().unwrap_or_else(|| name.to_owned())
}

/// The nearest device on each bus between the card and the root, outermost first.
fn location(parent: Option<udev::Device>) -> String {
    let mut steps = Vec::new();
    let mut last_bus = String::new();
    for device in iter::successors(parent, udev::Device::parent) {
        let (bus, name) = (text(device.subsystem()), text(Some(device.sysname())));
        if bus != last_bus {
            steps.extend(step(bus, name));
            bus.clone_into(&mut last_bus);
        }
    }
    steps.reverse();
    if steps.is_empty() { "virtual".into() } else { steps.join("-") }
}

fn step(bus: &str, name: &str) -> Option<String> {
    match bus {
        "platform" => Some(format!("platform-{}", without_automatic_number(name))),
        "pci" | "acpi" | "amba" | "xen" => Some(format!("{bus}-{name}")),
        // The number before the dash is the bus's, which may differ at the next boot.
        "usb" => Some(format!("usb-0:{}", name.split_once('-')?.1)),
        "spi" => Some(format!("cs-{}", name.rsplit_once('.')?.1)),
        _ => None,
    }
}

/// The kernel numbers a device such as `mediatek-drm.7.auto` in the order of probing, which can change
/// from one boot to the next. The text may go on after the device's name, as a port does.
pub fn without_automatic_number(text: &str) -> String {
    let parts =
        text.split_once(".auto").and_then(|(head, rest)| Some((head.rsplit_once('.')?, rest)));
    match parts {
        Some(((name, number), rest)) if number.parse::<u32>().is_ok() => format!("{name}{rest}"),
        _ => text.into(),
    }
}

fn text(name: Option<&OsStr>) -> &str {
    name.and_then(OsStr::to_str).unwrap_or_default()
}

//! The settings outside the connectors that decide what a driver can do.

use std::fs;

use super::sysfs::CLASS;

/// The daemon's sandbox hides the file, but it may still ask the kernel.
pub fn kernel_release() -> String {
    let asked = |_| rustix::system::uname().release().to_string_lossy().into();
    fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_else(asked).trim().to_owned()
}

pub fn amdgpu_dcfeaturemask() -> Option<u32> {
    fs::read_to_string("/sys/module/amdgpu/parameters/dcfeaturemask").ok()?.trim().parse().ok()
}

/// A card's names in the device tree, or else the board's, with spaces between them.
pub fn compatible(card: &str) -> Option<String> {
    let own = format!("{CLASS}/{card}/device/of_node/compatible");
    let names = fs::read_to_string(own)
        .or_else(|_| fs::read_to_string("/sys/firmware/devicetree/base/compatible"));
    Some(names.ok()?.replace('\0', " ").trim().to_owned())
}

/// Whether the `config.txt` of a Raspberry Pi has `hdmi_enable_4kp60=1`.
pub fn hdmi_enable_4kp60() -> Option<bool> {
    let files = ["/boot/firmware/config.txt", "/boot/config.txt"];
    enables_4kp60(&files.into_iter().find_map(|file| fs::read_to_string(file).ok())?)
}

/// The last setting wins. With none, a file that is included may still have one.
fn enables_4kp60(config: &str) -> Option<bool> {
    let mut lines = config.lines().map(str::trim);
    let value = lines.clone().rev().find_map(|line| line.strip_prefix("hdmi_enable_4kp60="));
    let is_complete = !lines.any(|line| line.starts_with("include "));
    value.map(|value| value.starts_with('1')).or(is_complete.then_some(false))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_live_setting_in_config_txt_counts() {
        for (config, is_enabled) in [
            ("[pi4]\r\n hdmi_enable_4kp60=1\r\n", Some(true)),
            ("#hdmi_enable_4kp60=1", Some(false)),
            ("hdmi_enable_4kp60=1\nhdmi_enable_4kp60=0", Some(false)),
            ("include usercfg.txt", None),
        ] {
            assert_eq!(enables_4kp60(config), is_enabled, "{config}");
        }
    }
}

//! Finds out whether a connector is forced on or off, which sysfs does not show.

use std::fs;

use edidd_state::{ConnectorName, Force};

pub fn in_debugfs(connector: &ConnectorName) -> Option<Force> {
    match fs::read_to_string(super::debug_file(connector, "force")).ok()?.trim() {
        "unspecified" => Some(Force::None),
        "on" => Some(Force::On),
        "digital" => Some(Force::OnDigital),
        "off" => Some(Force::Off),
        _ => None,
    }
}

/// The force that `video=` on the kernel's command line gave the connector.
pub fn at_boot(connector: &ConnectorName) -> Option<Force> {
    of_options(&super::boot_options("video="), connector.short())
}

/// An option looks like `NAME:1920x1080@60e,rotate=90` or `NAME:e`. An option without a name
/// applies to every connector that has no option of its own.
fn of_options(options: &[String], name: &str) -> Option<Force> {
    let own = options.iter().rev().find_map(|option| option.strip_prefix(name)?.strip_prefix(':'));
    let common = || options.iter().map(String::as_str).rfind(|option| !option.contains(':'));
    let mode = own.or_else(common)?.split(',').next()?;
    if mode.len() > 1 && !mode.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    mode.chars().find_map(|flag| match flag {
        'e' => Some(Force::On),
        'D' => Some(Force::OnDigital),
        'd' => Some(Force::Off),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn video_options_force_the_connector_that_they_name() {
        for (line, force) in [
            ("DP-1:e", Some(Force::On)),
            ("DP-1:1920x1080M@60D,rotate=90", Some(Force::OnDigital)),
            ("efifb:off DP-1:d", Some(Force::Off)),
            ("1024x768e", Some(Force::On)),
            ("1024x768e DP-1:800x600", None),
            ("DP-1:1920x1080@60,panel_orientation=upside_down", None),
            ("DP-1:rotate=180", None),
            ("DP-10:e eDP-1:d vesafb", None),
        ] {
            let options: Vec<_> = line.split(' ').map(str::to_owned).collect();
            assert_eq!(of_options(&options, "DP-1"), force, "{line}");
        }
    }
}

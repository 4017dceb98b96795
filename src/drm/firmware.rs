//! `drm.edid_firmware`: the files that the kernel takes in place of monitors' EDIDs.

use std::fs;

use super::ConnectorName;

const PARAMETER: &str = "/sys/module/drm/parameters/edid_firmware";

/// The parameter's value: a comma list of `NAME:file` and `file`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct EdidFirmware(String);

impl EdidFirmware {
    /// It is empty in a kernel that lacks the parameter.
    pub fn read() -> Self {
        Self(fs::read_to_string(PARAMETER).unwrap_or_default().trim_end_matches('\n').to_owned())
    }

    /// As in `drm_edid_load_firmware`: the first name that is a prefix of the connector's wins, so
    /// `DP-1` also hits `DP-10`. With none, the last file that has no name applies.
    pub fn file_for(&self, connector: &ConnectorName) -> Option<&str> {
        let mut named = self.0.split(',').filter_map(|entry| entry.split_once(':'));
        let fallback =
            || self.0.rsplit(',').find(|entry| !entry.is_empty() && !entry.contains(':'));
        let file =
            named.find(|(name, _)| connector.short().starts_with(name)).map(|(_, file)| file);
        file.or_else(fallback).filter(|file| !file.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_connector_gets_the_file_that_the_kernel_would_load() {
        let connector = ConnectorName::new("card1-DP-10".into()).unwrap();
        for (list, file) in [
            ("", None),
            ("DP-2:a,eDP-1:b", None),
            ("DP-1:a,DP-10:b", Some("a")),
            ("DP-10:b,DP-1:a", Some("b")),
            ("a,DP-2:b,c,,", Some("c")),
            ("a,DP-10:", None),
        ] {
            assert_eq!(EdidFirmware(list.into()).file_for(&connector), file, "{list}");
        }
    }
}

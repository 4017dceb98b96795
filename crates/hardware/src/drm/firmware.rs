//! `drm.edid_firmware`: the files that the kernel takes in place of monitors' EDIDs.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use edidd_codec::edid::framing::{self, BLOCK_LEN, HEADER};
use edidd_state::ConnectorName;

pub const PARAMETER: &str = "/sys/module/drm/parameters/edid_firmware";
/// `edidctl override` puts this into the name of a file whose connector it also forces on. That is
/// how the daemon, which cannot read debugfs, learns of the force.
pub const FORCED_MARK: &str = "-forced";

/// This file exists while `edidctl override` has lifted an override for one probe, in order to see
/// which monitor is there. What sysfs shows in that moment must not be published.
pub const LIFTED_MARK: &str = "/run/edidd/lifted";

/// `edidctl override` sets the time of this file just before it unplugs a connector in software.
pub fn replug_mark(name: &ConnectorName) -> PathBuf {
    format!("/run/edidd/lock-{name}").into()
}

/// Whether a monitor that has just gone was most likely unplugged by an override.
pub fn is_being_replugged(name: &ConnectorName) -> bool {
    let marked = fs::metadata(replug_mark(name)).and_then(|file| file.modified());
    marked.is_ok_and(|time| time.elapsed().is_ok_and(|age| age < Duration::from_secs(5)))
}

/// The parameter's value: a comma list of `NAME:file` and `file`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct EdidFirmware(String);

impl EdidFirmware {
    pub fn new(value: String) -> Self {
        Self(value)
    }

    /// It is empty in a kernel that lacks the parameter.
    pub fn read() -> Self {
        let value = fs::read_to_string(PARAMETER).unwrap_or_default();
        Self(value.trim_end_matches(['\n', '\0']).to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// As in `drm_edid_load_firmware`: the first name that is a prefix of the connector's wins, so
    /// `DP-1` also hits `DP-10`. With none, the last file that has no name applies.
    pub fn file_for(&self, connector: &ConnectorName) -> Option<&str> {
        self.file_for_name(connector.short())
    }

    /// Whether the connector has an override of ours that also forces it on.
    pub fn forces_on(&self, connector: &ConnectorName) -> bool {
        self.file_for(connector)
            .is_some_and(|file| file.starts_with(&format!("edidd/{connector}{FORCED_MARK}-")))
    }

    pub fn file_for_name(&self, short: &str) -> Option<&str> {
        let fallback =
            || self.0.rsplit(',').find(|entry| !entry.is_empty() && !entry.contains(':'));
        let file = self.named().find(|(name, _)| short.starts_with(name)).map(|(_, file)| file);
        file.or_else(fallback).filter(|file| !file.is_empty())
    }

    fn named(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.split(',').filter_map(|entry| entry.split_once(':'))
    }

    /// Returns the entries to put in front of this list, so that these connectors get these files
    /// and all others keep what they have. A name also matches longer names, which may appear later
    /// behind an MST hub, so each longer name gets a guard entry with the file that it has now. If
    /// it has none, the file name is empty. The kernel cannot load such a file, and then reads the
    /// monitor.
    pub fn entries_for(&self, files: &[(&str, &str)]) -> Vec<String> {
        let mut entries = BTreeMap::new();
        for &(short, _) in files {
            let numbered = (0..10).map(|digit| format!("{short}{digit}"));
            let listed =
                self.named().filter(|it| it.0.starts_with(short)).map(|it| it.0.to_owned());
            for longer in numbered.chain(listed) {
                entries.insert(longer.clone(), self.file_for_name(&longer).unwrap_or_default());
            }
        }
        entries.extend(files.iter().map(|&(short, file)| (short.to_owned(), file)));
        // In reverse order, each name comes before its own prefixes.
        entries.iter().rev().map(|(name, file)| format!("{name}:{file}")).collect()
    }

    /// The list with these entries taken out, once each.
    pub fn without(&self, entries: &[&str]) -> Self {
        let mut rest: Vec<_> = self.0.split(',').collect();
        for entry in entries {
            rest.iter().position(|other| other == entry).map(|index| rest.remove(index));
        }
        Self(rest.join(","))
    }
}

/// Why the kernel would refuse these bytes as a file (`drm_edid_valid`).
pub fn refusal(bytes: &[u8]) -> Option<String> {
    const VERSION_AT: usize = 18;
    let len = framing::announced_blocks(bytes) * BLOCK_LEN;
    let is_bad = |block: &[u8]| {
        framing::sum(block) != 0 && block[0] != framing::tag::CTA || block == [0; BLOCK_LEN]
    };
    Some(if bytes.len() != len {
        format!("it has {} bytes, and announces {len}", bytes.len())
    } else if !bytes.starts_with(&HEADER) {
        "its header is damaged".to_owned()
    } else if bytes[VERSION_AT] != 1 {
        format!("its major version is {}, and not 1", bytes[VERSION_AT])
    } else {
        let block = bytes.chunks(BLOCK_LEN).position(is_bad)?;
        format!("block {block} is blank or has a wrong checksum")
    })
}

/// Returns the part of an EDID that a reader sees if it does not know HDMI's override of the block
/// count. The loader of Linux 6.1 refuses anything longer, and amdgpu and nouveau cut it off.
pub fn by_base_count(bytes: &[u8]) -> &[u8] {
    let blocks = 1 + usize::from(bytes.get(framing::EXTENSION_COUNT_AT).copied().unwrap_or(0));
    &bytes[..bytes.len().min(blocks * BLOCK_LEN)]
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

    #[test]
    fn our_entries_change_no_other_connector_and_can_be_taken_out_again() {
        let ours = [("DP-1", "one"), ("DP-12", "twelve")];
        for theirs in
            ["", "all", "DP-1:a", "DP-10:a,DP-105:b,c", "DP-105:b,DP-:d", "DP-2:a,,DP-11:"]
        {
            let theirs = EdidFirmware(theirs.into());
            let entries = theirs.entries_for(&ours);
            let both = EdidFirmware(format!("{},{}", entries.join(","), theirs.0));
            for name in (1..200).map(|number| format!("DP-{number}")).chain(["eDP-1".into()]) {
                let own = ours.iter().find(|(short, _)| *short == name).map(|&(_, file)| file);
                let wanted = own.or(theirs.file_for_name(&name));
                assert_eq!(both.file_for_name(&name), wanted, "{name} in {both:?}");
            }
            assert_eq!(both.without(&Vec::from_iter(entries.iter().map(String::as_str))), theirs);
        }
    }

    #[test]
    fn a_file_is_refused_for_its_size_header_version_or_a_sum_outside_cta() {
        let sound = include_bytes!("../../../../tests/data/sony-tv.bin");
        let flipped = |at: usize| [&sound[..at], &[sound[at] ^ 2], &sound[at + 1..]].concat();
        assert_eq!([refusal(sound), refusal(&flipped(200))], [None, None]);
        for (bytes, why) in [
            (sound[..128].to_vec(), "announces 256"),
            (sound.repeat(2), "512 bytes"),
            (flipped(3), "header"),
            (flipped(18), "version"),
            (flipped(50), "block 0"),
            (flipped(128), "block 1"),
        ] {
            assert!(refusal(&bytes).unwrap().contains(why), "{why}");
        }
    }
}

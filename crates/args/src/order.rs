//! Turns the command line's flags into the library's changes.

use clap::{Args, FromArgMatches};
use edidd_codec::edit::Change;

use crate::Changes;

impl Changes {
    /// Parses the flags of a caller on the bus, who may neither name a file nor use `--set`.
    pub fn of_stranger(flags: &[String]) -> Result<Vec<Change>, String> {
        let command = clap::Command::new("Edit").no_binary_name(true).disable_help_flag(true);
        let matches = Self::augment_args(command).try_get_matches_from(flags);
        let changes = matches.and_then(|it| Self::from_arg_matches(&it)).map_err(|error| {
            let text = error.to_string();
            text.lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
        })?;
        match changes.copy_audio.is_none() && changes.set.is_empty() {
            true => Ok(changes.in_order(None)),
            false => Err("--set and --copy-audio are not available on the bus".into()),
        }
    }

    /// Changes that free room come before changes that need room. `audio` is the EDID that
    /// `--copy-audio` names.
    pub fn in_order(&self, audio: Option<Vec<u8>>) -> Vec<Change> {
        let switches = [
            (self.no_audio, Change::NoAudio),
            (self.no_hdr, Change::NoHdr),
            (self.no_3d, Change::No3d),
            (self.no_ycbcr, Change::NoYcbcr),
            (self.hide_serial, Change::HideSerial),
            (self.clear_standard_timings, Change::ClearStandardTimings),
        ];
        let mut changes: Vec<_> =
            switches.into_iter().filter_map(|(is_set, change)| is_set.then_some(change)).collect();
        changes
            .extend(self.remove_block.iter().map(|kind| Change::RemoveBlock(kind.to_lowercase())));
        changes.extend(self.add_hdmi.then_some(Change::AddHdmi));
        changes.extend(self.remove_mode.iter().copied().map(Change::RemoveMode));
        changes.extend(self.max_mode.map(Change::MaxMode));
        changes.extend(self.add_mode.iter().copied().map(Change::AddMode));
        changes.extend(self.prefer_mode.map(Change::PreferMode));
        changes.extend(self.name.clone().map(Change::Name));
        changes.extend(self.serial.clone().map(Change::Serial));
        changes.extend(self.size.map(Change::Size));
        changes.extend(self.refresh_range.map(Change::RefreshRange));
        changes.extend(self.cec_address.map(Change::CecAddress));
        changes.extend(self.max_tmds.map(Change::MaxTmds));
        changes.extend(self.vrr_range.map(Change::VrrRange));
        changes.extend(self.no_vrr.then_some(Change::NoVrr));
        changes.extend(self.add_hdr.then_some(Change::AddHdr));
        changes.extend(self.bits_per_color.map(Change::BitsPerColor));
        changes.extend(self.primaries.map(Change::Primaries));
        changes.extend(self.headset.then_some(Change::Headset));
        changes.extend(self.luminance.map(Change::Luminance));
        changes.extend(audio.map(Change::CopyAudio));
        changes.extend(self.add_audio.iter().copied().map(Change::AddAudio));
        changes.extend(self.fit_limits.then_some(Change::FitLimits));
        changes.extend(self.set.iter().cloned().map(Change::Set));
        changes
    }
}

//! Turns the command line's flags into the library's changes.

use crate::ctl::args::Changes;
use crate::edit::Change;

/// Changes that free room come before changes that need room. `audio` is the EDID that
/// `--copy-audio` names.
pub fn changes(flags: &Changes, audio: Option<Vec<u8>>) -> Vec<Change> {
    let switches = [
        (flags.no_audio, Change::NoAudio),
        (flags.no_hdr, Change::NoHdr),
        (flags.no_ycbcr, Change::NoYcbcr),
        (flags.hide_serial, Change::HideSerial),
        (flags.clear_standard_timings, Change::ClearStandardTimings),
    ];
    let mut changes: Vec<_> =
        switches.into_iter().filter_map(|(is_set, change)| is_set.then_some(change)).collect();
    changes.extend(flags.remove_block.iter().map(|kind| Change::RemoveBlock(kind.to_lowercase())));
    changes.extend(flags.add_hdmi.then_some(Change::AddHdmi));
    changes.extend(flags.remove_mode.iter().copied().map(Change::RemoveMode));
    changes.extend(flags.add_mode.iter().copied().map(Change::AddMode));
    changes.extend(flags.prefer_mode.map(Change::PreferMode));
    changes.extend(flags.name.clone().map(Change::Name));
    changes.extend(flags.serial.clone().map(Change::Serial));
    changes.extend(flags.size.map(Change::Size));
    changes.extend(flags.refresh_range.map(Change::RefreshRange));
    changes.extend(flags.cec_address.map(Change::CecAddress));
    changes.extend(flags.max_tmds.map(Change::MaxTmds));
    changes.extend(flags.vrr_range.map(Change::VrrRange));
    changes.extend(flags.no_vrr.then_some(Change::NoVrr));
    changes.extend(flags.add_hdr.then_some(Change::AddHdr));
    changes.extend(flags.bits_per_color.map(Change::BitsPerColor));
    changes.extend(flags.primaries.map(Change::Primaries));
    changes.extend(flags.headset.then_some(Change::Headset));
    changes.extend(flags.luminance.map(Change::Luminance));
    changes.extend(audio.map(Change::CopyAudio));
    changes.extend(flags.add_audio.iter().copied().map(Change::AddAudio));
    changes.extend(flags.fit_limits.then_some(Change::FitLimits));
    changes.extend(flags.set.iter().cloned().map(Change::Set));
    changes
}

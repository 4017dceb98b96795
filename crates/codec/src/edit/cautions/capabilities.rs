//! Capabilities that were written where the kernel does not read them, and faults that are new.

use super::Comparison;
use crate::drivers::{Sink, kernel};
use crate::edid::{Edid, Severity, WarningKind};
use crate::edit::spec::Form;
use crate::edit::{Change, Link};

pub(super) fn unread(it: &Comparison) -> Vec<String> {
    let is_audio = |change: &Change| matches!(change, Change::AddAudio(_) | Change::CopyAudio(_));
    let is_capability = |change: &Change| {
        use Change::{AddHdr, BitsPerColor, CecAddress, Headset, Luminance, MaxTmds};
        is_audio(change)
            || matches!(change, Change::AddMode(mode) if mode.form == Form::Only420)
            || matches!(
                change,
                AddHdr | BitsPerColor(_) | CecAddress(_) | Headset | Luminance(_) | MaxTmds(_)
            )
    };
    let is_dvi = |edid: &Edid| it.link != Some(Link::DisplayPort) && !Sink::of(edid).has_hdmi_block;
    let caution = if !kernel::reads_capabilities(it.after.edid) {
        it.has(is_capability).then(|| "the kernel reads no HDMI, audio, HDR or other capability from an analog EDID, or one before 1.3".into())
    } else if it.has(is_audio) && is_dvi(it.after.edid) {
        let text = "this EDID has no HDMI block, so only DisplayPort will carry the audio";
        Some(format!("{text}; an HDMI block would change that (--add-hdmi)"))
    } else {
        let was_hdmi = Link::of(it.before.edid) == Some(Link::Hdmi) && !is_dvi(it.before.edid);
        (was_hdmi && is_dvi(it.after.edid)).then(|| {
            "with no HDMI block, an HDMI port runs as DVI: with no audio, and up to 165 MHz".into()
        })
    };
    caution.into_iter().collect()
}

pub(super) fn new_faults(it: &Comparison) -> Vec<String> {
    let had = |kind: WarningKind| it.before.edid.warnings().iter().any(|old| old.kind() == kind);
    let warnings = it.after.edid.warnings().iter();
    let new = warnings.filter(|it| it.severity() != Severity::Note && !had(it.kind()));
    let mut cautions: Vec<_> = new.map(|warning| warning.to_string()).collect();
    if is_discarded_by_nvidia(it.after.edid) && !is_discarded_by_nvidia(it.before.edid) {
        cautions.push("a maximum of the range limits is 0 or below its minimum, so NVIDIA's driver discards the whole EDID".into());
    }
    cautions
}

fn is_discarded_by_nvidia(edid: &Edid) -> bool {
    edid.base().range_limits().is_some_and(|(_, limits)| {
        !limits.is_ordered() || limits.vertical_hz[1] == 0 || limits.horizontal_khz[1] == 0
    })
}

//! The faults in an EDID's bytes, each with its fix.

use edidd_codec::edid::Edid;
use edidd_codec::edid::timing::{ListedTiming, Source, Ycbcr420};
use edidd_codec::edid::{Severity, Warning, WarningKind};
use edidd_codec::monitor::Monitor;

use super::{Diagnosis, Edit, Finding, Fix, Repairs, Subject};

impl Diagnosis<'_> {
    pub(super) fn edid(&mut self, subject: &Subject) {
        if let Some(finding) = failed_read(subject) {
            return self.add(finding);
        }
        let matters = |warning: &&Warning| match warning.kind() {
            WarningKind::NoPreferredMode => needs_preferred_mode(&subject.decoded.monitor),
            _ => warning.severity() != Severity::Note,
        };
        if let Some(warning) = subject.decoded.paste_warning() {
            let finding = Finding::of(warning);
            self.add(
                finding
                    .advise("Copy the dump again, or save the EDID as a binary file.")
                    .on(&subject.origin),
            );
        }
        let own =
            subject.decoded.warnings.iter().skip(subject.decoded.paste_warning().iter().len());
        for warning in own.filter(matters) {
            let finding = finding(subject, warning, &mut self.repairs).on(&subject.origin);
            self.add(if costs_no_picture(subject, warning) { finding.excused() } else { finding });
        }
        self.dropped_timings(subject);
        self.hidden_hdr(subject);
        if self.wants.is_empty() && subject.port.is_none() {
            self.fastest_mode(subject);
        }
    }
}

/// If the read failed, every other fault in the bytes follows from that, so this is the only
/// finding.
pub(super) fn failed_read(subject: &Subject) -> Option<Finding> {
    let finding = Finding::of(subject.decoded.failed_read()?).on(&subject.origin);
    Some(finding.advise(match subject.is_builtin() {
        true => {
            "Shut the computer down fully, and start it again. If that does not help, load a copy \
                 of the panel's real EDID with `edidctl override apply --at-boot`."
        }
        false => {
            "Switch the monitor on, plug it in again, and read its EDID again. Then try \
                  another cable, with no adapter. As a last resort, load a copy of its real EDID \
                  with `edidctl override apply`."
        }
    }))
}

/// Whether the monitor works despite this fault. The kernel ignores a descriptor that is not a mode
/// and a code that it does not know, and a broken timing loses at most its own mode.
fn costs_no_picture(subject: &Subject, warning: &Warning) -> bool {
    match warning.kind() {
        WarningKind::InvalidTiming | WarningKind::UnknownVideoCode => true,
        WarningKind::ImpossibleTiming => {
            let timings = subject.decoded.edid().timings();
            !timings.iter().any(|listed| {
                listed.preferred && listed.offset == warning.offset() && !is_mended(listed)
            })
        }
        _ => false,
    }
}

/// The kernel shortens a descriptor's sync pulse that ends too late, but drops a mode that has none.
fn is_mended(listed: &ListedTiming) -> bool {
    let axes = [listed.timing.horizontal, listed.timing.vertical];
    listed.source == Source::Detailed
        && axes.iter().all(|axis| axis.sync > 0 && axis.sync + axis.back > 0)
}

/// A headset's runtime chooses the mode itself, and on a tiled panel only the first tile needs a
/// preferred mode.
fn needs_preferred_mode(monitor: &Monitor) -> bool {
    !monitor.non_desktop && monitor.tile.iter().all(|tile| (tile.column, tile.row) == (0, 0))
}

fn finding(subject: &Subject, warning: &Warning, repairs: &mut Repairs) -> Finding {
    let (finding, kind, target) = (Finding::of(warning), warning.kind(), subject.target.clone());
    let is_unread = matches!(kind, WarningKind::MissingBlocks | WarningKind::RepeatedBlock);
    if let Some(connector) = subject.port.map(|port| &port.connector).filter(|_| is_unread) {
        return match kind == WarningKind::MissingBlocks && connector.overridden {
            true => finding.excused().advise(
                "The driver has cut the override short. Put the modes and features that you need in its first two blocks.",
            ),
            false => finding
                .advise("Plug the monitor in again, try without a dock, switch or adapter, or read the EDID directly from the monitor:")
                .fix(Fix::SaveFromDdc(connector.name().clone())),
        };
    }
    let mut modes = subject.decoded.monitor.modes.iter();
    let largest = modes.find(|mode| !mode.interlaced && mode.ycbcr420 != Ycbcr420::Only);
    let (advice, edit) = match largest {
        Some(mode) if kind == WarningKind::NoPreferredMode => (
            "Choose a preferred mode, such as the largest one:",
            Edit::PreferMode(format!("{mode:.2}")),
        ),
        _ if is_unread => (
            "Dump the whole EDID again, with no adapter, or use only the blocks that are there:",
            Edit::Repair,
        ),
        _ => ("If the contents look right, use a repaired copy:", Edit::Repair),
    };
    let is_fixed =
        move |_: &Subject, edid: &Edid| edid.warnings().iter().all(|it| it.kind() != kind);
    let finding = repairs.offer(subject, finding, (advice, edit), is_fixed);
    match kind {
        _ if finding.fix.is_some() => finding,
        _ if is_unread => finding.advise("Dump the whole EDID again, with no adapter."),
        WarningKind::BadRangeLimits
        | WarningKind::ImpossibleTiming
        | WarningKind::InvalidTiming
        | WarningKind::NoPreferredMode => finding
            .advise("If a mode is missing or shows no picture, compare the timings:")
            .fix(Fix::ListModes(target)),
        _ => finding
            .advise("Only the manufacturer can fix this. To see the faulty bytes:")
            .fix(Fix::ShowBytes(target)),
    }
}

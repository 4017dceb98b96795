//! The faults in an EDID's bytes, each with its fix.

use std::collections::HashMap;

use edidd_codec::edid::timing::{ListedTiming, Source, Ycbcr420};
use edidd_codec::edid::{Severity, Warning, WarningKind};
use edidd_codec::monitor::Monitor;

use super::{Case, Diagnosis, Edit, Finding, Fix, Remark, Repairs, Subject};

/// One cause can give hundreds of findings, and each would carry the repaired EDID.
pub(super) const MAX_ALIKE: usize = 8;

impl Diagnosis<'_> {
    pub(super) fn edid(&mut self, case: &Case) {
        let subject = case.subject;
        if let Some(finding) = failed_read(subject) {
            return self.add(finding);
        }
        let mut counts = HashMap::<_, usize>::new();
        for warning in &subject.decoded.warnings {
            let matters = match warning.kind() {
                WarningKind::NoPreferredMode => needs_preferred_mode(case.monitor),
                WarningKind::TrailingBytes => subject.port.is_none(),
                WarningKind::MissingBlocks if subject.own_bytes() != subject.decoded.bytes => false,
                _ => warning.severity() != Severity::Note,
            };
            let count = counts.entry(warning.kind()).or_default();
            *count += 1;
            if matters && *count <= MAX_ALIKE {
                let finding = finding(subject, warning, &mut self.repairs).on(&subject.origin);
                self.add(if costs_no_picture(case, warning) { finding.excused() } else { finding });
            }
        }
        self.dropped_timings(case);
        self.hidden_hdr(case);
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
fn costs_no_picture(case: &Case, warning: &Warning) -> bool {
    match warning.kind() {
        WarningKind::InvalidTiming | WarningKind::UnknownVideoCode => true,
        WarningKind::ImpossibleTiming => {
            let timings = case.edid.timings();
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
    if kind == WarningKind::DamagedPaste {
        return finding.advise("Copy the dump again, or save the EDID as a binary file.");
    }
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
    let is_fixed = move |case: &Case| case.edid.warnings().iter().all(|it| it.kind() != kind);
    let mut offer = |finding, advice, edits: &[Edit]| {
        repairs.offer(subject, finding, (advice, edits), is_fixed)
    };
    let is_hdmi = finding.statement.details.get("kind").is_some_and(|kind| kind == "hdmi");
    let finding = match (kind, largest) {
        (WarningKind::NoPreferredMode, Some(mode)) => offer(
            finding,
            "Choose a preferred mode, such as the largest one:",
            &[Edit::PreferMode(format!("{mode:.2}"))],
        ),
        (WarningKind::TrailingBytes, _) => {
            let finding =
                Finding { severity: Severity::Warning, ..finding.and(Remark::NotLoadable) };
            offer(finding, "Use a copy without those bytes:", &[Edit::Repair])
        }
        _ if is_unread => offer(
            finding,
            "Dump the whole EDID again, with no adapter, or use only the blocks that are there:",
            &[Edit::Repair],
        ),
        _ => offer(finding, "If the contents look right, use a repaired copy:", &[Edit::Repair]),
    };
    let removal = [Edit::RemoveBlock("damaged"), Edit::AddHdmi];
    let finding = match kind {
        WarningKind::TruncatedDataBlock | WarningKind::ShortDataBlock if is_hdmi => {
            offer(finding, "Use a copy that has a sound HDMI block in its place:", &removal)
        }
        WarningKind::TruncatedDataBlock | WarningKind::ShortDataBlock => {
            offer(finding, "Use a copy without the damaged data block:", &removal[..1])
        }
        _ => finding,
    };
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

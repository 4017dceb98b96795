//! The faults in an EDID's bytes, each with its cure.

use super::{Diagnosis, FileNames, Finding};
use crate::Edid;
use crate::ctl::targets::Item;
use crate::edid::timing::{ListedTiming, Source, Ycbcr420};
use crate::edid::{Severity, Warning, WarningKind};
use crate::edit::{self, Change};
use crate::monitor::Monitor;

impl Diagnosis {
    pub fn edid(&mut self, item: &Item) {
        self.monitors += 1;
        self.wants.clone().into_iter().for_each(|want| self.answer(item, want));
        if let Some(finding) = failed_read(item) {
            return self.add(finding);
        }
        let matters = |warning: &&Warning| match warning.kind() {
            WarningKind::NoPreferredMode => needs_preferred_mode(&item.decoded.monitor),
            _ => warning.severity() != Severity::Note,
        };
        if let Some(warning) = item.paste_warning() {
            let finding = Finding::of(warning);
            self.add(
                finding
                    .advise("Copy it again, or save the EDID as a binary file.")
                    .on(item.origin()),
            );
        }
        let own = item.decoded.warnings.iter().skip(item.paste_warning().iter().len());
        for warning in own.filter(matters) {
            let finding = finding(item, warning, &self.files).on(item.origin());
            self.add(if costs_no_picture(item, warning) { finding.excused() } else { finding });
        }
        self.dropped_timings(item);
        self.hidden_hdr(item);
        if self.wants.is_empty() {
            self.fastest_mode(item);
        }
    }
}

/// All else that is wrong with such bytes follows from this.
pub(super) fn failed_read(item: &Item) -> Option<Finding> {
    let finding = Finding::of(item.decoded.failed_read()?).on(item.origin());
    Some(finding.advise("Switch the monitor on, plug it in again, and read it anew. Then try another cable, with no adapter."))
}

/// Faults that monitors work with. The kernel passes over a descriptor that is no mode and a code
/// that it does not know, and a broken timing costs at most its own mode.
fn costs_no_picture(item: &Item, warning: &Warning) -> bool {
    match warning.kind() {
        WarningKind::InvalidTiming | WarningKind::UnknownVideoCode => true,
        WarningKind::ImpossibleTiming => {
            let timings = item.decoded.edid().timings();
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

/// A headset's runtime chooses its mode, and a panel's first tile speaks for the others.
fn needs_preferred_mode(monitor: &Monitor) -> bool {
    !monitor.non_desktop && monitor.tile.iter().all(|tile| (tile.column, tile.row) == (0, 0))
}

fn finding(item: &Item, warning: &Warning, files: &FileNames) -> Finding {
    let target = item.as_argument();
    let finding = Finding::of(warning);
    let is_overridden = item.connector.as_ref().is_some_and(|connector| connector.overridden);
    let is_unread =
        matches!(warning.kind(), WarningKind::MissingBlocks | WarningKind::RepeatedBlock);
    if warning.kind() == WarningKind::MissingBlocks && is_overridden {
        return finding.excused().advise(
            "The driver has cut the override short. Put what matters in its first two blocks.",
        );
    }
    if is_unread && item.connector.is_some() {
        let [dump, _] = files.next();
        return finding
            .advise("Try without a dock, switch or adapter, or ask the monitor directly:")
            .run(format!("sudo edidctl dump --i2c {target} -o {dump}"));
    }
    if let Some(flags) = cure(item, warning.kind()) {
        let advice = match warning.kind() {
            _ if is_unread => {
                "Dump it again in full, with no adapter. To make do with the blocks that are there:"
            }
            WarningKind::NoPreferredMode => "Choose one, such as its largest:",
            _ => "If the contents look right, use a repaired copy:",
        };
        return finding.advise(advice).run(files.edit(item, &flags));
    }
    match warning.kind() {
        _ if is_unread => finding.advise("Dump it again in full, with no adapter."),
        WarningKind::BadRangeLimits
        | WarningKind::ImpossibleTiming
        | WarningKind::InvalidTiming
        | WarningKind::NoPreferredMode => finding
            .advise("If a mode is missing or shows no picture, compare the timings:")
            .run(format!("edidctl modes {target}")),
        _ => finding
            .advise("Only the vendor can put this right. To see the bytes at fault:")
            .run(format!("edidctl decode --bytes {target}")),
    }
}

/// The flags of an `edit` that has been tried, and left no warning of this kind.
fn cure(item: &Item, kind: WarningKind) -> Option<String> {
    let cures = |changes: &[Change]| {
        edit::apply(&item.decoded.bytes, changes).is_ok_and(|edited| {
            Edid::parse(&edited.bytes)
                .is_ok_and(|edid| edid.warnings().iter().all(|warning| warning.kind() != kind))
        })
    };
    if kind != WarningKind::NoPreferredMode {
        return cures(&[]).then(String::new);
    }
    let mut modes = item.decoded.monitor.modes.iter();
    let largest = modes.find(|mode| !mode.interlaced && mode.ycbcr420 != Ycbcr420::Only)?;
    let name = format!("{largest:.2}");
    cures(&[Change::PreferMode(name.parse().ok()?)]).then(|| format!(" --prefer-mode {name}"))
}

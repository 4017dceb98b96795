//! The faults in an EDID's bytes, each with its cure.

use edidd::edid::{Severity, Warning};

use super::{Diagnosis, Finding};
use crate::command::edit::quoted;
use crate::target::Item;

impl Diagnosis {
    pub fn edid(&mut self, item: &Item) {
        self.monitors += 1;
        let warnings = item.decoded.warnings.iter();
        for warning in warnings.filter(|warning| warning.severity() != Severity::Note) {
            self.add(finding(item, warning).on(item.origin()));
        }
    }
}

fn finding(item: &Item, warning: &Warning) -> Finding {
    let pick = item.number.map_or_else(String::new, |number| format!(" --pick {number}"));
    let target = quoted(&item.source) + &pick;
    let edit = |change: &str| format!("edidctl edit {target} -o fixed.bin{change}");
    let finding = Finding::new(warning.severity(), warning.code(), warning.to_string());
    let is_overridden = item.connector.as_ref().is_some_and(|connector| connector.overridden);
    match warning.code() {
        "missing-blocks" if is_overridden => finding.excused().advise(
            "The driver has cut the override short. Put what matters in its first two blocks.",
        ),
        "missing-blocks" | "repeated-block" if item.connector.is_some() => finding
            .advise("Try without a dock, switch or adapter, or ask the monitor directly:")
            .run(format!("sudo edidctl dump --i2c {target} -o monitor.bin")),
        "missing-blocks" => finding
            .advise("Dump it again in full. To make do with the blocks that are there:")
            .run(edit("")),
        "bad-checksum" | "bad-header" | "bad-displayid-checksum" => {
            finding.advise("If the contents look right, write a repaired copy:").run(edit(""))
        }
        "no-preferred-mode" => finding
            .advise("Choose one, with its size in place of WxH:")
            .run(edit(" --prefer-mode WxH")),
        "bad-range-limits"
        | "preferred-mode-out-of-range"
        | "impossible-timing"
        | "invalid-timing" => finding
            .advise("If a mode is missing or shows no picture, compare the timings:")
            .run(format!("edidctl modes {target}")),
        _ => finding
            .advise("Only the vendor can put this right. To see the bytes at fault:")
            .run(format!("edidctl decode --bytes {target}")),
    }
}

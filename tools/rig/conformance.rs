//! What an outside checker says of an EDID.

use std::collections::BTreeSet;
use std::process::Command;

/// The kinds of failure that `edid-decode --check` finds, without their places and figures, or
/// `None` if it crashes.
pub fn failures(bytes: &[u8]) -> Option<BTreeSet<String>> {
    let run = crate::finish(Command::new("edid-decode").args(["--check", "-"]), bytes);
    run.status?;
    let lines = run.stdout.split_once("\nFailures:\n").unwrap_or_default().1.lines();
    let messages =
        lines.filter_map(|line| line.strip_prefix("  ")).filter(|line| !line.starts_with(' '));
    let kind = |message: &str| {
        let words = message.split_once(": ").map_or(message, |(_place, words)| words).split(' ');
        words
            .filter(|word| !word.contains(|c: char| c.is_ascii_digit()))
            .collect::<Vec<_>>()
            .join(" ")
    };
    Some(messages.map(kind).collect())
}

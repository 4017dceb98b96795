//! A finding with its command, as `doctor --json` prints it and as `Diagnose` returns it.

use super::Finding;

pub struct Record<'a> {
    pub finding: &'a Finding,
    pub command: Option<String>,
}

impl<'a> Record<'a> {
    /// Findings with the same fix get the same command.
    pub(super) fn all(
        findings: impl Iterator<Item = &'a Finding>,
        is_taken: impl Fn(&str) -> bool,
    ) -> Vec<Self> {
        let (mut records, mut numbers) = (Vec::<Self>::new(), 1..);
        // This gives `fixed.bin`, then `fixed-2.bin`, and so on.
        let mut new_file = |stem: &str| {
            let name = |n| if n == 1 { format!("{stem}.bin") } else { format!("{stem}-{n}.bin") };
            numbers.by_ref().map(name).find(|name| !is_taken(name)).unwrap_or_default()
        };
        for finding in findings {
            let command = match records.iter().find(|it| it.finding.fix == finding.fix) {
                Some(earlier) => earlier.command.clone(),
                None => finding.fix.as_ref().map(|fix| fix.command(&mut new_file)),
            };
            records.push(Self { finding, command });
        }
        records
    }

    pub fn keys(&self) -> [(&'static str, Option<String>); 7] {
        let Finding { severity, code, basis, source, message, advice, .. } = self.finding;
        [
            ("severity", Some(severity.to_string())),
            ("code", Some(code.as_str().into())),
            ("basis", Some(basis.as_str().into())),
            ("source", source.clone()),
            ("message", Some(message.clone())),
            ("advice", Some(advice.clone())),
            ("command", self.command.clone()),
        ]
    }
}

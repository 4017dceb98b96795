//! Walks through a text from header to header, and keeps the best reading of each dump.

use std::collections::HashSet;

use super::budget::Budget;
use super::confirm::{self, Verdict};
use super::label::Labels;
use super::merit::Merit;
use super::read::header::{self, Candidate, Start};
use super::read::{records, rows, string};
use super::strip::{self, Margin};
use super::text::LineCounter;
use super::{Error, Findings};

/// More broken dumps than this in one text are a sign of crafted input.
const MAX_ERRORS: usize = 4096;

/// Each EDID in a text once, and an error for each that cannot be read.
pub(super) struct Reading {
    pub findings: Findings,
    pub merit: Merit,
}

impl Reading {
    pub fn is_flawless(&self) -> bool {
        self.merit.flawless > 0 && self.merit.flawless == self.findings.len()
    }
}

pub(super) fn all(text: &[u8], budget: &mut Budget) -> Reading {
    budget.charge(text.len());
    let mut results = Results::new(text);
    // The last dump is not accepted yet, since its header may be found again in another notation.
    let mut open: Option<Verdict> = None;
    let (mut from, mut floor, mut given_up) = (0, 0, None);
    while let Some((at, candidate)) = header::next(text, from, floor) {
        from = at + 1;
        let verdicts = match candidate {
            Candidate::Rows(starts) => budget.attempt(|it| best_rows(text, &starts, it)),
            Candidate::String(radix) => {
                confirm::table::judge(text, string::read(text, at, radix, budget), budget)
            }
            Candidate::Records => {
                let image = records::read(text, at);
                from = from.max(image.end);
                confirm::rom::judge(&image)
            }
        };
        for verdict in verdicts {
            // Finding the dump's line numbers costs this much, and each EDID in a ROM file can span
            // the whole file.
            budget.charge(verdict.span.len() / 4);
            if budget.is_spent() {
                break;
            }
            // A doubtful reading may have run over the start of another dump, so the search skips
            // only a final one.
            if verdict.is_final() {
                floor = floor.max(verdict.span.end + 1);
                from = from.max(floor);
            }
            match open.take() {
                Some(other) if other.flaw.is_some() && verdict.span.start <= other.header_end => {
                    open = Some(if verdict.merit() > other.merit() { verdict } else { other });
                }
                // The earlier dump was only the beginning of this one, which the text now gives in
                // full.
                Some(other) if other.flaw.is_some() && verdict.bytes.starts_with(&other.bytes) => {
                    open = Some(verdict)
                }
                other => {
                    other.into_iter().for_each(|other| results.add(other));
                    open = Some(verdict);
                }
            }
        }
        if budget.is_spent() || results.errors >= MAX_ERRORS {
            given_up = Some(at);
            break;
        }
    }
    open.into_iter().for_each(|verdict| results.add(verdict));
    given_up.into_iter().for_each(|at| results.give_up(at));
    results.finish()
}

/// Tries each start with each margin, and stops at the first reading that is final and has a known
/// EDID version. If there is none, it returns the best reading.
fn best_rows(text: &[u8], starts: &[Start], budget: &mut Budget) -> Vec<Verdict> {
    let mut best: Vec<Verdict> = Vec::new();
    let merit = |verdicts: &[Verdict]| verdicts.first().map(Verdict::merit);
    for start in starts {
        let is_data = |word| start.notation.can_read(text, word);
        let mut needs_offsets = false;
        for margin in Margin::guesses(text, start.at, &start.syntax, is_data) {
            budget.start_reading();
            let Some(table) = rows::read(text, start, &margin, true, budget) else { continue };
            let verdicts = confirm::table::judge(text, table, budget);
            // Once a reading has found offsets, a reading that misses them can be right only by
            // chance.
            let has_offsets = verdicts.iter().any(|verdict| verdict.has_offsets);
            if needs_offsets && !has_offsets {
                continue;
            }
            needs_offsets = has_offsets;
            if verdicts.first().is_some_and(|it| it.is_final() && it.merit().has_known_version) {
                return verdicts;
            } else if merit(&verdicts) > merit(&best) {
                best = verdicts;
            }
        }
    }
    best
}

/// How likely it is that the writer meant this as a dump of an EDID. Only the findings at the
/// highest level are reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Intent {
    Mention,
    CommentedOut,
    Meant,
}

struct Results<'t> {
    text: &'t [u8],
    found: Vec<(Intent, Merit, Result<super::Found, Error>)>,
    seen: HashSet<(bool, Vec<u8>)>,
    errors: usize,
    labels: Labels,
    lines: LineCounter<'t>,
}

impl<'t> Results<'t> {
    fn new(text: &'t [u8]) -> Self {
        let (labels, lines) = (Labels::default(), LineCounter::new(text));
        Self { text, found: Vec::new(), seen: HashSet::new(), errors: 0, labels, lines }
    }

    fn add(&mut self, verdict: Verdict) {
        if verdict.is_mention() {
            if self.found.is_empty() {
                self.found.push((
                    Intent::Mention,
                    Merit::default(),
                    verdict.into_found(None, &mut self.lines),
                ));
            }
            return;
        }
        let label = self.labels.next(self.text, verdict.span.clone());
        let is_commented_out = strip::is_commented_out(self.text, verdict.span.start);
        if self.seen.insert((is_commented_out, verdict.bytes.clone())) {
            self.errors += usize::from(!verdict.has_edid());
            let intent = if is_commented_out { Intent::CommentedOut } else { Intent::Meant };
            self.found.push((intent, verdict.merit(), verdict.into_found(label, &mut self.lines)));
        }
    }

    fn give_up(&mut self, at: usize) {
        self.found.push((
            Intent::Meant,
            Merit::default(),
            Err(Error::Tangled { line: self.lines.line_of(at) }),
        ));
    }

    fn finish(mut self) -> Reading {
        let highest = self.found.iter().map(|&(intent, ..)| intent).max();
        self.found.retain(|&(intent, ..)| Some(intent) == highest);
        Reading {
            merit: self.found.iter().map(|&(_, merit, _)| merit).sum(),
            findings: self.found.into_iter().map(|(.., found)| found).collect(),
        }
    }
}

//! Builds the one edit that fixes all the findings of a monitor, by trying it in memory.

use edidd_codec::edid::Edid;

use super::fix::{Edit, Fix};
use super::{Finding, Subject};

/// An edit of the largest EDID takes a noticeable time, so no more are tried for one monitor.
const MAX_TRIALS: usize = 8;

/// Tests whether an edited EDID no longer has one finding.
pub type Check = Box<dyn Fn(&Subject, &Edid) -> bool>;

#[derive(Default)]
pub struct Repairs {
    edits: Vec<Edit>,
    checks: Vec<Check>,
    /// Each list of edits that has been tried, with its result if the editor accepted it.
    trials: Vec<(Vec<Edit>, Option<Vec<u8>>)>,
}

impl Repairs {
    /// Gives the finding this advice and a fix, if the edit fixes the finding and does not undo an
    /// earlier fix.
    pub fn offer(
        &mut self,
        subject: &Subject,
        finding: Finding,
        (advice, edit): (&str, Edit),
        check: impl Fn(&Subject, &Edid) -> bool + 'static,
    ) -> Finding {
        if finding.fix.is_some() {
            return finding;
        }
        let mut more = self.edits.clone();
        more.retain(|other| !edit.replaces(other));
        more.push(edit);
        more.sort();
        self.checks.push(Box::new(check));
        // The edits so far may already have fixed this finding too.
        let mut candidates = [self.edits.clone(), more].into_iter().filter(|it| !it.is_empty());
        match candidates.find(|edits| self.cures_all(subject, edits)) {
            Some(edits) => {
                self.edits = edits;
                finding.advise(advice).fix(self.fix(subject))
            }
            None => {
                self.checks.pop();
                finding
            }
        }
    }

    /// Returns the combined fix so far. It grows with each finding that it fixes.
    pub fn fix(&self, subject: &Subject) -> Fix {
        Fix::Edit(subject.target.clone(), self.edits.clone())
    }

    fn cures_all(&mut self, subject: &Subject, edits: &[Edit]) -> bool {
        if self.trials.len() < MAX_TRIALS && self.trials.iter().all(|(tried, _)| tried != edits) {
            let changes: Vec<_> = edits.iter().filter_map(Edit::change).collect();
            let edited = edidd_codec::edit::apply_for(
                &subject.decoded.bytes,
                &changes,
                subject.destination(),
            );
            self.trials.push((edits.to_vec(), edited.ok().map(|edited| edited.bytes)));
        }
        let bytes =
            self.trials.iter().find(|(tried, _)| tried == edits).and_then(|it| it.1.as_ref());
        let edid = bytes.and_then(|bytes| Edid::parse(bytes).ok());
        edid.is_some_and(|edid| self.checks.iter().all(|check| check(subject, &edid)))
    }
}

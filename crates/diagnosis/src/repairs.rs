//! Builds the one edit that fixes all the findings of a monitor, by trying it in memory.

use std::rc::Rc;
use std::sync::Arc;

use edidd_state::decoded::Decoded;

use crate::{Case, Diagnosis, Edit, Finding, Fix, Repair, Subject};

/// An edit of the largest EDID takes a noticeable time, so no more are tried for the wants of one
/// monitor, and as many again for its other findings.
const MAX_TRIALS: usize = 8;

/// Tests whether an edited EDID no longer has one finding.
type Check = Box<dyn Fn(&Case) -> bool>;

struct Trial {
    decoded: Decoded,
    changes: Vec<String>,
}

#[derive(Default)]
pub struct Repairs {
    edits: Vec<Edit>,
    checks: Vec<Check>,
    /// Each list of edits that has been tried, with its result if the editor accepted it.
    trials: Vec<(Vec<Edit>, Option<Rc<Trial>>)>,
    /// How many of those no longer count toward the limit.
    forgiven: usize,
}

impl Repairs {
    /// Gives the finding this advice and a fix, if the edits fix the finding and do not undo an
    /// earlier fix.
    pub fn offer(
        &mut self,
        subject: &Subject,
        finding: Finding,
        (advice, edits): (&str, &[Edit]),
        check: impl Fn(&Case) -> bool + 'static,
    ) -> Finding {
        if finding.fix.is_some() {
            return finding;
        }
        self.checks.push(Box::new(check));
        // The edits so far may already have fixed this finding too.
        let candidates = [self.edits.clone(), self.with(edits)];
        match candidates.into_iter().find(|it| !it.is_empty() && self.cures_all(subject, it)) {
            Some(edits) => {
                self.edits = edits;
                finding.advise(advice).fix(Fix::Edit(subject.target.clone(), Vec::new()))
            }
            None => {
                self.checks.pop();
                finding
            }
        }
    }

    pub fn renew_trials(&mut self) {
        self.forgiven = self.trials.len();
    }

    /// Asks about the EDID that the edits so far would give, together with these.
    pub fn look_ahead<T>(
        &mut self,
        subject: &Subject,
        more: &[Edit],
        ask: impl FnOnce(&Case) -> T,
    ) -> Option<T> {
        let trial = self.trial(subject, &self.with(more))?;
        Some(ask(&Case::new(&subject.edited(&trial.decoded), &trial.decoded.edid())))
    }

    /// Returns the combined fix. An edit can uncover another finding, so that is fixed with it.
    pub fn finish(mut self, subject: &Subject) -> Option<(Fix, Arc<Repair>)> {
        if self.edits.is_empty() {
            return None;
        }
        let uncovered = self.look_ahead(subject, &[], |case| {
            let mut again = Diagnosis::new(subject.report, &[]);
            again.edid(case);
            again.best_mode(case);
            again.repairs
        })?;
        let (all, mut trial) =
            (self.with(&uncovered.edits), self.trial(subject, &self.edits.clone())?);
        // There is always room for this last trial.
        self.renew_trials();
        self.checks.extend(uncovered.checks);
        if all != self.edits && self.cures_all(subject, &all) {
            (trial, self.edits) = (self.trial(subject, &all)?, all);
        }
        let repair =
            Repair::new(trial.decoded.bytes.clone(), trial.changes.clone(), subject.is_builtin());
        Some((Fix::Edit(subject.target.clone(), self.edits), repair.into()))
    }

    fn with(&self, more: &[Edit]) -> Vec<Edit> {
        let mut all = self.edits.clone();
        all.retain(|old| !more.iter().any(|new| new.replaces(old)));
        all.extend_from_slice(more);
        all.sort();
        all
    }

    fn trial(&mut self, subject: &Subject, edits: &[Edit]) -> Option<Rc<Trial>> {
        if self.trials.len() < self.forgiven + MAX_TRIALS
            && self.trials.iter().all(|(tried, _)| tried != edits)
        {
            let changes: Vec<_> = edits.iter().filter_map(Edit::change).collect();
            let edited =
                edidd_codec::edit::try_for(subject.own_bytes(), &changes, subject.destination);
            let trial = edited.ok().and_then(|edited| {
                let decoded = Decoded::new(&edited.bytes, subject.is_builtin()).ok()?;
                Some(Rc::new(Trial { decoded, changes: edited.done }))
            });
            self.trials.push((edits.to_vec(), trial));
        }
        self.trials.iter().find(|(tried, _)| tried == edits)?.1.clone()
    }

    fn cures_all(&mut self, subject: &Subject, edits: &[Edit]) -> bool {
        let Some(trial) = self.trial(subject, edits) else { return false };
        let (copy, edid) = (subject.edited(&trial.decoded), trial.decoded.edid());
        let case = Case::new(&copy, &edid);
        // The edits so far are known to pass every check but the newest.
        let passed = if edits == self.edits { self.checks.len() - 1 } else { 0 };
        self.checks[passed..].iter().all(|check| check(&case))
    }
}

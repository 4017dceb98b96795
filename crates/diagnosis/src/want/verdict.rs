//! The two answers to a want, which are "yes" and "there is an obstacle".

use edidd_codec::drivers::Statement;
use edidd_codec::edid::Severity;

use crate::{Basis, Code, Edit, Finding, Remark};

pub type Verdict = Result<Granted, Obstacle>;

#[derive(Clone)]
pub struct Granted {
    pub statement: Statement,
    pub basis: Basis,
    /// A note that it is available, but that the desktop does not use it.
    pub unused: Option<Box<Finding>>,
}

impl Granted {
    pub fn new(basis: Basis, reason: impl Into<Statement>) -> Self {
        Self { statement: reason.into(), basis, unused: None }
    }

    pub fn and<T: Into<Statement>>(self, remarks: impl IntoIterator<Item = T>) -> Self {
        Self { statement: remarks.into_iter().fold(self.statement, Statement::and), ..self }
    }
}

#[derive(Clone)]
pub struct Obstacle {
    pub finding: Box<Finding>,
    /// The edits that may remove it, each with its advice. The first that works in memory is suggested.
    pub edits: Vec<(&'static str, Edit)>,
}

impl Obstacle {
    pub fn new(code: Code, reason: impl Into<Statement>, advice: impl Into<String>) -> Self {
        Self::of(Finding::new(Severity::Error, code, reason).advise(advice))
    }

    pub fn of(finding: Finding) -> Self {
        Self { finding: finding.into(), edits: Vec::new() }
    }

    pub fn map(self, change: impl FnOnce(Finding) -> Finding) -> Self {
        Self { finding: change(*self.finding).into(), ..self }
    }

    pub fn or_edit(mut self, advice: &'static str, edit: Edit) -> Self {
        self.edits.push((advice, edit));
        self
    }

    /// Turns an obstacle that the tables predict into the likely reason for the kernel's refusal.
    pub fn explaining(self, refusal: Remark) -> Self {
        self.map(|finding| finding.after(refusal).based_on(Basis::Kernel))
    }
}

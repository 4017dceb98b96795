//! The two answers to a want, which are "yes" and "there is an obstacle".

use edidd_codec::edid::Severity;

use super::{Basis, Code, Edit, Finding};

pub type Verdict = Result<Granted, Box<Obstacle>>;

pub struct Granted {
    pub message: String,
    pub basis: Basis,
    /// A note that the feature is available but the desktop does not use it.
    pub unused: Option<Finding>,
}

impl Granted {
    pub fn new(basis: Basis, message: impl Into<String>) -> Self {
        Self { message: message.into(), basis, unused: None }
    }

    /// Appends a sentence.
    pub fn and(self, sentence: &str) -> Self {
        Self { message: format!("{}. {sentence}", self.message), ..self }
    }
}

pub struct Obstacle {
    pub finding: Finding,
    /// The edits that may remove it, each with its advice. The first that works in memory is suggested.
    pub edits: Vec<(&'static str, Edit)>,
}

impl Obstacle {
    pub fn new(code: Code, message: impl Into<String>, advice: impl Into<String>) -> Box<Self> {
        Self::of(Finding::new(Severity::Error, code, message).advise(advice))
    }

    pub fn of(finding: Finding) -> Box<Self> {
        Box::new(Self { finding, edits: Vec::new() })
    }

    pub fn based_on(mut self: Box<Self>, basis: Basis) -> Box<Self> {
        self.finding.basis = basis;
        self
    }

    pub fn or_edit(mut self: Box<Self>, advice: &'static str, edit: Edit) -> Box<Self> {
        self.edits.push((advice, edit));
        self
    }

    /// Turns an obstacle that the tables predict into the likely reason for the kernel's refusal.
    pub fn explaining(mut self: Box<Self>, fact: &str) -> Box<Self> {
        self.finding.message =
            format!("{fact}. The likely reason is that {}", self.finding.message);
        self.based_on(Basis::Kernel)
    }
}

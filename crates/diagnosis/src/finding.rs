//! One thing that a diagnosis has found, and what to do about it.

use std::sync::Arc;

use edidd_codec::drivers::Statement;
use edidd_codec::edid::{Severity, Warning};

use crate::fix::Repair;
use crate::{Basis, Code, Fix};

#[derive(Debug, Clone)]
pub struct Finding {
    pub severity: Severity,
    pub code: Code,
    pub basis: Basis,
    pub source: Option<String>,
    /// The want that it answers, as the caller wrote it.
    pub want: Option<String>,
    /// The reason, with the message and its details.
    pub statement: Statement,
    /// The advice ends with a colon if a fix follows it.
    pub advice: String,
    pub fix: Option<Fix>,
    /// The result of the fix, if that is an override.
    pub repair: Option<Arc<Repair>>,
    /// A remark is worth knowing, but leaves the exit status at 0.
    pub(crate) is_remark: bool,
}

impl Finding {
    pub(crate) fn new(severity: Severity, code: Code, reason: impl Into<Statement>) -> Self {
        let (basis, statement) = (code.usual_basis(), reason.into());
        let (source, want, advice, fix, repair, is_remark) = Default::default();
        Self { severity, code, basis, source, want, statement, advice, fix, repair, is_remark }
    }

    pub(crate) fn of(warning: &Warning) -> Self {
        Self::new(warning.severity(), Code::Warning(warning.kind()), warning.statement())
    }

    pub(crate) fn remark(code: Code, reason: impl Into<Statement>) -> Self {
        Self::new(Severity::Note, code, reason).excused()
    }

    pub(crate) fn excused(self) -> Self {
        Self { severity: Severity::Note, is_remark: true, ..self }
    }

    pub(crate) fn based_on(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    pub(crate) fn on(self, source: impl ToString) -> Self {
        Self { source: Some(source.to_string()), ..self }
    }

    pub(crate) fn and(self, remark: impl Into<Statement>) -> Self {
        Self { statement: self.statement.and(remark), ..self }
    }

    pub(crate) fn and_all<T: Into<Statement>>(self, remarks: impl IntoIterator<Item = T>) -> Self {
        remarks.into_iter().fold(self, Self::and)
    }

    pub(crate) fn after(self, lead: impl Into<Statement>) -> Self {
        Self { statement: self.statement.after(lead), ..self }
    }

    pub(crate) fn advise(self, advice: impl Into<String>) -> Self {
        Self { advice: advice.into(), ..self }
    }

    pub(crate) fn fix(self, fix: Fix) -> Self {
        Self { fix: Some(fix), ..self }
    }

    /// Its fix, if one command does that for several findings. One that only shows more does not count.
    pub fn shared_fix(&self) -> Option<&Fix> {
        self.fix.as_ref().filter(|fix| matches!(fix, Fix::Edit(..) | Fix::Probe(_)))
    }
}

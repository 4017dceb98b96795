//! How a command ends.

use std::io;
use std::process::ExitCode;

pub type Exit = Result<Outcome, Failure>;

/// The variants are ordered from best to worst, so `max` gives the exit status of several results.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Success,
    /// A difference or a finding.
    Found,
    Failed,
    /// The status of a command that we have run.
    Of(u8),
}

impl Outcome {
    pub fn found_if(found: bool) -> Self {
        if found { Self::Found } else { Self::Success }
    }
}

impl From<Outcome> for ExitCode {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Success => 0,
            Outcome::Found => 1,
            Outcome::Failed => 2,
            Outcome::Of(status) => status,
        }
        .into()
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Message(String),
    #[error(transparent)]
    Bus(#[from] edidd_client::bus::Error),
    #[error(transparent)]
    Admin(#[from] edidd_admin::Error),
    #[error(transparent)]
    Runtime(#[from] edidd_client::runtime::Error),
}

impl Failure {
    /// Makes a message of the form "thing: cause".
    pub fn of(thing: &str, cause: impl std::fmt::Display) -> Self {
        Self::Message(format!("{thing}: {cause}"))
    }
}

/// This conversion is only for errors on standard output. An error on a file gets that file's name
/// where it happens.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::of("cannot write the output", error)
    }
}

//! A caution tells the user that an edit may not have the effect that they hope for.

use std::fmt;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Caution {
    pub text: String,
    /// `edidctl` follows each kind of advice with its own flag or command.
    pub advice: Option<Advice>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Advice {
    FitLimits,
    SetVrrRange,
    AddHdmi,
    RemoveNvidia,
    RemoveLimits,
    CheckCopy,
    DumpAgain,
}

impl Caution {
    pub fn advising(text: impl Into<String>, advice: Advice) -> Self {
        Self { text: text.into(), advice: Some(advice) }
    }
}

impl<T: Into<String>> From<T> for Caution {
    fn from(text: T) -> Self {
        Self { text: text.into(), advice: None }
    }
}

/// This is the form in which the library's users get it.
impl fmt::Display for Caution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        f.write_str(match self.advice {
            None => "",
            Some(Advice::FitLimits) => "; fitting the limits to it would make room",
            Some(Advice::SetVrrRange) => "; setting the VRR range changes it in every block",
            Some(Advice::AddHdmi) => "; an HDMI block would change that",
            Some(Advice::RemoveNvidia) => "; removing that block would change that",
            Some(Advice::RemoveLimits) => "; removing the range limits would stop that",
            Some(Advice::CheckCopy) => ": check the copy",
            Some(Advice::DumpAgain) => ": dump the EDID again in full, or read it from the monitor",
        })
    }
}

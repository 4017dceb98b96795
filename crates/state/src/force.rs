//! A status that an administrator has forced on a connector.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Force {
    None,
    On,
    OnDigital,
    Off,
}

impl Force {
    /// The word that sets it when written to `status`.
    pub fn word(self) -> &'static str {
        match self {
            Self::None => "detect",
            Self::On => "on",
            Self::OnDigital => "on-digital",
            Self::Off => "off",
        }
    }

    pub fn of_word(word: &str) -> Option<Self> {
        [Self::None, Self::On, Self::OnDigital, Self::Off]
            .into_iter()
            .find(|force| force.word() == word)
    }
}

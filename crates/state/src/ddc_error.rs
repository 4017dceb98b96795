//! The ways in which a read over DDC can fail.

/// Why DDC gave no EDID, with advice for the user. Most variants hold the bus's device node.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum DdcError {
    #[error(
        "no I²C bus is linked to this connector, as with MST docks and NVIDIA's driver (let a compositor probe it, or supply an EDID with `edidctl override`)"
    )]
    NoBus,
    #[error(
        "refusing to use {0}: the adapter \"{1}\" is on the deny list, because it is not a display's bus (supply an EDID with `edidctl override`)"
    )]
    Denied(String, String),
    #[error("the GPU is suspended, and is not woken for an I²C read (rescan while it is in use)")]
    Asleep,
    #[error("cannot open {0}: no such file (load the i2c-dev module)")]
    NoNode(String),
    #[error(
        "cannot open {0}: permission denied (install edidd's udev rule, or join the i2c group)"
    )]
    Permission(String),
    #[error("{0} is locked by another program, such as ddcutil (rescan when it is done)")]
    Locked(String),
    #[error("no monitor answers at 0x50 on {0} (check the cable, and that the monitor is on)")]
    NoAck(String),
    #[error("{0} gives different bytes at each read (try a shorter or better cable)")]
    Noise(String),
    #[error("{0} timed out (replug the monitor, or try another cable)")]
    Timeout(String),
    #[error("cannot read {0}: {1} (check the cable)")]
    Io(String, String),
    #[error("on {0}, {1} (try another cable, or supply an EDID with `edidctl override`)")]
    NoEdid(String, edidd_codec::edid::Error),
}

impl DdcError {
    /// The word for it in a report.
    pub fn to_word(&self) -> &'static str {
        match self {
            Self::NoBus => "no-bus",
            Self::Asleep => "asleep",
            Self::Denied(..) => "denied",
            Self::NoNode(_) => "no-node",
            Self::Permission(_) => "permission",
            Self::Locked(_) => "locked",
            Self::NoAck(_) => "no-answer",
            Self::Noise(_) => "noise",
            Self::Timeout(_) => "timeout",
            Self::Io(..) => "io",
            Self::NoEdid(..) => "no-edid",
        }
    }

    /// The diagnosis treats all the words that are not listed here alike.
    pub fn of_word(word: &str, node: String) -> Self {
        match word {
            "no-node" => Self::NoNode(node),
            "permission" => Self::Permission(node),
            "noise" => Self::Noise(node),
            "timeout" => Self::Timeout(node),
            _ => Self::Io(node, word.to_owned()),
        }
    }

    /// Whether this is how some adapter reports a bus with no monitor on it.
    pub fn is_no_answer(&self) -> bool {
        matches!(self, Self::NoAck(_) | Self::Timeout(_) | Self::Io(..))
    }

    /// Chooses which failure of a connector's buses to report. A bus that did not answer is the
    /// least informative.
    pub fn most_informative(failures: Vec<Self>) -> Self {
        failures.into_iter().min_by_key(Self::is_no_answer).unwrap_or(Self::NoBus)
    }
}

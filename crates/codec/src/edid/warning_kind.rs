//! The kinds of warning, each with its code and its severity. `docs/warnings.md` explains them.

use super::Severity;

macro_rules! warning_kinds {
    ($($variant:ident: $code:literal, $severity:ident;)*) => {
        /// The kind of a [`Warning`](super::Warning).
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum WarningKind {
            $(#[doc = concat!("`", $code, "`")] $variant,)*
        }

        impl WarningKind {
            #[doc(hidden)]
            pub fn class(self) -> (&'static str, Severity) {
                match self {
                    $(Self::$variant => ($code, Severity::$severity),)*
                }
            }
        }
    };
}

warning_kinds! {
    BadChecksum: "bad-checksum", Error;
    MissingBlocks: "missing-blocks", Error;
    DamagedPaste: "damaged-paste", Error;
    RepeatedBlock: "repeated-block", Error;
    BadCtaOffset: "bad-cta-offset", Error;
    TruncatedDataBlock: "truncated-data-block", Error;
    ShortDataBlock: "short-data-block", Error;
    BadDisplayIdLength: "bad-displayid-length", Error;
    BadDisplayIdChecksum: "bad-displayid-checksum", Error;
    BadHeader: "bad-header", Warning;
    UnknownVersion: "unknown-version", Warning;
    UnknownVideoCode: "unknown-video-code", Warning;
    InvalidTiming: "invalid-timing", Warning;
    ImpossibleTiming: "impossible-timing", Warning;
    NoPreferredMode: "no-preferred-mode", Warning;
    BadRangeLimits: "bad-range-limits", Warning;
    PreferredModeOutOfRange: "preferred-mode-out-of-range", Note;
    TrailingBytes: "trailing-bytes", Note;
    UnknownBlock: "unknown-block", Note;
    PlaceholderSerial: "placeholder-serial", Note;
    PlaceholderSize: "placeholder-size", Note;
    SharedSerial: "shared-serial", Note;
    ImplausiblePrimaries: "implausible-primaries", Note;
    ImplausibleGamma: "implausible-gamma", Note;
    ImplausibleLuminance: "implausible-luminance", Note;
    ImplausibleMode: "implausible-mode", Note;
    ImplausibleYear: "implausible-year", Note;
    FailedRead: "failed-read", Error;
}

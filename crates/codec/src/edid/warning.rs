//! What can be wrong with an EDID that still decodes, and the message for each.

use std::fmt;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::WarningKind;
use super::bytes::Bytes;
use crate::drivers::{Entry, Statement};

/// A crafted EDID can earn thirty thousand warnings.
const MAX_WARNINGS: usize = 256;

/// Something that is wrong with an EDID. It displays as a message for people.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Warning {
    offset: usize,
    problem: Problem,
}

/// How much a [`Warning`] matters. The worst sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// Information was lost or is untrustworthy.
    Error,
    /// Something may not work as it should.
    Warning,
    /// Good to know.
    Note,
}

/// Declares each problem with its kind and its message, in which `{block}` is its block's number.
macro_rules! problems {
    ($block:ident; $($name:ident $reason:literal $(($($field:ident: $type:ty),*))?, $kind:ident, $message:literal $(, $more:expr)?;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Problem {
            $($name $(($($type),*))?,)*
        }

        impl Warning {
            #[doc(hidden)]
            pub const REFERENCE: &[(WarningKind, Entry)] = &[$((
                WarningKind::$kind,
                Entry { name: $reason, meaning: $message, keys: &[$($(stringify!($field)),*)?] },
            )),*];

            /// Its exact cause, with the values in its message.
            #[doc(hidden)]
            pub fn statement(&self) -> Statement {
                let statement = match self.problem {
                    $(Problem::$name $(($($field),*))? => {
                        Statement::new($reason, self.to_string())$($(.with(stringify!($field), $field))*)?
                    })*
                };
                statement.with("block", self.offset / super::framing::BLOCK_LEN)
            }

            /// The kind of problem, to match on.
            pub fn kind(&self) -> WarningKind {
                match self.problem {
                    $(Problem::$name { .. } => WarningKind::$kind,)*
                }
            }
        }

        impl fmt::Display for Warning {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $block = self.offset / super::framing::BLOCK_LEN;
                match self.problem {
                    $(Problem::$name $(($($field),*))? => write!(f, $message $(, $more)?),)*
                }
            }
        }
    };
}

problems! { block;
    FailedRead "failed-read" (byte: u8), FailedRead,
        "the read failed: after the header every byte is {byte:02X}, so none of this data comes from the monitor";
    NvidiaStandIn "nvidia-stand-in", FailedRead,
        "NVIDIA's driver could not read the monitor's EDID and made this one up, so none of this data comes from the monitor";
    BadHeader "bad-header", BadHeader, "the header is damaged, so strict programs may refuse this EDID";
    BadChecksum "bad-checksum" (checksum: u8), BadChecksum,
        "the checksum of block {block} should be 0x{checksum:02x}, so its contents may be corrupt and drivers may drop it";
    MissingBlocks "missing-blocks" (announced_blocks: usize, blocks: usize), MissingBlocks,
        "{announced_blocks} blocks are announced but there are {blocks}, so modes, audio or HDR may be missing";
    TrailingBytes "trailing-bytes" (length_bytes: usize), TrailingBytes,
        "{length_bytes} bytes follow the last announced block, and are not decoded";
    UnknownVersion "unknown-version", UnknownVersion,
        "the version is not one of 1.0 to 1.4, so some fields may be misread";
    BadMajorVersion "bad-major-version" (major: u8), UnknownVersion,
        "the major version is {major} and not 1, so the kernel refuses this EDID";
    BlankBlock "blank-block", MissingBlocks,
        "block {block} is all FF, as when nothing answers the read, so modes, audio or HDR may be missing";
    RepeatedBlock "repeated-block", RepeatedBlock,
        "block {block} is the base block again, so what belongs there is missing (the reader or an adapter went back to the start)";
    UnknownBlock "unknown-block" (tag: u8), UnknownBlock,
        "block {block} has the unknown tag 0x{tag:02x}, so it is kept as hex";
    BadCtaOffset "bad-cta-offset" (offset: u8), BadCtaOffset,
        "the CTA block's offset, {offset}, is not from 4 to 127, so its modes and audio are lost";
    CutDataBlock "cut-data-block" (kind: &'static str), TruncatedDataBlock,
        "a length in block {block} cuts the {kind} data block short and drivers skip it, so {}", loss(kind);
    ShortDataBlock "short-data-block" (kind: &'static str), ShortDataBlock,
        "the {kind} data block is too short, so {}", loss(kind);
    ShortSpareBlock "short-spare-block" (kind: &'static str), ShortDataBlock,
        "one {kind} data block is too short, so some of what it says is lost";
    BadSectionLength "bad-section-length" (length_bytes: u8), BadDisplayIdLength,
        "the DisplayID section claims {length_bytes} bytes where 121 fit, so the kernel ignores its modes";
    BadSectionChecksum "bad-section-checksum", BadDisplayIdChecksum,
        "the DisplayID section's own checksum is wrong, so the kernel ignores its modes";
    UnknownCode "unknown-code" (kind: &'static str, code: u8), UnknownVideoCode,
        "{kind} {code} is in no known table, so that mode is left out";
    NoTiming "no-timing", InvalidTiming,
        "a detailed timing has no pixels, or a clock under 10 MHz and no plausible size and rate, so it is left out of the modes";
    BadBlanking "bad-blanking" (width: u32, height: u32), ImpossibleTiming,
        "the sync pulse of the {width}x{height} timing does not fit its blanking, so drivers may alter or drop that mode";
    NoPreferredMode "no-preferred-mode", NoPreferredMode,
        "no timing is marked as preferred, so the source has to guess a mode";
    BadRange "bad-range", BadRangeLimits,
        "a minimum of the range limits lies above its maximum, so the limits cannot be trusted";
    PreferredOutOfRange "preferred-out-of-range" (rate: &'static str), PreferredModeOutOfRange,
        "the preferred mode's {rate} is outside the range limits, so a strict driver may reject that mode";
    PlaceholderSerial "placeholder-serial", PlaceholderSerial,
        "the serial is absent or a placeholder, so two of this model can only be told apart by their ports";
    PlaceholderSize "placeholder-size" (width: u32, height: u32), PlaceholderSize,
        "the base block's size, {width}x{height} mm, is a placeholder, so it is left out";
    SharedSerial "shared-serial", SharedSerial,
        "the serial number is a code that many units share, so it is not shown as a serial";
    ImplausiblePrimaries "implausible-primaries", ImplausiblePrimaries,
        "the primaries span no real gamut, so they are left out";
    ImplausibleGamma "implausible-gamma", ImplausibleGamma, "the gamma was left at zero, so it is left out";
    ImplausibleYear "implausible-year" (year: u32), ImplausibleYear,
        "the year, {year}, lies far in the future, so the date cannot be trusted";
    ImplausibleLuminance "implausible-luminance", ImplausibleLuminance,
        "a luminance is over 10,000 nits or an average above the peak, so that value is left out";
    ImplausibleMode "implausible-mode" (width: u32, height: u32, refresh_hz: u32), ImplausibleMode,
        "no display shows {width}x{height} at {refresh_hz} Hz, so that mode is left out";
    DamagedPaste "damaged-paste" (first_line: u32, last_line: u32, cause: &'static str), DamagedPaste,
        "the paste is damaged {}, or was made from a damaged EDID: {cause}", Lines(first_line as usize, last_line as usize);
}

/// The first and the last of some lines of a text. It displays as a place in a message.
pub(crate) struct Lines(pub usize, pub usize);

impl fmt::Display for Lines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self(first, last) if first == last => write!(f, "at line {first}"),
            Self(first, last) => write!(f, "between line {first} and line {last}"),
        }
    }
}

impl Warning {
    /// The one warning that is not about an EDID's bytes, but about the text they were read from.
    pub(crate) fn damaged_paste(offset: usize, lines: Lines, cause: &'static str) -> Self {
        let [first, last] = [lines.0, lines.1].map(|line| u32::try_from(line).unwrap_or(u32::MAX));
        Self { offset, problem: Problem::DamagedPaste(first, last, cause) }
    }

    /// A name for this kind of problem that never changes, such as `bad-checksum`.
    pub fn code(&self) -> &'static str {
        self.kind().class().0
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        match self.problem {
            Problem::BadMajorVersion(_) => Severity::Error,
            _ => self.kind().class().1,
        }
    }

    /// The position in the EDID of the bytes at fault.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

/// What follows from the loss of a data block of this kind.
fn loss(kind: &str) -> &'static str {
    match kind {
        "hdmi" => "this display may be driven as DVI and get no audio",
        "audio" | "speaker-allocation" => "this display may get no audio, or only stereo",
        "video" | "timings" | "ycbcr420-video" | "ycbcr420-capability-map" => {
            "modes may be missing"
        }
        "hdmi-forum" | "hdmi-forum-sink-capability" => "the fastest modes may not be offered",
        "hdr-static-metadata" | "colorimetry" => "HDR may not be offered",
        "amd-freesync" | "adaptive-sync" => "variable refresh may not be offered",
        _ => "what it says is lost",
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut warning = serializer.serialize_struct("Warning", 4)?;
        warning.serialize_field("code", self.code())?;
        warning.serialize_field("severity", &self.severity())?;
        warning.serialize_field("offset", &self.offset)?;
        warning.serialize_field("message", &self.to_string())?;
        warning.end()
    }
}

/// The warnings of one EDID, as they are found.
#[derive(Default)]
pub(crate) struct Warnings(Vec<Warning>);

impl Warnings {
    pub fn add(&mut self, offset: usize, problem: Problem) {
        self.0.push(Warning { offset, problem });
    }

    /// Warns if a data block has fewer bytes than it claims, or than its kind needs. Says whether
    /// it has those that it needs.
    #[inline]
    pub fn check_length(
        &mut self,
        b: Bytes,
        claimed: usize,
        needed: usize,
        kind: impl Fn() -> &'static str,
    ) -> bool {
        if b.len() < claimed {
            self.add(b.offset, Problem::CutDataBlock(kind()));
        } else if b.len() < needed {
            self.add(b.offset, Problem::ShortDataBlock(kind()));
        }
        b.len() >= needed
    }

    /// A short block does not cost the display a feature that a valid block of its kind gives.
    pub fn allow_for_valid_blocks(&mut self, has_valid: impl Fn(&str) -> bool) {
        for Warning { problem, .. } in &mut self.0 {
            if let Problem::ShortDataBlock(kind) = *problem
                && has_valid(kind)
            {
                *problem = Problem::ShortSpareBlock(kind);
            }
        }
    }

    /// Faults in the framing come before the others of their severity, which they often cause.
    pub fn worst_first(mut self) -> Vec<Warning> {
        self.0.sort_by_key(|warning| {
            let rank = match warning.problem {
                Problem::FailedRead(_) | Problem::NvidiaStandIn => 0,
                Problem::MissingBlocks(..) | Problem::BlankBlock | Problem::TrailingBytes(_) => 1,
                Problem::BadChecksum(_) => 2,
                _ => 3,
            };
            (warning.severity(), rank, warning.offset)
        });
        self.0.truncate(MAX_WARNINGS);
        self.0
    }
}

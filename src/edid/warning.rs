//! What can be wrong with an EDID that still decodes, and the message for each.

use std::fmt;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::WarningKind;
use super::bytes::Bytes;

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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Problem {
    FailedRead(u8),
    BadHeader,
    BadChecksum {
        right: u8,
    },
    MissingBlocks {
        announced: usize,
        found: usize,
    },
    TrailingBytes(usize),
    UnknownVersion,
    BadMajorVersion(u8),
    BlankBlock,
    RepeatedBlock,
    UnknownBlock(u8),
    BadCtaOffset(u8),
    CutDataBlock(&'static str),
    ShortDataBlock(&'static str),
    /// It is too short, but a valid one of its kind is there.
    ShortSpareBlock(&'static str),
    BadSectionLength(u8),
    BadSectionChecksum,
    UnknownCode(&'static str, u8),
    NoTiming,
    BadBlanking {
        width: u32,
        height: u32,
    },
    NoPreferredMode,
    BadRange,
    PreferredOutOfRange(&'static str),
    PlaceholderSerial,
    PlaceholderSize([u32; 2]),
    SharedSerial,
    ImplausiblePrimaries,
    ImplausibleGamma,
    ImplausibleYear(u32),
    ImplausibleLuminance,
    ImplausibleMode {
        width: u32,
        height: u32,
        refresh_hz: u32,
    },
    DamagedPaste {
        lines: [u32; 2],
        cause: &'static str,
    },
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
        let lines = [lines.0, lines.1].map(|line| u32::try_from(line).unwrap_or(u32::MAX));
        Self { offset, problem: Problem::DamagedPaste { lines, cause } }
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

    /// The kind of problem, to match on.
    pub fn kind(&self) -> WarningKind {
        match self.problem {
            Problem::BadChecksum { .. } => WarningKind::BadChecksum,
            Problem::MissingBlocks { .. } | Problem::BlankBlock => WarningKind::MissingBlocks,
            Problem::DamagedPaste { .. } => WarningKind::DamagedPaste,
            Problem::RepeatedBlock => WarningKind::RepeatedBlock,
            Problem::BadCtaOffset(_) => WarningKind::BadCtaOffset,
            Problem::CutDataBlock(_) => WarningKind::TruncatedDataBlock,
            Problem::ShortDataBlock(_) | Problem::ShortSpareBlock(_) => WarningKind::ShortDataBlock,
            Problem::BadSectionLength(_) => WarningKind::BadDisplayIdLength,
            Problem::BadSectionChecksum => WarningKind::BadDisplayIdChecksum,
            Problem::FailedRead(_) => WarningKind::FailedRead,
            Problem::BadHeader => WarningKind::BadHeader,
            Problem::UnknownVersion | Problem::BadMajorVersion(_) => WarningKind::UnknownVersion,
            Problem::UnknownCode(..) => WarningKind::UnknownVideoCode,
            Problem::NoTiming => WarningKind::InvalidTiming,
            Problem::BadBlanking { .. } => WarningKind::ImpossibleTiming,
            Problem::NoPreferredMode => WarningKind::NoPreferredMode,
            Problem::BadRange => WarningKind::BadRangeLimits,
            Problem::PreferredOutOfRange(_) => WarningKind::PreferredModeOutOfRange,
            Problem::TrailingBytes(_) => WarningKind::TrailingBytes,
            Problem::UnknownBlock(_) => WarningKind::UnknownBlock,
            Problem::PlaceholderSerial => WarningKind::PlaceholderSerial,
            Problem::PlaceholderSize(_) => WarningKind::PlaceholderSize,
            Problem::SharedSerial => WarningKind::SharedSerial,
            Problem::ImplausiblePrimaries => WarningKind::ImplausiblePrimaries,
            Problem::ImplausibleGamma => WarningKind::ImplausibleGamma,
            Problem::ImplausibleYear(_) => WarningKind::ImplausibleYear,
            Problem::ImplausibleLuminance => WarningKind::ImplausibleLuminance,
            Problem::ImplausibleMode { .. } => WarningKind::ImplausibleMode,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let block = self.offset / super::framing::BLOCK_LEN;
        match self.problem {
            Problem::FailedRead(byte) => write!(
                f,
                "the read failed: after the header every byte is {byte:02X}, so nothing here is the monitor's"
            ),
            Problem::BadHeader => {
                write!(f, "the header is damaged, so strict programs may refuse this EDID")
            }
            Problem::BadChecksum { right } => write!(
                f,
                "the checksum of block {block} should be 0x{right:02x}, so its contents may be corrupt and drivers may drop it"
            ),
            Problem::MissingBlocks { announced, found } => write!(
                f,
                "{announced} blocks are announced but there are {found}, so modes, audio or HDR may be missing"
            ),
            Problem::TrailingBytes(count) => {
                write!(f, "{count} bytes follow the last announced block, and are not decoded")
            }
            Problem::UnknownVersion => {
                write!(f, "the version is not one of 1.0 to 1.4, so some fields may be misread")
            }
            Problem::BadMajorVersion(major) => {
                write!(f, "the major version is {major} and not 1, so the kernel refuses this EDID")
            }
            Problem::BlankBlock => write!(
                f,
                "block {block} is all FF, as when nothing answers the read, so modes, audio or HDR may be missing"
            ),
            Problem::RepeatedBlock => write!(
                f,
                "block {block} is the base block again, so what belongs there is missing (the reader or an adapter went back to the start)"
            ),
            Problem::UnknownBlock(tag) => {
                write!(f, "block {block} has the unknown tag 0x{tag:02x}, so it is kept as hex")
            }
            Problem::BadCtaOffset(offset) => write!(
                f,
                "the CTA block's offset, {offset}, is not from 4 to 127, so its modes and audio are lost"
            ),
            Problem::CutDataBlock(kind) => write!(
                f,
                "a length in block {block} cuts the {kind} data block short and drivers skip it, so {}",
                loss(kind)
            ),
            Problem::ShortDataBlock(kind) => {
                write!(f, "the {kind} data block is too short, so {}", loss(kind))
            }
            Problem::ShortSpareBlock(kind) => {
                write!(f, "one {kind} data block is too short, so some of what it says is lost")
            }
            Problem::BadSectionLength(length) => write!(
                f,
                "the DisplayID section claims {length} bytes where 121 fit, so the kernel ignores its modes"
            ),
            Problem::BadSectionChecksum => write!(
                f,
                "the DisplayID section's own checksum is wrong, so the kernel ignores its modes"
            ),
            Problem::UnknownCode(kind, code) => {
                write!(f, "{kind} {code} is in no known table, so that mode is left out")
            }
            Problem::NoTiming => write!(
                f,
                "a detailed timing has no pixels, or a clock under 10 MHz and no plausible size and rate, so it is left out of the modes"
            ),
            Problem::BadBlanking { width, height } => write!(
                f,
                "the sync pulse of the {width}x{height} timing does not fit its blanking, so drivers may alter or drop that mode"
            ),
            Problem::NoPreferredMode => {
                write!(f, "no timing is marked as preferred, so the source has to guess a mode")
            }
            Problem::BadRange => write!(
                f,
                "a minimum of the range limits lies above its maximum, so the limits cannot be trusted"
            ),
            Problem::PreferredOutOfRange(rate) => write!(
                f,
                "the preferred mode's {rate} is outside the range limits, so a strict driver may reject that mode"
            ),
            Problem::PlaceholderSerial => write!(
                f,
                "the serial is absent or a placeholder, so two of this model can only be told apart by their ports"
            ),
            Problem::PlaceholderSize([width, height]) => write!(
                f,
                "the base block's size, {width}x{height} mm, is a placeholder, so it is left out"
            ),
            Problem::SharedSerial => write!(
                f,
                "the serial number is a code that many units share, so it is not shown as a serial"
            ),
            Problem::ImplausiblePrimaries => {
                write!(f, "the primaries span no real gamut, so they are left out")
            }
            Problem::ImplausibleGamma => write!(f, "the gamma was left at zero, so it is left out"),
            Problem::ImplausibleYear(year) => {
                write!(f, "the year, {year}, lies far in the future, so the date cannot be trusted")
            }
            Problem::ImplausibleLuminance => write!(
                f,
                "a luminance is over 10,000 nits or an average above the peak, so that value is left out"
            ),
            Problem::ImplausibleMode { width, height, refresh_hz } => write!(
                f,
                "no display shows {width}x{height} at {refresh_hz} Hz, so that mode is left out"
            ),
            Problem::DamagedPaste { lines: [first, last], cause } => write!(
                f,
                "the paste is damaged {}, or was made from a damaged EDID: {cause}",
                Lines(first as usize, last as usize)
            ),
        }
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
                Problem::FailedRead(_) => 0,
                Problem::MissingBlocks { .. } | Problem::BlankBlock | Problem::TrailingBytes(_) => {
                    1
                }
                Problem::BadChecksum { .. } => 2,
                _ => 3,
            };
            (warning.severity(), rank, warning.offset)
        });
        self.0.truncate(MAX_WARNINGS);
        self.0
    }
}

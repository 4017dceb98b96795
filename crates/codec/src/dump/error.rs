//! The reasons why no EDID could be read.

use crate::edid::{self, Lines};

/// Why an input, or one EDID in it, could not be read. Lines count from 1.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is larger than 64 MiB, before or after unpacking.
    #[error("too large: the limit for a dump is 64 MiB")]
    TooLarge,
    /// The input has a compressed file inside gzip or base64.
    #[error("wrapped too deeply: it has a gzip file inside it, so extract that first")]
    TooDeep,
    /// The input is compressed, and is either damaged or in a format other than gzip.
    #[error("cannot unpack this {format} file: {cause}")]
    #[non_exhaustive]
    Packed {
        /// The name of the format.
        format: &'static str,
        /// Why it cannot be unpacked.
        cause: String,
    },
    /// The input is neither text nor an EDID.
    #[error(transparent)]
    Binary(edid::Error),
    /// The input is text that contains no EDID.
    #[error(
        "no EDID found up to line {lines}: the header 00 FF FF FF FF FF FF 00 is not there in hex, octal, decimal, binary or base64 (xrandr prints it only with --verbose)"
    )]
    #[non_exhaustive]
    NotFound {
        /// The number of lines.
        lines: usize,
    },
    /// A dump of a block that is all `00` or all `FF`, as the kernel logs after a failed read.
    #[error(
        "line {line}: no EDID: the block there is all {}, as from a blank EEPROM or a monitor that did not answer",
        if *byte == 0 { "zeroes" } else { "FF" }
    )]
    #[non_exhaustive]
    Blank {
        /// The line of its first byte.
        line: usize,
        /// What it is filled with.
        byte: u8,
    },
    /// A dump of a base block with more than two wrong bytes in its header.
    #[error(
        "line {line}: the block there has a broken header: {wrong} of its first 8 bytes differ from 00 FF FF FF FF FF FF 00"
    )]
    #[non_exhaustive]
    BrokenHeader {
        /// The line of its first byte.
        line: usize,
        /// How many bytes of the header are wrong.
        wrong: usize,
    },
    /// Bytes were replaced with `xx`.
    #[error("line {line}: bytes are masked with xx, so the EDID is not whole")]
    #[non_exhaustive]
    Masked {
        /// The line of the first of them.
        line: usize,
    },
    /// An EDID ends in the middle of a block.
    #[error(
        "line {last_line}: the EDID that starts on line {first_line} is cut off after {len} bytes, in the middle of a block of 128: the paste is damaged or a line is missing, so copy it again in full"
    )]
    #[non_exhaustive]
    CutOff {
        /// The line of its header.
        first_line: usize,
        /// The line of its last byte.
        last_line: usize,
        /// The bytes that are there.
        len: usize,
    },
    /// Something was lost, inserted or changed in the middle of a dump.
    #[error("the paste is damaged {}: {cause}, so copy it again", Lines(*first_line, *last_line))]
    #[non_exhaustive]
    Damaged {
        /// The first line where the damage may be.
        first_line: usize,
        /// The last such line.
        last_line: usize,
        /// How the damage was noticed.
        cause: &'static str,
    },
    /// The text would take far more work than its size warrants.
    #[error("line {line}: giving up, because too many of the dumps up to here overlap or repeat")]
    #[non_exhaustive]
    Tangled {
        /// Where reading stopped.
        line: usize,
    },
}

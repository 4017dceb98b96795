//! Finds EDIDs in whatever people save or paste: the bytes themselves, a firmware image, a log, a
//! hex dump, source code, a registry export.
//!
//! There is no parser for each tool. The header shows where an EDID starts, how its bytes are
//! written and what stands around them. Offsets, the block count and the checksums then tell
//! whether the reading is right, and a paste that they speak against gets an error or a warning.

// These are the four layers, from the outermost to the innermost.
mod unwrap;

mod strip;

mod read;

mod confirm;

mod bad_header;
mod budget;
mod error;
mod label;
mod merit;
mod search;
mod text;

pub use error::Error;
#[doc(hidden)]
pub use unwrap::text_of;

use crate::edid::Warning;

/// The size of the largest input, before and after unpacking.
pub const MAX_LEN: usize = 64 << 20;

/// An EDID that was found.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Its bytes, which [`Edid::parse`](crate::edid::Edid::parse) accepts.
    pub bytes: Vec<u8>,
    /// The output that the text names before it, such as `HDMI-1`.
    pub label: Option<String>,
    /// A `damaged-paste` warning, if these may not be the bytes that were dumped.
    pub warning: Option<Warning>,
}

type Findings = Vec<Result<Found, Error>>;

/// Each EDID in `input` once, in order, and an error for each that cannot be read. The list is
/// never empty.
pub fn find(input: &[u8]) -> Vec<Result<Found, Error>> {
    find_within(input, MAX_LEN)
}

/// Works like [`find`], with `max_len` in place of [`MAX_LEN`].
#[doc(hidden)]
pub fn find_within(input: &[u8], max_len: usize) -> Findings {
    if input.len() > max_len {
        return vec![Err(Error::TooLarge)];
    }
    unwrap::find(input, max_len).unwrap_or_else(|error| vec![Err(error)])
}

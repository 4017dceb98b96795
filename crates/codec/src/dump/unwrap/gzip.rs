//! Compressed files, such as rotated logs.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use crate::dump::Error;

pub(super) const GZIP: &[u8] = b"\x1f\x8b\x08";
const OTHERS: [(&str, &[u8]); 5] = [
    ("xz", b"\xfd7zXZ\0"),
    ("zstd", b"\x28\xb5\x2f\xfd"),
    ("bzip2", b"BZh"),
    ("zip", b"PK\x03\x04"),
    ("7z", b"7z\xbc\xaf"),
];

/// The contents of `input` if it is gzip, and else `input` itself.
pub(super) fn unpack(input: &[u8], max_len: usize) -> Result<Cow<'_, [u8]>, Error> {
    if !input.starts_with(GZIP) {
        return Ok(input.into());
    }
    let mut unpacked = Vec::new();
    match MultiGzDecoder::new(input).take(max_len as u64 + 1).read_to_end(&mut unpacked) {
        Ok(len) if len > max_len => Err(Error::TooLarge),
        Ok(_) => Ok(unpacked.into()),
        Err(error) => Err(Error::Packed {
            format: "gzip",
            cause: format!("it is damaged or cut off ({error})"),
        }),
    }
}

/// The refusal for a file that is compressed in another way.
pub(super) fn other_format(input: &[u8]) -> Option<Error> {
    let (format, _) = OTHERS.iter().find(|(_, magic)| input.starts_with(magic))?;
    Some(Error::Packed { format, cause: "only gzip is read, so unpack it first".into() })
}

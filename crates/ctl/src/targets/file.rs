//! Reads an input file, within the limit.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};

/// Reads a file, or standard input for `-`. If it exceeds the limit, the result is one byte longer
/// than the limit.
pub fn read(name: &OsStr, limit: usize) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if name == "-" { Box::new(io::stdin()) } else { Box::new(File::open(name)?) };
    let mut bytes = Vec::new();
    source.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

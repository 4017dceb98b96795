//! Gathers the bytes of one reading, and knows when the EDID is over.

use std::ops::ControlFlow::{self, Break, Continue};

use crate::edid::MAX_LEN;
use crate::edid::framing::{self, BLOCK_LEN, HEADER};

/// Fewer bytes than this after a whole block are numbers in the text that follows.
const MIN_PARTIAL_BLOCK: usize = 8;

/// What one reading made of the text.
pub(super) struct Read {
    /// Whole blocks.
    pub bytes: Vec<u8>,
    /// The number of bytes, if they end in the middle of a block.
    pub cut_off: Option<usize>,
    /// The position in the text after the last of them.
    pub end: usize,
}

#[derive(Default)]
pub(super) struct Collector {
    bytes: Vec<u8>,
    /// For each byte, the position in the text after it.
    ends: Vec<usize>,
    /// Where in `bytes` the current row starts.
    row_start: usize,
    /// The length of `bytes` when other text last came between two blocks.
    interrupted_at: Option<usize>,
}

impl Collector {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn start_row(&mut self) {
        self.row_start = self.bytes.len();
    }

    /// Notes text that is no part of the dump.
    pub fn interrupt(&mut self) {
        if self.bytes.len().is_multiple_of(BLOCK_LEN) {
            self.interrupted_at = Some(self.bytes.len());
        }
    }

    pub fn push(&mut self, byte: u8, end: usize) -> ControlFlow<()> {
        self.bytes.push(byte);
        self.ends.push(end);
        let len = self.bytes.len();
        if len > HEADER.len() && self.bytes.ends_with(&HEADER) {
            let start = len - HEADER.len();
            if start == self.row_start || start.is_multiple_of(BLOCK_LEN) {
                return self.stop_at(start);
            }
        }
        if len.is_multiple_of(BLOCK_LEN) {
            // A block that is not announced counts only if its sum vouches for it.
            let last = &self.bytes[len - BLOCK_LEN..];
            if len > self.announced_len() && (last[0] == 0 || framing::sum(last) != 0) {
                return self.stop_at(len - BLOCK_LEN);
            }
        }
        if len == MAX_LEN { Break(()) } else { Continue(()) }
    }

    fn stop_at(&mut self, len: usize) -> ControlFlow<()> {
        self.bytes.truncate(len);
        Break(())
    }

    fn announced_len(&self) -> usize {
        framing::announced_blocks(&self.bytes) * BLOCK_LEN
    }

    pub fn finish(mut self) -> Read {
        let len = self.bytes.len();
        let whole = len - len % BLOCK_LEN;
        let is_stray = len - whole < MIN_PARTIAL_BLOCK || self.interrupted_at == Some(whole);
        let cut_off = (whole == 0 || whole < self.announced_len() && !is_stray).then_some(len);
        let end = self.ends[..cut_off.unwrap_or(whole)].last().copied().unwrap_or(0);
        self.bytes.truncate(whole);
        Read { bytes: self.bytes, cut_off, end }
    }
}

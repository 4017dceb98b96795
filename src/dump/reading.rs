//! The ways to read on from a header. Offsets, timestamps and ASCII columns look like numbers too,
//! and each way has its own idea of which to leave out.

use std::ops::ControlFlow::{self, Break, Continue};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::collector::{Collector, Read};
use super::notation::{Cells, Notation, Word, runs_of, words};
use crate::edid::framing;

/// A dump ends after this many lines, or this many characters, without its numbers.
const MAX_BLANK_LINES: usize = 8;
const MAX_SKIP: usize = 512;
/// A longer line is no row of a table.
const MAX_ROW: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// The longest run of numbers on each line, cut to the length of the first row.
    Table,
    /// The same, cut to a power of two, for when a remark follows the first row.
    RoundTable,
    /// The longest run of numbers on each line, whole.
    Ragged,
    /// Every number that stands free, whatever the lines.
    Flow,
}

/// The reading that the checksums like best. Adds the characters and bytes handled to `work`.
pub(super) fn best(text: &[u8], start: usize, notation: Notation, work: &mut usize) -> Read {
    let mut read = |way| {
        let mut reader = Reader { text, start, reached: start, out: Collector::default() };
        let _ended = match (notation, way) {
            (Notation::Digits, _) => reader.digits(),
            (Notation::Base64, _) => reader.base64(),
            (Notation::Cells(cells), Way::Flow) => reader.flow(cells),
            (Notation::Cells(cells), _) => reader.rows(cells, way),
        };
        *work += reader.reached - start + reader.out.bytes().len();
        reader.out.finish()
    };
    let score = |read: &Read| {
        let good = framing::good_blocks(&read.bytes);
        // Where no reading gets a block right, the one that got furthest names the fault best.
        (good, read.cut_off.filter(|_| read.bytes.is_empty()).unwrap_or(usize::MAX))
    };
    let mut best = read(Way::Table);
    for way in [Way::Ragged, Way::RoundTable, Way::Flow] {
        if !matches!(notation, Notation::Cells(_))
            || score(&best).0 == framing::announced_blocks(&best.bytes)
        {
            break;
        }
        let other = read(way);
        if score(&other).0 > score(&best).0 || way == Way::Ragged && score(&other) > score(&best) {
            best = other;
        }
    }
    best
}

struct Reader<'t> {
    text: &'t [u8],
    start: usize,
    reached: usize,
    out: Collector,
}

/// Neighbouring numbers on one line: their bytes, each with the position after its number.
type Run = Vec<(u8, usize)>;

impl<'t> Reader<'t> {
    fn rows(&mut self, cells: Cells, way: Way) -> ControlFlow<()> {
        let mut layout = None;
        let (mut blank_lines, mut previous, mut repeats) = (0, (0..0, Run::new()), false);
        while self.reached < self.text.len() && blank_lines <= MAX_BLANK_LINES {
            let rest = &self.text[self.reached..];
            let len = rest
                .iter()
                .take(MAX_ROW)
                .position(|&byte| byte == b'\n')
                .unwrap_or(rest.len().min(MAX_ROW));
            let line = self.reached..self.reached + len;
            self.reached = (line.end + 1).min(self.text.len());
            if len == MAX_ROW {
                return if layout.is_none() { self.flow(cells) } else { Break(()) };
            }
            if rest[..len]
                .trim_ascii()
                .strip_suffix(b"*")
                .is_some_and(|quote| words(quote, 0).next().is_none())
            {
                repeats = true;
                continue;
            }
            let mut run = self.longest_run(cells, &line);
            let &mut (width, has_offsets) =
                layout.get_or_insert_with(|| (run.len(), self.follows_number(cells)));
            let width = if way == Way::RoundTable { 1 << width.max(1).ilog2() } else { width };
            if way != Way::Ragged && run.len() > width {
                run.drain(..if has_offsets && line.start != self.start { cells.bytes } else { 0 });
                run.truncate(width);
            }
            if words(&rest[..len], 0).next().is_some() && std::mem::take(&mut repeats) {
                self.repeat(&previous.0, &previous.1, &line)?;
            }
            if run.is_empty() {
                blank_lines += 1;
                if words(&rest[..len], 0).next().is_some() {
                    self.out.interrupt();
                }
                continue;
            }
            if run.len() < width {
                self.out.interrupt();
            }
            self.push_row(&run)?;
            (blank_lines, previous) = (0, (line, run));
        }
        Break(())
    }

    fn push_row(&mut self, run: &Run) -> ControlFlow<()> {
        self.out.start_row();
        run.iter().try_for_each(|&(byte, end)| self.out.push(byte, end))
    }

    /// A run of fewer than four bytes counts only on a line that has no other word.
    fn longest_run(&self, cells: Cells, line: &Word) -> Run {
        let text = &self.text[..line.end];
        let (mut longest, mut run, mut other_words, mut last_end) =
            (Run::new(), Run::new(), false, line.start);
        for word in words(text, line.start) {
            let bytes = cells.read(text, &word, word.start == self.start);
            if bytes.is_none()
                || !text[last_end..word.start].iter().all(|&byte| cells.separates(byte))
            {
                if line.start == self.start {
                    return run;
                }
                other_words |=
                    bytes.is_none() || !run.is_empty() || text[..word.start].ends_with(b".");
                let ended = std::mem::take(&mut run);
                longest = if ended.len() > longest.len() { ended } else { longest };
            }
            run.extend(
                bytes.iter().flat_map(|bytes| &bytes[..cells.bytes]).map(|&byte| (byte, word.end)),
            );
            last_end = word.end;
        }
        let longest = if run.len() > longest.len() { run } else { longest };
        if longest.len() < 4 && other_words { Run::new() } else { longest }
    }

    /// Whether the header has an offset before it that looks like one of its numbers.
    fn follows_number(&self, cells: Cells) -> bool {
        let before = &self.text[..self.start];
        let from = before
            .iter()
            .rev()
            .take(32)
            .position(|&byte| byte == b'\n')
            .map_or(before.len().saturating_sub(32), |back| before.len() - back);
        let mut numbers =
            words(before, from).filter(|word| cells.read(before, word, false).is_some());
        numbers.any(|word| {
            before[word.end..].iter().all(|&byte| cells.separates(byte) || b"0xX".contains(&byte))
        })
    }

    /// In `hexdump` and `od`, a line with `*` repeats the row above it up to the next offset.
    fn repeat(&mut self, row_line: &Word, row: &Run, next_line: &Word) -> ControlFlow<()> {
        let offset = |line: &Word, radix| {
            let word = words(&self.text[..line.end], line.start).next()?;
            usize::from_str_radix(str::from_utf8(&self.text[word]).ok()?, radix).ok()
        };
        let row_at = self.out.bytes().len() - row.len();
        let radix = [16, 8, 10].into_iter().find(|&radix| offset(row_line, radix) == Some(row_at));
        let until = radix.and_then(|radix| offset(next_line, radix)).unwrap_or(0);
        let row: Run = row.iter().map(|&(byte, _)| (byte, next_line.start)).collect();
        while !row.is_empty() && self.out.bytes().len() + row.len() <= until {
            self.push_row(&row)?;
        }
        Continue(())
    }

    fn flow(&mut self, cells: Cells) -> ControlFlow<()> {
        let (text, start) = (self.text, self.start);
        let is_free = |word: &Word| {
            let [before, after] = [word.start.wrapping_sub(1), word.end]
                .map(|at| text.get(at).copied().unwrap_or(b' '));
            let touches = |byte: u8| matches!(byte, b'.' | b':' | b'|') && !cells.separates(byte);
            !(touches(before) || touches(after) || (before, after) == (b'[', b']'))
        };
        self.each_word(u8::is_ascii_alphanumeric, |word, out| {
            let bytes = cells
                .read(text, word, word.start == start)
                .filter(|_| word.start == start || is_free(word))?;
            Some(bytes[..cells.bytes].iter().try_for_each(|&byte| out.push(byte, word.end)))
        })
    }

    fn digits(&mut self) -> ControlFlow<()> {
        let (text, mut high) = (self.text, None);
        self.each_word(u8::is_ascii_alphanumeric, |word, out| {
            let is_hex = text[word.clone()].iter().all(u8::is_ascii_hexdigit);
            (is_hex && (word.len() >= 12 || is_alone(text, word))).then(|| {
                out.start_row();
                word.clone().try_for_each(|at| {
                    let digit = char::from(text[at]).to_digit(16).unwrap_or(0) as u8;
                    match high.take() {
                        Some(high) => return out.push(high << 4 | digit, at + 1),
                        None => high = Some(digit),
                    }
                    Continue(())
                })
            })
        })
    }

    fn base64(&mut self) -> ControlFlow<()> {
        const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true);
        const ENGINE: GeneralPurpose = GeneralPurpose::new(&base64::alphabet::STANDARD, LENIENT);
        let (text, mut group, mut given) = (self.text, Vec::with_capacity(4), 0);
        let belongs = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/".contains(byte);
        self.each_word(belongs, |word, out| {
            (word.len() >= 24 || out.bytes().is_empty() || is_alone(text, word)).then(|| {
                // Each character of a group after its first completes one byte.
                word.clone().try_for_each(|at| {
                    group.push(text[at]);
                    let mut bytes = [0; 3];
                    let len = ENGINE.decode_slice(&group, &mut bytes).unwrap_or(0);
                    bytes[given..len].iter().try_for_each(|&byte| out.push(byte, at + 1))?;
                    given = len;
                    if group.len() == 4 {
                        group.clear();
                        given = 0;
                    }
                    Continue(())
                })?;
                if text.get(word.end) == Some(&b'=') { Break(()) } else { Continue(()) }
            })
        })
    }

    /// Offers each word to `take`, which gives `None` for one that is no part of the dump.
    fn each_word(
        &mut self,
        belongs: fn(&u8) -> bool,
        mut take: impl FnMut(&Word, &mut Collector) -> Option<ControlFlow<()>>,
    ) -> ControlFlow<()> {
        let mut last_end = self.start;
        for word in runs_of(self.text, self.start, belongs) {
            self.reached = word.end;
            if word.start - last_end > MAX_SKIP {
                break;
            }
            match take(&word, &mut self.out) {
                Some(flow) => {
                    flow?;
                    last_end = word.end;
                }
                // What starts each line of a log is no interruption, but a whole line of text is.
                None if self.text[last_end..word.start]
                    .iter()
                    .filter(|&&byte| byte == b'\n')
                    .count()
                    > 1 =>
                {
                    self.out.interrupt();
                }
                None => {}
            }
        }
        Break(())
    }
}

/// Whether a word has a line to itself but for quoting and markup, as the tail of a wrapped line has.
fn is_alone(text: &[u8], word: &Word) -> bool {
    let ends_line = |byte: &&u8| byte.is_ascii_alphanumeric() || b"\n<=".contains(byte);
    let before = text[..word.start].iter().rev().take(MAX_SKIP).find(ends_line);
    let after = text[word.end..].iter().take(MAX_SKIP).find(ends_line);
    before == Some(&b'\n') && !after.is_some_and(u8::is_ascii_alphanumeric)
}

//! Reads a dump line by line, and decides which words of each line are its row.

use super::header::Start;
use super::table::{self, starts_with_header};
use super::{Notation, Row, Symbol, Table};
use crate::dump::budget::Budget;
use crate::dump::strip::{self, Margin, Words};
use crate::dump::text::{self, Span};
use crate::edid::MAX_LEN;
use crate::edid::framing::{BLOCK_LEN, HEADER};

/// A dump ends after this many lines of other text.
const MAX_TEXT_LINES: usize = 16;
/// A dump also ends after this many lines of any kind that have no row.
const MAX_IDLE_LINES: usize = 128;
/// A dump also ends after this many characters of one line that have no row.
const MAX_IDLE_CHARACTERS: usize = 1024;
/// This is enough for the longest EDID, and to see what follows it.
const MAX_BITS: usize = 8 * (MAX_LEN + BLOCK_LEN);
/// A shorter word after a run of hex digits or base64 is more likely prose than data.
const MIN_RUN_ON: usize = 8;

/// Neighbouring words of one line that are all in the dump's notation.
#[derive(Default)]
struct Run {
    symbols: Vec<Symbol>,
    /// Whether no word comes before it but the margin.
    is_first: bool,
    /// Whether only separators stand between it and the run before.
    is_adjacent: bool,
    has_remark: bool,
}

#[derive(Default)]
struct Line {
    runs: Vec<Run>,
    /// The words of the margin, if the line has it.
    margin: Option<Vec<Span>>,
    has_words: bool,
    /// The position after the last character that was read.
    end: usize,
    next: Option<usize>,
}

/// Reads the rows from `start` on. With `needs_header`, it returns nothing unless they start with a
/// whole header.
pub(in crate::dump) fn read(
    text: &[u8],
    start: &Start,
    margin: &Margin,
    needs_header: bool,
    budget: &mut Budget,
) -> Option<Table> {
    let mut table = Table::new(start.notation.bits());
    table.data_before = margin.data_before + start.skip;
    let mut reader =
        Reader { text, start, margin, budget, table, bits: 0, above: Above::default() };
    let mut line = reader.words_from(start.at, Some(margin.words()));
    let first = line.runs.first_mut().filter(|run| run.is_first)?;
    first.symbols.drain(..start.skip.min(first.symbols.len()));
    let mut line_start = start.at;
    loop {
        let (next, had_header) = (line.next, reader.bits >= 8 * HEADER.len());
        let goes_on = reader.take(line, line_start);
        let is_due = !had_header && reader.bits >= 8 * HEADER.len();
        if needs_header && is_due && !starts_with_header(reader.table.bytes()) {
            return None;
        }
        let Some(next) = next.filter(|_| goes_on) else { break };
        (line, line_start) = (reader.line(next), next);
    }
    reader.table.is_endless = reader.bits >= MAX_BITS;
    reader.drop_character_column();
    (reader.bits >= 8 * HEADER.len()).then_some(reader.table)
}

struct Reader<'r> {
    text: &'r [u8],
    start: &'r Start<'r>,
    margin: &'r Margin<'r>,
    budget: &'r mut Budget,
    table: Table,
    /// The total number of bits in the rows so far.
    bits: usize,
    above: Above,
}

/// What has been seen in the text since the last row.
#[derive(Default)]
struct Above {
    lines: usize,
    text_lines: usize,
    text: Option<usize>,
    has_star: bool,
}

impl Reader<'_> {
    fn line(&mut self, at: usize) -> Line {
        let is_data = |word| self.start.notation.can_read(self.text, word);
        if let Some(prefix) = self.margin.of_line(at, &self.start.syntax, is_data) {
            let line = self.words_from(prefix.end, Some(prefix.words));
            // The tail of a wrapped row has no offset, though its first number looks like one.
            let len = line.runs.first().map_or(0, |run| run.symbols.len());
            let is_plausible = match len {
                0 => self.is_between_blocks() || self.above.has_star,
                _ => 2 * len > self.first_len() || self.table.bits < 8,
            };
            if is_plausible || !prefix.looks_like_data {
                return line;
            }
        }
        self.words_from(at, None)
    }

    fn words_from(&mut self, at: usize, margin: Option<Vec<Span>>) -> Line {
        let Start { notation, syntax, .. } = self.start;
        let mut keys =
            if margin.as_ref().is_some_and(|words| !words.is_empty() || at == self.start.at) {
                0
            } else {
                syntax.keys
            };
        let mut line = Line { margin, ..Line::default() };
        let mut words = Words::new(self.text, at, syntax);
        let (mut symbols, mut is_open, mut bits, mut last_data) =
            (Vec::new(), false, self.bits, at);
        let mut is_adjacent = true;
        for word in words.by_ref() {
            is_adjacent &= word.is_adjacent;
            if word.span.start - last_data > MAX_IDLE_CHARACTERS || bits >= MAX_BITS {
                break;
            }
            if keys > 0 && self.text[word.span.start].is_ascii_digit() {
                keys -= 1;
                continue;
            }
            let is_data = notation.read(self.text, word.span.clone(), &mut symbols);
            let is_next = std::mem::replace(&mut is_adjacent, true) && is_open;
            let is_piece = word.span.start == last_data;
            if !(is_data
                && is_next
                && (notation.bits() == 8 || symbols.len() >= MIN_RUN_ON || is_piece))
            {
                if let [.., last] = &mut line.runs[..] {
                    last.has_remark = true;
                }
                if matches!(&line.runs[..], [_, .., last] if self.is_header(&last.symbols)) {
                    break;
                }
                let run = Run { is_first: !line.has_words, is_adjacent: is_next, ..Run::default() };
                line.runs.extend(is_data.then_some(run));
            }
            if let Some(run) = line.runs.last_mut().filter(|_| is_data) {
                bits += symbols.len() * notation.bits();
                run.symbols.append(&mut symbols);
                keys = syntax.keys;
                if run.is_first || run.symbols.len() >= notation.telling_len() {
                    last_data = word.span.end;
                }
            }
            (is_open, line.has_words) = (is_data, true);
        }
        // A short word with nothing after it belongs to the end of the previous run.
        if let [.., before, last] = &mut line.runs[..]
            && last.is_adjacent
            && !last.has_remark
        {
            before.symbols.append(&mut last.symbols);
            before.has_remark = false;
            line.runs.pop();
        }
        self.budget.read(words.at - at + words.looked_ahead + 1);
        Line { end: words.at, next: words.next_line(), ..line }
    }

    /// Adds the rows of a line, and says whether the dump may go on.
    fn take(&mut self, mut line: Line, at: usize) -> bool {
        let Some(index) = self.row_of(&line) else { return self.pass(line, at) };
        let mut margin = line.margin.take().unwrap_or_default();
        for (number, run) in line.runs.into_iter().skip(index).enumerate() {
            // If the line breaks were lost, one line holds many rows.
            if number > 0
                && run.symbols.len()
                    < self.first_len().max(self.start.notation.telling_len()).max(8)
            {
                continue;
            }
            if self.bits > 0 && self.is_header(&run.symbols) {
                return false;
            }
            let end = run.symbols.last().map_or(at, |symbol| symbol.at + 1);
            self.push(run, std::mem::take(&mut margin), at);
            if matches!(self.start.notation, Notation::Base64) && self.text.get(end) == Some(&b'=')
            {
                return false;
            }
        }
        self.bits < MAX_BITS
    }

    /// Returns the index of the run that is this line's row of data.
    fn row_of(&self, line: &Line) -> Option<usize> {
        let Some(first_row) = self.table.rows.first() else { return Some(0) };
        let telling = self.start.notation.telling_len();
        let is_between_blocks = self.is_between_blocks();
        let first = line.runs.first()?;
        let is_like_first_row = first_row.has_remark
            && line.margin.is_some()
            && first.symbols.len() >= self.first_len();
        let (longest, len) = line
            .runs
            .iter()
            .map(|run| run.symbols.len())
            .enumerate()
            .rev()
            .max_by_key(|&(_, len)| len)?;
        let index = if first.is_first
            && (!first.has_remark || 2 * first.symbols.len() >= telling || is_like_first_row)
        {
            0
        } else if len >= telling && (self.above.text.is_none() || is_between_blocks) {
            longest
        } else {
            return None;
        };
        let values =
            table::bytes(&line.runs[index].symbols, self.table.bits).map(|byte| byte.value);
        (!(is_between_blocks && strip::is_ruler(values))).then_some(index)
    }

    /// Passes over a line that has no row, and says whether the dump may go on.
    fn pass(&mut self, line: Line, at: usize) -> bool {
        let is_star =
            matches!(self.text[at..line.end].trim_ascii(), [b'*'] | [.., b' ' | b'\t', b'*']);
        match line.margin {
            _ if is_star => self.above.has_star = true,
            // The last line of `hexdump` is an offset alone.
            Some(margin) if self.above.has_star && !line.has_words && !margin.is_empty() => {
                self.push(Run::default(), margin, at);
            }
            _ if line.has_words => {
                self.above.text_lines += 1;
                self.above.text.get_or_insert(at);
            }
            _ => {}
        }
        self.above.lines += 1;
        self.above.lines <= MAX_IDLE_LINES && self.above.text_lines <= MAX_TEXT_LINES
    }

    fn push(&mut self, run: Run, margin: Vec<Span>, line_start: usize) {
        let above = std::mem::take(&mut self.above);
        self.bits += run.symbols.len() * self.table.bits;
        self.table.rows.push(Row {
            at: run.symbols.first().map_or(line_start, |symbol| symbol.at),
            symbols: run.symbols,
            margin,
            text_above: above.text,
            follows_star: above.has_star,
            has_remark: run.has_remark,
            repeats: 0,
        });
    }

    /// A hex dump shows each row's characters beside it, and the first of them may look like hex.
    fn drop_character_column(&mut self) {
        let Some(width) = self.table.width().filter(|_| self.start.notation.is_bare_hex()) else {
            return;
        };
        for row in &mut self.table.rows {
            let Some([last, extra]) = row.symbols.get(width - 1..=width) else { continue };
            let gap = &self.text[last.at..extra.at];
            let is_set_off = text::contains(gap, b"  ") || gap.contains(&b'\t');
            if is_set_off || row.has_remark && gap.contains(&b' ') {
                row.symbols.truncate(width);
            }
        }
    }

    fn is_between_blocks(&self) -> bool {
        self.bits.is_multiple_of(8 * BLOCK_LEN)
    }

    fn first_len(&self) -> usize {
        self.table.rows.first().map_or(0, |row| row.symbols.len())
    }

    fn is_header(&self, symbols: &[Symbol]) -> bool {
        starts_with_header(table::bytes(symbols, self.table.bits))
    }
}

//! Judges the EDIDs in a table of rows.
//!
//! A checksum is only one byte, and a row of zeros can be added or lost without changing it. So the
//! rows must also end where the EDID ends, or have offsets that confirm them.

use super::offsets::Offsets;
use super::verdict::{INCOMPLETE, OUT_OF_SEQUENCE};
use super::{Flaw, Verdict, has_extension_tag, has_known_version, is_sound};
use crate::dump::budget::Budget;
use crate::dump::read::{Row, Table};
use crate::dump::text::Span;
use crate::edid::MAX_LEN;
use crate::edid::framing::{self, BLOCK_LEN, HEADER};

/// If fewer bytes than this follow a whole block, they are taken for numbers in the text after the
/// dump.
const MIN_PARTIAL_BLOCK: usize = 8;
/// Fewer characters than this before a header may be an offset, and not data around the EDID.
const MIN_DATA_BEFORE: usize = 16;

const STAR: &str =
    "it is not clear which rows the * stands for (od and hexdump print every row with -v)";
const UNEVEN: &str = "a row is longer or shorter than the others";
const UNREADABLE: &str = "a row cannot be read";
const SURPLUS: &str = "there are more bytes than the EDID's blocks hold";
const REPEATED: &str = "a block is there twice";
const WRONG_SUM: &str = "the checksum of the block there is wrong";

/// A verdict for each EDID in a table, which starts with a header.
pub(in crate::dump) fn judge(text: &[u8], mut table: Table, budget: &mut Budget) -> Vec<Verdict> {
    let offsets = Offsets::of(text, &table);
    if let Some(offsets) = &offsets {
        offsets.fill_in(text, &mut table, budget);
    }
    let dump = Dump::new(text, &table, offsets);
    let blocks = (BLOCK_LEN..dump.bytes.len()).step_by(BLOCK_LEN);
    let mut starts: Vec<usize> =
        blocks.filter(|&at| dump.bytes[at..].starts_with(&HEADER)).collect();
    starts.insert(0, 0);
    // If the table was cut off at the size limit and holds several EDIDs, the last one is left for
    // the next reading, which starts at its header.
    if !table.is_endless || starts.len() == 1 {
        starts.push(dump.bytes.len());
    }
    starts.windows(2).map(|ends| dump.judge(ends[0]..ends[1])).collect()
}

struct Dump<'t> {
    table: &'t Table,
    bytes: Vec<u8>,
    /// Where each byte lies in the text.
    places: Vec<usize>,
    /// The bytes that are written as `xx`.
    masked: Vec<usize>,
    /// The number of bits before each row, followed by the total number of bits.
    row_starts: Vec<usize>,
    /// If the table has offsets, the rows that are out of sequence.
    breaks: Option<Vec<usize>>,
    width: Option<usize>,
}

impl<'t> Dump<'t> {
    fn new(text: &[u8], table: &'t Table, offsets: Option<Offsets>) -> Self {
        let mut row_starts = vec![0];
        for row in &table.rows {
            row_starts.push(row_starts[row_starts.len() - 1] + row.len() * table.bits);
        }
        let (mut bytes, mut places, mut masked) = (Vec::new(), Vec::new(), Vec::new());
        for byte in table.bytes() {
            masked.extend(byte.is_masked.then_some(bytes.len()));
            bytes.push(byte.value);
            places.push(byte.at);
        }
        let breaks = offsets.map(|offsets| offsets.breaks(text, table));
        Self { table, bytes, places, masked, row_starts, breaks, width: table.width() }
    }

    /// Judges the EDID that starts `piece`, which runs up to the next header.
    fn judge(&self, piece: Span) -> Verdict {
        let edid = piece.start..piece.start + self.len_of(&piece);
        Verdict {
            bytes: self.bytes[edid.clone()].to_vec(),
            span: self.place_of(&edid),
            header_end: self.places[(edid.start + HEADER.len()).min(edid.end) - 1],
            has_offsets: self.breaks.is_some(),
            flaw: self.flaw(&edid, piece.end),
        }
    }

    /// Returns how many bytes of `piece` belong to the EDID.
    fn len_of(&self, piece: &Span) -> usize {
        let bytes = &self.bytes[piece.clone()];
        let announced = framing::announced_blocks(bytes);
        let is_own = |&(index, block): &(usize, &[u8])| {
            let is_set_apart = self
                .row_at(piece.start + index * BLOCK_LEN)
                .is_some_and(|row| row.text_above.is_some());
            match index {
                0 => true,
                _ if index >= announced => has_extension_tag(block) && is_sound(block),
                _ if is_set_apart => {
                    has_extension_tag(block) && block.len() >= MIN_PARTIAL_BLOCK || is_sound(block)
                }
                _ => block.len() >= MIN_PARTIAL_BLOCK,
            }
        };
        let blocks = bytes.chunks(BLOCK_LEN).take(MAX_LEN / BLOCK_LEN).enumerate();
        blocks.take_while(is_own).map(|(_, block)| block.len()).sum()
    }

    fn flaw(&self, edid: &Span, piece_end: usize) -> Option<Flaw> {
        let bytes = &self.bytes[edid.clone()];
        if let Some(&byte) = self.masked.iter().find(|byte| edid.contains(byte)) {
            return Some(Flaw::Masked { at: self.places[byte] });
        }
        let (blocks, partial) = bytes.as_chunks::<BLOCK_LEN>();
        let bad_block = blocks.iter().position(|block| framing::sum(block) != 0);
        let block_at =
            |index: usize| edid.start + index * BLOCK_LEN..edid.start + (index + 1) * BLOCK_LEN;
        let out_of_sequence = self.rows_in(edid).find(|row| self.is_break(*row));
        let has_surplus = self.has_surplus(edid, piece_end);

        if !partial.is_empty() || bad_block.is_some() && (has_surplus || out_of_sequence.is_some())
        {
            let first_bad = block_at(bad_block.unwrap_or(blocks.len()));
            return Some(match self.suspect(&(first_bad.start..edid.end)) {
                Some((at, cause)) => Flaw::Damage { place: at..at, cause },
                None if partial.is_empty() => {
                    Flaw::Damage { place: self.place_of(&first_bad), cause: SURPLUS }
                }
                None => Flaw::CutOff,
            });
        }
        let doubt = |bytes: Span, cause| {
            Some(Flaw::Doubt {
                place: self.place_of(&bytes),
                byte: bytes.start - edid.start,
                cause,
            })
        };
        let announced = framing::announced_blocks(bytes);
        let repeated = blocks.windows(2).position(|pair| pair[0] == pair[1]);
        let last = edid.end - 1..edid.end;
        let before_star = self
            .rows_in(edid)
            .find(|&row| self.table.rows[row].follows_star)
            .map(|row| self.row_starts[row] / 8);
        if let Some(byte) = before_star.filter(|byte| bad_block.is_none() && byte % BLOCK_LEN != 0)
        {
            return doubt(byte - 1..byte + 1, STAR);
        }
        match (bad_block, out_of_sequence, repeated) {
            (Some(index), ..) => doubt(block_at(index), WRONG_SUM),
            (_, Some(row), _) => {
                let byte = self.row_starts[row] / 8;
                doubt(byte..byte + 1, OUT_OF_SEQUENCE)
            }
            (.., Some(index)) if blocks.len() > announced => doubt(block_at(index + 1), REPEATED),
            _ if blocks.len() < announced => doubt(last, INCOMPLETE),
            _ if has_surplus => doubt(edid.clone(), SURPLUS),
            _ => None,
        }
    }

    /// Whether the rows continue past the end of the EDID, which suggests that a row was duplicated
    /// or inserted.
    fn has_surplus(&self, edid: &Span, piece_end: usize) -> bool {
        let (rows, symbol) = (&self.table.rows, self.table.bits);
        let last = self.row_holding(edid.end - 1);
        let set_apart = (last + 1..rows.len())
            .find(|&row| rows[row].text_above.is_some() || self.row_starts[row] >= 8 * piece_end);
        let end = self.row_starts[set_apart.unwrap_or(rows.len())];
        let end = if piece_end < self.bytes.len() { end.min(8 * piece_end) } else { end };
        let surplus = end - 8 * edid.end;

        let is_whole_blocks = surplus % (8 * BLOCK_LEN) < symbol;
        let width = self.width.unwrap_or(rows[last].symbols.len());
        let ends_with_row = self.row_starts[last + 1] - 8 * edid.end < symbol;
        let is_last_row = rows[last].symbols.len() < width
            || rows.get(last + 1).is_none_or(|next| next.symbols.len() < width);
        let has_offsets =
            self.breaks.is_some() && rows[last].symbols.len() <= width && !self.is_break(last + 1);
        let is_in_other_data = self.table.is_endless
            || self.table.data_before >= if rows.len() == 1 { 1 } else { MIN_DATA_BEFORE }
                && surplus >= 8 * BLOCK_LEN;
        let is_explained = is_whole_blocks || has_offsets || is_in_other_data;
        // If a wrong reading has a valid first checksum by chance, it probably also announces no
        // extension.
        let is_edid = has_known_version(&self.bytes[edid.clone()]);
        !(ends_with_row && is_last_row || is_explained && is_edid)
    }

    /// Returns the first position in this range of bytes that looks wrong, and the reason.
    fn suspect(&self, bytes: &Span) -> Option<(usize, &'static str)> {
        let rows = &self.table.rows;
        let has_text_between_rows =
            4 * rows.iter().filter(|row| row.text_above.is_some()).count() > rows.len();
        (self.row_holding(bytes.start)..=self.row_holding(bytes.end - 1)).find_map(|index| {
            let [starts_block, ends_block] =
                [index, index + 1].map(|row| self.row_starts[row].is_multiple_of(8 * BLOCK_LEN));
            let (row, is_last) = (&rows[index], index + 1 == rows.len());
            let is_uneven = self.width.is_some_and(|width| {
                let may_be_short =
                    is_last || ends_block || index == 0 && self.table.data_before > 0;
                row.symbols.len() > width || row.symbols.len() < width && !may_be_short
            });
            match row.text_above {
                Some(at) if !starts_block && !has_text_between_rows => Some((at, UNREADABLE)),
                _ if row.follows_star && self.breaks.is_none() => Some((row.at, STAR)),
                _ if self.is_break(index) => Some((row.at, OUT_OF_SEQUENCE)),
                _ => is_uneven.then_some((row.at, UNEVEN)),
            }
        })
    }

    fn is_break(&self, row: usize) -> bool {
        self.breaks.as_ref().is_some_and(|breaks| breaks.binary_search(&row).is_ok())
    }

    /// Returns the rows that start inside this range of bytes, not counting a row that starts at
    /// its first byte.
    fn rows_in(&self, bytes: &Span) -> Span {
        self.row_holding(bytes.start) + 1..self.row_holding(bytes.end - 1) + 1
    }

    /// The row that holds the last bit of a byte.
    fn row_holding(&self, byte: usize) -> usize {
        self.row_starts.partition_point(|&start| start < 8 * (byte + 1)) - 1
    }

    /// Returns the row that starts exactly at this byte, if there is one.
    fn row_at(&self, byte: usize) -> Option<&Row> {
        let row = self.row_holding(byte);
        (self.row_starts[row] >= 8 * byte).then(|| &self.table.rows[row])
    }

    fn place_of(&self, bytes: &Span) -> Span {
        self.places[bytes.start]..self.places[bytes.end - 1]
    }
}

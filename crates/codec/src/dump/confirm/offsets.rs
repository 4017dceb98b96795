//! Finds the column of offsets in a table's margin, and checks whether the offsets run in sequence.
//! An offset may count bytes or rows.

use crate::dump::budget::Budget;
use crate::dump::read::{Row, Table};
use crate::dump::text::number;
use crate::edid::MAX_LEN;
use crate::edid::framing::BLOCK_LEN;

/// The offset is among the last few words of a margin.
const MAX_COLUMNS: usize = 4;

pub(super) struct Offsets {
    /// The position of the offset among the words of the margin, counted from the last word.
    column: usize,
    radix: u32,
    /// The number of bytes that one step of the offset stands for.
    unit: usize,
}

/// The difference between one row that has an offset and the next such row.
struct Step {
    row: usize,
    is_right: bool,
}

impl Offsets {
    /// Chooses the column that works as an offset for the most rows.
    pub fn of(text: &[u8], table: &Table) -> Option<Self> {
        let columns = table.rows.first()?.margin.len().min(MAX_COLUMNS);
        let width = table.width().map_or(1, |width| width * table.bits / 8);
        let guesses = (0..columns).flat_map(|column| {
            [16, 10, 8]
                .into_iter()
                .flat_map(move |radix| [1, width].map(|unit| Self { column, radix, unit }))
        });
        let scored = guesses.filter_map(|guess| {
            // Line numbers and timestamps also go up by one, but they do not start at zero.
            let first = guess.of_row(text, &table.rows[0])?;
            (guess.unit != width || first == 0).then_some(())?;
            let steps = guess.steps(text, table);
            let wrong = steps.iter().filter(|step| !step.is_right).count();
            (steps.len() >= 2 && 2 * wrong < steps.len()).then_some((wrong, guess))
        });
        scored.min_by_key(|&(wrong, _)| wrong).map(|(_, guess)| guess)
    }

    /// The rows that are out of sequence.
    pub fn breaks(&self, text: &[u8], table: &Table) -> Vec<usize> {
        self.steps(text, table).iter().filter(|step| !step.is_right).map(|step| step.row).collect()
    }

    /// In `hexdump` and `od`, a line with `*` repeats the row above it up to the next offset.
    pub fn fill_in(&self, text: &[u8], table: &mut Table, budget: &mut Budget) {
        let (mut room, width) = (MAX_LEN, table.width());
        for index in 1..table.rows.len() {
            let [above, row] = &mut table.rows[index - 1..=index] else { continue };
            let len = above.symbols.len() * table.bits / 8;
            let distance = self.of_row(text, row).zip(self.of_row(text, above));
            let distance = distance.and_then(|(to, from)| to.checked_sub(from));
            if let Some(distance) = distance.filter(|_| row.follows_star && len > 0) {
                let repeats = (distance / len).saturating_sub(1).min(room / len);
                above.repeats = repeats;
                room -= repeats * len;
                table.is_endless |= room < len;
                // If the row above the `*` has been lost, we would repeat the wrong row, and the
                // checksum might still be valid.
                let is_fill = above.symbols.windows(5).all(|five| five[0].value == five[4].value);
                row.follows_star =
                    !is_fill || width != Some(above.symbols.len()) || row.text_above.is_some();
            }
        }
        budget.make_up(MAX_LEN - room);
    }

    fn of_row(&self, text: &[u8], row: &Row) -> Option<usize> {
        let word = &text[row.margin.iter().nth_back(self.column)?.clone()];
        let digits = match word {
            [b'0', b'x' | b'X', digits @ ..]
            | [b'h' | b'H' | b'x', digits @ ..]
            | [digits @ .., b'h' | b'H'] => digits,
            _ => word,
        };
        usize::try_from(number(digits, self.radix)?).ok()?.checked_mul(self.unit)
    }

    fn steps(&self, text: &[u8], table: &Table) -> Vec<Step> {
        let (mut steps, mut bits, mut last) = (Vec::new(), 0_usize, None);
        for (index, row) in table.rows.iter().enumerate() {
            // A row that starts with other data, or is the tail of a wrapped one, has no offset.
            let has_offset = !row.margin.is_empty() && (index > 0 || table.data_before == 0);
            let (offset, byte) = (self.of_row(text, row), bits / 8);
            if has_offset && let Some((last_offset, last_byte)) = last.replace((offset, byte)) {
                let offsets: Option<(usize, usize)> = offset.zip(last_offset);
                let is_right = offsets.is_some_and(|(offset, last_offset)| {
                    let starts_again = byte.is_multiple_of(BLOCK_LEN) && offset < last_offset;
                    starts_again || offset.checked_sub(last_offset) == Some(byte - last_byte)
                });
                steps.extend((!row.follows_star).then_some(Step { row: index, is_right }));
            }
            bits += row.len() * table.bits;
        }
        steps
    }
}

//! Handles dumps whose header is damaged. The kernel logs a block only when something is wrong with
//! it, so it is worth telling the user what is wrong.

use super::budget::Budget;
use super::confirm::{Verdict, has_known_version, table};
use super::read::header::Start;
use super::read::{Notation, Spelling, rows};
use super::strip::Margin;
use super::text::{self, LineCounter, SOFT_BREAK, Span, starts_with_any_case};
use super::{Error, Found, label};
use crate::edid::framing::{self, BLOCK_LEN, HEADER};

/// No more rows than this are tried as the first of a block.
const MAX_TRIES: usize = 256;
/// How much of a line is searched for a row.
const MAX_LINE: usize = 512;

/// Returns an EDID whose header is nearly right. If the text has a block that is worse than that,
/// it returns an error that describes the block.
pub(super) fn find(text: &[u8], budget: &mut Budget) -> Option<Result<Found, Error>> {
    let (mut lines, mut blank, mut table_end) = (LineCounter::new(text), None, 0);
    let line_starts =
        [0].into_iter().chain(memchr::memchr2_iter(b'\n', SOFT_BREAK, text).map(|at| at + 1));
    for start in line_starts.filter_map(|line| row_in(text, line)).take(MAX_TRIES) {
        let Some(verdict) = block_at(text, &start, budget) else { continue };
        let is_first_row = std::mem::replace(&mut table_end, verdict.span.end) < start.at;
        let (header, body) = verdict.bytes[..BLOCK_LEN].split_at(HEADER.len());
        let wrong = header.iter().zip(HEADER).filter(|(byte, right)| *byte != right).count();
        // The checksum may have been computed with the correct header, or with the damaged one.
        let sums =
            [&HEADER, header].map(|header| framing::sum(header).wrapping_add(framing::sum(body)));
        let is_base_block =
            has_known_version(&verdict.bytes) && (sums.contains(&0) || is_first_row && wrong <= 6);
        let line = lines.line_of(start.at);
        if is_base_block && framing::has_header(&verdict.bytes) {
            return Some(
                verdict.into_found(
                    label::Labels::default().next(text, start.at..start.at),
                    &mut lines,
                ),
            );
        } else if is_base_block {
            return Some(Err(Error::BrokenHeader { line, wrong }));
        }
        let byte = header[0];
        if is_first_row
            && [0, 0xff].contains(&byte)
            && header.iter().chain(body).all(|&other| other == byte)
        {
            blank.get_or_insert(Error::Blank { line, byte });
        }
    }
    blank.map(Err)
}

fn block_at(text: &[u8], start: &Start, budget: &mut Budget) -> Option<Verdict> {
    let is_data = |word| start.notation.can_read(text, word);
    let margin = Margin::guesses(text, start.at, &start.syntax, is_data).into_iter().next()?;
    let rows = rows::read(text, start, &margin, false, budget)?;
    table::judge(text, rows, budget)
        .into_iter()
        .next()
        .filter(|verdict| verdict.bytes.len() >= BLOCK_LEN)
}

/// Finds the start of the first row of hex on a line. A row is a long run of digits, or eight words
/// of equal length.
fn row_in(text: &[u8], line: usize) -> Option<Start<'_>> {
    let len = text[line..].iter().take(MAX_LINE).take_while(|&&byte| !text::is_break(byte)).count();
    let mut row: Vec<Span> = Vec::new();
    for word in text::words(text, line..line + len) {
        let prefix = if starts_with_any_case(&text[word.clone()], b"0x") { 2 } else { 0 };
        let digits = &text[word.start + prefix..word.end];
        let is_hex = digits.iter().all(u8::is_ascii_hexdigit);
        if is_hex && digits.len() >= 32 {
            return Some(Start::new(text, word.start, Notation::Digits, 0..0));
        }
        let goes_on = |last: &Span| {
            last.len() == word.len()
                && text[last.end..word.start].iter().all(|byte| b" \t,".contains(byte))
        };
        if !is_hex || !row.last().is_some_and(goes_on) {
            row.clear();
        }
        row.extend((is_hex && [2, 4].contains(&digits.len())).then_some(word.clone()));
        if let [first, second, _, _, _, _, _, _] = &row[..] {
            let spelling =
                Spelling::padded(&text[word.start..word.start + prefix], 16, digits.len());
            let notation =
                Notation::Numbers { spelling, bytes: digits.len() / 2, low_byte_first: false };
            return Some(Start::new(text, first.start, notation, first.end..second.start));
        }
    }
    None
}

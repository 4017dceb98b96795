//! Byte strings, in which printable bytes stand for themselves: `b"\x00\xff…M\xd9"`, `"\0\377…"`.

use super::{Row, Symbol, Table};
use crate::dump::budget::Budget;
use crate::dump::text::{self, is_break, number};
use crate::edid::MAX_LEN;
use crate::edid::framing::{BLOCK_LEN, HEADER};

/// The farthest apart that two parts of one string are.
const MAX_GAP: usize = 256;

const NAMED: [(u8, u8); 9] = [
    (b'0', 0),
    (b'a', 7),
    (b'b', 8),
    (b't', 9),
    (b'n', 10),
    (b'v', 11),
    (b'f', 12),
    (b'r', 13),
    (b'e', 27),
];

/// If `text` starts with the header written in escapes, this returns the radix of an escape such as
/// `\123`. That is octal in most languages, and decimal in Lua.
pub(super) fn radix_of_header(text: &[u8]) -> Option<u32> {
    [8, 10].into_iter().find(|&radix| {
        let mut rest = text;
        HEADER.iter().all(|&wanted| {
            let read = escape(rest, radix).filter(|&(byte, _)| byte == wanted);
            read.map(|(_, len)| rest = &rest[len..]).is_some()
        })
    })
}

/// The byte of a character literal, given what is between its quotes.
pub(super) fn character(inside: &[u8]) -> Option<u8> {
    match inside {
        [byte] => Some(*byte),
        _ => escape(inside, 8).map(|(byte, _)| byte),
    }
}

/// The byte that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &[u8], radix: u32) -> Option<(u8, usize)> {
    let rest = text.strip_prefix(b"\\")?;
    let coded = |skip: usize, most: usize, radix: u32, closing: usize| {
        let digits =
            rest[skip..].iter().take(most).take_while(|&&byte| char::from(byte).is_digit(radix));
        let end = skip + digits.count();
        let byte = u8::try_from(number(&rest[skip..end], radix)?).ok()?;
        (end + closing <= rest.len()).then_some((byte, 1 + end + closing))
    };
    match rest {
        [b'x' | b'u', b'{', ..] => coded(2, 4, 16, 1),
        [b'x' | b'X', ..] => coded(1, 2, 16, 0),
        [b'u', ..] => coded(1, 4, 16, 0),
        [b'0'..=b'9', ..] => coded(0, 3, radix, 0),
        [other, ..] if other.is_ascii_punctuation() || *other == b' ' => Some((*other, 2)),
        [letter, ..] => NAMED.iter().find(|(name, _)| name == letter).map(|&(_, byte)| (byte, 2)),
        [] => None,
    }
}

/// The string whose header starts at `start`, with a row for each part in quotes.
pub(in crate::dump) fn read(text: &[u8], start: usize, radix: u32, budget: &mut Budget) -> Table {
    let line = &text[text::line_start(text, start).unwrap_or(start.saturating_sub(1))..start];
    let mut reader = Reader { text, at: start, radix, is_quoted_mail: line.starts_with(b">") };
    // The string may be in brackets, as in Qt's `@ByteArray(…)`.
    let is_in_brackets = line.ends_with(b"(");
    let mut quote = opening_quote(line).filter(|_| !is_in_brackets);
    let mut table = Table::new(8);
    table.data_before = line.iter().rev().position(|&byte| Some(byte) == quote).unwrap_or(0);
    let (mut room, mut text_above) = (MAX_LEN + BLOCK_LEN, None);
    loop {
        let at = reader.at;
        let symbols: Vec<Symbol> = std::iter::from_fn(|| reader.byte(quote)).take(room).collect();
        room = room.saturating_sub(symbols.len().max(1));
        let is_another = !table.rows.is_empty() && radix_of_header(&text[at..]).is_some();
        match table.rows.last_mut() {
            _ if is_another => {}
            // Qt splits a string with `""` wherever a hex digit follows an escape.
            Some(row) if text[..at].ends_with(b"\"\"") => row.symbols.extend(symbols),
            _ => table.rows.push(Row { symbols, at, text_above, ..Row::default() }),
        }
        let end = reader.at;
        quote =
            quote.filter(|&quote| text.get(end) == Some(&quote)).and_then(|_| reader.next_part());
        if quote.is_none() || room == 0 || is_another {
            break;
        }
        // A comma or a colon may start another value.
        text_above = text[end..reader.at].iter().any(|byte| b",:".contains(byte)).then_some(end);
    }
    if let Some(row) = table.rows.last_mut().filter(|_| is_in_brackets) {
        row.symbols.pop_if(|last| text[last.at] == b')');
    }
    table.is_endless = room == 0;
    budget.start_reading();
    budget.read(reader.at - start);
    table
}

/// The quote that is open at the end of `line`.
fn opening_quote(line: &[u8]) -> Option<u8> {
    if let [.., quote @ (b'"' | b'\'')] = line {
        return Some(*quote);
    }
    let quotes =
        (0..line.len()).filter(|&at| b"\"'".contains(&line[at]) && text::before(line, at) != b'\\');
    quotes.fold(None, |open, at| match open {
        None => Some(line[at]),
        Some(quote) => (quote != line[at]).then_some(quote),
    })
}

struct Reader<'t> {
    text: &'t [u8],
    at: usize,
    radix: u32,
    is_quoted_mail: bool,
}

impl Reader<'_> {
    /// Returns the next byte. The string ends at the closing quote, or at the end of the line if it
    /// has no quotes.
    fn byte(&mut self, quote: Option<u8>) -> Option<Symbol> {
        if self.text[self.at..].starts_with(b"\\\n") {
            self.at += 1;
            self.skip_break();
        } else if quote.is_some() && is_break(*self.text.get(self.at)?) {
            self.skip_break();
        }
        let (at, rest) = (self.at, &self.text[self.at..]);
        let (value, len) = match *rest.first()? {
            byte if Some(byte) == quote || is_break(byte) => return None,
            b'\\' => escape(rest, self.radix)?,
            byte => (byte, 1),
        };
        self.at += len;
        Some(Symbol::new(value, at))
    }

    fn skip_break(&mut self) {
        self.at += 1;
        while self.is_quoted_mail && self.text[self.at..].starts_with(b"> ") {
            self.at += 2;
        }
    }

    /// Moves from a closing quote past the next opening quote, and returns that quote.
    fn next_part(&mut self) -> Option<u8> {
        let mut is_comment = false;
        for at in (self.at + 1..self.text.len()).take(MAX_GAP) {
            match self.text[at] {
                byte if is_break(byte) => is_comment = false,
                b'/' if text::before(self.text, at) == b'*' => is_comment = false,
                _ if is_comment => {}
                b'#' | b'/' => is_comment = true,
                b';' | b']' | b'}' => return None,
                quote @ (b'"' | b'\'') => {
                    self.at = at + 1;
                    return Some(quote);
                }
                _ => {}
            }
        }
        None
    }
}

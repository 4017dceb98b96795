//! Recognises the comments of programming languages and hardware description languages.

use memchr::memmem;

use crate::dump::text::{before, is_in_word, line_start, starts_with_any_case};

/// A comment that is not closed within this many characters is taken to end with its line.
const MAX_BLOCK: usize = 4096;

const BLOCKS: [(&[u8], &[u8]); 4] =
    [(b"/*", b"*/"), (b"(*", b"*)"), (b"<!--", b"-->"), (b"#if 0", b"#e")];
const TO_LINE_END: [&[u8]; 3] = [b"//", b"#", b";"];
/// These start a comment only after a blank, because they have other uses in the middle of a word.
const AFTER_A_BLANK: [&[u8]; 5] = [b"--", b"'", b"%", b"!", b"rem "];

pub(super) enum Comment {
    /// The comment ends at this position.
    Until(usize),
    /// The comment ends with its line. `searched` characters were scanned for a closing delimiter.
    Line { searched: usize },
}

/// The comment that starts at a position. No line comment starts with a character in `taken`.
pub(super) fn at(text: &[u8], at: usize, taken: &[u8]) -> Option<Comment> {
    let rest = &text[at..];
    if !b"/(<#;-'%!rR".contains(rest.first()?) {
        return None;
    }
    if let Some((open, close)) = BLOCKS.iter().find(|(open, _)| rest.starts_with(open)) {
        let inside = &rest[open.len()..rest.len().min(MAX_BLOCK)];
        return Some(match memmem::find(inside, close) {
            Some(len) => Comment::Until(at + open.len() + len + close.len()),
            None => Comment::Line { searched: inside.len() },
        });
    }
    let starts =
        |markers: &[&[u8]]| markers.iter().any(|marker| starts_with_any_case(rest, marker));
    let follows_blank = before(text, at) <= b' ';
    // The column of characters beside a hex dump can contain these too, mostly next to a dot.
    (!taken.contains(&rest[0])
        && before(text, at) != b'.'
        && rest.get(1) != Some(&b'.')
        && (starts(&TO_LINE_END) || follows_blank && starts(&AFTER_A_BLANK)))
    .then_some(Comment::Line { searched: 0 })
}

/// Whether the dump that starts at `start` lies in a comment.
pub(in crate::dump) fn is_commented_out(text: &[u8], start: usize) -> bool {
    let Some(line) = line_start(text, start) else { return false };
    // In a run of digits, the position of the first byte is that of its last digit.
    let start =
        start - text[line..start].iter().rev().take_while(|&&byte| is_in_word(byte)).count();
    let lead = text[line..start].trim_ascii();
    let is_marker = |marker: &[u8]| {
        lead.eq_ignore_ascii_case(marker.trim_ascii_end())
            && (marker.len() > 1 || before(text, start) <= b' ')
    };
    let above = &text[start.saturating_sub(MAX_BLOCK)..start];
    let is_open = |(open, close): &(&[u8], &[u8])| {
        memmem::rfind(above, open).is_some_and(|at| {
            before(above, at) <= b' ' && memmem::find(&above[at + open.len()..], close).is_none()
        })
    };
    TO_LINE_END.into_iter().chain(AFTER_A_BLANK).any(is_marker) || BLOCKS.iter().any(is_open)
}

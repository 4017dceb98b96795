//! The second layer leaves out everything that is not data. That differs from dump to dump, so it
//! is learned from the text around the header.

mod comment;
mod margin;
mod words;

pub(super) use comment::is_commented_out;
pub(super) use margin::Margin;
pub(super) use words::{Syntax, Words};

/// Whether values count up from the start, as the ruler above a table's columns does.
pub(super) fn is_ruler(values: impl Iterator<Item = u8>) -> bool {
    let values: Vec<u8> = values.take(7).collect();
    // The ruler's first column may have been taken for an offset, and then it starts at 1.
    values == [0, 1, 2, 3, 4, 5, 6] || values == [1, 2, 3, 4, 5, 6, 7]
}

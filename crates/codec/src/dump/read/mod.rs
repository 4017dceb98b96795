//! The third layer finds a header, and reads the rest of the dump in the notation that the header
//! uses.

pub(super) mod header;
mod notation;
mod number;
pub(super) mod records;
pub(super) mod rows;
pub(super) mod string;
mod table;

pub(super) use notation::{Notation, is_base64};
pub(super) use number::Spelling;
pub(super) use table::{Row, Symbol, Table};

//! Text that is safe in a terminal and in a log.

use std::borrow::Cow;

use edidd_codec::edid::text;

/// Text from outside, such as a file name or a selector, with whatever would act on a terminal
/// written as an escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(text::is_active) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if text::is_active(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    safe.into()
}

/// Quotes a word for a command that people will paste into a shell, whatever characters it
/// contains.
pub fn quoted(word: &str) -> String {
    shlex::Quoter::new().allow_nul(true).quote(word).unwrap_or_default().into()
}

/// Quotes a path, so that a command cannot take it for a flag either.
pub fn path_argument(path: &str) -> String {
    if path.len() > 1 && path.starts_with('-') {
        quoted(&format!("./{path}"))
    } else {
        quoted(path)
    }
}

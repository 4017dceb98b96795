//! Finds files in base64, such as a mail's attachment, a data URL or a value in a configuration
//! file.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use crate::dump::read::is_base64;
use crate::dump::text::is_break;

/// No program wraps base64 in lines that are shorter than this.
const MIN_WIDTH: usize = 40;
/// Even a base block that compresses well needs this many characters.
const MIN_LEN: usize = 80;

const ENGINE: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Decodes each stretch of base64. A stretch starts with a long word, and continues with one word
/// on each following line for as long as the lines have the full width.
pub(super) fn all(text: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut words = text.split(|&byte| is_break(byte)).map(longest_word).peekable();
    let stretches = std::iter::from_fn(move || {
        let first = words.find(|word| word.len() >= MIN_WIDTH)?;
        let mut stretch = first.to_vec();
        while let Some(full) = words.next_if(|word| word.len() == first.len()) {
            stretch.extend(full);
        }
        let tail = words.next_if(|word| word.len() < first.len()).unwrap_or_default();
        Some(decode(&[&stretch, tail].concat()).or_else(|| decode(&stretch)))
    });
    stretches.flatten()
}

fn longest_word(line: &[u8]) -> &[u8] {
    line.split(|&byte| !is_base64(byte)).max_by_key(|word| word.len()).unwrap_or_default()
}

fn decode(stretch: &[u8]) -> Option<Vec<u8>> {
    if stretch.len() < MIN_LEN || stretch.iter().all(u8::is_ascii_hexdigit) {
        return None;
    }
    let standard = stretch.iter().map(|&byte| match byte {
        b'-' => b'+',
        b'_' => b'/',
        _ => byte,
    });
    ENGINE.decode(standard.collect::<Vec<_>>()).ok()
}

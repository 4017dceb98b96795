//! Text from a monitor, made safe to show.

use super::bytes::Bytes;

/// Code page 437 from 0x80 up. Its last character is a no-break space.
const CP437_HIGH: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                          └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ";

/// A descriptor's text (E-EDID 1.4, section 3.10.3.1).
pub(crate) fn cp437(b: Bytes) -> String {
    terminated(b, |byte| CP437_HIGH.chars().nth(usize::from(byte & 0x7f)).unwrap_or(' '))
}

/// A DisplayID text.
pub(crate) fn latin1(b: Bytes) -> String {
    terminated(b, char::from)
}

fn terminated(b: Bytes, high: impl Fn(u8) -> char) -> String {
    let end = b.data.iter().position(|&byte| byte == b'\n' || byte == 0);
    let text = &b.data[..end.unwrap_or(b.len())];
    // Nearly every text is printable ASCII, and needs no look at each character.
    if text.iter().all(|byte| matches!(byte, b' '..=b'~')) {
        return String::from_utf8(text.trim_ascii().to_vec()).unwrap_or_default();
    }
    clean(text.iter().map(|&byte| if byte.is_ascii() { byte.into() } else { high(byte) }))
}

/// Drops what would act on a terminal or a log rather than show in it, and trims.
pub(crate) fn clean(text: impl Iterator<Item = char>) -> String {
    let mut clean = String::with_capacity(text.size_hint().0);
    for c in text.filter(|&c| !is_active(c)).skip_while(|c| c.is_whitespace()) {
        clean.push(c);
    }
    clean.truncate(clean.trim_end().len());
    clean
}

/// Control characters, line separators and the overrides of writing direction.
pub(crate) fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

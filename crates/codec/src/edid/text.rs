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
    let is_end = |byte: &u8| matches!(byte, b'\n' | 0);
    // Nearly every text is printable ASCII up to its end, and needs no second look.
    let plain = b.data.iter().take_while(|byte| matches!(byte, b' '..=b'~')).count();
    if b.data.get(plain).is_none_or(is_end) {
        return String::from_utf8(b.data[..plain].trim_ascii().to_vec()).unwrap_or_default();
    }
    let text = b.data.split(is_end).next().unwrap_or_default();
    clean(text.iter().map(|&byte| if byte.is_ascii() { byte.into() } else { high(byte) }))
}

/// Drops what would act on a terminal or a log rather than show in it, and trims.
pub(crate) fn clean(text: impl Iterator<Item = char>) -> String {
    text.filter(|&c| !is_active(c)).collect::<String>().trim().to_owned()
}

/// Control characters, line separators and the overrides of writing direction.
pub fn is_active(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

//! Tokens, by which a program finds the monitors again whose settings it has stored.
//!
//! People store tokens, so every later release must read format 1. That is `1:` and then, in base64,
//! the base block of the EDID, the port and the CRC-32 of both. A token holds the block itself, and
//! not what we derive from it, so that the rule of [`Unit::is`] can improve.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use edidd_codec::edid::framing::BLOCK_LEN;
use edidd_codec::monitor::Unit;

use super::Connector;

const FORMAT_1: &str = "1:";

struct Token {
    unit: Unit,
    port: Vec<u8>,
}

impl Connector {
    /// It is empty if there is no monitor that we could recognise.
    pub fn token(&self) -> String {
        let Some(unit) = self.decoded.as_ref().and_then(|it| Unit::of(&it.bytes)) else {
            return String::new();
        };
        let content = [unit.bytes(), self.info.port.as_bytes()].concat();
        FORMAT_1.to_owned() + &URL_SAFE_NO_PAD.encode([&content[..], &checksum(&content)].concat())
    }
}

fn checksum(content: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(content);
    crc.sum().to_be_bytes()
}

impl Token {
    fn parse(text: &str) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD.decode(text.trim().strip_prefix(FORMAT_1)?).ok()?;
        let (content, _) =
            bytes.split_last_chunk().filter(|(content, sum)| checksum(content) == **sum)?;
        Some(Self { unit: Unit::of(content)?, port: content[BLOCK_LEN..].into() })
    }
}

/// Returns, for each stored token, the place of its display among the tokens that are `present`.
///
/// The surest pairs are made first: those on the same port, and then those with the same bytes. So
/// twins keep their ports, and a monitor that has moved takes no token from one that has stayed.
pub fn match_tokens(stored: &[impl AsRef<str>], present: &[impl AsRef<str>]) -> Vec<Option<usize>> {
    fn parsed(texts: &[impl AsRef<str>]) -> Vec<(usize, Token)> {
        texts
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((at, Token::parse(it.as_ref())?)))
            .collect()
    }
    let (displays, mut pairs) = (parsed(present), Vec::new());
    for (token, then) in parsed(stored) {
        let alike = displays.iter().filter(|(_, now)| then.unit.is(&now.unit));
        pairs.extend(
            alike.map(|(at, now)| (then.port != now.port, then.unit != now.unit, token, *at)),
        );
    }
    pairs.sort_unstable();
    let (mut found, mut is_taken) = (vec![None; stored.len()], vec![false; present.len()]);
    for (.., token, display) in pairs {
        if found[token].is_none() && !std::mem::replace(&mut is_taken[display], true) {
            found[token] = Some(display);
        }
    }
    found
}

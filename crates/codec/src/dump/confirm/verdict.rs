//! The result of reading one EDID in one way.

use crate::dump::merit::Merit;
use crate::dump::text::{LineCounter, Span};
use crate::dump::{Error, Found};
use crate::edid::PnpId;
use crate::edid::bytes::Bytes;
use crate::edid::framing::{self, HEADER};
use crate::edid::{Lines, Warning};

pub(super) const OUT_OF_SEQUENCE: &str = "the offsets do not run in sequence";
pub(super) const INCOMPLETE: &str = "it ends before the last block that it announces";

pub(in crate::dump) struct Verdict {
    pub bytes: Vec<u8>,
    /// The range of the text from the EDID's first byte to its last.
    pub span: Span,
    /// Where the last byte of its header lies.
    pub header_end: usize,
    /// Whether most of its rows have offsets in sequence, which confirms that the margin was
    /// guessed correctly.
    pub has_offsets: bool,
    pub flaw: Option<Flaw>,
}

pub(in crate::dump) enum Flaw {
    /// The bytes may be wrong from `byte` on.
    Doubt {
        place: Span,
        byte: usize,
        cause: &'static str,
    },
    /// The bytes are wrong.
    Damage {
        place: Span,
        cause: &'static str,
    },
    CutOff,
    Masked {
        at: usize,
    },
}

impl Verdict {
    pub fn merit(&self) -> Merit {
        Merit {
            has_known_version: super::has_known_version(&self.bytes),
            flawless: self.flaw.is_none().into(),
            good_blocks: framing::good_blocks(&self.bytes),
            is_masked: matches!(self.flaw, Some(Flaw::Masked { .. })),
            has_edid: self.has_edid(),
        }
    }

    /// Whether no other reading can be better. A reading that misses the offsets may look better,
    /// but it is not.
    pub fn is_final(&self) -> bool {
        matches!(self.flaw, None | Some(Flaw::Doubt { cause: OUT_OF_SEQUENCE, .. }))
    }

    pub fn has_edid(&self) -> bool {
        matches!(self.flaw, None | Some(Flaw::Doubt { .. }))
    }

    /// Whether this is only a header and not a dump. A header can be quoted in a sentence, be a
    /// constant in a program, or occur by chance in other data, such as the tables that `dmidecode`
    /// prints.
    pub fn is_mention(&self) -> bool {
        if self.bytes.len() <= 2 * HEADER.len() {
            return true;
        }
        let vendor = PnpId::read(Bytes::new(&self.bytes[HEADER.len()..]));
        let has_vendor = vendor.letters().iter().all(u8::is_ascii_uppercase);
        !self.has_edid() && !has_vendor && !super::has_known_version(&self.bytes)
    }

    pub fn into_found(
        self,
        label: Option<String>,
        lines: &mut LineCounter,
    ) -> Result<Found, Error> {
        let mut lines_of =
            |place: Span| Lines(lines.line_of(place.start), lines.line_of(place.end));
        let warning = match self.flaw {
            None => None,
            Some(Flaw::Doubt { place, byte, cause }) => {
                Some(Warning::damaged_paste(byte, lines_of(place), cause))
            }
            Some(Flaw::Damage { place, cause }) => {
                let Lines(first_line, last_line) = lines_of(place);
                return Err(Error::Damaged { first_line, last_line, cause });
            }
            Some(Flaw::CutOff) => {
                let Lines(first_line, last_line) = lines_of(self.span);
                return Err(Error::CutOff { first_line, last_line, len: self.bytes.len() });
            }
            Some(Flaw::Masked { at }) => return Err(Error::Masked { line: lines.line_of(at) }),
        };
        Ok(Found { bytes: self.bytes, label, warning })
    }
}

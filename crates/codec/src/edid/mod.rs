//! Bytes to typed structures, as the standards lay them out.
//!
//! This module states what an EDID says, and warns of what cannot be so. [`Monitor`](crate::monitor::Monitor) says what that means.

pub mod base;
pub(crate) mod bytes;
mod check;
pub(crate) mod color;
pub mod cta;
pub mod device;
pub mod displayid;
mod error;
pub mod extension;
#[doc(hidden)]
pub mod framing;
#[doc(hidden)]
pub mod implausible;
#[doc(hidden)]
pub mod layout;
mod part;
#[doc(hidden)]
pub mod placeholder;
#[doc(hidden)]
pub mod text;
pub mod timing;
mod value;
mod walk;
pub(crate) mod warning;
mod warning_kind;

use base::{Base, Context};
use bytes::Bytes;
pub use color::{Chromaticity, Primaries};
pub use error::{Error, MAX_LEN};
use extension::{BlockMap, DisplayInformation, LocalizedStrings, RawBlock, VideoTimingBlock};
use framing::{BLOCK_LEN, tag};
use layout::kinds;
#[doc(hidden)]
pub use part::AnyPart;
pub use part::Part;
pub use value::{CecAddress, Hex, Numbers, Oui, PnpId, Uuid, Version};
pub(crate) use warning::Lines;
use warning::Warnings;
pub use warning::{Severity, Warning};
pub use warning_kind::WarningKind;

/// A decoded EDID, which borrows its bytes.
#[derive(Debug, Clone, PartialEq)]
pub struct Edid<'a> {
    bytes: &'a [u8],
    /// Never empty, and the first is the base block.
    blocks: Vec<Part<'a, Block<'a>>>,
    warnings: Vec<Warning>,
}

kinds! {
    /// A block of 128 bytes.
    pub enum Block<'a> {
        "base" => Base(Box<Base<'a>>),
        "cta" => Cta(cta::Cta<'a>),
        "displayid" => DisplayId(displayid::DisplayId<'a>),
        "block-map" => BlockMap(BlockMap),
        "video-timings" => VideoTimings(Box<VideoTimingBlock<'a>>),
        "display-information" => DisplayInformation(Box<DisplayInformation>),
        "localized-strings" => LocalizedStrings(LocalizedStrings),
        "dpvl" => Dpvl(RawBlock),
        "manufacturer" => Manufacturer(RawBlock),
        "unknown" => Unknown(RawBlock),
        ;
    }
}

impl<'a> Edid<'a> {
    /// Decodes every block that the EDID announces.
    ///
    /// Most real EDIDs break some rule, so whatever can be read is kept, and what is wrong is in
    /// [`Edid::warnings`].
    ///
    /// # Errors
    ///
    /// Only bytes that are no EDID at all are refused.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        framing::check(bytes)?;
        let whole = Bytes::new(framing::blocks(bytes).as_flattened());
        let context = Context::of(whole);
        let mut warnings = Warnings::default();
        let read = |b| Part::new(b, Block::read(b, context, &mut warnings));
        let mut blocks: Vec<_> = whole.records(BLOCK_LEN).map(read).collect();
        cta::places::resolve(&mut blocks[1..]);
        let mut edid = Self { bytes, blocks, warnings: Vec::new() };
        check::all(&edid, &mut warnings);
        edid.warnings = warnings.worst_first();
        Ok(edid)
    }

    /// The bytes that were given, trailing ones included.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The blocks, starting with the base block.
    pub fn blocks(&self) -> &[Part<'a, Block<'a>>] {
        &self.blocks
    }

    /// The base block.
    pub fn base(&self) -> &Base<'a> {
        match &self.blocks[0].content {
            Block::Base(base) => base,
            _ => unreachable!("the first block is read as the base block"),
        }
    }

    /// What is wrong with the EDID, worst first: at most 256 things.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl<'a> Block<'a> {
    fn read(b: Bytes<'a>, context: Context, warnings: &mut Warnings) -> Self {
        match b.u8() {
            _ if b.offset == 0 => Self::Base(Base::read(b, context).into()),
            tag::CTA => Self::Cta(cta::Cta::read(b, context, warnings)),
            tag::DISPLAYID => Self::DisplayId(displayid::DisplayId::read(b, warnings)),
            tag::BLOCK_MAP => Self::BlockMap(BlockMap::read(b)),
            tag::VIDEO_TIMINGS => Self::VideoTimings(VideoTimingBlock::read(b, context).into()),
            tag::DISPLAY_INFORMATION => {
                Self::DisplayInformation(DisplayInformation::read(b).into())
            }
            tag::LOCALIZED_STRINGS => Self::LocalizedStrings(LocalizedStrings::read(b)),
            tag::DPVL => Self::Dpvl(RawBlock::read(b)),
            tag::MANUFACTURER => Self::Manufacturer(RawBlock::read(b)),
            _ => Self::Unknown(RawBlock::read(b)),
        }
    }
}

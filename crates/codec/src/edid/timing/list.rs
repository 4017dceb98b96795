//! Lists of timings, in all the encodings that the standards have.

use serde::{Serialize, Serializer};

use super::{StandardRules, Timing, displayid, dmt, established, short, vic};
use crate::edid::bytes::{Bytes, set_bits};
use crate::edid::layout::codes;

/// The timings that a field lists. They are worked out when they are asked for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Timings<'a> {
    bytes: Bytes<'a>,
    format: Format,
}

/// A timing, and how the EDID lists it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ListedTiming {
    /// The position in the EDID of the bytes that list it.
    pub offset: usize,
    /// The kind of list.
    pub source: Source,
    /// Its number in the source's table. Established and standard timings give their DMT id.
    pub code: Option<u32>,
    /// Whether it is marked as the one to use.
    pub preferred: bool,
    /// Whether it is marked as the panel's own format.
    pub native: bool,
    /// Whether it is marked for stereo.
    pub stereo: bool,
    /// Whether it is marked for YCbCr 4:2:0.
    pub ycbcr420: Ycbcr420,
    /// The shape of the picture, where a DisplayID timing states it.
    pub aspect_ratio: Option<PictureShape>,
    /// The timing.
    pub timing: Timing,
    #[serde(skip)]
    pub(crate) storage: Storage,
}

codes! {
    /// The shape of a picture.
    pub struct PictureShape {
        0: "1:1", 1: "5:4", 2: "4:3", 3: "15:9", 4: "16:9", 5: "16:10", 6: "64:27", 7: "256:135",
    }
}

/// The kinds of list, in the order of priority that E-EDID 1.4 gives them (section 5).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Source {
    /// An 18-byte descriptor.
    Detailed,
    /// A DisplayID timing that is spelled out: type I, II, VI or VII.
    DisplayidDetailed,
    /// A DisplayID timing that CVT gives: type III, V, IX or X.
    DisplayidFormula,
    /// A CTA-861 Video Identification Code.
    Vic,
    /// An HDMI 1.4 video code.
    HdmiVic,
    /// A CTA-861 resolution id and frame rate.
    VideoFormat,
    /// A VESA DMT id.
    Dmt,
    /// A three-byte CVT code.
    CvtCode,
    /// A two-byte standard timing.
    Standard,
    /// A bit of established timings I, II or III.
    Established,
}

/// Whether a mode can be sent with half the chroma in both directions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ycbcr420 {
    /// It cannot.
    No,
    /// It can, beside the other encodings.
    Also,
    /// It must.
    Only,
}

/// The encoding of a list.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Established,
    Established3,
    Standard(StandardRules),
    CvtCodes,
    /// Short video descriptors: a VIC that may be marked native.
    VideoDescriptors(Ycbcr420),
    /// Numbers of `size` bytes from the table of `source`.
    Codes {
        source: Source,
        size: u8,
        ycbcr420: Ycbcr420,
    },
    /// A bit for each number of the table of a source.
    Bitmap(Source),
    VideoFormats {
        size: u8,
        ycbcr420: Ycbcr420,
    },
    /// DisplayID records of a type, with the byte that holds their block's revision and flags.
    DisplayId {
        r#type: u8,
        flags: u8,
    },
    Reserved,
}

/// How a listed timing is stored at its offset, which tells the editor how to remove it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Storage {
    /// The bits of this mask.
    Bit(u8),
    /// Two bytes that `01 01` leaves unused.
    Standard,
    /// The timing is a code of this many bytes.
    Code(u8),
    Descriptor,
    /// A DisplayID record of `len` bytes. The top bit of `preferred_at` marks it preferred.
    Record {
        len: u8,
        preferred_at: Option<u8>,
    },
    /// The timing shares this many bytes with other timings.
    Shared(u8),
}

impl ListedTiming {
    pub(crate) fn new(timing: Timing, source: Source, offset: usize, storage: Storage) -> Self {
        let (preferred, native, stereo, ycbcr420) = (false, false, false, Ycbcr420::No);
        Self {
            offset,
            source,
            code: None,
            preferred,
            native,
            stereo,
            ycbcr420,
            aspect_ratio: None,
            timing,
            storage,
        }
    }

    fn from_table(source: Source, code: u32, offset: usize, storage: Storage) -> Option<Self> {
        let timing = match source {
            Source::Vic => vic::by_code(code),
            Source::HdmiVic => vic::by_hdmi_code(code),
            _ => dmt::by_id(code),
        };
        Some(Self { code: Some(code), ..Self::new(*timing?, source, offset, storage) })
    }
}

impl Format {
    /// DisplayID's types IV and VIII, by the byte that holds their block's revision and flags.
    pub fn displayid_codes(flags: Bytes) -> Self {
        let source = match flags.bits(7, 6) {
            0 => Source::Dmt,
            1 => Source::Vic,
            2 => Source::HdmiVic,
            _ => return Self::Reserved,
        };
        let size = if flags.bit(3) { 2 } else { 1 };
        Self::Codes { source, size, ycbcr420: Ycbcr420::also_if(flags.bit(5)) }
    }
}

impl Ycbcr420 {
    pub(crate) fn also_if(flag: bool) -> Self {
        if flag { Self::Also } else { Self::No }
    }
}

impl<'a> Timings<'a> {
    pub(crate) fn new(bytes: Bytes<'a>, format: Format) -> Self {
        Self { bytes, format }
    }

    /// The timings in the order of their bytes. Unused slots and unknown codes are left out.
    pub fn to_vec(&self) -> Vec<ListedTiming> {
        let mut timings = Vec::new();
        self.for_each(&mut |timing| timings.push(timing));
        timings
    }

    /// The timings of [`Timings::to_vec`], one by one.
    pub fn iter(&self) -> impl Iterator<Item = ListedTiming> + use<> {
        self.to_vec().into_iter()
    }

    pub(crate) fn bytes(&self) -> Bytes<'a> {
        self.bytes
    }

    pub(crate) fn for_each(&self, emit: &mut impl FnMut(ListedTiming)) {
        let b = self.bytes;
        match self.format {
            Format::Established => each_bit(b, true, emit, |index, offset, storage| {
                let (timing, code) = established::first_and_second(index)?;
                let listed = ListedTiming::new(*timing, Source::Established, offset, storage);
                Some(ListedTiming { code, ..listed })
            }),
            Format::Established3 => each_bit(b, true, emit, |index, offset, storage| {
                let id = established::third(index)?;
                ListedTiming::from_table(Source::Established, id, offset, storage)
            }),
            Format::Bitmap(source) => each_bit(b, false, emit, |index, offset, storage| {
                ListedTiming::from_table(source, index as u32 + 1, offset, storage)
            }),
            Format::Standard(rules) => {
                b.records(2).filter_map(|code| short::standard(code, rules)).for_each(emit);
            }
            Format::CvtCodes => b.records(3).flat_map(short::cvt_code).for_each(emit),
            Format::VideoDescriptors(ycbcr420) => {
                let listed = b.records(1).filter_map(|b| {
                    let (code, native) = vic::of_descriptor(b.u8());
                    let vic =
                        ListedTiming::from_table(Source::Vic, code, b.offset, Storage::Code(1));
                    Some(ListedTiming { native, ycbcr420, ..vic? })
                });
                listed.for_each(emit);
            }
            Format::Codes { source, size, ycbcr420 } => {
                let listed = b.records(size.into()).filter_map(|b| {
                    ListedTiming::from_table(source, b.le(), b.offset, Storage::Code(size))
                });
                listed.for_each(|listed| emit(ListedTiming { ycbcr420, ..listed }));
            }
            Format::VideoFormats { size, ycbcr420 } => {
                let listed = b.records(size.into()).flat_map(short::video_format);
                listed.for_each(|listed| emit(ListedTiming { ycbcr420, ..listed }));
            }
            Format::DisplayId { r#type, flags } => {
                displayid::timings(b, r#type, flags).for_each(emit);
            }
            Format::Reserved => {}
        }
    }
}

/// Emits what `timing` makes of each set bit's index, offset and mask.
fn each_bit(
    b: Bytes,
    top_bit_first: bool,
    emit: &mut impl FnMut(ListedTiming),
    timing: impl Fn(usize, usize, Storage) -> Option<ListedTiming>,
) {
    let ordered = |byte: u8| if top_bit_first { byte.reverse_bits() } else { byte };
    for start in (0..b.len()).step_by(4) {
        let word = u32::from_le_bytes(b.at(start..).le().to_le_bytes().map(ordered));
        for index in set_bits(word).map(|bit| start * 8 + bit as usize) {
            let storage = Storage::Bit(ordered(1 << (index % 8)));
            if let Some(listed) = timing(index, b.offset + index / 8, storage) {
                emit(listed);
            }
        }
    }
}

impl IntoIterator for Timings<'_> {
    type Item = ListedTiming;
    type IntoIter = std::vec::IntoIter<ListedTiming>;

    fn into_iter(self) -> Self::IntoIter {
        self.to_vec().into_iter()
    }
}

impl Serialize for Timings<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_vec().serialize(serializer)
    }
}

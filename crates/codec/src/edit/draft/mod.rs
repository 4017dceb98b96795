//! A draft is an EDID taken apart into blocks, descriptors and data blocks, which a change may
//! freely add, remove and alter. [`Draft::lay_out`] then computes the offsets, counts and
//! checksums.

mod data_block;
mod from_edid;
mod layout;
mod references;

pub(super) use data_block::DataBlock;
pub(crate) use layout::{recount, set_checksums};
pub(super) use references::{remove_3d, remove_hdmi_vic};

use super::encode::{self, DescriptorBytes};
use crate::edid::Version;
use crate::edid::base::{
    Base, Context, DESCRIPTOR_LEN, Descriptor, reread_as_spwg, tag as descriptor_tag,
};
use crate::edid::bytes::Bytes;
use crate::edid::framing::{BLOCK_LEN, tag};
use crate::edid::layout::Field;
use crate::edid::timing::Timing;
use crate::edid::{Part, cta, displayid};

/// The bytes of the base block before its descriptors.
pub(super) const HEAD_LEN: usize = 54;

/// Bits of the flags that all CTA blocks of an EDID share.
pub(super) mod cta_flag {
    pub const UNDERSCAN: u8 = 0x80;
    pub const BASIC_AUDIO: u8 = 0x40;
    pub const YCBCR: u8 = 0x30;
    pub const NATIVE_COUNT: u8 = 0x0f;
}

#[derive(Clone, PartialEq)]
pub(super) struct Draft {
    /// The base block up to its descriptors.
    pub head: [u8; HEAD_LEN],
    pub descriptors: [DescriptorBytes; 4],
    /// Whether block 1 is a block map. A block map is not included in `extensions`.
    pub has_map: bool,
    pub extensions: Vec<Extension>,
    pub context: Context,
    /// The count of extensions that the base block had.
    base_count: u8,
    /// An SPWG panel stores its module revision in the flags byte of its second timing. The draft
    /// has ordinary flags there, and keeps the revision here.
    module_revision: Option<u8>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Extension {
    Cta(Cta),
    DisplayId(Section),
    /// Any other kind of block, or a block that is too broken to take apart.
    Opaque(Box<[u8; BLOCK_LEN]>),
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Cta {
    pub revision: u8,
    pub flags: u8,
    pub data: Vec<DataBlock>,
    pub descriptors: Vec<DescriptorBytes>,
    original: Original,
}

/// A DisplayID section.
#[derive(Clone, PartialEq)]
pub(super) struct Section {
    pub version: u8,
    pub product_type: u8,
    pub data: Vec<DataBlock>,
    original: Original,
}

/// The bytes that a block was read from, and how many of them its contents used. The bytes after
/// the contents are kept as long as the contents keep their length.
#[derive(Clone, PartialEq, Default)]
struct Original {
    bytes: Vec<u8>,
    used: usize,
}

impl Cta {
    pub fn new(flags: u8) -> Self {
        Self { revision: 3, flags, ..Self::default() }
    }

    fn used(&self) -> usize {
        len_of(&self.data) + self.descriptors.len() * DESCRIPTOR_LEN
    }

    pub fn has_room(&self, len: usize) -> bool {
        cta::HEADER_LEN + self.used() + len <= cta::END
    }

    pub fn has(&self, kind: &str) -> bool {
        self.data.iter().any(|block| block.kind() == kind)
    }

    /// Adds a data block after the last whole one.
    pub fn push(&mut self, block: DataBlock) {
        let last = self.data.iter().rposition(|other| !other.is_padding() && other.is_whole());
        self.data.insert(last.map_or(0, |last| last + 1), block);
    }
}

impl Section {
    pub fn new(version: u8, product_type: u8) -> Self {
        Self { version, product_type, data: Vec::new(), original: Original::default() }
    }

    /// Whether `len` more bytes of data blocks fit into this block, in a place where sources would
    /// read them.
    pub fn has_room(&self, len: usize) -> bool {
        len_of(&self.data) + len <= displayid::MAX_PAYLOAD
            && self.data.iter().all(DataBlock::is_whole)
    }
}

fn len_of(data: &[DataBlock]) -> usize {
    data.iter().map(|block| block.len()).sum()
}

impl Extension {
    pub fn tag(&self) -> u8 {
        match self {
            Self::Cta(_) => tag::CTA,
            Self::DisplayId(_) => tag::DISPLAYID,
            Self::Opaque(bytes) => bytes[0],
        }
    }

    fn data(&self) -> &[DataBlock] {
        match self {
            Self::Cta(Cta { data, .. }) | Self::DisplayId(Section { data, .. }) => data,
            Self::Opaque(_) => &[],
        }
    }
}

impl Draft {
    pub fn version(&self) -> Version {
        self.context.version
    }

    pub fn ctas(&self) -> impl Iterator<Item = &Cta> {
        self.extensions.iter().filter_map(|extension| match extension {
            Extension::Cta(cta) => Some(cta),
            _ => None,
        })
    }

    pub fn ctas_mut(&mut self) -> impl Iterator<Item = &mut Cta> {
        self.extensions.iter_mut().filter_map(|extension| match extension {
            Extension::Cta(cta) => Some(cta),
            _ => None,
        })
    }

    pub fn sections(&self) -> impl Iterator<Item = &Section> {
        self.extensions.iter().filter_map(|extension| match extension {
            Extension::DisplayId(section) => Some(section),
            _ => None,
        })
    }

    pub fn sections_mut(&mut self) -> impl Iterator<Item = &mut Section> {
        self.extensions.iter_mut().filter_map(|extension| match extension {
            Extension::DisplayId(section) => Some(section),
            _ => None,
        })
    }

    /// Copies of the data blocks of CTA-861 and DisplayID, those inside others included.
    pub fn data(&self) -> impl Iterator<Item = DataBlock> {
        let outer = self.extensions.iter().flat_map(Extension::data);
        outer.flat_map(|block| [block.clone()].into_iter().chain(block.inner()))
    }

    pub fn has(&self, kind: &str) -> bool {
        self.data().any(|block| block.kind() == kind)
    }

    /// Visits the same data blocks, and drops those that are [removed](DataBlock::remove).
    pub fn edit_data(&mut self, mut edit: impl FnMut(&mut DataBlock)) {
        for extension in &mut self.extensions {
            if let Extension::Cta(Cta { data, .. }) | Extension::DisplayId(Section { data, .. }) =
                extension
            {
                data_block::edit_all(data, &mut edit);
            }
        }
    }

    pub fn edit_kind(&mut self, kinds: &[&str], mut edit: impl FnMut(&mut DataBlock)) {
        self.edit_data(|block| {
            if kinds.contains(&block.kind()) {
                edit(block);
            }
        });
    }

    /// Sets bits of a field in each data block that has it.
    pub fn set_bits(&mut self, field: Field, mask: u32) {
        self.edit_data(|block| block.set_bits(field, mask));
    }

    pub fn clear_bits(&mut self, field: Field, mask: u32) {
        self.edit_data(|block| block.clear_bits(field, mask));
    }

    /// Turns bits of the base block's features on or off.
    pub fn set_features(&mut self, mask: u32, is_on: bool) {
        Base::features.write_bits(&mut self.head, mask, if is_on { mask } else { 0 });
    }

    pub fn read<'a>(&self, slot: &'a DescriptorBytes) -> Descriptor<'a> {
        Descriptor::read(Bytes::new(slot), self.context)
    }

    /// The descriptors of the base block, then those of the CTA blocks.
    pub fn slots(&self) -> impl Iterator<Item = &DescriptorBytes> {
        self.descriptors.iter().chain(self.ctas().flat_map(|cta| &cta.descriptors))
    }

    pub fn slots_mut(&mut self) -> impl Iterator<Item = &mut DescriptorBytes> {
        let in_extensions = self.extensions.iter_mut().flat_map(|extension| match extension {
            Extension::Cta(cta) => cta.descriptors.as_mut_slice(),
            _ => &mut [],
        });
        self.descriptors.iter_mut().chain(in_extensions)
    }

    /// Whether these descriptors of a base block have the pattern of an SPWG panel.
    pub fn is_spwg(&self, base: &[DescriptorBytes; 4]) -> bool {
        let mut parts = base.each_ref().map(|slot| Part::new(Bytes::new(slot), self.read(slot)));
        reread_as_spwg(&mut parts);
        matches!(parts[2].content, Descriptor::SpwgPart(_))
    }

    pub fn first_timing(&self) -> Option<Timing> {
        self.slots().find_map(encode::timing_in)
    }

    /// Removes the matching descriptors. In the base block, later timings move up, since timings
    /// have to come before other descriptors.
    pub fn remove_descriptors(&mut self, mut is_removed: impl FnMut(&DescriptorBytes) -> bool) {
        for index in (0..self.descriptors.len()).rev() {
            if is_removed(&self.descriptors[index]) {
                let later = self.descriptors[index + 1..].iter();
                let last = index + later.take_while(|slot| encode::is_timing(slot)).count();
                self.descriptors[index] = encode::descriptor(descriptor_tag::DUMMY, &[]);
                self.descriptors[index..=last].rotate_left(1);
            }
        }
        self.ctas_mut().for_each(|cta| cta.descriptors.retain(|slot| !is_removed(slot)));
    }
}

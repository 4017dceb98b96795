//! The parts of one kind, from whichever blocks hold them.

use super::base::Descriptor;
use super::part::AnyPart;
use super::timing::{ListedTiming, Source, Storage, Timings, Ycbcr420};
use super::{Block, Edid, Part, cta, displayid};

impl<'a> Block<'a> {
    pub(crate) fn descriptors(&self) -> &[Part<'a, Descriptor<'a>>] {
        match self {
            Self::Base(base) => &base.descriptors,
            Self::Cta(cta) => &cta.descriptors,
            Self::VideoTimings(block) => &block.descriptors,
            _ => &[],
        }
    }

    pub(crate) fn displayid_data_blocks(&self) -> &[Part<'a, displayid::DataBlock<'a>>] {
        match self {
            Self::DisplayId(section) => &section.data_blocks,
            _ => &[],
        }
    }

    fn cta_data_blocks(&self) -> impl Iterator<Item = &Part<'a, cta::DataBlock<'a>>> {
        let own = match self {
            Self::Cta(cta) => cta.data_blocks.as_slice(),
            _ => &[],
        };
        let embedded = self.displayid_data_blocks().iter().flat_map(|part| match &part.content {
            displayid::DataBlock::Cta(embedded) => embedded.data_blocks.as_slice(),
            _ => &[],
        });
        own.iter().chain(embedded)
    }
}

impl<'a> cta::DataBlock<'a> {
    pub(crate) fn timings(&self) -> Option<Timings<'a>> {
        match self {
            Self::Video(video) | Self::Ycbcr420Video(video) => Some(video.timings),
            Self::VideoFormat(formats) => Some(formats.timings),
            Self::Type7Timing(list) | Self::Type8Timings(list) | Self::Type10Timings(list) => {
                Some(list.timings)
            }
            Self::Hdmi(hdmi) => Some(hdmi.video.as_ref()?.timings),
            _ => None,
        }
    }
}

impl<'a> Edid<'a> {
    /// The 18-byte descriptors of all blocks.
    pub fn descriptors(&self) -> impl Iterator<Item = &Part<'a, Descriptor<'a>>> {
        self.blocks.iter().flat_map(|block| block.content.descriptors())
    }

    /// The CTA-861 data blocks of all blocks, those inside DisplayID included.
    pub fn cta_data_blocks(&self) -> impl Iterator<Item = &Part<'a, cta::DataBlock<'a>>> {
        self.blocks[1..].iter().flat_map(|block| block.content.cta_data_blocks())
    }

    /// Drivers skip a data block that is cut short.
    pub(crate) fn whole_cta_data_blocks(
        &self,
    ) -> impl Iterator<Item = &Part<'a, cta::DataBlock<'a>>> {
        self.cta_data_blocks().filter(|part| part.is_whole())
    }

    /// The data blocks of all DisplayID sections.
    pub fn displayid_data_blocks(
        &self,
    ) -> impl Iterator<Item = &Part<'a, displayid::DataBlock<'a>>> {
        self.blocks[1..].iter().flat_map(|block| block.content.displayid_data_blocks())
    }

    /// Every timing that any block lists, in the standard's order of priority. One that is listed
    /// twice is here twice.
    pub fn timings(&self) -> Vec<ListedTiming> {
        let mut timings = Vec::new();
        self.for_each_timing_of(|_| true, &mut |timing| timings.push(timing));
        timings.sort_by_key(|listed| (!listed.preferred, listed.source, listed.offset));
        timings
    }

    /// The timings of [`Edid::timings`] in no order, without those of data blocks that are cut short.
    pub(crate) fn for_each_timing(&self, emit: &mut impl FnMut(ListedTiming)) {
        self.for_each_timing_of(|part| part.is_whole(), emit);
    }

    fn for_each_timing_of(
        &self,
        is_read: impl Fn(&&Part<cta::DataBlock>) -> bool,
        emit: &mut impl FnMut(ListedTiming),
    ) {
        self.for_each_descriptor_timing(emit);
        self.for_each_cta_timing(is_read, emit);
        for block in &self.blocks {
            let lists = match &block.content {
                Block::Base(base) => [base.established_timings, base.standard_timings],
                Block::VideoTimings(block) => [block.cvt_codes, block.standard_timings],
                _ => continue,
            };
            lists.iter().for_each(|list| list.for_each(emit));
        }
        for part in self.displayid_data_blocks() {
            if let displayid::DataBlock::Timings(block) = &part.content {
                block.timings.for_each(emit);
            }
        }
    }

    fn for_each_descriptor_timing(&self, emit: &mut impl FnMut(ListedTiming)) {
        let mut first = true;
        for part in self.descriptors() {
            match &part.content {
                Descriptor::DetailedTiming(detailed) if detailed.is_mode() => {
                    let (source, storage) = (Source::Detailed, Storage::Descriptor);
                    let listed = ListedTiming::new(detailed.timing, source, part.offset, storage);
                    let (preferred, stereo) =
                        (std::mem::take(&mut first), detailed.stereo.is_some());
                    emit(ListedTiming { preferred, stereo, ..listed });
                }
                Descriptor::StandardTimings(list)
                | Descriptor::CvtCodes(list)
                | Descriptor::EstablishedTimings3(list) => list.timings.for_each(emit),
                _ => {}
            }
        }
    }

    /// The 4:2:0 capability map marks video descriptors by their place, counted over all blocks.
    fn for_each_cta_timing(
        &self,
        is_read: impl Fn(&&Part<cta::DataBlock>) -> bool,
        emit: &mut impl FnMut(ListedTiming),
    ) {
        let (mut all_marked, mut marked) = (false, [false; 256]);
        self.cta_data_blocks().filter(&is_read).for_each(|part| {
            if let cta::DataBlock::Ycbcr420Map(map) = &part.content {
                all_marked |= map.indexes.is_none();
                map.indexes.iter().flatten().for_each(|&index| marked[index as usize] = true);
            }
        });
        let mut earlier = 0;
        self.cta_data_blocks().filter(&is_read).for_each(|part| {
            let Some(timings) = part.content.timings() else { return };
            let mapped = matches!(part.content, cta::DataBlock::Video(_));
            timings.for_each(&mut |mut listed| {
                let index = earlier + listed.offset - timings.bytes().offset;
                if mapped && (all_marked || marked.get(index) == Some(&true)) {
                    listed.ycbcr420 = Ycbcr420::Also;
                }
                emit(listed);
            });
            earlier += if mapped { timings.bytes().len() } else { 0 };
        });
    }

    /// The blocks, descriptors and data blocks.
    pub(crate) fn parts(&self) -> impl Iterator<Item = AnyPart<'_>> {
        let blocks = self.blocks.iter().map(|part| part.as_any(part.content.kind()));
        blocks
            .chain(self.descriptors().map(|part| part.as_any(part.content.kind())))
            .chain(self.cta_data_blocks().map(|part| part.as_any(part.content.kind())))
            .chain(self.displayid_data_blocks().map(|part| part.as_any(part.content.kind())))
    }
}

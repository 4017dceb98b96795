//! How many pixels the panel has.
//!
//! That is usually the size of the preferred mode. Some monitors prefer a smaller mode, which old
//! computers can send. The largest mode is no answer, since many monitors scale 4K down.

use super::size::has_shape;
use super::{DataBlocks, Mode, Tile};
use crate::edid::base::Descriptor;
use crate::edid::cta::VideoReference;
use crate::edid::timing::{Source, Timing, Ycbcr420, vic};
use crate::edid::{Edid, cta, displayid};

const FULL_HD: [u32; 2] = [1920, 1080];
const UHD: [u32; 2] = [3840, 2160];
/// Displays of any resolution accept these, for the sake of consoles and players.
const TELEVISION_FORMATS: [[u32; 2]; 6] =
    [[1280, 720], FULL_HD, [2560, 1440], UHD, [4096, 2160], [7680, 4320]];
/// Pixels are square to within this factor on any panel, as far as centimetres can tell.
const SAME_SHAPE: f64 = 1.05;

pub(super) struct Evidence<'a> {
    pub modes: &'a [Mode],
    pub preferred: Option<Mode>,
    pub size_mm: Option<[u32; 2]>,
    pub tile: Option<&'a Tile>,
}

impl Evidence<'_> {
    pub fn native_size(&self, edid: &Edid, blocks: &DataBlocks) -> Option<[u32; 2]> {
        if let Some(tile) = self.tile {
            return Some(tile.panel_pixels());
        }
        let largest = self.modes.first()?.size();
        // A firmware that was left at its defaults prefers 640x350.
        let Some(preferred) = self
            .preferred
            .map(|it| it.size())
            .filter(|it| area(*it) >= 640 * 480 || *it == largest)
        else {
            let mut sizes = self.modes.iter().map(Mode::size);
            return sizes.find(|&size| self.fits(size)).or(Some(largest));
        };
        if preferred == largest {
            return Some(preferred);
        }
        let stated =
            stated_sizes(edid, blocks).find(|&it| area(it) >= area(preferred) && self.offers(it));
        stated
            .or_else(|| self.larger_timing(edid, preferred))
            .or_else(|| (preferred == FULL_HD && self.is_uhd(edid)).then_some(UHD))
            .or(Some(preferred))
    }

    fn offers(&self, size: [u32; 2]) -> bool {
        self.modes.iter().any(|mode| mode.size() == size && !mode.interlaced)
    }

    fn fits(&self, size: [u32; 2]) -> bool {
        self.size_mm.is_some_and(|panel| has_shape(panel, size, SAME_SHAPE))
    }

    /// A maker writes out a timing of the panel's shape only because the panel needs it. One that is
    /// just a little larger than a fitting preferred mode is for scaling, as on Apple's laptops.
    fn larger_timing(&self, edid: &Edid, preferred: [u32; 2]) -> Option<[u32; 2]> {
        let least = if self.fits(preferred) { area(preferred) * 3 / 2 } else { area(preferred) };
        let is_candidate = |size: &[u32; 2]| !TELEVISION_FORMATS.contains(size) && self.fits(*size);
        let larger = self.modes.iter().map(Mode::size).take_while(|&size| area(size) > least);
        larger.filter(is_candidate).find(|&size| self.offers(size) && is_written_out(edid, size))
    }

    /// A large television that takes 4K has a 4K panel. A 1080p monitor takes 4K only to please
    /// consoles, which want 60 Hz in full colour. So if it takes less, only its link is slow.
    fn is_uhd(&self, edid: &Edid) -> bool {
        let is_for_consoles = |mode: &Mode| {
            mode.size() == UHD && mode.refresh_hz > 49.0 && mode.ycbcr420 != Ycbcr420::Only
        };
        self.offers(UHD)
            && match edid.base().size_cm {
                // The chips of small televisions and projectors report this size.
                Some([115, 65]) | None => false,
                Some([width, _]) => {
                    width >= 85 || width >= 60 && !self.modes.iter().any(is_for_consoles)
                }
            }
    }
}

fn area([width, height]: [u32; 2]) -> u64 {
    u64::from(width) * u64::from(height)
}

fn detailed_timings<'e>(edid: &'e Edid) -> impl Iterator<Item = &'e Timing> {
    edid.descriptors().filter_map(|part| match &part.content {
        Descriptor::DetailedTiming(detailed) => Some(&detailed.timing),
        _ => None,
    })
}

fn is_written_out(edid: &Edid, size: [u32; 2]) -> bool {
    let mut is_found = false;
    edid.for_each_timing(&mut |listed| {
        is_found |= matches!(listed.source, Source::Detailed | Source::DisplayidDetailed)
            && [listed.timing.width, listed.timing.height] == size;
    });
    is_found
}

/// The sizes that DisplayID and CTA-861 call native.
fn stated_sizes<'e>(edid: &'e Edid, blocks: &'e DataBlocks) -> impl Iterator<Item = [u32; 2]> {
    let by_displayid = blocks.displayid.iter().filter_map(|block| match block {
        displayid::DataBlock::Parameters(panel) => Some(panel.native_pixels),
        displayid::DataBlock::Parameters2(panel) => Some(panel.native_pixels),
        _ => None,
    });
    // Only one such block is allowed.
    let reference = blocks.cta.iter().find_map(|block| match block {
        cta::DataBlock::NativeResolution(native) => Some(native.format),
        _ => None,
    });
    let by_cta = reference.and_then(|reference| match reference {
        VideoReference::Vic(code) => vic::by_code(code.into()).copied(),
        VideoReference::DetailedTiming(nth) => {
            detailed_timings(edid).nth(usize::from(nth) - 1).copied()
        }
        VideoReference::EmbeddedTiming(nth) => {
            let mut timings = Vec::new();
            for block in &blocks.cta {
                if let cta::DataBlock::Type7Timing(list) | cta::DataBlock::Type10Timings(list) =
                    block
                {
                    list.timings.for_each(&mut |listed| timings.push(listed.timing));
                }
            }
            timings.get(usize::from(nth) - 1).copied()
        }
        _ => None,
    });
    by_displayid.chain(by_cta.map(|timing| [timing.width, timing.height]))
}

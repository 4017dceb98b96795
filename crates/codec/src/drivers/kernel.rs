//! Models how the kernel's parser reads an EDID. It follows `drm_edid.c` of Linux 7.3.

use crate::edid::base::{Descriptor, FLAGS_AT, Formula, Input, RangeLimits};
use crate::edid::timing::cvt::{self, Variant};
use crate::edid::timing::{Blanking, ListedTiming, ModeName, Source, Timing, dmt, gtf, vic};
use crate::edid::{Block, Edid, cta, displayid};

/// This is a bit in the last byte of a detailed timing.
const STEREO: u8 = 0x20;
const MIN_SIDE: u32 = 64;
/// The tags of DisplayID's timings of type I, VII, IX and X.
const READ_ENCODINGS: [u32; 4] = [0x03, 0x22, 0x24, 0x2a];
/// The kernel also computes modes of these sizes at 60 Hz, by the formula that the range limits
/// name.
const EXTRA_SIZES: [[u32; 2]; 7] =
    [[1024, 576], [1366, 768], [1600, 900], [1680, 945], [1920, 1080], [2048, 1152], [2048, 1536]];

/// Whether the kernel reads HDMI, audio, HDR and video codes from this EDID at all.
pub fn reads_capabilities(edid: &Edid) -> bool {
    matches!(edid.base().input, Input::Digital(_)) && edid.base().version.minor >= 3
}

/// Why the kernel makes no mode of a timing. It displays as the end of a sentence about that timing.
#[derive(Clone, Copy, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Refusal {
    SyncOutsideBlanking,
    TwoSpaces,
    Stereo,
    EmptySync,
    TooSmall,
    UnreadList,
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::SyncOutsideBlanking => "has a sync pulse that starts outside its blanking",
            Self::TwoSpaces => "is two spaces, which some monitors write for none",
            Self::Stereo => "is marked for stereo",
            Self::EmptySync => "has an empty sync pulse",
            Self::TooSmall => "has a side of under 64 pixels",
            Self::UnreadList => "is in a list that is damaged, or of a kind that is not read",
        })
    }
}

/// What makes `drm_mode_std`, `drm_mode_detailed` or `drm_mode_validate_basic` drop a timing.
pub fn refusal(edid: &Edid, listed: &ListedTiming) -> Option<Refusal> {
    let timing = &listed.timing;
    let lines = if timing.interlaced() { timing.height / 2 } else { timing.height };
    let starts_outside = |axis: Blanking| axis.front < 0 || axis.sync + axis.back < 0;
    if starts_outside(timing.horizontal) || starts_outside(timing.vertical) {
        Some(Refusal::SyncOutsideBlanking)
    } else if listed.source == Source::Standard && edid.bytes()[listed.offset..].starts_with(b"  ")
    {
        Some(Refusal::TwoSpaces)
    } else if listed.source != Source::Detailed {
        None
    } else if edid.bytes()[listed.offset + FLAGS_AT] & STEREO != 0 {
        Some(Refusal::Stereo)
    } else if timing.horizontal.sync == 0 || timing.vertical.sync == 0 {
        Some(Refusal::EmptySync)
    } else {
        (timing.width.min(lines) < MIN_SIDE).then_some(Refusal::TooSmall)
    }
}

/// Returns the listed timings that the kernel turns into modes. If it drops the first detailed
/// timing, it prefers the next one.
pub fn modes(edid: &Edid) -> Vec<ListedTiming> {
    let unread = unread_bytes(edid);
    let mut modes = edid.timings();
    modes.retain(|listed| !unread[listed.offset] && refusal(edid, listed).is_none());
    modes.iter_mut().for_each(|listed| listed.timing = timing_of(listed));
    let first = modes
        .iter_mut()
        .filter(|listed| listed.source == Source::Detailed)
        .min_by_key(|listed| listed.offset);
    if let Some(first) = first {
        first.preferred = edid.base().features.first_timing_preferred;
    }
    modes
}

/// The kernel treats the established timing of 1152x870 as the DMT's 1152x864.
pub fn timing_of(listed: &ListedTiming) -> Timing {
    const DMT_1152X864: u32 = 0x15;
    let is_taken_for_dmt = listed.source == Source::Established && listed.timing.height == 870;
    *dmt::by_id(DMT_1152X864).filter(|_| is_taken_for_dmt).unwrap_or(&listed.timing)
}

/// The names under which the kernel may list a timing.
pub fn names_of(timing: &Timing) -> Vec<ModeName> {
    let name = timing.name();
    let mut names = vec![name];
    // The kernel lists a TV mode that sends each pixel twice under its real width.
    let is_doubled =
        timing.width == 1440 && timing.height <= if name.interlaced { 576 } else { 288 };
    names.extend(is_doubled.then_some(ModeName { width: 720, ..name }));
    // The kernel counts the lines of both fields only for the interlaced sizes of CTA-861.
    let refresh_hz = Some(timing.refresh_hz() * 2.0);
    names.extend(name.interlaced.then_some(ModeName {
        height: name.height / 2,
        refresh_hz,
        ..name
    }));
    names
}

/// A detailed timing has its clock in steps of 10 kHz. If it is this near to one of a CTA timing's
/// two clocks, `fixup_detailed_cea_mode_clock` takes it for that one.
pub const CLOCK_SLACK_KHZ: u32 = 5;

/// The mode that `add_alternate_cea_modes` adds to a CTA timing: 59.94 Hz to 60, and the reverse.
pub fn twin_of(timing: &Timing) -> Option<Timing> {
    if !(timing.refresh_hz().round() as u32).is_multiple_of(6) {
        return None;
    }
    let (_, standard) = vic::of_timing(timing)?;
    let hz = standard.refresh_hz();
    let factor = if (hz - hz.round()).abs() < hz * 0.0005 { 1.0 / 1.001 } else { 1.001 };
    let (own, other) =
        (standard.pixel_clock_khz, (f64::from(standard.pixel_clock_khz) * factor).round() as u32);
    let (_, pixel_clock_khz) = [(own, other), (other, own)]
        .into_iter()
        .find(|(clock, _)| clock.abs_diff(timing.pixel_clock_khz) <= CLOCK_SLACK_KHZ)?;
    Some(Timing { pixel_clock_khz, ..*timing })
}

/// Marks the bytes of the lists of timings that the kernel ignores.
fn unread_bytes(edid: &Edid) -> Vec<bool> {
    let mut unread = vec![false; edid.bytes().len()];
    for block in edid.blocks() {
        if matches!(&block.content, Block::DisplayId(section) if !section.section_sum_valid) {
            unread[block.range()].fill(true);
        }
        // The kernel reads only the detailed timings of a video timing block.
        if let Block::VideoTimings(content) = &block.content {
            let lists_start = content.cvt_codes.bytes().offset;
            unread[lists_start..block.range().end].fill(true);
        }
    }
    for part in edid.displayid_data_blocks() {
        if matches!(&part.content, displayid::DataBlock::Timings(list) if !READ_ENCODINGS.contains(&list.encoding.code()))
        {
            unread[part.range()].fill(true);
        }
    }
    for part in edid.cta_data_blocks() {
        let is_read = match part.content {
            cta::DataBlock::Video(_) => reads_capabilities(edid),
            cta::DataBlock::Ycbcr420Video(_) | cta::DataBlock::Hdmi(_) => true,
            _ => false,
        };
        if !is_read || !part.is_whole() {
            unread[part.range()].fill(true);
        }
    }
    unread
}

/// The range limits of every block. Where there are several, the last ones count for VRR.
pub(super) fn range_limits<'e>(edid: &'e Edid) -> impl Iterator<Item = &'e RangeLimits> {
    edid.descriptors().filter_map(|part| match &part.content {
        Descriptor::RangeLimits(limits) => Some(limits),
        _ => None,
    })
}

/// The modes that `add_inferred_modes` adds within the range limits, whatever the lists say.
pub fn inferred(edid: &Edid) -> Vec<Timing> {
    let base = edid.base();
    let Some(limits) = range_limits(edid).next().filter(|_| base.features.continuous_frequency)
    else {
        return Vec::new();
    };
    let takes_reduced = match base.version.minor {
        4.. => limits.cvt.as_ref().is_some_and(|cvt| cvt.reduced_blanking),
        _ => matches!(base.input, Input::Digital(_)),
    };
    let by_formula = EXTRA_SIZES.iter().filter_map(|&[width, height]| match limits.formula {
        Formula::GTF | Formula::SECONDARY_GTF => Some(gtf::timing(width, height, 60.0)),
        Formula::CVT => {
            let variant = if takes_reduced { Variant::Reduced1 } else { Variant::Standard };
            Some(cvt::timing(width, height, 60.0, variant))
        }
        _ => None,
    });
    let max_clock_khz = match &limits.cvt {
        Some(cvt) if base.version.minor >= 4 => Some((cvt.max_pixel_clock_mhz * 1000.0) as u32),
        // The kernel assumes that the limit has been rounded, and allows a little more.
        _ => limits.max_pixel_clock_mhz.map(|mhz| mhz * 1000 + 5001),
    };
    let listed = modes(edid);
    let is_inferred = |timing: &Timing| {
        let is_within =
            |rate: f64, [min, max]: [u32; 2]| (min..=max).contains(&(rate.round() as u32));
        is_within(timing.refresh_hz(), limits.vertical_hz)
            && is_within(timing.line_rate_khz(), limits.horizontal_khz)
            && max_clock_khz.is_none_or(|khz| timing.pixel_clock_khz <= khz)
            && (takes_reduced || !is_reduced(timing))
            && listed
                .iter()
                .any(|it| timing.width <= it.timing.width && timing.height <= it.timing.height)
    };
    dmt::all().iter().copied().chain(by_formula).filter(is_inferred).collect()
}

fn is_reduced(timing: &Timing) -> bool {
    let (horizontal, vertical) = (timing.horizontal, timing.vertical);
    (horizontal.front, horizontal.sync, horizontal.back, vertical.front) == (48, 32, 80, 3)
}

//! Finds the faults that lose or distort information. This is no conformance suite.

use super::base::Descriptor;
use super::framing::{self, BLOCK_LEN, HEADER};
use super::implausible::{self, Nits};
use super::timing::{Source, Timing, Timings, ovt, vic};
use super::warning::{Problem, Warnings};
use super::{Block, Edid, Version, cta, displayid, placeholder};

// Where the fields of the base block lie that a warning can point to.
const SERIAL_NUMBER_AT: usize = 12;
const YEAR_AT: usize = 17;
const VERSION_AT: usize = 18;
const SIZE_AT: usize = 21;
const GAMMA_AT: usize = 23;
const PRIMARIES_AT: usize = 25;

pub(super) fn all(edid: &Edid, warnings: &mut Warnings) {
    structure(edid, warnings);
    let preferred = timings(edid, warnings);
    range(edid, preferred, warnings);
    data_blocks(edid, warnings);
    placeholders(edid, warnings);
    implausible_values(edid, warnings);
    short_timings(edid, warnings);
    warnings.allow_for_valid_blocks(|kind| {
        edid.cta_data_blocks().any(|part| match &part.content {
            cta::DataBlock::Audio(audio) if audio.formats.is_empty() => false,
            content => content.kind() == kind,
        })
    });
}

fn structure(edid: &Edid, warnings: &mut Warnings) {
    let bytes = edid.bytes;
    if let Some(filler) = framing::failed_read(bytes) {
        warnings.add(HEADER.len(), Problem::FailedRead(filler));
    }
    if placeholder::is_nvidia_stand_in(edid.base(), bytes.len()) {
        warnings.add(HEADER.len(), Problem::NvidiaStandIn);
    }
    if !bytes.starts_with(&HEADER) {
        warnings.add(0, Problem::BadHeader);
    }
    let version = edid.base().version;
    if version.major != 1 {
        warnings.add(VERSION_AT, Problem::BadMajorVersion(version.major));
    } else if version > Version::EDID_1_4 {
        warnings.add(VERSION_AT, Problem::UnknownVersion);
    }
    let (announced, found) = (framing::announced_blocks(bytes), edid.blocks.len());
    let end = found * BLOCK_LEN;
    if found < announced {
        warnings.add(framing::count_at(bytes), Problem::MissingBlocks(announced, found));
    } else if bytes.len() > end {
        warnings.add(end, Problem::TrailingBytes(bytes.len() - end));
    }
    for block in &edid.blocks {
        if framing::is_blank(block.bytes) {
            warnings.add(block.offset, Problem::BlankBlock);
            continue;
        }
        let sum = framing::sum(block.bytes);
        if sum != 0 {
            let right = block.bytes[BLOCK_LEN - 1].wrapping_sub(sum);
            warnings.add(block.range().end - 1, Problem::BadChecksum(right));
        }
        match block.content {
            Block::Unknown(_) if block.bytes.starts_with(&HEADER) => {
                warnings.add(block.offset, Problem::RepeatedBlock)
            }
            Block::Unknown(_) => warnings.add(block.offset, Problem::UnknownBlock(block.bytes[0])),
            _ => {}
        }
    }
}

/// Checks the timings in descriptors and in DisplayID, and returns the first preferred one with its offset.
fn timings(edid: &Edid, warnings: &mut Warnings) -> Option<(usize, Timing)> {
    let mut preferred = None;
    for part in edid.descriptors() {
        match &part.content {
            Descriptor::DetailedTiming(detailed) if detailed.is_mode() => {
                blanking(part.offset, &detailed.timing, warnings);
                mode(part.offset, &detailed.timing, warnings);
                preferred.get_or_insert((part.offset, detailed.timing));
            }
            Descriptor::DetailedTiming(_) => warnings.add(part.offset, Problem::NoTiming),
            Descriptor::StandardTimings(list) | Descriptor::CvtCodes(list) => {
                modes(list.timings, warnings)
            }
            _ => {}
        }
    }
    for part in edid.displayid_data_blocks() {
        let displayid::DataBlock::Timings(block) = &part.content else { continue };
        block.timings.for_each(&mut |listed| {
            if listed.source == Source::DisplayidDetailed {
                blanking(listed.offset, &listed.timing, warnings);
            }
            mode(listed.offset, &listed.timing, warnings);
            if listed.preferred {
                preferred.get_or_insert((listed.offset, listed.timing));
            }
        });
    }
    if preferred.is_none() {
        warnings.add(edid.base().descriptors[0].offset, Problem::NoPreferredMode);
    }
    preferred
}

fn blanking(offset: usize, timing: &Timing, warnings: &mut Warnings) {
    if [timing.horizontal, timing.vertical].iter().any(|axis| axis.back < 0 || axis.sync == 0) {
        warnings.add(offset, Problem::BadBlanking(timing.width, timing.height));
    }
}

fn mode(offset: usize, timing: &Timing, warnings: &mut Warnings) {
    if implausible::is_bad_mode(timing) {
        let refresh_hz = timing.refresh_hz().round() as u32;
        warnings.add(offset, Problem::ImplausibleMode(timing.width, timing.height, refresh_hz));
    }
}

fn modes(list: Timings, warnings: &mut Warnings) {
    list.for_each(&mut |listed| mode(listed.offset, &listed.timing, warnings));
}

/// Checks the other lists that can hold any size or rate. A list of codes from a table cannot be
/// wrong in that way.
fn short_timings(edid: &Edid, warnings: &mut Warnings) {
    // Nearly every EDID has these, and only those under 288 pixels wide can be too small.
    let standard = edid.base().standard_timings;
    if standard.bytes().padded::<16>().iter().step_by(2).any(|code| (2..=4).contains(code)) {
        modes(standard, warnings);
    }
    for block in &edid.blocks {
        if let Block::VideoTimings(block) = &block.content {
            modes(block.cvt_codes, warnings);
            modes(block.standard_timings, warnings);
        }
    }
}

fn range(edid: &Edid, preferred: Option<(usize, Timing)>, warnings: &mut Warnings) {
    let Some((offset, limits)) = edid.base().range_limits() else { return };
    if !limits.is_ordered() {
        warnings.add(offset, Problem::BadRange);
    } else if let Some((offset, timing)) = preferred
        && let Some(rate) = limits.excess(&timing)
    {
        warnings.add(offset, Problem::PreferredOutOfRange(rate));
    }
}

fn data_blocks(edid: &Edid, warnings: &mut Warnings) {
    edid.cta_data_blocks().for_each(|part| match &part.content {
        cta::DataBlock::Video(video) | cta::DataBlock::Ycbcr420Video(video) => {
            for b in video.timings.bytes().records(1) {
                if b.u8() > 192 && vic::by_code(b.num()).is_none() {
                    warnings.add(b.offset, Problem::UnknownCode("video code", b.u8()));
                }
            }
        }
        cta::DataBlock::Hdmi(hdmi) => {
            // A zero byte is padding.
            for b in hdmi.video.iter().flat_map(|video| video.timings.bytes().records(1)) {
                if b.u8() != 0 && vic::by_hdmi_code(b.num()).is_none() {
                    warnings.add(b.offset, Problem::UnknownCode("HDMI video code", b.u8()));
                }
            }
        }
        cta::DataBlock::VideoFormat(formats) => {
            let size = 1 + usize::from(part.bytes[1] & 0b11);
            for b in formats.timings.bytes().records(size) {
                if b.bits(5, 0) != 0 && !ovt::has_id(b.bits(5, 0)) {
                    warnings.add(b.offset, Problem::UnknownCode("resolution id", b.u8() & 0x3f));
                }
            }
        }
        cta::DataBlock::Type7Timing(list) | cta::DataBlock::Type10Timings(list) => {
            modes(list.timings, warnings)
        }
        cta::DataBlock::HdrStatic(hdr) => luminance(part.offset, Nits::of_cta(hdr), warnings),
        // Its last descriptor is incomplete.
        cta::DataBlock::Audio(_) if !(part.bytes[0] & 0x1f).is_multiple_of(3) => {
            warnings.add(part.offset, Problem::ShortDataBlock(part.content.kind()));
        }
        _ => {}
    });
}

fn has_serial_text(edid: &Edid) -> bool {
    edid.descriptors().any(|part| matches!(&part.content, Descriptor::Serial(serial) if !placeholder::is_serial_text(&serial.text)))
}

fn placeholders(edid: &Edid, warnings: &mut Warnings) {
    let base = edid.base();
    if placeholder::is_serial_number(base.serial_number) && !has_serial_text(edid) {
        warnings.add(SERIAL_NUMBER_AT, Problem::PlaceholderSerial);
    }
    if let Some([width, height]) = base.size_mm().filter(|&size| placeholder::is_size(size)) {
        warnings.add(SIZE_AT, Problem::PlaceholderSize(width, height));
    }
}

fn implausible_values(edid: &Edid, warnings: &mut Warnings) {
    let base = edid.base();
    if implausible::is_shared_serial(base) && !has_serial_text(edid) {
        warnings.add(SERIAL_NUMBER_AT, Problem::SharedSerial);
    }
    if implausible::is_bad_year(base.year) {
        warnings.add(YEAR_AT, Problem::ImplausibleYear(base.year));
    }
    if base.gamma.is_some_and(implausible::is_unset_gamma) {
        warnings.add(GAMMA_AT, Problem::ImplausibleGamma);
    }
    if base.primaries.as_ref().is_some_and(implausible::is_bad_gamut) {
        warnings.add(PRIMARIES_AT, Problem::ImplausiblePrimaries);
    }
    for part in edid.displayid_data_blocks() {
        if let displayid::DataBlock::Parameters2(panel) = &part.content {
            luminance(part.offset, Nits::of_displayid(panel), warnings);
        }
    }
}

fn luminance(offset: usize, nits: Nits, warnings: &mut Warnings) {
    if nits.plausible() != nits {
        warnings.add(offset, Problem::ImplausibleLuminance);
    }
}

//! Removes whatever could tell one unit of a model from another, for `--hide-serial` and for reports.
//!
//! Manufacturers put serials into padding, free texts and their own data. So this keeps what the
//! decoder understands, and blanks everything else. No byte moves, and each checksum stays as right
//! or as wrong as it was, so that drivers and `doctor` treat the copy as they treat the original.

use std::ops::Range;

use memchr::memmem;

use super::draft::{DataBlock, recount};
use super::{Editor, Error, encode};
use crate::edid::base::{DESCRIPTOR_LEN, Descriptor, tag};
use crate::edid::bytes::Bytes;
use crate::edid::framing::{self, BLOCK_LEN, HEADER};
use crate::edid::{AnyPart, Block, Edid, MAX_LEN, Part, cta, displayid, placeholder};

/// Where a descriptor's text starts.
const TEXT_AT: usize = 5;
/// The serial number and the week in a base block.
const UNIT_IN_BASE: Range<usize> = 12..17;
/// The bytes of a real timing do not spell this many capitals and digits in a row.
const MIN_SERIAL_LEN: usize = 7;

/// An identifier of a unit, in a place that the standards define.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum Serial<'a> {
    Text(&'a str),
    /// A serial number or a container id, as it is stored.
    Number(&'a [u8]),
}

/// Gives the bytes that replace a serial, or `None` to blank it.
type StandIn<'a> = &'a mut dyn FnMut(Serial) -> Option<Vec<u8>>;

pub(super) fn hide_serial(editor: &mut Editor) -> Result<(), Error> {
    let real = editor.edid().bytes().to_vec();
    editor.replace(anonymize(&real, &mut |_| None));
    editor.revise(|draft, _| {
        draft.edit_kind(&[displayid::kind::Serial, displayid::kind::ContainerId], DataBlock::remove)
    })?;
    match editor.edid().bytes() == real {
        true => editor.caution("there is no serial to hide"),
        false => editor.done.push(
            "removed the serial numbers, the week of manufacture and any private data".into(),
        ),
    }
    Ok(())
}

/// Returns a copy of the same length. The bytes need not be an EDID.
pub fn anonymize(real: &[u8], stand_in: StandIn) -> Vec<u8> {
    let mut padded = real.to_vec();
    padded.resize(real.len().next_multiple_of(BLOCK_LEN), 0);
    let mut bytes = padded.clone();
    // A reader that wraps around repeats the base block.
    let is_start = |at: &usize| *at == 0 || padded[*at..].starts_with(&HEADER);
    let starts: Vec<_> = (0..padded.len()).step_by(BLOCK_LEN).filter(is_start).collect();
    for (&start, &end) in starts.iter().zip(starts.iter().skip(1).chain([&padded.len()])) {
        let (edid, excess) = bytes[start..end].split_at_mut(MAX_LEN.min(end - start));
        hide_in_edid(edid, stand_in);
        blank(excess);
    }
    bytes.truncate(real.len());
    bytes
}

/// `bytes` are whole blocks.
fn hide_in_edid(bytes: &mut [u8], stand_in: StandIn) {
    let (real, mut readable) = (bytes.to_vec(), bytes.to_vec());
    // A count that is too low would hide the last blocks from the decoder.
    recount(&mut readable);
    let Ok(edid) = Edid::parse(&readable) else {
        return bytes.iter_mut().filter(|it| !matches!(it, 0 | 0xff)).for_each(|it| *it = b'X');
    };

    for block in edid.blocks() {
        let is_damaged = framing::sum(&real[block.range()]) != 0
            || block.offset == 0 && !real.starts_with(&HEADER);
        if is_damaged {
            hide_displaced(&real, bytes, block);
        }
        unread(block).into_iter().for_each(|range| blank(&mut bytes[range]));
    }
    hide_in_descriptors(&edid, bytes, stand_in);
    hide_in_data_blocks(&edid, bytes, stand_in);
    for part in edid.parts() {
        for (name, range) in part.fields() {
            match name {
                "serial_number" | "container_id" => {
                    let number = stand_in(Serial::Number(&real[range.clone()]));
                    fill(&mut bytes[range], &number.unwrap_or_default(), 0);
                }
                "week" => blank(&mut bytes[range]),
                _ => {}
            }
        }
    }
    for (old, new) in real.chunks(BLOCK_LEN).zip(bytes.chunks_mut(BLOCK_LEN)) {
        if old[0] == framing::tag::DISPLAYID {
            let section = 1..=displayid::checksum_at(old);
            keep_sum(&old[section.clone()], &mut new[section]);
        }
        keep_sum(old, new);
    }
}

/// The places in a block that have no meaning to the decoder, such as padding.
fn unread(block: &Part<Block>) -> Vec<Range<usize>> {
    let end_of = |last: Option<Range<usize>>| last.map(|it| it.end - block.offset);
    let used = match &block.content {
        Block::Base(_) | Block::DisplayInformation(_) => return Vec::new(),
        Block::Cta(cta) => {
            let start = (cta.descriptors_offset as usize).clamp(cta::HEADER_LEN, cta::END);
            let data = end_of(cta.data_blocks.last().map(Part::range)).unwrap_or(cta::HEADER_LEN);
            let descriptors = end_of(cta.descriptors.last().map(Part::range)).unwrap_or(start);
            // With a wrong offset the data blocks are still there, and `repair` looks for them.
            let is_intact = start == cta.descriptors_offset as usize || cta.descriptors_offset == 0;
            let ranges = [data..start, descriptors..cta::END].map(|it| within(block, it));
            return ranges.into_iter().filter(|_| is_intact).collect();
        }
        Block::DisplayId(section) => {
            end_of(section.data_blocks.last().map(Part::range)).unwrap_or(displayid::HEADER_LEN)
        }
        Block::LocalizedStrings(_) => return localized_serials(block),
        Block::VideoTimings(list) => {
            let codes = [list.cvt_codes, list.standard_timings].map(|it| it.bytes().len());
            5 + list.descriptors.len() * DESCRIPTOR_LEN + codes[0] + codes[1]
        }
        Block::BlockMap(_) => 1 + block.bytes[1..].iter().take_while(|&&tag| tag != 0).count(),
        _ => 1,
    };
    vec![within(block, used.min(BLOCK_LEN - 1)..BLOCK_LEN - 1)]
}

fn within<T>(part: &Part<T>, range: Range<usize>) -> Range<usize> {
    part.offset + range.start..part.offset + range.end
}

/// Each table has six bytes of header and three strings, of which the serial is the last. The
/// result also has whatever follows the tables.
fn localized_serials(block: &Part<Block>) -> Vec<Range<usize>> {
    let body = Bytes::new(block.bytes).at(5..BLOCK_LEN - 1);
    let (mut ranges, mut end) = (Vec::new(), body.offset);
    for table in body.sized_records(|table| table.num() as usize) {
        end = table.offset + table.len();
        let names = table.at(6..).sized_records(|text| 1 + text.num() as usize).take(2);
        ranges.push(end.min(table.offset + 7 + names.map(Bytes::len).sum::<usize>())..end);
    }
    ranges
        .into_iter()
        .chain(std::iter::once(end..BLOCK_LEN - 1))
        .map(|range| within(block, range))
        .collect()
}

/// In a damaged block, the fields may not be where they belong. This finds them by their looks.
fn hide_displaced(real: &[u8], bytes: &mut [u8], block: &Part<Block>) {
    // A displaced field can also start in the block before.
    let start = block.offset.saturating_sub(DESCRIPTOR_LEN);
    let (real, bytes) = (&real[start..block.range().end], &mut bytes[start..block.range().end]);
    let mut hide = |at: usize, field: Range<usize>| {
        overwrite(&mut bytes[real.len().min(at + field.start)..real.len().min(at + field.end)])
    };
    let is_in_place =
        |at: usize| block.content.descriptors().iter().any(|it| it.offset == start + at);
    for at in memmem::find_iter(real, &[0, 0, tag::SERIAL, 0]).filter(|&at| at > 0) {
        if !is_in_place(at - 1) {
            hide(at - 1, TEXT_AT..DESCRIPTOR_LEN);
        }
    }
    for at in memmem::find_iter(real, &HEADER[2..]).filter(|&at| start + at != block.offset + 2) {
        hide(at, UNIT_IN_BASE.start - 2..UNIT_IN_BASE.end - 2);
    }
    let is_text = |part: &&Part<Descriptor>| {
        matches!(part.content, Descriptor::Name(_) | Descriptor::Text(_) | Descriptor::SpwgPart(_))
    };
    let texts: Vec<_> = block.content.descriptors().iter().filter(is_text).collect();
    for word in serial_like_words(real) {
        if !texts.iter().any(|text| text.range().contains(&(start + word.start))) {
            hide(0, word);
        }
    }
}

fn hide_in_descriptors(edid: &Edid, bytes: &mut [u8], stand_in: StandIn) {
    let is_name = |part: &&Part<Descriptor>| matches!(part.content, Descriptor::Name(_));
    let names: Vec<_> = edid.descriptors().filter(is_name).map(|it| &it.bytes[TEXT_AT..]).collect();
    let has_name = names.iter().any(|name| name.iter().any(u8::is_ascii_graphic));
    let has_other_name = |text: &[u8]| names.iter().any(|&name| name != text && name[0] > b' ');
    for part in edid.descriptors() {
        let (slot, text) = (&mut bytes[part.range()], &part.bytes[TEXT_AT..]);
        let mut words = serial_like_words(text);
        match &part.content {
            Descriptor::Serial(serial) => match stand_in(Serial::Text(&serial.text)) {
                Some(text) => fill(&mut slot[TEXT_AT..], &[&text, &b"\n"[..]].concat(), b' '),
                None => slot.copy_from_slice(&encode::descriptor(tag::DUMMY, &[])),
            },
            // Of two names, one may be a serial whose tag is damaged.
            Descriptor::Name(_) if !has_other_name(text) || words.next().is_none() => {
                let end = text.iter().position(|byte| matches!(byte, b'\n' | 0));
                let rest = end.map_or(&mut [][..], |end| &mut slot[TEXT_AT + end..]);
                rest.iter_mut().filter(|byte| byte.is_ascii_graphic()).for_each(|it| *it = b' ');
            }
            // A laptop's panel has no name. Drivers know it by the part number in a free text.
            Descriptor::Text(_) if !has_name && words.all(|word| is_part_number(text, word)) => {}
            Descriptor::Name(_)
            | Descriptor::Text(_)
            | Descriptor::Vendor(_)
            | Descriptor::Unknown(_) => slot.copy_from_slice(&encode::descriptor(tag::DUMMY, &[])),
            Descriptor::SpwgPart(_) => {}
            // A serial whose tag is damaged, or that lies in padding, reads as some other kind.
            other => {
                overwrite_words(slot);
                if is_padded_text(text) {
                    overwrite(&mut slot[TEXT_AT..]);
                }
                // NVIDIA's driver refuses limits that are out of order, so they must stay so.
                let is_bad = matches!(other, Descriptor::RangeLimits(it) if !it.is_ordered());
                if is_bad && slot[TEXT_AT..] != *text {
                    slot[TEXT_AT] = b'Y';
                }
            }
        }
    }
}

fn hide_in_data_blocks(edid: &Edid, bytes: &mut [u8], stand_in: StandIn) {
    let blank_data = |bytes: &mut [u8], part: AnyPart| {
        let fields = part.fields().into_iter();
        fields.filter(|(name, _)| *name == "data").for_each(|(_, data)| blank(&mut bytes[data]));
    };
    for part in edid.cta_data_blocks() {
        use cta::DataBlock::*;
        match &part.content {
            Vendor(_) | VendorVideo(_) | VendorAudio(_) => blank_data(bytes, part.as_any("")),
            Unknown(block) => {
                blank(&mut bytes[part.range()][1 + usize::from(block.extended_tag.is_some())..])
            }
            _ if part.is_whole() && part.content != Malformed => {}
            _ => overwrite_words(&mut bytes[part.range()][1..]),
        }
    }
    for part in edid.displayid_data_blocks() {
        use displayid::DataBlock::*;
        let payload =
            part.range().end.min(part.offset + displayid::DATA_HEADER_LEN)..part.range().end;
        match &part.content {
            Serial(serial) => {
                let text = stand_in(self::Serial::Text(&serial.text)).unwrap_or_default();
                fill(&mut bytes[payload], &text, b' ');
            }
            Vendor(_) | Apple(_) => blank_data(bytes, part.as_any("")),
            Text(_) | Unknown(_) | Malformed | Headset | HeadsetLayer => blank(&mut bytes[payload]),
            _ => {}
        }
    }
    hide_copies(edid, bytes);
}

/// A few manufacturers repeat the serial text in a part that is kept, such as the name.
fn hide_copies(edid: &Edid, bytes: &mut [u8]) {
    for part in edid.descriptors() {
        let Descriptor::Serial(serial) = &part.content else { continue };
        let text = serial.text.as_bytes();
        let is_the_name = |other: &Part<Descriptor>| matches!(&other.content, Descriptor::Name(name) if name.text == serial.text);
        if serial_like_words(text).next().is_some()
            && !placeholder::is_serial_text(&serial.text)
            && !edid.descriptors().any(is_the_name)
        {
            let copies: Vec<_> = memmem::find_iter(bytes, text).collect();
            copies.into_iter().for_each(|at| overwrite(&mut bytes[at..][..text.len()]));
        }
    }
}

/// The long runs of capitals and digits that have at least one digit.
fn serial_like_words(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let is_in_word = |byte: &u8| byte.is_ascii_uppercase() || byte.is_ascii_digit();
    let mut end = 0;
    bytes.chunk_by(move |a, b| is_in_word(a) && is_in_word(b)).filter_map(move |word| {
        end += word.len();
        (word.len() >= MIN_SERIAL_LEN && word.iter().any(u8::is_ascii_digit))
            .then(|| end - word.len()..end)
    })
}

/// Whether these 13 bytes are printable up to their end, or up to a line feed and its padding.
fn is_padded_text(bytes: &[u8]) -> bool {
    let (text, padding) =
        bytes.split_at(bytes.iter().take_while(|it| matches!(it, b' '..=b'~')).count());
    text.iter().filter(|byte| byte.is_ascii_alphanumeric()).count() > 3
        && padding.first().is_none_or(|&end| end == b'\n' || padding.iter().all(|&it| it == 0))
        && padding.iter().all(|byte| matches!(byte, b'\n' | b' ' | 0))
}

/// A panel's part number has a few letters, its size and more letters, as in `LP156WH4`. On a panel
/// for Dell, it follows Dell's own five characters and a revision.
fn is_part_number(text: &[u8], word: Range<usize>) -> bool {
    let follows_revision = word.start == 6 && !text[5].is_ascii_graphic();
    let word = &text[word];
    let letters = word.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
    let digits = word[letters..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    follows_revision
        || matches!((letters, digits), (0..=4, 3) | (4, 2)) && letters + digits < word.len()
}

/// FF stays, because it marks a failed read or a model year and identifies nothing.
fn blank(bytes: &mut [u8]) {
    bytes.iter_mut().filter(|byte| **byte != 0xff).for_each(|byte| *byte = 0);
}

/// This is for places where zeros would mean something else. Digits stay digits, so that text that
/// reads as a timing stays as impossible a timing as it was.
fn overwrite(bytes: &mut [u8]) {
    for byte in bytes.iter_mut().filter(|byte| !matches!(byte, 0 | b' ' | 0xff)) {
        *byte = if byte.is_ascii_digit() { b'0' } else { b'X' };
    }
}

fn overwrite_words(bytes: &mut [u8]) {
    let words: Vec<_> = serial_like_words(bytes).collect();
    words.into_iter().for_each(|word| overwrite(&mut bytes[word]));
}

fn fill(field: &mut [u8], value: &[u8], padding: u8) {
    let mut value = value.iter().copied();
    field.fill_with(|| value.next().unwrap_or(padding));
}

fn keep_sum(old: &[u8], new: &mut [u8]) {
    let excess = framing::sum(new).wrapping_sub(framing::sum(old));
    new.last_mut().into_iter().for_each(|last| *last = last.wrapping_sub(excess));
}

//! Makes an EDID from nothing.

use super::draft::{HEAD_LEN, set_checksums};
use super::spec::Form;
use super::{Change, Destination, Edited, Editor, Error, Link, NewMode};
use super::{cautions, color, encode, fields, hdmi, limits, modes};
use crate::drivers::{Encoding, MAX_TMDS_MHZ, Offer};
use crate::edid::base::tag;
use crate::edid::cta::HdmiForum;
use crate::edid::framing::{BLOCK_LEN, HEADER};
use crate::edid::timing::{Timing, Ycbcr420, vic};
use crate::edid::{Edid, Version};

/// The EEPROM of a dummy plug or a capture card holds this many bytes.
const SMALL_LEN: usize = 2 * BLOCK_LEN;

/// This many modes each get the place that suits them best, and the rest go into DisplayID.
const MAX_PLACED: usize = 48;

#[derive(Clone, Copy, PartialEq)]
enum Listing {
    SpelledOut,
    /// Every standard timing except the first mode is listed only by its code.
    ByCode,
}

/// Makes the EDID of an sRGB display that has these modes, the first preferred, and limits that
/// hold them. Then it makes the changes, those that set a limit last. It has no more than 256 bytes
/// where those can hold it.
///
/// # Errors
///
/// If there is no mode, or any one change cannot be made.
pub fn create(link: Link, modes: &[NewMode], changes: &[Change]) -> Result<Edited, Error> {
    let spelled_out = build(link, modes, changes, Listing::SpelledOut)?;
    if spelled_out.bytes.len() > SMALL_LEN
        && let Ok(by_code) = build(link, modes, changes, Listing::ByCode)
        && by_code.bytes.len() < spelled_out.bytes.len()
    {
        return Ok(by_code);
    }
    Ok(spelled_out)
}

fn build(
    link: Link,
    asked: &[NewMode],
    changes: &[Change],
    listing: Listing,
) -> Result<Edited, Error> {
    let asked: Vec<_> = asked.iter().map(|mode| fitted(mode.for_link(link))).collect();
    let first = *asked.first().ok_or_else(|| Error::Invalid("an EDID needs a mode".into()))?;
    let first_detailed = first_detailed(&asked)?;
    let base = base_block(link, &first_detailed);
    let mut editor = Editor::new(base.clone(), Destination { link: Some(link), driver: None });
    if link == Link::Hdmi {
        hdmi::add(&mut editor)?;
    }
    let mut done = Vec::new();
    let (placed, rest) = asked.split_at(asked.len().min(MAX_PLACED));
    for (index, mode) in placed.iter().enumerate() {
        let listing = if index == 0 { Listing::SpelledOut } else { listing };
        done.push(format!("listed {}", list(&mut editor, *mode, listing)?));
    }
    let (plain, special): (Vec<NewMode>, _) =
        rest.iter().partition(|mode| !matches!(mode.form, Form::Same | Form::Only420));
    for mode in special {
        done.push(format!("listed {}", list(&mut editor, mode, listing)?));
    }
    modes::spell_out_all(&mut editor, &Vec::from_iter(plain.iter().map(|mode| mode.timing)))?;
    done.extend(plain.iter().map(|mode| format!("listed {}", mode.timing)));
    editor.added.extend(plain);
    if first.form != Form::Only420 {
        modes::prefer_timing(&mut editor, &first.timing)?;
    }
    if !asked.iter().any(|mode| mode.timing.is_same_mode_as(&first_detailed)) {
        let why = format!("the first block cannot hold {}", first.timing);
        done.push(format!("listed {first_detailed} too, since {why}"));
    }
    if link == Link::Hdmi {
        modes::codes::add_vic(&mut editor, &first_detailed)?;
        done.extend(add_60_hz_modes(&mut editor, &asked)?);
    }
    (editor.done, editor.cautions) = (done, Vec::new());

    let comes_last = |change: &&Change| {
        matches!(
            change,
            Change::RefreshRange(_) | Change::VrrRange(_) | Change::NoVrr | Change::MaxTmds(_)
        )
    };
    let comes_first = |change: &&Change| {
        !comes_last(change)
            && !matches!(change, Change::FitLimits | Change::AddHdmi | Change::Set(_))
    };
    for change in changes.iter().filter(comes_first) {
        change.make(&mut editor)?;
        if let Change::Serial(serial) = change {
            fields::serial_number_from(&mut editor, serial)?;
        }
    }
    if link != Link::Hdmi && changes.contains(&Change::AddHdmi) {
        hdmi::add(&mut editor)?;
    }
    fit_limits(&mut editor, !changes.contains(&Change::NoYcbcr))?;
    changes.iter().filter(comes_last).try_for_each(|change| change.make(&mut editor))?;
    let base = Edid::parse(&base)?;
    super::complete(&mut editor, &base, changes)?;
    super::make_settings(&mut editor, changes)?;
    cautions::on_new(&mut editor, &base, changes);
    Ok(editor.finish())
}

/// Moves the sync pulses of a computed timing so that a detailed timing descriptor can hold it, if
/// that is possible.
fn fitted(mut mode: NewMode) -> NewMode {
    let fitted = encode::fitted(&mode.timing);
    if matches!(mode.form, Form::Auto | Form::Formula)
        && !is_cta(&mode.timing)
        && encode::detailed(&fitted, [0, 0]).is_some()
    {
        mode.timing = fitted;
    }
    mode
}

fn is_cta(timing: &Timing) -> bool {
    vic::of_timing(timing).is_some()
}

/// Lists a mode in the EDID, and returns the timing that it got.
fn list(editor: &mut Editor, mode: NewMode, listing: Listing) -> Result<Timing, Error> {
    let mode = modes::resolved(&editor.edid(), mode)?;
    if mode.form == Form::Only420 {
        return modes::add(editor, mode).map(|()| mode.timing);
    }
    if listing == Listing::ByCode
        && let Some(timing) = list_by_code(editor, mode)?
    {
        return Ok(timing);
    }
    editor.added.push(mode);
    modes::spell_out(editor, &mode.timing)?;
    if editor.link() == Some(Link::Hdmi) {
        modes::codes::add_vic(editor, &mode.timing)?;
    }
    Ok(mode.timing)
}

/// The two-byte standard timing codes stand for the DMT's timings with full blanking.
fn list_by_code(editor: &mut Editor, mode: NewMode) -> Result<Option<Timing>, Error> {
    let has_vic =
        editor.link() != Some(Link::Analog) && vic::all().any(|(_, it)| *it == mode.timing);
    let in_base = mode.for_link(Link::Analog);
    let listed = if has_vic && modes::codes::add_vic(editor, &mode.timing)? {
        mode
    } else if modes::codes::add_in_base(editor, &in_base.timing)? {
        in_base
    } else {
        return Ok(None);
    };
    editor.added.push(listed);
    Ok(Some(listed.timing))
}

/// For each requested CTA mode above 60 Hz that is too fast for TMDS, this also lists the same size
/// at 60 Hz, so that a source with no fixed-rate link can still use that size. Returns a line for
/// the user about each mode that it adds.
fn add_60_hz_modes(editor: &mut Editor, asked: &[NewMode]) -> Result<Vec<String>, Error> {
    let mut done = Vec::new();
    for fast in
        asked.iter().map(|mode| mode.timing).filter(|it| it.pixel_clock_khz > MAX_TMDS_MHZ * 1000)
    {
        let slow = fitted(NewMode::standard(&format!("{}x{}@60", fast.width, fast.height))?);
        let is_listed =
            || editor.edid().timings().iter().any(|it| it.timing.is_same_mode_as(&slow.timing));
        if is_cta(&fast) && fast.refresh_hz() > 61.0 && !is_listed() {
            let slow = list(editor, slow, Listing::ByCode)?;
            done.push(format!("also listed {slow}, for a source that cannot send {fast}"));
        }
    }
    Ok(done)
}

/// Chooses the first detailed timing of the base block. If a descriptor cannot hold the preferred
/// timing, this one must be smaller or slower, or it would win over the timing that DisplayID marks
/// as preferred.
fn first_detailed(asked: &[NewMode]) -> Result<Timing, Error> {
    let first = asked[0].timing;
    if asked[0].form == Form::Same {
        return Err(Error::Invalid(
            "the first mode cannot use :same, because there is no other mode to take the blanking from".into(),
        ));
    }
    let size = format!("{}x{}", first.width, first.height);
    let fallbacks =
        [format!("{size}@60"), format!("{size}@30"), "1920x1080@60".into(), "640x480@60".into()];
    let fallbacks = fallbacks.iter().filter_map(|text| NewMode::standard(text).ok());
    let rank = |timing: &Timing| {
        (u64::from(timing.width) * u64::from(timing.height), timing.width, timing.refresh_hz())
    };
    let is_420 = |timing: &Timing| {
        asked.iter().any(|it| it.form == Form::Only420 && it.timing.is_twin_of(timing))
    };
    let candidates = asked.iter().copied().filter(|mode| mode.form != Form::Same).chain(fallbacks);
    candidates
        .map(|mode| encode::fitted(&mode.timing))
        .find(|timing| {
            encode::detailed(timing, [0, 0]).is_some()
                && rank(timing) <= rank(&first)
                && !is_420(timing)
        })
        .ok_or_else(|| {
            Error::DoesNotFit(format!("{first} is too small or too slow to be the preferred mode"))
        })
}

fn base_block(link: Link, first_detailed: &Timing) -> Vec<u8> {
    /// These bytes are the letters LNX, which the kernel's own EDIDs use too.
    const VENDOR: [u8; 2] = [0x31, 0xd8];
    const YEAR: u8 = (2026 - 1990) as u8;
    const GAMMA_2_2: u8 = 120;
    // All three declare sRGB and prefer the first timing. DisplayPort also declares 8 bits per
    // colour, and analog declares separate sync.
    let (version, input, features) = match link {
        Link::DisplayPort => (Version::EDID_1_4, 0xa5, 0x06),
        Link::Hdmi => (Version::EDID_1_3, 0x80, 0x0e),
        Link::Analog => (Version::EDID_1_3, 0x08, 0x0e),
    };
    let mut bytes = [&HEADER[..], &VENDOR, &[0; 7], &[YEAR, version.major, version.minor]].concat();
    bytes.extend(
        [&[input, 0, 0, GAMMA_2_2, features], &color::in_10_bits(color::SRGB)[..], &[0; 3]]
            .concat(),
    );
    // The standard timings are unused.
    bytes.resize(HEAD_LEN, 1);
    bytes.extend(encode::detailed(first_detailed, [0, 0]).unwrap_or_default());
    bytes.extend(encode::descriptor(tag::DUMMY, &[]));
    bytes.extend(limits::spanning(&[*first_detailed], version));
    bytes.extend(encode::padded_descriptor(tag::NAME, b"Virtual"));
    bytes.resize(BLOCK_LEN, 0);
    set_checksums(&mut bytes);
    bytes
}

fn fit_limits(editor: &mut Editor, may_use_420: bool) -> Result<(), Error> {
    let all: Vec<_> = editor.edid().timings().iter().map(|listed| listed.timing).collect();
    let (steps, cautions) = (editor.done.len(), editor.cautions.len());
    limits::fit(editor, &all)?;
    if editor.link() == Some(Link::Hdmi) {
        fit_hdmi(editor, may_use_420)?;
    }
    editor.done.truncate(steps);
    editor.cautions.truncate(cautions);
    Ok(())
}

/// Makes the modes fit HDMI. A mode that TMDS cannot carry as RGB at the greatest depth gets HDMI
/// 2.1's fixed-rate link, or is offered as 4:2:0.
fn fit_hdmi(editor: &mut Editor, may_use_420: bool) -> Result<(), Error> {
    const FRL_48_GBPS: u32 = 0x60;
    const DEEP_COLOR_420_10_BITS: u32 = 0x01;
    let monitor = editor.monitor();
    if monitor.hdmi.is_none() {
        return Ok(());
    }
    let bits = monitor.max_bits_per_color.unwrap_or(8);
    hdmi::state_limit(editor, bits)?;
    let offer = Offer::of(&editor.edid(), Some(Link::Hdmi));
    let is_fast = |encoding: Encoding, timing: &Timing| {
        encoding.tmds_khz(timing.pixel_clock_khz, bits) > MAX_TMDS_MHZ * 1000
    };
    let fast =
        offer.modes.iter().filter(|mode| mode.encodings().all(|it| is_fast(it, &mode.timing)));
    let fast: Vec<_> = fast.map(|mode| mode.timing).collect();
    if may_use_420 {
        modes::codes::add_420_map(editor, &fast)?;
    }
    let has_420 = editor.monitor().modes.iter().any(|mode| mode.ycbcr420 != Ycbcr420::No);
    editor.revise(|draft, _| {
        draft.set_bits(HdmiForum::max_frl_gbps, if fast.is_empty() { 0 } else { FRL_48_GBPS });
        let deep_420 = if has_420 && bits > 8 { DEEP_COLOR_420_10_BITS } else { 0 };
        draft.set_bits(HdmiForum::deep_color_420_bits, deep_420);
    })?;
    Ok(())
}

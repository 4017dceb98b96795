//! Makes an EDID from nothing.

use super::draft::{DataBlock, Draft, HEAD_LEN, set_checksums};
use super::{Change, Edited, Editor, Error, NewMode, encode, hdmi, limits, modes, placement};
use crate::edid::base::tag;
use crate::edid::framing::{BLOCK_LEN, HEADER};
use crate::edid::timing::Timing;
use crate::edid::{Edid, Version, cta};

/// The kind of port that a new EDID is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// EDID 1.4. An HDMI port takes it for DVI, with no audio and a low clock.
    DisplayPort,
    /// EDID 1.3 with an HDMI block.
    Hdmi,
}

/// Makes the EDID of an sRGB display that has these modes, the first preferred, and limits that
/// hold them. Then it makes the changes, those that set a limit last.
///
/// ```
/// use edidd::edit::{self, Change, Link, NewMode};
///
/// let modes = [NewMode::standard("3840x2160@120")?];
/// let made = edit::create(Link::DisplayPort, &modes, &[Change::Name("Stream".into())])?;
/// assert_eq!(edidd::Monitor::from(&edidd::Edid::parse(&made.bytes)?).model.unwrap(), "Stream");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If there is no mode, or any one change cannot be made.
pub fn create(link: Link, modes: &[NewMode], changes: &[Change]) -> Result<Edited, Error> {
    let timings: Vec<_> = modes.iter().map(NewMode::timing).collect();
    let first = timings.first().ok_or_else(|| Error::Invalid("an EDID needs a mode".into()))?;
    let first_detailed = first_detailed(&timings)?;
    let base = base_block(link, &first_detailed);
    let mut editor =
        Editor::new(Edited { bytes: base.clone(), done: Vec::new(), cautions: Vec::new() });
    if link == Link::Hdmi {
        /// The OUI, and the CEC address 1.0.0.0.
        const HDMI: [u8; 5] = [0x03, 0x0c, 0x00, 0x10, 0x00];
        editor.revise(|draft, edid| {
            placement::add_data(draft, edid, DataBlock::cta(cta::tag::VENDOR, &HDMI))
        })?;
    }
    for timing in timings.iter().filter(|timing| **timing != first_detailed) {
        modes::add(&mut editor, *timing)?;
    }
    modes::prefer_timing(&mut editor, first)?;
    editor.done = timings.iter().map(|timing| format!("listed {timing}")).collect();
    if !timings.contains(&first_detailed) {
        editor.done.push(format!(
            "listed {first_detailed} too, since the first block cannot hold {first}"
        ));
    }

    let sets_limit = |change: &&Change| {
        matches!(change, Change::RefreshRange(_) | Change::VrrRange(_) | Change::MaxTmds(_))
    };
    let is_needed = |change: &&Change| !sets_limit(change) && **change != Change::FitLimits;
    changes.iter().filter(is_needed).try_for_each(|change| change.make(&mut editor))?;
    fit_limits(&mut editor, link)?;
    changes.iter().filter(sets_limit).try_for_each(|change| change.make(&mut editor))?;
    super::complete(&mut editor, &Edid::parse(&base)?, changes)?;
    for timing in timings.iter().filter(|_| changes.iter().any(|change| sets_limit(&change))) {
        limits::caution_if_outside(&mut editor, timing);
    }
    Ok(editor.finish())
}

/// The timing that the base block opens with. Where a descriptor cannot hold the preferred one,
/// DisplayID's mark wins only over a smaller or slower one.
fn first_detailed(timings: &[Timing]) -> Result<Timing, Error> {
    let first = timings[0];
    let size = format!("{}x{}", first.width, first.height);
    let fallbacks =
        [format!("{size}@60"), format!("{size}@30"), "1920x1080@60".into(), "640x480@60".into()];
    let fallbacks =
        fallbacks.iter().filter_map(|text| Some(NewMode::standard(text).ok()?.timing()));
    let rank = |timing: &Timing| {
        (u64::from(timing.width) * u64::from(timing.height), timing.width, timing.refresh_hz())
    };
    let mut candidates = timings.iter().copied().chain(fallbacks);
    candidates
        .find(|timing| encode::detailed(timing, [0, 0]).is_some() && rank(timing) <= rank(&first))
        .ok_or_else(|| {
            Error::DoesNotFit(format!(
                "{first} cannot be the preferred mode: a detailed timing needs a clock of 10 MHz"
            ))
        })
}

fn base_block(link: Link, first_detailed: &Timing) -> Vec<u8> {
    /// LNX, which the kernel's own EDIDs have.
    const VENDOR: [u8; 2] = [0x31, 0xd8];
    const YEAR: u8 = (2026 - 1990) as u8;
    const GAMMA_2_2: u8 = 120;
    const SRGB: [u8; 10] = [0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54];
    // Both are digital and sRGB, and prefer the first timing. The first has 8 bits.
    let (version, input, features) = match link {
        Link::DisplayPort => (Version::EDID_1_4, 0xa5, 0x06),
        Link::Hdmi => (Version::EDID_1_3, 0x80, 0x0e),
    };
    let mut bytes = [&HEADER[..], &VENDOR, &[0; 7], &[YEAR, version.major, version.minor]].concat();
    bytes.extend([input, 0, 0, GAMMA_2_2, features].iter().chain(&SRGB).chain(&[0; 3]));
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

fn fit_limits(editor: &mut Editor, link: Link) -> Result<(), Error> {
    let all: Vec<_> = editor.edid().timings().iter().map(|listed| listed.timing).collect();
    let steps = editor.done.len();
    limits::fit(editor, &all)?;
    editor.done.truncate(steps);
    editor.try_revise(|draft, edid| {
        if link == Link::Hdmi {
            limits::open_where_too_narrow(limits::descriptor(draft, edid)?, &all);
            announce_fixed_rate_link(draft, &all);
        }
        Ok(())
    })?;
    Ok(())
}

/// HDMI 2.1 carries what TMDS cannot.
fn announce_fixed_rate_link(draft: &mut Draft, timings: &[Timing]) {
    const FRL_48_GBPS: u32 = 0x60;
    if timings.iter().any(|timing| timing.pixel_clock_khz > hdmi::MAX_TMDS_MHZ * 1000) {
        draft.set_bits(cta::HdmiForum::max_frl_gbps, FRL_48_GBPS);
    }
}

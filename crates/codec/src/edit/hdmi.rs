//! Edits the HDMI data block and the HDMI Forum's data block.

use super::draft::{DataBlock, Draft};
use super::{Editor, Error, Link, placement};
use crate::drivers::{DVI_MHZ, MAX_TMDS_MHZ, Offer, Sink, kernel};
use crate::edid::base::{Base, Interface};
use crate::edid::cta::{Hdmi, HdmiForum};
use crate::edid::timing::Timing;
use crate::edid::{CecAddress, Version, cta};

pub(super) const FORUM: &[&str] = &[cta::kind::HdmiForum, cta::kind::HdmiForumSink];
/// This is the highest clock that the HDMI block can state. Above it, the link is scrambled and the
/// HDMI Forum block is needed.
const HDMI_1_MHZ: u32 = 340;
/// These bytes are the OUI and the CEC address 1.0.0.0.
const PLAIN_BLOCK: [u8; 5] = [0x03, 0x0c, 0x00, 0x10, 0x00];

pub(super) fn cec_address(editor: &mut Editor, digits: [u8; 4]) -> Result<(), Error> {
    if digits.iter().any(|&digit| digit > 0xf) {
        return Err(Error::Invalid("each part of a CEC address is from 0 to f".into()));
    }
    let address = CecAddress([digits[0] << 4 | digits[1], digits[2] << 4 | digits[3]]);
    editor.try_revise(|draft, _| {
        require_block(draft, "a CEC address")?;
        draft.edit_kind(&[cta::kind::Hdmi], |block| {
            block.field_mut(Hdmi::cec_address).copy_from_slice(&address.0)
        });
        Ok(())
    })?;
    editor.done.push(format!("set the CEC address to {address}"));
    Ok(())
}

fn require_block(draft: &Draft, what: &str) -> Result<(), Error> {
    let lacking = || Error::NotFound(format!("there is no HDMI data block to hold {what}"));
    draft.has(cta::kind::Hdmi).then_some(()).ok_or_else(lacking)
}

/// Adds an HDMI Forum block with no features, unless there is one. It has to follow the HDMI block.
pub(super) fn ensure_forum(draft: &mut Draft) -> Result<(), Error> {
    const OUI_AND_VERSION: [u8; 7] = [0xd8, 0x5d, 0xc4, 1, 0, 0, 0];
    if FORUM.iter().any(|kind| draft.has(kind)) {
        return Ok(());
    }
    for cta in draft.ctas_mut() {
        if let Some(place) =
            cta.data.iter().position(|block| block.kind() == cta::kind::Hdmi && block.is_whole())
        {
            cta.data.insert(place + 1, DataBlock::cta(cta::tag::VENDOR, &OUI_AND_VERSION));
            return Ok(());
        }
    }
    Err(Error::DoesNotFit(
        "the HDMI Forum block must follow a complete HDMI data block, and no CTA block has one"
            .into(),
    ))
}

/// The limit is stored in steps of 5 MHz, and is rounded up.
pub(super) fn max_tmds(editor: &mut Editor, mhz: u32) -> Result<(), Error> {
    const SCDC: u32 = 0x80;
    if !(25..=MAX_TMDS_MHZ).contains(&mhz) {
        return Err(Error::Invalid("a TMDS limit is from 25 to 600 MHz".into()));
    }
    let mhz = mhz.next_multiple_of(5);
    editor.try_revise(|draft, _| {
        require_block(draft, "a TMDS limit")?;
        draft.edit_kind(&[cta::kind::Hdmi], |block| {
            block.grow_to(Hdmi::max_tmds_mhz);
            block.write_bits(Hdmi::max_tmds_mhz, 0xff, mhz.min(HDMI_1_MHZ) / 5);
        });
        let is_scrambled = mhz > HDMI_1_MHZ;
        if is_scrambled {
            ensure_forum(draft)?;
        }
        draft.edit_kind(FORUM, |block| {
            block.write_bits(HdmiForum::max_tmds_mhz, 0xff, if is_scrambled { mhz / 5 } else { 0 });
            block.set_bits(HdmiForum::link, if is_scrambled { SCDC } else { 0 });
        });
        Ok(())
    })?;
    editor.done.push(format!("set the TMDS limit to {mhz} MHz"));
    if let Some(gbps) =
        editor.monitor().hdmi.and_then(|hdmi| hdmi.max_frl_gbps).filter(|_| mhz < MAX_TMDS_MHZ)
    {
        editor.caution(format!(
            "a source can still send faster modes on the {gbps} Gbit/s fixed-rate link"
        ));
    }
    Ok(())
}

/// Returns the lowest TMDS limit that fits every mode at this colour depth. The result is capped at
/// 600 MHz, which is the most that TMDS can carry.
pub(super) fn needed_mhz(offer: &Offer, bits: u32) -> u32 {
    let needs = offer.modes.iter().filter_map(|mode| {
        Some(mode.encodings().next()?.tmds_khz(mode.timing.pixel_clock_khz, bits))
    });
    needs.max().unwrap_or(0).div_ceil(1000).min(MAX_TMDS_MHZ)
}

/// Raises the TMDS limit if one of these timings exceeds it. The kernel treats an absent limit as
/// unlimited, so adding a limit could only remove modes.
pub(super) fn fit_stated_limit(editor: &mut Editor, timings: &[Timing]) -> Result<(), Error> {
    let edid = editor.edid();
    let Some(stated_mhz) = Sink::of(&edid).stated_tmds_mhz else { return Ok(()) };
    let mut offer = Offer::of(&edid, editor.link());
    let for_all = needed_mhz(&offer, 8);
    offer.modes.retain(|mode| timings.iter().any(|timing| timing.is_twin_of(&mode.timing)));
    if needed_mhz(&offer, 8) > stated_mhz { max_tmds(editor, for_all) } else { Ok(()) }
}

/// Adds an HDMI block. It states a TMDS limit that fits the listed modes, because some sources
/// apply DVI's limit when none is stated.
pub(super) fn add(editor: &mut Editor) -> Result<(), Error> {
    const INTERFACE: u32 = 0x0f;
    if !kernel::reads_capabilities(&editor.edid()) {
        return Err(Error::NotFound("HDMI needs a digital input, and EDID 1.3 or later".into()));
    }
    if Sink::of(&editor.edid()).has_hdmi_block {
        editor.caution("an HDMI block is there already");
        return Ok(());
    }
    editor.revise(|draft, edid| {
        draft.edit_kind(&[cta::kind::Hdmi], DataBlock::remove);
        placement::add_data(draft, edid, DataBlock::cta(cta::tag::VENDOR, &PLAIN_BLOCK));
        if draft.version() >= Version::EDID_1_4 {
            Base::input.write_bits(&mut draft.head, INTERFACE, Interface::HDMI_A.code());
        }
    })?;
    editor.done.push("added an HDMI block".into());
    state_limit(editor, 8)
}

/// States a TMDS limit that fits every mode, if the modes need more than DVI's limit.
pub(super) fn state_limit(editor: &mut Editor, bits: u32) -> Result<(), Error> {
    match needed_mhz(&Offer::of(&editor.edid(), Some(Link::Hdmi)), bits) {
        mhz if mhz > DVI_MHZ => max_tmds(editor, mhz),
        _ => Ok(()),
    }
}

pub(super) fn drop_3d(editor: &mut Editor) -> Result<(), Error> {
    match editor.revise(|draft, _| draft.edit_kind(&[cta::kind::Hdmi], super::draft::remove_3d))? {
        true => editor.done.push("removed 3D from the HDMI block".into()),
        false => editor.caution("there is no 3D to remove"),
    }
    Ok(())
}

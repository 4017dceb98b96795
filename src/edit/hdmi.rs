//! The HDMI block and the HDMI Forum's.

use super::draft::{DataBlock, Draft};
use super::{Editor, Error};
use crate::edid::cta::{Hdmi, HdmiForum};
use crate::edid::timing::Timing;
use crate::edid::{CecAddress, cta};
use crate::monitor::HdmiSupport;

pub(super) const FORUM: &[&str] = &[cta::kind::HdmiForum, cta::kind::HdmiForumSink];
/// The most that the HDMI block can state. Above it, the link is scrambled.
const HDMI_1_MHZ: u32 = 340;
pub(super) const MAX_TMDS_MHZ: u32 = 600;

pub(super) fn cec_address(editor: &mut Editor, digits: [u8; 4]) -> Result<(), Error> {
    if digits.iter().any(|&digit| digit > 0xf) {
        return Err(Error::Invalid("each part of a CEC address is from 0 to f".into()));
    }
    let address = CecAddress([digits[0] << 4 | digits[1], digits[2] << 4 | digits[3]]);
    editor.try_revise(|draft, _| {
        if !draft.has(cta::kind::Hdmi) {
            return Err(Error::NotFound(
                "there is no HDMI data block to hold a CEC address".into(),
            ));
        }
        draft.edit_kind(&[cta::kind::Hdmi], |block| {
            block.field_mut(Hdmi::cec_address).copy_from_slice(&address.0)
        });
        Ok(())
    })?;
    editor.done.push(format!("set the CEC address to {address}"));
    Ok(())
}

/// Adds an HDMI Forum block that promises nothing, if there is none. It has to follow the HDMI one.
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
        "no CTA block has a whole HDMI data block for the HDMI Forum's to follow".into(),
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
        if !draft.has(cta::kind::Hdmi) {
            return Err(Error::NotFound("there is no HDMI data block to hold a TMDS limit".into()));
        }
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
        editor.cautions.push(format!(
            "a source can still send faster modes on the {gbps} Gbit/s fixed-rate link"
        ));
    }
    Ok(())
}

/// A display that states none takes what a single DVI link does.
pub(super) fn tmds_limit(hdmi: &HdmiSupport) -> u32 {
    hdmi.max_tmds_mhz.unwrap_or(165)
}

pub(super) fn caution_if_too_fast(editor: &mut Editor, timing: &Timing) {
    let Some(hdmi) = editor.monitor().hdmi.filter(|hdmi| hdmi.max_frl_gbps.is_none()) else {
        return;
    };
    let (limit, needed) = (tmds_limit(&hdmi), timing.pixel_clock_khz.div_ceil(1000));
    if needed > limit {
        let way_out = if needed <= MAX_TMDS_MHZ { " (see --fit-limits)" } else { "" };
        editor.cautions.push(format!(
            "the pixel clock of {timing} is {needed} MHz, and HDMI goes up to {limit} MHz here, so the driver may drop it{way_out}"
        ));
    }
}

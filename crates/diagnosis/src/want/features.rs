//! Whether the monitor and the driver have HDR, deep colour and audio at all. All three need more
//! than VGA or DVI.

use edidd_codec::drivers::{DeepColor, Link, desktop, kernel};
use edidd_codec::edid::{Block, cta};
use edidd_codec::monitor::{AudioSupport, HdrFormats, ObjectFormats};

use super::Case;
use super::limits::{RAISE_LIMIT, SAYS_HDMI};
use super::verdict::{Granted, Obstacle, Verdict};
use crate::{Basis, Code, Edit, Finding, Reason, Remark};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sound {
    Channels(u32),
    Atmos,
}

fn carried(case: &Case, feature: &'static str) -> Result<(), Obstacle> {
    let advice =
        case.by_inputs("Use HDMI or DisplayPort, at both ends.", "Use HDMI, at both ends.");
    if case.sender.link == Some(Link::Analog) || !kernel::reads_capabilities(case.edid) {
        return Err(Obstacle::new(Code::OverLimit, Reason::Analog { feature }, advice));
    }
    if case.sender.offer.sink.is_some_and(|sink| !sink.has_hdmi_block) {
        let obstacle = Obstacle::new(Code::OverLimit, Reason::Dvi { feature }, advice);
        return Err(obstacle.or_edit(SAYS_HDMI, Edit::AddHdmi));
    }
    Ok(())
}

/// The note for a feature that is available, if the desktop has it turned off.
pub fn turned_off(
    case: &Case,
    feature: &'static str,
    is_on: Option<bool>,
    advice: &str,
) -> Option<Box<Finding>> {
    let is_off = is_on == Some(false) && case.kms?.current_mode.is_some();
    let finding = Finding::remark(Code::NotInUse, Reason::TurnedOff { feature });
    is_off.then(|| finding.on(&case.subject.origin).advise(advice).into())
}

pub fn hdr<'a>(case: &'a Case) -> &'a Verdict {
    case.kept.hdr.get_or_init(|| {
        let is_on = case.kms.and_then(|kms| kms.hdr_active);
        if is_on == Some(true) {
            return Ok(Granted::new(Basis::Kernel, Reason::HdrOn));
        }
        if !case.monitor.hdr_formats.contains(HdrFormats::HDR10) {
            let reason = Reason::NoHdr { hdr_formats: case.monitor.hdr_formats.names() };
            return Err(Obstacle::new(Code::NotOffered, reason, case.look_elsewhere()));
        }
        if let Some(limit) = desktop::hdr_obstacle(case.edid, case.monitor) {
            return Err(Obstacle::new(
                Code::HiddenHdr,
                limit,
                "No change to the EDID that edidd can make helps here.",
            )
            .or_edit("Use a copy of the EDID in which compositors find it:", Edit::AddHdr));
        }
        carried(case, "hdr")?;
        let basis = if driver_has_hdr(case)? { Basis::Kernel } else { case.unconfirmed() };
        let unused =
            turned_off(case, "hdr", is_on, "Turn it on in the desktop's display settings.");
        Ok(Granted { unused, ..Granted::new(basis, Reason::HdrFits) })
    })
}

/// NVIDIA's driver also takes a spare byte at the end of the block for a 3D format.
fn has_3d(case: &Case) -> bool {
    case.edid.cta_data_blocks().any(|part| {
        let cta::DataBlock::Hdmi(hdmi) = &part.content else { return false };
        hdmi.video.as_ref().is_some_and(|it| {
            it.mandatory_3d
                || !it.stereo.formats.is_empty()
                || !it.stereo.structures.names().is_empty()
        })
    })
}

/// Returns whether the kernel itself has said so.
fn driver_has_hdr(case: &Case) -> Result<bool, Obstacle> {
    if let Some((limit, advice)) = case.forced_limit(None) {
        return Err(Obstacle::new(Code::DriverLimit, limit, advice));
    }
    let obstacle = |reason, advice| Obstacle::new(Code::DriverLimit, reason, advice);
    // That driver has the kernel's property all the same.
    if let Some(driver) = case.sender.hdmi_driver()
        && let Some(evidence) = driver.refuses_hdr_with_3d.filter(|_| has_3d(case))
    {
        return Err(obstacle(Reason::HdrWith3d { driver, evidence }, "Try a newer driver.")
            .or_edit("Use a copy of the EDID without 3D:", Edit::No3d));
    }
    let is_on_dock = case.port.is_some_and(|port| port.is_on_dock);
    let expected = case.driver().and_then(|driver| match driver.has_hdr {
        false => {
            Some(obstacle(Reason::DriverLacksHdr { driver }, "Only another driver would help."))
        }
        true => (is_on_dock && !driver.hdr_behind_docks)
            .then(|| obstacle(Reason::NoHdrOnDock { driver }, "Connect the monitor directly.")),
    });
    match case.port.and_then(|port| port.kms.hdr_capable) {
        Some(true) => Ok(true),
        Some(false) => Err(expected
            .unwrap_or_else(|| obstacle(Reason::GpuLacksHdr, "Try a newer kernel or driver."))
            .explaining(Remark::Refused { feature: "hdr" })),
        None => expected.map_or(Ok(false), Err),
    }
}

pub fn audio(case: &Case, sound: Sound) -> Verdict {
    let (own, mut blocks) = (&case.monitor.audio, case.edid.blocks().iter());
    if own.is_empty() && !blocks.any(|it| matches!(&it.content, Block::Cta(cta) if cta.basic_audio))
    {
        let advice = match case.subject.is_builtin() {
            true => "A laptop's speakers are on its sound card, and do not depend on the panel.",
            false => {
                "Many monitors have neither speakers nor a jack. If this one has, look in its menu for the source \
                 of its audio, and try without a DVI cable, a switch or an adapter."
            }
        };
        return Err(Obstacle::new(Code::NotOffered, Reason::NoAudio, advice));
    }
    carried(case, "audio")?;
    let is_enough = |it: &&AudioSupport| match sound {
        Sound::Channels(least) => it.channels.unwrap_or(2) >= least,
        Sound::Atmos => it.object_formats.contains(ObjectFormats::DOLBY_ATMOS),
    };
    let mut audio_formats =
        Vec::from_iter(own.iter().filter(is_enough).map(|it| it.format.to_string()));
    audio_formats.dedup();
    let max_channels = own.iter().filter_map(|it| it.channels).max().unwrap_or(2);
    let advice = "A TV often offers more after a setting in its menu that passes the sound through to a receiver. \
                  You can also connect the computer to the receiver itself.";
    match sound {
        _ if !audio_formats.is_empty() => {}
        Sound::Channels(..=2) => audio_formats.push("lpcm".into()),
        Sound::Channels(channels) => {
            return Err(Obstacle::new(
                Code::NotOffered,
                Reason::FewChannels { channels, max_channels },
                advice,
            ));
        }
        Sound::Atmos => return Err(Obstacle::new(Code::NotOffered, Reason::NoAtmos, advice)),
    }
    let granted = Granted::new(Basis::Edid, Reason::AudioFits { audio_formats });
    Ok(granted.and(case.sender.link.is_none().then_some(Remark::OnlyDisplayPort)))
}

pub fn ten_bits(case: &Case) -> Verdict {
    let (sink, stated) =
        (case.sender.offer.sink.filter(|it| it.has_hdmi_block), case.monitor.max_bits_per_color);
    let least =
        sink.map_or(stated.filter(|&bits| bits >= 10).map(|_| 10), |sink| sink.least_deep());
    let Some(bits) = least else {
        let reason = Reason::NoDeepColor { bits: stated.unwrap_or(8).min(8) };
        return Err(Obstacle::new(Code::NotOffered, reason, case.look_elsewhere()));
    };
    carried(case, "10-bit")?;
    let twelve = match case.sender.hdmi_driver() {
        Some(driver) if bits > 10 && driver.deep_color == DeepColor::OnlyTen => {
            return Err(Obstacle::new(
                Code::DriverLimit,
                Reason::SkipsTen { bits, driver },
                RAISE_LIMIT,
            ));
        }
        Some(driver) if bits > 10 => {
            let fallback_bits = if driver.deep_color == DeepColor::AnyUpToOffered { 10 } else { 8 };
            Some(Remark::TwelveBits { offered_bits: bits, fallback_bits, driver })
        }
        _ => None,
    };
    Ok(Granted::new(case.unconfirmed(), Reason::DepthFits).and(twelve))
}

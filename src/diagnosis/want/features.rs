//! The way of HDR, VRR, audio and deep colour from the EDID to the driver.

use super::mode::{OTHER_LINK, RAISE_LIMIT};
use super::{Case, Code, Edit, Obstacle, Verdict, needs};
use crate::consumer::drivers::Row;
use crate::consumer::{Encoding, Link, Offered, desktop, kernel, lacks_mccs_code, named};
use crate::edid::Block;
use crate::monitor::{HdrFormats, VrrRange};

/// The mode that a desktop starts in.
fn preferred(case: &Case) -> Option<Offered> {
    let wanted = case.monitor.preferred_mode?;
    let is_it = |mode: &&Offered| mode.timing.name() == wanted.name();
    case.offer.modes.iter().find(is_it).copied()
}

/// Audio, HDR and deep colour need more than VGA or DVI.
fn carried(case: &Case, what: &str) -> Result<(), Box<Obstacle>> {
    const ADVICE: &str = "Use HDMI or DisplayPort, at both ends.";
    if case.link == Some(Link::Analog) || !kernel::reads_capabilities(case.edid) {
        let message = format!(
            "the kernel takes no {what} from an analog EDID or one before 1.3, and VGA carries none"
        );
        return Err(Obstacle::new(Code::OverLimit, message, ADVICE));
    }
    if case.offer.sink.is_some_and(|sink| !sink.has_hdmi_block) {
        let message = format!(
            "with no HDMI block in the EDID, an HDMI port runs as DVI, which carries no {what}"
        );
        let advice = "If the monitor's own socket is HDMI, use a copy that says so:";
        return Err(Obstacle::new(Code::OverLimit, message, ADVICE).or_edit(advice, Edit::AddHdmi));
    }
    Ok(())
}

pub(super) fn hdr(case: &Case) -> Verdict {
    let formats = case.monitor.hdr_formats;
    if !formats.contains(HdrFormats::HDR10) {
        let others = formats.names().join(", ");
        let but = if others.is_empty() {
            others
        } else {
            format!(", which desktops need, but only {others}")
        };
        return Err(Obstacle::not_offered(format!("this input does not offer HDR10{but}")));
    }
    if let Some(why) = desktop::hdr_obstacle(case.edid, &case.monitor) {
        return Err(Obstacle::new(Code::HiddenHdr, why, "Only the vendor can put this right.")
            .or_edit("Use a copy in which they find it:", Edit::AddHdr));
    }
    carried(case, "HDR")?;
    if let Some(Row { fact, source }) = case.forced_limits().filter(|row| !row.fact.has_hdr) {
        let message = format!(
            "an empty {} port that is forced on carries no HDR ({source}): {}",
            fact.link.name(),
            fact.way_out
        );
        return Err(Obstacle::new(Code::DriverLimit, message, "No edit gets past this."));
    }
    let depth = preferred(case).map(|mode| match needs::deep_encoding(case, &mode) {
        Some(_) => format!(". {:.2} {}", mode.timing.name(), needs::of_link(case, &mode, 10)),
        None => {
            format!(". In {:.2} it gets fewer than 10 bits, which do not fit", mode.timing.name())
        }
    });
    Ok(format!(
        "no obstacle to HDR is known, if the compositor has it turned on{}",
        depth.unwrap_or_default()
    ))
}

pub(super) fn vrr(case: &Case) -> Verdict {
    let Some(VrrRange { min_hz, max_hz, .. }) = case.monitor.vrr_range else {
        let advice = "Turn on FreeSync, Adaptive-Sync or VRR in the monitor's menu. Many have it only on DisplayPort.";
        return Err(Obstacle::new(
            Code::NotOffered,
            "this input offers no variable refresh rate",
            advice,
        ));
    };
    let mut range_hz = [min_hz, max_hz];
    if let (Some(driver), Some(link @ (Link::Hdmi | Link::DisplayPort))) = (case.driver, case.link)
    {
        let is_on_dock = case.port.is_some_and(|port| port.is_on_dock);
        let is_unswitched = link == Link::Hdmi
            && lacks_mccs_code(case.edid)
            && driver.needs_mccs_code_since.is_some_and(|version| case.machine.has_kernel(version));
        let unswitched = || {
            format!(
                "from Linux 7.3 on, {} has VRR on HDMI only for a monitor that switches FreeSync by an MCCS code",
                driver.name
            )
        };
        if let Some(why) = driver
            .vrr_obstacle(case.edid, link, is_on_dock)
            .or_else(|| is_unswitched.then(unswitched))
        {
            let message = format!("the monitor offers {min_hz}-{max_hz} Hz, but {why}");
            return Err(Obstacle::new(
                Code::DriverLimit,
                message,
                "Connect it by DisplayPort, and with no dock.",
            )
            .or_edit(
                "Use a copy that has the range where this driver looks:",
                Edit::VrrRange(range_hz),
            ));
        }
        range_hz = driver.vrr_range_hz(case.edid, link).unwrap_or(range_hz);
    }
    let [min, max] = range_hz;
    let size = case.monitor.preferred_mode.map(|mode| (mode.width, mode.height));
    let own = case
        .offer
        .modes
        .iter()
        .map(|mode| mode.timing)
        .filter(|it| Some((it.width, it.height)) == size);
    let is_within = |hz: f64| {
        case.driver.map_or((min..=max).contains(&(hz.round() as u32)), |driver| {
            driver.varies_at(hz, range_hz)
        })
    };
    let (within, outside): (Vec<_>, Vec<_>) =
        own.partition(|timing| is_within(timing.refresh_hz()));
    match (named(within), named(outside)) {
        (None, Some(names)) => Err(Obstacle::new(
            Code::OverLimit,
            format!(
                "VRR is off in a mode outside its range, {min}-{max} Hz, as all of the preferred size are: {names}"
            ),
            "Look in the monitor's menu for a wider range, or use a mode of another size.",
        )),
        (names, _) => Ok(format!(
            "no obstacle to VRR from {min} to {max} Hz is known, if the compositor has it turned on{}",
            names
                .map(|names| format!(". It needs a mode in that range, such as {names}"))
                .unwrap_or_default()
        )),
    }
}

pub(super) fn audio(case: &Case) -> Verdict {
    let is_basic = case
        .edid
        .blocks()
        .iter()
        .any(|block| matches!(&block.content, Block::Cta(cta) if cta.basic_audio));
    let mut formats: Vec<_> =
        case.monitor.audio.iter().map(|audio| audio.format.to_string()).collect();
    if formats.is_empty() && !is_basic {
        let advice = "Many monitors have neither speakers nor a jack. If this one has, look in its menu for the source \
                      of its audio, and try without a DVI cable, a switch or an adapter.";
        return Err(Obstacle::new(Code::NotOffered, "this input offers no audio", advice));
    }
    carried(case, "audio")?;
    formats.dedup();
    let formats = if formats.is_empty() { "stereo".into() } else { formats.join(", ") };
    let link = if case.link.is_none() {
        "DisplayPort, since the EDID has no HDMI block"
    } else {
        "a lit output"
    };
    Ok(format!(
        "no obstacle to audio is known: it takes {formats}. It needs {link}, and the sound server must choose that output"
    ))
}

pub(super) fn ten_bits(case: &Case) -> Verdict {
    let has_them = match case.offer.sink.filter(|sink| sink.has_hdmi_block) {
        Some(sink) => sink.has_10_bits || sink.has_10_bits_420,
        None => case.monitor.max_bits_per_color >= Some(10),
    };
    if !has_them {
        return Err(Obstacle::not_offered(match case.monitor.max_bits_per_color {
            Some(10..) => "this input's HDMI block offers no deep color".into(),
            Some(bits) => format!("this input offers no more than {bits} bits per color"),
            None => "this input states no depth, so it gets 8 bits per color".into(),
        }));
    }
    carried(case, "deep color")?;
    let Some(mode) = preferred(case) else { return Ok("no obstacle to 10 bits is known".into()) };
    let (name, clock_khz) = (mode.timing.name(), mode.timing.pixel_clock_khz);
    let Some(sink) = case.sendable().sink.filter(|_| needs::deep_encoding(case, &mode).is_none())
    else {
        return Ok(format!(
            "no obstacle to 10 bits is known. {name:.2} {}",
            needs::of_link(case, &mode, 10)
        ));
    };
    let is_alike =
        |other: &&Offered| (other.timing.width, other.timing.height) == (name.width, name.height);
    let fitting = case
        .offer
        .modes
        .iter()
        .filter(is_alike)
        .filter(|other| needs::deep_encoding(case, other).is_some());
    let instead = named(fitting.map(|other| other.timing))
        .map(|names| format!(". They do fit in {names}"))
        .unwrap_or_default();
    let has_depth = |encoding: &Encoding| sink.has_10_bits_as(*encoding);
    let Some(encoding) = mode.encodings().filter(has_depth).last() else {
        let only = if sink.has_10_bits { Encoding::Rgb } else { Encoding::Ycbcr420 };
        let message =
            format!("this input takes 10 bits only as {only}, which {name:.2} lacks{instead}");
        return Err(Obstacle::new(Code::OverLimit, message, RAISE_LIMIT));
    };
    let need = format!("{name:.2} {}", needs::beyond(&sink, clock_khz, encoding, 10));
    Err(match case.driver_without_frl().filter(|_| case.offer.encoding(&mode, 10).is_some()) {
        Some(driver) => Obstacle::new(
            Code::DriverLimit,
            format!("{need}, since {} has no fixed-rate link{instead}", driver.name),
            OTHER_LINK,
        ),
        None => Obstacle::new(Code::OverLimit, need + &instead, RAISE_LIMIT),
    })
}

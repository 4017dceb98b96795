//! Whether HDR, deep colour and audio can be had. All three need more than VGA or DVI.

use edidd_codec::drivers::{DeepColor, Row};
use edidd_codec::drivers::{Encoding, Link, Offered, desktop, kernel, named};
use edidd_codec::edid::Block;
use edidd_codec::monitor::HdrFormats;

use super::case::Case;
use super::limits::{self, RAISE_LIMIT};
use super::verdict::{Granted, Obstacle, Verdict};
use super::{Basis, Code, Edit, Finding, needs};

fn carried(case: &Case, what: &str) -> Result<(), Box<Obstacle>> {
    const ADVICE: &str = "Use HDMI or DisplayPort, at both ends.";
    if case.link == Some(Link::Analog) || !kernel::reads_capabilities(case.edid) {
        let message = format!(
            "the kernel reads no {what} from an analog EDID or from one before version 1.3, and VGA carries none"
        );
        return Err(Obstacle::new(Code::OverLimit, message, ADVICE));
    }
    if case.offer.sink.is_some_and(|sink| !sink.has_hdmi_block) {
        let message = format!(
            "the EDID has no HDMI block, so an HDMI port runs as DVI, which carries no {what}"
        );
        let advice = "If the monitor's own socket is HDMI, use a copy of the EDID that says so:";
        return Err(Obstacle::new(Code::OverLimit, message, ADVICE).or_edit(advice, Edit::AddHdmi));
    }
    Ok(())
}

pub fn hdr(case: &Case) -> Verdict {
    if case.kms.is_some_and(|kms| kms.hdr_active == Some(true)) {
        return Ok(Granted::new(Basis::Kernel, "HDR is on"));
    }
    let formats = case.monitor.hdr_formats;
    if !formats.contains(HdrFormats::HDR10) {
        let others = formats.names().join(", ");
        let but = if others.is_empty() {
            others
        } else {
            format!(", which desktops need, but only {others}")
        };
        return Err(case.not_offered(format!("this input does not offer HDR10{but}"), None));
    }
    if let Some(why) = desktop::hdr_obstacle(case.edid, &case.monitor) {
        return Err(Obstacle::new(Code::HiddenHdr, why, "Only the manufacturer can fix this.")
            .or_edit("Use a copy of the EDID in which compositors find it:", Edit::AddHdr));
    }
    carried(case, "HDR")?;
    let is_capable = driver_has_hdr(case)?;
    let basis = if is_capable { Basis::Kernel } else { case.unconfirmed() };
    let mut granted =
        Granted::new(basis, "no obstacle to HDR is known, if the compositor has it turned on");
    if let Some(mode) = case.preferred().filter(|_| !case.subject.is_builtin()) {
        let (name, bits) = (mode.timing.name(), needs::deep_bits(case));
        granted = granted.and(&match case.sendable.encoding(&mode, bits) {
            Some(_) => format!("{name:.2} {}", needs::of_link(case, &mode, bits)),
            None => format!("In {name:.2}, the monitor gets fewer than 10 bits per color, because 10 bits do not fit"),
        });
    }
    let is_off =
        case.kms.is_some_and(|kms| kms.hdr_active == Some(false) && kms.current_mode.is_some());
    let unused = is_off.then(|| {
        Finding::remark(Code::NotInUse, "HDR is available, but the desktop has it turned off")
            .on(&case.subject.origin)
            .advise("Turn it on in the desktop's display settings.")
    });
    Ok(Granted { unused, ..granted })
}

/// Returns whether the kernel itself has said so.
fn driver_has_hdr(case: &Case) -> Result<bool, Box<Obstacle>> {
    if let Some(Row { fact, source }) = case.forced_limits().filter(|row| !row.fact.has_hdr) {
        let (link, way_out) = (fact.link.name(), fact.way_out);
        let message =
            format!("an empty {link} port that is forced on carries no HDR ({source}): {way_out}");
        return Err(Obstacle::new(
            Code::DriverLimit,
            message,
            "No change to the EDID can lift this limit.",
        ));
    }
    let is_on_dock = case.port.is_some_and(|port| port.is_on_dock);
    let obstacle = |why: String, advice| Obstacle::new(Code::DriverLimit, why, advice);
    let expected = case.driver.and_then(|driver| match driver.name {
        name if !driver.has_hdr => {
            Some(obstacle(format!("{name} has no HDR"), "Only another driver would help."))
        }
        name if is_on_dock && !driver.hdr_behind_docks => Some(obstacle(
            format!("{name} has no HDR behind a dock"),
            "Connect the monitor directly.",
        )),
        _ => None,
    });
    match case.port.and_then(|port| port.kms.hdr_capable) {
        Some(true) => Ok(true),
        Some(false) => {
            let too_old = || {
                obstacle(
                    "the GPU or its driver is too old for it".into(),
                    "Try a newer kernel or driver.",
                )
            };
            Err(expected
                .unwrap_or_else(too_old)
                .explaining("the kernel offers no HDR on this connector"))
        }
        None => expected.map_or(Ok(false), Err),
    }
}

pub fn audio(case: &Case) -> Verdict {
    let is_basic = case
        .edid
        .blocks()
        .iter()
        .any(|it| matches!(&it.content, Block::Cta(cta) if cta.basic_audio));
    let mut formats: Vec<_> =
        case.monitor.audio.iter().map(|audio| audio.format.to_string()).collect();
    if formats.is_empty() && !is_basic {
        let advice = match case.subject.is_builtin() {
            true => "A laptop's speakers are on its sound card, and do not depend on the panel.",
            false => {
                "Many monitors have neither speakers nor a jack. If this one has, look in its menu for the source \
                      of its audio, and try without a DVI cable, a switch or an adapter."
            }
        };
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
    let message = format!(
        "no obstacle to audio is known, and the monitor accepts {formats}. Audio needs {link}, and the sound server must choose that output"
    );
    Ok(Granted::new(Basis::Edid, message))
}

pub fn ten_bits(case: &Case) -> Verdict {
    let sink = case.offer.sink.filter(|sink| sink.has_hdmi_block);
    let least = match sink {
        Some(sink) => sink.least_deep(),
        None => case.monitor.max_bits_per_color.filter(|&bits| bits >= 10).map(|_| 10),
    };
    let Some(least) = least else {
        let message = match case.monitor.max_bits_per_color {
            Some(10..) => "this input's HDMI block offers no deep color".into(),
            Some(bits) => format!("this input offers no more than {bits} bits per color"),
            None => "this input states no color depth, so it gets 8 bits per color".into(),
        };
        return Err(case.not_offered(message, None));
    };
    carried(case, "deep color")?;
    let lacks_ten = format!("this input offers {least} bits per color, but not 10");
    let lead = match case.hdmi_driver().map(|driver| (driver.name, driver.deep_color)) {
        _ if least == 10 => "no obstacle to 10 bits is known".into(),
        Some((name, DeepColor::AnyUpToOffered)) => {
            format!("{lacks_ten}. {name} sends {least} bits where they fit, and else 10")
        }
        Some((name, DeepColor::AsOffered)) => {
            format!("{lacks_ten}. {name} sends {least} bits where they fit, and else 8")
        }
        Some((name, DeepColor::OnlyTen)) => {
            let message = format!("{lacks_ten}, and {name} then sends 8 bits as RGB");
            return Err(Obstacle::new(Code::DriverLimit, message, RAISE_LIMIT));
        }
        None => {
            let message = format!(
                "{lacks_ten}. amdgpu sends {least} or 10 bits all the same, Intel's driver sends {least} bits where they fit, and NVIDIA's sends 8"
            );
            return Err(case.not_offered(message, Some(RAISE_LIMIT)));
        }
    };
    let (granted, bits) = (Granted::new(case.unconfirmed(), lead), needs::deep_bits(case));
    match case.preferred().filter(|_| !case.subject.is_builtin()) {
        Some(mode) if case.sendable.encoding(&mode, bits).is_none() => {
            let mut obstacle = too_deep(case, &mode, bits);
            if least != 10 {
                obstacle.finding.message =
                    format!("{}. {}", granted.message, obstacle.finding.message);
            }
            Err(obstacle)
        }
        Some(mode) => Ok(granted.and(&format!(
            "{:.2} {}",
            mode.timing.name(),
            needs::of_link(case, &mode, bits)
        ))),
        None => Ok(granted),
    }
}

/// Explains why this colour depth does not fit in this mode over HDMI, and names the modes of the
/// same size in which it does.
fn too_deep(case: &Case, mode: &Offered, bits: u32) -> Box<Obstacle> {
    let (name, sink) = (mode.timing.name(), case.sendable.sink.unwrap_or_default());
    let alike = case.offer.modes.iter().filter(|other| other.timing.name().size() == name.size());
    let fitting =
        alike.filter(|other| case.sendable.encoding(other, bits).is_some()).map(|it| it.timing);
    let instead =
        named(fitting).map(|names| format!(". They do fit in {names}")).unwrap_or_default();
    let Some(encoding) = mode.encodings().filter(|&it| sink.depths(it).has(bits)).last() else {
        let only = if sink.rgb_depths.has(bits) { Encoding::Rgb } else { Encoding::Ycbcr420 };
        let message = format!(
            "this input accepts {bits} bits only as {only}, which {name:.2} lacks{instead}"
        );
        return Obstacle::new(Code::OverLimit, message, RAISE_LIMIT);
    };
    let need = format!("{name:.2} {}", needs::beyond(&sink, &mode.timing, encoding, bits));
    match case.driver_without_frl().filter(|_| case.offer.encoding(mode, bits).is_some()) {
        Some(driver) => {
            let mut obstacle = limits::without_frl(
                case,
                driver,
                format!("{need}, since {} has no fixed-rate link", driver.name),
            );
            obstacle.finding.message += &instead;
            obstacle
        }
        None => Obstacle::new(Code::OverLimit, need + &instead, RAISE_LIMIT),
    }
}

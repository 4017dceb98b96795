//! Turns the limits that a mode meets into obstacles, each with its advice and the edits that may help.

use edidd_codec::drivers::raspberry_pi::{self, Model};
use edidd_codec::drivers::{Formats, Khz, Limit, MAX_TMDS_MHZ, Offered};
use edidd_codec::edid::timing::{Timing, Ycbcr420};

use super::Case;
use super::verdict::Obstacle;
use crate::{Basis, Code, Edit, Reason, Remark};

pub const RAISE_LIMIT: &str = "Look in the monitor's menu for \"enhanced\" HDMI or a deep color setting, or use another input.";
pub const SAYS_HDMI: &str =
    "If the monitor's own socket is HDMI, use a copy of the EDID that says so:";

/// With `is_dropped`, the kernel has dropped the mode, so even a limit that may not apply is named.
pub fn check(case: &Case, mode: &Offered, is_dropped: bool) -> Result<Formats, Obstacle> {
    let formats = case.sender.send(mode).map_err(|limit| explain(case, mode, limit))?;
    match on_pi(case, &mode.timing) {
        Some((obstacle, is_certain)) if is_certain || is_dropped => Err(obstacle),
        _ => Ok(formats),
    }
}

fn explain(case: &Case, mode: &Offered, limit: Limit) -> Obstacle {
    let fits_input = case.sender.offer.encoding(mode, 8).is_some();
    match limit {
        Limit::DviClock { .. } => {
            let advice = case.by_inputs(
                "Use DisplayPort or dual-link DVI, as the monitor expects.",
                RAISE_LIMIT,
            );
            Obstacle::new(Code::OverLimit, limit, advice).or_edit(SAYS_HDMI, Edit::AddHdmi)
        }
        Limit::InputClock { tmds_clock_khz: Khz(khz), .. } if khz <= MAX_TMDS_MHZ * 1000 => {
            let advice = "Look in the monitor's menu for \"enhanced\" HDMI. Since the monitor lists the mode, its stated limit may also be wrong, so try a higher limit:";
            Obstacle::new(Code::OverLimit, limit, RAISE_LIMIT)
                .or_edit(advice, Edit::MaxTmds(khz.div_ceil(5000) * 5))
        }
        _ if !fits_input => Obstacle::new(Code::OverLimit, limit, RAISE_LIMIT),
        Limit::LinkRate { .. } => Obstacle::new(
            Code::DriverLimit,
            limit,
            case.by_inputs("Use DisplayPort.", "Use a slower mode."),
        ),
        _ => {
            let obstacle = without_frl(case, Obstacle::new(Code::DriverLimit, limit, ""));
            let advice = "Since the monitor accepts 4:2:0 in other modes, use a copy of the EDID that offers 4:2:0 in this mode too:";
            // The fixed-rate link gives a better picture than 4:2:0, so that advice is not replaced.
            match mode.ycbcr420 == Ycbcr420::No
                && obstacle.finding.basis != Basis::System
                && takes_420(case)
            {
                true => obstacle
                    .or_edit(advice, Edit::AddMode(format!("{:.0}:420", mode.timing.name()))),
                false => obstacle,
            }
        }
    }
}

fn takes_420(case: &Case) -> bool {
    *case
        .kept
        .takes_420
        .get_or_init(|| case.sender.offer.modes.iter().any(|it| it.ycbcr420 != Ycbcr420::No))
}

/// Advises on something that needs the fixed-rate link, with the way to turn that link on.
pub fn without_frl(case: &Case, obstacle: Obstacle) -> Obstacle {
    let switch = case.driver().and_then(|it| it.frl_switch.as_ref());
    let Some(switch) = switch.filter(|_| case.sender.wastes_frl()) else {
        let advice = match case.driver().is_some_and(|it| it.is_on_raspberry_pi) {
            true => "Use a slower mode, or look in the monitor's menu for \"enhanced\" HDMI.",
            false if case.sender.wastes_frl() => case.by_inputs(
                "Use DisplayPort, or an active adapter from DisplayPort to HDMI 2.1.",
                "Use an active adapter to HDMI 2.1 on another kind of port of the computer, such as USB-C.",
            ),
            false => RAISE_LIMIT,
        };
        return obstacle.map(|finding| finding.advise(advice));
    };
    let (mask, [major, minor]) = (case.machine.amdgpu_dcfeaturemask, switch.since);
    let parameter =
        format!("amdgpu.dcfeaturemask={:#x}", mask.unwrap_or(switch.default_mask) | switch.bit);
    let is_new_enough = case.machine.has_kernel(switch.since) == Some(true);
    let first = if is_new_enough {
        "Add".into()
    } else {
        format!("With Linux {major}.{minor} or later, add")
    };
    let advice = format!(
        "{first} {parameter} to the kernel's command line, and reboot. That works on most GPUs with \
         DCN 3.0 or later, but it turns VRR off.{}",
        case.by_inputs(" Otherwise, use DisplayPort.", "")
    );
    let basis = if mask.is_some() && is_new_enough { Basis::System } else { Basis::DriverTable };
    let remark = Remark::FrlSwitch { parameter, since_kernel: format!("{major}.{minor}") };
    obstacle.map(|finding| finding.and(remark).advise(advice).based_on(basis))
}

/// The limit of a Raspberry Pi, and whether it surely applies. An unknown model is taken for a Pi 4.
pub fn on_pi(case: &Case, timing: &Timing) -> Option<(Obstacle, bool)> {
    case.sender.hdmi_driver().filter(|it| it.is_on_raspberry_pi)?;
    let model = case.port.and_then(|port| port.compatible.as_deref()).and_then(Model::of);
    let is_second_port = case.port.is_some_and(|it| it.connector.name().short().ends_with("-2"));
    let has_4kp60 = case.machine.hdmi_enable_4kp60;
    let limit =
        model.unwrap_or(Model::Pi4).limit(timing, is_second_port, has_4kp60 == Some(true))?;
    let (mode, pixel_clock_khz, line) =
        (timing.name(), Khz(timing.pixel_clock_khz), timing.horizontal);
    let obstacle = |reason, advice: &str| Obstacle::new(Code::DriverLimit, reason, advice);
    let obstacle = match limit {
        raspberry_pi::Limit::OddTiming => obstacle(
            Reason::PiOdd {
                mode,
                front_pixels: line.front,
                sync_pixels: line.sync,
                back_pixels: line.back,
            },
            "Use a mode whose horizontal numbers are all even.",
        )
        .or_edit(
            "Use a copy of the EDID that also has this mode with even numbers:",
            Edit::AddMode(raspberry_pi::evened(timing).modeline()),
        ),
        raspberry_pi::Limit::Clock(mhz) => obstacle(
            Reason::PiClock { mode, pixel_clock_khz, max_clock_khz: Khz(mhz * 1000) },
            "Only the port HDMI0 of a Pi 4, with hdmi_enable_4kp60=1 in config.txt, and both ports of a Pi 5 reach 600 MHz.",
        ),
        raspberry_pi::Limit::Needs4kp60 => obstacle(
            Reason::Pi4kp60 {
                mode,
                pixel_clock_khz,
                max_clock_khz: Khz(340_000),
                parameter: "hdmi_enable_4kp60=1",
            },
            "Add hdmi_enable_4kp60=1 to /boot/firmware/config.txt, and reboot.",
        )
        .map(|it| {
            it.based_on(if has_4kp60.is_some() { Basis::System } else { Basis::DriverTable })
        }),
        raspberry_pi::Limit::NeedsFasterCore => obstacle(
            Reason::PiCore { mode, core_clock_khz: Khz(600_000) },
            "Use 3840x2160, for which hdmi_enable_4kp60=1 is enough.",
        ),
    };
    // The core clock can be raised in several ways, which we do not read.
    Some((obstacle, model.is_some() && limit != raspberry_pi::Limit::NeedsFasterCore))
}

//! Whether a variable refresh rate can be had.

use edidd_codec::drivers::vrr::{VrrPlace, lacks_mccs_code};
use edidd_codec::drivers::{Abilities, Route};
use edidd_codec::drivers::{Link, named};

use super::case::Case;
use super::verdict::{Granted, Obstacle, Verdict};
use super::{Basis, Code, Edit, Finding};

pub fn judge(case: &Case) -> Verdict {
    let estimate = by_tables(case);
    let Some((kms, is_capable)) = case.kms.and_then(|kms| Some((kms, kms.vrr_capable?))) else {
        return estimate;
    };
    match estimate {
        _ if is_capable => {
            let state = if kms.vrr_active == Some(true) { ", and it is on" } else { "" };
            let granted = Granted::new(
                Basis::Kernel,
                format!("the kernel offers VRR on this connector{state}"),
            );
            let is_off = kms.vrr_active == Some(false) && kms.current_mode.is_some();
            let unused = is_off.then(|| {
                Finding::remark(Code::NotInUse, "VRR is available, but the desktop has it turned off")
                    .on(&case.subject.origin)
                    .advise("Turn it on in the desktop's display settings. Many desktops use it only for a program in full screen.")
            });
            Ok(Granted { unused, ..granted })
        }
        Err(obstacle) if obstacle.finding.code == Code::NotOffered => Err(obstacle),
        Err(obstacle) if obstacle.finding.code == Code::DriverLimit => {
            Err(obstacle.explaining(REFUSED))
        }
        _ => Err(by_circumstances(case).explaining(REFUSED)),
    }
}

const REFUSED: &str = "the kernel offers no VRR on this connector";

/// The EDID has a range, and no table says why the driver does not use it.
fn by_circumstances(case: &Case) -> Box<Obstacle> {
    let (why, advice) = match case.route() {
        _ if case.subject.is_builtin() => (
            "the GPU or its driver has no VRR for this panel",
            "Try a newer kernel. On a laptop with two GPUs, also look in its firmware for the graphics mode.",
        ),
        Some(route) if route.has_converter || route.is_on_dock => {
            ("the converter or the dock does not pass VRR on", "Connect the monitor directly.")
        }
        _ => (
            "the GPU is too old for it, or the monitor has it turned off on the link",
            "Turn on FreeSync, Adaptive-Sync or VRR in the monitor's menu, and plug it in again.",
        ),
    };
    Obstacle::new(Code::DriverLimit, why, advice)
}

fn by_tables(case: &Case) -> Verdict {
    let claimed = case.monitor.vrr_range.filter(|_| !case.monitor.stated_vrr().is_empty());
    let claimed = claimed.map(|range| [range.min_hz, range.max_hz]);
    // These two blocks may state only a minimum rate, which only NVIDIA's driver accepts.
    let has_module = VrrPlace::GsyncModule.range_hz(case.edid);
    let Some(offered) = claimed.or(has_module).or_else(|| VrrPlace::HdmiForum.range_hz(case.edid))
    else {
        let advice = "Turn on FreeSync, Adaptive-Sync or VRR in the monitor's menu. Many have it only on DisplayPort.";
        return Err(case.not_offered("this input offers no variable refresh rate", Some(advice)));
    };
    let route = case.route().filter(|route| route.link != Link::Analog);
    let (range_hz, mut doubts) = match case.driver.zip(route) {
        Some((driver, route)) => for_driver(case, driver, route, offered, claimed.is_some())?,
        None if claimed.is_none() => (offered, vec!["The EDID gives only the lowest rate, and only NVIDIA's driver is known to accept that".into()]),
        None => (offered, Vec::new()),
    };
    if has_module.is_some() {
        doubts.insert(0, "The monitor has a G-SYNC module".into());
    }
    let [min, max] = range_hz;
    let size = case.monitor.best_mode().map(|mode| mode.name().size());
    let own =
        case.offer.modes.iter().map(|mode| mode.timing).filter(|it| Some(it.name().size()) == size);
    let is_within = |hz: f64| {
        case.driver
            .map_or((min..=max).contains(&(hz.round() as u32)), |it| it.varies_at(hz, range_hz))
    };
    let (within, outside): (Vec<_>, Vec<_>) =
        own.partition(|timing| is_within(timing.refresh_hz()));
    match (named(within), named(outside)) {
        (None, Some(names)) => Err(Obstacle::new(
            Code::OverLimit,
            format!(
                "VRR is off in a mode outside its range of {min}-{max} Hz, and every mode of the native size is outside it: {names}"
            ),
            "Look in the monitor's menu for a wider range, or use a mode of another size.",
        )),
        (names, _) => {
            let message = format!(
                "no obstacle to VRR from {min} to {max} Hz is known, if the compositor has it turned on"
            );
            doubts.extend(
                names.map(|names| format!("VRR needs a mode in that range, and at its preferred size the monitor has {names}")),
            );
            Ok(doubts
                .iter()
                .fold(Granted::new(case.unconfirmed(), message), |it, doubt| it.and(doubt)))
        }
    }
}

/// The range that the driver uses, and the sentences about what it still depends on.
fn for_driver(
    case: &Case,
    driver: &Abilities,
    route: Route,
    [min, max]: [u32; 2],
    is_claimed: bool,
) -> Result<([u32; 2], Vec<String>), Box<Obstacle>> {
    let refusal = |why: String| {
        let advice = match () {
            _ if !driver.has_vrr() => "Only another driver or another GPU would help.",
            _ if case.subject.is_builtin() => {
                "On a laptop with two GPUs, the other one may have VRR for the panel."
            }
            _ if !is_claimed => "It has VRR with NVIDIA's driver.",
            _ => "Connect the monitor by DisplayPort, with no dock and no converter.",
        };
        let message = format!("the monitor offers {min}-{max} Hz, but {why}");
        let obstacle = Obstacle::new(Code::DriverLimit, message, advice);
        // No edit gives a G-SYNC module the handshake that the other drivers need.
        let edit = Edit::VrrRange([min, max]);
        match is_claimed || route.link == Link::Hdmi {
            true => obstacle.or_edit(
                "Use a copy of the EDID that states the range where this driver looks for it:",
                edit,
            ),
            false => obstacle,
        }
    };
    if let Some(why) = driver.vrr_obstacle(case.edid, route) {
        return Err(refusal(why));
    }
    let (place, range_hz) =
        driver.find_vrr(case.edid, route).unwrap_or((VrrPlace::AnyLimits, [min, max]));
    let rule = match place {
        VrrPlace::Amd if lacks_mccs_code(case.edid) => driver.needs_mccs_code_since.map(|since| {
            (since, "has VRR on HDMI only for a monitor that switches FreeSync by an MCCS code")
        }),
        VrrPlace::LimitsOnly => driver.needs_continuous_frequency_since.map(|since| {
            (
                since,
                "takes the range limits only from an EDID that is marked for continuous frequency",
            )
        }),
        _ => None,
    };
    let mut doubts = Vec::new();
    if route.has_converter {
        doubts.push(format!(
            "It depends on the converter to HDMI, since {} has VRR through only a few of them",
            driver.name
        ));
    }
    if let Some((since @ [major, minor], rule)) = rule {
        let why = format!("from Linux {major}.{minor} on, {} {rule}", driver.name);
        match case.machine.has_kernel(since) {
            Some(true) => return Err(refusal(why)),
            Some(false) => {}
            None => doubts.push(format!("It depends on the kernel's version: {why}")),
        }
    }
    let uses_frl =
        case.hdmi_driver().is_some() && case.sendable.sink.is_some_and(|it| it.frl_gbps.is_some());
    if uses_frl && driver.frl_switch.is_some() {
        doubts
            .push("The fixed-rate link that amdgpu.dcfeaturemask turns on may turn VRR off".into());
    }
    Ok((range_hz, doubts))
}

//! Whether a variable refresh rate can be had.

use edidd_codec::drivers::vrr::VrrPlace;
use edidd_codec::drivers::{Abilities, Link, Route, Statement};
use edidd_codec::edid::timing::ModeName;

use super::Case;
use super::features::turned_off;
use super::verdict::{Granted, Obstacle, Verdict};
use crate::{Basis, Code, Edit, Reason, Remark};

/// The verdict for the connector, and the range as far as it is known.
pub fn judge<'a>(case: &'a Case) -> &'a (Verdict, Option<[u32; 2]>) {
    case.kept.vrr.get_or_init(|| {
        let estimate = by_tables(case);
        let claimed = case.monitor.vrr_range.map(|it| [it.min_hz, it.max_hz]);
        let range_hz = estimate.as_ref().ok().map(|it| it.1).or(claimed);
        let refused = Remark::Refused { feature: "vrr" };
        let verdict = match (case.kms.and_then(|kms| Some((kms.vrr_capable?, kms.vrr_active))), estimate) {
            (None, estimate) => estimate.map(|it| it.0),
            (Some((true, is_on)), _) => {
                let advice = "Turn it on in the desktop's display settings. Many desktops use it only for a program in full screen.";
                let granted = Granted::new(Basis::Kernel, Reason::VrrOffered { in_use: is_on == Some(true) });
                Ok(Granted { unused: turned_off(case, "vrr", is_on, advice), ..granted })
            }
            (_, Err(obstacle)) if obstacle.finding.code == Code::NotOffered => Err(obstacle),
            (_, Err(obstacle)) => Err(obstacle.explaining(refused)),
            (_, Ok(_)) => Err(by_circumstances(case).explaining(refused)),
        };
        (verdict, range_hz)
    })
}

pub fn in_mode(case: &Case, mode: ModeName) -> Result<(), Obstacle> {
    let Some((range_hz @ [min_hz, max_hz], hz)) = judge(case).1.zip(mode.refresh_hz) else {
        return Ok(());
    };
    let is_within = (min_hz..=max_hz).contains(&(hz.round() as u32));
    let advice = "Use a mode within that range, or look in the monitor's menu for a wider one.";
    match case.driver().map_or(is_within, |driver| driver.varies_at(hz, range_hz)) {
        true => Ok(()),
        false => {
            Err(Obstacle::new(Code::OverLimit, Reason::OutsideVrr { mode, min_hz, max_hz }, advice))
        }
    }
}

/// The EDID has a range, and no table says why the driver does not use it.
fn by_circumstances(case: &Case) -> Obstacle {
    let (reason, advice) = match case.route() {
        _ if case.subject.is_builtin() => (
            Reason::PanelLacksVrr,
            "Try a newer kernel. On a laptop with two GPUs, also look in its firmware for the graphics mode.",
        ),
        Some(route) if route.has_converter || route.is_on_dock => {
            (Reason::VrrNotPassed, "Connect the monitor directly.")
        }
        _ => (
            Reason::GpuLacksVrr,
            "Turn on FreeSync, Adaptive-Sync or VRR in the monitor's menu, and plug it in again.",
        ),
    };
    Obstacle::new(Code::DriverLimit, reason, advice)
}

fn by_tables(case: &Case) -> Result<(Granted, [u32; 2]), Obstacle> {
    let claimed = case.monitor.vrr_range.filter(|_| !case.monitor.stated_vrr().is_empty());
    let claimed = claimed.map(|range| [range.min_hz, range.max_hz]);
    // These two blocks may state only a minimum rate, which only NVIDIA's driver accepts.
    let module = VrrPlace::GsyncModule.range_hz(case.edid);
    let Some(offered) = claimed.or(module).or_else(|| VrrPlace::HdmiForum.range_hz(case.edid))
    else {
        let advice = case.by_inputs(
            "Turn on FreeSync, Adaptive-Sync or VRR in the monitor's menu. Many have it only on DisplayPort.",
            "Turn on VRR, FreeSync or the game mode in its menu. Many TVs have it only on some inputs.",
        );
        let advice = if case.subject.is_builtin() { case.look_elsewhere() } else { advice };
        return Err(Obstacle::new(Code::NotOffered, Reason::NoVrr, advice));
    };
    let route = case.route().filter(|route| route.link != Link::Analog);
    let (range_hz @ [min_hz, max_hz], doubts) = match case.driver().zip(route) {
        Some((driver, route)) => for_driver(case, driver, route, offered, claimed.is_some())?,
        None => (offered, Vec::from_iter(claimed.is_none().then(|| Remark::OnlyNvidia.into()))),
    };
    let granted = Granted::new(case.unconfirmed(), Reason::VrrFits { min_hz, max_hz });
    Ok((granted.and(module.map(|_| Remark::Gsync)).and(doubts), range_hz))
}

/// The range that the driver uses, and the sentences about what it still depends on.
fn for_driver(
    case: &Case,
    driver: &'static Abilities,
    route: Route,
    offered @ [min_hz, max_hz]: [u32; 2],
    is_claimed: bool,
) -> Result<([u32; 2], Vec<Statement>), Obstacle> {
    let uses_frl =
        route.link == Link::Hdmi && case.sender.sink.is_some_and(|it| it.frl_gbps.is_some());
    if let Some((switch, mask)) =
        driver.frl_switch.as_ref().zip(case.machine.amdgpu_dcfeaturemask).filter(|_| uses_frl)
    {
        let reason = Reason::VrrWithFrl {
            parameter: format!("amdgpu.dcfeaturemask={mask:#x}"),
            feature_bit: switch.bit,
        };
        let advice = format!(
            "To have VRR in place of the fastest modes, boot with amdgpu.dcfeaturemask={:#x}.",
            mask & !switch.bit
        );
        return Err(
            Obstacle::new(Code::DriverLimit, reason, advice).map(|it| it.based_on(Basis::System))
        );
    }
    let refusal = |limit| {
        let advice = match () {
            _ if !driver.has_vrr() => "Only another driver or another GPU would help.",
            _ if case.subject.is_builtin() => {
                "On a laptop with two GPUs, the other one may have VRR for the panel."
            }
            _ if !is_claimed => "It has VRR with NVIDIA's driver.",
            _ => case.by_inputs(
                "Connect the monitor by DisplayPort, with no dock and no converter.",
                "Connect it directly by HDMI. If it is, then only another driver or another GPU would help.",
            ),
        };
        let obstacle = Obstacle::new(Code::DriverLimit, limit, advice);
        let obstacle = obstacle.map(|it| it.after(Remark::OffersVrr { min_hz, max_hz }));
        let advice = "Use a copy of the EDID that states the range where this driver looks for it:";
        // No edit gives a G-SYNC module the handshake that the other drivers need.
        if is_claimed || route.link == Link::Hdmi {
            obstacle.or_edit(advice, Edit::VrrRange(offered))
        } else {
            obstacle
        }
    };
    if let Some(limit) = driver.vrr_limit(case.edid, route) {
        return Err(refusal(limit));
    }
    let mut doubts =
        Vec::from_iter(route.has_converter.then(|| Remark::Converter { driver }.into()));
    if let Some((since, limit)) = driver.later_vrr_limit(case.edid, route) {
        match case.machine.has_kernel(since) {
            Some(true) => return Err(refusal(limit)),
            Some(false) => {}
            None => doubts.push(Statement::from(limit).after(Remark::Possibly)),
        }
    }
    Ok((driver.vrr_range_hz(case.edid, route).unwrap_or(offered), doubts))
}

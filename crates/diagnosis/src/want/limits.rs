//! Checks a mode against the monitor's own limits and against the table of drivers.

use edidd_codec::drivers::Abilities;
use edidd_codec::drivers::raspberry_pi::{self, Limit, Model};
use edidd_codec::drivers::{DVI_MHZ, Encoding, MAX_TMDS_MHZ, Offered};
use edidd_codec::edid::timing::{Timing, Ycbcr420};

use super::case::Case;
use super::verdict::Obstacle;
use super::{Basis, Code, Edit, needs};

const OTHER_LINK: &str = "Use DisplayPort, or an active adapter from DisplayPort to HDMI 2.1.";
pub const RAISE_LIMIT: &str = "Look in the monitor's menu for \"enhanced\" HDMI or a deep color setting, or use another input.";

/// With `is_dropped`, the kernel has dropped the mode, so even a limit that may not apply is named.
pub fn check(case: &Case, mode: &Offered, is_dropped: bool) -> Result<(), Box<Obstacle>> {
    within_own_limits(case, mode)?;
    within_drivers_limits(case, mode)?;
    match pi_limit(case, &mode.timing) {
        Some((limit, is_certain)) if is_certain || is_dropped => {
            Err(on_pi(case, &mode.timing, limit))
        }
        _ => Ok(()),
    }
}

/// The sentences that qualify a "yes" which the kernel has not confirmed.
pub fn doubts(case: &Case, mode: &Offered) -> Option<String> {
    let (limit, _) = pi_limit(case, &mode.timing)?;
    Some(format!("However, {}", on_pi(case, &mode.timing, limit).finding.message))
}

/// Drivers never drop a listed mode because of the range limits, so only the limits of HDMI count.
fn within_own_limits(case: &Case, mode: &Offered) -> Result<(), Box<Obstacle>> {
    let Some(sink) = case.offer.sink.filter(|_| case.offer.encoding(mode, 8).is_none()) else {
        return Ok(());
    };
    let (name, clock_khz) = (mode.timing.name(), mode.timing.pixel_clock_khz);
    if !sink.has_hdmi_block {
        let message = format!(
            "{name:.2} needs about {} MHz, and with no HDMI block in the EDID, an HDMI port runs as DVI, up to {DVI_MHZ} MHz",
            clock_khz.div_ceil(1000)
        );
        return Err(Obstacle::new(
            Code::OverLimit,
            message,
            "Use DisplayPort or dual-link DVI, as the monitor expects.",
        )
        .or_edit(
            "If the monitor's own socket is HDMI, use a copy of the EDID that says so:",
            Edit::AddHdmi,
        ));
    }
    let encoding = mode.encodings().last().unwrap_or(Encoding::Rgb);
    let message = format!("{name:.2} {}", needs::beyond(&sink, &mode.timing, encoding, 8));
    let obstacle = Obstacle::new(Code::OverLimit, message, RAISE_LIMIT);
    let mhz = encoding.tmds_khz(clock_khz, 8).div_ceil(5000) * 5;
    let advice = "Look in the monitor's menu for \"enhanced\" HDMI. Since the monitor lists the mode, its stated limit may also be wrong, so try a higher limit:";
    Err(match mhz <= MAX_TMDS_MHZ {
        true => obstacle.or_edit(advice, Edit::MaxTmds(mhz)),
        false => obstacle,
    })
}

fn within_drivers_limits(case: &Case, mode: &Offered) -> Result<(), Box<Obstacle>> {
    let Some(driver) = case.hdmi_driver() else { return Ok(()) };
    let (name, mhz) = (mode.timing.name(), mode.timing.pixel_clock_khz.div_ceil(1000));
    if case.driver_without_frl().is_none() {
        let needs = needs::of_link(case, mode, 8);
        let message = format!("{name:.2} {needs}, and {} goes up to 48 Gbit/s", driver.name);
        let fits = case.sendable.encoding(mode, 8).map(drop);
        return fits.ok_or_else(|| Obstacle::new(Code::DriverLimit, message, "Use DisplayPort."));
    }
    if driver.sends_over_hdmi(&case.offer, mode) {
        return Ok(());
    }
    let has_420 = |mode: &Offered| mode.ycbcr420 != Ycbcr420::No;
    let form = match mode.ycbcr420 {
        _ if !driver.has_420 && has_420(mode) => ", which this input accepts only as 4:2:0",
        Ycbcr420::No if driver.has_420 => " and no 4:2:0",
        _ => "",
    };
    let message = format!(
        "{name:.2} has a pixel clock of {mhz} MHz{form}, and on HDMI {} {} ({})",
        driver.name,
        driver.hdmi_limit(),
        driver.fast_hdmi.source
    );
    let obstacle = without_frl(case, driver, message);
    let advice = "Use DisplayPort. Or, since the monitor accepts 4:2:0 in other modes, use a copy of the EDID that offers 4:2:0 in this mode too:";
    // The fixed-rate link gives a better picture than 4:2:0, so that advice is not replaced.
    Err(match case.offer.modes.iter().any(has_420) && obstacle.finding.basis != Basis::System {
        true => obstacle.or_edit(advice, Edit::AddMode(format!("{name:.0}:420"))),
        false => obstacle,
    })
}

/// The obstacle for something that needs the fixed-rate link, with the way to turn that link on.
pub fn without_frl(case: &Case, driver: &Abilities, message: String) -> Box<Obstacle> {
    let offers_frl = case.offer.sink.is_some_and(|sink| sink.frl_gbps.is_some());
    let Some(switch) = driver.frl_switch.as_ref().filter(|_| offers_frl) else {
        let advice = match driver.is_on_raspberry_pi {
            true => "Use a slower mode, or look in the monitor's menu for \"enhanced\" HDMI.",
            false if offers_frl => OTHER_LINK,
            false => RAISE_LIMIT,
        };
        return Obstacle::new(Code::DriverLimit, message, advice);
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
        "{first} {parameter} to the kernel's command line, and reboot. That turns the fixed-rate link on \
         for most GPUs with DCN 3.0 or later, but it may turn VRR off. Otherwise, use DisplayPort."
    );
    match mask.filter(|_| is_new_enough) {
        Some(mask) => {
            let message = format!(
                "{message}. That link is off here, since amdgpu.dcfeaturemask is {mask:#x}"
            );
            Obstacle::new(Code::DriverLimit, message, advice).based_on(Basis::System)
        }
        None => Obstacle::new(Code::DriverLimit, message, advice),
    }
}

/// The limit of a Raspberry Pi, and whether it surely applies. An unknown model is taken for a Pi 4.
fn pi_limit(case: &Case, timing: &Timing) -> Option<(Limit, bool)> {
    let port = case.port.filter(|_| case.hdmi_driver().is_some_and(|it| it.is_on_raspberry_pi))?;
    let model = port.compatible.as_deref().and_then(Model::of);
    let is_second_port = port.connector.name().short().ends_with("-2");
    let has_4kp60 = case.machine.hdmi_enable_4kp60 == Some(true);
    let limit = model.unwrap_or(Model::Pi4).limit(timing, is_second_port, has_4kp60)?;
    // The core clock can be raised in several ways, which we do not read.
    Some((limit, model.is_some() && limit != Limit::NeedsFasterCore))
}

fn on_pi(case: &Case, timing: &Timing, limit: Limit) -> Box<Obstacle> {
    let name = timing.name();
    let needs = format!("{name:.2} needs {} MHz", timing.pixel_clock_khz.div_ceil(1000));
    let obstacle =
        |message: String, advice: &str| Obstacle::new(Code::DriverLimit, message, advice);
    match limit {
        Limit::OddTiming => {
            let line = timing.horizontal;
            let numbers = format!(
                "width {}, front porch {}, sync {}, back porch {}",
                timing.width, line.front, line.sync, line.back
            );
            let message = format!(
                "a Raspberry Pi 4 drops {name:.2} because its horizontal timing has an odd number ({numbers})"
            );
            let even = Edit::AddMode(raspberry_pi::evened(timing).modeline());
            obstacle(message, "Use a mode whose horizontal numbers are all even.")
                .or_edit("Use a copy of the EDID that also has this mode with even numbers:", even)
        }
        Limit::Clock(mhz) => obstacle(
            format!("{needs}, and this port of the Raspberry Pi goes up to {mhz} MHz"),
            "Only the port HDMI0 of a Pi 4, with hdmi_enable_4kp60=1 in config.txt, and both ports of a Pi 5 reach 600 MHz.",
        ),
        Limit::Needs4kp60 => {
            let message = format!(
                "{needs}, and a Raspberry Pi 4 stops at 340 MHz unless its config.txt has hdmi_enable_4kp60=1"
            );
            let basis = if case.machine.hdmi_enable_4kp60.is_some() {
                Basis::System
            } else {
                Basis::DriverTable
            };
            obstacle(message, "Add hdmi_enable_4kp60=1 to /boot/firmware/config.txt, and reboot.")
                .based_on(basis)
        }
        Limit::NeedsFasterCore => obstacle(
            format!("a Raspberry Pi 4 sends {name:.2} only with a core clock of 600 MHz"),
            "Use 3840x2160, for which hdmi_enable_4kp60=1 is enough.",
        ),
    }
}

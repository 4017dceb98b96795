//! Checks an EDID for problems, both before it is loaded and afterwards.

use edidd_codec::drivers::Destination;
use edidd_codec::drivers::{Driver, Route, Row};
use edidd_codec::drivers::{Link, Offer, Offered, named};
use edidd_hardware::drm;
use edidd_hardware::drm::{firmware, sysfs, system};
use edidd_state::decoded::Decoded;
use edidd_state::{ConnectorInfo, kernel_version};

use crate::failure::Failure;

/// The bytes of a read that failed are no EDID, and no repair would make them one.
pub fn was_read(decoded: &Decoded, origin: &str) -> Result<(), Failure> {
    decoded.failed_read().map_or(Ok(()), |warning| Err(Failure::of(origin, warning)))
}

/// Returns why the kernel would refuse these bytes as a firmware file.
pub fn loadable(bytes: &[u8]) -> Result<(), String> {
    let why = match firmware::refusal(bytes) {
        Some(why) => format!("{why} (--repair corrects that)"),
        None if firmware::by_base_count(bytes) != bytes
            && kernel_version(&system::kernel_release()).is_some_and(|it| it < [6, 2]) =>
        {
            "before Linux 6.2, the kernel does not follow HDMI's count of blocks (add \
             --remove-block hdmi-forum-extension-override)"
                .into()
        }
        None => return Ok(()),
    };
    Err(format!("the kernel would refuse this EDID: {why}"))
}

/// `dropped` are the sizes that the driver does not list.
pub fn warnings(
    decoded: &Decoded,
    ConnectorInfo { name, driver, .. }: &ConnectorInfo,
    dropped: &[String],
) -> Vec<String> {
    let monitor = &decoded.monitor;
    let dropped = dropped.join(", ");
    let is_taken_for_dvi = name.kind().starts_with("HDMI") && monitor.hdmi.is_none();
    let may_be_under_x =
        Driver::of(driver).is_bypassed_by_x && sysfs::is_lit(name, driver).is_none();
    let warnings = [
        (may_be_under_x, "under Xorg, NVIDIA's driver does not see this override, so save the EDID to a file and name that in X's `Option \"CustomEDID\"`".into()),
        (!dropped.is_empty(), format!("the driver does not offer {dropped} on this port")),
        (is_taken_for_dvi && (!dropped.is_empty() || !monitor.audio.is_empty()), "the EDID has no HDMI block, so the port runs as DVI, with no audio and a low pixel clock (--add-hdmi adds the block)".into()),
        (sysfs::read_edid(name).is_ok_and(|shown| shown != decoded.bytes), "the driver has cut the EDID short".into()),
    ];
    warnings.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect()
}

/// Warns of what the driver will not do with this EDID, according to the table of drivers. A port
/// that is forced on is empty now, or may be empty at the next boot.
pub fn beyond_driver(decoded: &Decoded, connector: &ConnectorInfo, is_forced: bool) -> Vec<String> {
    let Destination { link: Some(link @ (Link::Hdmi | Link::DisplayPort)), driver: Some(driver) } =
        connector.destination()
    else {
        return Vec::new();
    };
    let (edid, monitor, name) = (decoded.edid(), &decoded.monitor, driver.name);
    let offer = Offer::of(&edid, Some(link));
    let modes = |is_it: &dyn Fn(&Offered) -> bool| {
        named(offer.modes.iter().filter(|mode| is_it(mode)).map(|mode| mode.timing))
    };
    let mut warnings = Vec::new();
    for Row { fact: forced, source } in
        driver.forced.iter().filter(|row| is_forced && row.fact.link == link)
    {
        let mhz = forced.max_pixel_clock_mhz;
        let too_fast = modes(&|mode| mode.timing.pixel_clock_khz > mhz * 1000);
        let lost = too_fast
            .map(|names| format!("no more than {mhz} MHz, which is too little for {names}"));
        let lost: Vec<_> = lost
            .into_iter()
            .chain((monitor.hdr_ready && !forced.has_hdr).then(|| "no HDR".into()))
            .collect();
        if !lost.is_empty() {
            let (link, lost, way_out) = (link.name(), lost.join(", and "), forced.way_out);
            warnings.push(format!("with {name}, an empty {link} port that is forced on carries {lost} ({source}): {way_out}"));
        }
    }
    let is_unsent = |mode: &Offered| {
        link == Link::Hdmi
            && offer.encoding(mode, 8).is_some()
            && !driver.sends_over_hdmi(&offer, mode)
    };
    if let Some(names) = modes(&is_unsent) {
        warnings.push(format!(
            "{name} will drop {names}: it {} ({})",
            driver.hdmi_limit(),
            driver.fast_hdmi.source
        ));
    }
    if !monitor.vrr.is_empty() {
        let route = Route::to(&edid, link, drm::is_on_dock(&connector.name, &connector.driver));
        warnings.extend(driver.vrr_obstacle(&edid, route));
    }
    warnings
}

//! Checks an EDID for problems, both before it is loaded and afterwards.

use edidd_codec::drivers::{Destination, Driver, Link, Offered, Route, Sender, named};
use edidd_codec::edid::timing::Timing;
use edidd_hardware::drm;
use edidd_hardware::drm::{firmware, sysfs, system};
use edidd_state::decoded::Decoded;
use edidd_state::{ConnectorInfo, kernel_version};

use super::plan::Outcome;
use crate::Error;

/// The bytes of a read that failed are no EDID, and no repair would make them one.
pub fn was_read(decoded: &Decoded, origin: &str) -> Result<(), Error> {
    decoded.failed_read().map_or(Ok(()), |warning| Err(Error::of(origin, warning)))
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

/// Everything that the user should know about an EDID that has just been loaded.
pub fn after_loading(
    decoded: &Decoded,
    connector: &ConnectorInfo,
    is_forced: bool,
    loaded: &Outcome,
) -> Vec<String> {
    let mut all = [loaded.warnings.clone(), beyond_driver(decoded, connector, is_forced)].concat();
    if !loaded.awaits_docking {
        let listed = sysfs::read_modes(&connector.name).unwrap_or_default();
        all.extend(warnings(
            decoded,
            connector,
            &edidd_diagnosis::dropped_sizes(&listed, &decoded.edid()),
        ));
    }
    all
}

/// `dropped` are the sizes that the driver does not list.
fn warnings(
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
fn beyond_driver(decoded: &Decoded, connector: &ConnectorInfo, is_forced: bool) -> Vec<String> {
    let Destination { link: Some(link @ (Link::Hdmi | Link::DisplayPort)), driver: Some(driver) } =
        connector.destination()
    else {
        return Vec::new();
    };
    let (edid, monitor) = (decoded.edid(), &decoded.monitor);
    let sender = Sender::new(&edid, connector.destination(), None, false);
    let mut modes = sender.offer.modes.clone();
    modes.sort_by_key(|mode| mode.timing.pixel_clock_khz);
    // The slowest mode that is lost stands for the faster ones.
    let first_lost = |limit: &dyn Fn(&Offered) -> Option<String>| {
        let lost = modes.iter().filter(|mode| limit(mode).is_some());
        let names = named(lost.map(|mode| mode.timing))?;
        Some(format!("{driver} will drop {names}: {}", modes.iter().find_map(limit)?))
    };
    let when_forced = |timing: Option<&Timing>| {
        let (limit, way_out) = driver.forced_limit(link, timing).filter(|_| is_forced)?;
        Some(format!("{limit}, so {way_out}"))
    };
    let route = Route::to(&edid, link, drm::is_on_dock(&connector.name, &connector.driver));
    let warnings = [
        first_lost(&|mode| when_forced(Some(&mode.timing))),
        when_forced(None).filter(|_| monitor.hdr_ready),
        first_lost(&|mode| {
            Some(sender.send(mode).err().filter(|it| !it.is_of_input())?.to_string())
        }),
        driver.vrr_limit(&edid, route).filter(|_| !monitor.vrr.is_empty()).map(|it| it.to_string()),
    ];
    warnings.into_iter().flatten().collect()
}

//! Connectors as `/sys/class/drm` shows them. Reading never probes: it gives what the last probe
//! stored, which may be stale.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;

use edidd_codec::drivers::Driver;
use edidd_codec::edid::MAX_LEN;
use edidd_state::{ConnectorName, Status};

pub(super) const CLASS: &str = "/sys/class/drm";

/// Returns the connectors of every card, except writeback connectors. A machine without DRM has
/// none.
pub fn connectors() -> io::Result<Vec<ConnectorName>> {
    let entries = match fs::read_dir(CLASS) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut names = Vec::new();
    for entry in entries {
        let name = entry?.file_name().into_string().ok().and_then(ConnectorName::new);
        names.extend(name.filter(|name| name.kind() != "Writeback"));
    }
    Ok(names)
}

/// Whether it is a port of an MST hub, as in most docks. Its AUX channel has a name that says so.
pub fn is_mst(name: &ConnectorName) -> bool {
    let children = fs::read_dir(path(name, "")).into_iter().flatten().flatten();
    name.kind() == "DP"
        && children
            .filter(|child| child.file_name().to_string_lossy().starts_with("drm_dp_aux"))
            .any(|aux| fs::read(aux.path().join("name")).is_ok_and(|text| text == b"DPMST\n"))
}

/// Whether a program drives it. `None` if sysfs does not say.
pub fn is_enabled(name: &ConnectorName) -> Option<bool> {
    Some(fs::read(path(name, "enabled")).ok()? == b"enabled\n")
}

/// Whether the computer sends it a picture, or `None` if the driver does not tell. No probe blocks
/// these files.
pub fn is_lit(name: &ConnectorName, driver: &str) -> Option<bool> {
    let driver = Driver::of(driver);
    if is_enabled(name) != Some(true) {
        // A container may hide sysfs.
        fs::metadata(path(name, "status")).ok()?;
        let is_dark_card = || {
            let all = connectors().unwrap_or_default();
            all.iter().all(|other| other.card() != name.card() || is_enabled(other) != Some(true))
        };
        return (!(driver.hides_lit_screens && is_dark_card())).then_some(false);
    }
    let is_on = fs::read(path(name, "dpms")).is_ok_and(|dpms| dpms == b"On\n");
    (is_on || !(driver.hides_self_refresh && name.is_builtin())).then_some(is_on)
}

/// Its number in the KMS API, or 0. Linux 6.1 does not show it.
pub fn read_id(name: &ConnectorName) -> u32 {
    let text = fs::read_to_string(path(name, "connector_id")).unwrap_or_default();
    text.trim().parse().unwrap_or(0)
}

pub fn path(name: &ConnectorName, attribute: &str) -> PathBuf {
    [CLASS, name.as_str(), attribute].iter().collect()
}

/// Fails once the connector is gone.
pub fn read_status(name: &ConnectorName) -> io::Result<Status> {
    // Sysfs gives a text attribute whole in one read.
    let mut text = [0; 32];
    let len = File::open(path(name, "status"))?.read(&mut text)?;
    Ok(Status::parse(&String::from_utf8_lossy(&text[..len])))
}

/// Returns the EDID. It is empty if there is none, and one byte longer than the limit if it is too
/// large.
///
/// We read the file ourselves, because it claims a size of 0, and libudev's reader would stop at
/// its first byte, which is a NUL.
pub fn read_edid(name: &ConnectorName) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(512);
    match File::open(path(name, "edid")) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        file => drop(file?.take(MAX_LEN as u64 + 1).read_to_end(&mut bytes)?),
    }
    Ok(bytes)
}

/// The sizes of the modes that the last probe found, one to a line.
pub fn read_modes(name: &ConnectorName) -> Option<String> {
    fs::read_to_string(path(name, "modes")).ok()
}

/// Whether the GPU is in runtime suspend. An I²C read would wake it, or talk to hardware that
/// is off.
pub fn is_gpu_asleep(name: &ConnectorName) -> bool {
    let path: PathBuf = [CLASS, name.card(), "device/power/runtime_status"].iter().collect();
    fs::read_to_string(path).is_ok_and(|state| matches!(state.trim(), "suspended" | "suspending"))
}

//! Connectors as `/sys/class/drm` shows them. Reading never probes: it gives what the last probe
//! stored, which may be stale.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;

use crate::edid::MAX_LEN;

pub(super) const CLASS: &str = "/sys/class/drm";

/// A connector's name in sysfs, such as `card0-HDMI-A-1`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConnectorName(String);

/// Whether something is plugged in, as the kernel says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Connected,
    Disconnected,
    /// VGA without load detection, or a card that nothing has probed yet.
    Unknown,
}

impl Status {
    pub fn parse(text: &str) -> Self {
        match text.trim() {
            "connected" => Self::Connected,
            "disconnected" => Self::Disconnected,
            _ => Self::Unknown,
        }
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Connected => "connected",
            Self::Disconnected => "disconnected",
            Self::Unknown => "unknown",
        }
    }
}

/// The connectors of every card, but for writeback ones. A machine without DRM has none.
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

impl ConnectorName {
    pub fn new(sysname: String) -> Option<Self> {
        let (number, name) = sysname.strip_prefix("card")?.split_once('-')?;
        (number.parse::<u32>().is_ok() && !name.is_empty()).then_some(Self(sysname))
    }

    /// Whether the kernel could give a connector this name, which is a type and a number: `DP-1`.
    pub fn is_short(name: &str) -> bool {
        let kinds = "Unknown VGA DVI-I DVI-D DVI-A Composite SVIDEO LVDS Component DIN DP HDMI-A \
                     HDMI-B TV eDP Virtual DSI DPI SPI USB";
        name.rsplit_once('-').is_some_and(|(kind, number)| {
            kinds.split(' ').any(|known| known == kind) && number.parse::<u32>().is_ok()
        })
    }

    /// From `/sys/class/drm/card0-DP-1`, or from where that link leads.
    pub fn of_folder(path: &str) -> Option<Self> {
        let (_, name) = path.strip_prefix("/sys/")?.trim_end_matches('/').rsplit_once('/')?;
        Self::new(name.to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// `card0`
    pub fn card(&self) -> &str {
        self.0.split_once('-').unwrap_or_default().0
    }

    /// `HDMI-A-1`
    pub fn short(&self) -> &str {
        self.0.split_once('-').unwrap_or_default().1
    }

    /// `HDMI-A`
    pub fn kind(&self) -> &str {
        self.short().trim_end_matches(|c: char| c.is_ascii_digit() || c == '-')
    }

    /// Orders names as people do: `DP-2` before `DP-10`.
    pub fn natural_key(&self) -> (usize, &str, &str, usize, &str) {
        (self.card().len(), self.card(), self.kind(), self.0.len(), &self.0)
    }

    pub fn is_builtin(&self) -> bool {
        matches!(self.kind(), "eDP" | "LVDS" | "DSI" | "DPI")
    }

    /// Whether it is a port of an MST hub, as in most docks. Its AUX channel has a name that says so.
    pub fn is_mst(&self) -> bool {
        let children = fs::read_dir(self.path("")).into_iter().flatten().flatten();
        children
            .filter(|child| child.file_name().to_string_lossy().starts_with("drm_dp_aux"))
            .any(|aux| fs::read(aux.path().join("name")).is_ok_and(|name| name == b"DPMST\n"))
    }

    /// Whether a program drives it. `None` if sysfs does not say.
    pub fn is_enabled(&self) -> Option<bool> {
        Some(fs::read(self.path("enabled")).ok()? == b"enabled\n")
    }

    /// Whether the computer sends it a picture. No probe blocks these two files.
    pub fn is_lit(&self) -> bool {
        self.is_enabled() == Some(true)
            && fs::read(self.path("dpms")).is_ok_and(|dpms| dpms == b"On\n")
    }

    /// Its number in the KMS API, or 0. Linux 6.1 does not show it.
    pub fn read_id(&self) -> u32 {
        let text = fs::read_to_string(self.path("connector_id")).unwrap_or_default();
        text.trim().parse().unwrap_or(0)
    }

    /// A panel that is wired in, or a television output.
    pub fn needs_no_edid(&self) -> bool {
        let kinds = ["DSI", "DPI", "LVDS", "SPI", "Composite", "SVIDEO", "Component", "DIN", "TV"];
        kinds.contains(&self.kind())
    }

    pub fn path(&self, attribute: &str) -> PathBuf {
        [CLASS, &self.0, attribute].iter().collect()
    }

    /// Fails once the connector is gone.
    pub fn read_status(&self) -> io::Result<Status> {
        // Sysfs gives a text attribute whole in one read.
        let mut text = [0; 32];
        let len = File::open(self.path("status"))?.read(&mut text)?;
        Ok(Status::parse(&String::from_utf8_lossy(&text[..len])))
    }

    /// The EDID, empty if there is none, and one byte too long if it is oversized.
    ///
    /// The file claims a size of 0, and libudev's reader would stop at its first byte, a NUL.
    pub fn read_edid(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(512);
        match File::open(self.path("edid")) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            file => drop(file?.take(MAX_LEN as u64 + 1).read_to_end(&mut bytes)?),
        }
        Ok(bytes)
    }

    /// Whether the GPU is in runtime suspend. An I²C read would wake it, or talk to hardware that
    /// is off.
    pub fn is_gpu_asleep(&self) -> bool {
        let path: PathBuf = [CLASS, self.card(), "device/power/runtime_status"].iter().collect();
        fs::read_to_string(path)
            .is_ok_and(|state| matches!(state.trim(), "suspended" | "suspending"))
    }
}

impl std::fmt::Display for ConnectorName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.0)
    }
}

//! A connector's name and status, as the kernel gives them.

use edidd_codec::drivers::{Driver, Quirks};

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

    /// Returns the card's name, such as `card0`.
    pub fn card(&self) -> &str {
        self.0.split_once('-').unwrap_or_default().0
    }

    /// Returns the name without the card, such as `HDMI-A-1`.
    pub fn short(&self) -> &str {
        self.0.split_once('-').unwrap_or_default().1
    }

    /// Returns the type, such as `HDMI-A`.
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

    /// Returns how far sysfs can be trusted for this connector under this driver.
    pub fn quirks(&self, driver: &str) -> Quirks {
        let quirks = Driver::of(driver).quirks_on(self.kind());
        match self.kind() {
            _ if self.needs_no_edid() => Quirks::FRESH.or_no_edid(),
            "Virtual" | "Unknown" | "USB" => quirks.or_no_edid(),
            // Nobody swaps a built-in panel, so its EDID cannot be the last monitor's.
            "eDP" if quirks.is_guessed => Quirks::FRESH,
            _ => quirks,
        }
    }

    /// Whether this type of connector can work without an EDID. That is true of TV outputs, and of
    /// built-in panels other than eDP.
    pub fn needs_no_edid(&self) -> bool {
        let kinds = ["DSI", "DPI", "LVDS", "SPI", "Composite", "SVIDEO", "Component", "DIN", "TV"];
        kinds.contains(&self.kind())
    }
}

impl std::fmt::Display for ConnectorName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.0)
    }
}

//! What the daemon answers when it is asked about a connector.

use std::collections::BTreeMap;

use serde::Deserialize;

/// Something that `edidctl doctor` would say. The manual's page on diagnosis lists the values.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// `error`, `warning` or `note`.
    pub severity: String,
    /// A stable name for the kind of finding, such as `not-offered`.
    pub code: String,
    /// The source of the finding, such as `edid` or `kernel`. With `driver-table`, the finding is
    /// an estimate.
    pub basis: String,
    /// What was found, for people. It starts in lower case and has no full stop.
    pub message: String,
    /// What to do about it. It may end with a colon that introduces the command.
    pub advice: String,
    /// A shell command that fixes it or shows more.
    pub command: Option<String>,
    /// The want that it answers, as you wrote it.
    pub want: Option<String>,
    /// A stable name for the exact cause, such as `input-clock`.
    #[serde(default)]
    pub reason: String,
    /// Every number and name in the message, under keys that depend on the reason.
    #[serde(default)]
    pub details: serde_json::Map<String, serde_json::Value>,
    /// The override that repairs it, if one does.
    pub fix: Option<Fix>,
}

/// An override that repairs a finding. Findings of one answer can share it.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Fix {
    /// The finished EDID.
    pub edid: Vec<u8>,
    /// How it differs from the present one, for people.
    pub changes: Vec<String>,
    /// Whether the driver reads it only at boot, so that the finding's command has to install it.
    pub needs_reboot: bool,
    /// Whether the connector must also be forced on.
    pub enable: bool,
}

/// One of a monitor's modes, with what it can really get on its connector.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct UsableMode {
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// The refresh rate.
    pub refresh_hz: f64,
    /// Whether it is interlaced.
    pub interlaced: bool,
    /// Whether it can be sent at all.
    pub usable: bool,
    /// The most bits per colour in each of `rgb`, `ycbcr444`, `ycbcr422` and `ycbcr420` that fits.
    pub encodings: BTreeMap<String, u32>,
    /// Whether any of those depths needs compression.
    pub dsc: bool,
    /// Whether HDR works in it.
    pub hdr: bool,
    /// Whether a variable refresh rate works in it.
    pub vrr: bool,
    /// What `usable` rests on, as in a [`Finding`].
    pub basis: String,
    /// Why it is not usable, as in a [`Finding`].
    pub reason: Option<String>,
}

/// A changed copy of a monitor's EDID.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edited {
    /// The finished EDID.
    pub edid: Vec<u8>,
    /// What may not work as the user expects, for people.
    pub cautions: Vec<String>,
}

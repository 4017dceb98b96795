//! What differs by driver while nothing probes. It is read from the source of Linux 6.12, NVIDIA
//! 595 and evdi 1.14, and for amdgpu also of Linux 7.3.

use super::ConnectorName;

/// How far a connector's files in sysfs can be believed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Habits {
    /// `status` changes only at a probe, and not with the hotplug event.
    pub status_lags: bool,
    /// `edid` does, so that a new monitor shows the last one's bytes, or none.
    pub edid_lags: bool,
    /// `connected` with no EDID is normal, even after a probe.
    pub may_be_bare: bool,
    /// Every head has an EDID, though only the first is on from the start.
    pub fills_empty_heads: bool,
    /// From this version of Linux on, an unplug changes neither `status` nor `edid`.
    pub hides_unplug_since: Option<[u32; 2]>,
}

const FRESH: Habits = Habits {
    status_lags: false,
    edid_lags: false,
    may_be_bare: false,
    fills_empty_heads: false,
    hides_unplug_since: None,
};
const STATUS_LAGS: Habits = Habits { status_lags: true, ..FRESH };
const EDID_LAGS: Habits = Habits { edid_lags: true, ..FRESH };
const BOTH_LAG: Habits = Habits { status_lags: true, ..EDID_LAGS };
const AMDGPU: Habits = Habits { hides_unplug_since: Some([6, 13]), ..STATUS_LAGS };

const ANY: Option<&str> = None;

/// A driver, a type of connector, and their habits. The first row that fits counts, and what has
/// no row, such as i915, xe and vc4-drm, is believed.
const DRIVERS: &[(&str, Option<&str>, Habits)] = &[
    ("amdgpu", Some("VGA"), AMDGPU.or_bare()),
    ("amdgpu", ANY, AMDGPU),
    ("radeon", Some("DP"), EDID_LAGS),
    ("radeon", Some("VGA"), FRESH.or_bare()),
    ("nouveau", Some("VGA"), FRESH.or_bare()),
    ("nvidia", ANY, BOTH_LAG),
    // Systems on a chip, with a bridge such as dw-hdmi.
    ("imx-drm", ANY, EDID_LAGS),
    ("meson-drm", ANY, EDID_LAGS),
    ("rockchip-drm", ANY, EDID_LAGS),
    ("sun4i-drm", ANY, EDID_LAGS),
    ("msm", Some("HDMI-A"), EDID_LAGS),
    ("msm_dpu", Some("HDMI-A"), EDID_LAGS),
    // Servers, which say `connected` for the sake of their remote console.
    ("ast", ANY, EDID_LAGS.or_bare()),
    ("mgag200", ANY, EDID_LAGS.or_bare()),
    // USB adapters.
    ("evdi", ANY, EDID_LAGS),
    ("udl", ANY, EDID_LAGS),
    // Virtual machines, and the firmware's frame buffer.
    ("virtio_gpu", ANY, Habits { fills_empty_heads: true, ..STATUS_LAGS.or_bare() }),
    ("vmwgfx", ANY, STATUS_LAGS.or_bare()),
    ("qxl", ANY, FRESH.or_bare()),
    ("bochs-drm", ANY, FRESH.or_bare()),
    ("simple-framebuffer", ANY, FRESH.or_bare()),
    ("efi-framebuffer", ANY, FRESH.or_bare()),
    ("vesa-framebuffer", ANY, FRESH.or_bare()),
];

impl Habits {
    pub fn of(driver: &str, connector: &ConnectorName) -> Self {
        if connector.needs_no_edid() {
            return FRESH.or_bare();
        }
        let fits = |only: Option<&str>| only.is_none_or(|kind| kind == connector.kind());
        let row = DRIVERS.iter().find(|&&(name, only, _)| name == driver && fits(only));
        row.map_or(FRESH, |&(.., habits)| habits)
    }

    const fn or_bare(self) -> Self {
        Self { may_be_bare: true, ..self }
    }
}
